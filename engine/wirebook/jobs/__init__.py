"""Runs a function on each of many files: here, in local processes, or on a Dask cluster."""

from importlib import import_module
from typing import TYPE_CHECKING

from ._inputs import InputFile, is_many

if TYPE_CHECKING:
    from ._job import Job, Result
    from ._shipping import PortableFormat

__all__ = ["InputFile", "Job", "PortableFormat", "Result", "is_many"]

# Imported on demand, so that a command on one file does not pay for them.
_MODULES = {"Job": "._job", "Result": "._job", "PortableFormat": "._shipping"}

if not TYPE_CHECKING:

    def __getattr__(name):
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(_MODULES[name], __name__), name)
