"""Which built-in formats are worth trying on an input, judged without importing any of them."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import cached_property
from itertools import groupby
from pathlib import Path, PurePath
from typing import Any

from wirebook.runtime.core.compression import SUFFIXES

from ._packages import builtin_formats

_FILES_KEY = b'  "files":'
_WORD_BYTES = 4096  # of an input, in which names are looked for
_WORD = re.compile(r"[a-z]+")
_NAMES = re.compile(r'"(?:field|type|columns)": \[?"([^"]*)"')
_CONTROL_BYTES = re.compile(rb"[\x00\x02-\x08\x0e-\x1f]")  # SOH delimits text
_UNLIKELY = 0.0
_POSSIBLE = 1.5  # more than one name in common, and less than two
_LIKELY = 1e9


class Candidate:
    """A built-in format's layout, of which only as much is parsed as is needed."""

    def __init__(self, name: str, folder: Path) -> None:
        self.name = name
        self._path = folder / "layout.json"

    def claims(self, file: str) -> bool:
        path = PurePath(file.lower())
        name = path.stem if path.suffix in SUFFIXES else path.name
        with self._path.open("rb") as lines:
            line = next(line for line in lines if line.startswith(_FILES_KEY))
        patterns = json.loads(line.removeprefix(_FILES_KEY).rstrip(b", \r\n"))
        return any(_matches(name, pattern.lower()) for pattern in patterns)

    @property
    def is_text(self) -> bool:
        return bool(self._encoding["is_text"])

    def may_fit(self, head: Head) -> bool:
        """No binary format is tried on text or without its magic, and no text one on binary."""
        if self._magic:
            return (
                self._magic in head.data if head.is_capture else head.data.startswith(self._magic)
            )
        return head.is_capture or head.is_utf16 or head.is_text in (self.is_text, self._has_lines)

    def likelihood(self, head: Head) -> float:
        """It only decides the order of the trials, so a wrong guess costs time and no more."""
        if type_tag := self._encoding.get("type_tag"):
            return _LIKELY if b"%d=" % type_tag in head.narrow else _UNLIKELY
        if head.is_capture:
            return _UNLIKELY if self.is_text else _POSSIBLE
        if self._encoding.get("header") is False:  # its files name nothing
            return _POSSIBLE
        if self.is_text:
            return len(head.words & self._words)
        if self._magic:
            return _LIKELY
        is_for_packets = any(framing["packet"] for framing in self._layout["framings"][:1])
        return _UNLIKELY if is_for_packets else _POSSIBLE

    def knows_first_line(self, head: Head) -> bool:
        """Whether it reads lines and, if it has a header, names most of the first line's words."""
        if not self._encoding.get("header"):
            return self._has_lines
        words = set(_WORD.findall(head.narrow.partition(b"\n")[0].decode("latin-1").lower()))
        return len(words & self._words) * 4 > len(words) * 3

    @property
    def _has_lines(self) -> bool:
        return bool(self._encoding["places"] == "line")

    @cached_property
    def _text(self) -> str:
        return self._path.read_text(encoding="utf-8")

    @cached_property
    def _encoding(self) -> Any:
        opening = self._text[: self._text.index('"framings"')]
        return json.loads(opening.rstrip(", \n") + "}")["encoding"]

    @cached_property
    def _layout(self) -> Any:
        return json.loads(self._text)

    @cached_property
    def _words(self) -> set[str]:
        return set(_WORD.findall(" ".join(_NAMES.findall(self._text)).lower()))

    @cached_property
    def _magic(self) -> bytes:
        """The constant text that its file header starts with, if any."""
        for name in self._encoding["preamble"][:1]:
            if isinstance(text := self._layout["records"][name]["members"][0].get("value"), str):
                return text.encode()
        return b""


class Head:
    """An input's first bytes."""

    def __init__(self, data: bytes, is_capture: bool) -> None:
        self.data, self.is_capture = data, is_capture
        start = data[:256]
        has_mark = start[:2] in (b"\xff\xfe", b"\xfe\xff")
        self.is_utf16 = has_mark or start.count(0) * 2 + 1 >= len(start)
        self.is_text = not _CONTROL_BYTES.search(start)

    @cached_property
    def narrow(self) -> bytes:
        """The start, without the zeros that UTF-16 would have."""
        return self.data[:_WORD_BYTES].replace(b"\0", b"")

    @cached_property
    def words(self) -> set[str]:
        return set(_WORD.findall(self.narrow.decode("latin-1").lower()))


def _matches(name: str, pattern: str) -> bool:
    """Compiling a pattern is slow, so its plain ending is compared first."""
    return name.endswith(re.split(r"[]*?]", pattern)[-1]) and fnmatchcase(name, pattern)


def builtin_candidates() -> list[Candidate]:
    return [Candidate(name, folder) for name, folder in builtin_formats().items()]


def likeliest_first(candidates: Iterable[Candidate], head: Head) -> list[list[str]]:
    """Their names, with those that are equally likely together."""
    ranked = sorted((-each.likelihood(head), each.name) for each in candidates)
    return [[name for _, name in tied] for _, tied in groupby(ranked, key=lambda pair: pair[0])]
