"""What the commands that take many files share: their options, and showing a job's results."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from wirebook.emit import VERSION
from wirebook.feed import Feed, Input
from wirebook.jobs import InputFile
from wirebook.runtime.protocols import Format

from ._input import Warnings, as_usage, chosen_format, detected, new_feed
from ._options import InputOptions
from ._output import UsageError, complain, require_extra, warn

if TYPE_CHECKING:
    from wirebook.jobs import Job, Result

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


class FeedOpener:
    """Opens inputs as the options say, on any machine."""

    def __init__(self, options: InputOptions) -> None:
        from wirebook.jobs import PortableFormat

        self.format = PortableFormat(chosen_format(options)) if options.names_format else None
        self.options = replace(options, format=None, reference=None, encoding=None)

    def for_file(
        self,
        file: InputFile,
        warnings: Warnings,
        on_progress: Callable[[int, int | None], object] | None = None,
    ) -> tuple[Format, Callable[[], Feed]]:
        """The file's format, and a function that opens it anew."""

        def new_input() -> Input:
            return Input(sys.stdin.buffer if file.path == "-" else file.path, name=file.shown)

        unread = [new_input()]
        if self.format is None:
            format, options = detected(unread[0], self.options)
        else:
            format, options = self.format.load(), self.options

        def open_feed() -> Feed:
            source = unread.pop() if unread else new_input()
            return new_feed(format, source, options, warnings, on_progress)

        return format, open_feed


def new_job(folder: Path | None, suffix: str, jobs: int, cluster: str | None, force: bool) -> Job:
    from wirebook.jobs import Job

    if cluster is not None:
        require_extra("distributed", "cluster")
        if jobs != 1:
            raise UsageError("choose one of --jobs and --cluster")
    with as_usage():
        return Job(folder=folder, suffix=suffix, processes=jobs, cluster=cluster, force=force)


def run_job(
    job: Job,
    arguments: Sequence[str],
    work: Callable[..., dict[str, Any]],
    opener: FeedOpener,
    settings: object,
    *,
    avoid: Sequence[Path] = (),
    keep: Sequence[str] = (),
) -> Iterator[Result]:
    """Calls `work(opener, settings, file, output, warn)`, and shows errors and warnings."""
    with as_usage():
        files = job.inputs(arguments, avoid=avoid)
    # Job records hold a digest of this repr, so renaming a class or a field in it voids them.
    facts = (VERSION, opener.options, opener.format and opener.format.digest, settings)
    bound = partial(_in_worker, work, opener, settings)
    for result in job.run(bound, files, depends_on=facts, keep=keep):
        if result.error is not None:
            complain(result.error)
        for text in result.warnings:
            warn(text)
        yield result


def _in_worker(work: Callable[..., dict[str, Any]], *arguments: object) -> dict[str, Any]:
    """An option that does not suit one file is that file's error."""
    try:
        return work(*arguments)
    except UsageError as error:
        raise ValueError(str(error)) from None
