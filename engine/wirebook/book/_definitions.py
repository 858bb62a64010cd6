"""Finds messages about an instrument that the feed has not defined."""

from __future__ import annotations

from wirebook.native import EventBatch, EventSink, MappingError
from wirebook.runtime.protocols import Package, as_format

_NEED_NO_DEFINITION = ("nothing", "key", "expect", "sequence", "lost")


class Definitions:
    """For a mapping with `needs_definitions`. It builds no books. Give it messages in order."""

    def __init__(self, format: Package) -> None:
        self._sink = EventSink(as_format(format).__wirebook__.table)
        self._batch: EventBatch | None = None
        self._undefined: dict[int, object] = {}  # the feed's ids, by the mapper's numbers

    def check(self, message: object) -> list[tuple[str, str]]:
        """A rule and a text for each fault, as `LifeCycle.check` gives them."""
        try:
            self._sink.put(message)
        except MappingError:
            return []  # a value that no book can hold may still conform
        self._batch = batch = self._sink.take(self._batch)
        if len(batch) < 2 and not self._undefined:  # a new instrument takes an event of its own
            return []
        missing = {}
        for position in range(len(batch)):
            event = batch[position]
            kind, instrument = event["kind"], event["instrument"]
            if kind == "open":
                self._undefined[instrument] = event["order"]
            elif kind == "define":
                self._undefined.pop(instrument, None)
            elif instrument in self._undefined and kind not in _NEED_NO_DEFINITION:
                missing[instrument] = self._undefined[instrument]
        texts = (f"instrument {id} has not been defined" for id in missing.values())
        return [("unknown_instrument", text) for text in texts]
