"""Tells a file's format by trying the candidates on its first bytes. Its name breaks ties."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fnmatch import fnmatchcase
from itertools import islice
from pathlib import Path, PurePath
from types import ModuleType
from typing import Any, NamedTuple

from wirebook.emit import FormatError, load_format
from wirebook.emit._formats import builtin_formats, registered_formats
from wirebook.feed import Feed, FeedError, Input
from wirebook.feed._feed import is_capture

from ._options import InputOptions
from ._output import UsageError

_HEAD_BYTES = 1 << 16
_FIRST_PACKETS_BYTES = 4096
_TRIAL_MESSAGES = 100
_FIX_OPENING = re.compile(rb"8=FIXT?\.\d")
_CONTROL_BYTES = re.compile(rb"[\x00-\x08\x0e-\x1f]")


class Trial(NamedTuple):
    known: float  # messages that the format knows
    name: str
    framing: str | None
    is_clean: bool


def detect(source: Input, options: InputOptions) -> tuple[ModuleType, str | None]:
    """The format, and the framing that fits."""
    captured = is_capture(source)  # which may start with other traffic
    if captured:
        source.peek(_FIRST_PACKETS_BYTES)  # a pipe gives the file's header before any packet
    head = source.peek(_HEAD_BYTES * 16 if captured else _HEAD_BYTES, wait=False)
    layouts = {name: _layout_in(folder) for name, folder in builtin_formats().items()}
    named = [name for name, layout in layouts.items() if _name_fits(source.name, layout)]
    trials = list(_trials(named, head, options))
    if not any(trial.is_clean for trial in trials):
        others = [name for name in layouts if name not in named]
        others = [name for name in others if captured or _may_fit(head, layouts[name])]
        trials += _trials([*others, *registered_formats()], head, options)
    most = max((trial.known for trial in trials), default=0)
    best = {trial.name: trial.framing for trial in reversed(trials) if trial.known == most}
    best = best or dict.fromkeys(named, options.framing)
    if not best and not captured:
        texts = (n for n, layout in layouts.items() if layout["encoding"]["places"] == "line")
        likely = [n for n in texts if _may_fit(head, layouts[n]) and _recognises(n, head, options)]
        best = dict.fromkeys(likely if len(likely) == 1 else (), options.framing)
    best = {name: best[name] for name in named if name in best} or best
    if len(best) == 1:
        ((name, framing),) = best.items()
        return load_format(name), framing
    if best:
        raise UsageError(f"{source.name} could be {' or '.join(sorted(best))}; choose with -f")
    for _ in source if not head else ():
        pass  # a compressed stream that gave nothing says why
    if _FIX_OPENING.search(head):
        raise FeedError(
            f"{source.name}: this looks like FIX; give -f its Orchestra file or QuickFIX dictionary"
        )
    raise FeedError(
        f"{source.name}: cannot tell the format{'' if head else ' of an empty file'}; "
        f"give -f a spec, or one of {', '.join(layouts)}"
        + ("; --port picks one port of a capture" if captured else "")
    )


def _layout_in(folder: Path) -> dict[str, Any]:
    """Reads a package's table without importing the package."""
    text = (folder / "_layout.py").read_text()
    layout: dict[str, Any] = json.loads(text[text.index("{") : text.rindex("}") + 1])
    return layout


def _name_fits(file: str, layout: dict[str, Any]) -> bool:
    name = PurePath(file).name.lower().removesuffix(".gz").removesuffix(".zst")
    return any(fnmatchcase(name, pattern.lower()) for pattern in layout["files"])


def _may_fit(head: bytes, layout: dict[str, Any]) -> bool:
    """Saves importing binary formats for text, and the other way round."""
    start = head[:256]
    is_wide = start[:2] in (b"\xff\xfe", b"\xfe\xff") or start.count(0) * 2 + 1 >= len(start)
    is_text = not _CONTROL_BYTES.search(start)
    return is_wide or is_text == (layout["encoding"]["places"] == "line")


def _recognises(name: str, head: bytes, options: InputOptions) -> bool:
    """Whether a text format takes a header with no rows, or knows which message is at fault.

    Its own error then says more than that the format is unknown.
    """
    format = load_format(name)
    try:
        messages = Feed(format, head, direction=options.direction).messages()
        return not list(islice(messages, _TRIAL_MESSAGES))
    except ValueError as error:
        return isinstance(error, format.DecodeError) and error.message is not None


def _trials(names: Iterable[str], head: bytes, options: InputOptions) -> Iterator[Trial]:
    for name in names:
        with suppress(FormatError):
            format = load_format(name)
            others = [framing["name"] for framing in format.__wirebook__.layout["framings"][1:]]
            for framing in [options.framing] if options.framing else [None, *others]:
                known, bad = _try(format, head, framing, options)
                # Under some framing or other, almost any bytes pass for a message or two.
                if known >= (3 * bad + 0.5 if framing != options.framing else min(bad, 3) or 0.5):
                    yield Trial(known, name, framing, not bad)
                    if not bad:
                        break


def _try(
    format: ModuleType, head: bytes, framing: str | None, options: InputOptions
) -> tuple[float, int]:
    known, faults = 0.0, []
    records = format.__wirebook__.layout["records"]
    remarks = {record["class"] for record in records if record.get("role") == "remark"}

    def on_error(error: ValueError) -> None:
        faults.append(error)
        if len(faults) > _TRIAL_MESSAGES:
            raise error

    try:
        feed = Feed(
            format,
            head,
            framing=framing,
            direction=options.direction,
            on_error=on_error,
            port=options.port,
        )
        for message in islice(feed.messages(), _TRIAL_MESSAGES):
            if isinstance(message, format.UnknownMessage):
                faults.append(ValueError())
            elif type(message).__name__ in remarks:  # any text file may have comments
                known += 0.001
            else:
                known += 0.9 if getattr(message, "extra", None) else 1
    except ValueError:
        return known, len(faults) + (len(head) < _HEAD_BYTES or not known)
    return known, len(faults)
