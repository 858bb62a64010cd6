"""Brings one target's folder up to date, with no work at all if nothing has changed."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING

from . import _cache, _folder
from ._project import Target

if TYPE_CHECKING:
    from wirebook.spec.findings import Finding


class Regeneration:
    """What generating a target would change. Nothing is written until `apply`.

    `sources` are the spec's files, and `findings` its warnings. A package that is known to be
    current is not generated again, and has no findings. A faulty spec raises SpecError.
    """

    def __init__(self, target: Target) -> None:
        self._target = target
        self._files: dict[str, str] | None = None
        self.findings: tuple[Finding, ...] = ()
        known = _cache.recall(target)
        manifest = _folder.recorded_files(target.output).get(_folder.MANIFEST)
        if known and known[0] == manifest and _folder.is_untouched(target.output):
            self.sources = tuple(known[1])
            return
        from ._generate import build_target

        built = build_target(target)
        self._files, self.findings, self.sources = built.files, built.findings, built.sources

    @cached_property
    def _changes(self) -> _folder.Changes:
        if self._files is None:
            return _folder.Changes(self._target.output)
        return _folder.compare(self._target.output, self._files)

    @property
    def written(self) -> tuple[str, ...]:
        """The files that are new or different."""
        return tuple(self._changes.written)

    @property
    def removed(self) -> tuple[str, ...]:
        """The files that the spec no longer yields."""
        return self._changes.removed

    def diff(self) -> Iterator[str]:
        """The lines of a unified diff."""
        return self._changes.diff()

    def apply(self, *, force: bool = False) -> None:
        """Writes the changes. Raises OutputError rather than replace a file that wirebook did not
        write, or one that was edited since. `force` allows the latter.
        """
        _folder.apply(self._changes, force=force)
        if self._files is not None:
            _cache.remember(self._target, self.sources, self._files)
