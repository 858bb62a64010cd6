"""`wirebook check`."""

from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Annotated

from wirebook.check import RULES, check, require_rules
from wirebook.emit import Project, Target, load_project
from wirebook.spec import Finding

from ._guard import protect
from ._options import EncodingOption, InputOptions, JsonOption, ReferenceOption
from ._output import UsageError, counted, emit_json, safe
from ._parameters import Argument, Exit, Option
from ._specs import existing_spec

_MAX_LINES_PER_RULE = {"error": 10, "warning": 5, "notice": 3}
_MAX_LINE_NUMBERS = 8


def command(
    specs: Annotated[
        list[str] | None,
        Argument(metavar="SPEC...", help="Spec files or formats. By default, the project's."),
    ] = None,
    reference: ReferenceOption = None,
    encoding: EncodingOption = None,
    xsd: Annotated[
        Path | None, Option(metavar="FILE", help="Also validate the XML against this schema.")
    ] = None,
    ignore: Annotated[
        list[str] | None, Option(metavar="RULE", help="Switch a rule off. May be repeated.")
    ] = None,
    everything: Annotated[bool, Option("--all", help="Do not group repeats.")] = False,
    list_rules: Annotated[bool, Option("--list-rules", help="List the rules and stop.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Lint specs. The exit status is 1 if there is an error."""
    if list_rules:
        _print_rules(as_json)
        return
    project = load_project()
    ignored = _ignored(project, ignore or [])
    references = tuple(map(existing_spec, reference or ()))
    targets = [_target(existing_spec(name), project) for name in specs or ()] or project.targets
    if not targets:
        raise UsageError("name a spec, or list targets under [tool.wirebook] in pyproject.toml")
    failed = False
    runs = ((t.spec, references or t.references, encoding or t.encoding) for t in targets)
    for spec, bases, kind in dict.fromkeys(runs):
        protect([], [project.file, xsd], InputOptions(str(spec), list(map(str, bases)), kind))
        findings = check(spec, references=bases, encoding=kind, xsd=xsd, ignore=ignored)
        failed |= any(finding.severity == "error" for finding in findings)
        if as_json:
            for finding in findings:
                emit_json(_as_json(finding))
        else:
            lines = map(str, findings) if everything else _grouped(findings)
            print(*map(safe, (*lines, f"{spec}: {_totals(findings)}")), sep="\n")
    raise Exit(int(failed))


def _print_rules(as_json: bool) -> None:
    for name, rule in RULES.items():
        if as_json:
            emit_json({"rule": name, "severity": rule.severity, "text": rule.summary})
        else:
            print(f"{name:<25}{rule.severity:<9}{rule.summary}")


def _ignored(project: Project, options: list[str]) -> frozenset[str]:
    ignored: frozenset[str] = frozenset()
    given = [name.strip() for option in options for name in option.split(",")]
    for origin, names in ((project.file, project.ignored_rules), ("--ignore", given)):
        try:
            ignored |= require_rules(names)
        except ValueError as error:
            raise UsageError(f"{origin}: {error}") from None
    return ignored


def _target(spec: Path, project: Project) -> Target:
    """A spec that the project lists is checked with its references and encoding."""
    listed = (target for target in project.targets if target.spec.resolve() == spec.resolve())
    return next(listed, Target(spec=spec, output=Path()))


def _as_json(finding: Finding) -> dict[str, object]:
    named = {"rule": finding.rule, "severity": finding.severity, "text": finding.text}
    return {**named, "file": finding.location.file, "line": finding.location.line}


def _grouped(findings: Sequence[Finding]) -> Iterator[str]:
    """A fault that recurs word for word takes one line, and a rule takes only so many."""
    repeats: dict[tuple[str, str, str], list[Finding]] = {}
    for finding in findings:
        repeats.setdefault((finding.rule, finding.text, finding.location.file), []).append(finding)
    shown: Counter[str] = Counter()
    hidden: Counter[str] = Counter()
    for first, *others in repeats.values():
        shown[first.rule] += 1
        if shown[first.rule] > _MAX_LINES_PER_RULE[first.severity]:
            hidden[first.rule] += 1 + len(others)
        elif others:
            lines = ", ".join(str(other.location.line) for other in others[:_MAX_LINE_NUMBERS])
            more = (
                f" and {len(others) - _MAX_LINE_NUMBERS} more" if others[_MAX_LINE_NUMBERS:] else ""
            )
            yield f"{first} (also at line {lines}{more})"
        else:
            yield str(first)
    for rule, count in hidden.items():
        yield f"... and {count:,} more of [{rule}]; --all shows them"


def _totals(findings: Sequence[Finding]) -> str:
    counts = Counter(finding.severity for finding in findings)
    totals = (counted(counts[severity], severity) for severity in sorted(counts, key=_gravity))
    return ", ".join(totals) or "no findings"


def _gravity(severity: str) -> int:
    return list(_MAX_LINES_PER_RULE).index(severity)
