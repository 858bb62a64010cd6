"""Mutated FIX logs, as tag=value and JSON: both paths must agree, and the books survive."""

from tests.fuzz.formats import DataTarget

_TARGET = DataTarget("tagvalue", "fix-json")
seeds, run = _TARGET.seeds, _TARGET.run
