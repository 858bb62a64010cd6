"""Lints a spec, and says what changed between two."""

from ._changes import Change
from ._diff import diff
from ._history import load_revision
from ._lint import check
from ._rules import RULES, LintRule, require_rules

__all__ = ["RULES", "Change", "LintRule", "check", "diff", "load_revision", "require_rules"]
