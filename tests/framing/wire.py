"""Writes the framings of tests/native/specs/framings.yaml with `struct`."""

from functools import cache
from struct import pack

from tests.paths import ROOT
from wirebook.emit import load_format

SPECS = ROOT / "tests" / "native" / "specs"
NUMBER_PACKETS = ("by-packet", "marked", "bare")


@cache
def made_up(name="framings"):
    return load_format(SPECS / f"{name}.yaml")


def add(ref):
    return pack("<BIH", 1, ref, 1)


def _each(refs, before=b""):
    return b"".join(before + add(ref) for ref in refs)


def counted(number, refs, stamp, unit=0):
    return pack("<BBIHI", unit, len(refs), number, 9 * len(refs), stamp) + _each(refs, b"\7\0")


def summed(number, refs, stamp):
    body = _each(refs) + bytes((13 + 7 * len(refs)) % 2)
    head = pack("<HIBI", 13 + len(body), number, len(refs), stamp)
    return head + pack("<H", sum(head + body) % 2**16) + body


def numbered_frames(number, refs, stamp, run=0):
    frames = (pack("<IHBBI", number + n, 19, 3, run, stamp) + add(r) for n, r in enumerate(refs))
    return b"".join(frames)


def own_frame(sort, number, run=0):
    return pack("<IHBBI", number, 12, sort, run, 0)


def sessions(number, refs, stamp, unit=0):
    frames = (
        pack("<HcIBI", 17, b"s", number + n, unit, stamp) + add(r) for n, r in enumerate(refs)
    )
    return b"".join(frames)


# Each takes a sequence number, the orders' references, and the stamp.
NUMBERED = {
    "counted": counted,
    "uncounted": lambda n, refs, s: pack("<HII", 10 + 9 * len(refs), n, s) + _each(refs, b"\7\0"),
    "by-packet": lambda n, refs, s: pack("<II", n, s) + _each(refs, b"\x09\0"),
    "marked": lambda n, refs, s: pack("<HII", 0xCAFE, n, s) + _each(refs, b"\x0b\0\x50\xeb"),
    "bare": lambda n, refs, s: pack("<IHHI", n, 12 + 7 * len(refs), 8, s) + _each(refs),
    "optional-count": lambda n, refs, s: pack(">BIIB", 2, s, n, len(refs)) + _each(refs, b"\0\7"),
    "summed": summed,
    "numbered-frames": numbered_frames,
    "sessions": sessions,
}
UNNUMBERED = {
    "type-first": lambda n, refs, s: b"".join(pack("<BIH", 1, s, 6) + add(r)[1:] for r in refs),
    "words": lambda n, refs, s: _each(refs, pack("<BI", 3, s)),
    "terminated": lambda n, refs, s: b"".join(pack("<BI", 2, s) + add(r) + b"\xfe" for r in refs),
}
WRITERS = NUMBERED | UNNUMBERED


def packets(framing, sizes):
    """Packets of those sizes, each with its references. Those count from 1, and stamps from 101."""
    found, ref = [], 1
    for position, size in enumerate(sizes, 1):
        refs = list(range(ref, ref := ref + size))
        number = position if framing in NUMBER_PACKETS else refs[0]
        found.append((WRITERS[framing](number, refs, 100 + position), refs))
    return found
