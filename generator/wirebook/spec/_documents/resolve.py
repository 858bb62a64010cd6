"""Runs the passes that turn a draft into a Spec."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeVar

from ..model import (
    BASE_SCENARIO,
    Category,
    Component,
    ComponentRef,
    Element,
    FieldRef,
    Group,
    Message,
    Section,
    Spec,
)
from .catalog import Catalog
from .draft import HEADER, MAX_NESTING, TRAILER, Draft, DraftLog, refusal
from .session import begin_string, complete_envelope, is_session, joined_messages
from .structures import Block, Structures
from .values import Values

E = TypeVar("E", bound=Element)
_MAX_MEMBERS = 100_000  # in one message, with everything expanded
_MAX_TOTAL_MEMBERS = 5_000_000


def resolve(draft: Draft, references: Sequence[Spec], report: DraftLog) -> Spec:
    complete_envelope(draft, references, report)
    joined = joined_messages(draft, references)
    # Fields are best known to the application file, and the header to the session file.
    values = Values(draft, sorted(references, key=is_session), joined, report)
    values.resolve_all()
    sessions_first = sorted(references, key=lambda spec: not is_session(spec))
    structures = Structures(draft, sessions_first, values, report)
    messages = structures.resolve_all(joined)
    blocks = list(structures.blocks.values())
    _limit_expansion([*blocks, *messages])
    _require_references(structures, references, report)
    categories = _categories(draft, references, [*blocks, *messages], report)
    header = structures.blocks.get(("component", HEADER, BASE_SCENARIO))
    name = re.sub(r" version \S+$", "", draft.name) or Path(draft.sources[0]).stem
    sources = (*draft.sources, *(source for spec in references for source in spec.sources))

    def in_order(elements: Iterable[E]) -> tuple[E, ...]:
        """As the document has them, then the built-in and borrowed ones as they were needed."""
        last = len(positions)
        return tuple(sorted(elements, key=lambda e: positions.get((e.name, e.location), last)))

    positions = {(node.name, node.location): at for at, node in enumerate(draft.definitions)}
    return Spec(
        name=re.sub(r"[^a-z0-9]+", "-", name.lower().replace(".", "")).strip("-") or "spec",
        title=draft.title or draft.name,
        version=begin_string(
            draft.version, header if isinstance(header, Component) else None, references
        ),
        doc=draft.doc,
        datatypes=in_order(values.datatypes.values()),
        code_sets=in_order(values.code_sets.values()),
        fields=in_order(values.fields.values()),
        components=in_order(block for block in blocks if isinstance(block, Component)),
        groups=in_order(block for block in blocks if isinstance(block, Group) and block.members),
        messages=tuple(messages),
        sections=_sections(draft, references, categories, report),
        categories=categories,
        directions=tuple(dict.fromkeys(m.direction for m in messages if m.direction)),
        sources=tuple(dict.fromkeys(sources)),
        findings=tuple(report.findings),
    )


def _limit_expansion(structures: Sequence[Block | Message]) -> None:
    """A few components that each use the next one twice would expand without end."""
    measures: dict[int, tuple[int, int]] = {}

    def measure(structure: Block | Message) -> tuple[int, int]:
        if id(structure) not in measures:
            inner = [
                measure(member.component if isinstance(member, ComponentRef) else member.group)
                for member in structure.members
                if not isinstance(member, FieldRef)
            ]
            size = len(structure.members) + sum(size for size, _ in inner)
            measures[id(structure)] = size, 1 + max((depth for _, depth in inner), default=0)
        return measures[id(structure)]

    total = 0
    for structure in structures:  # inner ones come first, so `measure` stays shallow
        size, depth = measure(structure)
        total += size
        if depth > MAX_NESTING:
            text = f"{structure.name} nests more than {MAX_NESTING} deep"
        elif size > _MAX_MEMBERS:
            text = f"{structure.name} expands to more than {_MAX_MEMBERS:,} members"
        elif total > _MAX_TOTAL_MEMBERS:
            text = f"the spec expands to more than {_MAX_TOTAL_MEMBERS:,} members"
        else:
            continue
        raise refusal("too-large", text, structure.location)


def _require_references(
    structures: Structures, references: Sequence[Spec], report: DraftLog
) -> None:
    """An overlay without its base would load as a shell that only looks like the format."""
    undefined = structures.undefined
    by_name = [use for use in undefined if use.name]
    if any(use.name in (HEADER, TRAILER) for use in by_name) or (
        len(by_name) > 2 and 2 * len(by_name) > structures.uses
    ):
        where = "here or in the references" if references else "here"
        text = (
            f"{len(undefined)} of {structures.uses} members are not defined {where};"
            " name the spec that this one builds on with --reference"
        )
        report.add("error", "needs-reference", text, min(use.location for use in by_name))


def _categories(
    draft: Draft, references: Sequence[Spec], users: Sequence[Block | Message], report: DraftLog
) -> tuple[Category, ...]:
    offered = (category for spec in references for category in spec.categories)
    catalog = Catalog("category", draft, offered, report)
    own = [
        Category(
            **report.identity(node),
            section=node.get("section"),
            component_type=node.get("componentType"),
        )
        for node in catalog.nodes
    ]
    return (*own, *_borrowed(catalog, (user.category for user in users)))


def _sections(
    draft: Draft, references: Sequence[Spec], categories: Sequence[Category], report: DraftLog
) -> tuple[Section, ...]:
    offered = (section for spec in references for section in spec.sections)
    catalog = Catalog("section", draft, offered, report)
    own = [Section(**report.identity(node)) for node in catalog.nodes]
    return (*own, *_borrowed(catalog, (category.section for category in categories)))


def _borrowed(catalog: Catalog[E], names: Iterable[str | None]) -> list[E]:
    missing = (name for name in dict.fromkeys(names) if not catalog.own(name))
    return [element for name in missing if (element := catalog.borrowed(name))]
