"""Runs one command. Only that command's module is imported, which keeps start-up short."""

from __future__ import annotations

import atexit
import gc
import importlib
import os
import sys
from collections.abc import Sequence
from contextlib import nullcontext

from ._output import UsageError, complain, outlasting_reader

# Each is `command` in the module `_<name>`.
COMMANDS = {
    "generate": "Write a spec's Python package",
    "new": "Start a spec for a new format",
    "check": "Lint a spec",
    "diff": "Say what changed between two specs, and what that breaks",
    "export": "Write a spec as Orchestra, Markdown, JSON Schema or for QuickFIX",
    "schema": "Print the JSON Schema of the YAML spec language",
    "formats": "List the formats",
    "fetch": "Download a standard FIX dictionary",
    "decode": "Print a file's messages as JSON Lines",
    "encode": "Turn JSON Lines back into a file",
    "validate": "Check data against its spec",
    "sample": "Write synthetic messages, valid or not",
    "book": "Replay a file and print its order books",
    "orders": "List one's own orders, positions and profit",
    "table": "Write messages, trades, quotes, depth or bars as a table",
    "convert": "Rewrite a feed in another format",
    "view": "Draw a feed's books as a web page",
    "serve": "Replay a recording to session clients",
    "connect": "Print or record a live session",
}
# Their output is the input over again, so they stop when its reader does.
_STREAMING = ("decode", "encode", "sample", "table", "connect")


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns the exit status: 0 fine, 1 findings or unreadable content, 2 wrong usage."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    if arguments is None:  # the process is this command's own
        # Imports make many objects and no garbage. Searching them, then and again at exit, would
        # take a fifth of a small command's time.
        gc.set_threshold(20_000)
        atexit.register(gc.freeze)
    with outlasting_reader("stderr"):
        return _status(words)


def _status(words: list[str]) -> int:
    try:
        try:
            with nullcontext() if words and words[0] in _STREAMING else outlasting_reader():
                return _run(words)
        finally:
            with outlasting_reader():  # a closed pipe must not hide an error that is on its way
                sys.stdout.flush()
    except BrokenPipeError:
        return 0
    except KeyboardInterrupt:
        return 130
    except (UsageError, FileNotFoundError, IsADirectoryError, NotADirectoryError) as error:
        complain(_text(error))
        return 2
    except MemoryError:
        complain("there is not enough memory")
        return 1
    except (OSError, ValueError) as error:
        if os.environ.get("WIREBOOK_DEBUG"):
            raise
        from wirebook.feed import OverwriteError

        complain(_text(error))
        return 2 if isinstance(error, OverwriteError) else 1


def _text(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)


def _run(words: list[str]) -> int:
    if words == ["--version"]:
        from wirebook.emit import VERSION

        print(f"wirebook {VERSION}")
        return 0
    if not words or words[0] in ("-h", "--help"):
        print(_overview(), file=sys.stdout if words else sys.stderr)
        return 0 if words else 2
    if words[0] not in COMMANDS:
        from difflib import get_close_matches

        close = get_close_matches(words[0].casefold(), COMMANDS, n=1)
        hint = f"did you mean {close[0]!r}?" if close else "see wirebook --help"
        raise UsageError(f"there is no command {words[0]!r}; {hint}")
    from ._parameters import run

    command = importlib.import_module(f"{__package__}._{words[0]}").command
    return run(words[0], command, words[1:])


def _overview() -> str:
    commands = "".join(f"  {name:<10}{summary}\n" for name, summary in COMMANDS.items())
    return (
        "Usage: wirebook COMMAND [ARGUMENTS]\n\n"
        "Describe a market-data format once. Get classes, a codec, a validator and order books.\n\n"
        f"Commands:\n{commands}\n"
        "wirebook COMMAND --help says more; wirebook --version gives the version."
    )
