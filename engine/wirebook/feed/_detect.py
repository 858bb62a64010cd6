"""Tells an input's format by trying the candidates on its first bytes. Its name breaks ties."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import islice
from pathlib import Path, PurePath
from typing import NamedTuple

from wirebook.runtime.core.compression import SUFFIXES
from wirebook.runtime.protocols import Format, as_format, layout_of
from wirebook.source import FeedError, Input

from ._feed import Feed, is_capture
from ._packages import FormatError, builtin_formats, import_format, layout_file, registered_formats

_HEAD_BYTES = 1 << 16
_FIRST_PACKETS_BYTES = 4096
_TRIAL_MESSAGES = 100
_FIX_OPENING = re.compile(rb"8=FIXT?\.\d")
_CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x1f]")


def detect(
    source: Input,
    *,
    framing: str | None = None,
    direction: str | None = None,
    port: int | None = None,
) -> tuple[Format, str | None]:
    """The built-in or registered format of an input, and the framing that fits.

    The input is only peeked at, so a `Feed` can then read all of it. Raises FormatError if several
    formats fit equally well, and FeedError if none does.
    """
    captured = is_capture(source)  # which may start with other traffic
    if captured:
        source.peek(_FIRST_PACKETS_BYTES)  # a pipe gives the file's header before any packet
    files = source.peek_files(_HEAD_BYTES * 16 if captured else _HEAD_BYTES, wait=False)
    sample = _Sample([head for _, head in files] or [b""], framing, direction, port)
    head = sample.head
    best = _best_fits(files[0][0] if files else source.name, sample, captured)
    if len(best) == 1:
        ((name, framing),) = best.items()
        return as_format(import_format(name)), framing
    if best:
        raise FormatError(f"{source.name} could be {' or '.join(sorted(best))}; choose with -f")
    if source.fault:  # a damaged stream or archive gave too little, and says why
        raise source.fault
    if _FIX_OPENING.search(head):
        raise FeedError(
            f"{source.name}: this looks like FIX; give -f its Orchestra file or QuickFIX dictionary"
        )
    raise FeedError(
        f"{source.name}: cannot tell the format{'' if head else ' of an empty file'}; "
        f"give -f a spec, or one of {', '.join(builtin_formats())}"
        + ("; --port picks one port of a capture" if captured else "")
    )


def _best_fits(file: str, sample: _Sample, captured: bool) -> dict[str, str | None]:
    """The formats that fit best, each with its framing."""
    builtin = [_Candidate.read(name, folder) for name, folder in builtin_formats().items()]
    named = [each.name for each in builtin if each.claims(file)]
    plausible = [each for each in builtin if captured or each.may_fit(sample.head)]
    fits = list(sample.fits(named))
    if not any(fit.is_clean for fit in fits):
        others = [each.name for each in plausible if each.name not in named]
        fits += sample.fits([*others, *registered_formats()])
    top = max((fit.score for fit in fits), default=0)
    best = {fit.name: fit.framing for fit in reversed(fits) if fit.score == top}
    best = best or dict.fromkeys(named, sample.framing)
    if not best and not captured:
        likely = [each.name for each in plausible if each.has_lines and sample.resembles(each.name)]
        best = dict.fromkeys(likely if len(likely) == 1 else (), sample.framing)
    return {name: best[name] for name in named if name in best} or best


class _Candidate(NamedTuple):
    """What can be known of a built-in format without importing it."""

    name: str
    file_patterns: list[str]
    has_lines: bool

    @classmethod
    def read(cls, name: str, folder: Path) -> _Candidate:
        path = layout_file(folder)
        assert path
        text = path.read_text(encoding="utf-8")  # JSON, which may be inside a Python string
        layout = json.loads(text[text.index("{") : text.rindex("}") + 1])
        return cls(name, layout["files"], layout["encoding"]["places"] == "line")

    def claims(self, file: str) -> bool:
        path = PurePath(file.lower())
        name = path.stem if path.suffix in SUFFIXES else path.name
        return any(fnmatchcase(name, pattern.lower()) for pattern in self.file_patterns)

    def may_fit(self, head: bytes) -> bool:
        """Saves importing binary formats for text, and the other way round."""
        start = head[:256]
        is_utf16 = start[:2] in (b"\xff\xfe", b"\xfe\xff") or start.count(0) * 2 + 1 >= len(start)
        is_text = not _CONTROL_BYTES.search(start)
        return is_utf16 or is_text == self.has_lines


def _ignore(notice: object) -> None:
    """The real reading gives it."""


class _Fit(NamedTuple):
    score: float  # about one for each message that the format knows
    name: str
    framing: str | None
    is_clean: bool


@dataclass(frozen=True)
class _Sample:
    """An input's first bytes, and what the caller has said about how to read them."""

    heads: list[bytes]  # of each file
    framing: str | None
    direction: str | None
    port: int | None

    @cached_property
    def head(self) -> bytes:
        return b"".join(self.heads)

    def fits(self, names: Iterable[str]) -> Iterator[_Fit]:
        for name in names:
            with suppress(FormatError):
                yield from self._fits(name, as_format(import_format(name)))

    def resembles(self, name: str) -> bool:
        """Whether a text format takes a header with no rows, or knows which message is at fault.

        Its own error then says more than that the format is unknown.
        """
        format = as_format(import_format(name))
        try:
            messages = Feed(
                format, self.heads, direction=self.direction, on_notice=_ignore
            ).messages()
            return not list(islice(messages, _TRIAL_MESSAGES))
        except ValueError as error:
            return isinstance(error, format.DecodeError) and error.message is not None

    def _fits(self, name: str, format: Format) -> Iterator[_Fit]:
        others = [framing.name for framing in layout_of(format).framings[1:]]
        for framing in [self.framing] if self.framing else [None, *others]:
            score, faults = self._score(format, framing)
            # Under some framing or other, almost any bytes pass for a message or two.
            needed = (min(faults, 3) or 0.5) if framing == self.framing else 3 * faults + 0.5
            if score >= needed:
                yield _Fit(score, name, framing, not faults)
                if not faults:
                    return

    def _score(self, format: Format, framing: str | None) -> tuple[float, int]:
        """The score of the first messages, and how many were bad or unknown."""
        score, faults = 0.0, 0
        records = layout_of(format).records
        remarks = {record.class_name for record in records if record.role == "remark"}

        def on_error(error: ValueError) -> None:
            nonlocal faults
            faults += 1
            if faults > _TRIAL_MESSAGES:
                raise error

        try:
            feed = Feed(
                format,
                self.heads,
                framing=framing,
                direction=self.direction,
                on_error=on_error,
                on_notice=_ignore,
                port=self.port,
            )
            for message in islice(feed.messages(), _TRIAL_MESSAGES):
                if isinstance(message, format.UnknownMessage):
                    faults += 1
                elif type(message).__name__ in remarks:  # any text file may have comments
                    score += 0.001
                else:
                    score += 0.9 if getattr(message, "extra", None) else 1
        except ValueError:  # which is no fault if the sample merely ends inside a message
            faults += len(self.head) < _HEAD_BYTES or not score
        return score, faults
