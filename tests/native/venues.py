"""The made-up formats in specs/, and random messages for any format."""

from decimal import Decimal
from functools import cache
from pathlib import Path

from hypothesis import strategies as st

from wirebook.emit import load_format

SPECS = Path(__file__).with_name("specs")


def venue(folder, name, *replacements):
    text = (SPECS / f"{name}.yaml").read_text()
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    path = folder / f"{name}.yaml"
    path.write_text(text)
    return load_format(str(path))


def _integers(field):
    bits = 8 * field.get("size", 8)
    if field.get("digits"):
        low, high = 0, min(10 ** field["size"], 2**64) - 1
    elif field.get("signed", True):
        low, high = -(2 ** (bits - 1)), 2 ** (bits - 1) - 1
    else:
        low, high = 0, 2**bits - 1
    numbers = st.integers(1, 9) | st.integers(1, 100) | st.integers(low, high)
    return (numbers | st.sampled_from([low, high])).filter(lambda n: n != field.get("null"))


def _values(hook, field):
    kind, size = field["kind"], field.get("size")
    if kind == "group":
        return st.lists(instances(hook, field["record"]), max_size=3)
    if kind == "int":
        plain = _integers(field)
    elif kind == "text":
        letters = "AB/é€" if field.get("charset") == "utf-8" else "AB/"
        plain = st.text(letters, max_size=size or 40).filter(
            lambda t: len(t.encode()) <= (size or 99)
        )
    elif kind == "decimal":
        digits = st.tuples(st.integers(-(10**16), 10**16), st.integers(-20, 2))
        plain = digits.map(lambda pair: Decimal("{}E{}".format(*pair)))
    elif kind == "bytes":
        plain = st.binary(min_size=size or 0, max_size=size or 5)
    else:
        plain = st.booleans()
    if "codes" not in field:
        return plain
    listed = st.sampled_from(
        [code for _, code in hook.layout["code_sets"][field["codes"]]["codes"]]
    )
    return st.booleans().flatmap(lambda coin: listed if coin else listed | plain)


@cache
def instances(hook, number):
    record, members = hook.layout["records"][number], {}
    for index, presence, *_ in record["members"]:
        field = hook.layout["fields"][index]
        if presence != "constant":
            values = _values(hook, field)
            members[field["attribute"]] = values | st.none() if presence == "optional" else values
    return st.builds(hook.resolve(record["class"]), **members)


def messages(format, direction=None, *, leave_out=()):
    hook = format.__wirebook__
    return st.one_of(
        instances(hook, number)
        for number, record in enumerate(hook.layout["records"])
        if record["use"] == "message"
        and "type" in record
        and record.get("direction", direction) == direction
        and record["name"] not in leave_out
    )


@st.composite
def spoilt(draw, data):
    """The bytes with a few changed, added or cut."""
    data = bytearray(data)
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        data[at : at + draw(st.sampled_from([0, 1, 1, 1, 2, 999]))] = draw(st.binary(max_size=2))
    return bytes(data)
