"""Reads a message that a terminal, a mail program or `tr` has spread over lines.

Line breaks are taken out, or taken for SOH, only if the CheckSum then proves it.
"""

from __future__ import annotations

import re
from itertools import islice

from ..core.limits import MAX_MESSAGE_BYTES
from .envelope import is_sealed
from .frames import SOH, Frame, Patterns, frame_at

_BREAK = re.compile(rb"\r?\n")
_MAY_BREAK = rb"(?:\r?\n)?"
_START = re.compile(_MAY_BREAK.join([b"8", b"=", b"F", b"I", b"X"]))
_CHECK_SUM = re.compile(_MAY_BREAK.join([b"1", b"0", b"=", rb"\d", rb"\d", rb"\d"]))
_CUT_START = re.compile(rb"8(?:=(?:F(?:I(?:X[^\r\n]{0,30})?)?)?)?\Z")
_START_BYTES = 13  # of 8=FIX with every break that it can have
_MAX_ENDS = 8  # other tags end in 10 too


class Undecided(Exception):
    """It takes more bytes to say."""


def cut_start(data: bytes, at: int, end: int) -> int | None:
    """Where the line's rest, `data[at:end]`, ends in what may be a message's start."""
    found = _CUT_START.search(data, max(at, end - 35), end)
    return found.start() if found and data[end : end + 1] in (b"\r", b"\n") else None


def may_be_wrapped(frame: Frame, data: bytes) -> bool:
    """Whether a line break has ended it before a whole CheckSum."""
    tag, value = frame.fields[-1] if frame.fields else (None, b"")
    has_length = len(frame.fields) < 3 or frame.fields[1][0] == b"9"
    is_whole = tag == b"10" and len(value) >= 3
    return has_length and not is_whole and data[frame.end : frame.end + 1] in b"\r\n"


def unwrapped(patterns: Patterns, data: bytes, start: int, ended: bool) -> Frame | None:
    """The message that starts here, if it is a wrapped one. Raises Undecided."""
    can_grow = not ended and len(data) - start < MAX_MESSAGE_BYTES
    if not _START.match(data, start):
        if can_grow and len(data) - start < _START_BYTES:
            raise Undecided
        return None
    following = _START.search(data, start + 1, start + MAX_MESSAGE_BYTES)
    stop = following.start() if following else start + MAX_MESSAGE_BYTES
    for check_sum in islice(_CHECK_SUM.finditer(data, start, stop), _MAX_ENDS):
        # Its last digit may turn out to be the 8 of the next message.
        is_near_end = len(data) - check_sum.end() < _START_BYTES
        if can_grow and is_near_end and not following and check_sum[0].endswith(b"\n8"):
            raise Undecided
        for filling in (b"", SOH):
            joined = _BREAK.sub(filling, data[start : check_sum.end()])
            frame = frame_at(patterns, joined, 0, True)
            if frame and frame.end == len(joined) and is_sealed(frame):
                return frame._replace(end=check_sum.end())
    if can_grow and not following:
        raise Undecided
    return None
