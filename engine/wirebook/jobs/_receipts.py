"""What a rerun needs to know that an output is finished.

A receipt is written once its output is in place. Its name has a digest of the input's path, and one
of the options and of the size and time of change of both the input and the output. It is an empty
file where it can be, since Polars refuses to read a folder that holds any other kind beside tables.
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

_FOLDER = ".wirebook/1"  # the number is the version of this scheme
_PARTIAL = re.compile(r"\.part-[0-9a-f]{8}-(.*)", re.DOTALL)  # as `atomic_output` names them


@dataclass(frozen=True)
class Receipt:
    folder: Path
    output: Path
    input: str
    options: str

    def kept(self) -> dict[str, Any] | None:
        """What `write` was given, if the output is finished and up to date."""
        with suppress(OSError, ValueError):
            found = json.loads(self._path(stamp(self.input)).read_bytes() or b"{}")
            return found if isinstance(found, dict) else None
        return None

    def was_written(self) -> bool:
        """Whether some run has written the output, from any input."""
        return any(self._own_folder.glob("[!.]*"))

    def is_for_another_input(self) -> bool:
        """Whether the output is there, and was made from an input at another path."""
        inputs = {path.name.partition("-")[0] for path in self._own_folder.glob("[!.]*")}
        return bool(inputs) and _digest(self.input) not in inputs and self.output.exists()

    def write(self, input_stamp: list[int], keep: dict[str, Any]) -> None:
        """The stamp is from before the input was read, in case it grew meanwhile."""
        self._own_folder.mkdir(parents=True, exist_ok=True)
        for earlier in list(self._own_folder.glob("[!.]*")):
            earlier.unlink(missing_ok=True)
        with atomic_output(self._path(input_stamp)) as temporary:
            temporary.write_text(json.dumps(keep) if keep else "")

    @property
    def _own_folder(self) -> Path:
        return self.folder / _FOLDER / _digest(self.output.relative_to(self.folder).as_posix())

    def _path(self, input_stamp: list[int]) -> Path:
        facts = [input_stamp, self.options, stamp(self.output)]
        return self._own_folder / f"{_digest(self.input)}-{_digest(facts)}"


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:24]


def stamp(path: str | Path) -> list[int]:
    status = os.stat(path)
    return [status.st_size, status.st_mtime_ns]


def remove_partial(outputs: Iterable[Path]) -> None:
    """Removes what killed workers left half written of these outputs."""
    wanted = set(outputs)
    for folder in {output.parent for output in wanted}:
        with suppress(OSError):
            for path in list(folder.iterdir()):
                if (parts := _PARTIAL.fullmatch(path.name)) and folder / parts[1] in wanted:
                    path.unlink(missing_ok=True)
