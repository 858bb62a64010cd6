"""Runs bytes through the native path or the pure-Python one, and notes all that can be observed."""

import os
from contextlib import contextmanager
from enum import Enum
from itertools import pairwise

from wirebook.native import EventSink, MappingError


@contextmanager
def pure_python(pure=True):
    before = os.environ.get("WIREBOOK_PURE", "")
    os.environ["WIREBOOK_PURE"] = "1" if pure else ""
    try:
        yield
    finally:
        os.environ["WIREBOOK_PURE"] = before


def split(data, cuts=()):
    edges = [0, *sorted(cut % (len(data) + 1) for cut in cuts), len(data)]
    return [data[start:end] for start, end in pairwise(edges)]


def exactly(value):
    """Equality is too lax: an enum member equals its value, and 1.0 equals 1.00."""
    if isinstance(value, list):
        return [exactly(item) for item in value]
    names = getattr(value, "__dataclass_fields__", getattr(value, "__dict__", None))
    if names is None or isinstance(value, Enum):
        return type(value).__name__, repr(value)
    held = {name: getattr(value, name) for name in names}
    return type(value).__name__, {name: exactly(v) for name, v in held.items() if v is not None}


def _error(error):
    return type(error).__name__, str(error), error.index, getattr(error, "place", None)


def objects(format, chunks, *, pure, skip=False, **options):
    """The messages, then the notices and errors."""
    messages, faults = [], []
    with pure_python(pure):
        decoder = format.Decoder(
            on_error=(lambda error: faults.append(_error(error))) if skip else None,
            on_notice=faults.append,
            **options,
        )
    try:
        for chunk in chunks:
            messages += decoder.feed(chunk)
        messages += decoder.close()
    except format.DecodeError as error:
        faults.append(_error(error))
    return exactly(messages), faults


def events(
    format, chunks, *, pure, skip=False, limit=None, batch_size=4096, on_batch=None, **options
):
    """The events, then the errors, then how many messages were counted."""
    found, faults = [], []
    sink = EventSink(format.__wirebook__.table, limit=limit, batch_size=batch_size)
    with pure_python(pure):
        parser = format.__wirebook__.parser(
            on_error=(lambda error: faults.append(_error(error))) if skip else None, **options
        )

    def empty():
        batch = sink.take()
        found.extend(batch[position] for position in range(len(batch)))
        if on_batch:
            on_batch(batch)

    try:
        for chunk in [*chunks, None]:
            parser.end() if chunk is None else parser.push(chunk)
            while parser.drain(sink) and not sink.done:
                empty()
    except (format.DecodeError, MappingError) as error:
        faults.append(_error(error))
    empty()
    return found, faults, sink.count
