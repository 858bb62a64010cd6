"""Turns a member's conditions into rules, and says which ones a lone message cannot decide."""

from __future__ import annotations

import dataclasses
import re

from .. import _score as score
from ..expressions import Path
from ..findings import suggestion
from ..model import CodeSet, Field, Presence, Rule
from .codes import spelling
from .draft import DraftLog, Node
from .values import Values

# Real files write `OrdType=3`, which by the grammar assigns. Quoted text is matched to be skipped.
_LONE_EQUALS = re.compile(r"""("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')|(?<![=!<>])=(?!=)""")


def presence_of(node: Node, report: DraftLog) -> Presence | None:
    """The presence that a node states, if it does."""
    supported = node.get("supported")
    written = supported if supported in ("forbidden", "ignored") else node.get("presence")
    if written is None:
        return None
    if written.lower() == "conditional":  # before v1.0, an optional member with rules
        return Presence.OPTIONAL
    try:
        return Presence(written.lower())
    except ValueError:
        hint = suggestion(written, map(str, Presence))
        report.bad_value(node, "presence", f"one of {', '.join(Presence)}{hint}")
        return None


class Rules:
    def __init__(self, language: str, values: Values, report: DraftLog) -> None:
        self._language = language
        self._values = values
        self._report = report

    def of_member(self, node: Node, subject: str, field: Field | None = None) -> tuple[Rule, ...]:
        rules = []
        for child in node.children:
            if child.kind == "rule":
                rules.append(self._rule(child, subject, field))
            elif child.kind == "assign":
                rule = Rule(name=f"{subject}Assigned", text=child.get("text") or "", when=None)
                rules.append(self._unenforced(rule, "it assigns a value", child))
        return tuple(rules)

    def of_scenario(self, message: Node) -> Rule | None:
        conditions = message.all("when")
        if text := message.get("when"):  # where an export to v1.0 keeps it
            conditions.append(Node("when", {"text": text}, message.location))
        return self._conditional(message.scenario, conditions[0]) if conditions else None

    def _rule(self, node: Node, subject: str, field: Field | None) -> Rule:
        report = self._report
        when = next(iter(node.all("when")), Node("when", {}, node.location))
        # The XSD puts the attributes on <rule>; a sentence of the standard puts them on <when>.
        stated = Node("rule", when.attributes | node.attributes, node.location)
        presence = presence_of(stated, report)
        effect = "unique" if node.all("unique") else presence or "rule"
        value = stated.get("value")
        length = report.whole(stated, "implLength")
        rule = dataclasses.replace(
            self._conditional(node.name or subject + effect.capitalize(), when),
            presence=presence,
            value=spelling(value, field.type) if value and field else value,
            minimum=report.number(stated, "minInclusive"),
            maximum=report.number(stated, "maxInclusive"),
            min_length=report.whole(stated, "implMinLength"),
            max_length=report.whole(stated, "implMaxLength") or length,
        )
        if node.all("unique"):
            return self._unenforced(rule, "uniqueness needs state across messages", node)
        if node.all("assign"):
            # Its presence and limits, if it has any, still hold.
            partly = self._unenforced(rule, "it assigns a value", node)
            if rule == Rule(name=rule.name, text=rule.text, when=rule.when):
                return partly
        name = stated.get("codeSet") or stated.get("type")
        return self._retyped(rule, name, stated, field) if name and field else rule

    def _retyped(self, rule: Rule, name: str, node: Node, field: Field) -> Rule:
        named = self._values.named_type(name, node)
        if isinstance(named, CodeSet):
            return dataclasses.replace(rule, code_set=named)
        if named is None:
            return rule
        type = named.type
        if type.kind is not field.type.kind or type.syntax not in (None, field.type.syntax):
            return self._unenforced(rule, f"it changes the field's type to {name}", node)
        limits = ("minimum", "maximum", "min_length", "max_length")
        unstated = {key: getattr(type, key) for key in limits if getattr(rule, key) is None}
        return dataclasses.replace(rule, **unstated)

    def _conditional(self, name: str, when: Node) -> Rule:
        text = when.get("text") or ""
        rule = Rule(name=name, text=text, when=None, location=when.location)
        if self._language.lower() != "score":
            return self._unenforced(rule, f"it is written in {self._language}", when)
        try:
            condition = score.parse(_LONE_EQUALS.sub(lambda match: match[1] or "==", text))
        except score.ScoreError as error:
            message = f"rule {name} is not enforced: {text!r} does not parse: {error.reason}"
            self._report.warn("expression-syntax", message, when.location)
            return dataclasses.replace(rule, unenforced="its condition does not parse")
        roots = {part.root for part in score.walk(condition) if isinstance(part, Path)}
        rule = dataclasses.replace(rule, when=condition)
        if "$" in roots or {"in", "out"} <= roots:
            return self._unenforced(rule, "it needs state across messages", when)
        return rule

    def _unenforced(self, rule: Rule, why: str, node: Node) -> Rule:
        text = f"rule {rule.name} is not enforced: {why}"
        self._report.add("notice", "unenforced-rule", text, node.location)
        return dataclasses.replace(rule, unenforced=why, location=node.location)
