"""Messages as plain data, to be built in either of two packages, and wrong values for them."""

import dataclasses
import enum
import functools
from dataclasses import dataclass
from decimal import Decimal

from wirebook.sample import sample


@dataclass(frozen=True)
class Draft:
    """A message or an entry. An attribute that `values` lacks is deleted."""

    cls: str
    values: dict
    as_subclass: bool = False


@dataclass(frozen=True)
class Code:
    cls: str
    value: object


@dataclass(frozen=True)
class Repeated:
    """A long list of one entry."""

    entry: Draft
    count: int


class Change(enum.Enum):
    DELETE = "delete the attribute"
    SUBCLASS = "use a subclass of the class"


class Text(str):
    pass


class Number(int):
    pass


class Amount(Decimal):
    pass


class Octets(bytes):
    pass


class Entries(list):
    pass


ANY_KIND = [
    None, Change.DELETE, True, False, 0, 1, -1, 1.0, 1.5, "", "1", b"", b"1", bytearray(b"1"),
    Decimal(1), Decimal("1.5"), [], [1], {}, {"a": 1}, (), {1}, Text("B"), Number(1), Amount(1),
    Octets(b"abc"), 10**400,
]  # fmt: skip
INTEGERS = [
    *(2**bits - less for bits in (7, 8, 15, 16, 24, 31, 32, 39, 48, 63, 64) for less in (0, 1)),
    *(-(2**bits) - less for bits in (15, 31, 39, 63) for less in (0, 1)),
    2, 3, 9, 50, 3999, 4000, 99_999, 100_000, 10**20, 10**100, 10**100 + 1, Number(2**70),
]  # fmt: skip
DECIMALS = [
    *map(Decimal, ("NaN", "sNaN", "-Infinity", "0", "-0", "0.1", "0.10", "1E+3", "5E-4", "-7")),
    *map(Decimal, ("1E+99", "1E+100", "1E-99", "1E-100", "123456789.123456789123456789123")),
    Amount("NaN"), 10**100 + 1,
]  # fmt: skip
TEXTS = [
    " ", "?", "a ", " a", "0", "007", "12.0", "1 G", "1 ?", "1  G", "é", "éééé€", "\udc80",
    "\ud800", "a\0", "a\x01b", "a\nb", "a\r", 'a"b', "a,b", "a;b", "a|b", "#a", "!a", "[a]",
    "NaN", "EUR", "x" * 70, "x" * 255, "x" * 256, Text("é" * 70),
    "20240229", "20230229", "2024-01-02", "202401", "202413", "202401w2", "093000", "246000",
    "09:30:00", "23:59:60.123456789", "24:00:01", "9:30", "09:30:00.1234567891234",
    "20240102-09:30:00.001", "20240102-25:00:00", "2024-01-02T09:30:00Z", "2024-01-02 09:30:00",
    "1970-06-01T00:00:00.5+01:00", "2024-02-30T09:30:00Z", "0000-01-01T00:00:00Z",
]  # fmt: skip
BYTES = [b"\0\0", b"\x01", b"\xff\n", b"abc", b"abcd", memoryview(b"abc"), b"x" * 65_536]
TAGS = (9, 38, 40, 44, 55, 354, 448, 452, 453, 554)
EXTRAS = [
    None, Change.DELETE, b"", b"ab", "ab", 5, [], [1, "a"], [1.5], [object], {}, {"other": "a"},
    {"other": 1, "more": [None]}, {"symbol": "a"}, {1: "a"}, (1,), [(9001, "a")], [("Other", "a")],
    [(9001, "")], [(9001, "a\x01")], [(9001, 5)], [(9001, "a"), (9001, "b")], [(10**10, "a")],
    *([(tag, text)] for tag in TAGS for text in ("", "x", "5")),
]  # fmt: skip


def draft_of(value, package):
    if isinstance(value, enum.Enum):
        return Code(type(value).__name__, value.value)
    if isinstance(value, list):
        return [draft_of(each, package) for each in value]
    if dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value)]
        values = {name: draft_of(getattr(value, name), package) for name in names}
        return Draft(type(value).__name__, values)
    return value


def build(value, package):
    """Attributes are set one by one, as a program may, so no constructor fills in a default."""
    if isinstance(value, Draft):
        cls = getattr(package, value.cls)
        built = object.__new__(_subclass(cls) if value.as_subclass else cls)
        for name, each in value.values.items():
            setattr(built, name, build(each, package))
        return built
    if isinstance(value, Code):
        return getattr(package, value.cls)(value.value)
    if isinstance(value, Repeated):
        return [build(value.entry, package)] * value.count
    if isinstance(value, list):
        return type(value)(build(each, package) for each in value)
    return value


@functools.cache
def _subclass(cls):
    return type(f"Our{cls.__name__}", (cls,), {})


def changed(draft, path, value):
    """A path is attribute names and entry numbers."""
    if not path:
        return dataclasses.replace(draft, as_subclass=True) if value is Change.SUBCLASS else value
    step, *rest = path
    if isinstance(draft, list):
        return [changed(each, rest, value) if n == step else each for n, each in enumerate(draft)]
    values = {**draft.values, step: changed(draft.values.get(step), rest, value)}
    return dataclasses.replace(
        draft, values={name: each for name, each in values.items() if each is not Change.DELETE}
    )


def places(draft, path=()):
    """Each attribute, at any depth, as (path, the draft that has it)."""
    for name, value in draft.values.items():
        yield (*path, name), draft
        if type(value) is list:
            for number, entry in enumerate(value):
                if isinstance(entry, Draft):
                    yield from places(entry, (*path, name, number))


class Material:
    """A format's valid messages, and for each attribute the values to try in it."""

    def __init__(self, package, count):
        self.package = package
        layout = package.__wirebook__.layout
        self.streams = {
            direction: list(sample(package, count, seed=3, direction=direction))
            for direction in layout["directions"] or [None]
        }
        messages = [message for stream in self.streams.values() for message in stream]
        messages += self._blank_messages({type(message) for message in messages})
        self.drafts = [draft_of(message, package) for message in messages]
        self._limits = sorted(set(_limits(layout)))
        rules = (each for each in _tables(layout) if "condition" in each and "text" in each)
        self._conditions = " ".join(rule["text"] for rule in rules).lower().replace("_", "")
        self._seen = {}  # the values that valid messages have, by class and attribute
        for draft in self.drafts:
            for path, part in places(draft):
                seen = self._seen.setdefault((part.cls, path[-1]), [])
                if part.values[path[-1]] not in (None, [], *seen):
                    seen.append(part.values[path[-1]])
        self.values = functools.cache(self._values)
        self.plausible_values = functools.cache(self._plausible_values)

    def _blank_messages(self, sampled):
        """Those that a sample never has, such as a framing's own."""
        blanks = {"int": 1, "str": "a", "bytes": b"a", "bool": True}
        for cls in (getattr(self.package, name) for name in self.package.__all__):
            if cls in sampled or cls is self.package.UnknownMessage:
                continue
            if dataclasses.is_dataclass(cls) and issubclass(cls, self.package.Message):
                yield cls(**{each.name: blanks.get(each.type) for each in dataclasses.fields(cls)})

    def is_in_a_condition(self, name):
        return name.replace("_", "") in self._conditions

    def annotation(self, cls, name):
        return str(getattr(self.package, cls).__dataclass_fields__[name].type)

    def _plausible_values(self, cls, name):
        """A few values of the right type, which switch conditional rules on and off."""
        seen = self._seen.get((cls, name), [])
        kinds = {type(each) for each in seen} or {None if name == "extra" else int}
        numbers = [1, 50, 4001, 100_001, *map(Decimal, ("0.1", "1", "4001"))]
        values = [*seen[:3], *(each for each in numbers if type(each) in kinds)]
        for codes in {each.cls for each in seen if isinstance(each, Code)}:
            values += [Code(codes, each.value) for each in getattr(self.package, codes)]
        if "None" in self.annotation(cls, name):
            values += [None] * (1 + len(values) // 3)
        return values

    def extreme_values(self, cls, name):
        """The least and the greatest plausible number, or else one plausible value."""
        values = [each for each in self.plausible_values(cls, name) if each is not None]
        numbers = [each for each in values if type(each) in (int, Decimal)]
        return [min(numbers), max(numbers)] if numbers else values[:1]

    def _values(self, cls, name):
        if name == "extra":
            return EXTRAS
        seen = self._seen.get((cls, name), [])
        kinds = {type(each.value if isinstance(each, Code) else each) for each in seen}
        values = [*ANY_KIND, *seen[:3]]
        for code in (each for each in seen if isinstance(each, Code)):
            values += [code, code.value]
        for enum_name in {each.cls for each in seen if isinstance(each, Code)}:
            if issubclass(getattr(self.package, enum_name), enum.IntFlag):
                values.append(Code(enum_name, 0x46))
        around = [limit + step for limit in self._limits for step in (-1, 0, 1)]
        if int in kinds or not kinds:
            values += [*INTEGERS, *(int(each) for each in around if each == int(each))]
        if Decimal in kinds:
            values += [
                *DECIMALS,
                *self._limits,
                *(each + Decimal("0.001") for each in self._limits),
            ]
            values += [each - Decimal("0.001") for each in self._limits]
        lengths = sorted({int(each) for each in around if 0 < each < 16})
        if str in kinds or not kinds:
            values += [*TEXTS, *("x" * length for length in lengths)]
        if bytes in kinds:
            values += [*BYTES, *(b"x" * length for length in lengths)]
        if list in kinds:
            entry = seen[0][0]
            values += [Repeated(entry, count) for count in (1, 2, 3, 4, 5, 6, 255, 256)]
            values += [(entry,), Entries([entry]), [entry, None], [{}, entry], [self.drafts[0]]]
            values += [[changed(entry, (), Change.SUBCLASS)], [Draft(entry.cls, {})]]
        return values


def _tables(value):
    """Every dict in a layout table, so that its version does not matter."""
    if isinstance(value, dict):
        yield value
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _tables(each)


def _limits(layout):
    """The numbers at which a value may start to be wrong."""
    for table in _tables(layout):
        for key in ("min", "max", "null", "min_length", "max_length", "size"):
            if isinstance(table.get(key), int | str):
                yield Decimal(table[key])
                if key in ("min", "max") and table.get("scale"):
                    yield Decimal(table[key]).scaleb(table["scale"])
