"""Mutated delimited text and JSON Lines: both paths must agree, and the books survive."""

from tests.fuzz.formats import DataTarget

_TARGET = DataTarget("delimited", "jsonl")
seeds, run = _TARGET.seeds, _TARGET.run
