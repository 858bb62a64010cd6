"""A generated package as one value, for workers that have neither it nor its spec."""

from __future__ import annotations

import atexit
import hashlib
import io
import shutil
import tempfile
import threading
import zipfile
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from types import ModuleType

from wirebook.feed import import_package

_LOCK = threading.Lock()
_unpacked: dict[str, ModuleType] = {}


@dataclass(frozen=True)
class Parcel:
    module: str
    digest: str
    archive: bytes  # empty for a built-in format, which every worker has

    @classmethod
    def of(cls, format: ModuleType) -> Parcel:
        folder = Path(format.__path__[0])
        digest, buffer = hashlib.sha256(), io.BytesIO()
        is_built_in = format.__name__.startswith("wirebook.formats.")
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted([*folder.rglob("*.py"), *folder.glob("layout.json")]):
                name, source = path.relative_to(folder).as_posix(), path.read_bytes()
                digest.update(f"{name} {len(source)} ".encode() + source)
                if not is_built_in:
                    archive.writestr(name, source)
        _unpacked[digest.hexdigest()] = format
        return cls(format.__name__, digest.hexdigest(), b"" if is_built_in else buffer.getvalue())

    def open(self) -> ModuleType:
        with _LOCK:
            if self.digest not in _unpacked:
                _unpacked[self.digest] = self._unpack()
            return _unpacked[self.digest]

    def _unpack(self) -> ModuleType:
        if not self.archive:
            return import_module(self.module)
        folder = tempfile.mkdtemp(prefix="wirebook-")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        with zipfile.ZipFile(io.BytesIO(self.archive)) as archive:
            archive.extractall(folder)
        return import_package(folder)
