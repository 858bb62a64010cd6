"""What `check`, `diff`, `export`, `sample` and tables make of dependent members."""

import io
import json
import math
from decimal import Decimal

import jsonschema
import pytest

from tests.layouts.conftest import SPEC
from tests.layouts.test_vectors import VECTORS, framed
from wirebook import tables
from wirebook.check import diff
from wirebook.emit import load_format
from wirebook.export import beyond_orchestra, to_json_schema, to_markdown, to_orchestra
from wirebook.sample import invalid_cases, sample
from wirebook.spec import inspect, load

TAGGED = "t: {tagged: {length: u8, tag: u8}, prefix: u8}"


def written(tmp_path, fields, *, kind="binary", framing="framing: binaryfile", name="spec"):
    path = tmp_path / f"{name}.yaml"
    path.write_text(
        f"wirebook: 2\nencoding: {kind}\n{framing * (kind == 'binary')}\n"
        "codes: {Kind: {type: char, values: {A: Add, D: {name: Drop, scale: 2}}}}\n"
        "components: {Tail: {y: u8, z: {type: u8, trailing: true}}}\n"
        f"messages:\n  M: {{fields: {{{fields}}}}}\n"
    )
    return path


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ("legs: {count: 0, fields: {a: u8}}", "a fixed count must be 1 to 65535"),
        ("total: u8, legs: {count: totl, fields: {a: u8}}", "did you mean 'total'?"),
        ("legs: {count: n, fields: {a: u8}}, n: u8", "n must come before what depends on it"),
        ("n: char, legs: {count: n, fields: {a: u8}}", "must be a plain integer such as u16"),
        ("legs: {count: uint8, fields: {a: u8}}", "did you mean 'u8'?"),
        ("legs: {count: 2, slots: 3, fields: {a: u8}}", "slots needs a count that says how many"),
        ("legs: {count: u8, slots: 3, fields: {a: {type: text, prefix: u8}}}", "a fixed size"),
        ("legs: {length: u16, fields: {a: u8}}", "did you mean prefix: u16?"),
        ("n: u8, a: {type: u8, length: n}", "length applies to text and bytes"),
        ("n: u8, a: {type: text, length: n}, b: {type: text, length: n}", "already measures"),
        ("n: u8, a: {type: text, length: n, trailing: true}", "must be sent exactly when"),
        ("n: u8, a: {type: text, length: n}, b: {type: u8, when: n > 0}", "n is a length"),
        ("a: {type: u8, length_counts_itself: true}", "needs a prefix or a length"),
        ("n: u8, a: text(n)", "did you mean '{type: text, size: n}'?"),
        ("a: 'u32[5]'", "did you mean '{count: 5, fields: {value: u32}}'?"),
        ("a: 'char[5]'", "did you mean 'text(5)'?"),
        ("a: double", "did you mean 'f64'?"),
        ("a: {type: f32, absent: 0}", "only nan can mean that there is no value"),
        ("a: {type: f64, scale: 2}", "scale does not apply to f64"),
        ("a: {type: f64, constant: 1}", "cannot be a constant"),
        ("a: {type: i32, exponent: -4}", "for 10^-4 write scale: 4"),
        ("c: char, a: {type: i32, scale: c}", "have codes such as {A: {name: Tenths, scale: 1}}"),
        ("c: Kind, a: {type: i32, exponent: c}", "so write scale: c"),
        ("a: {type: i32, scale: a}", "a is not a plain field"),
        ("a: {type: i64, base: 36}", "only an unsigned integer"),
        ("a: {type: u8, optional: true}", "with absent, trailing, when, bit or tag"),
        ("c: Kind, a: {type: u8, when: c == ^Ad}", "c has no code 'Ad'; did you mean 'Add'?"),
        ("c: Kind, a: {type: u8, when: c == 'AB'}", "'AB' is longer than 1 byte"),
        ("c: u8, a: {type: u8, when: c + 1 == 2}", "compare an earlier field with constants"),
        ("c: u8, a: {type: Tail, when: c == 1}, b: u8", "z is trailing, but b follows it"),
        ("legs: {count: u8, fields: {tail: Tail}}", "in a component with a prefix or a length"),
        ("a: u8, b: {type: u8, constant: 1, trailing: true}", "needs a value, to tell a writer"),
        ("a: u8, b: {type: u8, absent: 0, trailing: true}", "is written back without it"),
        ("a: {type: u8, bit: 0}", "a bit needs a bitmap before it"),
        ("m: {bitmap: 1}, a: {type: u8, bit: 8}", "there is no bit 8; m has 0 to 7"),
        (
            "m: {bitmap: 1}, a: {type: u8, bit: 1}, b: {type: u8, bit: 1}",
            "two members have the bit",
        ),
        ("m: {bitmap: 1}, a: {type: u8, bit: 1, trailing: true}", "so it cannot be trailing"),
        ("m: {bitmap: 1}, a: {type: u8, bit: 1, tag: 1}", "only one of when, bit and tag"),
        (f"{TAGGED}, gap: u8, a: {{type: u8, tag: 1}}", "come straight after one such as"),
        (f"{TAGGED}, a: {{type: u8, tag: 256}}", "the tag 256 is outside 0 to 255"),
        (f"{TAGGED}, a: {{type: u8, tag: 1}}, b: {{type: u8, tag: 1}}", "two members have the tag"),
    ],
)
def test_misuse_is_reported_with_its_line(tmp_path, fields, error):
    _, findings = inspect(written(tmp_path, fields))
    assert [f.location.line for f in findings if error in f.text] in ([5], [7]), findings


def test_trailing_members_need_frames_and_other_encodings_have_none(tmp_path):
    (finding,) = inspect(written(tmp_path, "tail: Tail", framing=""))[1]
    assert finding.text == "z is trailing, so M needs a framing with a length"
    (finding,) = inspect(written(tmp_path, "a: u8", kind="jsonl"))[1]
    assert finding.text == "trailing applies only to binary"


@pytest.mark.parametrize(
    ("old", "new", "breaks_wire"),
    [
        ("a: u8", "a: u8, b: {type: u8, trailing: true}", False),
        ("m: {bitmap: 1}", "m: {bitmap: 1}, b: {type: u8, bit: 3}", False),
        (TAGGED, f"{TAGGED}, b: {{type: u8, tag: 3}}", False),
        ("a: u64", "a: {type: u64, base: 36}", False),
        ("a: u8", "a: u8, b: {type: u8, when: a == 1}", True),
        ("a: u8, b: {type: u8, when: a == 2}", "a: u8, b: {type: u8, when: a == 1}", True),
        ("m: {bitmap: 1}, b: {type: u8, bit: 2}", "m: {bitmap: 1}, b: {type: u8, bit: 3}", True),
        ("m: {bitmap: 1}", "m: {bitmap: 2}", True),
        (TAGGED, TAGGED.replace("length: u8, tag: u8", "tag: u8, length: u8"), True),
        (TAGGED, TAGGED.replace("prefix: u8", "prefix: u16"), True),
        ("g: {count: 2, fields: {a: u8}}", "g: {count: 3, fields: {a: u8}}", True),
        ("n: u8, g: {count: n, fields: {a: u8}}", "n: u16, g: {count: n, fields: {a: u8}}", True),
        ("e: i8, a: {type: i32, scale: e}", "e: i8, a: {type: i32, exponent: e}", True),
        ("a: f32", "a: f64", True),
    ],
)
def test_diff_sees_each_key(tmp_path, old, new, breaks_wire):
    changes = diff(load(written(tmp_path, old)), load(written(tmp_path, new, name="spec")))
    assert changes
    assert any("wire" in change.breaks for change in changes) == breaks_wire, changes


def test_exports(dependent, tmp_path):
    spec = load(SPEC)
    page = to_markdown(spec)
    assert "| bid_price | i32 with the decimals in code | when follows in {^Bid, ^Both} |" in page
    assert "| 0 | 1 | message_type | char | always S |" in page
    assert "| 10 | 1 | used | u8 | computed |" in page
    assert "Orchestra cannot state the power of ten of price" in beyond_orchestra(spec)
    (tmp_path / "out.xml").write_text(to_orchestra(spec))
    assert {f.type.size for f in load(tmp_path / "out.xml").fields if f.type.is_float} == {4, 8}
    schema = jsonschema.Draft202012Validator(json.loads(to_json_schema(spec)))
    for text, _ in VECTORS:
        schema.validate(dependent.to_dict(dependent.decode(bytes.fromhex(text))))


def test_samples_use_every_member(dependent):
    messages = list(sample(dependent, 400))
    assert not any(map(dependent.validate, messages))
    used = {name for message in messages for name in dependent.to_dict(message)["fields"]}
    kept = {"bitfields_size", "options", "legs_unused"}
    assert used >= {name for _, fields in VECTORS for name in fields} - kept
    assert {"truncated", "unknown-code"} <= {case.rule for case in invalid_cases(dependent)}


def test_another_encoding_has_the_same_values(dependent):
    lines = load_format(SPEC, encoding="jsonl")
    for text, _ in VECTORS:
        values = dependent.to_dict(dependent.decode(bytes.fromhex(text)))
        assert lines.to_dict(lines.decode(lines.encode(lines.from_dict(values)))) == values


def test_tables_show_true_values(dependent, either_path):
    bodies = [bytes.fromhex(text) for text, _ in VECTORS]
    bodies.append(bytes.fromhex("46 ff800000 ffffffffffffef7f 3ff0000000000000"))
    bodies.append(bytes.fromhex("46 7fc00001 0100000000000000 3ff0000000000000"))
    data = b"".join(map(framed, bodies))

    def column(message, name):
        return (
            tables.messages(dependent, io.BytesIO(data), types=[message])
            .read_all()[name]
            .to_pylist()
        )

    assert column("Short", "id") == ["10"] * 3
    assert column("Short", "flags") == [None, 0, 7]
    assert column("Quote", "bid_price") == [None, None, Decimal("0.61"), Decimal("-6.1")]
    assert column("Floats", "double") == [0.30000000000000004, 1.7976931348623157e308, 5e-324]
    *numbers, nan = column("Floats", "single")
    assert (numbers, math.isnan(nan)) == ([0.1, -math.inf], True)
