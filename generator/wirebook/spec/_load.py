"""Picks the loader for a file, then chooses the encoding and checks that the spec fits it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

from wirebook.encodings import default_kind, kinds, traits_of

from ._builtin import DOCUMENT_SUFFIXES, by_name
from ._dictionaries import missing_dictionary
from ._discriminator import encoded
from ._fit import check_fit
from ._subset import subset
from ._yaml import language
from ._yaml.build import build
from ._yaml.conversation import with_conversation
from ._yaml.extending import Chain, is_file, merged, read_chain
from ._yaml.framing import with_framings
from .findings import Finding, FindingLog, Location, SpecError
from .model import Spec

Source: TypeAlias = str | os.PathLike[str]


def load(
    path: Source,
    *,
    references: Sequence[Source | Spec] = (),
    encoding: str | None = None,
    messages: Iterable[str] | None = None,
) -> Spec:
    """Loads a YAML, Orchestra, QuickFIX, Markdown or SBE file, or a built-in format by name.

    `references` are other specs, which supply what this one leaves undefined. `encoding` replaces
    the spec's own encoding, and `messages` keeps only the messages that it names.

    Raises SpecError with every error. Warnings are in the spec's `findings`.
    """
    spec, findings = _inspect(path, references, encoding, messages)
    _raise_errors(findings)
    assert spec is not None
    return spec


def inspect(
    path: Source, *, references: Sequence[Source | Spec] = (), encoding: str | None = None
) -> tuple[Spec | None, list[Finding]]:
    """Returns as much of a spec as can be loaded, and a finding for each fault in it."""
    return _inspect(path, references, encoding, None)


def with_encoding(spec: Spec, kind: str) -> Spec:
    """Returns the spec in another encoding. Raises SpecError if its messages do not fit that."""
    report = FindingLog()
    _require_kind(kind, next(iter(spec.sources), spec.name))
    spec = _encoded(spec, kind, report)
    report.extend((*spec.findings, *check_fit(spec)))
    if traits_of(kind).positional:
        report = _with_layout_faults_as_errors(report)
    _raise_errors(report.findings)
    return replace(spec, findings=report.findings)


def yaml_schema() -> dict[str, Any]:
    """A JSON Schema of the YAML spec language, with descriptions, for editors."""
    return language.schema()


def _raise_errors(findings: Iterable[Finding]) -> None:
    if errors := [finding for finding in findings if finding.severity == "error"]:
        raise SpecError(errors)


def _require_kind(kind: str | None, file: str) -> None:
    if kind is not None and kind not in kinds():
        report = FindingLog()
        report.unknown("encoding", kind, kinds(), Location(file))
        raise SpecError(report.findings)


def _encoded(spec: Spec, kind: str, report: FindingLog) -> Spec:
    spec = encoded(spec, kind, report)
    return with_framings(spec, (), report) if traits_of(kind).can_be_framed else spec


def _inspect(
    source: Source,
    references: Sequence[Source | Spec],
    kind: str | None,
    messages: Iterable[str] | None,
) -> tuple[Spec | None, list[Finding]]:
    report = FindingLog()
    try:
        path = _located(source)
        _require_kind(kind, str(path))
        spec = _read(path, references, kind, report)
        if path.suffix.lower() in DOCUMENT_SUFFIXES:
            stated = spec.encoding and spec.encoding.kind
            names = [each.name for each in spec.components]
            spec = _encoded(spec, kind or stated or default_kind(names), report)
        if messages is not None:
            spec = subset(spec, messages)
    except SpecError as error:
        report.extend(error.findings)
        return None, list(report.findings)
    if spec.encoding and traits_of(spec.encoding.kind).positional:
        report = _with_layout_faults_as_errors(report)
    # A loader may have reported the same fault in its own words.
    known = {(finding.rule, finding.location) for finding in report.findings}
    report.extend(
        finding
        for finding in check_fit(spec)
        if finding.severity == "error" or (finding.rule, finding.location) not in known
    )
    return replace(spec, findings=report.findings), list(report.findings)


def _with_layout_faults_as_errors(report: FindingLog) -> FindingLog:
    """Where values go by position, a dropped member or a guessed type shifts all the rest."""
    if all(finding.severity == "error" for finding in report.findings):
        return report
    from ._documents import LAYOUT_CHANGING

    strict = FindingLog()
    strict.extend(
        replace(finding, severity="error") if finding.rule in LAYOUT_CHANGING else finding
        for finding in report.findings
    )
    return strict


def _located(source: Source) -> Path:
    path = Path(source)
    if not is_file(path) and (remedy := missing_dictionary(str(source))):
        raise SpecError([Finding("unreadable", "error", remedy, Location(str(source)))])
    return path if is_file(path) else by_name().get(str(source), path)


def _read(
    path: Path, references: Sequence[Source | Spec], kind: str | None, report: FindingLog
) -> Spec:
    """The model of a file. That of a document has no framings yet, and may have no encoding."""
    if path.suffix.lower() in DOCUMENT_SUFFIXES:
        return _read_document(path, references, report)
    chain = read_chain(path, report)
    base, name = None, path.stem
    if references and not chain.has_messages:  # it is an overlay for whatever it is given
        first, *references = references
        if isinstance(first, Spec):
            base, name = first, first.name
        else:
            under = read_chain(_located(first), report)
            chain = Chain(under.layers | chain.layers, under.documents)
            name = "" if under.documents and not under.layers else _located(first).stem
    if chain.documents:
        base = _read_document(chain.documents[0], references, report)
    tree = merged(chain, report, over_model=base is not None)
    sources = (*map(str, reversed(chain.layers)), *(base.sources if base else ()))
    checked = language.SPEC.check(tree, path.name, report)
    return with_conversation(build(checked, base, name, sources, kind, report), checked, report)


def _read_document(path: Path, references: Sequence[Source | Spec], report: FindingLog) -> Spec:
    specs: list[Spec] = []
    for reference in references:
        if not isinstance(reference, Spec):
            own = FindingLog()  # what is amiss in a reference matters only if it cannot be read
            reference = _read(_located(reference), specs, None, own)
        specs.append(reference)
    from ._documents import load_document  # lxml is slow to import

    spec, findings = load_document(path, specs)
    if spec is None:
        raise SpecError(findings)
    report.extend(findings)
    return spec
