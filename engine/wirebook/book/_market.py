"""An engine, with the names of its instruments and errors that say where they occurred."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, NoReturn

from wirebook.runtime.protocols import Package, layout_of

from ._errors import AnomalyError, BookError
from ._mapping import (
    Vocabulary,
    can_drop_instruments,
    expects_ticks,
    mapping_of,
    marker_names,
    new_engine,
)
from ._numbers import order_text
from ._times import FeedTime
from ._values import Anomaly, Id
from .engine import Observer, Refusal

if TYPE_CHECKING:
    from wirebook.native import EventBatch


class Identity(NamedTuple):
    name: str
    id: Id | None
    keys: dict[str, Id]
    layers: tuple[int, ...]
    defined: bool

    @property
    def signature(self) -> tuple[object, ...] | None:
        return (self.name, *self.keys.items()) if self.defined else None

    @property
    def aliases(self) -> set[str]:
        return {self.name, str(self.id)} if self.defined else set()


def _name_of(names: Mapping[str, str], id: Id | None, symbol: Id | None) -> str:
    return names.get(str(id), str(symbol if symbol is not None else id if id is not None else ""))


def _is_unwanted(
    chosen: set[str],
    names: Mapping[str, str],
    awaits_symbol: bool,
    id: Id | None,
    symbol: Id | None,
) -> bool:
    """One that may yet be given a chosen symbol is kept until then."""
    if awaits_symbol and symbol is None and str(id) not in names:
        return False
    return chosen.isdisjoint((str(id), _name_of(names, id, symbol)))


class Market:
    """The state behind a `Books` and its views."""

    def __init__(
        self,
        format: Package,
        *,
        strict: bool,
        keep_trades: int | None,
        names: Mapping[str, str] | None,
        instruments: Iterable[Id] | None = None,
    ) -> None:
        if isinstance(instruments, str):
            raise TypeError(f"instruments is a list of names or ids, as in [{instruments!r}]")
        self.mapping = mapping_of(format)
        self._names = names or {}
        self._chosen = None if instruments is None else {str(each) for each in instruments}
        is_unwanted = None
        if self._chosen is not None and can_drop_instruments(self.mapping):
            awaits_symbol = Vocabulary(self.mapping).has("define.symbol")
            is_unwanted = partial(_is_unwanted, self._chosen, self._names, awaits_symbol)
        layout = layout_of(format)
        self.engine = new_engine(
            self.mapping,
            strict=strict,
            keep_trades=keep_trades,
            expects_ticks=expects_ticks(layout),
            is_unwanted=is_unwanted,
        )
        self.time = FeedTime(layout)
        self.layer_name = self.mapping.layer_name or "layer"
        self.where: Callable[[int], str] | None = None
        self._markers = marker_names(self.mapping)
        self._identities: dict[int, Identity] = {}
        self._by_alias: dict[str, set[int]] = {}
        self._signatures: Counter[object] = Counter()

    def identity(self, instrument: int) -> Identity:
        self._refresh_identities()
        return self._identities[instrument]

    def instruments(self, alias: str | None = None) -> list[int]:
        """Those with that name, or failing that with that id in the feed. By default, all."""
        self._refresh_identities()
        if alias is None:
            return [number for number, found in self._identities.items() if found.defined]
        numbers = sorted(self._by_alias.get(alias, ()))
        return [number for number in numbers if self._identities[number].name == alias] or numbers

    def is_chosen(self, instrument: int) -> bool:
        return self._chosen is None or self.identity(instrument).defined

    def has_namesake(self, instrument: int) -> bool:
        """Whether another instrument has the same name and keys."""
        return self._signatures[self.identity(instrument).signature] > 1

    def marker(self, index: int | None) -> str | None:
        return None if index is None else self._markers[index]

    def order_id(self, id: Id) -> Id:
        return order_text(id, self.mapping.order_id_base)

    def anomaly(self, sample: tuple[str, int, int, int | None, str]) -> Anomaly:
        kind, index, place, instrument, text = sample
        name = None if instrument is None else self.identity(instrument).name
        return Anomaly(kind, text, name, index, place)

    def locate(self, index: int, place: int) -> str:
        return f"message {index}" if self.where is None else f"{self.where(place)}, message {index}"

    def apply(self, batch: EventBatch | None, position: int, observer: Observer | None) -> int:
        """Applies a batch from `position`, or with None what is held. Returns where it got to."""
        try:
            if batch is None:
                self.engine.finish(observer)
            else:
                position = self.engine.apply(batch, position, observer)
        except Refusal as refusal:
            text, index, place = refusal.args
            raise BookError(f"{self.locate(index, place)}: {text}") from None
        if self.engine.refused is not None:
            anomaly = self.anomaly(self.engine.refused)
            raise AnomalyError(f"{self.locate(anomaly.index, anomaly.place)}: {anomaly}", anomaly)
        return position

    def __reduce__(self) -> NoReturn:
        raise TypeError("live books cannot be pickled or copied; their freeze() gives plain values")

    def _refresh_identities(self) -> None:
        for number in self.engine.take_renamed():
            if number in self._identities:
                self._signatures[self._identities[number].signature] -= 1
                for alias in self._identities[number].aliases:
                    self._by_alias[alias].discard(number)
            identity = self._identities[number] = self._read_identity(number)
            self._signatures[identity.signature] += 1
            for alias in identity.aliases:
                self._by_alias.setdefault(alias, set()).add(number)

    def _read_identity(self, number: int) -> Identity:
        id, symbol, keys, books, defined = self.engine.identity(number)
        if self._chosen is not None and _is_unwanted(self._chosen, self._names, False, id, symbol):
            defined = False
        return Identity(
            name=_name_of(self._names, id, symbol),
            id=id,
            keys={
                name: value
                for position, name in enumerate(self.mapping.keys)
                if (value := keys.get(position, (None, 0))[0]) is not None
            },
            layers=tuple(layer for _, layer in books),
            defined=defined,
        )
