"""Draws text that matches a regular expression. It ignores look-arounds, so check the result."""

from __future__ import annotations

import re
import string
from functools import cache
from importlib import import_module
from random import Random
from typing import Any

MAX_FURTHER_REPEATS = 5  # beyond the fewest that a pattern needs

_PARSER = import_module("re._parser")  # the standard library's has no public name
_PLAIN = string.ascii_uppercase + string.digits
_PRINTABLE = _PLAIN + string.ascii_lowercase + string.punctuation + " "
_CATEGORIES = {"DIGIT": r"\d", "SPACE": r"\s", "WORD": r"\w"}


def matching_text(pattern: str, random: Random) -> str:
    return _drawn(_parsed(pattern), random, {})


@cache
def _parsed(pattern: str) -> Any:
    return _PARSER.parse(pattern)


def _drawn(parts: Any, random: Random, groups: dict[int, str]) -> str:
    text = ""
    for operation, argument in parts:
        match str(operation):
            case "LITERAL":
                text += chr(argument)
            case "ANY" | "NOT_LITERAL":
                text += random.choice([each for each in _PLAIN if ord(each) != argument])
            case "IN":
                text += random.choice(
                    [each for each in _PRINTABLE if _is_in(each, argument)] or "?"
                )
            case "BRANCH":
                text += _drawn(random.choice(argument[1]), random, groups)
            case "SUBPATTERN":
                groups[argument[0]] = inner = _drawn(argument[-1], random, groups)
                text += inner
            case "GROUPREF":
                text += groups.get(argument, "")
            case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT":
                fewest, most, repeated = argument
                count = random.randint(fewest, min(most, fewest + MAX_FURTHER_REPEATS))
                text += "".join(_drawn(repeated, random, groups) for _ in range(count))
    return text


def _is_in(character: str, members: Any) -> bool:
    found = is_negated = False
    for operation, argument in members:
        match str(operation):
            case "NEGATE":
                is_negated = True
            case "LITERAL":
                found |= ord(character) == argument
            case "RANGE":
                found |= argument[0] <= ord(character) <= argument[1]
            case "CATEGORY":
                category = _CATEGORIES[str(argument).rpartition("_")[2]]
                found |= bool(re.match(category, character)) != ("_NOT_" in str(argument))
    return found != is_negated
