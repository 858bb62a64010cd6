"""`wirebook new`."""

import re
from pathlib import Path
from string import Template
from typing import Annotated

from wirebook.feed import open_output
from wirebook.spec import starter_specs

from ._output import UsageError, safe
from ._parameters import Argument, Option

_STARTERS = starter_specs()


def command(
    name: Annotated[str, Argument(metavar="NAME", help="The format's name, such as my-venue.")],
    encoding: Annotated[str, Option(metavar="KIND", help=", ".join(_STARTERS) + ".")] = "binary",
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="By default NAME.yaml.")
    ] = None,
) -> None:
    """Write a commented, working spec to start a new format from."""
    name = name.removesuffix(".yaml")
    if not re.fullmatch(r"[A-Za-z][\w-]*", name, re.ASCII):
        raise UsageError("a name is a letter, then letters, digits, - and _; -o takes a path")
    if encoding not in _STARTERS:
        raise UsageError(f"there is no starter for {encoding!r}; expected {', '.join(_STARTERS)}")
    path = output or Path(f"{name}.yaml")
    if path.resolve().exists():
        raise UsageError(f"{path} is already there")
    text = Template(_STARTERS[encoding].read_text()).safe_substitute(name=name, file=safe(path))
    with open_output(path) as file:
        file.write(text.encode())
    print(f"wrote {safe(path)}; next: wirebook generate {safe(path)} -o {name.replace('-', '_')}")
