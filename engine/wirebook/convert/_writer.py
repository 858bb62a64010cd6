"""Writes events as a target's messages: picks the route that loses least, and closes batches."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import combinations, count
from typing import Any

from wirebook.book.internal import mapping_of
from wirebook.native.bulk import MessageEncoder
from wirebook.runtime.protocols import Format, layout_of

from ._expressions import fields_in
from ._fields import Number, TargetField, Unfit, number, shown
from ._plan import FLAGS, Plan
from ._routes import NUMBERS, Route, routes_of
from ._solvers import Values, linear, reach
from ._stencils import common_span, restated
from ._tap import Stencil

# Arguments that an event can do without, and the name of that loss.
_DETAILS = {
    "venue_time": "venue_time",
    "trade": "trade_id",
    "position": "queue_position",
    "orders": "order_count",
    "side": "trade_side",
    "off_book": "off_book",
    "printed": "printed",
}


class MessageWriter:
    """`time` and `venue_time` are those of the next event. `encoder` gets whole updates."""

    def __init__(self, target: Format) -> None:
        self.time: int | None = None
        self.venue_time: int | None = None
        self.latest_time = 0
        self.encoder = MessageEncoder(target)
        self.lost: Counter[str] = Counter()
        self.refusal = ""
        self.is_native = os.environ.get("WIREBOOK_PURE", "0") in ("", "0")
        self._target = target
        self._routes, self._obstacles = routes_of(layout_of(target))
        mapping = mapping_of(target)
        self.events = mapping.events  # those that it can mean, whether or not they can be written
        self._book_batches = mapping.batches == "book"
        self._markers: dict[object, str] = {number(price): name for name, price in mapping.markers}
        self._plans: dict[tuple[Any, ...], list[Plan]] = {}
        self.pending: list[tuple[Plan, Values, object]] = []
        self.memory: Values = {}
        self._last_numbers: Counter[object] = Counter()  # by instrument, or None for the feed
        self._stencils: dict[Plan, Stencil | None] = {}
        # Since `watch`: the tries to write an event that other values could have turned otherwise.
        self._tries = 0
        self._last_try: tuple[Plan, Values] | None = None
        self._variable_steps = {
            name: step for name, routes in self._routes.items() if (step := _step(routes[0]))
        }
        counts_unknown = -1 if self.fits("orders", -1) else 0
        self._stand_ins: dict[str, Callable[[], Any]] = {
            "time": lambda: self.latest_time,
            "venue_time": lambda: self.latest_time,
            "priority": lambda: 0,  # ties keep their order of arrival
            "orders": lambda: counts_unknown,
            "trade": count(1).__next__,
        }
        self._id_fields = self._plain_fields("order", "new_order")
        self.plain_ids = common_span(self._id_fields)
        """The least and the greatest of a run of order ids that all fit."""

    def can(self, event: str, argument: str | None = None) -> bool:
        routes = self._routes.get(event, ())
        return any(argument is None or argument in route.arguments for route in routes)

    def takes(self, argument: str) -> bool:
        return any(self.can(event, argument) for event in self._routes)

    def fits(self, argument: str, value: Any) -> bool:
        fields = self._id_fields if argument == "order" else self._plain_fields(argument)
        try:
            for field in fields:
                field.write(value)
        except Unfit:
            return False
        return True

    @property
    def invented(self) -> list[str]:
        """The coded fields that had to be filled without knowing what they should say."""
        plans = (plan for plans in self._plans.values() for plan in plans)
        return sorted({name for plan in plans for name in plan.invented})

    def emit(self, event: str, needed: tuple[str, ...], **given: Any) -> bool:
        """Writes the event, if a message can carry at least its `needed` arguments."""
        given["time"], given["venue_time"] = self.time, self.venue_time
        values = {name: value for name, value in given.items() if value is not None}
        if self._markers and (marker := self._markers.get(given.get("price"))):
            raise Unfit(f"it would take the price {shown(values['price'])} for the marker {marker}")
        key = (event, needed, *values, *map(values.get, FLAGS))
        plans = self._plans.get(key)
        if plans is None:
            plans = self._plans[key] = self._ranked(event, needed, values)
        for plan in plans:
            self._tries += not plan.lasting_refusal
            stencil = self._stencils.get(plan)
            try:
                if not (stencil and stencil.press(values)):
                    self._prepare(plan, values)
            except Unfit as unfit:
                self.refusal = self.refusal or f"{plan.route.record.name}: {unfit}"
            else:
                self.refusal, self._last_try = "", (plan, values)
                return True
        return False

    def insist(self, event: str, needed: tuple[str, ...], **given: Any) -> None:
        """As `emit`, for an event without which the books would be wrong."""
        if not self.emit(event, needed, **given):
            raise Unfit(self.refusal or self.why_not(event))

    def why_not(self, event: str) -> str:
        """For an event that no message can carry, whatever its values."""
        obstacles = self._obstacles.get(event)
        return f"none of its messages can say {event} on its own" + (
            f": {obstacles}" if obstacles else ""
        )

    def open_book(self, instrument: object) -> None:
        """A reader may hold numbered updates back until a snapshot, so an empty one comes first."""
        scopes = {route.numbered_by for routes in self._routes.values() for route in routes}
        if scopes - {None}:
            number = 0 if "instrument" in scopes else self._last_numbers[None]
            self.emit("snapshot", ("as_of",), instrument=instrument, as_of=number)
            self.refusal = ""

    def watch(self) -> None:
        self._tries, self._last_try = 0, None

    def stencil_for(self, event: str, terms: Values) -> Stencil | None:
        """The stencil of the only message since `watch`, if it is that event with those terms."""
        if self._tries != 1 or self._last_try is None or self._markers:
            return None
        plan, values = self._last_try
        stencil = self._stencils.get(plan)
        if stencil is None or plan.route.event != event:
            return None
        is_same = all(name in FLAGS or terms.get(name) == x for name, x in values.items())
        return stencil if is_same else None

    def end_update(self) -> bool:
        """Builds the update's messages. Returns whether a reader will take them as one."""
        pending, whole = self.pending, True
        if len(pending) > 1:
            later = set()
            for plan, wire, instrument in reversed(pending):
                if not plan.route.event.startswith("$"):
                    batch = instrument if self._book_batches else None
                    if batch in later:
                        wire.update(plan.continuing or ())
                        whole = whole and bool(plan.continuing)
                    later.add(batch)
        for plan, wire, _ in pending:
            self.encoder.add(plan.message(wire))
        pending.clear()
        return whole

    def _prepare(self, plan: Plan, values: Values) -> None:
        route = plan.route
        meant, wire, cut = plan.fill(self._numbered(route, values), self.memory)
        for name in plan.variables:
            if meant[name] != self.memory.get(name):
                self.insist(name, ("value",), value=meant[name])
                if route.numbered_by:  # that message may have taken the number
                    meant, wire, cut = plan.fill(self._numbered(route, values), self.memory)
        if route.numbered_by:
            self._last_numbers[values.get(route.numbered_by)] += 1
        if route.remembers:
            self.memory.update(route.remembered(meant))
        self.pending.append((plan, wire, values.get("instrument")))
        for loss in plan.lost:
            self.lost[loss] += 1
        if cut:
            self.lost["time_precision"] += 1
        if self.is_native and plan not in self._stencils:
            self._stencils[plan] = self._stencil(plan, wire)

    def _numbered(self, route: Route, values: Values) -> Values:
        if route.numbered_by is None:
            return values
        number = self._last_numbers[values.get(route.numbered_by)] + 1
        return values | {name: number + offset for name, offset in NUMBERS.items()}

    def _stencil(self, plan: Plan, wire: Values) -> Stencil | None:
        constants = plan.fixed_wire()
        if constants is None or (parts := restated(plan)) is None:
            return None
        stencil = Stencil(self, plan, *parts, constants)
        if sink := self.encoder.sink:
            stencil.connect(sink, plan.message(wire))
        return stencil

    def _ranked(self, event: str, needed: tuple[str, ...], values: Values) -> list[Plan]:
        plans = [
            plan
            for route in self._routes.get(event, ())
            if all(argument in route.arguments for argument in needed)
            for plan in self._plans_along(route, needed, values)
        ]
        return sorted(plans, key=lambda plan: (len(plan.lost), len(plan.route.arguments)))

    def _plans_along(self, route: Route, needed: tuple[str, ...], values: Values) -> Iterator[Plan]:
        """One for each choice of details to give up."""
        details = [name for name in _DETAILS if name in values and name not in needed]
        carried = [name for name in details if name in route.arguments]
        lacking = [
            _DETAILS[name]
            for name in details
            if name not in carried and values[name] != FLAGS.get(name)
        ]
        if "time" in values and "time" not in route.arguments:
            lacking.append("time")
        values = self._numbered(route, values)
        sets_variable = route.event.startswith("$")
        for size in range(len(carried) + 1):
            for dropped in combinations(carried, size):
                with suppress(Unfit):
                    plan = Plan(
                        route,
                        {name: value for name, value in values.items() if name not in dropped},
                        unchecked=[name for name in dropped if name in FLAGS],
                        stand_ins=self._stand_ins,
                        variable_steps={} if sets_variable else self._variable_steps,
                        validate=self._target.validate,
                    )
                    if not sets_variable and route.event != "define":
                        plan.lost = lacking + [_DETAILS[name] for name in dropped]
                    yield plan

    def _plain_fields(self, *arguments: str) -> list[TargetField]:
        """The fields that hold such an argument as it is, one for each set of constraints."""
        expressions = (
            route.arguments[argument]
            for routes in self._routes.values()
            for route in routes
            for argument in arguments
            if argument in route.arguments
        )
        fields = (fields_in(x)[0] for x in expressions if x[0] == "field")
        return list({field.constraints: field for field in fields}.values())


def _step(route: Route) -> Number | None:
    """The least by which a message can move its variable, if it is there to set one."""
    found = linear(route.arguments["value"]) if route.event.startswith("$") else None
    terms = found[1].items() if found else ()
    return min(
        (reach(by, t.step or 1) for t, by in terms if isinstance(t, TargetField)), default=None
    )
