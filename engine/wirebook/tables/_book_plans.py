"""The columns of the tables that come from a feed's books. They depend only on spec and options."""

from __future__ import annotations

from collections.abc import Iterable

import pyarrow as pa

from wirebook.book.internal import Vocabulary, mapping_of, marker_names

from ._options import Request
from ._shapes import ColumnPlan, distinct, integer_type

_DECIMALS = 9  # holds ticks down to 1/512, and leaves room to multiply two columns
_MAX_CELLS = 1 << 21  # in a batch

_EVENTS = (
    "side order trade new_id price marker quantity remaining previous_price previous_quantity "
    "position orders status rests printed off_book implied applied anomaly"
)
_TRADES = "side price marker quantity trade order off_book"


class BookPlan:
    """What a `Writer` needs to know. Each `for_` method fills it in for one kind of table."""

    def __init__(self, request: Request) -> None:
        self._mapping = mapping_of(request.format)
        self.window = request.window
        self.instruments = request.instruments
        self.markers = marker_names(self._mapping)
        self._words = Vocabulary(self._mapping)
        self.unknown_sizes = self._words.has_unknown_sizes
        self.order_id_base = self._mapping.order_id_base
        self.batch_size = request.batch_size
        self.parts: list[ColumnPlan] = []
        self.only_trades = False
        self.levels: int | None = None
        self.interval: int | None = None
        self._request = request
        self._sources = request.sources
        self._time_column = request.times.of_events()
        self._types = self._column_types()

    def for_events(self) -> BookPlan:
        self._add("time", "venue_time", "index", "kind")
        self._add_names(layer=True)
        self._add(*_EVENTS.split())
        return self._finished()

    def for_trades(self) -> BookPlan:
        self.only_trades = True
        self._add("time", "venue_time", "index", "kind")
        self._add_names(layer=False)
        self._add(*_TRADES.split())
        if {"bust", "correct"}.intersection(self._mapping.events):
            self._add("trade_time")
        if "correct" in self._mapping.events:
            self._add("new_id", "previous_price", "previous_quantity")
        return self._finished()

    def for_quotes(self, levels: int | None, interval: int | None) -> BookPlan:
        """Without `levels`, the best prices."""
        self.levels, self.interval = levels, interval
        self._add(*(["time"] if interval else ["time", "venue_time", "index"]))
        self._add_names(layer=True)
        measures = ["price", *["marker"] * bool(levels and self.markers), "quantity", "orders"]
        for level in range(levels or 1):
            for side, side_name in enumerate(("bid", "ask")):
                for measure in measures:
                    name = f"{side_name}_{measure}{f'_{level + 1}' if levels else ''}"
                    self.parts.append(
                        ColumnPlan(name, self._types[measure], role=(measure, side, level))
                    )
        if self._mapping.starts_incomplete or self._mapping.joins_midstream:
            self._add("complete")
        framings = self._request.layout.framings
        if self._words.can_go_stale or any(each.packet or each.carriers for each in framings):
            self._add("stale")
        return self._finished()

    def for_bars(self, interval: int) -> BookPlan:
        self.interval = interval
        self._add("time")
        self._add_names(layer=False)
        self._add("open", "high", "low", "close", "volume", "trades", "vwap")
        return self._finished()

    def _add(self, *names: str) -> None:
        for name in names:
            if (name == "marker" and not self.markers) or (
                name == "venue_time" and not self._sources.has("venue_time")
            ):
                continue
            if name.endswith("time"):
                self.parts.append(ColumnPlan(name, *self._time_column, name))
            else:
                self.parts.append(ColumnPlan(name, self._types[name], role=name))

    def _add_names(self, *, layer: bool) -> None:
        self._add("instrument")
        for position, name in enumerate(self._mapping.keys):
            self.parts.append(
                ColumnPlan(name, self._id_type(("key", name)), role=("key", position))
            )
        if layer and self._sources.has("layer"):
            self.parts.append(
                ColumnPlan(
                    self._mapping.layer_name or "layer", self._id_type("layer"), role="layer"
                )
            )

    def _finished(self) -> BookPlan:
        """The spec names keys and layers, so they give way to the other columns."""
        from_spec = [
            at
            for at, part in enumerate(self.parts)
            if part.role == "layer" or (isinstance(part.role, tuple) and part.role[0] == "key")
        ]
        taken = {part.name for at, part in enumerate(self.parts) if at not in from_spec}
        for at in from_spec:
            self.parts[at] = self.parts[at]._replace(name=distinct(self.parts[at].name, taken))
        self.batch_size = min(self.batch_size, max(_MAX_CELLS // len(self.parts), 64))
        return self

    def _column_types(self) -> dict[str, pa.DataType]:
        by_type: Iterable[tuple[pa.DataType, str]] = (
            (
                self._amount_type("price", self._mapping.price_scale),
                "price previous_price open high low close",
            ),
            (
                self._amount_type("quantity", self._mapping.quantity_scale),
                "quantity previous_quantity remaining volume",
            ),
            (pa.int64(), "index position orders trades"),
            (pa.string(), "kind instrument side marker status anomaly"),
            (pa.bool_(), "rests printed off_book implied applied complete stale"),
            (pa.float64(), "vwap"),
            (self._id_type("order", "new_order"), "order"),
            (self._id_type("trade", "new_trade"), "trade"),
            (self._id_type("new_order", "new_trade"), "new_id"),
        )
        return {name: type for type, names in by_type for name in names.split()}

    def _amount_type(self, measure: str, scale: int | None) -> pa.DataType:
        if scale is None or self._sources.has(f"{measure}_tick"):
            return self._request.number_type(None, max(_DECIMALS, scale or 0))
        if scale == 0 and measure == "quantity":
            return pa.int64()
        return self._request.number_type(scale, 0)

    def _id_type(self, *arguments: object) -> pa.DataType:
        """An integer if the spec promises one, and otherwise text."""
        fields = [use.field for use in self._sources.fields(*arguments)]
        if (
            self._sources.is_plain(*arguments)
            and all(
                each.kind == "int" and not (each.scale or each.unit or each.also) for each in fields
            )
            and (self.order_id_base == 10 or {"order", "new_order"}.isdisjoint(arguments))
        ):
            type = integer_type(fields)
            if fields and pa.types.is_integer(type):
                return type
        return pa.string()
