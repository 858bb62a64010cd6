"""Random SBE schemas, and a plain writer for them that shares no code with wirebook."""

import struct
from dataclasses import dataclass
from decimal import Decimal
from random import Random

from hypothesis import strategies as st

VERSION = 3

TYPES = """
<type name="Name" primitiveType="char" length="5"/>
<type name="Zeroed" primitiveType="uint16" presence="optional" nullValue="0"/>
<type name="Pair" primitiveType="int32" length="2"/>
<enum name="Colour" encodingType="uint16"><validValue name="Red">1</validValue></enum>
<set name="Bits" encodingType="uint32"><choice name="Top">31</choice></set>
<composite name="Fixed"><type name="mantissa" primitiveType="int64"/>
  <type name="exponent" primitiveType="int8" presence="constant">-9</type></composite>
<composite name="Floating"><type name="exponent" primitiveType="int8"/>
  <type name="mantissa" primitiveType="int32" offset="2"/></composite>
<composite name="Data"><type name="length" primitiveType="uint16"/>
  <type name="varData" primitiveType="uint8" length="0"/></composite>
"""


def ints(code, null=None):
    bits = 8 * struct.calcsize(f"<{code}")
    low = -(2 ** (bits - 1)) if code.islower() else 0
    numbers = st.integers(low, low + 2**bits - 1)
    numbers |= st.nothing() if null is None else st.just(null)
    return code, numbers.map(lambda n: ([n], None if n == null else n))


# By a field's attributes: its `struct` format, and (the wire's values, the attribute's) to draw.
KINDS = {
    'type="int8"': ints("b"),
    'type="uint64"': ints("Q"),
    'type="int64" presence="optional"': ints("q", -(2**63)),
    'type="uint32" presence="optional"': ints("I", 2**32 - 1),
    'type="Zeroed"': ints("H", 0),
    'type="Colour" presence="optional"': ints("H", 65535),
    'type="Bits"': ints("I"),
    'type="Fixed" presence="optional"': ints("q", -(2**63)),
    'type="Name"': ("5s", st.text("AB z", max_size=5).map(lambda t: ([t.encode()], t))),
    'type="double"': (
        "d",
        st.floats(-1e15, 1e15).map(lambda f: round(f, 4)).map(lambda f: ([f], Decimal(repr(f)))),
    ),
    'type="Floating"': (
        "bxi",
        st.tuples(st.integers(-20, 20), st.integers(-(2**31), 2**31 - 1)).map(
            lambda pair: (pair, Decimal(pair[1]).scaleb(pair[0]))
        ),
    ),
    'type="Pair"': (
        "2i",
        st.lists(st.integers(-9, 9), min_size=2, max_size=2).map(
            lambda pair: (pair, [{"value": number} for number in pair])
        ),
    ),
}


@dataclass
class Block:
    name: str
    since: int
    fields: list  # (name, since, offset, kind)
    length: int
    groups: list
    data: list  # (name, since)

    @classmethod
    def made_up(cls, random, name, since=0, depth=0):
        def versions(most):
            count = random.randint(0, most)
            return enumerate(sorted(random.choice([0, 0, 1, 2, 3]) for _ in range(count)))

        fields, end = [], 0
        for number, added in versions(5):
            kind, offset = random.choice(list(KINDS)), end + random.choice([0, 0, 3])
            fields.append((f"f{number}", added, offset, kind))
            end = offset + struct.calcsize(f"<{KINDS[kind][0]}")
        groups = [cls.made_up(random, f"g{n}", v, depth + 1) for n, v in versions(2 - depth)]
        data = [(f"d{number}", added) for number, added in versions(2)]
        return cls(name, since, fields, end + random.choice([0, 2]), groups, data)

    def xml(self, tag, number):
        parts = [
            f'<field name="{name}" id="{offset}" sinceVersion="{since}" offset="{offset}" {kind}/>'
            for name, since, offset, kind in self.fields
        ]
        parts += [group.xml("group", 200 + n) for n, group in enumerate(self.groups)]
        parts += [f'<data name="{n}" type="Data" sinceVersion="{v}"/>' for n, v in self.data]
        own = f'name="{self.name}" id="{number}" sinceVersion="{self.since}"'
        return "\n".join([f'<{tag} {own} blockLength="{self.length}">', *parts, f"</{tag}>"])


class Schema:
    """With `counts` it is SBE 2.0, whose headers count the groups and the data."""

    def __init__(self, seed, order, counts):
        random = Random(seed)
        self.order, self.counts = order, counts
        self.messages = [Block.made_up(random, f"M{number}") for number in range(12)]

    def xml(self):
        def composite(name, *members):
            counts = ("numGroups", "numVarDataFields") * self.counts
            types = (f'<type name="{each}" primitiveType="uint16"/>' for each in members + counts)
            return f'<composite name="{name}">{"".join(types)}</composite>'

        order = "bigEndian" if self.order == ">" else "littleEndian"
        return "\n".join(
            [
                f'<messageSchema id="5" version="{VERSION}" byteOrder="{order}"><types>{TYPES}',
                composite("messageHeader", "blockLength", "templateId", "schemaId", "version"),
                composite("groupSizeEncoding", "blockLength", "numInGroup"),
                "</types>",
                *(block.xml("message", number) for number, block in enumerate(self.messages)),
                "</messageSchema>",
            ]
        )

    def draw(self, draw, version):
        """A message of that version, which may be a later one: its bytes, name and values."""
        number = draw(st.integers(0, len(self.messages) - 1))
        block = self.messages[number]
        body, values = self._block(draw, block, version)
        return self._header(block, version, number, 5, version) + body, block.name, values

    def _pack(self, *numbers):
        return struct.pack(f"{self.order}{len(numbers)}H", *numbers)

    def _length(self, block, version):
        later = [offset for _, since, offset, _ in block.fields if since > version]
        return min(later, default=block.length + 4 * (version > VERSION))

    def _header(self, block, version, *numbers):
        groups = sum(group.since <= version for group in block.groups) + (version > VERSION)
        data = sum(since <= version for _, since in block.data) + (version > VERSION)
        return self._pack(self._length(block, version), *numbers, *[groups, data] * self.counts)

    def _block(self, draw, block, version):
        is_later, values = version > VERSION, {}
        raw = bytearray(b"\xee" if is_later else b"\0") * self._length(block, version)
        for name, since, offset, kind in block.fields:
            format, strategy = KINDS[kind]
            values[name] = None
            if since <= version:
                wire, values[name] = draw(strategy)
                struct.pack_into(self.order + format, raw, offset, *wire)
        for group in block.groups:
            values[group.name] = None
            if group.since <= version:
                count = draw(st.integers(0, 2))
                entries = [self._block(draw, group, version) for _ in range(count)]
                raw += self._header(group, version, count) + b"".join(e[0] for e in entries)
                values[group.name] = [entry[1] for entry in entries]
        if is_later and self.counts:  # two entries, each with one byte and one piece of data
            raw += self._pack(1, 2, 0, 1) + (b"?" + self._pack(1) + b"?") * 2
        for name, since in block.data:
            values[name] = draw(st.binary(max_size=4)) if since <= version else None
            raw += b"" if values[name] is None else self._pack(len(values[name])) + values[name]
        if is_later and self.counts:
            raw += self._pack(2) + b"??"
        return bytes(raw), values
