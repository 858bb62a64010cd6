from ._writer import Writer

class EventWriter(Writer): ...

class MessageFinder(Writer):
    first_index: int
    stop_index: int
    @property
    def times(self) -> tuple[int, int]: ...
    @property
    def chosen(self) -> bytes: ...
