"""Turns an event's values into one message's fields, along one route.

Numbers and ids are solved for each event. Sides, flags and `when` conditions are met by a search
over the few values that their fields can take, and its result is kept for as long as it holds.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice, product
from typing import Any

from ._expressions import Expression, evaluate, fields_in, parts
from ._fields import Number, TargetField, Unfit, shown
from ._routes import Route
from ._solvers import Assignment, Solver, Solvers, Values

# With their defaults.
FLAGS = {
    "side": None, "rests": True, "printed": True, "off_book": False, "previous_off_book": False,
}  # fmt: skip
TIMES = ("time", "venue_time")
# Whatever their fields hold is fine.
_UNCONSTRAINED = ("layer", "refresh", "scope", "reset", "compare")
_EXACTLY_SOLVED = {"field", "variable", "value", "+", "-", "*", "/"}
_MAX_TRIES = 50_000


class Plan:
    """Raises Unfit at once if the route can never carry these arguments.

    `stand_ins` give a value to an argument that the event lacks and the message requires.
    """

    def __init__(
        self,
        route: Route,
        given: Mapping[str, Any],
        *,
        unchecked: Iterable[str],
        stand_ins: Mapping[str, Callable[[], Any]],
        variable_steps: Mapping[str, Number],
        validate: Callable[[Any], Sequence[Any]],
    ) -> None:
        self.route = route
        self.lost: list[str] = []
        self.invented: list[str] = []
        self._validate = validate
        self._conditions = list(route.conditions)
        self.solvers: list[tuple[str, Solver, Callable[[], Any] | None]] = []
        self._checks: list[tuple[str, Expression]] = []
        solvers = Solvers(variable_steps)
        for argument in sorted(route.arguments, key=lambda name: name == "venue_time"):
            if argument not in (*_UNCONSTRAINED, *unchecked):
                self._take(argument, given, solvers, stand_ins.get(argument))
        self.variables = [term for term in solvers.solved if isinstance(term, str)]
        self.solved = [term for term in solvers.solved if isinstance(term, TargetField)]
        self._groups = {group.key: 1 for field in self.solved for group in _groups_of(field)}
        tested = [part for condition in self._conditions for part in parts(condition)]
        self._varies = any(part[0] == "variable" or part[1] in self.solved for part in tested)
        self._has_rules = route.record.has_rules
        self._constants: tuple[Values, Values] | None = None
        self.lasting_refusal: str | None = None
        self._nested = False
        self.continuing: Values | None = None
        """The wire values that say that more follows, if the message can."""

    def _take(
        self,
        argument: str,
        given: Mapping[str, Any],
        solvers: Solvers,
        stand_in: Callable[[], Any] | None,
    ) -> None:
        expression = self.route.arguments[argument]
        if argument in FLAGS:
            effective = ("first", expression, ("value", FLAGS[argument]))
            wanted = given.get(argument, FLAGS[argument])
            if wanted is not None:
                self._conditions.append(("==", effective, ("value", wanted)))
            elif self.route.event != "trade":
                self._conditions.append(("not", ("exists", expression)))
            return
        open_fields = [field for field in fields_in(expression) if solvers.is_open(field)]
        if argument not in given:
            if stand_in is None:
                self._conditions.append(("not", ("exists", expression)))
                return
            if not open_fields or any(field.optional for field in open_fields):
                return
        solve = solvers.compile(expression, may_cut=argument in TIMES)
        if solve is None:
            raise Unfit(f"its expression for {argument} cannot be solved")
        self.solvers.append((argument, solve, None if argument in given else stand_in))
        exact = all(part[0] in _EXACTLY_SOLVED for part in parts(expression))
        if isinstance(solve, Assignment) and expression[:2] == ("first", ("field", solve.field)):
            exact = True
        if argument in given and argument not in TIMES and not exact:
            self._checks.append((argument, expression))

    def fill(self, values: Values, memory: Values) -> tuple[Values, Values, bool]:
        """Returns three things: the fields and variables as the mapping reads them, the fields'
        wire values, and whether a time was cut short.
        """
        if self.lasting_refusal:
            raise Unfit(self.lasting_refusal)
        meant = memory.copy()
        wire: Values = {}
        cut = False
        for argument, solve, stand_in in self.solvers:
            if solve(stand_in() if stand_in else values[argument], meant, wire) and not stand_in:
                cut = True
        constants = self._constants
        if constants is None or (self._varies and not self._holds(constants[0] | meant)):
            constants = self._fill_the_rest(meant)
        meant, wire = constants[0] | meant, constants[1] | wire
        for argument, expression in self._checks:
            if str(evaluate(expression, meant)) != str(values[argument]):
                raise Unfit(f"it cannot hold the {argument} {shown(values[argument])}")
        if self._has_rules or constants is not self._constants:
            self._check(wire)
            self._constants = constants
        return meant, wire, cut

    def fixed_wire(self) -> Values | None:
        """After a `fill`: the other fields' wire values, if solving is all that is left to do."""
        route = self.route
        if self._varies or self._checks or self._has_rules or route.remembers or route.numbered_by:
            return None
        return self._constants and self._constants[1]

    def message(self, wire: Values) -> Any:
        record = self.route.record
        return record.build(wire) if self._nested else record.cls(**wire)

    def _holds(self, meant: Values) -> bool:
        return all(evaluate(condition, meant) for condition in self._conditions)

    def _check(self, wire: Values) -> None:
        if violations := self._validate(self.message(wire)):
            raise Unfit(str(violations[0]))

    def _fill_the_rest(self, meant: Values) -> tuple[Values, Values]:
        """Values for all the fields that no argument fills."""
        more = self.route.more
        conditions = self._conditions + ([("not", more)] if more else [])
        chosen = _search(conditions, self._groups | meant, self.solved)
        if chosen is None:
            why = f"no values of its fields make it emit that {self.route.event}"
            self.lasting_refusal = None if self._varies else why
            raise Unfit(why)
        chosen |= {group: 1 for field in self.solved for group in _groups_of(field)}
        present = meant | {field.key: value for field, value in chosen.items()}
        for field in self.route.record.required(present):
            if present.get(field.key) is None and not field.constant:
                chosen[field] = field.blank()
                if field.invents and field.name not in self.invented:
                    self.invented.append(field.name)
        self._nested = any(field.kind == "group" for field in chosen)
        if more:
            held = [*self.solved, *(field for field in chosen if field not in fields_in(more))]
            present = meant | {field.key: value for field, value in chosen.items()}
            going_on = _search([*self._conditions, more], present, held)
            self.continuing = _on_wire(going_on) if going_on else None
        return {field.key: value for field, value in chosen.items()}, _on_wire(chosen)


def _on_wire(chosen: dict[TargetField, Any]) -> Values:
    return {s.key: s.write(v) for s, v in chosen.items() if v is not None}


def _groups_of(field: TargetField) -> Iterator[TargetField]:
    while field.group:
        yield (field := field.group)


def _search(
    conditions: list[Expression], meant: Values, fixed: list[TargetField]
) -> dict[TargetField, Any] | None:
    """Values for the conditions' other fields under which they all hold."""
    whole = ("first", *conditions)
    free = [s for s in fields_in(whole) if s not in fixed and not s.constant]
    choices = [[1] if meant.get(s.key) and s.kind == "group" else _choices(s, whole) for s in free]
    for values in islice(product(*choices), _MAX_TRIES):
        chosen = dict(zip(free, values, strict=True))
        trial = meant | {field.key: value for field, value in chosen.items()}
        opened = {g: 1 for s, v in chosen.items() if v is not None for g in _groups_of(s)}
        trial |= {group.key: 1 for group in opened}
        if all(evaluate(condition, trial) for condition in conditions):
            return chosen | opened
    return None


def _choices(field: TargetField, conditions: Expression) -> list[Any]:
    """Its codes, and the constants that it is compared with. No other number is made up."""
    found = [None if field.optional else field.blank(), *field.codes]
    if field.kind in ("bool", "group"):
        found += [False, True]
    for form, *operands in parts(conditions):
        if form != "first" and ("field", field) in operands:
            for value in (operand[1] for operand in operands if operand[0] == "value"):
                near = field.kind == "int" and isinstance(value, int)
                found += [value, value + 1, value - 1] if near else [value]
    return [value for value in dict.fromkeys(found) if value is None or _fits(field, value)]


def _fits(field: TargetField, value: Any) -> bool:
    try:
        field.write(value)
    except Unfit:
        return False
    return True
