"""`wirebook validate`."""

import json
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from wirebook.feed import Feed, atomic_output
from wirebook.jobs._inputs import is_many

from ._findings import Tally, audit, finding_line, unreadable
from ._input import open_feed
from ._many import ClusterOption, FilesArgument, ForceOption, JobsOption, Notes, Reading, Run, Task
from ._options import InputOptions, JsonOption, with_input_options
from ._output import counted, emit_json, warn

_MOST_ALIKE = 10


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
        run = Run(jobs, cluster, force, output, ".jsonl" if as_json else ".txt")
        tallies = _check_many(run, files, Reading.of(options), style, junit)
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
        for finding in audit(feed, tally):
            if self.as_json:
                yield json.dumps(finding)
            elif self.everything or tally.rules[finding["rule"]] <= _MOST_ALIKE:
                yield finding_line(finding)
        if not self.as_json:
            yield from tally.summary(self.everything)


def _tell_unenforced(feed: Feed, show: Callable[[str], object]) -> None:
    """Otherwise "valid" would seem to cover the rules that were never applied."""
    for text in feed.format.__wirebook__.layout.get("unenforced", ()):
        show(text)


def _check_many(
    run: Run, arguments: list[str], reading: Reading, style: Style, junit: Path | None
) -> list[Tally]:
    tallies = []
    for file, result, error in run.results(_check, run.inputs(arguments, junit), reading, style):
        if error is not None:
            tally = Tally(file.shown)
            tally.add(finding := unreadable(file.shown, error))
            if style.as_json:
                emit_json(finding)
        else:
            tally = Tally(**{**result["tally"], "rules": Counter(result["tally"]["rules"])})
            if "report" in result:
                print(zlib.decompress(result["report"]).decode(), end="", flush=True)
            elif not style.as_json:
                print(tally.verdict(), flush=True)
        tallies.append(tally)
    if not style.as_json:
        bad = sum(tally.errors > 0 for tally in tallies)
        skipped = f" ({run.counts['skipped']:,} skipped)" if run.counts["skipped"] else ""
        files = counted(len(tallies), "file")
        print(f"{files}{skipped}: {len(tallies) - bad:,} valid, {bad:,} invalid")
    return tallies


def _check(task: Task, show: Callable[[str], object]) -> dict[str, Any]:
    """A report that has no file goes back compressed, since it can be long."""
    tally = Tally(task.file.shown)
    feed = task.reading.opener(task.file, Notes(show))[1]()
    _tell_unenforced(feed, show)
    lines = (f"{line}\n".encode() for line in task.settings.report(feed, tally))
    if task.receipt:
        with atomic_output(task.receipt.output) as temporary, temporary.open("wb") as file:
            file.writelines(lines)
        return {"tally": vars(tally)}
    compressor = zlib.compressobj(1)
    report = b"".join(filter(None, map(compressor.compress, lines))) + compressor.flush()
    return {"tally": vars(tally), "report": report}
