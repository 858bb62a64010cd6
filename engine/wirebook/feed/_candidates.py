"""Which built-in formats are worth trying on an input, judged without importing any of them."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import groupby
from pathlib import Path, PurePath
from typing import Any

from wirebook.runtime.core.compression import SUFFIXES

_WORD_BYTES = 4096  # of an input, in which names are looked for
_CONTROL_BYTES = re.compile(rb"[\x00\x02-\x08\x0e-\x1f]")  # SOH delimits text
_UNLIKELY = 0.0
_POSSIBLE = 1.5  # more than one name in common, and less than two
_LIKELY = 1e9


class Head:
    """An input's first bytes."""

    def __init__(self, data: bytes, is_capture: bool) -> None:
        self.data, self.is_capture = data, is_capture
        start = data[:256]
        has_mark = start[:2] in (b"\xff\xfe", b"\xfe\xff")
        self.could_be_any = is_capture or has_mark or start.count(0) * 2 + 1 >= len(start)
        self.is_text = not _CONTROL_BYTES.search(start)
        self.text = data[:_WORD_BYTES].replace(b"\0", b"").decode("latin-1")  # UTF-16 has zeros


class Candidate:
    """A built-in format, as its layout describes it."""

    def __init__(self, name: str, folder: Path) -> None:
        self.name = name
        self._json = (folder / "layout.json").read_text(encoding="utf-8")

    def claims(self, file: str) -> bool:
        path = PurePath(file.lower())
        name = path.stem if path.suffix in SUFFIXES else path.name
        # Most inputs are known by their names, and then no layout needs parsing to its end.
        patterns = next(value for key, value in _members(self._json) if key == "files")
        return any(_matches(name, pattern.lower()) for pattern in patterns)

    def likelihood(self, head: Head) -> float | None:
        """None rules it out. The rest only order the trials, so a wrong guess costs only time."""
        layout, encoding = self._layout, self._layout["encoding"]
        opening = [layout["records"][name]["members"][0] for name in encoding["preamble"][:1]]
        if opening and isinstance(magic := opening[0].get("value"), str):
            at = head.data.find(magic.encode())
            return _LIKELY if at == 0 or (at > 0 and head.is_capture) else None
        if not (head.could_be_any or head.is_text in (encoding["is_text"], self._has_lines)):
            return None
        if type_tag := encoding.get("type_tag"):
            return _LIKELY if f"{type_tag}=" in head.text else _UNLIKELY
        if not encoding["is_text"]:
            is_for_packets = any(framing["packet"] for framing in layout["framings"][:1])
            return _UNLIKELY if is_for_packets and not head.is_capture else _POSSIBLE
        if head.is_capture:
            return _UNLIKELY
        names_nothing = encoding.get("header") is False
        return _POSSIBLE if names_nothing else len(_words_in(head.text) & self._words)

    def knows_first_line(self, head: Head) -> bool:
        """Whether it reads lines and, if it has a header, names most of the first line's words."""
        if not self._layout["encoding"].get("header"):
            return self._has_lines and self.likelihood(head) is not None
        words = _words_in(head.text.partition("\n")[0])
        return len(words & self._words) * 4 > len(words) * 3

    @property
    def _has_lines(self) -> bool:
        return bool(self._layout["encoding"]["places"] == "line")

    @cached_property
    def _layout(self) -> Any:
        return json.loads(self._json)

    @cached_property
    def _words(self) -> set[str]:
        """Those in its types, and in the names of its fields and columns."""
        parts = [*self._layout["records"].values(), *self._layout.get("components", {}).values()]
        cells = [member.get("cell", {}) for part in parts for member in part["members"]]
        types, columns = [p.get("type", "") for p in parts], [c.get("columns", "") for c in cells]
        return _words_in(str([*self._layout["fields"], types, columns]))


def likeliest_first(candidates: Iterable[Candidate], head: Head) -> list[list[str]]:
    """The names of those that may fit, with those that are equally likely together."""
    rated = ((each.likelihood(head), each.name) for each in candidates)
    ranked = sorted((-rating, name) for rating, name in rated if rating is not None)
    return [[name for _, name in tied] for _, tied in groupby(ranked, key=lambda pair: pair[0])]


def _members(text: str) -> Iterator[tuple[str, Any]]:
    """A JSON object's keys and values, each parsed only when it is reached."""
    decoder, at = json.JSONDecoder(), 0
    while key := re.compile(r'\s*[{,]\s*"(\w+)"\s*:\s*').match(text, at):
        value, at = decoder.raw_decode(text, key.end())
        yield key[1], value


def _words_in(text: str) -> set[str]:
    return set(re.findall("[a-z]+", text.lower()))


def _matches(name: str, pattern: str) -> bool:
    """Compiling a pattern is slow, so its plain ending is compared first."""
    return name.endswith(re.split(r"[]*?]", pattern)[-1]) and fnmatchcase(name, pattern)
