"""Finds values of a message's free fields under which a list of conditions holds."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations, product
from typing import Any

from wirebook.convert.internal import Expression, Unfit, is_constant, number, parts
from wirebook.runtime.core import expressions

from ._outline import Place

_MAX_TRIES = 5_000
_EXPONENTS = (2, -2, 4, -4, 0)
_FACTORS = (100, Fraction(1, 100), 1)
_PLAIN_TEXT = "SIM"


def evaluate(expression: Expression, read: Callable[[Any], Any]) -> Any:
    """`read` gives the value of a `Place`, or of a variable's name."""

    def look_up(leaf: Sequence[Any]) -> Any:
        if leaf[0] in ("field", "variable"):
            return read(leaf[1])
        values = [expressions.evaluate(operand, look_up) for operand in leaf[1:]]
        try:
            if leaf[0] == "**":
                return number(Fraction(values[0]) ** min(int(values[1]), 18))
            return number(values[0]) if leaf[0] == "number" else None
        except (TypeError, ValueError, ZeroDivisionError):
            return None

    return expressions.evaluate(expression, look_up)


def value_in(meant: Mapping[str, Any], expression: Expression) -> Any:
    def read(term: Place | str) -> Any:
        return meant.get(term) if isinstance(term, str) else meant.get(term.key, term.preset)

    return evaluate(expression, read)


def branches(expression: Expression) -> Iterator[Expression]:
    """Simpler expressions that it may equal: with each choice made, and each scale fixed."""
    form, *operands = expression
    if is_constant(expression):
        yield "value", value_in({}, expression)
    elif form in ("first", "if"):
        for operand in operands[form == "if" :]:
            yield from branches(operand)
    elif form in ("name", "number"):
        yield from branches(operands[0])
    elif form == "**" and is_constant(operands[0]):
        yield from (("value", value_in({}, ("**", operands[0], ("value", n)))) for n in _EXPONENTS)
    elif form in ("+", "-", "*", "/", "//", "%"):
        for left, right in product(branches(operands[0]), list(branches(operands[1]))):
            if form in ("*", "/", "//") and not is_constant(right) and not is_constant(left):
                yield from ((form, left, ("value", factor)) for factor in _FACTORS)
            else:
                yield form, left, right
        if form == "-":  # what is taken away may be nothing, as with an offset back from a time
            yield from branches(operands[0])
    else:
        yield expression


def fits(place: Place, value: Any) -> bool:
    try:
        place.write(value)
    except (Unfit, TypeError):
        return False
    return True


def plain_value(place: Place) -> Any:
    """For a field that needs a value, and means nothing to a book."""
    is_words = place.kind == "text" and not place.codes
    wanted = [place.preset, *place.useful, *[_PLAIN_TEXT] * is_words]
    if place.kind == "group":
        return place.type.min_entries or 0
    if place.type.has_flags:
        wanted.append(0)
    return next((v for v in wanted if v is not None and fits(place, v)), place.blank())


class _Undecided(Exception):
    def __init__(self, place: Place) -> None:
        self.place = place


class Search:
    """Tries the few values that make a difference: codes, and the constants in the conditions."""

    def __init__(self, room: int) -> None:
        self._room = room
        self._hints: dict[Place, dict[Any, None]] = {}
        self._masks: dict[Place, dict[int, None]] = {}
        self._seen: dict[int, Expression] = {}
        self._options: dict[Place, list[Any]] = {}

    def solve(
        self, conditions: Sequence[Expression], meant: Mapping[str, Any]
    ) -> dict[Place, Any] | None:
        """Values for the fields that the conditions read and `meant` lacks."""
        chosen: dict[Place, Any] = {}
        reads: set[Place] = set()
        tries = iter(range(_MAX_TRIES))

        def read(term: Place | str) -> Any:
            if isinstance(term, str):
                return meant.get(term)
            if term.constant or term.key in meant:
                return meant.get(term.key, term.preset)
            if term not in chosen:
                raise _Undecided(term)
            reads.add(term)
            return chosen[term]

        def blamed(start: int) -> set[Place] | None:
            """The choices that keep the conditions from there on from holding."""
            for at in range(start, len(conditions)):
                reads.clear()
                try:
                    if not evaluate(conditions[at], read):
                        return set(reads)
                except _Undecided as undecided:
                    return choose(undecided.place, at)
            return None

        def choose(place: Place, at: int) -> set[Place] | None:
            blame: set[Place] = set()
            for value, _ in zip(self._values(place), tries, strict=False):
                chosen[place] = value
                if (found := blamed(at)) is None:
                    return None
                if place not in found:  # so no other value of it can help
                    blame = found
                    break
                blame |= found
            chosen.pop(place, None)
            return blame - {place}

        for condition in conditions:
            self._note(condition)
        return chosen if blamed(0) is None else None

    def _note(self, expression: Expression) -> None:
        form, *operands = expression
        if form in ("value", "field", "variable") or id(expression) in self._seen:
            return
        self._seen[id(expression)] = expression
        if form not in ("and", "or", "not", "if", "first", "side"):
            constants = dict.fromkeys(each[1] for each in operands if each[0] == "value")
            for part in parts(expression) if constants else ():
                if part[0] == "field":
                    known = (self._masks if form == "flag" else self._hints).setdefault(part[1], {})
                    if not known.keys() >= constants.keys():
                        known.update(constants)
                        self._options.pop(part[1], None)
        for operand in operands:
            self._note(operand)

    def _values(self, place: Place) -> list[Any]:
        if place not in self._options:
            absent = [None] * (place.optional or place.forbidden)
            self._options[place] = absent + ([] if place.forbidden else self._present(place))
        return self._options[place]

    def _present(self, place: Place) -> list[Any]:
        if place.kind == "group":
            least, most = place.type.min_entries or 0, place.type.max_entries
            return list(range(least, min(max(least, self._room, 2), most or 2**16) + 1))
        hints = list(self._hints.get(place, ()))
        values = [plain_value(place), *place.codes, *hints]
        masks = list(self._masks.get(place, ()))[:6]
        values += [sum(each) for n in range(len(masks)) for each in combinations(masks, n + 1)]
        if place.kind == "bool":
            values = [False, True]
        elif not place.codes:
            values += [n + by for n in hints if isinstance(n, int) for by in (1, -1)]
            values += [*_EXPONENTS, *_FACTORS]
        return [v for v in dict.fromkeys(values) if v is not None and fits(place, v)]
