"""How today's results may differ from a release's: what was added, and what was wrong."""

import csv
import io
import re

# A report listed a message as never used if it was there and could not be decoded.
_USED_AFTER_ALL = {
    ("data/binary/invalid", "requirement.dat.txt"): "Fill",
    ("data/binary/invalid", "truncated.dat.txt"): "Open",
    ("data/fix/invalid", "truncated.dat.txt"): "Heartbeat",
}
_SECRET_WARNING = "warning: the output holds a password or another secret; --hide-secrets masks it"
_ADDED_COLUMN = "MsgType"
# Regenerated, these get today's `fix-book`. It corrects the books of their random messages: it
# marks gaps, keeps quotes of unknown size, and has a book for each MDBookType.
_OF_FIX_BOOKS = re.compile(
    r"engine fix(_json)? (?!messages)|(book|convert|view) .*vendor/fix|table .*vendor/fix.*--kind"
)


def is_of_fix_books(line):
    return bool(_OF_FIX_BOOKS.match(line))


def is_same_line(today, released):
    """Of the program's output, in which a FIX table has one more column."""
    if today == released or not re.match(r"engine \w+ messages: ", released):
        return today == released
    added = re.finditer(rf", \('{_ADDED_COLUMN}', 'string'\)|, '\w{{1,2}}'", today)
    return any(today[: each.start()] + today[each.end() :] == released for each in added)


def as_asked_today(line):
    """The lists of what was never used now need a flag."""
    return f"{line} --unused" if line.startswith("validate ") else line


def assert_same(line, today, released):
    today, released = _with_rows(line, today), _with_rows(line, released)
    today["err"] = [text for text in today["err"] if text != _SECRET_WARNING]
    if line.startswith("table ") and today["out"] and _ADDED_COLUMN in today["out"][0]:
        at = today["out"][0].index(_ADDED_COLUMN)
        assert today["out"][0][at + 1 :] in ([], ["extra"])
        today["out"] = [row[:at] + row[at + 1 :] for row in today["out"]]
    if "--explain" in line:  # which showed a FIX password
        pairs = zip(today["out"], released["out"], strict=True)
        released["out"] = [now if "  2a" in now and " *" in now else then for now, then in pairs]
    for (folder, report), name in _USED_AFTER_ALL.items():
        if line.startswith(f"validate {folder} ") and report in released["files"]:
            released["files"] = released["files"] | {
                report: [_without(name, text) for text in released["files"][report]]
            }
    assert today == released, line


def _with_rows(line, result):
    if not line.startswith("table "):
        return dict(result)
    return result | {"out": list(csv.reader(io.StringIO("\n".join(result["out"]))))}


def _without(name, text):
    if "messages never used:" not in text:
        return text
    return " ".join(word for word in text.split(" ") if word != name)
