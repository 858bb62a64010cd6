"""The syntax tree of Score, the language of conditions, book mappings and time arithmetic."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from typing import TypeAlias

__all__ = [
    "Assignment", "Between", "Binary", "CodeName", "Exists", "Expression", "First", "In",
    "Joined", "Literal", "Path", "PathStep", "SideOf", "Unary", "When",
]  # fmt: skip


@dataclass(frozen=True, slots=True)
class Literal:
    """A constant. Dates, times and durations are integers of nanoseconds."""

    value: bool | int | Decimal | str


@dataclass(frozen=True, slots=True)
class CodeName:
    """`^Name`: a code of the field that it is compared with."""

    name: str


@dataclass(frozen=True, slots=True)
class PathStep:
    """A name, with a 1-based index or a `[Field == value]` key if it names a group.

    `at` is a position that is worked out, or the keys of a remembered value.
    """

    name: str
    index: int | None = None
    key: tuple[str, Expression] | None = None
    at: tuple[Expression, ...] = ()


@dataclass(frozen=True, slots=True)
class Path:
    """A field, a group, a flag of a field, or state.

    `root` is "", "in", "out", "this" or "$". In a book mapping it may be "header" or "file".
    """

    steps: tuple[PathStep, ...]
    root: str = ""


@dataclass(frozen=True, slots=True)
class Exists:
    """True if the path has a value."""

    path: Path


@dataclass(frozen=True, slots=True)
class Unary:
    """`operator` is `-` or `!`. In a book mapping, `+` reads text as a number."""

    operator: str
    operand: Expression


@dataclass(frozen=True, slots=True)
class Binary:
    """`operator` is one of `** * / div % + - < <= > >= == != and or`."""

    operator: str
    left: Expression
    right: Expression


@dataclass(frozen=True, slots=True)
class In:
    """`value in {options}`."""

    value: Expression
    options: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class Between:
    """`value between low and high`, both included."""

    value: Expression
    low: Expression
    high: Expression


@dataclass(frozen=True, slots=True)
class Assignment:
    """`path = value`."""

    target: Path
    value: Expression


@dataclass(frozen=True, slots=True)
class First:
    """The first option that has a value. A book mapping writes it as a YAML list."""

    options: tuple[Expression, ...]


@dataclass(frozen=True, slots=True)
class SideOf:
    """A book side: bid if the first condition holds, else ask if the second does, else none."""

    bid: Expression
    ask: Expression


@dataclass(frozen=True, slots=True)
class When:
    """The value while the condition holds, and otherwise absent."""

    condition: Expression
    value: Expression


@dataclass(frozen=True, slots=True)
class Joined:
    """Several values as one text. A book mapping may name a channel so."""

    parts: tuple[Expression, ...]


Expression: TypeAlias = (
    Literal | CodeName | Path | Exists | Unary | Binary | In | Between | Assignment | First | SideOf
    | When | Joined
)  # fmt: skip
