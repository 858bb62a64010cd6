"""Joins files that hold the cells of the same rows, as `paste` does.

Their names differ only in a word of the spec's `side_by_side`. They may come in any order, from a
pipe or in an archive, so one that comes before its fellows waits in a temporary file.
"""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from functools import partial
from itertools import groupby, zip_longest
from pathlib import PurePath

from wirebook.runtime.core.compression import SUFFIXES
from wirebook.runtime.core.layout import Layout
from wirebook.runtime.core.limits import MAX_MESSAGE_BYTES
from wirebook.runtime.delimited.dialect import OpenQuote, dialect_of
from wirebook.runtime.text.lines import LineParser
from wirebook.source import FeedError
from wirebook.source.internal import Items

_CHUNK_BYTES = 1 << 18
_File = tuple[str, Iterator[bytes]]  # a name, and its chunks


class SideBySide:
    """`given` are the names of an input's sources. Only an archive's members are not among them."""

    def __init__(self, layout: Layout, given: list[str]) -> None:
        self._layout = layout
        self._dialect = dialect_of(layout)
        self._words: list[str] = [word.lower() for word in layout.encoding.json["side_by_side"]]
        choices = "|".join(f"({re.escape(word)})" for word in self._words)
        self._pattern = re.compile(rf"(.*)(?<![^\W_])(?:{choices})(?![^\W_])(.*)", re.IGNORECASE)
        self._given = set(given)
        self._announced = {self._place(name) for name in given}
        self.parts: dict[str, list[str]] = {}  # the names of the files in each one that it joined

    def lacking(self, name: str) -> list[str]:
        """The names of the files that should have been beside this one, and were not."""
        present = [self._place(part) for part in self.parts.get(name, [name])]
        (stem, first), *_ = present
        missing = (word for at, word in enumerate(self._words) if (stem, at) not in present)
        return [] if first is None else [word.join(stem) for word in missing]

    def _place(self, name: str) -> tuple[tuple[str, str], int | None]:
        """What a name has before and after its word, and which word that is."""
        path = PurePath(name)
        match = self._pattern.fullmatch(path.stem if path.suffix in SUFFIXES else path.name)
        if match is None:
            return (name, ""), None
        before, *words, after = match.groups()
        return (before, after), next(at for at, word in enumerate(words) if word)

    def join(self, items: Items) -> Items:
        """Sets of files keep the order in which their first came."""
        waiting: list[tuple[tuple[str, str], dict[int | None, _File]]] = []
        with ExitStack() as stack:
            for name, chunks in _files(items):
                stem, word = self._place(name)
                files = next((f for own, f in waiting if own == stem and word not in f), None)
                if files is None:
                    waiting.append((stem, files := {}))
                files[word] = name, chunks
                if files is not waiting[0][1] or not self._is_whole(stem, files):
                    spool = stack.enter_context(tempfile.TemporaryFile())
                    spool.writelines(chunks)
                    spool.seek(0)
                    files[word] = name, iter(partial(spool.read, _CHUNK_BYTES), b"")
                while waiting and self._is_whole(*waiting[0]):
                    yield from self._joined(waiting.pop(0)[1])
                if not waiting:
                    stack.close()
            for _, files in waiting:
                yield from self._joined(files)

    def _is_whole(self, stem: tuple[str, str], files: dict[int | None, _File]) -> bool:
        missing = {(stem, at) for at in range(len(self._words)) if at not in files}
        in_archive = any(name not in self._given for name, _ in files.values())
        return None in files or not (missing if in_archive else missing & self._announced)

    def _joined(self, by_word: dict[int | None, _File]) -> Items:
        files = [by_word[word] for word in sorted(by_word, key=lambda word: word or 0)]
        names = [name for name, _ in files]
        title = " + ".join(names)
        self.parts[title] = names
        yield title
        yield from self._pasted(files) if files[1:] else files[0][1]

    def _pasted(self, files: list[_File]) -> Iterator[bytes]:
        mark, lines, size = self._dialect.delimiter.encode(), [], 0
        try:
            for number, parts in enumerate(zip_longest(*(self._rows(*file) for file in files))):
                if None in parts:
                    short = files[parts.index(None)][0]
                    long = next(file[0] for file, part in zip(files, parts, strict=True) if part)
                    rows = f"{number:,} row{'s' * (number != 1)}"
                    raise FeedError(f"{short}: it ends after {rows}, and {long} has more")
                lines.append(mark.join(parts) + b"\n")
                size += len(lines[-1])
                if size >= _CHUNK_BYTES:
                    yield b"".join(lines)
                    lines, size = [], 0
        except FeedError:
            yield from filter(None, [b"".join(lines)])  # the rows before the fault
            raise
        yield from filter(None, [b"".join(lines)])

    def _rows(self, name: str, chunks: Iterator[bytes]) -> Iterator[bytes]:
        """A file's rows that are not blank, in UTF-8 and with the spec's own delimiter."""
        dialect, delimiter = self._dialect, ""
        for line in _lines(name, LineParser(self._layout), chunks):
            if not line.strip(b' \t,;|"\x1a'):
                continue
            if not delimiter:
                splittings = dialect.splittings(line.decode("utf-8", "replace"))
                delimiter = max(splittings, key=lambda each: len(each[1]), default=",")[0]
            if delimiter == dialect.delimiter:
                yield line
            elif b'"' not in line and dialect.delimiter.encode() not in line:
                yield line.replace(delimiter.encode(), dialect.delimiter.encode())
            else:
                yield self._respelt(line, delimiter)

    def _respelt(self, line: bytes, delimiter: str) -> bytes:
        try:
            cells = self._dialect.split(line.decode("utf-8", "surrogateescape"), delimiter)
        except (OpenQuote, ValueError):
            return line  # the parser refuses it, and says where
        return self._dialect.join(cells).encode("utf-8", "surrogateescape")


def _lines(name: str, parser: LineParser, chunks: Iterator[bytes]) -> Iterator[bytes]:
    for chunk in chunks:
        parser.push(chunk)
        parser.at = parser.data.rfind(b"\n") + 1
        yield from parser.data[: parser.at].splitlines()
        if len(parser.data) - parser.at > MAX_MESSAGE_BYTES:
            raise FeedError(f"{name}: a line is longer than the limit of {MAX_MESSAGE_BYTES} bytes")
    parser.end()
    yield from parser.data.splitlines()


def _files(items: Items) -> Iterator[_File]:
    """Each file's chunks must be read before the next file is asked for."""
    latest = 0, ""

    def file_of(item: str | bytes) -> tuple[int, str]:
        nonlocal latest
        latest = (latest[0] + 1, item) if isinstance(item, str) else latest
        return latest

    for (_, name), own in groupby(items, file_of):
        yield name, (item for item in own if isinstance(item, bytes))
