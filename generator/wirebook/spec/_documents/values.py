"""Resolves datatypes, code sets and fields, each once and on demand.

What the document lacks is borrowed from its references. A borrowed field takes the document's own
code set of the same name, which is how an overlay narrows the standard.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from ..findings import suggestion
from ..model import BASE_SCENARIO, Code, CodeSet, Datatype, Field, Kind, Message, Spec
from .catalog import Catalog
from .codes import build_code_set
from .datatypes import counts_bits, judge, with_limits
from .draft import HEADER, MAX_NESTING, Draft, DraftLog, Node
from .standard_types import STANDARD, TEXT, by_plain_name


class Values:
    """`datatypes`, `code_sets` and `fields` grow as definitions are resolved or borrowed."""

    def __init__(
        self, draft: Draft, references: Sequence[Spec], joined: Sequence[Message], report: DraftLog
    ) -> None:
        self._draft = draft
        self._report = report
        self._datatypes = Catalog(
            "datatype", draft, (d for spec in references for d in spec.datatypes), report
        )
        self._code_sets = Catalog(
            "codeSet", draft, (c for spec in references for c in spec.code_sets), report
        )
        self.catalog = Catalog(
            "field", draft, (f for spec in references for f in spec.fields), report
        )
        self.datatypes: dict[tuple[str, str], Datatype] = {}
        self.code_sets: dict[tuple[str, str], CodeSet] = {}
        self.fields: dict[tuple[str, str], Field] = {}
        self._in_bits: set[str] = set()
        self._is_fix = any(node.name == HEADER for node in draft.definitions) or any(
            component.name == HEADER for spec in references for component in spec.components
        )
        self._bases: list[Node] = []
        own = [(n.get("msgType"), n.name) for n in draft.definitions if n.kind == "message"]
        self._message_names = dict([(m.type, m.name) for m in joined] + own) if references else {}

    def resolve_all(self) -> None:
        for node in self._datatypes.nodes:
            self._datatype(node)
        for node in self._code_sets.nodes:
            self._code_set(node)
        for node in self.catalog.nodes:
            self.field(node)

    def field(self, found: Node | Field) -> Field:
        if isinstance(found, Field):
            return self._borrow_field(found)
        key = found.name, found.scenario
        if key not in self.fields:
            self.fields[key] = self._build_field(found)
        return self.fields[key]

    def as_used(self, field: Field, use: Node, owner: str) -> Field:
        """The field with the limits, and in Markdown the codes, of one use."""
        if use.all("code"):
            base = field.code_set.type_name if field.code_set else field.type_name
            attributes = {"name": f"{owner}{field.name}CodeSet", "scenario": use.scenario}
            node = Node("codeSet", attributes, use.location, children=use.children)
            code_set = build_code_set(node, base, field.type, self._report)
            while self.code_sets.setdefault((code_set.name, use.scenario), code_set) != code_set:
                code_set = replace(code_set, name=f"{code_set.name}_")
            field = replace(field, type_name=code_set.name, type=code_set.type, code_set=code_set)
        bits = field.type_name in self._in_bits
        type = with_limits(field.type, use, self._report, bits=bits)
        return field if type is field.type else replace(field, type=type)

    def named_type(self, name: str, use: Node, *, coded: bool = True) -> Datatype | CodeSet | None:
        """The code set or datatype that `use` names. Reports one that does not exist."""
        if coded and (code_set := self._code_sets.exact(name, use.scenario)):
            return self._code_set(code_set)
        if coded and (code_set := self._code_sets.exact(name)):
            return self._code_set(code_set)
        found = self._datatypes.exact(name, use.scenario) or self._datatypes.exact(name)
        if found:
            return self._datatype(found)
        if (name, BASE_SCENARIO) in self.datatypes:
            return self.datatypes[name, BASE_SCENARIO]
        base, type = STANDARD.get(name) or (None, by_plain_name(name))
        if type is None:
            hint = self._code_sets.hint(name) or self._datatypes.hint(name)
            text = f"{use.name or use.kind} has the type {name!r}, which is not defined"
            hint = hint or suggestion(name, STANDARD)
            self._report.warn("dangling-reference", f"{text}, and is ignored{hint}", use.location)
            return None
        if not self._draft.limits_iso_codes:
            type = replace(type, min_length=None, max_length=None)
        if self._draft.declares_datatypes:
            text = f"datatype {name} is not declared; the standard one is used"
            self._report.add("notice", "undeclared-datatype", text, use.location)
        built_in = Datatype(name=name, type=type, base=base, location=use.location)
        return self.datatypes.setdefault((name, BASE_SCENARIO), built_in)

    def _datatype(self, found: Node | Datatype) -> Datatype:
        key = found.name, found.scenario
        if isinstance(found, Datatype) or key in self.datatypes:
            return self.datatypes.setdefault(key, found)  # type: ignore[arg-type]
        base_name = found.get("baseType")
        base = None
        if found in self._bases or len(self._bases) > MAX_NESTING:
            text = f"datatype {found.name} rests on itself, or on too long a chain"
            self._report.warn("cycle", text, found.location)
        elif base_name and (base_name, BASE_SCENARIO) != key:
            self._bases.append(found)
            base = self.named_type(base_name, found, coded=False)
            self._bases.pop()
        type = judge(found, base.type if base else None, self._report, is_fix=self._is_fix)
        if type is None:
            text = (
                f"nothing says what a {found.name} is, so it is read as text; give it a base type"
            )
            self._report.warn("vague-datatype", text, found.location)
        if counts_bits(found) or base_name in self._in_bits:
            self._in_bits.add(found.name)
        datatype = Datatype(**self._report.identity(found), type=type or TEXT, base=base_name)
        return self.datatypes.setdefault(key, datatype)

    def _code_set(self, found: Node | CodeSet) -> CodeSet:
        key = found.name, found.scenario
        if key in self.code_sets:
            return self.code_sets[key]
        if isinstance(found, CodeSet):
            self._borrow_datatype(found.type_name)
            code_set = found
        else:
            name = found.get("type") or self._implied_type(found)
            datatype = self.named_type(name, found, coded=False)
            code_set = build_code_set(
                found, name, datatype.type if datatype else TEXT, self._report
            )
            if name in self._in_bits:
                self._in_bits.add(found.name)
        if code_set.name == "MsgTypeCodeSet" and code_set.codes:
            code_set = self._with_every_message(code_set)
        return self.code_sets.setdefault(key, code_set)

    def _implied_type(self, code_set: Node) -> str:
        if standard := self._code_sets.borrowed(code_set.name):
            return standard.type_name
        field = self.catalog.borrowed(code_set.name.removesuffix("CodeSet"))
        if field and not field.code_set:
            return field.type_name
        single = all(len(code.get("value") or "") == 1 for code in code_set.children)
        return "char" if single and code_set.children else "String"

    def _with_every_message(self, code_set: CodeSet) -> CodeSet:
        """When files combine, neither one's list of message types is complete."""
        values = {code.value for code in code_set.codes}
        names = {code.name for code in code_set.codes}
        added = [
            Code(name=f"{name}_{type}" if name in names else name, value=type)
            for type, name in self._message_names.items()
            if type and type not in values
        ]
        return replace(code_set, codes=(*code_set.codes, *added)) if added else code_set

    def _build_field(self, node: Node) -> Field:
        identity = self._report.identity(node)
        name = node.get("codeSet") or node.get("type")
        standard = self.catalog.borrowed(identity["id"] or node.name)
        if name is None and standard:
            name = standard.type_name
        elif name is None:
            text = f"field {node.name} has no type, and is read as text"
            self._report.warn("missing-attribute", text, node.location)
        named = self.named_type(name, node) if name else None
        named = named or self.named_type("String", node, coded=False)
        assert named is not None
        code_set = named if isinstance(named, CodeSet) else None
        declared = self._code_sets.own(named.name, named.scenario) if code_set else None
        union_name = node.get("unionDataType") or (declared and declared.get("unionDataType"))
        union = self.named_type(union_name, node, coded=False) if union_name else None
        type = with_limits(named.type, node, self._report, bits=named.name in self._in_bits)
        return Field(
            **identity,
            type_name=named.name,
            type=type,
            code_set=code_set,
            union=union if isinstance(union, Datatype) else None,
            length_id=self._report.whole(node, "lengthId"),
            secret=node.get("secret") == "true"
            or ("password" in node.name.lower() and type.kind in (Kind.TEXT, Kind.BYTES)),
        )

    def _borrow_field(self, field: Field) -> Field:
        own = self.catalog.own(field.id or field.name, field.scenario)
        if own:
            return self.field(own)
        if field.code_set:
            narrowed = self._code_sets.own(field.code_set.name, field.code_set.scenario)
            code_set = self._code_set(narrowed or field.code_set)
            if narrowed or code_set.name == "MsgTypeCodeSet":
                field = replace(field, code_set=code_set, type=code_set.type)
        else:
            self._borrow_datatype(field.type_name)
        if field.union:
            self._borrow_datatype(field.union.name)
        if self.fields.setdefault((field.name, field.scenario), field).id != field.id:
            field = replace(field, name=f"{field.name}_{field.id}")  # the name is taken
            self.fields.setdefault((field.name, field.scenario), field)
        return field

    def _borrow_datatype(self, name: str) -> None:
        if found := self._datatypes.exact(name):
            self._datatype(found)
