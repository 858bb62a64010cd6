"""What the message classes are made of.

A FIX message may have hundreds of fields and use twenty. So an instance holds only those that are
present, and its class answers None for the rest. Type checkers see keyword-only dataclasses.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable
from datetime import date, datetime, tzinfo
from functools import cache, partial
from typing import TYPE_CHECKING, Any, ClassVar, Never, dataclass_transform

from ..core import times
from ..core.layout import Layout


@dataclass_transform(kw_only_default=True)
class _Fields:
    __slots__ = ()


class _AsDataclass:
    """Lets `dataclasses.replace`, `fields` and `asdict` work, at no cost until they are used."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, instance: object, owner: type) -> Any:
        return getattr(_twin(owner), self._name)


@cache
def _twin(cls: Any) -> type:
    fields = [
        (name, hint, cls._defaults.get(name)) for name, hint in _hints(cls).items()
    ]
    return dataclasses.make_dataclass(
        cls.__name__, fields, init=False, repr=False, eq=False, kw_only=True
    )


def _own_hints(cls: type) -> dict[str, Any]:
    hints = cls.__annotations__.items() if issubclass(cls, Part) else ()
    return {
        name: hint
        for name, hint in hints
        if not str(hint).startswith(("ClassVar", "typing.ClassVar"))
    }


@cache
def _hints(cls: Any) -> dict[str, Any]:
    return {
        name: hint for base in cls.__mro__ for name, hint in _own_hints(base).items()
    }


class Part(_Fields):
    """A message, an entry or a component."""

    _layout: ClassVar[Layout]  # set by the codec
    _defaults: ClassVar[dict[str, object]] = {}

    def __init_subclass__(cls) -> None:
        """Only the constructor fills in defaults. What a decoded message lacks reads as None."""
        cls._defaults = {
            name: value
            for base in cls.__bases__
            for name, value in getattr(base, "_defaults", {}).items()
        }
        for name in _own_hints(cls):
            if (default := vars(cls).get(name, ...)) is not None:
                setattr(cls, name, None)
                if default is not ...:
                    cls._defaults[name] = default

    if not TYPE_CHECKING:
        __dataclass_fields__ = _AsDataclass()
        __dataclass_params__ = _AsDataclass()

        def __init__(self, **fields):
            known = _hints(type(self))
            for name in fields.keys() - known.keys():
                raise TypeError(
                    f"{type(self).__name__}() got an unexpected keyword argument {name!r}"
                )
            given = self._defaults | fields
            self.__dict__ = {
                name: value for name, value in given.items() if value is not None
            }

    def __eq__(self, other: object) -> bool:
        return (
            present(self) == present(other)
            if type(other) is type(self)
            else NotImplemented
        )

    def __repr__(self) -> str:
        values, record = present(self), self._layout.record_of(self)
        shown = (
            [m.field.attribute for m in record.members if not m.field.secret]
            if record
            else []
        )
        parts = [
            f"{name}={values[name]!r}" for name in (*shown, "extra") if name in values
        ]
        return f"{type(self).__name__}({', '.join(parts)})"


def present(part: object) -> dict[str, Any]:
    """The attributes that have a value."""
    values = {name: value for name, value in vars(part).items() if value is not None}
    if not values.get("extra", True):
        del values["extra"]
    return values


class _TimeView:
    """Another form of an attribute that holds a time as text. A malformed one raises ValueError."""

    def __init__(self, attribute: str, syntax: str) -> None:
        self._attribute = attribute
        self._syntax = syntax

    def __set__(self, instance: object, value: Never) -> None:
        raise AttributeError(f"it is read-only; set {self._attribute} instead")

    def _nanoseconds(self, instance: object) -> int | None:
        text = getattr(instance, self._attribute, None)
        return None if text is None else times.nanoseconds(text, self._syntax)


class Nanoseconds(_TimeView):
    """Since the epoch, or since midnight for a time of day."""

    def __get__(self, instance: object, owner: type | None = None) -> int | None:
        return self._nanoseconds(instance)


class Datetime(_TimeView):
    """In UTC, to the microsecond."""

    def __get__(self, instance: object, owner: type | None = None) -> datetime | None:
        nanoseconds = self._nanoseconds(instance)
        return None if nanoseconds is None else times.since_epoch(nanoseconds)


class OnDay(_TimeView):
    """A method that puts a time of day on a date, and perhaps in a zone."""

    def __get__(
        self, instance: Part, owner: type | None = None
    ) -> Callable[..., datetime | None]:
        return partial(self._on, instance)

    def _on(
        self, instance: Part, day: date, zone: tzinfo | None = None
    ) -> datetime | None:
        book = instance._layout.book
        feed = times.FeedTimes(book.time_zone if book else None)
        nanoseconds = self._nanoseconds(instance)
        return (
            None
            if nanoseconds is None
            else feed.since_midnight(nanoseconds, day, zone, on_the_wall=True)
        )
