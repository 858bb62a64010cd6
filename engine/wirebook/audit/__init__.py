"""Checks a whole feed against its spec, as `wirebook validate` does. See docs/conformance.md."""

from ._findings import findings
from ._tally import Finding, Tally

__all__ = ["Finding", "Tally", "findings"]
