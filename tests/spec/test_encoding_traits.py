"""An encoding is its record of traits, and nothing else tests its name."""

import ast
import json
from dataclasses import replace
from pathlib import Path

import pytest

from wirebook import encodings
from wirebook.check import check, diff
from wirebook.encodings import Addressing, Traits, kinds
from wirebook.export import to_json_schema, to_markdown
from wirebook.spec import load, with_encoding, yaml_schema

ROOT = Path(__file__).parents[2]
# The folders and files that may not test an encoding's name, and the plug-ins within them.
COVERED = ("cli", "engine", "generator", "runtime")
PLUG_INS = ("generator/wirebook/encodings",)


def name_tests(source):
    """The lines that compare with an encoding's name, or with a constant that holds names."""
    tree = ast.parse(source)
    constants = set()

    def names_one(node):
        match node:
            case ast.Constant(value):
                return value in kinds()
            case ast.Tuple(parts) | ast.List(parts) | ast.Set(parts):
                return any(map(names_one, parts))
            case ast.Dict(keys=parts) | ast.Call(ast.Name("frozenset" | "set"), parts):
                return any(map(names_one, parts))
        return isinstance(node, ast.Name) and node.id in constants

    for node in tree.body:
        match node:
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), value=value):
                constants |= {name} if names_one(value) else set()
    lines = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Compare) and any(map(names_one, [node.left, *node.comparators])):
            lines.append(node.lineno)
        if isinstance(node, ast.MatchValue) and names_one(node.value):
            lines.append(node.lineno)
    return lines


@pytest.mark.parametrize(
    "source",
    [
        "kind == 'binary'",
        "kind not in ('tagvalue', 'fix-json')",
        "TEXT = frozenset({'jsonl'}); kind in TEXT",
        "match kind:\n case 'msgpack': pass",
    ],
)
def test_the_search_finds_a_test_of_a_name(source):
    assert name_tests(source)


def test_nothing_tests_an_encodings_name():
    paths = [ROOT / name for name in COVERED]
    assert all(path.exists() for path in paths)
    files = [file for path in paths for file in (path.rglob("*.py") if path.is_dir() else [path])]
    offenders = [
        f"{file.relative_to(ROOT)}:{line}"
        for file in files
        if not any(file.is_relative_to(ROOT / folder) for folder in PLUG_INS)
        for line in name_tests(file.read_text(encoding="utf-8"))
    ]
    assert offenders == []


MADE_UP = Traits(
    kind="made-up",
    is_text=False,
    places="offset",
    addressing=Addressing.NAME,
    carries_unknown_parts=True,
)
VENUE = """
encoding: {kind: made-up, type: char}
messages:
  Quote: {type: Q, fields: {price: u32, size: u16}}
"""


@pytest.fixture
def register(monkeypatch):
    """Makes `made-up` an encoding, with these traits changed."""
    return lambda **traits: monkeypatch.setitem(
        encodings._BY_KIND, "made-up", replace(MADE_UP, **traits)
    )


def test_load_takes_the_new_kind_and_its_keys(register, loaded, faults):
    little = VENUE.replace("type: char", "type: char, byte_order: little")
    assert "bad-value" in [finding.rule for finding in faults(VENUE)]
    register()
    assert loaded(VENUE).encoding.kind == "made-up"
    assert with_encoding(load("poe"), "made-up").framings == ()
    assert '"made-up"' in json.dumps(yaml_schema())
    assert [finding.text for finding in faults(little)] == ["byte_order applies only to binary"]
    register(keys=("byte_order",))
    assert loaded(little).encoding.byte_order == "little"
    assert "Encoding: made-up, little-endian." in to_markdown(loaded(little))


def test_any_encoding_that_can_be_framed_has_framings(register, loaded, faults):
    framed = VENUE + "framing: soupbintcp"
    register()
    (fault,) = faults(framed)
    assert fault.text == "only a binary or sbe encoding has a framing"
    register(can_be_framed=True)
    assert loaded(framed).framings[0].name == "soupbintcp"
    assert "LoginAccepted" in to_json_schema(loaded(framed))


@pytest.mark.parametrize(
    ("traits", "expected"),
    [
        ({}, set()),
        ({"addressing": Addressing.OFFSET, "own_checks": "packed"}, {"missing-width"}),
        ({"addressing": Addressing.TAG, "own_checks": "tags"}, {"missing-tag"}),
        ({"uses_tags": True}, {"name-style"}),
    ],
)
def test_check_follows_the_traits(register, written, traits, expected):
    register(**traits)
    assert {finding.rule for finding in check(written(VENUE.replace("u32", "int")))} == expected


@pytest.mark.parametrize(
    ("addressing", "carries_unknown_parts", "renaming_breaks", "growing_breaks"),
    [
        (Addressing.NAME, True, True, False),
        (Addressing.INDEX, True, False, False),
        (Addressing.INDEX, False, False, True),
    ],
)
def test_diff_follows_the_traits(
    register, loaded, addressing, carries_unknown_parts, renaming_breaks, growing_breaks
):
    register(addressing=addressing, carries_unknown_parts=carries_unknown_parts)
    old = loaded(VENUE)
    [renamed] = diff(old, loaded(VENUE.replace("size:", "quantity:")))
    [added] = diff(old, loaded(VENUE.replace("u16", "u16, flags: {type: u8, optional: true}")))
    assert ("wire" in renamed.breaks) == renaming_breaks
    assert ("wire" in added.breaks) == growing_breaks


def test_exports_follow_the_traits(register, loaded):
    def required():
        return json.loads(to_json_schema(loaded(VENUE)))["$defs"]["Quote"]["required"]

    register()
    assert "Offset" not in to_markdown(loaded(VENUE))
    assert required() == ["price", "size"]
    register(addressing=Addressing.OFFSET, computed_members=("size",))
    assert "| 5 | 2 | size |" in to_markdown(loaded(VENUE))
    assert required() == ["price"]
