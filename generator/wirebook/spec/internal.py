"""What wirebook's other packages need from this one. It is not for users, and may change."""

from __future__ import annotations

from typing import TYPE_CHECKING

from . import _stages as stages
from ._arrange import arrange
from ._binding import Type, bind, code_value
from ._blocks import extent
from ._builtin import by_name
from ._delimited import column_names, holds_tags, row_forms
from ._extension import EXTENSION, dump_type
from ._fit import RULES as FIT_RULES
from ._flatten import Slot, flatten, own_name, wire_slots
from ._json_lines import json_paths, path_text, prefix_forms
from ._packed import fixed_size, width
from ._scenarios import shadowed_text, shadowing
from ._score import ScoreError, parse, unparse
from ._standard_overlays import with_standard_overlays
from ._values import TRUTH, folded, integer_range, misfit
from ._walk import all_fields, all_members
from ._wording import describe, describe_extent, describe_presence, full_name
from .findings import suggestion

if TYPE_CHECKING:
    from ._documents.xml_input import XmlDocument

__all__ = [
    "EXTENSION",
    "FIT_RULES",
    "TRUTH",
    "ScoreError",
    "Slot",
    "Type",
    "XmlDocument",
    "all_fields",
    "all_members",
    "arrange",
    "bind",
    "by_name",
    "code_value",
    "column_names",
    "describe",
    "describe_extent",
    "describe_presence",
    "dump_type",
    "extent",
    "fixed_size",
    "flatten",
    "folded",
    "full_name",
    "holds_tags",
    "integer_range",
    "json_paths",
    "misfit",
    "own_name",
    "parse",
    "path_text",
    "prefix_forms",
    "row_forms",
    "shadowed_text",
    "shadowing",
    "stages",
    "suggestion",
    "unparse",
    "width",
    "wire_slots",
    "with_standard_overlays",
]  # fmt: skip


def __getattr__(name: str) -> object:
    if name != "XmlDocument":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from ._documents.xml_input import XmlDocument  # only on demand: lxml is slow to import

    return XmlDocument
