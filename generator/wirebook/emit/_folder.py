"""Writes a package's folder without harming what we did not write, or leaving it half done.

A manifest records the hash of each generated file, which tells our files from a user's, and
untouched ones from edited ones. The new folder is built beside the old, then swapped in.
"""

from __future__ import annotations

import ctypes
import difflib
import hashlib
import json
import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from wirebook.runtime.core.outputs import scratch

from ._version import VERSION

MANIFEST = "wirebook.json"
_MANIFEST_VERSION = 2  # version 1 had no paths within subfolders
_BYTECODE = "__pycache__"
_CONFLICT = re.compile(rb"^<<<<<<< ", re.MULTILINE)
_OWN_PATH = re.compile(r"(?:\w+/)*\w+\.\w+")  # so that a manifest cannot point outside its folder
_LISTED_FILE = re.compile(rf'"({_OWN_PATH.pattern})": "([0-9a-f]{{64}})"')


class OutputError(ValueError):
    """Writing the package would destroy something."""


def digest(content: bytes) -> str:
    """The same on every system, whichever line ending version control gives a file."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()


def with_manifest(files: dict[str, str], spec_hash: str) -> dict[str, str]:
    manifest = {
        "version": _MANIFEST_VERSION,
        "generator": VERSION,
        "spec": spec_hash,
        "files": {name: digest(text.encode()) for name, text in sorted(files.items())},
    }
    return {**files, MANIFEST: json.dumps(manifest, indent=2) + "\n"}


def recorded_files(folder: Path) -> dict[str, str]:
    """The hashes of what we wrote there. Empty if we never did."""
    path = folder / MANIFEST
    if not path.exists():
        return {}
    content = path.read_bytes()
    if _CONFLICT.search(content):  # either side of a merge says which files are ours
        listed = _LISTED_FILE.findall(content.decode(errors="replace"))
        return dict(listed) | {MANIFEST: "in conflict"}
    try:
        manifest = json.loads(content)
        version, files = manifest["version"], dict(manifest["files"])
    except (ValueError, KeyError, TypeError):
        raise OutputError(f"{path} is not a wirebook manifest; move it away") from None
    if version not in (1, _MANIFEST_VERSION):
        raise OutputError(f"{path} was written by a later wirebook; upgrade to regenerate it")
    ours = {name: value for name, value in files.items() if _OWN_PATH.fullmatch(name)}
    return ours | {MANIFEST: digest(content)}


def is_untouched(folder: Path) -> bool:
    recorded = recorded_files(folder)
    return bool(recorded) and all(_hash_of(folder / n) == value for n, value in recorded.items())


def _hash_of(path: Path) -> str | None:
    if not os.path.lexists(path):
        return None
    return digest(path.read_bytes()) if path.is_file() else "not a file"


@dataclass(frozen=True)
class Changes:
    """How a folder differs from what the spec gives."""

    folder: Path
    written: dict[str, str] = field(default_factory=dict)
    removed: tuple[str, ...] = ()
    edited: tuple[str, ...] = ()
    foreign: tuple[str, ...] = ()
    subfolders: frozenset[str] = frozenset()  # those that hold, or held, files of ours

    def __bool__(self) -> bool:
        return bool(self.written or self.removed)

    def diff(self) -> Iterator[str]:
        for name in sorted((*self.written, *self.removed)):
            path = self.folder / name
            old = path.read_text("utf-8", "replace") if path.is_file() else ""
            new = self.written.get(name, "")
            labels = f"{path}", f"{path} (from the spec)"
            yield from difflib.unified_diff(old.split("\n"), new.split("\n"), *labels, lineterm="")


def compare(folder: Path, files: dict[str, str]) -> Changes:
    if folder.exists() and not folder.is_dir():
        raise OutputError(f"{folder} is a file, and a package needs a folder")
    recorded = recorded_files(folder)
    present = {name: _hash_of(folder / name) for name in {*files, *recorded}}
    written = {name: text for name, text in files.items() if present[name] != digest(text.encode())}
    removed = tuple(name for name in sorted(recorded) if name not in files and present[name])
    at_stake = [name for name in sorted((*written, *removed)) if present[name]]
    edited = tuple(name for name in at_stake if recorded.get(name, present[name]) != present[name])
    subfolders = {str(parent) for name in present for parent in PurePosixPath(name).parents[:-1]}
    # Through a link, we would change files that lie elsewhere.
    blocked = [
        name
        for name in sorted(subfolders)
        if (folder / name).is_symlink() or (folder / name).is_file()
    ]
    foreign = (*blocked, *(name for name in at_stake if name not in recorded))
    return Changes(folder, written, removed, edited, foreign, frozenset(subfolders))


def apply(changes: Changes, *, force: bool) -> None:
    folder = changes.folder
    if changes.foreign:
        names = ", ".join(changes.foreign)
        raise OutputError(f"{folder}: wirebook did not write {names}, so it will not replace it")
    if changes.edited and not force:
        names = ", ".join(changes.edited)
        raise OutputError(f"{folder}: {names} was edited by hand; --force discards the edits")
    if not changes:
        return
    folder = folder.resolve()
    _remove_abandoned(folder)
    staging = folder.with_name(f".{folder.name}.{os.getpid()}.{os.urandom(4).hex()}.part")
    with scratch(staging):
        try:
            staging.mkdir(parents=True)
        except OSError as error:
            error.filename = str(changes.folder)
            raise
        for name, text in changes.written.items():
            _made_room(staging / name).write_bytes(text.encode())
            with suppress(OSError):  # a file that is replaced keeps its mode
                shutil.copymode(folder / name, staging / name)
        if not folder.exists():
            staging.rename(folder)
        elif not _swap_in(staging, folder, changes):
            _move_in(staging, folder, changes)


def _remove_abandoned(folder: Path) -> None:
    """Clears what killed runs left beside the folder."""
    pattern = re.compile(rf"\.{re.escape(folder.name)}\.(\d+)\.[0-9a-f]{{8}}\.part")
    for path in folder.parent.glob(".*.part") if os.name == "posix" else ():
        if match := pattern.fullmatch(path.name):
            try:
                os.kill(int(match[1]), 0)  # signal 0 only asks whether the process lives
            except ProcessLookupError:
                shutil.rmtree(path, ignore_errors=True)
            except (OSError, OverflowError):
                pass


def _made_room(path: Path) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    return path


def _swap_in(staging: Path, folder: Path, changes: Changes) -> bool:
    """Replaces the whole folder in one step, where the system can and nothing would notice."""
    replaced = {*changes.written, *changes.removed, *changes.subfolders}
    parents = [folder, *(folder / name for name in changes.subfolders)]
    kept = [
        path
        for parent in filter(Path.is_dir, parents)
        for path in parent.iterdir()
        if path.name != _BYTECODE and path.relative_to(folder).as_posix() not in replaced
    ]
    if Path.cwd().resolve().is_relative_to(folder) or any(path.is_dir() for path in kept):
        return False
    try:
        for path in kept:
            os.link(path, _made_room(staging / path.relative_to(folder)), follow_symlinks=False)
        shutil.copymode(folder, staging)
        return _exchange(os.fsencode(staging), os.fsencode(folder))
    except (OSError, AttributeError, NotImplementedError):
        return False


def _exchange(first: bytes, second: bytes) -> bool:
    swap, here = 2, -100  # RENAME_EXCHANGE or RENAME_SWAP, and AT_FDCWD
    if sys.platform == "linux":
        return bool(ctypes.CDLL(None).renameat2(here, first, here, second, swap) == 0)
    return sys.platform == "darwin" and ctypes.CDLL(None).renamex_np(first, second, swap) == 0


def _move_in(staging: Path, folder: Path, changes: Changes) -> None:
    # Bytecode is matched by size and second, which a quick edit of one digit can keep.
    for name in ("", *changes.subfolders):
        shutil.rmtree(folder / name / _BYTECODE, ignore_errors=True)
    for name in changes.removed:
        (folder / name).unlink()
    for name in sorted(changes.written, key=lambda name: name == MANIFEST):
        os.replace(staging / name, _made_room(folder / name))
    for name in sorted(changes.subfolders, reverse=True):
        with suppress(OSError):  # only an empty one goes
            (folder / name).rmdir()
