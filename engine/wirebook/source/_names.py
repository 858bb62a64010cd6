"""The order in which the files of an archive or a folder make a feed."""

import re
from typing import Any


def name_order(name: str) -> tuple[list[Any], str]:
    """A sort key under which a number counts by its value: `part2` comes before `part10`."""
    parts = re.split(r"([0-9]{1,100})", name)
    return [int(part) if at % 2 else part for at, part in enumerate(parts)], name
