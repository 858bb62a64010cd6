"""The plain values that keys take."""

from __future__ import annotations

from ..node_types import (
    Choice,
    Flag,
    Integer,
    Key,
    Scalar,
)

MAX_SIZE = 1 << 20

TEXT = Scalar()
NAME = Scalar("a name", pattern=r"(?s).+")
TYPE_NAME = Scalar("a type")
NUMBER = Scalar("a number", pattern=r"[-+]?([0-9]{1,40}(\.[0-9]{0,40})?|\.[0-9]{1,40})")
SCORE = Scalar("an expression")
MARK = Scalar(
    "one ASCII character that is no letter, digit or quote", pattern=r"[\t !#-/:-@\[-`{-~]"
)
LINE = Scalar("one line of text", pattern=r"[^\r\n]+")
FLAG = Flag()
SIZE = Integer(0, 1 << 31)
BYTE_ORDER = Choice("big", "little")
DOC = {"doc": Key(Scalar(may_be_blank=True), "Its documentation.")}
DEPRECATED = {"deprecated": Key(FLAG, "It should no longer be used.")}
