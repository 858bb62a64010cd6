from array import array
from typing import Any

from ._channels import Line
from ._containers import Frame
from ._merger import Merger
from ._network import Flow, Segment

def pcap_run(
    data: bytes,
    at: int,
    base: int,
    count: int,
    found: list[Frame],
    *,
    little: bool,
    head: int,
    tick: int,
    link: int,
) -> int: ...
def pcapng_run(
    data: bytes,
    at: int,
    base: int,
    count: int,
    found: list[Frame],
    *,
    little: bool,
    interfaces: list[Any],
) -> int: ...
def udp_run(frames: list[Frame], at: int, port: int, found: list[Segment]) -> int: ...
def columns(batch: list[Segment]) -> tuple[array[int], array[int], list[tuple[Flow, bool]]]: ...

class Lane:
    def __init__(
        self,
        header: int,
        fields: dict[str, tuple[int, int, bool]],
        end_count: int | None,
        lines: dict[tuple[Flow, bytes], Line],
        scan: Any,
        shape: Any,
        max_recent: int,
    ) -> None: ...

def read_run(
    batch: list[Segment], at: int, lanes: dict[Flow, Lane], merger: Merger
) -> tuple[int, int]: ...
