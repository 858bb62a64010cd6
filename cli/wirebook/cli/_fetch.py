"""`wirebook fetch`."""

from typing import Annotated

from wirebook.spec import dictionaries, fetch

from ._columns import aligned
from ._output import UsageError, safe
from ._parameters import Argument, Option


def command(
    names: Annotated[
        list[str] | None,
        Argument(metavar="NAME...", help="Such as fix44. With none, they are listed."),
    ] = None,
    source: Annotated[
        str | None,
        Option(
            "--from",
            metavar="URL",
            help="A mirror or a folder that has the same files.",
        ),
    ] = None,
) -> None:
    """Download a dictionary of the FIX Trading Community's. Then -f takes its name."""
    known = dictionaries()
    if not names:
        rows = [
            (name, "fetched" if each.path.is_file() else "-", each.title)
            for name, each in known.items()
        ]
        for row in aligned(rows, left=(0, 1, 2)):
            print("  ".join(row).rstrip())
        return
    if unknown := [name for name in names if name not in known]:
        raise UsageError(f"there is no dictionary {unknown[0]!r}; there are {', '.join(known)}")
    for name in names:
        print(f"{name}: {safe(fetch(name, source=source))}")
