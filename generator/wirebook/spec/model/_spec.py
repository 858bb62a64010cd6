"""A whole format."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..findings import Finding
from ..mapping import BookMapping
from ._conversation import Conversation
from ._elements import (
    Category,
    CodeSet,
    Component,
    Datatype,
    Field,
    Group,
    Message,
    Section,
)
from ._encoding import Encoding
from ._framing import Framing


@dataclass(frozen=True, slots=True, kw_only=True)
class Spec:
    """A whole format. The first framing and the first direction are the defaults."""

    name: str
    title: str = field(default="", compare=False)
    version: str = ""
    doc: str = field(default="", compare=False)
    datatypes: tuple[Datatype, ...] = ()
    code_sets: tuple[CodeSet, ...] = ()
    fields: tuple[Field, ...] = ()
    components: tuple[Component, ...] = ()
    groups: tuple[Group, ...] = ()
    messages: tuple[Message, ...] = ()
    sections: tuple[Section, ...] = ()
    categories: tuple[Category, ...] = ()
    encoding: Encoding | None = None  # None until `with_encoding` has chosen one
    framings: tuple[Framing, ...] = ()
    # The built-in framings that it has in any encoding that can be framed. None means all.
    builtin_framings: tuple[str, ...] | None = field(default=None, compare=False)
    directions: tuple[str, ...] = ()
    file_patterns: tuple[str, ...] = ()
    partial: bool = False  # the feed has further messages, which are left out on purpose
    book: BookMapping | None = None
    conversation: Conversation | None = None
    sources: tuple[str, ...] = field(default=(), compare=False)  # every file read, this one first
    findings: tuple[Finding, ...] = field(default=(), compare=False)  # what loading put up with
