from ._table import Table

class Sink:
    @property
    def table(self) -> Table: ...
    @property
    def full(self) -> bool: ...
    def gap(self, first: int, last: int) -> None: ...
    def scan(
        self,
        data: bytes | bytearray | memoryview,
        start: int,
        most: int,
        shape: tuple[object, ...],
        index: int,
        base: int,
        line: int,
    ) -> tuple[int, int, int]: ...
