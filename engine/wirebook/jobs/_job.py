"""A run over many files that can be resumed. Workers print nothing: their warnings come back."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from wirebook.feed import protect_inputs

from ._inputs import InputFile, find_inputs
from ._receipts import Receipt, remove_partial, stamp
from ._runner import Outcome, run_tasks

Work: TypeAlias = Callable[[InputFile, Path | None, Callable[[str], object]], dict[str, Any]]


class Result(NamedTuple):
    """What became of one input."""

    file: InputFile
    value: dict[str, Any]
    """What the work returned. A failed file has nothing, and a skipped one only the kept items."""
    error: str | None
    warnings: list[str]
    skipped: bool


@dataclass(frozen=True, kw_only=True)
class Job:
    """A run of one function over many files, which says where the work is done and its outputs go.

    Attributes:
        folder: Where each input gets an output, named after it. Without it there are no outputs.
        suffix: What is added to an input's name to make the name of its output.
        processes: How many files to work on at a time, or 0 for one on each core.
        cluster: The address of a Dask scheduler, to run on its workers instead.
        force: Redo the files whose outputs are up to date, which are otherwise skipped.
    """

    folder: Path | str | None = None
    suffix: str = ""
    processes: int = 1
    cluster: str | None = None
    force: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.cluster, str | None):
            raise TypeError("cluster is a scheduler's address, such as client.scheduler.address")
        if self.processes < 0:
            raise ValueError(f"the number of processes is 0 or more, not {self.processes}")
        if self.folder and os.path.exists(self.folder) and not os.path.isdir(self.folder):
            raise ValueError(f"{self.folder} is a file, and there must be a folder for the outputs")

    def inputs(
        self, arguments: Sequence[str | Path] | Path, *, avoid: Sequence[Path] = ()
    ) -> list[InputFile]:
        """The files that these paths, folders and globs name, without the outputs and `avoid`."""
        given = [arguments] if isinstance(arguments, str | Path) else arguments
        names = [os.fspath(each) for each in given]
        if "-" in names:
            raise ValueError(
                "standard input cannot be one of many files; it needs a run of its own"
            )
        if self.folder is None:
            return find_inputs(names, outputs=avoid)
        folder = Path(self.folder)
        if any(os.path.isdir(a) and folder.resolve() == Path(a).resolve() for a in names):
            raise ValueError("give the outputs another folder than the inputs")
        files = find_inputs(names, outputs=[folder, *avoid])
        receipts = filter(None, (self._receipt(file, "") for file in files))
        paths = {Path(file.path) for file in files}
        ours = {each.output for each in receipts if each.output in paths and each.was_written()}
        return [file for file in files if Path(file.path) not in ours]

    def run(
        self,
        work: Work,
        files: Sequence[InputFile],
        *,
        depends_on: object = None,
        keep: Sequence[str] = (),
    ) -> Iterator[Result]:
        """Calls `work(file, output, warn)` for each file, and yields the results in their order.

        `work` and the dict that it returns must pickle. A file is done again if the repr of
        `depends_on` has changed. A run that skips it gets the items named in `keep`, through JSON.
        If some output is one of the files, it raises OverwriteError before any work.
        """
        if self.folder:
            protect_inputs((file.path for file in files), map(self.output, files))
        fingerprint = hashlib.sha256(ascii(depends_on).encode()).hexdigest()
        tasks = [_Task(work, file, self._receipt(file, fingerprint), keep) for file in files]
        settled = [None if self.force else task.earlier_result() for task in tasks]
        due = [task for task, result in zip(tasks, settled, strict=True) if result is None]
        processes = self.processes or os.cpu_count() or 1
        outcomes = run_tasks(_Task.perform, due, jobs=processes, cluster=self.cluster)
        try:
            with closing(outcomes):
                for task, result in zip(tasks, settled, strict=True):
                    yield result or task.result(next(outcomes))
        finally:
            remove_partial(task.receipt.output for task in due if task.receipt)

    def _receipt(self, file: InputFile, fingerprint: str) -> Receipt | None:
        if self.folder is None:
            return None
        folder = Path(os.path.abspath(self.folder))
        return Receipt(folder, self.output(file), file.path, fingerprint)

    def output(self, file: InputFile) -> Path:
        """Where a file's output goes. Raises ValueError for a job that has no folder."""
        if self.folder is None:
            raise ValueError("the job has no folder")
        return Path(os.path.abspath(self.folder), file.name + self.suffix)


@dataclass(frozen=True)
class _Task:
    work: Work
    file: InputFile
    receipt: Receipt | None
    keep: Sequence[str]

    def earlier_result(self) -> Result | None:
        """The result, if an earlier run has settled it."""
        if self.receipt is None:
            return None
        if (kept := self.receipt.kept()) is not None:
            return Result(self.file, kept, None, [], True)
        if self.receipt.is_for_another_input():
            text = f"{self.receipt.output} was made from another input; --force replaces it"
            return self._failure(text)
        return None

    def perform(self) -> tuple[dict[str, Any], list[str]]:
        """This is what a worker runs."""
        warnings: list[str] = []
        before = stamp(self.file.path)
        if self.receipt is None:
            return self.work(self.file, None, warnings.append), warnings
        self.receipt.output.parent.mkdir(parents=True, exist_ok=True)
        value = self.work(self.file, self.receipt.output, warnings.append)
        self.receipt.write(before, {name: value[name] for name in self.keep})
        return value, warnings

    def result(self, outcome: Outcome) -> Result:
        if outcome.error is None:
            value, warnings = outcome.result
            return Result(self.file, value, None, warnings, False)
        if self.receipt and self.receipt.output.exists():
            return self._failure(outcome.error, f"{self.receipt.output} is from an earlier run")
        return self._failure(outcome.error)

    def _failure(self, error: str, *warnings: str) -> Result:
        shown = self.file.shown
        error = error.replace(f"{self.file.path}: ", f"{shown}: ", 1)
        error = error if error.startswith(shown) else f"{shown}: {error}"
        return Result(self.file, {}, error, list(warnings), False)
