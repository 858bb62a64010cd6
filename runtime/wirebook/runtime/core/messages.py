"""The roots of the message classes. Each package derives its own from them."""

from __future__ import annotations


class Message:
    __slots__ = ()


class UnknownMessage(Message):
    __slots__ = ()

    type: str
    data: bytes
    direction: str | None
