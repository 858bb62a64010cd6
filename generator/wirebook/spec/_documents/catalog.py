"""Finds definitions of one kind by id or by name: the document's own, then its references'."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Generic, TypeVar

from ..findings import suggestion
from ..model import BASE_SCENARIO, Element
from .draft import Draft, DraftLog, Node

E = TypeVar("E", bound=Element)
_MAX_SUGGESTIONS = 100  # each costs a pass over all names


class Catalog(Generic[E]):
    """`nodes` are the document's own definitions; repeats are reported as they are added."""

    def __init__(self, kind: str, draft: Draft, borrowed: Iterable[E], report: DraftLog) -> None:
        self.noun = "code set" if kind == "codeSet" else kind
        self.nodes: list[Node] = []
        self._report = report
        self._own: dict[tuple[int | str, str], Node] = {}
        self._first_with_id: dict[int, Node] = {}
        self._borrowed: dict[tuple[int | str, str], E] = {}
        self._suggestions: dict[str, str] = {}
        for node in draft.definitions:
            if node.kind == kind:
                self.add(node)
        for element in borrowed:
            self._borrowed.setdefault((element.name, element.scenario), element)
            if element.id is not None:
                self._borrowed.setdefault((element.id, element.scenario), element)

    def add(self, node: Node) -> None:
        number = self._report.whole(node, "id")
        if not node.name:
            text = f"a {self.noun} without a name is left out"
            self._report.warn("missing-attribute", text, node.location)
            return
        if twin := self._own.get((node.name, node.scenario)):
            distinct = number is not None and (number, node.scenario) not in self._own
            outcome = f"is called {node.name}_{number}" if distinct else "is left out"
            text = f"{self.noun} {node.name} is already defined at {twin.location}; this {outcome}"
            self._report.warn("duplicate-name", text, node.location)
            if not distinct:
                return
            node.attributes["name"] = f"{node.name}_{number}"
        if number is not None:
            first = self._first_with_id.setdefault(number, node)
            if first.name != node.name:
                text = f"{self.noun} {node.name} has id {number}, as {first.name} does"
                self._report.warn("duplicate-id", f"{text} at {first.location}", node.location)
            self._own.setdefault((number, node.scenario), node)
        self._own[node.name, node.scenario] = node
        self.nodes.append(node)

    def own(self, key: int | str | None, scenario: str = BASE_SCENARIO) -> Node | None:
        return None if key is None else self._own.get((key, scenario))

    def borrowed(self, key: int | str | None, scenario: str = BASE_SCENARIO) -> E | None:
        return None if key is None else self._borrowed.get((key, scenario))

    def exact(self, key: int | str, scenario: str = BASE_SCENARIO) -> Node | E | None:
        return self.own(key, scenario) or self.borrowed(key, scenario)

    def find(self, key: int | str, use: Node) -> Node | E | None:
        """The definition in the scenario of `use`, or else, with a warning, the base one."""
        found = self.exact(key, use.scenario)
        if found is None and (found := self.exact(key)):
            text = f"{self.noun} {found.name} has no scenario {use.scenario!r}; base is used"
            self._report.warn("scenario-fallback", text, use.location)
        return found

    def names(self) -> list[str]:
        return [key for key, _ in (*self._own, *self._borrowed) if isinstance(key, str)]

    def hint(self, key: int | str) -> str:
        """What may have been meant by a key that was not found."""
        if key not in self._suggestions and len(self._suggestions) < _MAX_SUGGESTIONS:
            keys = (*self._own, *self._borrowed)
            if scenarios := sorted({scenario for known, scenario in keys if known == key}):
                hint = f"; it has only the scenarios {', '.join(scenarios)}"
            else:
                hint = suggestion(key, self.names()) if isinstance(key, str) else ""
            self._suggestions[str(key)] = hint
            return hint
        return self._suggestions.get(str(key), "")
