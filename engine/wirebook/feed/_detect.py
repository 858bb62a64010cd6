"""Tells an input's format by trying the candidates on its first bytes. Its name breaks ties."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from wirebook.runtime.protocols import Format, as_format, layout_of
from wirebook.source import FeedError, Input

from ._candidates import Candidate, Head, likeliest_first
from ._feed import Feed, is_capture
from ._packages import FormatError, builtin_formats, import_format, registered_formats

_HEAD_BYTES = 1 << 16
_FIRST_PACKETS_BYTES = 4096
_TRIAL_MESSAGES = 100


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
    heads = [head for _, head in files] or [b""]
    head, is_cut = Head(b"".join(heads), captured), sum(map(len, heads)) >= _HEAD_BYTES
    if captured:  # a wrong format reads all that it is given of one
        from wirebook.capture.internal import openings

        heads = openings(heads, port, _TRIAL_MESSAGES) or [b""]
    sample = _Sample(heads, framing, direction, port, is_cut)
    best = _best_fits(files[0][0] if files else source.name, sample, head)
    if len(best) == 1:
        ((name, framing),) = best.items()
        return as_format(import_format(name)), framing
    if best:
        raise FormatError(f"{source.name} could be {' or '.join(sorted(best))}; choose with -f")
    if source.fault:  # a damaged stream or archive gave too little, and says why
        raise source.fault
    raise FeedError(f"{source.name}: {_advice(head)}")


def _advice(head: Head) -> str:
    import tomllib

    known = tomllib.loads(Path(__file__).with_name("hints.toml").read_text(encoding="utf-8"))
    for hint in known["hints"]:
        if re.search(hint["pattern"].encode(), head.data):
            return str(hint["text"])
    return (
        f"cannot tell the format{'' if head.data else ' of an empty file'}; "
        f"give -f a spec, or one of {', '.join(builtin_formats())}"
        + (f"; {known['capture']}" if head.is_capture else "")
    )


def _best_fits(file: str, sample: _Sample, head: Head) -> dict[str, str | None]:
    """The formats that fit best, each with its framing."""
    builtin = [Candidate(name, folder) for name, folder in builtin_formats().items()]
    named = [each.name for each in builtin if each.claims(file)]
    fits = sample.trials(named, (each for each in builtin if each.name not in named), head)
    top = max((fit.score for fit in fits), default=0)
    best = {fit.name: fit.framing for fit in reversed(fits) if fit.score == top}
    best = best or dict.fromkeys(named, sample.framing)
    if not best and not head.is_capture:
        near = (each.name for each in builtin if each.knows_first_line(head))
        likely = list(filter(sample.resembles, near))
        best = dict.fromkeys(likely if len(likely) == 1 else (), sample.framing)
    return {name: best[name] for name in named if name in best} or best


def _has_bare_rows(format: Format) -> bool:
    """Whether its rows have neither a header nor a type, so that any numbers might pass for one."""
    encoding = layout_of(format).encoding
    return encoding.json.get("header") is False and not encoding.discriminator


def _could_be_any(format: Format, message: object) -> bool:
    """Whether it is a bare row without even a valid code to show its format."""
    if not _has_bare_rows(format):
        return False
    record = layout_of(format).record_of(message)
    is_coded = record is not None and any(member.field.code_set for member in record.members)
    return not is_coded or bool(format.validate(message))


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
    is_cut: bool  # the input goes on

    def trials(self, named: list[str], others: Iterable[Candidate], head: Head) -> list[_Fit]:
        """Tries the formats that claim the name, then the likeliest, until one has no fault."""
        fits = list(self.fits(named))
        if any(fit.is_clean for fit in fits):
            return fits
        fits += self.fits(registered_formats())
        for names in likeliest_first(others, head):
            fits += (tried := list(self.fits(names)))
            if any(fit.is_clean and fit.score >= 1 for fit in tried):
                break
        return fits

    def fits(self, names: Iterable[str]) -> Iterator[_Fit]:
        for name in names:
            with suppress(FormatError):
                yield from self._fits(name, as_format(import_format(name)))

    def resembles(self, name: str) -> bool:
        """Whether a text format takes the header, or knows which message is at fault.

        Its own error then says more than that the format is unknown.
        """
        format = as_format(import_format(name))
        if _has_bare_rows(format):
            return False
        try:
            messages = Feed(
                format, self.heads, direction=self.direction, on_notice=_ignore
            ).messages()
            return not list(islice(messages, _TRIAL_MESSAGES))
        except ValueError as error:
            if not isinstance(error, format.DecodeError):
                return False
            took_header = layout_of(format).encoding.json.get("header") and (error.line or 0) > 1
            return bool(took_header) or error.message is not None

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
                elif type(message).__name__ in remarks or _could_be_any(format, message):
                    score += 0.001  # any text file may have comments, or numbers
                else:
                    score += 0.9 if getattr(message, "extra", None) else 1
        except ValueError:  # which is no fault if the sample merely ends inside a message
            faults += not (self.is_cut and score)
        return score, faults
