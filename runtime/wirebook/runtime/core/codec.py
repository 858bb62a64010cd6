"""One format's codec. Each encoding has a subclass, and each package an instance."""

from __future__ import annotations

import json
import pkgutil
from collections.abc import Callable, Iterator, Mapping
from types import ModuleType
from typing import Any, Generic, TypeAlias, TypeVar

from . import dicts
from .audit import Also, Audit
from .errors import Violation, not_a_message, too_long, unknown_type, unwritable
from .layout import Json, Layout, Record
from .limits import MAX_MESSAGE_BYTES
from .linking import LAYOUT_FILE, link
from .messages import Message, UnknownMessage
from .parser import Parser
from .rules import apply_rules, has_rules, unmet_requirement
from .validation import Faults, Validator

M = TypeVar("M", bound=Message)
Label: TypeAlias = tuple[int, int, str, str]  # start, end, field, value


def _stored_layout(package: str) -> Json:
    try:
        stored: Json = json.loads(pkgutil.get_data(package, LAYOUT_FILE) or b"")
    except OSError as error:
        remedy = "install it as package data, beside the package's modules"
        text = f"{package} cannot read its {LAYOUT_FILE} ({error}); {remedy}"
        raise ImportError(text) from None
    return stored


class Codec(Generic[M]):
    """`messages` and `enums` are the package's modules of those names."""

    def __init__(
        self,
        message: type[M],
        unknown_message: type[UnknownMessage],
        messages: ModuleType,
        enums: ModuleType,
        *,
        validators: Mapping[type, Validator] | None = None,
    ) -> None:
        package = messages.__name__.rpartition(".")[0]
        stored = _stored_layout(package)
        records = set(stored["records"])

        def resolve(name: str) -> Any:
            if name == "UnknownMessage":
                return unknown_message
            return getattr(messages if name in records else enums, name)

        self.layout = Layout(link(stored, self.link_record), resolve)
        self.message = message
        self.unknown_message = unknown_message
        self._validators = validators or {}
        self._all_faults = Faults.of_format(self.layout, strict=True)
        self._refusals = Faults.of_format(self.layout, strict=False)
        self._unconditional: dict[type, Validator] = {}  # filled as classes are met
        self.__module__ = f"{package}.codec"

    def __reduce__(self) -> str:
        """Pickled by name, so that its methods can go to other processes."""
        return "CODEC"

    # What an encoding provides.

    def parser(self, **options: Any) -> Parser:
        raise NotImplementedError

    def encode_record(self, record: Record, message: M) -> bytes:
        """The bytes of a message in which the validator has found nothing to refuse."""
        raise NotImplementedError

    def link_record(
        self, record: Json, members: list[Json], slot: Callable[[str], int]
    ) -> None:
        """Turns the names in the encoding's own keys into slots."""

    def explain(self, parser: Any, frame: bytes) -> Iterator[Label]:
        """Labels a frame's bytes. One label will do where fields name themselves."""
        yield 0, len(frame), "(message)", ""

    def extra_to_json(self, extra: Any) -> object:
        return extra

    def extra_from_json(self, value: Any, record: Record) -> Any:
        """Raises TypeError or ValueError."""
        raise NotImplementedError

    def audit(self, also: Also | None) -> Audit:
        return Audit(self.layout, self.validate, also)

    # A package's functions.

    def encode(self, message: M) -> bytes:
        """One message, unframed. Raises EncodeError for a value that does not fit."""
        if isinstance(message, self.unknown_message):
            return message.data
        record = self.writable_record(message)
        data = self.encode_record(record, message)
        if len(data) > MAX_MESSAGE_BYTES:
            raise too_long(record.name)
        return data

    def validate(self, message: M) -> list[Violation]:
        """Every way in which the message breaks the spec. Empty if it conforms."""
        if validator := self._unconditional.get(type(message)):
            faults = self._all_faults()
            try:
                validator(message, faults)
                return [*faults]
            except AttributeError:
                pass  # the general way, below, can tell which attribute is missing
        if isinstance(message, self.unknown_message):
            return [unknown_type(message.type)]
        record = self.record_of(message)
        if record is None:
            return [self.foreign(message)]
        if not has_rules(record):
            self._unconditional[type(message)] = self._validators[record.cls]
        return apply_rules(record, message, self._faults(record, message, strict=True))

    def to_dict(self, message: M) -> dict[str, Any]:
        """`{"message": name, "fields": {...}}`, under the spec's names.

        Absent fields are left out.
        """
        return dicts.to_dict(self.layout, message, self.extra_to_json)

    def from_dict(self, data: Mapping[str, Any]) -> M:
        """The inverse of `to_dict`. Fields may also go by their Python names."""
        message: M = dicts.from_dict(self.layout, data, self.extra_from_json)
        return message

    def foreign(self, value: object) -> Violation:
        return not_a_message(value)

    def record_of(self, message: object) -> Record | None:
        """None for anything that is not one of this format's messages."""
        is_ours = isinstance(message, self.message)
        return self.layout.record_of(message) if is_ours else None

    def writable_record(self, message: M) -> Record:
        """Raises EncodeError if writing the message would lose or change anything."""
        record = self.record_of(message)
        if record is None:
            raise unwritable(None, self.foreign(message))
        if other := record.mistaken_for:
            text = f"a reader would take it for {other}, which has another layout"
            raise unwritable(record.name, Violation("framing", text))
        faults = self._faults(record, message, strict=False)
        if faults := faults or unmet_requirement(record, message):
            raise unwritable(record.name, *faults)
        return record

    def _faults(self, record: Record, message: M, *, strict: bool) -> list[Violation]:
        faults = self._all_faults if strict else self._refusals
        return faults.found_by(self._validators[record.cls], message)
