"""An input as a stream of chunks, decompressed and unpacked by what its first bytes say."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from wirebook.runtime.core.sources import Source, name_of

from ._errors import FeedError
from ._files import Stored

Sources: TypeAlias = Source | Sequence[Source]
Items: TypeAlias = Iterator[str | bytes]  # each file's name, and then its chunks


@dataclass
class FileStart:
    """Where a file begins, in places that count through the whole input. Its reader sets them."""

    name: str
    offset: int = 0
    line: int = 1
    starts_mid_line: bool = False
    packets_before: int = 0


class Input:
    """Reads a path, bytes or a binary file once, or a list of them in turn.

    The members of an archive count as files. `peek` looks ahead, even in a pipe. `name` replaces
    the source's own, or is a list of names. `on_file` gets each file's name before it is used.
    """

    def __init__(
        self,
        source: Sources,
        *,
        name: str | Sequence[str] | None = None,
        on_file: Callable[[str], object] | None = None,
    ) -> None:
        self._stored = _stored(source, name)
        if not self._stored:
            raise ValueError("expected at least one source")
        more = f" and {len(self._stored) - 1:,} more" if self._stored[1:] else ""
        self.name: str = name if isinstance(name, str) and name else self._stored[0].name + more
        self.on_file = on_file
        self.starts: list[FileStart] = []  # of the files that reading has reached
        self.warnings: list[tuple[str, str]] = []  # rules and texts that nobody has taken yet
        self._items = _read(self._stored, self.warnings)
        self._ahead: deque[str | bytes] = deque()  # a file's name comes before its chunks
        self.fault: FeedError | None = None  # what has ended the bytes, which `peek` keeps back
        self._size: int | None = None
        self._turn = self._consumed_before = 0

    @property
    def sources(self) -> list[Source]:
        """The paths, bytes and binary files that it reads."""
        return [stored.source for stored in self._stored]

    @property
    def names(self) -> list[str]:
        """The name of each source."""
        return [stored.name for stored in self._stored]

    @property
    def size(self) -> int | None:
        """The bytes as stored, if that is known once reading has begun."""
        if self._size is None and all(stored.size is not None for stored in self._stored):
            self._size = sum(stored.size or 0 for stored in self._stored)
        return self._size

    @property
    def consumed(self) -> int:
        """How many of the stored bytes have been read."""
        while self._stored[self._turn].is_read and self._turn + 1 < len(self._stored):
            self._consumed_before += self._stored[self._turn].consumed
            self._turn += 1
        return self._consumed_before + self._stored[self._turn].consumed

    def peek(self, size: int, *, wait: bool = True) -> bytes:
        """The next bytes. Without `wait`, a pipe gives what it has, if that is anything."""
        return b"".join(head for _, head in self.peek_files(size, wait=wait))

    def peek_files(self, size: int, *, wait: bool = True) -> list[tuple[str, bytes]]:
        """Looks ahead as `peek` does, and gives a name and the bytes for each file."""
        files: list[tuple[str, list[bytes]]] = []
        at = found = 0
        while found < size:
            if at == len(self._ahead) and not ((wait or self.size or not found) and self._load()):
                break
            item, at = self._ahead[at], at + 1
            if isinstance(item, str):
                files.append((item, []))
            else:
                files = files or [(self.starts[-1].name, [])]
                files[-1][1].append(item[: size - found])
                found += len(item)
        return [(name, b"".join(chunks)) for name, chunks in files]

    def files(self) -> Iterator[tuple[FileStart, Iterator[bytes]]]:
        """Each file that is not empty, with its chunks. Read those before asking for the next."""
        while self._ahead or self._load():
            name = self._ahead.popleft()
            assert isinstance(name, str)
            if (self._ahead or self._load()) and isinstance(self._ahead[0], bytes):
                if self.on_file:
                    self.on_file(name)
                self.starts.append(FileStart(name))
                yield self.starts[-1], self._chunks()
        if self.fault:
            raise self.fault

    def peek_file(self, size: int) -> bytes:
        """The first bytes of the file that `files` has just given."""
        at = found = 0
        chunks = []
        while found < size and (at < len(self._ahead) or self._load()):
            if isinstance(chunk := self._ahead[at], str):
                break
            chunks.append(chunk)
            at, found = at + 1, found + len(chunk)
        return b"".join(chunks)[:size]

    def rearrange(self, change: Callable[[Items], Items]) -> None:
        """Passes the files through `change`. Reading must not have begun, though peeking may."""
        ahead, fault, rest = list(self._ahead), self.fault, self._items

        def items() -> Items:
            yield from ahead
            if fault:
                raise fault
            yield from rest

        self._ahead.clear()
        self._items, self.fault = change(items()), None

    def __iter__(self) -> Iterator[bytes]:
        yield from self._chunks()
        for _, chunks in self.files():
            yield from chunks

    def _chunks(self) -> Iterator[bytes]:
        while (self._ahead or self._load()) and isinstance(chunk := self._ahead[0], bytes):
            self._ahead.popleft()
            yield chunk

    def _load(self) -> bool:
        try:
            self._ahead.append(next(self._items))
        except StopIteration:
            return False
        except FeedError as fault:
            self.fault = fault  # raised once the bytes before it have been read
            return False
        return True


def _stored(source: Sources, name: str | Sequence[str] | None) -> list[Stored]:
    is_one = isinstance(source, str | bytes | bytearray | memoryview)
    sources: list[Any] = [source] if is_one or not isinstance(source, Sequence) else list(source)
    if name is not None and not isinstance(name, str):
        return [Stored(*pair) for pair in zip(sources, name, strict=True)]
    if len(sources) == 1:
        return [Stored(sources[0], name or name_of(sources[0]) or "<data>")]
    return [Stored(each, name_of(each) or f"<data {at}>") for at, each in enumerate(sources, 1)]


def _read(sources: list[Stored], warnings: list[tuple[str, str]]) -> Items:
    for stored in sources if sources[1:] else ():
        stored.measure()
    for stored in sources:
        yield from stored.read(lambda text: warnings.append(("passed-over", text)))
        stored.is_read = True
