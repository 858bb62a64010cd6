"""`wirebook generate`."""

import sys
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

from wirebook.emit import OutputError, ProjectError, Regeneration, Target, load_project, spec_path
from wirebook.spec.findings import Finding, SpecError

from ._guard import protect
from ._options import EncodingOption, ReferenceOption
from ._output import UsageError, complain, counted, safe
from ._parameters import Argument, Exit, Option

_MAX_ALIKE = 3


def command(
    spec: Annotated[str | None, Argument(help="A spec file, or a built-in format's name.")] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="DIR", help="The package's folder.")
    ] = None,
    reference: ReferenceOption = None,
    encoding: EncodingOption = None,
    messages: Annotated[
        str | None, Option(metavar="A,B", help="Only these messages, and what they use.")
    ] = None,
    templates: Annotated[
        Path | None, Option(metavar="DIR", help="Templates that replace those of the same name.")
    ] = None,
    check: Annotated[
        bool, Option("--check", help="Write nothing; show the difference and exit 1 if stale.")
    ] = False,
    watch: Annotated[bool, Option("--watch", help="Regenerate whenever a spec changes.")] = False,
    force: Annotated[bool, Option("--force", help="Replace files edited by hand.")] = False,
) -> None:
    """Write a spec's Python package. With no SPEC, write all under [tool.wirebook]."""
    if check and (watch or force):
        raise UsageError("--check writes nothing, so it cannot go with --watch or --force")
    given: Target | None = None
    if spec is None:
        if output or reference or encoding or messages or templates:
            raise UsageError("those options need a SPEC; in pyproject.toml they go on a target")
    elif output is None:
        raise UsageError("name the package's folder with -o DIR")
    elif not spec_path(spec).is_file():
        raise UsageError(f"{spec} is neither a spec file nor a built-in format")
    else:
        given = Target(
            spec=spec_path(spec),
            output=output,
            references=tuple(map(spec_path, reference or ())),
            encoding=encoding,
            messages=tuple(filter(None, map(str.strip, messages.split(",")))) if messages else None,
            templates=templates,
        )
    run = _Run(given, check=check, force=force)
    if watch:
        run.keep_watching()
    elif not run.once():
        raise Exit(1)


class _Run:
    def __init__(self, given: Target | None, *, check: bool, force: bool) -> None:
        self._given = given
        self._check = check
        self._force = force
        self._watched: set[Path] = set()
        self._settings: Path | None = None

    def once(self) -> bool:
        """One faulty target does not hold up the others."""
        return all([self._attempt(target) for target in self._targets()])  # noqa: C419

    def keep_watching(self) -> None:
        import watchfiles

        self.once()
        while True:
            # Folders, because editors save by replacing a file.
            folders = {path if path.is_dir() else path.parent for path in self._watched}
            known = set(self._watched)
            changes = watchfiles.watch(
                *filter(Path.is_dir, folders),
                watch_filter=lambda _, path: not self._watched.isdisjoint(_with_parent(path)),
                recursive=False,
                debounce=200,
                rust_timeout=1000,
                yield_on_timeout=True,
            )
            for number, changed in enumerate(changes):
                # The first pass catches an edit made before the watch began.
                if changed or (number == 0 and self._newest() != self._seen):
                    try:
                        self.once()
                    except ProjectError as error:
                        complain(error)
                if self._watched != known:
                    break

    def _newest(self) -> float:
        return max((path.stat().st_mtime for path in self._watched if path.is_file()), default=0)

    def _targets(self) -> Iterable[Target]:
        if self._given:
            return [self._given]
        project = load_project()
        if project.file is None or not project.targets:
            raise UsageError("give a SPEC, or list targets under [tool.wirebook] in pyproject.toml")
        self._settings = project.file
        self._watch([project.file])
        return project.targets

    def _watch(self, paths: Iterable[Path | str]) -> None:
        self._watched.update(Path(path).resolve() for path in paths if path)
        self._seen = self._newest()

    def _attempt(self, target: Target) -> bool:
        self._watch([target.spec, *target.references])
        if target.templates:
            self._watch([target.templates, *(p for p in target.templates.rglob("*") if p.is_dir())])
        try:
            return self._generate(target)
        except SpecError as error:
            self._watch(finding.location.file for finding in error.findings)
            complain(error)
        except OutputError as error:
            complain(error)
        finally:
            sys.stdout.flush()
        return False

    def _generate(self, target: Target) -> bool:
        name, pending = safe(target.output), Regeneration(target)
        self._watch(pending.sources)
        at_stake = () if self._check else (*pending.written, *pending.removed)
        templates = target.templates.rglob("*.j2") if target.templates else ()
        inputs = [*pending.sources, *templates, self._settings]
        protect([target.output / name for name in at_stake], inputs)
        _report(pending.findings)
        is_stale = pending.written or pending.removed
        if is_stale and self._check:
            print(*map(safe, pending.diff()), sep="\n")
            print(f"{name} is stale; run wirebook generate")
            return False
        pending.apply(force=self._force)
        removed = f", removed {counted(len(pending.removed), 'file')}" if pending.removed else ""
        wrote = f"{name}: wrote {counted(len(pending.written), 'file')}{removed}"
        print(wrote if is_stale else f"{name} is up to date")
        return True


def _with_parent(path: str) -> tuple[Path, Path]:
    return Path(path), Path(path).parent


def _report(findings: Iterable[Finding]) -> None:
    counts: Counter[str] = Counter()
    for finding in findings:
        counts[finding.rule] += 1
        if counts[finding.rule] <= _MAX_ALIKE:
            print(safe(finding), file=sys.stderr)
    for rule, count in counts.items():
        if count > _MAX_ALIKE:
            print(
                f"... and {count - _MAX_ALIKE:,} more [{rule}]; see wirebook check",
                file=sys.stderr,
            )
