"""Keeps a password out of findings, also when a faulty login has it in the wrong place."""

from __future__ import annotations

import re
from collections.abc import Iterator

from wirebook.feed import Feed
from wirebook.runtime.core.layout import Framing
from wirebook.runtime.protocols import layout_of

from ._tally import Finding

_QUOTED_VALUE = re.compile(r"""(?<=got )b?['"].*""", re.DOTALL)
_MAYBE_SECRET = "this follows a login that is too short, and may be part of its password"


def without_passwords(found: Iterator[Finding], feed: Feed) -> Iterator[Finding]:
    framings = layout_of(feed.format).framings
    ends = dict(pair for framing in framings for pair in _secret_ends(framing))
    return _hiding(found, ends) if ends else found


def _secret_ends(framing: Framing) -> Iterator[tuple[str, int]]:
    """The name of each login that has a secret, and how far into its frame the secret goes."""
    for record in framing.sessions.values():
        end = framing.width + 1
        for member in record.stored if record.role == "login" else ():
            end += member.field.size or 0
            if member.field.secret:
                yield record.name, end


def _hiding(found: Iterator[Finding], ends: dict[str, int]) -> Iterator[Finding]:
    file, hidden = None, range(0)  # the offsets at which a cut login would have had its secret
    for finding in found:
        if finding["message"] in ends:
            finding["text"] = _QUOTED_VALUE.sub("(hidden)", finding["text"])
            if finding["rule"] == "truncated" and (start := finding["offset"]) is not None:
                file, hidden = finding["file"], range(start, start + ends[finding["message"]])
        elif hidden and finding["offset"] in hidden and finding["file"] == file:
            finding.update(text=_MAYBE_SECRET, message=None, field=None)
        yield finding
