"""`wirebook sample`."""

import re
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

from wirebook.feed import atomic_output, open_output
from wirebook.runtime.protocols import layout_of
from wirebook.sample import InvalidCase, invalid_cases, sample, write_market

from ._guard import protect
from ._input import chosen_format
from ._options import (
    DirectionOption,
    EncodingOption,
    FormatOption,
    FramingOption,
    InputOptions,
    ReferenceOption,
)
from ._output import UsageError, emit_json, outlasting_reader, warn
from ._parameters import Option

_MAX_LISTED = 8


def command(
    format: FormatOption = None,
    count: Annotated[
        int | None,
        Option(
            "--count",
            "-n",
            min=0,
            metavar="N",
            help="How many messages. By default, enough to cover; for a market, 20,000.",
        ),
    ] = None,
    seed: Annotated[int, Option(metavar="S", help="The same seed gives the same bytes.")] = 0,
    output: Annotated[
        str, Option("--output", "-o", metavar="OUT", help="A file; with --invalid, a folder.")
    ] = "-",
    market: Annotated[
        bool, Option("--market", help="Write a market, with moving prices and trades.")
    ] = False,
    invalid: Annotated[
        bool, Option("--invalid", help="Write a case per rule, and print their labels as JSON.")
    ] = False,
    reference: ReferenceOption = None,
    encoding: EncodingOption = None,
    framing: FramingOption = None,
    direction: DirectionOption = None,
) -> None:
    """Write synthetic messages that cover every message type and code, or a whole market."""
    if market and invalid:
        raise UsageError("give --market or --invalid, but not both")
    options = InputOptions(format, reference, encoding, framing, direction)
    protect([output], [], options)
    package = chosen_format(options)
    layout = layout_of(package)
    chosen = layout.framing(framing)
    if layout.directions and not (chosen and chosen.carriers):
        direction = direction or layout.directions[0]  # such a stream goes one way only
    if invalid:
        cases = invalid_cases(package, seed=seed, framing=framing, direction=direction)
        if output == "-":
            for case in cases:
                emit_json(asdict(case) | {"data": case.data.hex()})
        else:
            _write_cases(cases, Path(output), options)
        return
    if output == "-" and sys.stdout.isatty() and layout.encoding.places != "line":
        raise UsageError("this format is not text; give -o OUT, or a pipe")
    destination = sys.stdout.buffer if output == "-" else output
    if market:
        write_market(
            package,
            destination,
            count,
            seed=seed,
            framing=framing,
            direction=direction,
            on_unused=_warn_of,
        )
        return
    messages = sample(package, count, seed=seed, direction=direction, on_unused=_warn_of)
    with open_output(destination) as file:
        package.write(file, messages, framing=framing, direction=direction)


def _warn_of(unused: list[str]) -> None:
    rest = f" and {len(unused) - _MAX_LISTED:,} more" if len(unused) > _MAX_LISTED else ""
    warn(f"the sample leaves out {', '.join(unused[:_MAX_LISTED])}{rest}")


def _write_cases(cases: list[InvalidCase], folder: Path, options: InputOptions) -> None:
    paths: dict[str, Path] = {}
    for case in cases:
        name = re.sub(r"[^A-Za-z0-9-]", "_", case.rule)[:80]  # a spec names its own rules
        while name.lower() in paths:
            name += "_"
        paths[name.lower()] = folder / f"{name}.dat"
    protect(paths.values(), [], options)
    with outlasting_reader():
        for case, path in zip(cases, paths.values(), strict=True):
            label = asdict(case)
            folder.mkdir(parents=True, exist_ok=True)
            with atomic_output(path) as temporary:
                temporary.write_bytes(label.pop("data"))
            emit_json(label | {"file": str(path)})
