"""Parses Score, Orchestra's expression language, and prints it again.

Lark's LALR parser builds the tree bottom-up without recursion; the depth is then bounded, so that
everything that walks a tree may recurse. Beyond the standard, `true` and `false` are constants,
and a name that is no identifier may stand between backquotes. Book mappings also have `**`, `div`
and any value between square brackets.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from functools import cache
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

from wirebook.runtime.core.times import SECOND, has_syntax, parse_moment

from .expressions import (
    Assignment,
    Between,
    Binary,
    CodeName,
    Exists,
    Expression,
    First,
    In,
    Joined,
    Literal,
    Path,
    PathStep,
    SideOf,
    Unary,
    When,
)

if TYPE_CHECKING:
    from lark import Lark, Token

__all__ = ["ScoreError", "children", "is_too_deep", "parse", "rebuilt", "unparse", "walk"]

# Stands for a `/` that drops the fraction if both sides turn out to be integers.
LOOSE_DIVISION = "//"
ARITHMETIC = ("+", "-", "*", "/", "%", "**", "div", LOOSE_DIVISION)
MAX_LENGTH = 10_000
MAX_DEPTH = 64
MAX_DIGITS = 40

_GRAMMAR = r"""
?start: either | path "=" either -> assignment
?either: both | either OR both -> binary
?both: equality | both AND equality -> binary
?equality: order | equality EQUALITY order -> binary
?order: range | order ORDER range -> binary
?range: member | member _BETWEEN member AND member -> between
?member: sum | sum _IN "{" sum ("," sum)* "}" -> within
?sum: product | sum (PLUS | MINUS) product -> binary
?product: unary | product PRODUCT unary -> binary
?unary: power | (MINUS | NOT) unary -> prefixed
?power: atom | atom POWER unary -> binary
?atom: NUMBER -> number
     | TEXT -> text
     | TIME -> time
     | CODE -> code
     | _EXISTS path -> exists
     | path -> reference
     | "(" either ")"
path: [STATE] step ("." step)*
step: NAME ["[" (at | key) "]"]
at: sum ("," sum)*
key: NAME (EQUALITY | "=") sum

OR: /\|\||or\b/
AND: /&&|and\b/
EQUALITY.2: /==|!=|(eq|ne)\b/
ORDER: /<=?|>=?|(lt|le|gt|ge)\b/
PRODUCT: /[*%]|\/(?![\/*])|(mod|div)\b/
POWER.2: "**"
PLUS: "+"
MINUS: "-"
NOT: "!"
STATE: /\$\.?/
_BETWEEN: /between\b/
_IN: /in\b/
_EXISTS.2: /exists\b(?=\s+[^\W\d]|\s*[$`])/
NAME: /[^\W\d]\w*|`[^`\n]+`/
CODE: /\^(\w+|`[^`\n]+`)/
NUMBER: /[0-9]+(\.[0-9]+)?(?!\w)/
TEXT: /"([^"\\\n]|\\.)*"|'([^'\\\n]|\\.)*'/
TIME: /#[^#\n]+#/
%ignore /\s+|\/\/[^\n]*|\/\*[\s\S]*?\*\//
"""

_SPELLINGS = {
    "||": "or", "&&": "and", "eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">=",
    "mod": "%",
}  # fmt: skip
_ESCAPES = {"n": "\n", "r": "\r", "t": "\t", "b": "\b", "f": "\f"}
_DAY = 86_400 * SECOND
_DURATION = re.compile(
    r"P(?!$)(?:(\d{1,6})W)?(?:(\d{1,6})D)?"
    r"(?:T(?!$)(?:(\d{1,9})H)?(?:(\d{1,9})M)?(?:(\d{1,12}(?:\.\d{1,9})?)S)?)?",
    re.ASCII,
)


class ScoreError(ValueError):
    """Text that is not an expression. `column` counts characters from 1."""

    def __init__(self, reason: str, column: int) -> None:
        super().__init__(reason, column)
        self.reason = reason
        self.column = column

    def __str__(self) -> str:
        return f"column {self.column}: {self.reason}"


def parse(text: str) -> Expression:
    """The tree of `text`. Raises ScoreError."""
    if len(text) > MAX_LENGTH:
        raise ScoreError(f"an expression may have {MAX_LENGTH} characters", MAX_LENGTH + 1)
    from lark import UnexpectedInput

    try:
        tree: Any = _parser().parse(text)
    except UnexpectedInput as error:
        token = getattr(error, "token", None)
        if token is not None and token.type == "$END":
            raise ScoreError("the expression ends too soon", len(text.rstrip()) + 1) from None
        position = error.pos_in_stream or 0
        found = text[position:].split(maxsplit=1)[0][:20]
        raise ScoreError(f"unexpected {found!r}", position + 1) from None
    if is_too_deep(tree):
        raise ScoreError(f"the expression nests more than {MAX_DEPTH} deep", 1)
    expression: Expression = tree
    return expression


def is_too_deep(expression: Expression) -> bool:
    level = [expression]
    for _ in range(MAX_DEPTH):
        level = [child for node in level for child in children(node)]
    return bool(level)


def children(expression: Expression) -> tuple[Expression, ...]:
    """The expressions directly inside this one."""
    match expression:
        case Path(steps):
            return tuple(x for step in steps for x in (step.key[1:] if step.key else step.at))
        case Exists(operand) | Unary(_, operand):
            return (operand,)
        case Binary(_, left, right) | Assignment(left, right) | SideOf(left, right):
            return (left, right)
        case When(condition, value):
            return (condition, value)
        case In(value, options):
            return (value, *options)
        case Between(value, low, high):
            return (value, low, high)
        case First(options) | Joined(options):
            return options
    return ()


def rebuilt(expression: Expression, change: Callable[[Expression], Any]) -> Expression:
    """The expression, with `change` applied to each of its children."""
    if isinstance(expression, Path):
        steps = (
            replace(s, key=s.key and (s.key[0], change(s.key[1])), at=tuple(map(change, s.at)))
            for s in expression.steps
        )
        return Path(tuple(steps), expression.root)
    parts = [change(child) for child in children(expression)]
    match expression:
        case Unary(operator):
            return Unary(operator, *parts)
        case Binary(operator):
            return Binary(operator, *parts)
        case In():
            return In(parts[0], tuple(parts[1:]))
        case First() | Joined():
            return type(expression)(tuple(parts))
    return type(expression)(*parts) if parts else expression


def walk(expression: Expression) -> Iterator[Expression]:
    """The expression and everything inside it."""
    yield expression
    for child in children(expression):
        yield from walk(child)


@cache
def _parser() -> Lark:
    from lark import Lark

    builders: Any = SimpleNamespace(
        assignment=lambda parts: Assignment(*parts),
        binary=lambda parts: Binary(_SPELLINGS.get(parts[1], str(parts[1])), parts[0], parts[2]),
        between=lambda parts: Between(parts[0], parts[1], parts[3]),
        within=lambda parts: In(parts[0], tuple(parts[1:])),
        prefixed=lambda parts: _prefixed(str(parts[0]), parts[1]),
        number=lambda parts: Literal(_number(parts[0])),
        text=lambda parts: Literal(_unquoted(parts[0])),
        time=lambda parts: Literal(_nanoseconds(parts[0])),
        code=lambda parts: CodeName(parts[0][1:].strip("`")),
        exists=lambda parts: Exists(parts[0]),
        reference=lambda parts: _reference(parts[0]),
        path=lambda parts: _path(parts[0], tuple(parts[1:])),
        step=lambda parts: (parts[0], PathStep(parts[0].strip("`"), **(parts[1] or {}))),
        at=lambda parts: {"at": tuple(parts)},
        key=lambda parts: {"key": _key(parts)},
    )
    return Lark(_GRAMMAR, parser="lalr", transformer=builders)


def _fault(token: Token, reason: str) -> ScoreError:
    return ScoreError(reason, (token.start_pos or 0) + 1)


def _reference(path: Path) -> Expression:
    first = path.steps[0]
    if first.name in ("true", "false") and path == Path((PathStep(first.name),)):
        return Literal(first.name == "true")
    return path


def _prefixed(operator: str, operand: Expression) -> Expression:
    if operator == "-" and isinstance(operand, Literal):
        if isinstance(operand.value, Decimal):
            return Literal(operand.value.copy_negate())
        if type(operand.value) is int:
            return Literal(-operand.value)
    return Unary(operator, operand)


def _number(token: Token) -> int | Decimal:
    if len(token) > MAX_DIGITS:
        raise _fault(token, f"a number may have {MAX_DIGITS} digits")
    return Decimal(token) if "." in token else int(token)


def _indexed(name: Token, step: PathStep) -> PathStep:
    """A constant between a group's brackets is its index."""
    match step.at:
        case (Literal(index),):
            if type(index) is not int or index < 1:
                raise ScoreError("an index is a whole number, from 1", (name.end_pos or 0) + 2)
            return PathStep(step.name, index)
    return step


def _key(parts: list[Any]) -> tuple[str, Expression]:
    if len(parts) == 3 and parts[1] not in ("==", "eq"):
        raise _fault(parts[1], "an entry is chosen with ==")
    return parts[0].strip("`"), parts[-1]


def _unquoted(token: str) -> str:
    return re.sub(r"\\(.)", lambda match: _ESCAPES.get(match[1], match[1]), token[1:-1])


def _path(state: Token | None, named: tuple[tuple[Token, PathStep], ...]) -> Path:
    if state:
        return Path(tuple(step for _, step in named), "$")
    steps = tuple(_indexed(*pair) for pair in named)
    first = steps[0]
    if len(steps) > 1 and first.name in ("in", "out", "this") and first == PathStep(first.name):
        return Path(steps[1:], first.name)
    return Path(steps)


def _nanoseconds(token: Token) -> int:
    text = token[1:-1]
    if duration := _DURATION.fullmatch(text):
        units = (7 * _DAY, _DAY, 3600 * SECOND, 60 * SECOND, SECOND)
        counts = map(Decimal, duration.groups("0"))
        return sum(int(count * unit) for count, unit in zip(counts, units, strict=True))
    try:
        return parse_moment(text).nanoseconds
    except ValueError:
        reason = f"{text!r} is not an ISO 8601 date, time or duration in weeks or less"
    day = re.match(r"\d{4}-\d\d-\d\d", text)
    if day and not has_syntax(day[0].replace("-", ""), "date"):
        reason = f"there is no day {day[0]}"
    raise _fault(token, reason)


_TIGHTNESS = {
    "or": 1, "and": 2, "==": 3, "!=": 3, "<": 4, "<=": 4, ">": 4, ">=": 4, "between": 5, "in": 6,
    "+": 7, "-": 7, "*": 8, "/": 8, "%": 8, "div": 8, LOOSE_DIVISION: 8, "unary": 9,
}  # fmt: skip


def unparse(expression: Expression) -> str:
    """Score text that parses to `expression`. What only YAML can say prints as YAML."""
    return _printed(expression, 0)


def _printed(expression: Expression, least: int) -> str:
    """The text, in parentheses if its operator binds less tightly than `least`."""
    level = _TIGHTNESS["unary"]
    match expression:
        case Literal(value):
            text = _literal(value)
        case CodeName(name):
            text = "^" + _name(name)
        case Path(steps, root):
            text = {"": "", "$": "$"}.get(root, root + ".") + ".".join(map(_step, steps))
        case Exists(path):
            text = f"exists {unparse(path)}"
        case Unary(operator, operand):
            text = operator + _printed(operand, level)
        case Binary("**", left, right):
            base = _printed(left, 0)
            is_bare = isinstance(left, Literal | Path) and not base.startswith("-")
            text = f"{base if is_bare else f'({base})'} ** {_printed(right, level)}"
        case Binary(operator, left, right):
            level = _TIGHTNESS[operator]
            sign = "/" if operator == LOOSE_DIVISION else operator
            text = f"{_printed(left, level)} {sign} {_printed(right, level + 1)}"
        case In(subject, options):
            level = _TIGHTNESS["in"]
            listed = ", ".join(_printed(option, level + 1) for option in options)
            text = f"{_printed(subject, level + 1)} in {{{listed}}}"
        case Between():
            level = _TIGHTNESS["between"]
            parts = (_printed(part, level + 1) for part in children(expression))
            text = "{} between {} and {}".format(*parts)
        case Assignment(target, assigned):
            text = f"{unparse(target)} = {unparse(assigned)}"
        case First(options):
            text = f"[{', '.join(map(unparse, options))}]"
        case SideOf(bid, ask):
            text = f"{{bid: {unparse(bid)}, ask: {unparse(ask)}}}"
        case Joined(joined):
            text = f"{{{', '.join(map(unparse, joined))}}}"
        case When(condition, chosen):
            text = f"{{when: {unparse(condition)}, value: {unparse(chosen)}}}"
    return f"({text})" if level < least else text


def _literal(value: bool | int | Decimal | str) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Decimal):
        text = f"{value:f}"
        return text if "." in text else text + ".0"
    if isinstance(value, int):
        return str(value)
    escapes = {'"': '"', "\\": "\\"} | {plain: letter for letter, plain in _ESCAPES.items()}
    return '"' + "".join("\\" + escapes[c] if c in escapes else c for c in value) + '"'


def _name(name: str) -> str:
    return name if re.fullmatch(r"[^\W\d]\w*", name) and name != "exists" else f"`{name}`"


def _step(step: PathStep) -> str:
    if step.key:
        chosen = _printed(step.key[1], _TIGHTNESS["+"])
        return f"{_name(step.name)}[{_name(step.key[0])} == {chosen}]"
    if step.at:
        return f"{_name(step.name)}[{', '.join(_printed(x, _TIGHTNESS['+']) for x in step.at)}]"
    return _name(step.name) + ("" if step.index is None else f"[{step.index}]")
