"""Builds the book mapping, and checks it as a whole."""

from __future__ import annotations

import zoneinfo
from dataclasses import replace
from decimal import Decimal
from typing import Any

from wirebook.runtime.events import EVENTS, is_of_a_book

from .._score import walk
from ..expressions import Literal, Path
from ..findings import FindingLog
from ..mapping import BookMapping, ChecksumRecipe, Emit, MessageMapping, all_steps, expressions_of
from ..model import Spec
from .book_memory import Memory
from .book_steps import RULE, Builder
from .nodes import Map

_FLAGS = (
    "own_orders", "restates_orders", "unique_order_ids", "needs_definitions", "starts_incomplete",
    "float_noise", "joins_midstream",
)  # fmt: skip
_WORDS = ("layer_name", "order_ids", "batches", "time_origin", "time_zone", "empty_rows")
_RECIPE_FLAGS = ("alternate", "negative_asks", "zero_fill")
_RECIPE_WORDS = ("first", "separator", "level_separator", "side_separator", "numbers", "byte_order")
_RECIPE_NUMBERS = ("price_decimals", "quantity_decimals", "price_bytes", "quantity_bytes", "base")


def build_book(node: Map, spec: Spec, report: FindingLog) -> BookMapping | None:
    """The mapping, or None if a lenient one finds nothing to map."""
    memory = Memory(node)
    while True:  # a step may come before the one that sets what it reads
        builder = Builder(node, spec, memory)
        mappings = builder.mappings()
        if not memory.learn():
            break
    report.extend(builder.report.findings)
    if builder.lenient and not any(mapping.steps for mapping in mappings):
        report.warning(RULE, "the book mapping fits none of the messages", node.location)
        return None
    mappings = memory.settled(mappings, report)
    emits = [s for each in mappings for s in all_steps(each.steps) if isinstance(s, Emit)]
    conventions: dict[str, Any] = {key: node.flag(key) for key in _FLAGS}
    conventions |= {key: node.text(key) for key in _WORDS if key in node}
    parts = (part for each in mappings for whole in expressions_of(each) for part in walk(whole))
    read = {f"{part.root}.{part.steps[0].name}" for part in parts if isinstance(part, Path)}
    book = BookMapping(
        tuple(mappings),
        keys=tuple(dict.fromkeys(name for emit in emits for name, _ in emit.keys)),
        markers=tuple((name, Decimal(price)) for name, price, _ in node.entries("markers")),
        checksum=_recipe(node["checksum"], spec, report) if "checksum" in node else None,
        order_id_base=max(builder.order_id_bases, default=10),
        outside=tuple(name for name in builder.values.outside if name in read),
        **conventions,
    )
    _check_instruments(book, [emit for emit in emits if _is_of_a_book(emit)], report)
    _check_conventions(book, node, report)
    _check_checksums(book, emits, report)
    if not builder.lenient:
        _check_scopes(book, emits, report)
    _check_zone(node, report)
    faults = dict.fromkeys(finding.text for finding in report.findings if finding.rule == RULE)
    return replace(book, faults=tuple(faults))


def _recipe(node: Map, spec: Spec, report: FindingLog) -> ChecksumRecipe:
    given: dict[str, Any] = {key: node.flag(key) for key in _RECIPE_FLAGS if key in node}
    given |= {key: node.text(key) for key in _RECIPE_WORDS if key in node}
    given |= {key: node.integer(key) for key in _RECIPE_NUMBERS}
    if is_packed := bool(given["price_bytes"] or given["quantity_bytes"]):
        order = spec.encoding.byte_order if spec.encoding else "big"
        given = {"numbers": "ticks", "byte_order": order} | given
    recipe = ChecksumRecipe(node.integer("depth") or 1, **given)
    misfits = {
        "price_bytes": (not recipe.quantity_bytes, "needs quantity_bytes too"),
        "quantity_bytes": (not recipe.price_bytes, "needs price_bytes too"),
        "byte_order": (not is_packed, "needs price_bytes and quantity_bytes"),
        "numbers": (is_packed and recipe.numbers != "ticks", "can only be ticks with price_bytes"),
        "side_separator": (recipe.alternate, "has no place where the sides alternate"),
    }
    for key, (is_wrong, why) in misfits.items():
        if key in node and is_wrong:
            report.error(RULE, f"{key} {why}", node.at(key))
    return recipe


def _scope(emit: Emit) -> str:
    scope = dict(emit.arguments).get("scope")
    return str(scope.value) if isinstance(scope, Literal) else "instrument"


def _is_of_a_book(emit: Emit) -> bool:
    return is_of_a_book(emit.event, _scope(emit))


def _check_scopes(book: BookMapping, emits: list[Emit], report: FindingLog) -> None:
    """An `as_of` that no update can be compared with would let an old snapshot undo updates."""
    scopes = sorted({_scope(emit) for emit in emits if emit.event == "sequence"})
    if not scopes and not any(map(_is_update, book.messages)):
        return
    for emit in emits:
        given = dict(emit.arguments).keys()
        may_lag = emit.event == "snapshot" and "as_of" in given and "reset" not in given
        if may_lag and _scope(emit) not in scopes:
            text = f"as_of is a number of the {_scope(emit)}, but no sequence event has that scope"
            hint = f"write scope: {' or '.join(scopes)}" if scopes else "add one, or drop as_of"
            report.error(RULE, f"{text}; {hint}", emit.location)


def _is_update(mapping: MessageMapping) -> bool:
    """Whether the message changes a book, and is no part of a snapshot."""
    events = {step.event for step in all_steps(mapping.steps) if isinstance(step, Emit)}
    has_side = any("side" in EVENTS[event].required for event in events - {"check_row"})
    return has_side and "snapshot" not in events


def _check_checksums(book: BookMapping, emits: list[Emit], report: FindingLog) -> None:
    for emit in emits:
        if emit.event == "checksum" and book.checksum is None:
            text = "a checksum needs its recipe, as in book: {checksum: {depth: 10}}"
            report.error(RULE, text, emit.location)


def _check_instruments(book: BookMapping, emits: list[Emit], report: FindingLog) -> None:
    nameless = [emit for emit in emits if "instrument" not in dict(emit.arguments)]
    if len(nameless) == len(emits):
        return  # a feed of one instrument
    for emit in nameless:
        given = dict(emit.arguments).keys()
        is_new = emit.event in ("add", "send", "trade") and "beside" not in given
        by_id = given & {"order", "trade"} and not is_new
        if not (by_id and book.order_ids in ("feed", "either")):
            hint = "; if ids are unique in the whole feed, set order_ids: feed" if by_id else ""
            text = f"this {emit.event} names no instrument, though other events do{hint}"
            report.warning(RULE, text, emit.location)


def _check_conventions(book: BookMapping, node: Map, report: FindingLog) -> None:
    markers = dict(book.markers)
    if book.empty_rows is not None and book.empty_rows not in markers:
        report.unknown("marker", book.empty_rows, markers, node.at("empty_rows"))
    if book.unique_order_ids and not book.own_orders:
        report.error(RULE, "unique_order_ids needs own_orders", node.at("unique_order_ids"))
    if "same_update" in node and book.batches == "book":
        report.error(RULE, "same_update needs batches: feed", node.at("same_update"))


def _check_zone(node: Map, report: FindingLog) -> None:
    if "time_zone" not in node:
        return
    try:
        zoneinfo.ZoneInfo(str(node["time_zone"]))
    except (LookupError, ValueError, OSError):
        if known := zoneinfo.available_timezones():  # a machine may have no zone database
            report.unknown("time zone", node["time_zone"], sorted(known), node.at("time_zone"))
