"""What a rerun needs to know that an output is finished.

A receipt is written once its output is in place. It holds the options, and the size and time of
change of both the input and the output. If any of those differs, the output is made again.
"""

from __future__ import annotations

import hashlib
import json
import os
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wirebook.feed import atomic_output

_VERSION = 1
_FOLDER = ".wirebook"
_PARTIAL = re.compile(r"\.part-[0-9a-f]{8}-(.*)", re.DOTALL)  # as `atomic_output` names them


@dataclass(frozen=True)
class Receipt:
    folder: Path
    output: Path
    input: str
    options: str

    @property
    def path(self) -> Path:
        name = os.fsencode(self.output.relative_to(self.folder).as_posix())
        return self.folder / _FOLDER / hashlib.sha256(name).hexdigest()[:32]

    def result(self) -> Any:
        """What the task gave, if the output is finished and up to date. Otherwise None."""
        stored = self._stored()
        with suppress(OSError):
            if stored.get("made") == self._facts(stamp(self.input)):
                return stored.get("result")
        return None

    def rival(self) -> str | None:
        """Another input that the output was made from, if both are still there."""
        other = self._stored().get("input")
        if not isinstance(other, str) or not self.output.exists():
            return None
        with suppress(OSError):
            return None if os.path.samefile(other, self.input) else other
        return None

    def write(self, input_stamp: list[int], result: object) -> None:
        """The stamp is from before the input was read, in case it grew meanwhile."""
        stored = {"version": _VERSION, "input": self.input, "made": self._facts(input_stamp)}
        self.path.parent.mkdir(exist_ok=True)
        with atomic_output(self.path) as temporary:
            temporary.write_text(json.dumps({**stored, "result": result}))

    def _facts(self, input_stamp: list[int]) -> list[object]:
        return [self.input, input_stamp, self.options, stamp(self.output)]

    def _stored(self) -> dict[str, Any]:
        try:
            stored = json.loads(self.path.read_bytes())
        except (OSError, ValueError):
            return {}
        return stored if isinstance(stored, dict) and stored.get("version") == _VERSION else {}


def stamp(path: str | Path) -> list[int]:
    status = os.stat(path)
    return [status.st_size, status.st_mtime_ns]


def sweep(outputs: Iterable[Path]) -> None:
    """Removes what killed workers left half written of these outputs."""
    wanted = set(outputs)
    for folder in {output.parent for output in wanted}:
        with suppress(OSError):
            for path in list(folder.iterdir()):
                if (parts := _PARTIAL.fullmatch(path.name)) and folder / parts[1] in wanted:
                    path.unlink(missing_ok=True)
