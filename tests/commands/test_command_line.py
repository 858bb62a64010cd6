"""How the words of a command line become a command's arguments."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import pytest

from wirebook.cli._output import UsageError
from wirebook.cli._parameters import Argument, Option, run


class Colour(StrEnum):
    RED = "red"
    BLUE = "blue"


def read(*words):
    given = {}

    def command(
        files: Annotated[list[str], Argument(metavar="FILE...")],
        output: Annotated[Path | None, Option("--output", "-o")] = None,
        where: Annotated[list[str] | None, Option()] = None,
        row_count: Annotated[int, Option(min=0, max=9, help="At 100%.")] = 3,
        colour: Annotated[Colour, Option()] = Colour.RED,
        quiet: Annotated[bool, Option("--quiet")] = False,
        secret: Annotated[str | None, Option(hidden=True)] = None,
    ):
        """Does nothing."""
        given.update(locals())

    assert run("test", command, list(words)) == 0
    return given


@pytest.mark.parametrize(
    ("words", "name", "value"),
    [
        (["a", "--quiet", "b", "-o", "x", "-"], "files", ["a", "b", "-"]),
        (["--", "--quiet", "--", "-h"], "files", ["--quiet", "--", "-h"]),
        (["a", "--where", "-x < 3", "--where=--", "--where", ""], "where", ["-x < 3", "--", ""]),
        (["a", "--where=", "b"], "where", [""]),
        (["a", "-ox=y"], "output", Path("x=y")),
        (["a", "-o", "x", "--output", "--quiet"], "output", Path("--quiet")),
        (["a", "--row-count", "9"], "row_count", 9),
        (["a"], "row_count", 3),
        (["a", "--colour", "blue"], "colour", Colour.BLUE),
        (["a"], "colour", Colour.RED),
        (["a", "--quiet"], "quiet", True),
    ],
)
def test_what_is_read(words, name, value):
    found = read(*words)[name]
    assert found == value and type(found) is type(value)


@pytest.mark.parametrize(
    ("words", "text"),
    [
        ([], "required: FILE..."),
        (["a", "--row"], "there is no option --row"),
        (["a", "--color", "red"], "did you mean --colour?"),
        (["a", "-o"], "-o needs a value"),
        (["a", "--quiet=yes"], "--quiet"),
        (["a", "--row-count", "-1"], "--row-count: expected at least 0; got -1"),
        (["a", "--row-count", "10"], "expected at most 9"),
        (["a", "--row-count", "1.5"], "expected a whole number"),
        (["a", "--colour", "Red"], "expected red, blue; got 'Red'"),
    ],
)
def test_wrong_usage_is_named(words, text):
    with pytest.raises(UsageError) as raised:
        read(*words)
    assert text in str(raised.value) and str(raised.value).endswith("see wirebook test --help")


def test_help_shows_defaults_and_no_hidden_option(capsys):
    assert read("-h") == {}
    text = capsys.readouterr().out
    assert text.startswith("Usage: wirebook test [OPTIONS] FILE...\n\nDoes nothing.")
    assert "At 100%. The default is 3." in text and "--secret" not in text
