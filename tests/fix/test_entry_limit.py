"""A group has at most 65,535 entries, in FIX as in every encoding."""

import json

import pytest

from tests.fix.wire import ORDER, VENUE, message
from wirebook.emit import load_format


def order_with(count):
    return message("D", f"{ORDER}453={count}|" + "448=p|" * count)


def test_tag_value(venue, either_path):
    order = next(venue.read(order_with(65_535)))
    assert len(order.parties) == 65_535
    with pytest.raises(venue.DecodeError, match="Parties: there are more entries than the limit"):
        next(venue.read(order_with(65_536)))
    order.parties.append(order.parties[0])
    with pytest.raises(venue.EncodeError, match="expected 0 to 65535 entries, got 65536"):
        venue.encode(order)


def test_fix_json():
    venue = load_format(VENUE, encoding="fix-json")
    whole = {"Header": {"MsgType": "D"}, "Body": {"NoPartyIDs": [{}] * 65_536}}
    with pytest.raises(venue.DecodeError, match="more entries than the limit of 65535"):
        venue.decode(json.dumps(whole))
