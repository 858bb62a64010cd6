"""What `validate`, `decode` and `encode` give for some bytes, on either path."""

import json
from contextlib import suppress
from types import SimpleNamespace
from unittest import mock

from tests.native.both_paths import pure_python
from wirebook.audit import Tally, _scanning, findings
from wirebook.book import events
from wirebook.book.internal import LATEST
from wirebook.cli._encode import _Encoding
from wirebook.cli._options import InputOptions
from wirebook.feed import Feed, Input
from wirebook.native.bulk import _writing
from wirebook.runtime.delimited import held_rows
from wirebook.search import json_lines


def validated(format, data, *, pure, **options):
    """Every finding, and the tally."""
    tally = Tally("data")
    with pure_python(pure):
        return list(findings(Feed(format, data, **options), tally)), vars(tally)


def counted(format, data, *, pure, **options):
    """The tally, where the core counts a fault from its second time on."""
    tally = Tally("data")
    with pure_python(pure), mock.patch.object(_scanning, "MAX_EXAMPLES", 1):
        for _ in findings(Feed(format, data, **options), tally, every=False):
            pass
    return vars(tally) | {"examples": None}


def decoded(format, data, *, pure, filters=None, **options):
    """The lines, and the notices and errors."""

    def line_of(hit):
        prefix = {"prefix": hit.prefix} if hit.prefix else {}
        return json.dumps(format.to_dict(hit.message) | prefix) + "\n"

    text, faults = [], []
    with pure_python(pure):
        feed = Feed(format, data, on_error=faults.append, on_notice=faults.append, **options)
        try:
            text.extend(json_lines(feed, line_of, **filters or {}))
        except ValueError as error:
            faults.append(error)
    return "".join(text).splitlines(), list(map(str, faults))


def encoded(format, lines, *, pure, skip=False, **options):
    """The bytes, and the errors. The core gets its turn at each line, and after only two rows."""
    written, faults = [], []
    with (
        pure_python(pure),
        mock.patch.object(_writing, "_MAX_BATCH", 1),
        mock.patch.object(held_rows, "_MAX_HELD_ROWS", 2),
    ):
        skipping = SimpleNamespace(skipped=lambda e: faults.append(str(e))) if skip else None
        try:
            written.extend(_Encoding(format, InputOptions(**options), skipping).of(Input(lines)))
        except ValueError as error:
            faults.append(str(error))
    return b"".join(written), faults


def subjects(format, data, **options):
    """Filters for the instrument and the time of one of the stream's events."""
    found = []
    with suppress(ValueError):
        found.extend(events(format, data, on_error=id, on_notice=id, **options))
    for event in found[len(found) // 2 :][:1]:
        yield {"instruments": [event.instrument or ""]}
        if event.time is not None and event.time < LATEST:
            yield {"start": event.time}


def comparisons(format, data, **options):
    """Pairs of what the two paths give, for a stream and then for the lines of its messages."""
    for result in (validated, counted, decoded):
        pair = [result(format, data, pure=pure, **options) for pure in (False, True)]
        yield pair
    for filters in subjects(format, data, **options):
        yield [decoded(format, data, pure=pure, filters=filters, **options) for pure in (0, 1)]
    lines = "\n".join(pair[1][0]).encode()
    yield [encoded(format, lines, pure=pure, skip=True, **options) for pure in (False, True)]
