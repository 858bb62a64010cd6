"""What differs between the versions of the YAML spec language."""

from __future__ import annotations

from dataclasses import dataclass

from .nodes import Map


@dataclass(frozen=True, kw_only=True)
class Defaults:
    """What a spec gets without asking for it."""

    all_builtin_framings: bool


VERSIONS = {
    "1": Defaults(all_builtin_framings=True),
    "2": Defaults(all_builtin_framings=False),
}
LATEST = list(VERSIONS)[-1]


def defaults_of(tree: Map) -> Defaults:
    """Those of the tree's version. A missing or faulty version is reported elsewhere."""
    return VERSIONS.get(str(tree.get("wirebook")), VERSIONS[LATEST])
