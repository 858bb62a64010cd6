"""The stages by which a record is read, where its members lie end to end."""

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
    """A computed field: the length of a `Sized` stage, or else the count of these groups."""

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
    """Stages that may be left out. `key` is the test, the bit or the tag.

    Bits count from the lowest of the first byte of `bitmap`.
    """

    kind: Literal["when", "bit", "tag", "trailing"]
    key: Any
    stages: list[Stage]
    location: Location
    bitmap: Bitmap | None = None
    condition: str = ""  # as a person would write the test


@dataclass(frozen=True)
class Sized:
    """Stages that fill as many bytes as the field `length` says, less `own_bytes`."""

    name: str
    length: str
    own_bytes: int
    stages: list[Stage]


@dataclass(frozen=True)
class Tagged:
    """Elements in any order, with a part for each known tag."""

    slot: Slot
    stages: list[Part] = field(default_factory=list)


Stage: TypeAlias = Take | Measure | Repeat | Bitmap | Part | Sized | Tagged


@dataclass(frozen=True)
class Scaling:
    """A decimal whose number of decimals is the field `by` times `sign`, or is in `codes`."""

    slot: Slot
    by: str
    sign: int
    codes: dict[int | str, int] | None


@dataclass
class Arrangement:
    """A record's stages. `borrowed` are the fields of outer records that they name."""

    stages: list[Stage] = field(default_factory=list)
    borrowed: dict[str, Slot] = field(default_factory=dict)
    scalings: list[Scaling] = field(default_factory=list)

    @property
    def is_plain(self) -> bool:
        """Whether each member can be read by its own type, with no regard to the others."""
        return not (self.borrowed or self.scalings) and all(
            isinstance(stage, Take) and not stage.size
            if not isinstance(stage, Repeat)
            else not (
                stage.count or stage.passes or stage.unused or may_be_empty(stage.entry.stages)
            )
            for stage in self.stages
        )


def walk(stages: Sequence[Stage]) -> Iterator[Stage]:
    """The stages at any depth within one record."""
    for stage in stages:
        yield stage
        if isinstance(stage, Part | Sized | Tagged):
            yield from walk(stage.stages)


def valued(stages: Sequence[Stage], *, always: bool = False) -> Iterator[Slot]:
    """The slots that hold values. With `always`, not those of the parts within."""
    for stage in stages:
        if isinstance(stage, Take | Repeat | Tagged) or (
            isinstance(stage, Bitmap) and stage.counted
        ):
            is_constant = stage.slot.member.presence == "constant"
            yield from () if is_constant else [stage.slot]
        if isinstance(stage, Repeat) and stage.unused:
            yield stage.unused
        if isinstance(stage, Sized) or (isinstance(stage, Part | Tagged) and not always):
            yield from valued(stage.stages, always=always)


def open_end(stages: Sequence[Stage]) -> Stage | None:
    """The first stage that goes by where the frame ends, if one does."""
    for stage in stages:
        match stage:
            case Take(slot, None):
                value = type_of(slot)
                unsized = value.kind in ("text", "bytes") and value.size is None
                if unsized and not (value.prefix or value.syntax):
                    return stage
            case Repeat(count=None) if stage.member.group.counter is None:
                return stage
            case Tagged(Slot(member=FieldRef(tagging=tagging))) if tagging and not tagging.count:
                return stage
            case Part(kind, stages=inner):
                if found := stage if kind == "trailing" else open_end(inner):
                    return found
    return None


def may_be_empty(stages: Sequence[Stage]) -> bool:
    """Whether they can take no bytes at all."""

    def is_empty(stage: Stage) -> bool:
        if isinstance(stage, Repeat):
            return not (stage.member.group.counter or stage.unused or isinstance(stage.count, int))
        if isinstance(stage, Take) and stage.size:
            return True
        return isinstance(stage, Part | Sized) or open_end([stage]) is not None

    return all(map(is_empty, stages))
