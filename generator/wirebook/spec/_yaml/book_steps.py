"""Builds each message's steps: merges `common` into them, and binds every expression."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from wirebook.encodings import traits_of
from wirebook.runtime.events import AMOUNTS, TIMES, is_of_a_book

from .._binding import KEY, NUMBERS, Bound, Scopes, Type, bind, lookup
from .._events import ARGUMENTS, EVENTS, HEX_CRC, argument_of
from .._flatten import Slot, flatten
from .._score import unparse, walk
from ..expressions import Binary, CodeName, Expression, In, Literal, Path, PathStep, SideOf, Unary
from ..findings import FindingLog, Location, suggestion
from ..mapping import Block, Emit, ForEach, MessageMapping, Remember, Step
from ..model import BASE_SCENARIO, FieldRef, GroupRef, Kind, Message, Spec
from .absence import ABSENT, FALSE, TRUE, applicable, field_names, pruned
from .book_memory import RULE, Memory, setters
from .book_values import ROOTS, Values
from .nodes import Map, where

__all__ = ["RULE", "Builder"]

_SIDE_CODES = ({"buy", "bid"}, {"sell", "ask", "offer"})
_CONSTANT_SIDES = {"bid": SideOf(TRUE, FALSE), "ask": SideOf(FALSE, TRUE)}
_WORDS = ("name", "scope", "why")  # arguments that are plain text
_FOUND_BY_ID = ("reduce", "delete", "replace", "modify", "execute")
# Dropping the fraction of a quotient would make these wrong.
_EXACT = (*AMOUNTS["price"], *AMOUNTS["quantity"], "price_tick", "quantity_tick")
_EITHER = (
    ("priority", "position"),
    ("priority", "beside"),
    ("position", "beside"),
    ("as_of", "as_of_time"),
)
_OWN_CHANNEL = Path((PathStep("channel"),), "header")


def _sources(node: Map) -> Iterator[Any]:
    """The values that a step, or `common`, itself has."""
    for key, source in node.items():
        if key == "keys":
            yield from source.values()
        elif (
            key in ("when", "per", *ARGUMENTS)
            and key not in _WORDS
            and source not in ("bid", "ask")
        ):
            yield source


def _all_nodes(nodes: Sequence[Map]) -> Iterator[Map]:
    for node in nodes:
        yield node
        yield from _all_nodes(node.get("do", node.get("choose", ())))


class Builder:
    def __init__(self, node: Map, spec: Spec, memory: Memory) -> None:
        self.node = node
        self.report = FindingLog()
        self.memory = memory
        self.values = Values(node, spec, memory.keys, self.report)
        self.lenient = node.flag("lenient")
        self.padded = spec.encoding is not None and traits_of(spec.encoding.kind).fixed_layout
        self.has_hex_checksums = node.get("checksum", Map()).integer("base") == 16
        self.common: Map = node.get("common", Map())
        self.every: Sequence[Map] = node.get("every", ())
        self.in_every = False
        self.messages: dict[str, Message] = {}
        for message in spec.messages:
            if message.name not in self.messages or message.scenario == BASE_SCENARIO:
                self.messages[message.name] = message
        self.entries = {
            name: (entry if isinstance(entry, Map) else Map(do=entry), location)
            for name, entry, location in node.entries("messages")
        }
        self.outside: dict[str, list[Slot]] = {root: [] for root in ROOTS}
        for name, field in self.values.outside.items():
            self.outside[name.partition(".")[0]].append(Slot(field.name, FieldRef(field=field)))
        nodes = list(_all_nodes([self.common, *self.every, *(e for e, _ in self.entries.values())]))
        self.needs_own_channel = not any("channel" in each for each in nodes) and any(
            each.get("scope") == "channel" or each.get("event") == "clear_channel" for each in nodes
        )
        self.names_seen: set[str] = set()
        self.order_id_bases: set[int] = set()

    def mappings(self) -> list[MessageMapping]:
        for name, (_, location) in self.entries.items():
            if name not in self.messages and not self.lenient:
                self.report.unknown("message", name, self.messages, location)
        result = []
        for name, message in self.messages.items():
            # Variants of a format agree on a message's type more often than on its name.
            key = message.type if self.lenient and name not in self.entries else name
            if key in self.entries or self.node.keys() & {"more", "same_update", "every"}:
                mapping = self.mapping(
                    message, self.entries[key][0] if key in self.entries else Map()
                )
                if mapping != MessageMapping(name, ()):
                    result.append(mapping)
        for source in self.values.all_named.values():
            self.values.read(source)  # one that nothing uses may still be malformed
        if not self.lenient:
            self.check_shared()
        return result

    def mapping(self, message: Message, entry: Map) -> MessageMapping:
        self.values.hide({str(step["remember"]) for step in setters([*self.every, entry])})
        scopes = [flatten(message.members)]
        self.in_every = True
        steps = self.steps(self.every, scopes)
        self.in_every = False
        steps += self.steps(entry.get("do", ()), scopes)
        source = entry.get("more", self.node.get("more"))
        more = source and self.value(source, scopes, [Type.BOOL], common="more" not in entry)
        source = self.node.get("same_update")
        same = source and self.value(source, scopes, (*KEY, Type.BOOL), common=True)
        return MessageMapping(message.name, steps, _expression(more), _expression(same))

    def check_shared(self) -> None:
        """A name that no message has would otherwise drop its argument without a word."""
        self.values.hide(())
        sources = [self.node.get("more"), self.node.get("same_update"), *_sources(self.common)]
        for node in _all_nodes(self.every):
            sources += _sources(node)
            if "each" in node and not self.names_seen & set(node["each"]):
                self.report.unknown("group", " or ".join(node["each"]), (), node.at("each"))
        for source in filter(None, sources):
            for name in field_names(self.values.read(source)):
                if name not in self.names_seen:
                    text = f"no mapped message has a field {name!r}"
                    hint = suggestion(name, sorted(self.names_seen))
                    self.report.error("unknown-name", text + hint, where(source))

    def value(
        self,
        node: Any,
        scopes: Scopes,
        expect: Sequence[Type],
        *,
        common: bool = False,
        exact: bool = False,
        reads_digits: bool = False,
    ) -> Bound | None:
        """The bound expression, or None where it does not apply to these scopes."""
        expression: Expression | None = self.values.read(node, exact=exact)
        if expression and (common or self.in_every) and not (self.in_every and self.lenient):
            expression = applicable(expression, scopes)
        if expression and self.lenient:
            expression = pruned(expression, scopes)
        if expression is None:
            return None
        return self.bound(expression, scopes, expect, where(node), reads_digits)

    def bound(
        self,
        expression: Expression,
        scopes: Scopes,
        expect: Sequence[Type],
        location: Location,
        reads_digits: bool = False,
    ) -> Bound:
        bound = bind(
            expression,
            scopes,
            location,
            variables=self.memory.types | ({"index": Type.INTEGER} if len(scopes) > 1 else {}),
            expect=expect,
            padded=self.padded,
            outside=self.outside,
            reads_digits=reads_digits or self.lenient,
        )
        self.report.extend(
            replace(finding, rule=RULE) if finding.rule == "expression-type" else finding
            for finding in bound.findings
        )
        return bound

    def steps(
        self, nodes: Sequence[Map], scopes: Scopes, chooses: bool = False
    ) -> tuple[Step, ...]:
        self.names_seen.update(slot.name for slot in scopes[0])
        steps = []
        for node in nodes:
            if self.in_every and not self.lenient and not self.applies(node, scopes):
                continue
            when = self.value(node["when"], scopes, [Type.BOOL]) if "when" in node else None
            if self.lenient and "when" in node and (when is None or when.expression == FALSE):
                continue
            if chooses and "when" not in node and node is not nodes[-1]:
                text = "in a choose, only the last step may be without a condition"
                self.report.error(RULE, text, node.location)
            step = self.step(node, scopes)
            if step is None and chooses and node is not nodes[-1]:
                step = Block(())  # it still keeps the later ones from running
            if step:
                steps.append(replace(step, when=_expression(when), location=node.location))
        return tuple(steps)

    def applies(self, node: Map, scopes: Scopes) -> bool:
        return all(applicable(self.values.read(source), scopes) for source in _sources(node))

    def step(self, node: Map, scopes: Scopes) -> Step | None:
        if "each" in node:
            return self.loop(node, scopes)
        if "remember" in node:
            return self.remember(node, scopes)
        if "event" in node:
            return self.emit(node, scopes)
        chooses = "choose" in node
        steps = self.steps(node["choose" if chooses else "do"], scopes, chooses)
        return Block(steps, chooses) if steps else None

    def loop(self, node: Map, scopes: Scopes) -> Step | None:
        for name in node["each"]:
            slot = lookup(name, scopes)
            if slot and isinstance(slot.member, GroupRef):
                inner = [flatten(slot.member.group.members), *scopes]
                steps = self.steps(node["do"], inner)
                unless = "unless" in node and self.value(node["unless"], inner, [Type.BOOL])
                rank = "sorted_by" in node and self.value(node["sorted_by"], inner, NUMBERS)
                loop = ForEach(
                    slot.name,
                    steps,
                    inherit=self.inherited(node, inner[0]),
                    unless=_expression(unless),
                    sorted_by=_expression(rank),
                )
                return loop if steps else None
        if not (self.lenient or self.in_every):
            groups = [s.name for scope in scopes for s in scope if isinstance(s.member, GroupRef)]
            self.report.unknown("group", " or ".join(node["each"]), groups, node.at("each"))
        return None

    def inherited(self, node: Map, entry: Sequence[Slot]) -> tuple[str, ...]:
        if "unless" in node and "inherit" not in node:
            self.report.error(
                RULE, "unless needs inherit; a loop's condition is when", node.at("unless")
            )
        fields = [slot.name for slot in entry if isinstance(slot.member, FieldRef)]
        for name in node.get("inherit", ()):
            if name not in fields and not self.lenient:
                self.report.unknown("field", name, fields, where(name))
        return tuple(name for name in node.texts("inherit") if name in fields)

    def remember(self, node: Map, scopes: Scopes) -> Step | None:
        name = str(node["remember"])
        if name == "index":
            self.report.error(RULE, "$index is taken: it counts entries", node.at("remember"))
        keys = (self.value(key, scopes, KEY) for key in node.get("per", ()))
        per = tuple(_expression(key) or ABSENT for key in keys)
        if "value" not in node:
            return Remember(name, ABSENT, per=per)
        value = self.value(node["value"], scopes, (*KEY, Type.BOOL))
        if value and (misfit := self.memory.note(name, value.type)):
            self.report.error(RULE, misfit, node.at("value"))
        return Remember(name, value.expression, per=per) if value else None

    def emit(self, node: Map, scopes: Scopes) -> Step | None:
        kind = str(node["event"])
        names, required = self.parameters(kind, node)
        for key in node.keys() - {"event", "when", *names}:
            hint = suggestion(key, names) or f"; it takes {', '.join(names)}"
            if key == "side" and kind in _FOUND_BY_ID:
                hint = "; it does so only with order_ids: side"
            self.report.error(RULE, f"{kind} takes no {key}{hint}", where(key))
        arguments = {}
        for name in names:
            source = None if name == "keys" else node.get(name, self.common.get(name))
            if name == "side" and name not in (*node, *required) and source in ("bid", "ask"):
                continue
            if source is not None and (value := self.argument(kind, name, node, source, scopes)):
                arguments[name] = value
            elif name in required:
                if self.lenient and source is not None:
                    return None
                self.report.error(RULE, f"{kind} needs {name!r}", node.location)
        if self.needs_own_channel:
            arguments["channel"] = _OWN_CHANNEL
        for one, other in _EITHER:
            if {one, other} <= arguments.keys():
                self.report.error(RULE, f"{kind} takes {one} or {other}, not both", node.location)
        if kind == "check_top" and not (self.lenient or arguments.keys() & _EXACT):
            self.report.error(RULE, "this check_top states nothing to compare", node.location)
        if kind == "sequence" and "previous" in node and not {"first", "last"} & node.keys():
            self.report.error(RULE, "previous shows no loss without first or last", node.location)
        keys = self.keys(node, scopes) if "keys" in names else ()
        return Emit(kind, tuple(arguments.items()), keys)

    def parameters(self, kind: str, node: Map) -> tuple[list[str], list[str]]:
        """The keys that this step takes, and those that it needs."""
        names, required = [*EVENTS[kind].arguments, "keys"], list(EVENTS[kind].required)
        if not is_of_a_book(kind, node.get("scope", self.common.get("scope"))):
            names = [name for name in names if name not in ("instrument", "layer", "keys")]
        if kind in _FOUND_BY_ID and self.node.get("order_ids") == "side":
            required.append("side")
        elif kind in _FOUND_BY_ID:
            names.remove("side")
        return names, required

    def keys(self, node: Map, scopes: Scopes) -> tuple[tuple[str, Expression], ...]:
        own, keys = node.get("keys", {}), {}
        for name, source in {**self.common.get("keys", {}), **own}.items():
            if bound := self.value(source, scopes, KEY, common=name not in own):
                keys[str(name)] = bound.expression
                self.check_fraction(name, source, bound.expression)
        return tuple(keys.items())

    def check_fraction(self, name: str, source: Any, bound: Expression) -> None:
        if _dropped_fractions(bound) > _dropped_fractions(self.values.read(source)):
            text = (
                f"in the key {name}, / drops the fraction, so that unlike values share a book; "
                "with `wirebook: 2` it is exact, and div drops the fraction on purpose"
            )
            self.report.warning("lost-fraction", text, where(source))

    def argument(
        self, event: str, name: str, step: Map, node: Any, scopes: Scopes
    ) -> Expression | None:
        common = name not in step
        if name in _WORDS:
            return Literal(str(node))
        if name == "side":
            return self.side(node, scopes, common)
        is_crc = (event, name) == ("checksum", "value")
        argument = HEX_CRC if is_crc and self.has_hex_checksums else argument_of(event, name)
        options = {"common": common, "exact": name in _EXACT, "reads_digits": argument.reads_digits}
        bound = self.value(node, scopes, argument.types, **options)
        if bound and bound.field and is_crc and bound.field.type.base != 10 and not self.padded:
            text = (
                f"the base of {bound.field.name} says only how it is shown; if the feed sends hex, "
                "make the field text, and put base: 16 in the checksum's recipe"
            )
            self.report.warning("checksum-base", text, where(node))
        if bound and bound.field and name == "order":
            self.order_id_bases.add(bound.field.type.base)
        if bound and bound.field and bound.type in NUMBERS and name in TIMES:
            value = bound.field.type
            if not (value.clock or value.syntax):
                text = (
                    f"{bound.field.name} has no unit, so it is taken as nanoseconds; give its type "
                    f"a unit, as in {{type: {value.kind}, unit: s, since: midnight}}"
                )
                # Nanoseconds are whole, so a number with a fraction surely counts something else.
                is_whole = value.kind is Kind.INT and not value.scale
                self.report.warning("time-unit" if is_whole else RULE, text, where(node))
            if value.clock and value.clock.origin == "midnight" and "time_origin" not in self.node:
                text = (
                    f"{bound.field.name} counts from midnight, so its events fall on 1970-01-01; "
                    "add time_origin: midnight to the book mapping"
                )
                self.report.warning("time-origin", text, where(node))
        return _expression(bound)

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


def _expression(bound: Bound | Any) -> Expression | None:
    return bound.expression if bound else None


def _dropped_fractions(expression: Expression) -> int:
    return sum(isinstance(part, Binary) and part.operator == "div" for part in walk(expression))
