"""What the commands that take many files share: their options, and a run that can be resumed.

Whatever goes to a worker is plain data, and workers print nothing: their warnings come back.
"""

from __future__ import annotations

import hashlib
import os
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from wirebook.emit._version import VERSION
from wirebook.feed import Feed, Input
from wirebook.jobs._inputs import InputFile, find_inputs

from ._input import chosen_format, detected
from ._options import InputOptions, OnError
from ._output import UsageError, complain, counted, require_extra, warn

if TYPE_CHECKING:
    from wirebook.jobs._receipts import Receipt
    from wirebook.jobs._shipping import Parcel

_MOST_ALIKE = 10

FilesArgument = Annotated[
    list[str],
    Argument(metavar="FILE...", help="Data files, folders or globs; or - for standard input."),
]
JobsOption = Annotated[
    int,
    Option("--jobs", "-j", min=0, metavar="N", help="Files at a time; 0 for one per core."),
]
ClusterOption = Annotated[
    str | None, Option("--cluster", metavar="ADDRESS", help="Run on this Dask scheduler.")
]
ForceOption = Annotated[bool, Option("--force", help="Also redo the files that are finished.")]


class Notes:
    """A file's warnings: the first few of each kind, and how many there were."""

    def __init__(self, show: Callable[[str], object]) -> None:
        self._show = show
        self._counts: Counter[str | None] = Counter()

    def add(self, rule: str | None, text: str) -> None:
        self._counts[rule] += 1
        if self._counts[rule] <= _MOST_ALIKE:
            self._show(text)

    def sum_up(self, file: str) -> None:
        for rule, count in self._counts.items():
            if rule is None:
                self._show(f"{file}: skipped {counted(count, 'bad record')}")
            elif count > _MOST_ALIKE:
                self._show(f"{file}: {count - _MOST_ALIKE:,} more like that [{rule}]")


@dataclass(frozen=True)
class Reading:
    """How to open inputs, on any machine."""

    options: InputOptions
    parcel: Parcel | None  # None has each file's format detected

    @classmethod
    def of(cls, options: InputOptions) -> Reading:
        from wirebook.jobs._shipping import Parcel

        if options.format is None and not (options.reference or options.encoding):
            return cls(options, None)
        parcel = Parcel.of(chosen_format(options))
        return cls(replace(options, format=None, reference=None, encoding=None), parcel)

    def opener(
        self,
        file: InputFile,
        notes: Notes,
        on_progress: Callable[[int, int | None], object] | None = None,
    ) -> tuple[ModuleType, Callable[[], Feed]]:
        """The file's format, and a function that opens it anew."""
        options = self.options

        def new_input() -> Input:
            return Input(sys.stdin.buffer if file.path == "-" else file.path, name=file.shown)

        unread = [new_input()]
        if self.parcel is None:
            format, framing = detected(unread[0], options)
        else:
            format, framing = self.parcel.open(), options.framing

        def skipped(error: ValueError) -> None:
            notes.add(None, f"skipped {error}")

        def open_feed() -> Feed:
            feed = Feed(
                format,
                unread.pop() if unread else new_input(),
                framing=framing,
                direction=options.direction,
                on_error=skipped if options.on_error is OnError.SKIP else None,
                on_notice=lambda n: notes.add(n.rule, f"{feed.where(n.place)}: {n.text}"),
                on_progress=on_progress,
                port=options.port,
            )
            return feed

        return format, open_feed

    def fingerprint(self, settings: object) -> str:
        """Of all that an output depends on, apart from its input."""
        facts = (VERSION, self.options, self.parcel and self.parcel.digest, settings)
        return hashlib.sha256(ascii(facts).encode()).hexdigest()


@dataclass(frozen=True)
class Task:
    """`work` passes its warnings to a function, and returns a dict. Of that, a rerun that skips
    the task gets the item "tally".
    """

    work: Callable[[Task, Callable[[str], object]], Any]
    file: InputFile
    reading: Reading
    settings: Any
    receipt: Receipt | None

    def perform(self) -> tuple[Any, list[str]]:
        from wirebook.jobs._receipts import stamp

        warnings: list[str] = []
        before = stamp(self.file.path)
        if self.receipt:
            self.receipt.output.parent.mkdir(parents=True, exist_ok=True)
        try:
            result = self.work(self, warnings.append)
        except UsageError as error:
            raise ValueError(str(error)) from None
        if self.receipt:
            self.receipt.write(before, {"tally": result["tally"]} if "tally" in result else {})
        return result, warnings


@dataclass
class Run:
    """With a `folder`, each input has an output there, and finished ones are skipped."""

    jobs: int
    cluster: str | None
    force: bool = False
    folder: Path | None = None
    suffix: str = ""
    counts: Counter[str] = field(default_factory=Counter)  # done, skipped and failed

    def __post_init__(self) -> None:
        if self.cluster is not None:
            require_extra("distributed", "cluster")
            if self.jobs != 1:
                raise UsageError("choose one of --jobs and --cluster")
        if self.folder and self.folder.exists() and not self.folder.is_dir():
            raise UsageError(f"{self.folder} is a file, and there must be a folder for the outputs")

    def inputs(self, arguments: Sequence[str], *others: Path | None) -> list[InputFile]:
        """`others` are further outputs, which a search must not take for inputs."""
        if "-" in arguments:
            raise UsageError(
                "standard input cannot be one of many files; it needs a run of its own"
            )
        if self.folder and any(
            os.path.isdir(each) and self.folder.resolve() == Path(each).resolve()
            for each in arguments
        ):
            raise UsageError("give the outputs another folder than the inputs")
        files = find_inputs(arguments, outputs=list(filter(None, (self.folder, *others))))
        outputs = {self._output(file) for file in files} if self.folder else set()
        return [file for file in files if Path(file.path) not in outputs]

    def results(
        self,
        work: Callable[[Task, Callable[[str], object]], Any],
        files: list[InputFile],
        reading: Reading,
        settings: object,
    ) -> Iterator[tuple[InputFile, Any, str | None]]:
        """Each file in turn, with its result or else its error, which has been shown."""
        from wirebook.jobs._receipts import Receipt, sweep
        from wirebook.jobs._runner import Outcome, run_tasks

        options = reading.fingerprint(settings)
        tasks, known = [], {}
        for file in files:
            receipt = None
            if self.folder:
                folder = Path(os.path.abspath(self.folder))
                receipt = Receipt(folder, self._output(file), file.path, options)
            if receipt and not self.force and (result := receipt.kept()) is not None:
                known[file] = Outcome((result, []))
            elif receipt and not self.force and receipt.is_anothers():
                text = f"{receipt.output} was made from another input; --force replaces it"
                known[file] = Outcome(error=text)
            else:
                tasks.append(Task(work, file, reading, settings, receipt))
        jobs = self.jobs or os.cpu_count() or 1
        outcomes = run_tasks(Task.perform, tasks, jobs=jobs, cluster=self.cluster)
        try:
            with closing(outcomes):
                for file in files:
                    outcome = known[file] if file in known else next(outcomes)
                    yield self._settled(file, outcome.result, outcome.error, file in known)
        finally:
            sweep(task.receipt.output for task in tasks if task.receipt)

    def _settled(
        self, file: InputFile, answer: Any, error: str | None, was_known: bool
    ) -> tuple[InputFile, Any, str | None]:
        if error is None:
            self.counts["skipped" if was_known else "done"] += 1
            for text in answer[1]:
                warn(text)
            return file, answer[0], None
        self.counts["failed"] += 1
        error = error.replace(f"{file.path}: ", f"{file.shown}: ", 1)
        error = error if error.startswith(file.shown) else f"{file.shown}: {error}"
        complain(error)
        if self.folder and not was_known and self._output(file).exists():
            warn(f"{self._output(file)} is from an earlier run")
        return file, None, error

    def _output(self, file: InputFile) -> Path:
        assert self.folder
        return Path(os.path.abspath(self.folder), file.name + self.suffix)
