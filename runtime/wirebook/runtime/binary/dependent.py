"""For the generated readers and writers of members that depend on other members.

A reader's helper raises ValueError, and `spans` then says why. A writer's says why
itself, since a validator looks at one value at a time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sized
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar

from ..core.errors import Violation, shown
from ..core.layout import ByteOrder
from ..core.limits import MAX_MESSAGE_BYTES
from . import wire

T = TypeVar("T")

MAX_DECIMALS = 50  # either way; with a mantissa, that is within the limit on digits


class UnfitError(ValueError):
    """Members that cannot be written together as they are."""

    def __init__(self, rule: str, text: str, field: str) -> None:
        self.fault = Violation(rule, text, field)


# Reading


def take_stated(data: bytes, at: int, size: int | None) -> tuple[bytes, int]:
    if size is None or size < 0:
        raise ValueError
    return wire.take(data, at, size)


def finished(data: bytes, at: int) -> None:
    if at != len(data):
        raise ValueError


def advanced(result: tuple[T, int], at: int) -> tuple[T, int]:
    """An entry of no bytes would let a few bytes stand for any number of them."""
    if result[1] == at:
        raise ValueError
    return result


def take_bitmap(data: bytes, at: int, size: int, known: int) -> tuple[int, int]:
    bits, at = wire.take_count(data, at, size, "little")
    if bits & ~known:
        raise ValueError
    return bits, at


def bitmap_size(bits: int) -> int:
    return (bits.bit_length() + 7) // 8


def take_unused(data: bytes, at: int, size: int) -> tuple[bytes | None, int]:
    raw, at = take_stated(data, at, size)
    return raw if any(raw) else None, at


def negated(exponent: int | None) -> int | None:
    return None if exponent is None else -exponent


def scaled(mantissa: int | None, decimals: int | None) -> Any:
    if mantissa is None:
        return None
    if decimals is None or abs(decimals) > MAX_DECIMALS:
        raise ValueError
    return Decimal(f"{mantissa}E{-decimals}")


# Writing


def missing(name: str, reason: str) -> UnfitError:
    return UnfitError("missing-field", f"a value is required {reason}", name)


def unwanted(name: str, reason: str) -> UnfitError:
    return UnfitError(
        "forbidden-field", f"it must be None, as it is sent only {reason}", name
    )


def to_count(
    name: str, count: int, size: int, order: ByteOrder, *, signed: bool = False
) -> bytes:
    """`name` is what the count or the length is of."""
    most = (1 << 8 * size - signed) - 1
    if count > most:
        text = f"its count or length is {count}, and the most that fits is {most}"
        raise UnfitError("too-long", text, name)
    return count.to_bytes(size, order)


def count_of(*groups: Sized | None) -> int:
    return next((len(group) for group in groups if group is not None), 0)


def expect_entries(name: str, entries: Sized, count: int | None) -> None:
    if len(entries) != count:
        text = f"expected {count} entries, got {len(entries)}"
        raise UnfitError("entry-count", text, name)


def write_entries(
    name: str, write: Callable[..., bytes], entries: Iterable[Any], *outer: Any
) -> list[bytes]:
    parts = []
    for number, entry in enumerate(entries):
        try:
            parts.append(write(entry, *outer))
        except UnfitError as error:
            path = f"{name}[{number}].{error.fault.field}"
            error.fault = replace(error.fault, field=path)
            raise
        if not parts[-1]:
            raise UnfitError("too-short", "it would take no bytes", f"{name}[{number}]")
    return parts


def unused_slots(
    name: str, used: int, slots: int, size: int, kept: bytes | None
) -> bytes:
    """Each slot that stays unused has the bytes that it had."""
    if used > slots:
        raise UnfitError(
            "entry-count", f"expected 0 to {slots} entries, got {used}", name
        )
    room = (slots - used) * size
    return (kept or b"")[-room:].rjust(room, b"\0") if room else b""


def counted_bitmap(
    name: str, bits: int, least: int | None, size: int, order: ByteOrder
) -> bytes:
    count = max(bitmap_size(bits), least or 0)
    if count > MAX_MESSAGE_BYTES:
        raise UnfitError("limit", f"expected at most {MAX_MESSAGE_BYTES} bytes", name)
    return to_count(name, count, size, order) + bits.to_bytes(count, "little")


def fitted(
    name: str,
    raw: bytes,
    by: str,
    size: int | None,
    pad: bytes = b"",
    align: str = "left",
) -> bytes:
    """`raw`, at the size that the field `by` gives. With no `pad`, it must have that size."""
    if size is None or not 0 <= size <= MAX_MESSAGE_BYTES:
        text = (
            f"{by} gives its size, so it must be 0 to {MAX_MESSAGE_BYTES}, not {size}"
        )
        raise UnfitError("out-of-range", text, name)
    if len(raw) > size or (len(raw) < size and not pad):
        text = f"{by} gives it {size} bytes, but it has {len(raw)}"
        raise UnfitError("too-long" if len(raw) > size else "too-short", text, name)
    return (raw.ljust if align == "left" else raw.rjust)(size, pad or b" ")


def mantissa(
    name: str,
    value: Decimal | None,
    by: str,
    decimals: int | None,
    held: range,
    null: int | None = None,
) -> Any:
    """The wire integer of a decimal whose decimals the field `by` gives."""
    if value is None:
        return None
    if decimals is None or abs(decimals) > MAX_DECIMALS:
        raise UnfitError("out-of-range", f"{by} gives it no usable scale", name)
    exact = Fraction(value) * Fraction(10) ** decimals
    if exact.denominator == 1 and int(exact) in held and exact != null:
        return int(exact)
    step, low, high = (scaled(each, decimals) for each in (1, held[0], held[-1]))
    wanted = f"{low:f} to {high:f}" if exact.denominator == 1 else f"steps of {step:f}"
    text = f"with this {by}, expected {wanted}, got {shown(value)}"
    if exact == null:
        text = f"{shown(value)} is the wire value for absent; use None"
    raise UnfitError("out-of-range", text, name)
