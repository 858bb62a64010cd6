import pytest

from tests.cli import wirebook
from tests.emit import test_rules
from wirebook.feed import builtin_formats
from wirebook.spec import builtin_specs, load
from wirebook.spec._flatten import flatten
from wirebook.spec.model import FieldRef, Presence

FIX44 = "data/orchestra/OrchestraFIX44.xml"
EXPECTED_RULES = {
    "itch50": {"unknown-code", "unknown-message", "out-of-range", "truncated", "wrong-length"},
    "ore": {"first-message", "requirement", "missing-field", "wrong-type", "out-of-range"},
    "order-book": {"bad-format", "missing-field", "unknown-field", "wrong-type", "malformed"},
}


def spec_and_format(name, request):
    path = request.getfixturevalue("shared") / name if name == FIX44 else builtin_specs()[name]
    return load(path), path if name == FIX44 else name


def codes_in(members, fields):
    """(code set, value) for each coded field of a decoded message."""
    for slot in flatten(members):
        if isinstance(slot.member, FieldRef):
            value, code_set = fields.get(slot.name), slot.member.field.code_set
            if code_set and slot.presence is not Presence.CONSTANT:
                value = {True: "Y", False: "N"}[value] if isinstance(value, bool) else value
                yield code_set, str(value)
        else:
            for entry in fields.get(slot.name) or ():
                yield from codes_in(slot.member.group.members, entry)


@pytest.mark.parametrize("name", [*builtin_formats(), FIX44])
def test_a_sample_validates_and_covers_every_message_and_code(name, request):
    spec, format = spec_and_format(name, request)
    sample = wirebook("sample", "-f", format, "--seed", "7")
    assert (sample.status, sample.err) == (0, "")
    verdict = wirebook("validate", "-", "-f", format, "--json", stdin=sample.raw)
    assert (verdict.status, verdict.json) == (0, [])
    decoded = wirebook("decode", "-", "-f", format, stdin=sample.raw).json
    members = {message.name: message.members for message in spec.messages}
    assert {message["message"] for message in decoded} == set(members)
    used = [pair for m in decoded for pair in codes_in(members[m["message"]], m["fields"])]
    listed = {
        (s.name, code.value) for s in {s.name: s for s, _ in used}.values() for code in s.codes
    }
    unused = listed - {(code_set.name, value) for code_set, value in used}
    assert {pair for pair in unused if pair[0] not in ("MsgTypeCodeSet",)} == set()


@pytest.mark.parametrize("name", [*builtin_formats(), FIX44])
def test_each_invalid_case_fails_with_the_rule_on_its_label(name, request, tmp_path):
    _, format = spec_and_format(name, request)
    labels = wirebook("sample", "-f", format, "--invalid", "-o", tmp_path).json
    assert len(labels) >= 3
    assert {label["rule"] for label in labels} >= EXPECTED_RULES.get(name, set())
    for label in labels:
        verdict = wirebook("validate", label["file"], "-f", format, "--json")
        errors = [(f["rule"], f["index"]) for f in verdict.json if f["severity"] == "error"]
        assert (verdict.status, errors) == (1, [(label["rule"], label["index"])])


def test_a_specs_own_rules_are_kept_and_broken(tmp_path):
    (spec := tmp_path / "rules.yaml").write_text(test_rules.SPEC)
    sample = wirebook("sample", "-f", spec, "-n", "50")
    assert len(sample.json) == 50
    assert all(("price" in order) == (order["kind"] == "L") for order in sample.json)
    rules = {label["rule"] for label in wirebook("sample", "-f", spec, "--invalid").json}
    assert rules >= {"LimitNeedsPrice", "MarketHasNoPrice", "OddLotsAreFlat"}


def test_the_seed_decides_the_bytes_and_a_short_sample_says_what_it_lacks():
    first, again, other = (wirebook("sample", "-f", "itch50", "-n", 5, "--seed", s) for s in "112")
    assert first.raw == again.raw != other.raw
    assert "leaves out" in first.err


@pytest.mark.parametrize("name", ["itch50", "ore", "poe"])
def test_orders_are_added_before_they_change(name):
    data = wirebook("sample", "-f", name, "-n", "300").raw
    (result,) = wirebook("book", "-", "-f", name, "--json", stdin=data).json
    assert result["anomalies"].keys() <= {"crossed"}


@pytest.mark.parametrize(
    ("kind", "field"),
    [
        ("binary", "{type: time, size: 8}"),
        ("binary", "{type: iso-timestamp, size: 20}"),
        ("binary", "Unused"),
        ("jsonl", "{type: decimal, min: 0.0001, max: 0.0002}"),
    ],
)
def test_a_sample_fits_narrow_fields(tmp_path, kind, field):
    spec = tmp_path / "narrow.yaml"
    spec.write_text(
        f"wirebook: 1\nencoding: {{kind: {kind}, type: char}}\n"
        f"codes: {{Unused: {{type: u8, bits: {{}}}}}}\n"
        f"messages: {{Tick: {{type: T, fields: {{value: {field}}}}}}}\n"
    )
    sample = wirebook("sample", "-f", spec, "-n", 9)
    assert "9 messages, valid" in wirebook("validate", "-", "-f", spec, stdin=sample.raw).out
