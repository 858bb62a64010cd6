"""Arranges FIX records as classes, with each component declared once as a base class."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from wirebook.spec.model import Presence

from .. import _naming as naming
from .._declarations import Classes, Conversion, Declared, annotation, conversions, default
from .._plan import Attribute, Plan, RecordPlan
from ._fix_spec import section_of

_VIEWS = {"ns": "Nanoseconds", "datetime": "Datetime", "on": "OnDay"}


def is_optional(attribute: Attribute) -> bool:
    """A session fills in the header and the trailer, so a constructor does not ask for them."""
    slot = attribute.slot
    in_envelope = bool(slot.through) and section_of(slot.through[0]) != 1
    return in_envelope or slot.presence is not Presence.REQUIRED


class _Unshared(naming.Namespace):
    """Names for properties, which no attribute anywhere has, but which classes may share."""

    def claim(self, name: str, *fallbacks: str) -> str:
        while name in self._taken:
            name += "_"
        return name


class FixClasses(Classes):
    decorator = None

    def __init__(self, plan: Plan) -> None:
        self._names = naming.Namespace()
        self.properties = _Unshared(a.name for record in plan.records for a in record.attributes)
        self._components: dict[object, Declared] = {}
        records = [self._record(record) for record in plan.records]
        self.declared = [*sorted(self._components.values(), key=lambda cls: cls.name), *records]

    def is_optional(self, attribute: Attribute) -> bool:
        return is_optional(attribute)

    def declaration(self, attribute: Attribute) -> str:
        optional = is_optional(attribute) and not attribute.constant
        hint = annotation(attribute, optional)
        hinted = f"{attribute.name}: {f'ClassVar[{hint}]' if attribute.constant else hint}"
        return " = ".join(filter(None, (hinted, default(attribute, optional))))

    def descriptors(self, attribute: Attribute) -> list[str]:
        """Text times are many, and a descriptor is quicker to import than a property."""
        if attribute.entry or attribute.constant or not attribute.type.syntax:
            return []
        arguments = (
            f"{naming.literal(attribute.name)}, {naming.literal(attribute.type.syntax.value)}"
        )
        views = self.conversions(attribute)
        return [f"{view.name} = _objects.{_VIEWS[view.kind]}({arguments})" for view in views]

    def conversions(self, attribute: Attribute) -> Iterator[Conversion]:
        return conversions(attribute, self.properties)

    def _record(self, record: RecordPlan) -> Declared:
        bases: list[str] = []
        own: list[Attribute] = []
        for _, run in groupby(record.attributes, lambda a: [*map(id, a.slot.through[:1])]):
            attributes = tuple(run)
            through = attributes[0].slot.through
            if through and section_of(through[0]) == 2:
                # The trailer comes first, so that `fields` lists it right after the body.
                bases.insert(0, self._component(attributes).name)
            elif through and len(attributes) > 1:
                bases.append(self._component(attributes).name)
            else:
                own += attributes
        root = "_base.EntryPart" if record.use == "entry" else "_base.MessagePart"
        name, doc = record.class_name, record.source.doc
        return Declared(name, record.use, doc, (*bases, root), tuple(own), self.properties)

    def _component(self, attributes: tuple[Attribute, ...]) -> Declared:
        """Uses that differ, as when one makes required members optional, get a class each."""
        component = attributes[0].slot.through[0].component
        key = tuple(
            (a.name, is_optional(a), a.constant, a.entry or id(a.slot.member)) for a in attributes
        )
        if key not in self._components:
            name = self._names.claim(f"_{naming.class_name(component.name)}")
            self._components[key] = Declared(
                name, "component", component.doc, ("_base.Part",), attributes, self.properties
            )
        return self._components[key]
