"""Reads a command line by the annotations of a command's function.

A parameter is `Annotated[TYPE, Option(...)]`, `Annotated[TYPE, Argument(...)]`, or a dataclass of
such fields, which stands for them all.
"""

from __future__ import annotations

import argparse
import inspect
from collections.abc import Callable, Iterator
from enum import Enum
from functools import partial
from types import NoneType, UnionType
from typing import Any, NoReturn, get_args, get_origin

from ._output import UsageError


class Exit(Exception):
    """Ends a command that has already said why."""

    def __init__(self, status: int) -> None:
        self.status = status


class Option:
    """With no `flags`, the parameter's name gives one. `choices` is called only for a value."""

    def __init__(
        self,
        *flags: str,
        help: str = "",
        metavar: str | None = None,
        min: int | None = None,
        max: int | None = None,
        choices: Callable[[], tuple[str, ...]] | None = None,
        hidden: bool = False,
        show_default: bool = True,
    ) -> None:
        self.flags, self.help, self.metavar = flags, help, metavar
        self.min, self.max, self.choices = min, max, choices
        self.hidden, self.show_default = hidden, show_default


class Argument(Option):
    """It is given by its position."""


class Parameter:
    """An option or an argument, with what its type and its default say."""

    def __init__(self, declared: inspect.Parameter) -> None:
        kind, self.option = get_args(declared.annotation)
        if isinstance(kind, UnionType):
            (kind,) = set(get_args(kind)) - {NoneType}
        self.name, self.default = declared.name, declared.default
        self.required = declared.default is declared.empty
        self.many = get_origin(kind) is list
        self.kind: Any = get_args(kind)[0] if self.many else kind
        self.choices = [each.value for each in self.kind] if issubclass(self.kind, Enum) else []
        self.metavar = self.option.metavar or "|".join(self.choices) or self.name.upper()
        self.flags: list[str] = []
        if not isinstance(self.option, Argument):
            self.flags = sorted(self.option.flags, key=len) or [f"--{self.name.replace('_', '-')}"]

    def add_to(self, parser: argparse.ArgumentParser) -> None:
        keys: dict[str, Any] = {"help": self._help()}
        if not self.required:
            keys["default"] = self.default
        if self.kind is bool:
            parser.add_argument(*self.flags, dest=self.name, action="store_true", **keys)
            return
        keys |= {"type": self._value, "metavar": self.metavar}
        if self.flags:
            keys["action"] = "append" if self.many else "store"
            parser.add_argument(*self.flags, dest=self.name, required=self.required, **keys)
        elif self.required:
            parser.add_argument(self.name, nargs="+" if self.many else None, **keys)
        else:
            parser.add_argument(self.name, nargs="*" if self.many else "?", **keys)

    def _help(self) -> str:
        if self.option.hidden:
            return argparse.SUPPRESS
        text: str = self.option.help
        if self.required:
            text += " Required." if self.flags else ""
        elif self.option.show_default and self.kind is not bool and self.default not in (None, ""):
            text += f" The default is {self.default}."
        return text.replace("%", "%%")

    def _value(self, word: str) -> object:
        word = word.removeprefix(_VERBATIM)
        low, high = self.option.min, self.option.max
        choices = self.option.choices() if self.option.choices else self.choices
        if choices and word not in choices:
            raise argparse.ArgumentTypeError(f"expected {', '.join(choices)}; got {word!r}")
        try:
            value = self.kind(word)
        except ValueError:
            wanted = "a whole number" if self.kind is int else "a number"
            raise argparse.ArgumentTypeError(f"expected {wanted}; got {word!r}") from None
        if low is not None and not value >= low:
            raise argparse.ArgumentTypeError(f"expected at least {low}; got {word}")
        if high is not None and not value <= high:
            raise argparse.ArgumentTypeError(f"expected at most {high}; got {word}")
        return value


def parameters_of(function: Callable[..., object]) -> Iterator[Parameter]:
    for declared in inspect.signature(function, eval_str=True).parameters.values():
        if isinstance(declared.annotation, type):
            yield from parameters_of(declared.annotation)
        else:
            yield Parameter(declared)


def run(name: str, function: Callable[..., object], words: list[str]) -> int:
    """Calls the command with these words, and gives its exit status."""
    parameters = list(parameters_of(function))
    parser = _Parser(name, function, parameters)
    try:
        _call(function, vars(parser.parse_args(_arranged(words, parameters, parser))))
    except Exit as stop:
        return stop.status
    return 0


def _call(function: Callable[..., object], values: dict[str, Any]) -> object:
    given = {
        name: _call(each.annotation, values) if isinstance(each.annotation, type) else values[name]
        for name, each in inspect.signature(function, eval_str=True).parameters.items()
    }
    return function(**given)


# No command line can hold it, so it marks a word that argparse must not take for a flag.
_VERBATIM = "\0"


def _arranged(words: list[str], parameters: list[Parameter], parser: _Parser) -> list[str]:
    """Puts options first and marks values, which may then start with `-` and stand anywhere."""
    takes_value = {flag: each.kind is not bool for each in parameters for flag in each.flags}
    takes_value |= {"-h": False, "--help": False}
    options: list[str] = []
    arguments: list[str] = []
    rest = iter(words)
    for word in rest:
        if word == "--":
            arguments += rest
        elif word == "-" or not word.startswith("-"):
            arguments.append(word)
        else:
            is_long = word.startswith("--")
            flag, joined, value = word.partition("=") if is_long else (word[:2], word[2:], word[2:])
            if flag not in takes_value:
                parser.error(_no_such_option(flag, list(takes_value)))
            if not takes_value[flag]:
                options.append(word)
            elif (given := value if joined else next(rest, None)) is None:
                parser.error(f"{flag} needs a value")
            else:
                options += [flag, _VERBATIM + given]
    return [*options, *(_VERBATIM + word for word in arguments)]


def _no_such_option(flag: str, flags: list[str]) -> str:
    from difflib import get_close_matches

    close = get_close_matches(flag, flags, n=1)
    return f"there is no option {flag}" + (f" (did you mean {close[0]}?)" if close else "")


class _Parser(argparse.ArgumentParser):
    def __init__(self, name: str, function: object, parameters: list[Parameter]) -> None:
        arguments = (
            each.metavar if each.required else f"[{each.metavar}]"
            for each in parameters
            if not each.flags
        )
        super().__init__(
            prog=f"wirebook {name}",
            usage=" ".join(["%(prog)s [OPTIONS]", *arguments]),
            description=function.__doc__,
            # Asking for the terminal's width would cost every run an import.
            formatter_class=partial(argparse.HelpFormatter, width=80, max_help_position=26),
        )
        for parameter in parameters:
            parameter.add_to(self)

    def format_help(self) -> str:
        return super().format_help().replace("usage", "Usage", 1)

    def error(self, message: str) -> NoReturn:
        text = message.replace(_VERBATIM, "").removeprefix("argument ")
        raise UsageError(f"{text}; see {self.prog} --help")

    def exit(self, status: int = 0, message: str | None = None) -> NoReturn:
        raise Exit(status)
