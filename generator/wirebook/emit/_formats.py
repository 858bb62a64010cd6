"""Finds a format: a built-in or registered name, a spec file, or a generated package's folder."""

from __future__ import annotations

import atexit
import gc
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING

from wirebook.feed import (
    FormatError,
    builtin_formats,
    import_format,
    import_package,
    registered_formats,
)
from wirebook.feed.internal import layout_file

if TYPE_CHECKING:
    from ._project import Target


def load_format(
    format: str | os.PathLike[str],
    *,
    references: Sequence[str | os.PathLike[str]] = (),
    encoding: str | None = None,
) -> ModuleType:
    """The format's package. A spec is generated on the fly, and cached.

    `references` and `encoding` apply to a spec, as they do for `wirebook.spec.load`.
    """
    name, path = os.fspath(format), Path(format)
    as_spec = bool(references or encoding)
    if isinstance(format, str) and name.replace("_", "-") in builtin_formats() and not as_spec:
        return import_format(name)
    if layout_file(path):
        if as_spec:
            raise FormatError(f"{name} is already generated; references and encodings need a spec")
        return import_package(path)
    if not path.is_file() and name in registered_formats():
        return import_format(name)
    from ._project import spec_path

    if spec_path(name).is_file():
        return _from_spec(spec_path(name), tuple(map(spec_path, references)), encoding)
    from wirebook.spec import missing_dictionary
    from wirebook.spec.findings import suggestion

    if remedy := missing_dictionary(name):
        raise FormatError(remedy)
    known = [*builtin_formats(), *registered_formats()]
    if path.is_dir():
        raise FormatError(f"the folder {name} holds no generated package")
    hint = suggestion(name, known) or f"; the formats are {', '.join(known)}"
    raise FormatError(f"{name!r} is not a format, a spec file or a generated package{hint}")


def _from_spec(spec: Path, references: tuple[Path, ...], encoding: str | None) -> ModuleType:
    """Cached packages are named by their content, so they never change once they are there."""
    from wirebook.spec import cache_folder

    from . import _cache
    from ._project import Target

    home = cache_folder() / "formats"
    target = Target(
        spec=spec, output=home, references=references, encoding=encoding, runtime="shared"
    )
    if (known := _cache.recall(target)) and layout_file(home / known[0][:32]):
        return import_package(home / known[0][:32])
    with _no_collection():
        return import_package(_generated(target))


@contextmanager
def _no_collection() -> Iterator[None]:
    """A large spec makes many objects and little garbage, so collecting only costs time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _generated(target: Target) -> Path:
    import compileall

    from . import _cache, _folder
    from ._generate import build_target

    built = build_target(target, is_read=False)
    folder = target.output / _folder.digest(built.files[_folder.MANIFEST].encode())[:32]
    try:
        _folder.apply(_folder.compare(folder, built.files), force=True)
    except OSError:
        if not _folder.is_untouched(folder):  # else another process got there first
            folder = _scratch_folder() / "package"
            _folder.apply(_folder.compare(folder, built.files), force=True)
    # Even where Python is told to write no bytecode: a large package takes seconds to compile.
    compileall.compile_dir(folder, quiet=2)
    _cache.remember(target, built.sources, built.files)
    return folder


def _scratch_folder() -> Path:
    import shutil
    import tempfile

    folder = tempfile.mkdtemp(prefix="wirebook-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
