"""Mutated binary streams: both paths must agree, and the books survive."""

from tests.fuzz.formats import DataTarget

_TARGET = DataTarget("binary")
seeds, run = _TARGET.seeds, _TARGET.run
