"""What a format's messages mean to a book."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, TypeAlias

from .expressions import Expression
from .findings import Location

__all__ = [
    "Block",
    "BookMapping",
    "ChecksumRecipe",
    "Emit",
    "ForEach",
    "MessageMapping",
    "Remember",
    "Step",
    "all_steps",
    "expressions_of",
    "own_expressions",
]


@dataclass(frozen=True, slots=True)
class Emit:
    """One event. Names in its expressions are checked, and code names have become literals."""

    event: str
    arguments: tuple[tuple[str, Expression], ...]
    keys: tuple[tuple[str, Expression], ...] = ()
    when: Expression | None = None
    location: Location = field(default=Location(), compare=False)


@dataclass(frozen=True, slots=True)
class Remember:
    """Sets `$name` for later steps, or with `per` its value for those keys."""

    name: str
    value: Expression
    when: Expression | None = None
    location: Location = field(default=Location(), compare=False)
    per: tuple[Expression, ...] = ()
    lasts: Literal["feed", "message"] = "feed"


@dataclass(frozen=True, slots=True)
class ForEach:
    """Runs steps for each entry of a group. Inside, `$index` counts entries from 0.

    An entry that lacks a field in `inherit` takes the last entry's, `unless` that holds for it.
    """

    group: str
    steps: tuple[Step, ...]
    when: Expression | None = None
    location: Location = field(default=Location(), compare=False)
    inherit: tuple[str, ...] = ()
    unless: Expression | None = None
    sorted_by: Expression | None = None


@dataclass(frozen=True, slots=True)
class Block:
    """Steps under one condition. If it `chooses`, only the first whose own condition holds runs."""

    steps: tuple[Step, ...]
    chooses: bool = False
    when: Expression | None = None
    location: Location = field(default=Location(), compare=False)


Step: TypeAlias = Emit | Remember | ForEach | Block


@dataclass(frozen=True, slots=True)
class MessageMapping:
    """The steps for one message. `more` is true while the update goes on in a later one.

    Messages in a row with one value of `same_update` are one update.
    """

    message: str
    steps: tuple[Step, ...]
    more: Expression | None = None
    same_update: Expression | None = None


@dataclass(frozen=True, slots=True)
class ChecksumRecipe:
    """How a book is written out for its CRC (see docs/sync.md)."""

    depth: int
    first: Literal["bid", "ask"] = "bid"
    alternate: bool = False
    separator: str = ""
    numbers: Literal["as_sent", "digits", "shortest", "ticks"] = "as_sent"
    negative_asks: bool = False
    price_decimals: int | None = None
    quantity_decimals: int | None = None
    level_separator: str | None = None
    side_separator: str | None = None
    zero_fill: bool | None = None
    price_bytes: int | None = None
    quantity_bytes: int | None = None
    byte_order: Literal["big", "little"] | None = None
    base: int | None = None  # of a checksum that is sent as text


@dataclass(frozen=True, slots=True)
class BookMapping:
    """The steps of every mapped message, and the feed's conventions (see docs/book-mapping.md)."""

    messages: tuple[MessageMapping, ...]
    keys: tuple[str, ...] = ()
    layer_name: str | None = None
    markers: tuple[tuple[str, Decimal], ...] = ()
    order_ids: Literal["instrument", "feed", "either", "side"] = "instrument"
    batches: Literal["feed", "book"] = "feed"
    time_origin: Literal["epoch", "midnight"] = "epoch"
    time_zone: str | None = None
    own_orders: bool = False
    restates_orders: bool = False
    needs_definitions: bool = False
    starts_incomplete: bool = False
    float_noise: bool = False
    unique_order_ids: bool = False
    empty_rows: str | None = None
    # What `check` rejects in it. The messages can still be read, but give no books.
    faults: tuple[str, ...] = field(default=(), compare=False)
    order_id_base: int = 10  # in which people write them
    joins_midstream: bool = False
    checksum: ChecksumRecipe | None = None
    # What it reads from outside the message, by names such as `header.unit`.
    outside: tuple[str, ...] = field(default=(), compare=False)


def all_steps(steps: Iterable[Step]) -> Iterator[Step]:
    """The steps, and those inside them."""
    for step in steps:
        yield step
        if isinstance(step, ForEach | Block):
            yield from all_steps(step.steps)


def expressions_of(mapping: MessageMapping) -> Iterator[Expression]:
    """Every whole expression in a message's mapping."""
    yield from filter(None, (mapping.more, mapping.same_update))
    for step in all_steps(mapping.steps):
        yield from own_expressions(step)


def own_expressions(step: Step) -> Iterator[Expression]:
    """A step's whole expressions, without those of the steps inside it."""
    if step.when:
        yield step.when
    if isinstance(step, Remember):
        yield from (step.value, *step.per)
    elif isinstance(step, ForEach):
        yield from filter(None, (step.unless, step.sorted_by))
    elif isinstance(step, Emit):
        yield from (value for _, value in (*step.arguments, *step.keys))
