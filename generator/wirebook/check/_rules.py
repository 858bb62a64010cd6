"""Every rule that `check` reports, whichever loader or pass finds it, with its severity.

A finding that stops generation is an error whatever its rule's severity.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from types import MappingProxyType

from wirebook.spec import Finding, Location
from wirebook.spec.findings import Severity
from wirebook.spec.internal import FIT_RULES, suggestion


@dataclass(frozen=True, slots=True)
class LintRule:
    """How grave a fault is, and a sentence that says what it is."""

    severity: Severity
    summary: str


_ERRORS = {
    **FIT_RULES,
    "bad-counter": "A group's counter is not an integer.",
    "bad-direction": "A framing does not carry a message's direction.",
    "bad-header": "In SBE, a header, a dimension or a data type lacks a member that it needs.",
    "bad-length-field": "A data field's lengthId names no field, or the wrong one.",
    "bad-value": "An attribute or a key has a value that it cannot take.",
    "book-mapping": "A book step lacks an argument, or has one of the wrong type.",
    "cycle": "A component, a group, a type or a file contains itself.",
    "dangling-reference": "A name or an id refers to nothing.",
    "data-without-length": "Nothing gives the length of a data field.",
    "duplicate-code": "Two codes of a set have one value.",
    "duplicate-id": "Two elements of one kind have one id, or two fields one tag.",
    "duplicate-key": "A YAML mapping has a key twice.",
    "duplicate-member": "A message or a group has a member twice.",
    "duplicate-name": "Two elements of one kind have one name.",
    "duplicate-tag": "In FIX, a tag can be reached at two places in a message.",
    "expression-syntax": "A condition or a value does not parse.",
    "expression-type": "An expression has the wrong type for its use.",
    "external-entity": "The XML declares an external entity, which is never read.",
    "group-without-delimiter": "A group has no member to start its entries.",
    "impossible-limits": "A lower limit is above the upper one.",
    "include": "An XInclude is remote or circular, or uses xpointer.",
    "member-order": "In SBE, a field follows a group, or a group follows variable data.",
    "missing-attribute": "An element lacks its name, its type or its value.",
    "missing-key": "A YAML mapping lacks a key that it needs.",
    "name-mismatch": "A table row's name and tag belong to different fields.",
    "needs-reference": "The spec builds on another one, which was not given.",
    "not-a-spec": "The file is some other kind of document.",
    "scenario-not-subset": "A scenario has members or codes that its declared parent lacks.",
    "scenario-order": "A group's scenario has its members in another order than its parent.",
    "syntax": "The file is not well-formed.",
    "too-large": "The file, its nesting or its expansion is beyond the limits.",
    "unknown-code": "An expression names a code that the field does not have.",
    "unknown-element": "An XML element or a Markdown table is where it has no meaning.",
    "unknown-key": "A YAML mapping has a key that the language does not know.",
    "unknown-name": "An expression names a field that is not there.",
    "unknown-section": "A category is in a section that is not defined.",
    "unlisted-constant": "A constant or a default is not one of its field's codes.",
    "unreadable": "A file cannot be opened.",
    "xsd": "The XML violates the schema given with --xsd.",
}
_WARNINGS = {
    "bad-envelope": "In FIX, a message does not start with tags 8, 9 and 35, or end with 10.",
    "checksum-base": "A checksum's field has a base, which does not make it read hex text.",
    "code-whitespace": "A code has a blank around it or, in FIX, inside it.",
    "custom-message-type": "In FIX, a venue's own message type does not start with U.",
    "empty-header": "A QuickFIX dictionary has no header, and no session file was given.",
    "implied-length-field": "A data field has no lengthId, so the field before it is used.",
    "length-not-adjacent": "In FIX, a data field does not come just after its length.",
    "lost-fraction": "In a version 1 spec, a division in a book key drops its fraction.",
    "misspelt-attribute": "In SBE, an attribute is nearly one that decides how bytes are read.",
    "name-style": "A name has a blank or punctuation or, in FIX, does not start with a capital.",
    "no-messages": "The spec has no messages.",
    "null-code": "In SBE, a code has the value that means absent.",
    "redefined-type": "In SBE, a type is defined twice, so the last definition counts.",
    "repeated-id": "In SBE, two members of a message or a group have one id.",
    "replaced-group": "In a version 1 spec, a group replaces the one that it could add to.",
    "scenario-beyond-base": "A scenario that declares no parent has what the base scenario lacks.",
    "scenario-fallback": "A scenario does not exist, so the base one is used.",
    "scenario-layout": "In binary or MessagePack, scenarios of one message have different layouts.",
    "text-encoding": "A Markdown file is not UTF-8.",
    "time-origin": "A book's time counts from midnight, and the mapping has no time_origin.",
    "time-unit": "A book step takes an integer with no unit as a time in nanoseconds.",
    "undeclared-scenario": "An element is in a scenario that the document does not declare.",
    "unknown-category": "A message, a component or a group is in a category that is not defined.",
    "unused-null": "In SBE, a required field has a nullValue, which is then read as a number.",
    "vague-datatype": "Nothing says what a datatype holds, so it is read as text.",
}
_NOTICES = {
    "skipped": "Actors, flows, workflows or concepts, which have no effect.",
    "undeclared-datatype": "A standard datatype is used and not declared.",
    "unenforced-rule": "A rule or a pattern is beyond what the validator can enforce.",
}
_BY_SEVERITY: dict[Severity, dict[str, str]] = {
    "error": _ERRORS,
    "warning": _WARNINGS,
    "notice": _NOTICES,
}

RULES: Mapping[str, LintRule] = MappingProxyType(
    {
        name: LintRule(severity, summary)
        for severity, rules in _BY_SEVERITY.items()
        for name, summary in sorted(rules.items())
    }
)

_EARLIER_NAMES = {"repeated-tag": "duplicate-tag"}


def found(rule: str, text: str, location: Location) -> Finding:
    return Finding(rule, RULES[rule].severity, text, location)


def require_rules(names: Iterable[str]) -> frozenset[str]:
    """Returns the names as a set. Raises ValueError if one of them is not a rule."""
    rules = frozenset(_EARLIER_NAMES.get(name, name) for name in names)
    for name in sorted(rules - RULES.keys()):
        raise ValueError(f"there is no rule {name!r}{suggestion(name, RULES)}")
    return rules
