"""The one model that every spec language loads into: immutable, resolved, in Orchestra's words.

Locations and documentation take no part in equality, so two specs that say the same are equal.
"""

from ._blocks import BlockHeader as BlockHeader
from ._blocks import HeaderNumber as HeaderNumber
from ._blocks import Schema as Schema
from ._elements import BASE_SCENARIO as BASE_SCENARIO
from ._elements import UNRESOLVED as UNRESOLVED
from ._elements import (
    Acknowledgement,
    Category,
    CellList,
    Clock,
    Code,
    CodeSet,
    Component,
    ComponentRef,
    Datatype,
    Element,
    Field,
    FieldRef,
    Group,
    GroupRef,
    Kind,
    Member,
    Message,
    Presence,
    Requirement,
    Rule,
    Section,
    Spelling,
    Syntax,
    ValueType,
)
from ._elements import ByteOrder as ByteOrder
from ._elements import Exponent as Exponent
from ._elements import Placement as Placement
from ._elements import Role as Role
from ._elements import Tagging as Tagging
from ._encoding import ENCODINGS as ENCODINGS
from ._encoding import Dialect, Encoding
from ._framing import Framing, Packet
from ._framing import Header as Header
from ._framing import HeaderCondition as HeaderCondition
from ._framing import Size as Size
from ._spec import Spec

__all__ = [
    "Acknowledgement", "Category", "CellList", "Clock", "Code", "CodeSet", "Component",
    "ComponentRef", "Datatype", "Dialect", "Element", "Encoding", "Field", "FieldRef", "Framing",
    "Group", "GroupRef", "Kind", "Member", "Message", "Packet", "Presence", "Requirement", "Rule",
    "Section", "Spec", "Spelling", "Syntax", "ValueType",
]  # fmt: skip
