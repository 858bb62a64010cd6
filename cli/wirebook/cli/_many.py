"""What the commands that take many files share: their options, and showing a job's results."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from wirebook.emit import VERSION
from wirebook.feed import Feed, Input, name_order
from wirebook.jobs import InputFile
from wirebook.runtime.protocols import Format

from ._input import Warnings, as_usage, chosen_format, detected, new_feed
from ._options import InputOptions
from ._output import UsageError, complain, require_extra, warn
from ._parameters import Argument, Option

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
JoinOption = Annotated[bool, Option("--join", help="Read the files in order, as one feed.")]
ForceOption = Annotated[bool, Option("--force", help="Also redo the files that are finished.")]


class FeedOpener:
    """Opens inputs as the options say, on any machine."""

    def __init__(self, options: InputOptions) -> None:
        from wirebook.jobs import PortableFormat

        self.format = PortableFormat(chosen_format(options)) if options.names_format else None
        self.options = replace(options, format=None, reference=None, encoding=None)

    def for_files(
        self,
        files: Sequence[InputFile],
        warnings: Warnings,
        on_progress: Callable[[int, int | None], object] | None = None,
        on_file: Callable[[str], object] | None = None,
    ) -> tuple[Format, Callable[[], Feed], str]:
        """The feed's format, a function that opens it anew, and the name of its first file."""

        def new_input() -> Input:
            sources = [sys.stdin.buffer if file.path == "-" else file.path for file in files]
            return Input(sources, name=[file.shown for file in files], on_file=on_file)

        unread = [new_input()]
        first = next(iter(unread[0].peek_files(1) if on_file else ()), (files[0].shown, b""))[0]
        if self.format is None:
            format, options = detected(unread[0], self.options)
        else:
            format, options = self.format.load(), self.options

        def open_feed() -> Feed:
            source = unread.pop() if unread else new_input()
            return new_feed(format, source, options, warnings, on_progress)

        return format, open_feed, first


def new_job(folder: Path | None, suffix: str, jobs: int, cluster: str | None, force: bool) -> Job:
    from wirebook.jobs import Job

    if cluster is not None:
        require_extra("distributed", "cluster")
        if jobs != 1:
            raise UsageError("choose one of --jobs and --cluster")
    with as_usage():
        return Job(folder=folder, suffix=suffix, processes=jobs, cluster=cluster, force=force)


def job_inputs(job: Job, arguments: Sequence[str], avoid: Path | None = None) -> list[InputFile]:
    with as_usage():
        return job.inputs(arguments, avoid=[avoid] if avoid else [])


def joined_files(arguments: Sequence[str], jobs: int, cluster: str | None) -> list[str]:
    """The files of `--join`: in the arguments' order, and within a folder or a glob by name."""
    from wirebook.jobs import Job, is_many

    if jobs != 1 or cluster:
        raise UsageError("--join reads one feed, so it cannot go with --jobs or --cluster")
    files = []
    for argument in arguments:
        found = [f.shown for f in job_inputs(Job(), [argument])] if is_many([argument]) else None
        files += sorted(found, key=name_order) if found else [argument]
    return files


def run_job(
    job: Job,
    files: Sequence[InputFile],
    work: Callable[..., dict[str, Any]],
    opener: FeedOpener,
    settings: object,
    *,
    keep: Sequence[str] = (),
) -> Iterator[Result]:
    """Calls `work(opener, settings, file, output, warn)`, and shows errors and warnings."""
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
