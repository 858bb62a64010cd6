"""Builds the book mapping: merges `common` into the steps, and binds every expression."""

from __future__ import annotations

import zoneinfo
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from wirebook.encodings import traits_of

from .._binding import NUMBERS, UNPARSED, Bound, Scopes, Type, bind, lookup
from .._events import ARGUMENTS, EVENTS, KEY
from .._flatten import flatten
from .._score import unparse
from ..expressions import Binary, CodeName, Expression, First, In, Literal, SideOf, Unary
from ..findings import FindingLog, Location, suggestion
from ..mapping import BookMapping, Emit, ForEach, MessageMapping, Remember, Step, all_steps
from ..model import BASE_SCENARIO, GroupRef, Kind, Message, Spec
from .absence import FALSE, TRUE, applicable, field_names, pruned
from .members import parsed
from .nodes import Items, Map, where

RULE = "book-mapping"
_SIDE_CODES = ({"buy", "bid"}, {"sell", "ask", "offer"})
_CONSTANT_SIDES = {"bid": SideOf(TRUE, FALSE), "ask": SideOf(FALSE, TRUE)}
_FLAGS = (
    "own_orders", "restates_orders", "unique_order_ids", "needs_definitions", "starts_incomplete",
    "float_noise",
)  # fmt: skip
_WORDS = ("layer_name", "order_ids", "batches", "time_origin", "time_zone", "empty_rows")
_TIMES = ("time", "venue_time", "previous_venue_time")


def build_book(node: Map, spec: Spec, report: FindingLog) -> BookMapping | None:
    """The mapping, or None if a lenient one finds nothing to map."""
    builder = _Builder(node, spec, FindingLog(), {})
    mappings = builder.mappings()
    while builder.learnt:  # a step may come before the one that sets what it reads
        builder = _Builder(node, spec, FindingLog(), builder.variables | builder.learnt)
        mappings = builder.mappings()
    report.extend(builder.report.findings)
    if builder.lenient and not any(mapping.steps for mapping in mappings):
        report.warning(RULE, "the book mapping fits none of the messages", node.location)
        return None
    emits = [s for each in mappings for s in all_steps(each.steps) if isinstance(s, Emit)]
    conventions: dict[str, Any] = {key: node.flag(key) for key in _FLAGS}
    conventions |= {key: node.text(key) for key in _WORDS if key in node}
    book = BookMapping(
        tuple(mappings),
        keys=tuple(dict.fromkeys(name for emit in emits for name, _ in emit.keys)),
        markers=tuple((name, Decimal(price)) for name, price, _ in node.entries("markers")),
        **conventions,
    )
    _check_instruments(book, emits, report)
    _check_conventions(book, node, report)
    _check_zone(node, report)
    faults = dict.fromkeys(finding.text for finding in report.findings if finding.rule == RULE)
    return replace(book, faults=tuple(faults))


def _check_instruments(book: BookMapping, emits: list[Emit], report: FindingLog) -> None:
    nameless = [emit for emit in emits if "instrument" not in dict(emit.arguments)]
    if len(nameless) == len(emits):
        return  # a feed of one instrument
    for emit in nameless:
        by_id = dict(emit.arguments).keys() & {"order", "trade"} and emit.event not in (
            "add",
            "send",
            "trade",
        )
        if not (by_id and book.order_ids == "feed"):
            hint = "; if ids are unique in the whole feed, set order_ids: feed" if by_id else ""
            text = f"this {emit.event} names no instrument, though other events do{hint}"
            report.warning(RULE, text, emit.location)


def _check_conventions(book: BookMapping, node: Map, report: FindingLog) -> None:
    markers = dict(book.markers)
    if book.empty_rows is not None and book.empty_rows not in markers:
        report.unknown("marker", book.empty_rows, markers, node.at("empty_rows"))
    if book.unique_order_ids and not book.own_orders:
        report.error(RULE, "unique_order_ids needs own_orders", node.at("unique_order_ids"))


def _check_zone(node: Map, report: FindingLog) -> None:
    if "time_zone" not in node:
        return
    try:
        zoneinfo.ZoneInfo(str(node["time_zone"]))
    except (LookupError, ValueError, OSError):
        if known := zoneinfo.available_timezones():  # a machine may have no zone database
            report.unknown("time zone", node["time_zone"], sorted(known), node.at("time_zone"))


def _remembered(steps: Sequence[Map]) -> Iterator[str]:
    for step in steps:
        if "remember" in step:
            yield str(step["remember"])
        yield from _remembered(step.get("do", ()))


class _Builder:
    def __init__(self, node: Map, spec: Spec, report: FindingLog, types: dict[str, Type]) -> None:
        self.node = node
        self.report = report
        self.lenient = node.flag("lenient")
        self.padded = spec.encoding is not None and traits_of(spec.encoding.kind).fixed_layout
        self.messages: dict[str, Message] = {}
        for message in spec.messages:
            if message.name not in self.messages or message.scenario == BASE_SCENARIO:
                self.messages[message.name] = message
        self.entries = {
            name: (entry if isinstance(entry, Map) else Map(do=entry), location)
            for name, entry, location in node.entries("messages")
        }
        self.learnt: dict[str, Type] = {}  # variables that turn out to be no integers
        self.variables = {
            name: types.get(name, Type.INTEGER)
            for name in _remembered([entry for entry, _ in self.entries.values()])
        }
        self.names_seen: set[str] = set()
        self.cache: dict[int, Expression] = {}

    def mappings(self) -> list[MessageMapping]:
        for name, (_, location) in self.entries.items():
            if name not in self.messages and not self.lenient:
                self.report.unknown("message", name, self.messages, location)
        result = []
        for name, message in self.messages.items():
            # Variants of a format agree on a message's type more often than on its name.
            key = message.type if self.lenient and name not in self.entries else name
            if key not in self.entries and "more" not in self.node:
                continue
            entry = self.entries[key][0] if key in self.entries else Map()
            scopes = [flatten(message.members)]
            steps = self.steps(entry.get("do", ()), scopes)
            source = entry.get("more", self.node.get("more"))
            more = source and self.value(source, scopes, [Type.BOOL], common="more" not in entry)
            if steps or more:
                result.append(MessageMapping(name, steps, more.expression if more else None))
        if not self.lenient:
            self.check_common()
        return result

    def check_common(self) -> None:
        """A name that no message has would otherwise drop its argument without a word."""
        common = dict(self.node.get("common", {}))
        sources = [*common.pop("keys", {}).values(), self.node.get("more")]
        sources += [source for key, source in common.items() if key != "name"]
        for source in filter(None, sources):
            for name in field_names(self.expression(source)):
                if name not in self.names_seen and source not in ("bid", "ask"):
                    text = f"no mapped message has a field {name!r}"
                    hint = suggestion(name, sorted(self.names_seen))
                    self.report.error("unknown-name", text + hint, where(source))

    def expression(self, node: Any) -> Expression:
        if id(node) not in self.cache:
            if isinstance(node, Map):
                tree: Expression = SideOf(
                    self.expression(node["bid"]), self.expression(node["ask"])
                )
            elif isinstance(node, Items):
                options = tuple(map(self.expression, node))
                tree = options[0] if len(options) == 1 else First(options)
            else:
                tree = parsed(node, self.report) or UNPARSED
            self.cache[id(node)] = tree
        return self.cache[id(node)]

    def value(
        self, node: Any, scopes: Scopes, expect: Sequence[Type], *, common: bool = False
    ) -> Bound | None:
        """The bound expression, or None where it does not apply to these scopes."""
        expression: Expression | None = self.expression(node)
        if expression and common:
            expression = applicable(expression, scopes)
        if expression and self.lenient:
            expression = pruned(expression, scopes)
        return self.bound(expression, scopes, expect, where(node)) if expression else None

    def bound(
        self, expression: Expression, scopes: Scopes, expect: Sequence[Type], location: Location
    ) -> Bound:
        variables = self.variables | ({"index": Type.INTEGER} if len(scopes) > 1 else {})
        bound = bind(
            expression, scopes, location, variables=variables, expect=expect, padded=self.padded
        )
        self.report.extend(
            replace(finding, rule=RULE) if finding.rule == "expression-type" else finding
            for finding in bound.findings
        )
        return bound

    def steps(self, nodes: Sequence[Map], scopes: Scopes) -> tuple[Step, ...]:
        self.names_seen.update(slot.name for slot in scopes[0])
        steps = []
        for node in nodes:
            when = self.value(node["when"], scopes, [Type.BOOL]) if "when" in node else None
            if self.lenient and "when" in node and (when is None or when.expression == FALSE):
                continue
            build = self.loop if "each" in node else self.emit
            step = (self.remember if "remember" in node else build)(node, scopes)
            if step:
                steps.append(
                    replace(step, when=when.expression if when else None, location=node.location)
                )
        return tuple(steps)

    def loop(self, node: Map, scopes: Scopes) -> Step | None:
        for name in node["each"]:
            slot = lookup(name, scopes)
            if slot and isinstance(slot.member, GroupRef):
                steps = self.steps(node["do"], [flatten(slot.member.group.members), *scopes])
                return ForEach(slot.name, steps) if steps else None
        if not self.lenient:
            groups = [s.name for scope in scopes for s in scope if isinstance(s.member, GroupRef)]
            self.report.unknown("group", " or ".join(node["each"]), groups, node.at("each"))
        return None

    def remember(self, node: Map, scopes: Scopes) -> Step | None:
        name = str(node["remember"])
        if name == "index":
            self.report.error(RULE, "$index is taken: it counts entries", node.at("remember"))
        if "value" not in node:
            return Remember(name, First(()))  # the first of nothing is absent
        value = self.value(node["value"], scopes, (*NUMBERS, Type.TEXT))
        if value and value.type is not Type.UNKNOWN:
            known = self.variables[name]
            if known is Type.INTEGER and value.type is not known:
                self.learnt.setdefault(name, value.type)
            elif (known is Type.TEXT) != (value.type is Type.TEXT):
                self.report.error(RULE, f"${name} is set to text and to a number", node.at("value"))
        return Remember(name, value.expression) if value else None

    def emit(self, node: Map, scopes: Scopes) -> Step | None:
        kind = str(node["event"])
        event = EVENTS[kind]
        common: Map = self.node.get("common", Map())
        for key in node.keys() - {"event", "when", "keys", *event.arguments}:
            hint = suggestion(key, event.arguments) or f"; it takes {', '.join(event.arguments)}"
            self.report.error(RULE, f"{kind} takes no {key}{hint}", where(key))
        arguments = {}
        for name in event.arguments:
            source = node.get(name, common.get(name))
            if name == "side" and name not in (*node, *event.required) and source in ("bid", "ask"):
                continue
            value = (
                None if source is None else self.argument(name, source, scopes, name not in node)
            )
            if value:
                arguments[name] = value
            elif name in event.required:
                if self.lenient and source is not None:
                    return None
                self.report.error(RULE, f"{kind} needs {name!r}", node.location)
        if {"priority", "position"} <= arguments.keys():
            self.report.error(RULE, "add takes a priority or a position, not both", node.location)
        own = node.get("keys", {})
        keys = {
            str(name): bound.expression
            for name, source in {**common.get("keys", {}), **own}.items()
            if (bound := self.value(source, scopes, KEY, common=name not in own))
        }
        return Emit(kind, tuple(arguments.items()), tuple(keys.items()))

    def argument(self, name: str, node: Any, scopes: Scopes, common: bool) -> Expression | None:
        if name == "name":
            return Literal(str(node))
        if name == "side":
            return self.side(node, scopes, common)
        bound = self.value(node, scopes, ARGUMENTS[name].types, common=common)
        if bound and bound.field and bound.type in NUMBERS and name in _TIMES:
            value = bound.field.type
            if not (value.clock or value.syntax):
                text = f"{bound.field.name} has no unit, so it is taken as nanoseconds"
                # Nanoseconds are whole, so a number with a fraction surely counts something else.
                is_whole = value.kind is Kind.INT and not value.scale
                self.report.warning("time-unit" if is_whole else RULE, text, where(node))
        return bound.expression if bound else None

    def side(self, node: Any, scopes: Scopes, common: bool) -> Expression | None:
        if not isinstance(node, Map) and node in _CONSTANT_SIDES:
            return _CONSTANT_SIDES[node]
        bound = self.value(node, scopes, (), common=common)
        if bound is None or bound.type in (Type.SIDE, Type.UNKNOWN):
            return bound.expression if bound else None
        value = bound.expression
        codes = bound.field.code_set.codes if bound.field and bound.field.code_set else ()
        bids, asks = (
            tuple(CodeName(code.name) for code in codes if code.name.casefold() in names)
            for names in _SIDE_CODES
        )
        if bids and asks:
            tests = (
                Binary("==", value, each[0]) if len(each) == 1 else In(value, each)
                for each in (bids, asks)
            )
            return self.bound(SideOf(*tests), scopes, (), where(node)).expression
        if bound.type is Type.BOOL and bound.field:  # an absent flag gives no side
            return SideOf(Binary("==", value, TRUE), Binary("==", value, FALSE))
        if bound.type is Type.BOOL:
            return SideOf(value, Unary("!", value))
        text = (
            f"{unparse(value)} is no side: it needs codes named Buy or Bid, and Sell, Ask or "
            "Offer; or write side: {bid: CONDITION, ask: CONDITION}"
        )
        self.report.error(RULE, text, where(node))
        return SideOf(FALSE, FALSE)
