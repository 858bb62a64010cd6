"""Every key of the spec language, and every event with its arguments, has an example in docs/."""

import re
from functools import cache

import pytest

from tests.docs.examples import blocks
from tests.paths import ROOT
from wirebook.runtime.events import EVENTS, EVERY_EVENT
from wirebook.spec._yaml.language import SPEC
from wirebook.spec._yaml.language.book import EMIT
from wirebook.spec._yaml.node_types import Either, Many, Named, Record
from wirebook.spec._yaml.nodes import Items, Map, read
from wirebook.spec.findings import FindingLog

# These mean the same on every event that takes them, so one example is enough.
SHARED_ARGUMENTS = {*EVERY_EVENT, "previous_price", "previous_quantity"}


def inner_types(node_type):
    match node_type:
        case Record():
            return [key.node_type for key in node_type.keys.values()]
        case Either():
            return [option for _, option in node_type.options()]
        case Many(inner) | Named(inner):
            return [inner]
    return []


@cache
def records():
    found, waiting = {}, [SPEC]
    while waiting:
        node_type = waiting.pop()
        if id(node_type) not in found:
            found[id(node_type)] = node_type
            waiting += inner_types(node_type)
    return [each for each in found.values() if isinstance(each, Record)]


def uses(node_type, node):
    """Each mapping in a spec, with the record that describes it."""
    match node_type:
        case Record() if isinstance(node, Map):
            yield node_type, node
            for name in node.keys() & node_type.keys.keys():
                yield from uses(node_type.keys[name].node_type, node[name])
        case Either():
            yield from uses(next(each for fits, each in node_type.options() if fits(node)), node)
        case Many(inner):
            for item in node if isinstance(node, Items) else [node]:
                yield from uses(inner, item)
        case Named(inner) if isinstance(node, Map):
            for value in node.values():
                yield from uses(inner, value)


def missing_keys(examples):
    """A key that several records share, such as `doc`, needs an example in only one of them."""
    shown = {
        id(record.keys[name])
        for example in examples
        for record, node in uses(SPEC, example)
        for name in node.keys() & record.keys.keys()
    }
    names = {
        id(key): f"{name} in {record.title}"
        for record in records()
        for name, key in record.keys.items()
    }
    return sorted(name for key, name in names.items() if key not in shown)


def missing_arguments(examples):
    missing = {(name, "event") for name in EVENTS}
    for name, event in EVENTS.items():
        missing |= {(name, each) for each in set(event.arguments) - SHARED_ARGUMENTS}
    for example in examples:
        found = list(uses(SPEC, example))
        common = {name for record, node in found if record.title == "common" for name in node}
        for record, node in found:
            if record is EMIT:
                missing -= {(node.get("event"), name) for name in (*node, *common)}
    return sorted(missing)


@pytest.fixture(scope="module")
def examples(tmp_path_factory):
    """The YAML that tests/test_docs.py loads."""
    path, trees = tmp_path_factory.mktemp("docs") / "example.yaml", []
    for page in sorted((ROOT / "docs").rglob("*.md")):
        for block in blocks(page.read_text("utf-8")):
            if block.runs and block.title.endswith(".yaml"):
                path.write_text(block.text, "utf-8")
                trees.append(read(path, FindingLog()))
    return trees


def test_each_key_has_an_example(examples):
    missing = missing_keys(examples)
    assert not missing, "\n".join(missing)


def test_each_event_has_an_example_of_each_argument(examples):
    missing = missing_arguments(examples)
    assert not missing, str(missing)


def test_a_key_counts_only_in_its_own_place(tmp_path):
    path = tmp_path / "example.yaml"
    path.write_text(
        "framing: {packet: {checksum: sum}}\n"
        "book: {messages: {M: [{each: rows, do: {event: crop, depth: 1}}]}}"
    )
    examples = [read(path, FindingLog())]
    keys, arguments = missing_keys(examples), missing_arguments(examples)
    assert "checksum in a packet" not in keys
    assert "checksum in the book mapping" in keys
    assert ("crop", "depth") not in arguments
    assert ("limit_depth", "depth") in arguments


def test_the_page_of_events_says_what_each_needs():
    page = (ROOT / "docs/events.md").read_text("utf-8")
    listed = {
        name: [set(re.findall(r"\w+", cell)) for cell in cells]
        for name, *cells in re.findall(r"^\| `(\w+)` \|([^|\n]*)\|([^|\n]*)\|.*\|$", page, re.M)
    }
    assert listed.keys() == EVENTS.keys()
    for name, event in EVENTS.items():
        optional = set(event.optional) - SHARED_ARGUMENTS
        if "order" in event.required:
            optional -= {"side"}  # only with `order_ids: side`, which has its own section
        assert listed[name] == [set(event.required), optional], name
