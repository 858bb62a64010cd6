"""Results of a release that were wrong, and what they are now."""

import copy

# A report listed a message as never used if it was there and could not be decoded.
_USED_AFTER_ALL = {
    ("data/binary/invalid", "requirement.dat.txt"): "Fill",
    ("data/binary/invalid", "truncated.dat.txt"): "Open",
    ("data/fix/invalid", "truncated.dat.txt"): "Heartbeat",
}


def corrected(line, result):
    """What a command line should give, from what the release gave."""
    result = copy.deepcopy(result)
    for (folder, report), name in _USED_AFTER_ALL.items():
        if line.startswith(f"validate {folder} ") and report in result["files"]:
            lines = result["files"][report]
            (at,) = (at for at, text in enumerate(lines) if "messages never used:" in text)
            words = lines[at].split(" ")
            words.remove(name)
            lines[at] = " ".join(words)
    return result
