"""Builds the `conversation` section, and checks that what it names is there."""

from __future__ import annotations

from dataclasses import replace

from wirebook.encodings import traits_of

from .._flatten import flatten
from ..findings import FindingLog
from ..model import Spec
from ..model._conversation import Conversation
from .nodes import Map, where


def with_conversation(spec: Spec, tree: Map, report: FindingLog) -> Spec:
    if "conversation" not in tree:
        return spec
    node: Map = tree["conversation"]
    assert spec.encoding
    if not traits_of(spec.encoding.kind).uses_tags:
        if not node.flag("lenient"):
            text = "a conversation needs an encoding whose fields have tags"
            report.error("bad-value", text, tree.at("conversation"))
        return spec
    if not node.flag("lenient"):
        _check_names(spec, node, report)

    def words(parent: Map, key: str) -> dict[str, str]:
        return {name: str(word) for name, word, _ in parent.entries(key)}

    def lists(key: str) -> dict[str, tuple[str, ...]]:
        return {name: node[key].texts(name) for name, _, _ in node.entries(key)}

    conversation = Conversation(
        fields=lists("fields"),
        keys=lists("keys"),
        messages=words(node, "messages"),
        reports={name: words(node["reports"], name) for name, _, _ in node.entries("reports")},
        states=words(node, "states"),
        sides=words(node, "sides"),
        placeholders=node.texts("placeholders"),
        versions=words(node, "versions"),
        location=node.location,
    )
    return replace(spec, conversation=conversation)


def _check_names(spec: Spec, node: Map, report: FindingLog) -> None:
    fields = {slot.name for message in spec.messages for slot in flatten(message.members)}
    listed = (names for key in ("fields", "keys") for _, names, _ in node.entries(key))
    for name in (*(name for names in listed for name in names), *node.get("reports", ())):
        if name not in fields:
            report.unknown("field", name, fields, where(name))
    messages = {word for message in spec.messages for word in (message.name, message.type) if word}
    for name, _, location in node.entries("messages"):
        if name not in messages:
            report.unknown("message", name, messages, location)
