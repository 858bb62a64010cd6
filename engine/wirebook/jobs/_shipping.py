"""A generated package as one value, for workers that have neither it nor its spec."""

from __future__ import annotations

import atexit
import hashlib
import io
import threading
from importlib import import_module
from pathlib import Path

from wirebook.feed import import_package
from wirebook.feed.internal import FormatLike, find_format
from wirebook.runtime.protocols import Format, Package, as_format

_LOCK = threading.Lock()
_LOADED: dict[str, Format] = {}  # by digest


class PortableFormat:
    """A format that can be pickled. `digest` changes whenever its code or its layout does."""

    def __init__(self, format: FormatLike) -> None:
        format = find_format(format)
        folder = Path(format.__path__[0])
        # Job records hold the digest, so that of an unchanged package must never change.
        paths = sorted([*folder.rglob("*.py"), *folder.glob("layout.json")])
        files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
        digest = hashlib.sha256()
        for name, content in files.items():
            digest.update(f"{name} {len(content)} ".encode() + content)
        self.digest = digest.hexdigest()
        self._module = format.__name__
        is_built_in = self._module.startswith("wirebook.formats.")  # which every worker has
        self._archive = None if is_built_in else _zipped(files)
        _LOADED[self.digest] = format

    def load(self) -> Format:
        """The package, which each process unpacks and imports once."""
        with _LOCK:
            if self.digest not in _LOADED:
                package = _unzipped(self._archive) if self._archive else import_module(self._module)
                _LOADED[self.digest] = as_format(package)
            return _LOADED[self.digest]


def _zipped(files: dict[str, bytes]) -> bytes:
    import zipfile

    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _unzipped(data: bytes) -> Package:
    import shutil
    import tempfile
    import zipfile

    folder = tempfile.mkdtemp(prefix="wirebook-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        archive.extractall(folder)
    return import_package(folder)
