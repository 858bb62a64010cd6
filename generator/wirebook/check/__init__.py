"""Lints a spec, and says what changed between two."""

from ._changes import Change
from ._diff import diff
from ._lint import check
from ._rules import RULES, LintRule

__all__ = ["RULES", "Change", "LintRule", "check", "diff"]
