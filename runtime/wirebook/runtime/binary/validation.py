"""The faults that only a whole binary message shows."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Any

from ..core.errors import Violation
from ..core.layout import Layout
from ..core.validation import Faults, Validator
from .dependent import UnfitError
from .elements import Elements
from .messages import Wire


def with_trial_writes(
    validators: Mapping[type, Validator], wires: Mapping[type, Wire]
) -> dict[type, Validator]:
    """Members that depend on each other fit together if they can be written."""
    return dict(validators) | {
        cls: _then_writing(validator, wires[cls].write)
        for cls, validator in validators.items()
        if wires[cls].has_dependents
    }


def _then_writing(validator: Validator, write: Callable[[Any], bytes]) -> Validator:
    def validate(message: Any, faults: Faults) -> None:
        validator(message, faults)
        if faults and (not faults.strict or _refuses(validator, message, faults)):
            return
        try:
            write(message)
        except UnfitError as error:
            known = {(fault.rule, fault.field) for fault in faults}
            if (error.fault.rule, error.fault.field) not in known:
                faults.append(error.fault)
        except TypeError:
            pass  # `extra` is not bytes, which encoding reports

    return validate


def _refuses(validator: Validator, message: Any, faults: Faults) -> bool:
    """Whether some value cannot be written even alone."""
    return bool(_lenient(faults.layout).found_by(validator, message))


@cache
def _lenient(layout: Layout) -> type[Faults]:
    return Faults.of_format(layout, strict=False)


def unknown_tags(faults: Faults, instance: Any, attribute: str) -> Iterator[Violation]:
    """Of the tagged elements that the attribute has kept."""
    record, kept = faults.layout.record_of(instance), getattr(instance, attribute)
    if record and faults.strict and isinstance(kept, bytes):
        field = record.by_attribute[attribute].field
        elements = Elements(name=field.name, **field.json["elements"])
        with suppress(UnfitError):  # writing reports it
            for tag, *_ in elements.kept_elements(kept):
                if tag not in elements.known:
                    text = f"the spec has no member with the tag {tag}"
                    yield Violation("unknown-field", text, field.name)
