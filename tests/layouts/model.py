"""A plain model of binary layouts: random ones, each able to make bytes and the values they mean.

Every layout is a component, so that any of them can lie within any other.
"""

from decimal import Decimal
from itertools import count


class Layouts:
    """`make` gives a member's node, and a function from a Random to its bytes and its fields."""

    def __init__(self, random, order):
        self.random, self.order = random, order
        self.components = {}
        self.numbers = count()

    def name(self):
        return f"f{next(self.numbers)}x"

    def raw(self, number, size):
        return number.to_bytes(size, self.order, signed=number < 0)

    def make(self, depth, kind=None):
        kinds = KINDS if depth else (Layouts.nothing, Layouts.scaled, Layouts.padded)
        members, draw_rest = (kind or self.random.choice(kinds))(self, depth - 1)
        first, size = self.name(), self.random.randint(1, 8)
        component = self.name().upper()
        self.components[component] = {first: f"u{8 * size}", **members}

        def draw(random):
            value, (data, fields) = random.getrandbits(8 * size), draw_rest(random)
            return self.raw(value, size) + data, {first: value, **fields}

        return {"type": component}, draw

    def several(self, depth, key, marks):
        made = {mark: self.make(depth) for mark in marks}
        members = {self.name(): node | {key: mark} for mark, (node, _) in made.items()}
        return members, {mark: draw for mark, (_, draw) in made.items()}

    def nothing(self, depth):
        return {}, lambda random: (b"", {})

    def scaled(self, depth):
        price, power = self.name(), self.name()
        key = self.random.choice(["scale", "exponent"])

        def draw(random):
            mantissa, given = random.randint(-(2**31), 2**31 - 1), random.randint(-9, 9)
            value = Decimal(mantissa).scaleb(given if key == "exponent" else -given)
            return self.raw(mantissa, 4) + self.raw(given, 1), {price: f"{value:f}", power: given}

        return {price: {"type": "i32", key: power}, power: "i8"}, draw

    def padded(self, depth):
        size, text = self.name(), self.name()

        def draw(random):
            width = random.randint(0, 5)
            value = "abcde"[: random.randint(0, width)]
            return bytes([width]) + value.encode().ljust(width), {size: width, text: value}

        return {size: "u8", text: {"type": "text", "size": size}}, draw

    def group(self, depth):
        (node, draw_entry), name, measure = self.make(depth), self.name(), self.name()
        way = self.random.choice(["fixed", "counter", "count", "prefix", "length"])
        keys = {"fixed": {"count": 2}, "counter": {"count": "u16"}, "prefix": {"prefix": "u16"}}
        group = {"fields": {"entry": node}} | keys.get(way, {way: measure})

        def draw(random):
            entries = [
                draw_entry(random) for _ in range(2 if way == "fixed" else random.randint(0, 2))
            ]
            data = b"".join(data for data, _ in entries)
            stated = self.raw(len(entries) if way.startswith("count") else len(data), 2)
            return stated * (way != "fixed") + data, {name: [fields for _, fields in entries]}

        return ({} if way in keys else {measure: "u16"}) | {name: group}, draw

    def by_code(self, depth):
        code = self.name()
        tests = {f"{code} in {{1, 3}}": (1, 3), f"{code} >= 2": (2, 3), f"!({code} != 0)": (0,)}
        members, draws = self.several(depth, "when", tests)

        def draw(random):
            value = random.randint(0, 3)
            data, fields = joined(draws[test](random) for test in tests if value in tests[test])
            return bytes([value]) + data, {code: value, **fields}

        return {code: "u8", **members}, draw

    def by_bits(self, depth):
        name, is_counted = self.name(), self.random.random() < 0.5
        members, draws = self.several(depth, "bit", self.random.sample(range(24), 3))

        def draw(random):
            chosen = [bit for bit in draws if random.random() < 0.5]
            data, fields = joined(draws[bit](random) for bit in chosen)
            bitmap = sum(1 << bit for bit in chosen).to_bytes(3, "little")
            if not is_counted:
                return bitmap + data, fields
            bitmap = bitmap.rstrip(b"\0") + bytes(random.randint(0, 1))
            kept = {f"{name}_size": len(bitmap)} if bitmap.endswith(b"\0") else {}
            return bytes([len(bitmap)]) + bitmap + data, kept | fields

        return {name: {"bitmap": "u8" if is_counted else 3}, **members}, draw

    def by_tags(self, depth):
        name, tag_first = self.name(), self.random.random() < 0.5
        lead, whole = self.random.choice(["count", "prefix"]), self.random.random() < 0.3
        header = dict([("length", "u16"), ("tag", "u8")][:: -1 if tag_first else 1])
        members, draws = self.several(depth, "tag", [7, 2, 200])

        def element(tag, value):
            length = self.raw(len(value) + (3 if whole else not tag_first), 2)
            return (bytes([tag]) + length if tag_first else length + bytes([tag])) + value

        def draw(random):
            tags = random.sample([*draws, 99], random.randint(0, 3))
            drawn = [draws[tag](random) if tag in draws else (b"?", {}) for tag in tags]
            data, fields = joined((element(t, d), f) for t, (d, f) in zip(tags, drawn, strict=True))
            kept = {} if tags == [tag for tag in draws if tag in tags] else {name: data.hex()}
            return self.raw(len(tags if lead == "count" else data), 2) + data, kept | fields

        tagged = {"tagged": header | {"length_counts_itself": whole}, lead: "u16"}
        return {name: tagged, **members}, draw

    def versions(self, depth):
        made, whole = [self.make(depth) for _ in range(3)], self.random.random() < 0.5
        inner = self.name().upper()
        self.components[inner] = {self.name(): node | {"trailing": True} for node, _ in made}

        def draw(random):
            data, fields = joined(each(random) for _, each in made[: random.randint(0, 3)])
            return self.raw(len(data) + 2 * whole, 2) + data, fields

        return {self.name(): {"type": inner, "prefix": "u16", "length_counts_itself": whole}}, draw


KINDS = (Layouts.group, Layouts.by_code, Layouts.by_bits, Layouts.by_tags, Layouts.versions)


def joined(parts):
    parts = list(parts)
    return b"".join(data for data, _ in parts), {k: v for _, each in parts for k, v in each.items()}
