"""Which framings a spec has in each version of the language."""

import jsonschema
import pytest
import yaml

from wirebook.check import diff
from wirebook.export import to_orchestra
from wirebook.spec import inspect, load, starter_specs, with_encoding, yaml_schema

BODY = "encoding: {kind: binary, type: char}\nmessages: {Ping: {type: P, fields: {n: u32}}}\n"
ALL = ["none", "binaryfile", "moldudp64", "soupbintcp"]


@pytest.fixture
def write(tmp_path):
    def write(version, text, name="venue.yaml"):
        (tmp_path / name).write_text(f"wirebook: {version}\n{text}")
        return tmp_path / name

    return write


def framings(spec):
    return [framing.name for framing in spec.framings]


@pytest.mark.parametrize(
    ("version", "listed", "expected"),
    [
        (1, "", ALL),
        (1, "framing: moldudp64", ["moldudp64", "none", "binaryfile", "soupbintcp"]),
        (1, "framing: {name: own, length: u8}", ["own", *ALL]),
        (2, "", ["none"]),
        (2, "framing: []", ["none"]),
        (2, "framing: moldudp64", ["moldudp64"]),
        (2, "framing: [{name: own, length: u8}, soupbintcp, none]", ["own", "soupbintcp", "none"]),
    ],
)
def test_framings(write, version, listed, expected):
    assert framings(load(write(version, BODY + listed))) == expected


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("itch50", ["binaryfile", "none", "moldudp64", "soupbintcp"]),
        ("poe", ["soupbintcp", "none", "binaryfile", "moldudp64"]),
        ("poe-v2", ["soupbintcp", "none", "binaryfile", "moldudp64"]),
    ],
)
def test_built_in_formats_keep_their_framings(write, name, expected):
    assert framings(load(name)) == expected
    assert framings(load(write(1, f"extends: {name}"))) == expected
    assert framings(load(write(2, f"extends: {name}"))) == expected
    assert framings(with_encoding(load(name, encoding="jsonl"), "binary")) == ALL


@pytest.mark.parametrize(
    ("base", "top", "expected"),
    [(1, 2, ["own"]), (2, 2, ["own"]), (2, 1, ["own", *ALL]), (1, 1, ["own", *ALL])],
)
def test_the_loaded_file_decides(write, base, top, expected):
    reference = write(base, BODY + "framing: {name: own, length: u8}", "base.yaml")
    assert framings(load(write(top, "extends: base.yaml"))) == expected
    assert framings(load(write(top, "title: Overlay"), references=[reference])) == expected


def test_version_1_need_not_fit_a_framing_that_it_only_inherits(write):
    text = "extends: itch50\ndirections: [feed]"
    assert "soupbintcp" in framings(load(write(1, text)))
    assert [finding.rule for finding in inspect(write(2, text))[1]] == ["bad-direction"]
    listed = write(1, text + "\nframing: [none, soupbintcp]")
    assert [finding.rule for finding in inspect(listed)[1]] == ["bad-direction"]


@pytest.mark.parametrize(("version", "expected"), [(1, ALL), (2, ["none"])])
def test_a_spec_turned_into_binary(write, version, expected):
    path = write(version, BODY.replace("binary", "msgpack"))
    assert framings(load(path)) == []
    assert framings(load(path, encoding="binary")) == expected
    assert framings(with_encoding(load(path), "binary")) == expected


def test_orchestra_has_every_framing_until_version_2_extends_it(write, tmp_path):
    exported = tmp_path / "venue.xml"
    exported.write_text(to_orchestra(load(write(2, BODY))))
    assert framings(load(exported, encoding="binary")) == ALL
    assert framings(load(write(2, "extends: venue.xml\nencoding: binary"))) == ["none"]


def test_diff_shows_what_an_upgrade_removes(write):
    old, new = (load(write(version, BODY + "framing: binaryfile")) for version in (1, 2))
    assert [change.text for change in diff(old, new)] == [
        "Framing none: removed", "Framing moldudp64: removed", "Framing soupbintcp: removed",
    ]  # fmt: skip
    listed = "framing: [binaryfile, none, moldudp64, soupbintcp]"
    assert diff(old, load(write(2, BODY + listed))) == []


def test_the_schema_knows_both_versions():
    validator = jsonschema.Draft202012Validator(yaml_schema())
    valid = [n for n in range(4) if validator.is_valid({"wirebook": n, **yaml.safe_load(BODY)})]
    assert valid == [1, 2]


def test_starters_are_in_version_2():
    assert {yaml.safe_load(p.read_text())["wirebook"] for p in starter_specs().values()} == {2}
