"""`wirebook validate`."""

import json
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from wirebook.audit import Tally, findings
from wirebook.feed import Feed, atomic_output
from wirebook.jobs import InputFile, is_many
from wirebook.runtime.protocols import layout_of

from ._findings import finding_line, summary_lines, verdict_line
from ._input import MAX_SHOWN, Warnings, open_feed
from ._many import (
    ClusterOption,
    FeedOpener,
    FilesArgument,
    ForceOption,
    JobsOption,
    new_job,
    run_job,
)
from ._options import InputOptions, JsonOption, with_input_options
from ._output import counted, emit_json, warn

if TYPE_CHECKING:
    from wirebook.jobs import Job


@with_input_options
def command(
    files: FilesArgument,
    options: InputOptions,
    as_json: JsonOption = False,
    everything: Annotated[
        bool, Option("--all", help="List every finding, and every unused message and code.")
    ] = False,
    junit: Annotated[Path | None, Option(metavar="OUT", help="Also write JUnit XML.")] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FOLDER", help="Write a report per file, not print it."),
    ] = None,
    jobs: JobsOption = 1,
    cluster: ClusterOption = None,
    force: ForceOption = False,
) -> None:
    """Check data against its spec. Exit 1 if it does not conform."""
    style = Style(as_json, everything)
    if is_many(files) or output or cluster:
        job = new_job(output, ".jsonl" if as_json else ".txt", jobs, cluster, force)
        tallies = _check_many(job, files, FeedOpener(options), style, junit)
    else:
        with open_feed(files[0], options) as feed:
            tallies = [Tally(feed.name)]
            _tell_unenforced(feed, warn)
            for line in style.report(feed, tallies[0]):
                print(line)
    if junit:
        from ._junit import write_junit

        write_junit(junit, tallies)
    if any(tally.errors for tally in tallies):
        raise Exit(1)


@dataclass(frozen=True)
class Style:
    as_json: bool
    everything: bool

    def report(self, feed: Feed, tally: Tally) -> Iterator[str]:
        for finding in findings(feed, tally):
            if self.as_json:
                yield json.dumps(finding)
            elif self.everything or tally.rules[finding["rule"]] <= MAX_SHOWN:
                yield finding_line(finding)
        if not self.as_json:
            yield from summary_lines(tally, self.everything)


def _tell_unenforced(feed: Feed, show: Callable[[str], object]) -> None:
    """Otherwise "valid" would seem to cover the rules that were never applied."""
    for text in layout_of(feed.format).unenforced:
        show(text)


def _check_many(
    job: "Job", arguments: list[str], opener: FeedOpener, style: Style, junit: Path | None
) -> list[Tally]:
    tallies, skipped = [], 0
    avoid = [junit] if junit else []
    for result in run_job(job, arguments, _check, opener, style, avoid=avoid, keep=["tally"]):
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
        files = counted(len(tallies), "file") + (f" ({skipped:,} skipped)" if skipped else "")
        print(f"{files}: {len(tallies) - bad:,} valid, {bad:,} invalid")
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
    _, reopen = opener.for_file(file, Warnings(show))
    feed = reopen()
    _tell_unenforced(feed, show)
    lines = (f"{line}\n".encode() for line in style.report(feed, tally))
    if output:
        with atomic_output(output) as temporary, temporary.open("wb") as target:
            target.writelines(lines)
        return {"tally": vars(tally)}
    compressor = zlib.compressobj(1)
    report = b"".join(filter(None, map(compressor.compress, lines))) + compressor.flush()
    return {"tally": vars(tally), "report": report}
