"""Keeps the tables in format pages current: `python -m wirebook.export._pages FOLDER`.

A page that wants them has `<!-- tables: NAME -->`. All up to `<!-- end of tables -->` is replaced.
"""

from __future__ import annotations

import re
import sys
from pathlib import Path

from wirebook.spec import load

from ._markdown import reference_tables

_TABLES = re.compile(r"(<!-- tables: (\S+) -->\n).*?(<!-- end of tables -->)", re.DOTALL)


def refreshed(page: str) -> str:
    return _TABLES.sub(lambda m: f"{m[1]}\n{reference_tables(load(m[2]))}\n{m[3]}", page)


if __name__ == "__main__":
    for path in sorted(Path(sys.argv[1]).glob("*.md")):
        text = path.read_text(encoding="utf-8")
        if (current := refreshed(text)) != text:
            path.write_text(current, encoding="utf-8")
            print(path)
