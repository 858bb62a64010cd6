"""Holds each scenario against its parent: the one that it names, or else the base."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeAlias

from wirebook.spec import Finding, Spec
from wirebook.spec.internal import flatten, shadowed_text, shadowing, suggestion
from wirebook.spec.model import BASE_SCENARIO, CodeSet, Component, Group, Message, Presence

from ._rules import found

_Scenario: TypeAlias = CodeSet | Component | Group | Message


def scenario_faults(spec: Spec) -> Iterator[Finding]:
    kinds: tuple[Sequence[_Scenario], ...] = (
        spec.code_sets, spec.components, spec.groups, spec.messages,
    )  # fmt: skip
    for elements in kinds:
        by_key = {(element.name, element.scenario): element for element in elements}
        for element in elements:
            parent = by_key.get((element.name, element.subset_of or BASE_SCENARIO))
            if parent is None and element.subset_of:
                known = [scenario for name, scenario in by_key if name == element.name]
                text = f"{element.name} has no scenario {element.subset_of!r} to be a subset of"
                hint = suggestion(element.subset_of, known)
                yield found("dangling-reference", text + hint, element.location)
            elif parent is not None and parent is not element:
                yield from _against(element, parent)
    for message in spec.messages:
        if first := shadowing(spec, message):
            yield found("scenario-layout", shadowed_text(message, first), message.location)


def _against(element: _Scenario, parent: _Scenario) -> Iterator[Finding]:
    own, allowed = _parts(element), _parts(parent)
    title = f"scenario {element.scenario} of {element.name}"
    if surplus := [part for part in own if part not in allowed]:
        rule = "scenario-not-subset" if element.subset_of else "scenario-beyond-base"
        text = f"{title} has {', '.join(surplus)}, which {parent.scenario} lacks"
        yield found(rule, text, element.location)
    shared = [part for part in own if part in allowed]
    if isinstance(element, Group) and shared != [part for part in allowed if part in own]:
        text = f"{title} has its members in another order than {parent.scenario}"
        yield found("scenario-order", text, element.location)


def _parts(element: _Scenario) -> dict[str, None]:
    if isinstance(element, CodeSet):
        return dict.fromkeys(f"the code {code.value!r}" for code in element.codes)
    slots = flatten(element.members)
    return dict.fromkeys(slot.name for slot in slots if slot.presence is not Presence.FORBIDDEN)
