"""Finds and imports generated packages: in any folder, built in, or registered."""

from __future__ import annotations

import importlib.util
import os
import sys
import threading
import zlib
from pathlib import Path
from types import ModuleType
from typing import TypeAlias

import wirebook.formats
from wirebook.runtime.protocols import Format, Package, as_format

# A generated package, or the name of a built-in or registered one.
FormatLike: TypeAlias = Package | str

_ENTRY_POINT_GROUP = "wirebook.formats"
_LAYOUT, _EMBEDDED_LAYOUT = "layout.json", "_layout.py"  # earlier releases wrote the second
_MANIFEST = "wirebook.json"
_SPEC_SUFFIXES = (".yaml", ".yml", ".xml", ".md")
_LOCK = threading.RLock()


class FormatError(ValueError):
    """There is no such format, or more than one would do."""


def layout_file(folder: Path) -> Path | None:
    """The file that holds a package's layout. None if the folder is not a generated package."""
    paths = (folder / _LAYOUT, folder / _EMBEDDED_LAYOUT)
    return next((path for path in paths if path.is_file()), None)


def builtin_formats() -> dict[str, Path]:
    """The name of each built-in format, with the folder of its package."""
    folders = sorted(Path(wirebook.formats.__file__).parent.glob("[!.]*"))
    return {folder.name.replace("_", "-"): folder for folder in folders if layout_file(folder)}


def registered_formats() -> dict[str, str]:
    """The name of each format that an installed project has registered, with its module."""
    from importlib.metadata import entry_points

    return {entry.name: entry.module for entry in entry_points(group=_ENTRY_POINT_GROUP)}


def find_format(format: FormatLike) -> Format:
    """Every public function passes its format through this, so that a name will do."""
    if not isinstance(format, str | os.PathLike):
        return as_format(format)
    name = os.fspath(format)
    try:
        return as_format(import_format(name))
    except FormatError as error:
        if name in registered_formats():
            raise
        raise FormatError(_not_a_name(name, str(error))) from None


def _not_a_name(name: str, plainly: str) -> str:
    from difflib import get_close_matches

    load = f"wirebook.emit.load_format({name!r})"
    if name.lower().endswith(_SPEC_SUFFIXES) or layout_file(Path(name)):
        return f"{name} is not the name of a format; for a spec or a package's folder, pass {load}"
    if os.path.lexists(name):
        return f"{name} is a file, where a format is wanted; several sources go in one list"
    if close := get_close_matches(name.lower(), builtin_formats(), n=1):
        return f"{name!r} is not a format; did you mean {close[0]!r}?"
    return f"{plainly}. A spec or an overlay must be loaded with wirebook.emit.load_format"


def import_format(name: str) -> ModuleType:
    """The built-in format of that name, or else the registered one."""
    if name.replace("_", "-") in builtin_formats():
        return importlib.import_module(f"wirebook.formats.{name.replace('-', '_')}")
    registered = registered_formats()
    if name not in registered:
        known = ", ".join([*builtin_formats(), *registered])
        raise FormatError(f"{name!r} is not a format; the formats are {known}")
    module = registered[name]
    try:
        package = importlib.import_module(module)
    except ImportError as error:
        raise FormatError(f"the format {name} is registered, but {error}") from None
    if not hasattr(package, "__wirebook__"):
        raise FormatError(f"the format {name} is registered as {module}, which is not generated")
    return package


def import_package(folder: str | os.PathLike[str]) -> ModuleType:
    """Imports the generated package in a folder, which need not be on `sys.path`.

    Its module name comes from its place and its content, so a regenerated one loads afresh.
    """
    path = Path(folder).resolve()
    name = f"_wirebook_format_{zlib.crc32(os.fsencode(path)):08x}{_checksum(path):08x}"
    with _LOCK:
        if name not in sys.modules:
            spec = importlib.util.spec_from_file_location(name, path / "__init__.py")
            assert spec and spec.loader
            sys.modules[name] = module = importlib.util.module_from_spec(spec)
            try:
                spec.loader.exec_module(module)
            except BaseException:
                del sys.modules[name]
                raise
        return sys.modules[name]


def _checksum(folder: Path) -> int:
    layout = layout_file(folder) or folder / _LAYOUT
    content = layout.read_bytes()
    if layout.name == _LAYOUT and (folder / _MANIFEST).is_file():
        content += (folder / _MANIFEST).read_bytes()  # code can change while the layout stays
    return zlib.crc32(content)
