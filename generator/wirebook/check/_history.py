"""Loads a spec as it was at a git revision, with all that it extends and includes.

The files are copied to a scratch folder at their own paths. Which ones is found without knowing the
language: any word in a file that names another file is followed.
"""

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.parse import unquote

from wirebook.spec import Location, Spec, SpecError, load

_SUFFIX = r"\.(?:ya?ml|xml|md|markdown|txt)"
_FILE_NAME = re.compile(
    rf"""(?:href=|:\s)\s*["']([^"'\n]{{1,250}})["']|:[ \t]+([^\n"'#,{{}}\[\]]{{1,250}}{_SUFFIX})"""
    rf"""|(?<![\w./%-])([\w./%-]{{1,250}}{_SUFFIX})\b""",
    re.IGNORECASE,
)
_SYMBOLIC_LINK = "120000"


def load_revision(
    path: str, revision: str, *, references: Sequence[str] = (), encoding: str | None = None
) -> Spec:
    """The spec as it was at a git revision. Raises ValueError if git lacks the file there."""
    spec = Path(path).resolve()
    with TemporaryDirectory(prefix="wirebook-") as scratch:
        mirror = _Mirror(spec.parent, revision, Path(scratch))
        if spec not in mirror.tracked:
            raise ValueError(f"{path} is not in {revision}")
        others = [mirror.copy(Path(name).resolve()) or name for name in references]
        try:
            return load(mirror.copy(spec) or spec, references=others, encoding=encoding)
        except SpecError as error:
            findings = (replace(f, location=mirror.original(f.location)) for f in error.findings)
            raise SpecError(findings) from None


class _Mirror:
    def __init__(self, folder: Path, revision: str, scratch: Path) -> None:
        self._revision = revision
        self._scratch = scratch
        self._root = next(parent for parent in (folder, *folder.parents) if parent.is_dir())
        self._root = Path(os.fsdecode(self._git("rev-parse", "--show-toplevel").rstrip(b"\n")))
        try:
            tree = self._git("rev-parse", "--verify", "--end-of-options", f"{revision}^{{tree}}")
        except ValueError:
            raise ValueError(f"git knows no revision {revision!r}") from None
        self.tracked: dict[Path, tuple[str, str]] = {}
        for entry in self._git("ls-tree", "-rz", tree.decode().strip()).split(b"\0")[:-1]:
            details, _, name = os.fsdecode(entry).partition("\t")
            mode, kind, blob = details.split()
            if kind == "blob":
                self.tracked[self._root / name] = mode, blob

    def copy(self, path: Path) -> Path | None:
        """Copies a file and those that it names. One that git does not track is taken as it is."""
        target = self._scratch / path.relative_to(path.anchor)
        if target.exists():
            return target
        content = self._content(path)
        if content is None:
            return None
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(content)
        wide = content[:2] in (b"\xff\xfe", b"\xfe\xff")
        text = content.decode("utf-16" if wide else "utf-8", "replace")
        for name in {name for names in _FILE_NAME.findall(text) for name in names if name}:
            for spelling in {name, unquote(name)}:
                self.copy(Path(os.path.normpath(path.parent / spelling)))
        return target

    def original(self, location: Location) -> Location:
        if not Path(location.file).is_relative_to(self._scratch):
            return location
        path = self._root.anchor / Path(location.file).relative_to(self._scratch)
        return Location(f"{self._revision}:{os.path.relpath(path, self._root)}", location.line)

    def _content(self, path: Path) -> bytes | None:
        for _ in range(8):
            if path not in self.tracked:
                is_spec = re.search(f"{_SUFFIX}$", path.name, re.IGNORECASE)
                return path.read_bytes() if is_spec and os.path.isfile(path) else None
            mode, blob = self.tracked[path]
            content = self._git("cat-file", "blob", blob)
            if mode != _SYMBOLIC_LINK:
                return content
            path = Path(os.path.normpath(path.parent / os.fsdecode(content)))
        return None

    def _git(self, *arguments: str) -> bytes:
        try:
            done = subprocess.run(["git", *arguments], cwd=self._root, capture_output=True)
        except FileNotFoundError:
            raise ValueError("comparing with a revision needs git") from None
        if done.returncode:
            raise ValueError(f"git: {done.stderr.decode(errors='replace').strip()}")
        return done.stdout
