"""The generator's front: from a spec to files, and from a target to an up-to-date folder."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

import wirebook.spec
from wirebook.spec.findings import Finding
from wirebook.spec.model import Spec

from . import _folder
from ._project import Target
from ._render import render_package


def render(spec: Spec, *, templates: str | os.PathLike[str] | None = None) -> dict[str, str]:
    """The package's files, by their paths within it. The same spec always gives the same text."""
    return build(spec, Path(templates) if templates else None).files


def generate(
    spec: Spec | str | os.PathLike[str],
    folder: str | os.PathLike[str],
    *,
    templates: str | os.PathLike[str] | None = None,
    force: bool = False,
) -> bool:
    """Writes the package as `folder`, and says whether anything changed.

    Files that wirebook did not write are left alone; edited ones are replaced only with `force`.
    """
    loaded = spec if isinstance(spec, Spec) else wirebook.spec.load(spec)
    changes = _folder.compare(Path(folder), render(loaded, templates=templates))
    _folder.apply(changes, force=force)
    return bool(changes)


@dataclass(frozen=True)
class Built:
    files: dict[str, str]
    findings: tuple[Finding, ...]
    sources: tuple[str, ...]


def build(spec: Spec, templates: Path | None, **options: bool) -> Built:
    """The options are those of `render_package`."""
    rendered = render_package(spec, templates, **options)
    hashes = [_folder.digest(Path(source).read_bytes()) for source in spec.sources]
    files = _folder.with_manifest(rendered.files, _folder.digest(" ".join(hashes).encode()))
    return Built(files, (*spec.findings, *rendered.findings), spec.sources)


def build_target(target: Target, *, is_read: bool = True) -> Built:
    spec = wirebook.spec.load(
        target.spec,
        references=target.references,
        encoding=target.encoding,
        messages=target.messages,
    )
    vendored = target.runtime == "vendored"
    return build(spec, target.templates, vendored=vendored, tidy=is_read, member_docs=is_read)
