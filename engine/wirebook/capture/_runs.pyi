from array import array
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic, TypeVar

from wirebook.native.core import Sink
from wirebook.runtime.core.framing import Framing

from ._channels import Line
from ._containers import Frame
from ._merger import Merger
from ._network import Flow, Segment
from ._packet_layout import NumberedPacket

_T = TypeVar("_T")

class Batch(Generic[_T]):
    def __init__(self, data: bytes, base: int) -> None: ...
    def __len__(self) -> int: ...
    def __getitem__(self, at: int) -> _T: ...
    def __iter__(self) -> Iterator[_T]: ...
    def append(self, given: _T) -> None: ...

class Frames(Batch[Frame]):
    def pcap_run(
        self, at: int, count: int, *, little: bool, head: int, tick: int, link: int
    ) -> int: ...
    def pcapng_run(self, at: int, count: int, *, little: bool, interfaces: list[Any]) -> int: ...

class Segments(Batch[Segment]):
    @staticmethod
    def of(frames: Frames) -> Segments: ...
    def udp_run(self, frames: Frames, at: int, port: int) -> int: ...
    def columns(self) -> tuple[array[int], array[int], array[int], list[tuple[Flow, bool]]]: ...

class Recent(Sequence[NumberedPacket]):
    def __len__(self) -> int: ...
    def __getitem__(self, at: int) -> NumberedPacket: ...  # type: ignore[override]
    def append(self, packet: NumberedPacket) -> None: ...
    def keep_ends(self, oldest: int, newest: int) -> None: ...

class Lane:
    def __init__(
        self,
        framing: Framing,
        sink: Sink | None,
        shape: tuple[object, ...],
        lines: dict[tuple[Flow, bytes], Line],
        channel_of: Callable[[Flow, bytes], int],
        max_recent: int,
    ) -> None: ...
    @property
    def is_usable(self) -> bool: ...
    def peek(self, payload: bytes) -> tuple[int, int, bytes] | None: ...

def read_run(
    batch: Segments, at: int, taken: int, lanes: dict[Flow, Lane], merger: Merger
) -> tuple[int, int]: ...
