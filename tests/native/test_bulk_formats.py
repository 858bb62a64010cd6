"""`validate`, `decode` and `encode` give the same on both paths, in every format at hand."""

import io
import random
import re
from contextlib import suppress

import pytest

from tests.fuzz.formats import agree, formats, readings
from tests.fuzz.targets.commands import KINDS
from tests.native import bulk_paths
from wirebook.sample import sample

ODD_VALUES = [
    *b"null true -1 -0 0 255 256 65536 4294967296 1.50 1e3 [] {} [{}] 9223372036854775808".split(),
    *b'"" "7" "1.50" "-0.0" "zz" "AB" "0A" "\\u00e9" "\\udc80" "a\\"\\n" " 1"'.split(b" "),
    b"18446744073709551616",
    b'"%b"' % (b"x" * 300),
]


def streams(format):
    """A few of its ways to be read, each with synthetic messages."""
    ways = readings(format)
    for options in random.Random(1).sample(ways[1:], min(len(ways) - 1, 1)) + ways[:1]:
        file = io.BytesIO()
        with suppress(ValueError):  # not every framing can hold every message
            format.write(file, sample(format, 25, direction=options["direction"]), **options)
            yield options, file.getvalue()


def damaged(data, rng):
    """A few bytes are changed, and it all comes twice, so that each fault is repeated."""
    changed = bytearray(data)
    for _ in range(1 + len(data) // 300):
        at = rng.randrange(len(data) // 8, len(data))
        changed[at] = rng.choice([changed[at] ^ 1, changed[at] ^ 4, rng.choice(b"09-Z \xff\0")])
    return bytes(changed) * 2


@pytest.mark.parametrize("kind", KINDS)
def test_valid_and_damaged_streams(kind):
    rng, compared = random.Random(17), 0
    for format in formats(kind):
        for options, data in streams(format):
            for stream in (data, damaged(data, rng)):
                for native, pure in bulk_paths.comparisons(format, stream, **options):
                    agree(native, pure)
                    compared += 1
    assert compared


@pytest.mark.parametrize("kind", KINDS)
def test_encode_refuses_the_same_lines(kind):
    rng, refusals = random.Random(18), 0

    def spoil(found):
        choice = rng.randrange(40)
        spoilt = [b"", found[0] * 2, *[found[1] + rng.choice(ODD_VALUES) + b", "] * 3]
        return spoilt[choice] if choice < len(spoilt) else found[0]

    for format in formats(kind):
        for options, data in streams(format):
            lines = "\n".join(bulk_paths.decoded(format, data, pure=False, **options)[0]).encode()
            spoilt = re.sub(rb'("(?!message)\w+": )(?:[-\w]+|"[^"]*"), ', spoil, lines)
            text = b"\n".join([lines, spoilt])
            for skip in (False, True):
                native, pure = (
                    bulk_paths.encoded(format, text, pure=pure, skip=skip, **options)
                    for pure in (False, True)
                )
                agree(native, pure)
                refusals += len(pure[1])
    assert refusals
