"""`wirebook validate`."""

import json
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from wirebook.audit import Tally, findings
from wirebook.feed import Feed, atomic_output
from wirebook.jobs import InputFile, is_many
from wirebook.runtime.protocols import layout_of

from ._findings import finding_line, summary_lines, unused_lines, verdict_line
from ._guard import protect, protect_from_reports
from ._input import MAX_SHOWN, Warnings, open_feed
from ._many import (
    ClusterOption,
    FeedOpener,
    FilesArgument,
    ForceOption,
    JobsOption,
    JoinOption,
    job_inputs,
    joined_files,
    new_job,
    run_job,
)
from ._options import InputOptions, JsonOption
from ._output import UsageError, counted, emit_json, has_reader, warn
from ._parameters import Exit, Option

if TYPE_CHECKING:
    from wirebook.jobs import Job
    from wirebook.session import Transcript


AllOption = Annotated[
    bool, Option("--all", help="List every finding, and every unused message and code.")
]
UnusedOption = Annotated[
    bool, Option("--unused", help="List the messages and codes that the data never uses.")
]
IgnoreOption = Annotated[
    list[str] | None,
    Option(metavar="RULE", help="Only count this rule's findings. May be repeated."),
]
JunitOption = Annotated[Path | None, Option(metavar="OUT", help="Also write JUnit XML.")]


def command(
    files: FilesArgument,
    options: InputOptions,
    as_json: JsonOption = False,
    everything: AllOption = False,
    unused: UnusedOption = False,
    ignore: IgnoreOption = None,
    client: Annotated[
        bool, Option("--client", help="Check each file as all that one client sent in a session.")
    ] = False,
    junit: JunitOption = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FOLDER", help="Write a report per file, not print it."),
    ] = None,
    jobs: JobsOption = 1,
    cluster: ClusterOption = None,
    force: ForceOption = False,
    join: JoinOption = False,
) -> None:
    """Check data against its spec. Exit 1 if it does not conform."""
    style = chosen_style(as_json, everything, unused, ignore, client=client)
    protect_from_reports([junit])
    if not join and (is_many(files) or output or cluster):
        job = new_job(output, style.suffix, jobs, cluster, force)
        inputs = job_inputs(job, files, junit)
        reports = [job.output(file) for file in inputs] if output else []
        named = [file for file in files if not is_many([file])]
        protect([junit, *reports], [*named, *(file.path for file in inputs)], options)
        protect_from_reports(reports)
        tallies = _check_many(job, inputs, FeedOpener(options), style)
    else:
        files = joined_files(files, jobs, cluster) if join else files
        tallies = [_check_one(files, options, style, output, junit)]
    conclude(tallies, junit)


def conclude(tallies: list[Tally], junit: Path | None) -> None:
    if junit:
        from ._junit import write_junit

        write_junit(junit, tallies)
    if any(tally.errors for tally in tallies):
        raise Exit(1)


@dataclass(frozen=True)
class Style:
    as_json: bool
    everything: bool
    lists_unused: bool
    ignored: tuple[str, ...]
    client: bool = False

    def __repr__(self) -> str:
        """Job records hold a digest of it, so a later option shows only if it was given."""
        is_plain = self.lists_unused == self.everything and not self.ignored
        later = "" if is_plain else f", {self.lists_unused}, {self.ignored}"
        later += ", client" if self.client else ""
        return f"Style(as_json={self.as_json}, everything={self.everything}{later})"

    @property
    def suffix(self) -> str:
        return ".jsonl" if self.as_json else ".txt"

    def report(
        self, feed: Feed, tally: Tally, transcript: "Transcript | None" = None
    ) -> Iterator[str]:
        every, client = self.as_json or self.everything, transcript or self.client
        for finding in findings(feed, tally, ignore=self.ignored, every=every, client=client):
            if self.as_json:
                yield json.dumps(finding)
            elif self.everything or tally.rules[finding["rule"]] <= MAX_SHOWN:
                yield finding_line(finding)
        if not self.as_json:
            yield from unused_lines(tally, self.everything) if self.lists_unused else ()
            yield from summary_lines(tally)


def chosen_style(
    as_json: bool, everything: bool, unused: bool, ignore: list[str] | None, *, client: bool
) -> Style:
    ignored = tuple(rule.strip() for rules in ignore or () for rule in rules.split(","))
    if "unreadable" in ignored:
        raise UsageError("a file that cannot be read cannot be ignored")
    return Style(as_json, everything, unused or everything, ignored, client)


def tell_unenforced(feed: Feed, show: Callable[[str], object]) -> None:
    """Otherwise "valid" would seem to cover the rules that were never applied."""
    layout = layout_of(feed.format)
    for text in layout.unenforced:
        show(text)
    if any(record.type == "*" for record in layout.records):
        show(
            f"{layout.name} knows only some fields, and a dictionary would check more; "
            "give -f the venue's, or get the standard's with `wirebook fetch`"
        )


def _check_one(
    files: list[str], options: InputOptions, style: Style, folder: Path | None, junit: Path | None
) -> Tally:
    """In a folder, the report is named after the first file."""
    report = folder and folder / (Path(files[0]).name + style.suffix)
    protect([junit, report], files, options)
    protect_from_reports([report])
    with open_feed(files, options) as feed:
        tally = Tally(feed.name)
        tell_unenforced(feed, warn)
        lines = style.report(feed, tally)
        if report:
            report.parent.mkdir(parents=True, exist_ok=True)
            _write_report(report, lines)
            lines = iter([] if style.as_json else [verdict_line(tally)])
        for line in lines:
            print(line)
            if tally.errors and not (junit or has_reader()):
                break  # the rest could change nothing
    return tally


def _write_report(path: Path, lines: Iterator[str]) -> None:
    with atomic_output(path) as temporary, temporary.open("wb") as target:
        target.writelines(f"{line}\n".encode() for line in lines)


def _check_many(
    job: "Job", files: list[InputFile], opener: FeedOpener, style: Style
) -> list[Tally]:
    tallies, skipped = [], 0
    for result in run_job(job, files, _check, opener, style, keep=["tally"]):
        if result.error is not None:
            tally = Tally(result.file.shown)
            finding = tally.add_unreadable(result.error)
            if style.as_json:
                emit_json(finding)
        else:
            tally = Tally(**result.value["tally"])
            if "report" in result.value:
                print(zlib.decompress(result.value["report"]).decode(), end="", flush=True)
            elif not style.as_json:
                print(verdict_line(tally), flush=True)
        tallies.append(tally)
        skipped += result.skipped
    if not style.as_json:
        bad = sum(tally.errors > 0 for tally in tallies)
        total = counted(len(tallies), "file") + (f" ({skipped:,} skipped)" if skipped else "")
        print(f"{total}: {len(tallies) - bad:,} valid, {bad:,} invalid")
    return tallies


def _check(
    opener: FeedOpener,
    style: Style,
    file: InputFile,
    output: Path | None,
    show: Callable[[str], object],
) -> dict[str, Any]:
    """A report that has no file goes back compressed, since it can be long."""
    tally = Tally(file.shown)
    _, reopen, _ = opener.for_files([file], Warnings(show))
    feed = reopen()
    tell_unenforced(feed, show)
    if output:
        _write_report(output, style.report(feed, tally))
        return {"tally": vars(tally)}
    lines = (f"{line}\n".encode() for line in style.report(feed, tally))
    compressor = zlib.compressobj(1)
    report = b"".join(filter(None, map(compressor.compress, lines))) + compressor.flush()
    return {"tally": vars(tally), "report": report}
