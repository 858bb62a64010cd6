"""What differs between the versions of the YAML spec language."""

from __future__ import annotations

from dataclasses import dataclass

from .nodes import Items, Map, Text

# The built-in framings that a version 1 spec has without listing them. Later ones must be listed.
UNLISTED_FRAMINGS = ("binaryfile", "moldudp64", "none", "soupbintcp")


@dataclass(frozen=True, kw_only=True)
class Defaults:
    """What a spec gets without asking for it."""

    all_builtin_framings: bool
    exact_division: bool  # `/` keeps the fraction anywhere in a book mapping
    lasting_text: bool  # remembered text lasts into later messages
    merges_groups: bool  # a group that is given again keeps the fields that it had


VERSIONS = {
    "1": Defaults(
        all_builtin_framings=True, exact_division=False, lasting_text=False, merges_groups=False
    ),
    "2": Defaults(
        all_builtin_framings=False, exact_division=True, lasting_text=True, merges_groups=True
    ),
}
LATEST = list(VERSIONS)[-1]


def defaults_of(tree: Map) -> Defaults:
    """Those of the tree's version. A missing or faulty version is reported elsewhere."""
    return VERSIONS.get(str(tree.get("wirebook")), VERSIONS[LATEST])


def note_version(node: object, version: str) -> None:
    """A mapping's steps keep their meaning, whatever the version of a file that extends them."""
    if isinstance(node, Text):
        node.version = version
    elif isinstance(node, Map | Items):
        for child in node.values() if isinstance(node, Map) else node:
            note_version(child, version)


def defaults_at(text: Text) -> Defaults:
    """Those of the file in which a part of a book mapping is written."""
    return VERSIONS.get(text.version, VERSIONS[LATEST])
