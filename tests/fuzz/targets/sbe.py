"""Mutated SBE streams: both paths must agree, and the books survive."""

from tests.fuzz.formats import DataTarget

_TARGET = DataTarget("sbe")
seeds, run = _TARGET.seeds, _TARGET.run
