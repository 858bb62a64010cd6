"""Tells an input's format by trying the candidates on its first bytes. Its name breaks ties."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from wirebook.runtime.protocols import Format, as_format, layout_of
from wirebook.source import FeedError, Input

from ._candidates import Candidate, Head, builtin_candidates, likeliest_first
from ._feed import Feed, is_capture
from ._packages import FormatError, builtin_formats, import_format, registered_formats

_HEAD_BYTES = 1 << 16
_FIRST_PACKETS_BYTES = 4096
_TRIAL_MESSAGES = 100
_SURE_SCORE = 10
_CAPTURE_HINT = (
    "; --port picks one port of a capture; a feed in SBE needs its venue's schema, as in "
    "-f SCHEMA.xml --framing NAME, or for CME's books -f cme-mdp3 --reference SCHEMA.xml"
)
_FIX_JSON_OPENING = re.compile(rb'"Header"\s*:\s*\{[^{}]*"(BeginString|MsgType)"')
_JSON_DOCUMENT = re.compile(rb"(\xef\xbb\xbf)?\s*(\[\s*[{[]|\{[ \r]*\n)")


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
    sample = _Sample(heads, framing, direction, port, is_cut=sum(map(len, heads)) >= _HEAD_BYTES)
    head = sample.head
    best = _best_fits(files[0][0] if files else source.name, sample, captured)
    if len(best) == 1:
        ((name, framing),) = best.items()
        return as_format(import_format(name)), framing
    if best:
        raise FormatError(f"{source.name} could be {' or '.join(sorted(best))}; choose with -f")
    if source.fault:  # a damaged stream or archive gave too little, and says why
        raise source.fault
    if _FIX_JSON_OPENING.search(head):
        raise FeedError(f"{source.name}: this looks like FIX JSON; give -f fix --encoding fix-json")
    if _JSON_DOCUMENT.match(head):
        raise FeedError(
            f"{source.name}: this looks like one JSON document; JSON Lines has one whole message "
            "on each line, with no array around them"
        )
    raise FeedError(
        f"{source.name}: cannot tell the format{'' if head else ' of an empty file'}; "
        f"give -f a spec, or one of {', '.join(builtin_formats())}"
        + (_CAPTURE_HINT if captured else "")
    )


def _best_fits(file: str, sample: _Sample, captured: bool) -> dict[str, str | None]:
    """The formats that fit best, each with its framing."""
    builtin, head = builtin_candidates(), Head(sample.head, captured)
    named = [each.name for each in builtin if each.claims(file)]
    others = [each for each in builtin if each.name not in named]
    # A wrong format reads all that it is given of a capture, so a few packets come first.
    if captured and len(sample.head) > _FIRST_PACKETS_BYTES:
        start = replace(sample, heads=[sample.heads[0][:_FIRST_PACKETS_BYTES]], is_cut=True)
        binary = (each for each in others if not each.is_text)
        fits = _best_of(start.trials(named, binary, head))
        if len(fits) == 1 and fits[0].is_clean and fits[0].score >= _SURE_SCORE:
            return {fits[0].name: fits[0].framing}
    best = {fit.name: fit.framing for fit in reversed(_best_of(sample.trials(named, others, head)))}
    best = best or dict.fromkeys(named, sample.framing)
    if not best and not captured:
        near = (each for each in builtin if each.may_fit(head) and each.knows_first_line(head))
        likely = [each.name for each in near if sample.resembles(each.name)]
        best = dict.fromkeys(likely if len(likely) == 1 else (), sample.framing)
    return {name: best[name] for name in named if name in best} or best


def _best_of(fits: list[_Fit]) -> list[_Fit]:
    top = max((fit.score for fit in fits), default=0)
    return [fit for fit in fits if fit.score == top]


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

    @cached_property
    def head(self) -> bytes:
        return b"".join(self.heads)

    def trials(self, named: list[str], others: Iterable[Candidate], head: Head) -> list[_Fit]:
        """Tries the formats that claim the name, then the likeliest, until one has no fault."""
        fits = list(self.fits(named))
        if any(fit.is_clean for fit in fits):
            return fits
        fits += self.fits(registered_formats())
        for names in likeliest_first((each for each in others if each.may_fit(head)), head):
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
