"""The table of events of each built-in format, on synthetic messages, against the books' own."""

import io

import pytest

from wirebook import tables
from wirebook.book import events
from wirebook.feed import builtin_formats, import_format
from wirebook.sample import sample


@pytest.mark.parametrize("name", builtin_formats())
def test_the_table_has_each_events_order_and_price(name):
    import_format(name).write(file := io.BytesIO(), sample(name, 100))
    feed, quiet = file.getvalue(), {"on_notice": lambda notice: None}
    rows = tables.events(name, feed, **quiet).read_all().to_pylist()
    found = [(row["kind"], str(row["order"]), row["price"]) for row in rows]
    assert found == [(e.kind, str(e.order), e.price) for e in events(name, feed, **quiet)]
    assert found
