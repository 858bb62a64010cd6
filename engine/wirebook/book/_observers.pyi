from collections.abc import Callable

from ._engine import Observer

class Stepper(Observer):
    updated: bool
    def __init__(self, pauses: bool) -> None: ...
    @property
    def changed(self) -> list[int]: ...

class Recorder(Observer):
    def __init__(self, callback: Callable[..., object]) -> None: ...
