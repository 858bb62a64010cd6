"""Cuts a binary record's stages into the pieces that its reader and its writer are printed from."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal, TypeAlias

from wirebook.spec.internal import Slot, fixed_size, integer_range, stages
from wirebook.spec.model import FieldRef, Kind, Presence, ValueType

from .._naming import Namespace, literal, snake_name
from .._plan import Attribute, RecordPlan
from ._binary_runs import Constants, Place, Run, wire_constant
from ._binary_stages import elements, integer, witnesses


@dataclass(frozen=True)
class Variable:
    """A group, text or bytes. With no `width` of counter in front, it runs to the end."""

    kind: Literal["group", "text", "bytes"]
    attribute: Attribute
    place: Place
    width: int
    order: str
    reader: str | None = None  # turns text into its code
    signed: bool = False
    count: str | None = None  # source for the number of entries, if there is one
    passes: str = ""  # further arguments for an entry's reader and writer
    may_be_empty: bool = False  # of an entry
    has_dependents: bool = False


@dataclass(frozen=True)
class Statements:
    reading: Sequence[str] = ()
    writing: Sequence[str] = ()
    kind: Literal["statements"] = "statements"


@dataclass(frozen=True)
class Branch:
    """Pieces that are read and written only if a test holds."""

    read_test: str  # empty if another piece does the reading
    write_test: str
    otherwise: Statements
    pieces: list[Piece] = field(default_factory=list)
    kind: Literal["branch"] = "branch"


Piece: TypeAlias = Run | Variable | Statements | Branch


def has_dependents(arrangement: stages.Arrangement) -> bool:
    """Whether its members, or those of an entry within it, depend on each other."""
    groups = (stage for stage in arrangement.stages if isinstance(stage, stages.Repeat))
    return not arrangement.is_plain or any(has_dependents(group.entry) for group in groups)


class Packing:
    """The pieces of one record, in wire order."""

    def __init__(
        self,
        record: RecordPlan,
        arrangement: stages.Arrangement,
        order: str,
        constants: Constants,
        key: str | None,
        *,
        has_extra: bool,
    ) -> None:
        self.record = record
        self.runs: list[Run] = []
        self.open_ended = stages.open_end(arrangement.stages) is not None
        self.has_dependents = has_dependents(arrangement)
        self._order, self._constants, self._has_extra = order, constants, has_extra
        self._key = record.attributes[0].slot.name if record.use == "session" else key
        self._attributes = {attribute.slot.name: attribute for attribute in record.attributes}
        self._scalings = {each.slot.name: each for each in arrangement.scalings}
        self._witnesses = set(witnesses(arrangement.stages))
        self._slots = {name: each.slot for name, each in self._attributes.items()}
        self._borrowed = arrangement.borrowed
        self._slots |= self._borrowed
        self._names = Namespace()
        self._locals = {name: self._local("outer", name) for name in arrangement.borrowed}
        self.parameters = "".join(f", {name}: Any" for name in self._locals.values())
        self._mantissas = {name: self._local("mantissa", name) for name in self._scalings}
        self._lengths: dict[str, tuple[str, ValueType]] = {}  # where a writer puts each
        self._opening: list[Piece] = []
        self._closing: list[Piece] = []
        self.pieces: list[Piece] = []
        self._add_stages(self.pieces, arrangement.stages, Place(), is_outermost=True)
        self.pieces = [*self._opening, *self.pieces, *self._closing]
        self.runs = [run for run in self.runs if not run.pack]
        for number, run in enumerate(self.runs, 1):
            run.own_functions(record.function.upper() + f"_{number}" * (number > 1))

    def constant_bytes(self, attribute: Attribute) -> bytes:
        return wire_constant(attribute, self._order)

    @property
    def size(self) -> int | None:
        """None if it varies."""
        is_fixed = all(isinstance(piece, Run) for piece in self.pieces)
        return sum(run.size for run in self.runs) if is_fixed else None

    @property
    def type_bytes(self) -> bytes:
        key = self._attributes.get(self._key or "")
        return wire_constant(key, self._order) if key else b""

    def _local(self, role: str, name: str) -> str:
        return self._names.claim(f"{role}_{snake_name(name)}")

    def _value(self, name: str) -> str:
        """Source for a field that a stage names."""
        return self._locals.get(name) or f"record.{self._attributes[name].name}"

    def _integer(self, value: ValueType) -> str:
        return f"{value.size}, {literal(value.byte_order or self._order)}"

    def _to_count(self, name: str, count: str, value: ValueType) -> str:
        signed = ", signed=True" * value.signed
        return f"dependent.to_count({literal(name)}, {count}, {self._integer(value)}{signed})"

    def _add_stages(
        self,
        pieces: list[Piece],
        own: Sequence[stages.Stage],
        place: Place,
        *,
        is_outermost: bool = False,
    ) -> None:
        bitmaps: list[str] = []  # a writer knows them once it has seen their members
        for number, stage in enumerate(own):
            match stage:
                case stages.Take():
                    self._add_field(pieces, stage, place)
                case stages.Repeat():
                    pieces += self._group(stage, place)
                case stages.Measure() if tagged := _prefixed_elements(own[number:]):
                    self._add_tagged(pieces, tagged, place, stages.type_of(stage.slot))
                case stages.Sized() if number and _prefixed_elements(own[number - 1 :]):
                    pass  # it came with its length
                case stages.Measure():
                    pieces.append(self._measure(stage, place))
                case stages.Bitmap():
                    pieces.append(self._bitmap(stage, place, bitmaps))
                case stages.Sized():
                    self._add_sized(pieces, stage, place)
                case stages.Tagged():
                    self._add_tagged(pieces, stage, place)
                case stages.Part("trailing"):
                    given = [*self._given(own[number:])]
                    given += ["record.extra"] * (is_outermost and self._has_extra)
                    test = f"{place.at} < len({place.data})"
                    pieces.append(self._branch(stage, place, test, " or ".join(given)))
                case stages.Part("bit", bit, bitmap=bitmap) if bitmap:
                    bits = self._locals[bitmap.name]
                    pieces.append(branch := self._branch(stage, place, f"{bits} >> {bit} & 1"))
                    branch.pieces.append(Statements(writing=[f"{bits} |= 1 << {bit}"]))
                case stages.Part():
                    test = self._test(stage.key)
                    pieces.append(self._branch(stage, place, test, test))
        if bitmaps:
            pieces.append(Statements(writing=bitmaps))

    def _add_field(self, pieces: list[Piece], stage: stages.Take, place: Place) -> None:
        attribute = self._attributes[stage.slot.name]
        value = attribute.type
        if stage.size:
            pieces.append(self._fitted(attribute, stage.size, place))
        elif value.size is None and value.kind is not Kind.BOOL:
            is_text = value.kind is Kind.TEXT
            reader = self._constants.code_reader(attribute) if is_text else None
            kind: Literal["text", "bytes"] = "text" if is_text else "bytes"
            pieces.append(Variable(kind, attribute, place, *self._lead(value.prefix), reader))
        else:
            if not (pieces and isinstance(pieces[-1], Run) and pieces[-1].place == place):
                self.runs.append(Run(place, self._order, self._constants))
                pieces.append(self.runs[-1])
            if stage.slot.name in self._scalings:
                self._add_scaled(attribute, self._scalings[stage.slot.name])
            else:
                is_key = self.record.use != "entry" and stage.slot.name == self._key
                self.runs[-1].add(attribute, is_key=is_key)

    def _lead(self, count: ValueType | None) -> tuple[int, str]:
        return (count and count.size) or 0, (count and count.byte_order) or self._order

    def _add_scaled(self, attribute: Attribute, scaling: stages.Scaling) -> None:
        """Its power of ten may come after it, so a reader applies that last."""
        name, decimals = scaling.slot.name, self._value(scaling.by)
        local, value = self._mantissas[name], attribute.type
        if scaling.codes:
            pairs = ", ".join(f"{literal(code)}: {scale}" for code, scale in scaling.codes.items())
            table = self._constants.name(f"{scaling.by} scales", f"{{{pairs}}}")
            decimals = f"{table}.get({decimals})"
        elif scaling.sign < 0:
            decimals = f"dependent.negated({decimals})"
        held = repr(integer_range(value)).replace("(0, ", "(")
        arguments = [literal(name), self._value(name), literal(scaling.by), decimals, held]
        arguments += [str(value.null)] * (value.null is not None)
        self.runs[-1].before.append(f"{local} = dependent.mantissa({', '.join(arguments)})")
        self.runs[-1].add(attribute, target=local)
        if scaling.slot.omissible:
            self._opening.append(Statements([f"{local}: Any = None"]))
        self._closing.append(
            Statements([f"{self._value(name)} = dependent.scaled({local}, {decimals})"])
        )

    def _fitted(self, attribute: Attribute, by: str, place: Place) -> Statements:
        value, target = attribute.type, f"record.{attribute.name}"
        read, raw, style = "raw", target, ""
        if value.kind is Kind.TEXT:
            read = f"{self._constants.text_reader(attribute)}(raw)"
            raw = f'{target}.encode({literal(value.charset)}, "surrogateescape")'
            style = f", {literal(value.pad.encode())}, {literal(value.align)}"
        size, name = self._value(by), literal(attribute.slot.name)
        return Statements(
            [f"raw, {place.at} = dependent.take_stated({place}, {size})", f"{target} = {read}"],
            [place.append(f"dependent.fitted({name}, {raw}, {literal(by)}, {size}{style})")],
        )

    def _group(self, stage: stages.Repeat, place: Place) -> Iterator[Piece]:
        name, counter = stage.slot.name, stage.member.group.counter
        entries, count = self._value(name), "count" if counter else None
        if stage.count:
            count = self._value(stage.count) if isinstance(stage.count, str) else str(stage.count)
            yield Statements(
                writing=[f"dependent.expect_entries({literal(name)}, {entries}, {count})"]
            )
        if slots := stage.member.slots:
            count = f"{count}, {slots}"
        may_be_empty = stages.may_be_empty(stage.entry.stages)
        yield Variable(
            "group",
            self._attributes[name],
            place,
            *self._lead(counter.type if counter else None),
            signed=bool(counter and counter.type.signed),
            count=count,
            passes="".join(f", {self._value(each)}" for each in stage.passes),
            may_be_empty=may_be_empty,
            has_dependents=may_be_empty or has_dependents(stage.entry),
        )
        if stage.unused:
            kept, size = self._value(stage.unused.name), fixed_size(stage.member.group.members)
            room = f"({slots} - len({entries})) * {size}"
            arguments = f"{literal(name)}, len({entries}), {slots}, {size}, {kept}"
            yield Statements(
                [f"{kept}, {place.at} = dependent.take_unused({place}, {room})"],
                [place.append(f"dependent.unused_slots({arguments})")],
            )

    def _measure(self, stage: stages.Measure, place: Place) -> Statements:
        name, value = stage.slot.name, stages.type_of(stage.slot)
        local = self._locals[name] = self._local("stated", name)
        self._slots[name] = stage.slot
        reading = [f"{local}, {place.at} = wire.take_count({place}, {self._integer(value)})"]
        reading += [f"if {local} >> {8 * (value.size or 0) - 1}: raise ValueError"] * value.signed
        if not stage.groups:
            spot = self._local("place_of", name)
            self._lengths[name] = f"{place.parts}[{spot}]", value
            return Statements(reading, [f"{spot} = len({place.parts})", place.append('b""')])
        groups = [self._value(group.name) for group in stage.groups]
        if stage.slot.omissible:
            self._opening.append(Statements([f"{local}: Any = None"], [f"{local}: Any = None"]))
        if all(group.omissible for group in stage.groups):
            unused = " and ".join([local, *(f"{group} is None" for group in groups)])
            self._closing.append(Statements([f"if {unused}: raise ValueError"]))
        counted = self._to_count(stage.groups[0].name, local, value)
        writing = [f"{local} = dependent.count_of({', '.join(groups)})", place.append(counted)]
        return Statements(reading, writing)

    def _bitmap(self, stage: stages.Bitmap, place: Place, last: list[str]) -> Statements:
        value, known = stages.type_of(stage.slot), f"0x{sum(1 << bit for bit in stage.bits):X}"
        bits = self._locals[stage.name] = self._local("bits_of", stage.name)
        spot = self._local("place_of", stage.name)
        size = "count" if stage.counted else value.size
        reading = [f"{bits}, {place.at} = dependent.take_bitmap({place}, {size}, {known})"]
        written = f'{bits}.to_bytes({size}, "little")'
        if stage.counted:
            kept, form = self._value(stage.slot.name), self._integer(value)
            needed = f"count > dependent.bitmap_size({bits})"
            needed += " or not count" * (stage.slot.name in self._witnesses)
            reading.insert(0, f"count, {place.at} = wire.take_count({place}, {form})")
            reading.append(f"{kept} = count if {needed} else None")
            written = (
                f"dependent.counted_bitmap({literal(stage.slot.name)}, {bits}, {kept}, {form})"
            )
        last.append(f"{place.parts}[{spot}] = {written}")
        return Statements(reading, [f"{bits}, {spot} = 0, len({place.parts})", place.append('b""')])

    def _add_sized(self, pieces: list[Piece], stage: stages.Sized, place: Place) -> None:
        inner = Place(*(self._local(role, stage.name) for role in ("data", "at", "parts")))
        less, more = (f" {sign} {stage.own_bytes}" * bool(stage.own_bytes) for sign in "-+")
        taken = f"dependent.take_stated({place}, {self._locals[stage.length]}{less})"
        reading = [f"{inner.data}, {place.at} = {taken}", f"{inner.at} = 0"]
        pieces.append(Statements(reading, [f"{inner.parts}: list[bytes] = []"]))
        self._add_stages(pieces, stage.stages, inner)
        spot, value = self._lengths[stage.length]
        length = self._to_count(stage.name, f"sum(map(len, {inner.parts})){more}", value)
        writing = [f"{spot} = {length}", f"{place.parts} += {inner.parts}"]
        pieces.append(Statements([f"dependent.finished({inner})"], writing))

    def _add_tagged(
        self,
        pieces: list[Piece],
        stage: stages.Tagged,
        place: Place,
        prefix: ValueType | None = None,
    ) -> None:
        name, kept = stage.slot.name, self._value(stage.slot.name)
        keys = {"name": name} | elements(stage, self._order, keeps_empty=name in self._witnesses)
        keys |= {"prefix": integer(prefix, self._order)} if prefix else {}
        source = f"Elements({', '.join(f'{key}={value!a}' for key, value in keys.items())})"
        owner = self.record.function if stage.stages else "unknown"
        form = self._constants.name(f"{owner} {name}", source)
        values = self._names.claim("by_tag") if stage.stages else "_"
        reading = [f"{values}, {kept}, {place.at} = {form}.read({place})"]
        writing = [f"{values}: dict[int, list[bytes]] = defaultdict(list)"] * bool(stage.stages)
        pieces.append(Statements(reading, writing))
        names = [self._local(role, f"{name} element") for role in ("data", "at")]
        for part in stage.stages:
            value, test = f"{values}[{part.key}]", f"{part.key} in {values}"
            inner = Place(names[0], names[1], value)
            pieces.append(branch := self._branch(part, inner, test))
            run, *others = branch.pieces
            if isinstance(run, Run) and not others and (lone := run.lone_value()):
                read = lone[1].replace("{}", f"{run.share_struct()}.unpack({value})[0]")
                pieces[-1] = replace(branch, read_test="")
                pieces.append(Statements([f"{lone[0]} = {read} if {test} else None"]))
            else:
                branch.pieces.insert(0, Statements([f"{inner} = {value}, 0"]))
                branch.pieces.append(Statements([f"dependent.finished({inner})"]))
        given = values if stage.stages else "{}"
        pieces.append(Statements(writing=[place.append(f"{form}.write({given}, {kept})")]))

    def _given(self, own: Sequence[stages.Stage]) -> Iterator[str]:
        return (f"{self._value(slot.name)} is not None" for slot in stages.valued(own))

    def _branch(self, part: stages.Part, place: Place, test: str, write_test: str = "") -> Branch:
        write_test = write_test or " or ".join(self._given(part.stages))
        slots = list(stages.valued(part.stages))
        reason = literal(_REASONS.get(part.kind) or f"when {part.condition}")
        unwanted = [
            f"if {given}: raise dependent.unwanted({literal(slot.name)}, {reason})"
            for slot, given in zip(slots, self._given(part.stages), strict=True)
            if part.kind == "when"
        ]
        cleared = [f"{self._value(slot.name)} = None" for slot in slots]
        branch = Branch(test, write_test, Statements(cleared, unwanted))
        required = [
            f"if {value} is None: raise dependent.missing({literal(slot.name)}, {reason})"
            for slot in stages.valued(part.stages, always=True)
            if _is_required(slot)
            and write_test != f"{(value := self._value(slot.name))} is not None"
        ]
        if required:
            branch.pieces.append(Statements(writing=required))
        self._add_stages(branch.pieces, part.stages, place)
        for run in branch.pieces:
            if isinstance(run, Run) and run.lone_value():
                run.share_struct()
        return branch

    def _test(self, test: stages.Test, *, is_operand: bool = False) -> str:
        form, *operands = test
        if form == "not":
            return f"not ({self._test(operands[0])})"
        if form in ("and", "or"):
            source = f" {form} ".join(self._test(each, is_operand=True) for each in operands)
            return f"({source})" if is_operand else source
        name, constants = operands[0][1][0], [literal(each[1]) for each in operands[1:]]
        value, slot = self._value(name), self._slots[name]
        given = f"{value} is not None"
        if form == "exists":
            return given
        other = f"{{{', '.join(constants)}}}" if form == "in" else constants[0]
        source = f"{value} {'&' if form == 'flag' else form} {other}"
        may_lack = name in self._borrowed or slot.omissible or stages.type_of(slot).has_absent
        return f"{given} and {source}" if may_lack and form not in ("==", "in") else source


_REASONS = {
    "trailing": "since it comes with, or before, a member that has one",
    "bit": "since another member with its bit has one",
    "tag": "since another member with its tag has one",
}


def _prefixed_elements(own: Sequence[stages.Stage]) -> stages.Tagged | None:
    """The tagged elements that the stages start with, if only their length is in front."""
    match own:
        case [stages.Measure(slot), stages.Sized(_, length, 0, [stages.Tagged() as tagged]), *_]:
            return tagged if length == slot.name and not stages.type_of(slot).signed else None
    return None


def _is_required(slot: Slot) -> bool:
    """Whether a writer of its part has nothing to put in place of None."""
    member = slot.member
    if not isinstance(member, FieldRef):
        return True
    is_filler = member.presence is Presence.IGNORED and member.field.type.kind is Kind.BYTES
    return not (
        member.role or member.field.type.has_absent or (is_filler and member.field.type.size)
    )
