from typing import Any

from ._sink import Sink
from ._table import Table

class MessageSink(Sink):
    def __init__(self, table: Table) -> None: ...
    def take(self) -> list[Any]: ...
