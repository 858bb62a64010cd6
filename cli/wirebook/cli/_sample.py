"""`wirebook sample`."""

import re
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from typer import Option

from wirebook.feed import atomic_output
from wirebook.runtime.protocols import layout_of
from wirebook.sample import InvalidCase, invalid_cases, sample

from ._input import chosen_format
from ._options import (
    DirectionOption,
    EncodingOption,
    FormatOption,
    FramingOption,
    InputOptions,
    ReferenceOption,
)
from ._output import UsageError, emit_json, warn

_MAX_LISTED = 8


def command(
    format: FormatOption = None,
    count: Annotated[
        int | None,
        Option("--count", "-n", min=0, metavar="N", help="How many. By default, enough to cover."),
    ] = None,
    seed: Annotated[int, Option(metavar="S", help="The same seed gives the same bytes.")] = 0,
    output: Annotated[
        str, Option("--output", "-o", metavar="OUT", help="A file; with --invalid, a folder.")
    ] = "-",
    invalid: Annotated[
        bool, Option("--invalid", help="Write a case per rule, and print their labels as JSON.")
    ] = False,
    reference: ReferenceOption = None,
    encoding: EncodingOption = None,
    framing: FramingOption = None,
    direction: DirectionOption = None,
) -> None:
    """Write synthetic messages that cover every message type and code."""
    package = chosen_format(InputOptions(format, reference, encoding, framing, direction))
    layout = layout_of(package)
    chosen = layout.framing(framing)
    if layout.directions and not (chosen and chosen.carriers):
        direction = direction or layout.directions[0]  # such a stream goes one way only
    if invalid:
        cases = invalid_cases(package, seed=seed, framing=framing, direction=direction)
        _write_cases(cases, None if output == "-" else Path(output))
        return
    if output == "-" and sys.stdout.isatty() and layout.encoding.places != "line":
        raise UsageError("this format is not text; give -o OUT, or a pipe")
    messages = sample(package, count, seed=seed, direction=direction, on_unused=_warn_of)
    destination = sys.stdout.buffer if output == "-" else output
    package.write(destination, messages, framing=framing, direction=direction)


def _warn_of(unused: list[str]) -> None:
    rest = f" and {len(unused) - _MAX_LISTED:,} more" if len(unused) > _MAX_LISTED else ""
    warn(f"the sample leaves out {', '.join(unused[:_MAX_LISTED])}{rest}")


def _write_cases(cases: list[InvalidCase], folder: Path | None) -> None:
    """With no folder, each label carries its data in hex."""
    names: set[str] = set()
    for case in cases:
        label = asdict(case)
        if folder is None:
            emit_json(label | {"data": case.data.hex()})
            continue
        name = re.sub(r"[^A-Za-z0-9-]", "_", case.rule)[:80]  # a spec names its own rules
        while name.lower() in names:
            name += "_"
        names.add(name.lower())
        folder.mkdir(parents=True, exist_ok=True)
        with atomic_output(folder / f"{name}.dat") as temporary:
            temporary.write_bytes(label.pop("data"))
        emit_json(label | {"file": str(folder / f"{name}.dat")})
