"""The YAML layer: text encodings, syntax, limits, and the schema for editors."""

import gzip

import jsonschema
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from wirebook.spec import SpecError, builtin_specs, inspect, load, yaml_schema

POE = builtin_specs()["poe"].read_text()


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(POE.encode(), mtime=0),
        POE.encode("utf-8-sig"),
        POE.encode("utf-16"),
        POE.encode("utf-16-be"),
        POE.replace("\n", "\r\n").encode(),
        POE.replace("\n", "\r").encode(),
        ("---\n" + POE.rstrip() + "\n...").encode(),
    ],
    ids=["gzip", "bom", "utf16", "utf16-unmarked", "crlf", "cr", "document-marks"],
)
def test_files_as_people_save_them(tmp_path, data):
    (tmp_path / "poe.yaml").write_bytes(data)
    assert load(tmp_path / "poe.yaml") == load("poe")


def test_a_legacy_code_page_is_refused_at_its_line(tmp_path):
    (tmp_path / "a.yaml").write_bytes("wirebook: 1\n\ndoc: café\n".encode("cp1252"))
    with pytest.raises(SpecError, match="a.yaml:3: .*UTF-8"):
        load(tmp_path / "a.yaml")


def test_scalars_stay_text(loaded):
    spec = loaded("""
        version: 1.10
        codes: {C: {type: text, values: {Y: Yes, on: On, 010: null, 1e3: True}}}
        messages: {M: {fields: {no: C}}}
    """)
    assert spec.version == "1.10"
    assert [(code.value, code.name) for code in spec.code_sets[0].codes] == [
        ("Y", "Yes"), ("on", "On"), ("010", "null"), ("1e3", "True"),
    ]  # fmt: skip
    assert spec.fields[-1].name == "no"


def test_merge_keys_keep_the_order_of_fields(loaded):
    spec = loaded("""
        messages:
          A: {fields: &head {a: u8, b: u8}}
          B: {fields: {first: u8, <<: *head, last: u8}}
    """)
    names = [member.field.name for member in spec.messages[1].members]
    assert names == ["MsgType", "first", "a", "b", "last"]


BOMB = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))
COMPONENT_BOMB = "messages: {M: {fields: {c: C25}}}\ncomponents:\n  C0: {a: u8}\n" + "".join(
    f"  C{n + 1}: {{a: {{type: C{n}, prefixed: true}}, b: {{type: C{n}, prefixed: true}}}}\n"
    for n in range(25)
)
CHAIN = "messages: {M: {fields: {c: C900}}}\ncomponents:\n  C0: {a: u8}\n" + "".join(
    f"  C{n + 1}: {{a: C{n}}}\n" for n in range(900)
)


@pytest.mark.parametrize(
    ("text", "rule", "words"),
    [
        (BOMB, "too-large", "aliases"),
        (COMPONENT_BOMB, "too-large", "members"),
        (CHAIN, "too-large", "nests"),
        ("doc: " + "[" * 100, "too-large", "nest"),
        ("doc: &a [*a]", "syntax", "anchor"),
        ("messages:\n\tM: {}", "syntax", "tab"),
        ("doc: a\n---\ndoc: b", "syntax", "second document"),
        ("doc: a\x07", "syntax", "character"),
        ("doc: a\ndoc: b", "duplicate-key", "line 2"),
        ("extends: venue.yaml", "cycle", "venue.yaml -> venue.yaml"),
        ("extends: itch5", "dangling-reference", "'itch50'"),
        ("messages: {M: {doc: one, two}}", "unknown-key", "comma"),
        ("book: {more: ! done}", "syntax", "quotes"),
        ("doc: !!python/object/apply:print [a]", "syntax", "tag"),
    ],
    ids=lambda value: value[:20],
)
def test_faults_of_the_file(faults, text, rule, words):
    assert any(each.rule == rule and words in each.text for each in faults(text))


@pytest.mark.parametrize(
    ("content", "rule"),
    [
        (gzip.compress(POE.encode())[:-20], "unreadable"),
        (gzip.compress(b" " * (9 << 20)), "too-large"),
        (b" " * (9 << 20), "too-large"),
    ],
    ids=["cut", "expands", "stored"],
)
def test_a_damaged_or_oversized_file(tmp_path, content, rule):
    (tmp_path / "a.yaml").write_bytes(content)
    assert [finding.rule for finding in inspect(tmp_path / "a.yaml")[1]] == [rule]


def test_a_missing_file_and_a_later_language_are_findings(tmp_path):
    assert inspect(tmp_path / "none.yaml")[1][0].rule == "unreadable"
    (tmp_path / "a.yaml").write_text("wirebook: 3\nshiny: true")
    [finding] = inspect(tmp_path / "a.yaml")[1]
    assert "versions 1 to 2 of the spec language, not 3" in finding.text


class _Editor(yaml.SafeLoader):
    """Reads YAML as an editor does."""


_Editor.add_constructor("!remove", lambda loader, node: None)


def test_the_schema_accepts_the_built_in_files_and_not_a_misspelt_key():
    jsonschema.Draft202012Validator.check_schema(yaml_schema())
    validator = jsonschema.Draft202012Validator(yaml_schema())
    for path in builtin_specs()["poe"].parent.rglob("*.yaml"):
        validator.validate(yaml.load(path.read_text(), _Editor))
    assert not validator.is_valid(yaml.load(POE.replace("scale:", "scael:"), _Editor))
    assert not validator.is_valid(yaml.load(POE.replace("event: add", "event: ad"), _Editor))


def _places(node):
    for key, child in node.items() if isinstance(node, dict) else enumerate(node):
        yield node, key
        if isinstance(child, dict | list):
            yield from _places(child)


JUNK = ["", "x", "0", "-1", "u8", "text", "bool", "true", "a +", [], {}, ["x"], {"x": "y"}, [[]]]


@settings(max_examples=100)
@given(st.sampled_from(sorted(builtin_specs().keys() - {"poe-v2", "order-book"})), st.randoms())
def test_no_damage_to_a_spec_raises(tmp_path_factory, name, random):
    tree = yaml.load(builtin_specs()[name].read_text(), yaml.CBaseLoader)
    for parent, key in random.sample(list(_places(tree)), 6):
        parent[key] = random.choice(JUNK)
    path = tmp_path_factory.getbasetemp() / "damaged.yaml"
    path.write_text(yaml.dump(tree, Dumper=yaml.CSafeDumper, sort_keys=False))
    _, findings = inspect(path)
    assert all(finding.location.line for finding in findings)
