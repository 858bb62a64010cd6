"""Gathers what the loader put up with and what the lint passes find, at the rules' severities."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from wirebook.encodings import traits_of
from wirebook.spec import Finding, Spec, inspect

from ._fix import fix_faults
from ._rules import RULES, require_rules
from ._scenarios import scenario_faults
from ._structure import structure_faults


def check(
    path: str | os.PathLike[str],
    *,
    references: Sequence[str | os.PathLike[str]] = (),
    encoding: str | None = None,
    xsd: str | os.PathLike[str] | None = None,
    ignore: Iterable[str] = (),
) -> list[Finding]:
    """Lints a spec, and returns its findings, sorted by file and line.

    `ignore` names rules to leave out. A fault that stops the spec from loading cannot be ignored.
    """
    ignored = require_rules(ignore)
    spec, findings = inspect(path, references=references, encoding=encoding)
    fatal = [finding for finding in findings if spec is None and finding.severity == "error"]
    if spec is not None:
        reported = {(finding.rule, finding.location) for finding in findings}
        others = {os.fspath(Path(reference)) for reference in references}
        faults = [*structure_faults(spec), *scenario_faults(spec)]
        if _is_fix(spec, findings):
            faults += fix_faults(spec)
        findings += (
            fault
            for fault in faults
            if (fault.rule, fault.location) not in reported and fault.location.file not in others
        )
    if xsd is not None and not fatal:
        from ._xsd import xsd_faults

        findings += xsd_faults(spec.sources if spec else [os.fspath(path)], Path(xsd))
    kept = (finding for finding in findings if finding.rule not in ignored or finding in fatal)
    return sorted(dict.fromkeys(map(_graded, kept)), key=lambda finding: finding.location)


def _is_fix(spec: Spec, findings: Sequence[Finding]) -> bool:
    """A FIX overlay whose reference was not given has lost its header, but is still FIX."""
    if spec.encoding and traits_of(spec.encoding.kind).uses_tags:
        return True
    return any(f.rule == "dangling-reference" and "'StandardHeader'" in f.text for f in findings)


def _graded(finding: Finding) -> Finding:
    """A fault that generation survives is still an error to the spec's author."""
    if finding.severity == "error" or finding.rule not in RULES:
        return finding
    return replace(finding, severity=RULES[finding.rule].severity)
