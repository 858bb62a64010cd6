"""The steps by which a record is read, where its members lie end to end."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

from ._flatten import Slot
from .findings import Location
from .model import FieldRef, GroupRef, ValueType

# A condition, as the layout has it. It names a field as ["path", [name]].
Test: TypeAlias = list[Any]


def type_of(slot: Slot) -> ValueType:
    assert isinstance(slot.member, FieldRef)
    return slot.member.field.type


@dataclass(frozen=True)
class Take:
    """A field. `size` names the one that gives its size."""

    slot: Slot
    size: str | None = None


@dataclass(frozen=True)
class Measure:
    """A computed field: the length of a `Sized` step, or else the count of these groups."""

    slot: Slot
    groups: list[Slot] = field(default_factory=list)


@dataclass(frozen=True)
class Repeat:
    """A group. `passes` names a field for each of those that its entries borrow."""

    slot: Slot
    entry: Arrangement
    count: int | str | None
    passes: tuple[str, ...]
    unused: Slot | None  # keeps the bytes of unused slots

    @property
    def member(self) -> GroupRef:
        assert isinstance(self.slot.member, GroupRef)
        return self.slot.member


@dataclass(frozen=True)
class Bitmap:
    """With `counted`, the slot is the count of its bytes. `bits` are those that have members."""

    slot: Slot
    counted: bool
    bits: list[int] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.slot.name.removesuffix("_size") if self.counted else self.slot.name


@dataclass(frozen=True)
class Part:
    """Steps that may be left out. `key` is the test, the bit or the tag.

    Bits count from the lowest of the first byte of `bitmap`.
    """

    kind: Literal["when", "bit", "tag", "trailing"]
    key: Any
    steps: list[Step]
    location: Location
    bitmap: Bitmap | None = None
    condition: str = ""  # as a person would write the test


@dataclass(frozen=True)
class Sized:
    """Steps that fill as many bytes as the field `length` says, less `own_bytes`."""

    name: str
    length: str
    own_bytes: int
    steps: list[Step]


@dataclass(frozen=True)
class Tagged:
    """Elements in any order, with a part for each known tag."""

    slot: Slot
    steps: list[Part] = field(default_factory=list)


Step: TypeAlias = Take | Measure | Repeat | Bitmap | Part | Sized | Tagged


@dataclass(frozen=True)
class Scaling:
    """A decimal whose number of decimals is the field `by` times `sign`, or is in `codes`."""

    slot: Slot
    by: str
    sign: int
    codes: dict[int | str, int] | None


@dataclass
class Arrangement:
    """A record's steps. `borrowed` are the fields of outer records that they name."""

    steps: list[Step] = field(default_factory=list)
    borrowed: dict[str, Slot] = field(default_factory=dict)
    scalings: list[Scaling] = field(default_factory=list)

    @property
    def is_plain(self) -> bool:
        """Whether each member can be read by its own type, with no regard to the others."""
        return not (self.borrowed or self.scalings) and all(
            isinstance(step, Take) and not step.size
            if not isinstance(step, Repeat)
            else not (step.count or step.passes or step.unused or may_be_empty(step.entry.steps))
            for step in self.steps
        )


def walk(steps: Sequence[Step]) -> Iterator[Step]:
    """The steps at any depth within one record."""
    for step in steps:
        yield step
        if isinstance(step, Part | Sized | Tagged):
            yield from walk(step.steps)


def valued(steps: Sequence[Step], *, always: bool = False) -> Iterator[Slot]:
    """The slots that hold values. With `always`, not those of the parts within."""
    for step in steps:
        if isinstance(step, Take | Repeat | Tagged) or (isinstance(step, Bitmap) and step.counted):
            is_constant = step.slot.member.presence == "constant"
            yield from () if is_constant else [step.slot]
        if isinstance(step, Repeat) and step.unused:
            yield step.unused
        if isinstance(step, Sized) or (isinstance(step, Part | Tagged) and not always):
            yield from valued(step.steps, always=always)


def open_end(steps: Sequence[Step]) -> Step | None:
    """The first step that goes by where the frame ends, if one does."""
    for step in steps:
        match step:
            case Take(slot, None):
                value = type_of(slot)
                unsized = value.kind in ("text", "bytes") and value.size is None
                if unsized and not (value.prefix or value.syntax):
                    return step
            case Repeat(count=None) if step.member.group.counter is None:
                return step
            case Tagged(Slot(member=FieldRef(tagging=tagging))) if tagging and not tagging.count:
                return step
            case Part(kind, steps=inner):
                if found := step if kind == "trailing" else open_end(inner):
                    return found
    return None


def may_be_empty(steps: Sequence[Step]) -> bool:
    """Whether they can take no bytes at all."""

    def is_empty(step: Step) -> bool:
        if isinstance(step, Repeat):
            return not (step.member.group.counter or step.unused or isinstance(step.count, int))
        if isinstance(step, Take) and step.size:
            return True
        return isinstance(step, Part | Sized) or open_end([step]) is not None

    return all(map(is_empty, steps))
