"""`wirebook formats`."""

from typing import Any

from wirebook.feed import FormatError, builtin_formats, import_format, registered_formats
from wirebook.runtime.protocols import as_format, layout_of

from ._options import JsonOption
from ._output import emit_json, safe, warn


def command(as_json: JsonOption = False) -> None:
    """List the built-in and registered formats, and whether each is decoded natively."""
    rows = []
    for name in dict.fromkeys([*builtin_formats(), *registered_formats()]):
        try:
            rows.append(_describe(name))
        except FormatError as error:
            warn(error)
    if as_json:
        for row in rows:
            emit_json(row)
        return
    table = [("FORMAT", "ENCODING", "DECODER", "BOOKS", "TITLE")]
    for row in rows:
        path, books = "native" if row["native"] else "python", "yes" if row["books"] else "no"
        table.append((safe(row["name"]), row["encoding"], path, books, safe(row["title"])))
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for cells in table:
        print("  ".join(map(str.ljust, cells, widths)).rstrip())


def _describe(name: str) -> dict[str, Any]:
    format = as_format(import_format(name))
    layout = layout_of(format)
    return {
        "name": name,
        "title": layout.title,
        "encoding": layout.encoding.kind,
        "native": format.__wirebook__.native,
        "books": layout.book is not None,
    }
