"""Remembers what a target gave last time, so that an unchanged spec is not generated again.

A stamp holds the hashes of the files that went in, and of the manifest that came out.
"""

from __future__ import annotations

import importlib
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

import wirebook.runtime
from wirebook.runtime.core.outputs import atomic_output
from wirebook.spec import cache_folder

from ._folder import MANIFEST, digest
from ._project import Target
from ._version import VERSION

TEMPLATES = Path(importlib.import_module("wirebook.templates").__path__[0])
OVERLAYS = Path(importlib.import_module("wirebook.orchestra").__path__[0], "overlays")
_SOURCES = (".py", ".j2", ".yaml")


def _fingerprint(folders: Iterable[Path]) -> str:
    """Changes whenever a template or a module does, as in a checkout under development."""
    paths = sorted(p for folder in folders for p in folder.rglob("*") if p.suffix in _SOURCES)
    stats = [(str(path), (stat := path.stat()).st_size, stat.st_mtime_ns) for path in paths]
    return digest(repr(stats).encode())


@cache
def _generator() -> str:
    here = Path(__file__).parent
    runtime = Path(wirebook.runtime.__file__).parent
    siblings = map(here.with_name, ("encodings", "spec"))
    return VERSION + _fingerprint([here, *siblings, runtime, TEMPLATES, OVERLAYS])


def target_key(target: Target) -> str:
    paths = [path.resolve() for path in (target.spec, target.output, *target.references)]
    overrides = _fingerprint([target.templates.resolve()]) if target.templates else None
    inputs = (paths, target.encoding, target.messages, target.runtime, overrides, _generator())
    return digest(repr(inputs).encode())[:32]


def _hashes(sources: Iterable[str]) -> dict[str, str]:
    return {os.path.abspath(source): digest(Path(source).read_bytes()) for source in sources}


def recall(target: Target) -> tuple[str, list[str]] | None:
    """The last manifest's hash and the spec's files, if none of those has changed."""
    try:
        stamp = json.loads((cache_folder() / "stamps" / target_key(target)).read_bytes())
        if _hashes(stamp["sources"]) == stamp["sources"]:
            return stamp["manifest"], list(stamp["sources"])
    except (OSError, ValueError, KeyError, TypeError):
        pass
    return None


def remember(target: Target, sources: Iterable[str], files: dict[str, str]) -> None:
    with suppress(OSError):  # a cache that cannot be written only costs time
        hashes = _hashes(sources)
        # A spec that was saved again while it was being read must not count as generated.
        if json.loads(files[MANIFEST])["spec"] != digest(" ".join(hashes.values()).encode()):
            return
        path = cache_folder() / "stamps" / target_key(target)
        path.parent.mkdir(parents=True, exist_ok=True)
        manifest = digest(files[MANIFEST].encode())
        with atomic_output(path) as temporary:
            temporary.write_text(json.dumps({"sources": hashes, "manifest": manifest}))
