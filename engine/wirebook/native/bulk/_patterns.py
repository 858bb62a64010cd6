"""Turns a field's pattern into an automaton over ASCII text, where it is regular and small."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import import_module
from typing import Any, TypeAlias

_PARSER = import_module("re._parser")  # the standard library's has no public name
_ASCII = frozenset(range(128))
_MAX_STATES = 256
_MAX_STEPS = 50_000
_CATEGORIES = {"DIGIT": r"\d", "SPACE": r"\s", "WORD": r"\w"}

# What is left to match. An item is a set of characters, ("or", options) or (least, most, body).
_Rest: TypeAlias = tuple[Any, ...]


class _Unfit(Exception):
    """The pattern is not regular, or is too large."""


@cache
def automaton(pattern: str) -> bytes | None:
    """A row per state: the next state for each character, and then whether the text may end.

    State 1 is the start, and state 0 leads nowhere. It matches what `re.fullmatch` does.
    """
    parsed = _PARSER.parse(pattern)
    items = list(parsed)
    if parsed.state.flags & ~re.UNICODE:
        return None
    for end, anchor in ((0, "AT_BEGINNING"), (-1, "AT_END")):
        if items and str(items[end][0]) == "AT" and str(items[end][1]) == anchor:
            del items[end]
    try:
        return _rows(_sequence(items))
    except _Unfit:
        return None


def _rows(whole: _Rest) -> bytes:
    states: list[frozenset[_Rest]] = [frozenset(), frozenset([whole])]
    numbers, rows, steps = {state: n for n, state in enumerate(states)}, bytearray(), _MAX_STEPS
    for state in states:  # which grows
        reached = []
        for rest in _expanded(state):
            reached.append(rest)
            if (steps := steps - 1) < 0:
                raise _Unfit
        moves = [rest for rest in reached if rest and isinstance(rest[0], frozenset)]
        targets: dict[tuple[bool, ...], int] = {}
        for character in range(128):
            taken = tuple(character in rest[0] for rest in moves)
            if taken not in targets:
                after = frozenset(rest[1:] for rest in moves if character in rest[0])
                targets[taken] = numbers.setdefault(after, len(states))
                if targets[taken] == len(states):
                    states.append(after)
            if len(states) > _MAX_STATES:
                raise _Unfit
            rows.append(targets[taken])
        rows.append(() in reached)
    return bytes(rows)


def _expanded(state: Iterable[_Rest]) -> Iterator[_Rest]:
    """All that they can become without a character."""
    waiting = list(state)
    seen = set(waiting)
    for rest in waiting:  # which grows
        yield rest
        if not rest or isinstance(rest[0], frozenset):
            continue
        if rest[0][0] == "or":
            ways = [option + rest[1:] for option in rest[0][1]]
        else:
            least, most, body = rest[0]
            again = (max(least - 1, 0), most if most == _PARSER.MAXREPEAT else most - 1, body)
            ways = [rest[1:]] * (least == 0) + [(*body, again, *rest[1:])] * (most > 0)
        waiting += (way for way in ways if way not in seen)
        seen.update(ways)


def _sequence(items: Iterable[Any]) -> _Rest:
    rest: list[Any] = []
    for operation, argument in items:
        kind = str(operation)
        if kind == "SUBPATTERN" and not (argument[1] or argument[2]):
            rest += _sequence(argument[3])
        elif kind == "BRANCH":
            rest.append(("or", tuple(map(_sequence, argument[1]))))
        elif kind in ("MAX_REPEAT", "MIN_REPEAT"):
            rest.append((argument[0], argument[1], _sequence(argument[2])))
        else:
            rest.append(_characters(kind, argument))
    return tuple(rest)


def _characters(kind: str, argument: Any) -> frozenset[int]:
    if kind == "LITERAL":
        return _ASCII & {argument}
    if kind in ("NOT_LITERAL", "ANY"):
        return _ASCII - {ord("\n") if kind == "ANY" else argument}
    if kind == "RANGE":
        return frozenset(range(argument[0], min(argument[1] + 1, 128)))
    if kind == "CATEGORY" and (escape := _CATEGORIES.get(str(argument).rpartition("_")[2])):
        escape = escape.upper() if "_NOT_" in str(argument) else escape
        return frozenset(code for code in _ASCII if re.fullmatch(escape, chr(code)))
    if kind != "IN":
        raise _Unfit
    is_negated = str(argument[0][0]) == "NEGATE"
    parts = (_characters(str(part), value) for part, value in argument[is_negated:])
    listed = frozenset[int]().union(*parts)
    return _ASCII - listed if is_negated else listed
