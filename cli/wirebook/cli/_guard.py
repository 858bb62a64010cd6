"""Keeps a command from replacing a file that it reads, or a report from replacing anything else."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from wirebook.feed import OverwriteError, protect_inputs

from ._options import InputOptions
from ._output import UsageError

_REPORT_START = re.compile(
    rb'\s*(<\?xml[^>]*>\s*)?<testsuites?[\s>]|\{"rule": "[^\n]*?", "severity": "'
)
_REPORT_END = re.compile(rb": [\d,]+ messages?, (valid|[\d,]+ errors?)(, [\d,]+ warnings?)?\s*\Z")
_LOOK_BYTES = 4096


def protect(
    outputs: Iterable[str | Path | None],
    files: Iterable[str | Path | None] = (),
    *formats: InputOptions,
) -> None:
    """Refuses an output, standard output included, that is one of the files or part of a format.

    As ever, `-` is standard input or output.
    """
    inputs: list[object] = [sys.stdin if file == "-" else file for file in files]
    for options in formats:
        inputs += [options.format, *(options.reference or ())]
    named = [output for output in outputs if output != "-"]
    protect_inputs(inputs, [*named, sys.stdout])
    protect_inputs(_parts_of(formats), [*named, sys.stdout if _has_older_bytes() else None])


def _has_older_bytes() -> bool:
    """Whether standard output is a file that was neither emptied nor written by the shell."""
    with suppress(OSError, ValueError):
        descriptor = sys.stdout.fileno()
        return os.lseek(descriptor, 0, os.SEEK_CUR) < os.fstat(descriptor).st_size
    return False


def _parts_of(formats: Iterable[InputOptions]) -> Iterator[object]:
    """It loads the specs, so it is iterated only if there is a file to lose."""
    from wirebook.emit import spec_path
    from wirebook.feed import builtin_formats, import_format, registered_formats

    for options in formats:
        name, references = options.format, options.reference or ()
        if name is None or os.path.isdir(name):
            continue
        is_ready = name.replace("_", "-") in builtin_formats() and not (
            references or options.encoding
        )
        with suppress(ValueError):  # the command itself says what is wrong with the format
            if is_ready or (not os.path.isfile(name) and name in registered_formats()):
                yield from import_format(name).__path__
            else:
                from wirebook.spec import load

                bases = [spec_path(reference) for reference in references]
                yield from load(
                    spec_path(name), references=bases, encoding=options.encoding
                ).sources


def protect_from_reports(outputs: Iterable[Path | None]) -> None:
    """A slip such as `--junit *.itch` names a file that the command would never read."""
    for output in outputs:
        if output and os.path.isfile(real := os.path.realpath(output)) and not _is_report(real):
            raise OverwriteError(f"{output} is not a report, so no report will replace it")


def _is_report(path: str) -> bool:
    from wirebook.feed import FeedError, Input

    with suppress(FeedError):
        if not os.path.getsize(path) or _REPORT_START.match(Input(path).peek(_LOOK_BYTES)):
            return True
    with open(path, "rb") as file:
        file.seek(max(0, os.path.getsize(path) - _LOOK_BYTES))
        return bool(_REPORT_END.search(file.read()))


def require_file_name(output: str) -> None:
    if output == "-":
        raise UsageError("-o needs a file's name")
    if os.path.isdir(output):
        raise UsageError(f"{output} is a folder; -o needs a file's name")
