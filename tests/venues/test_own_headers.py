"""EOBI, iMpact and MIAX's two protocols: the specs in examples/venues, against real packets."""

from functools import cache

import pytest

from tests.capture.writing import read
from tests.paths import EXAMPLES
from tests.venues.samples import check_samples
from wirebook.book import replay
from wirebook.emit import load_format
from wirebook.feed import Feed

pytestmark = pytest.mark.usefixtures("either_path")

# For each: how many messages the samples have, and the fields that only say how they are framed.
VENUES = {
    "eurex-eobi": (5, "body_len template_id"),
    "ice-impact": (
        132,
        """message_type length number_of_strategy_leg_definitions leg_body_length
        number_of_hedge_definitions hedge_body_length number_of_special_fields special_field_id
        special_field_length""",
    ),
    "miax-tom": (4, "sequence_number packet_length packet_type session_number message_type"),
    "miax-meo": (
        39,
        """esesm_packet_length esesm_packet_type sequence_number matching_engine_id
        sequenced_message_type unsequenced_message_type""",
    ),
}


@cache
def venue(name):
    return load_format(EXAMPLES / "venues" / f"{name}.yaml")


@pytest.mark.parametrize("name", VENUES)
def test_real_packets(shared, name):
    count, framed = VENUES[name]
    folder = shared / "data/venues" / name
    assert check_samples(venue(name), folder, framed=set(framed.split())) == count


@pytest.fixture
def faults(shared):
    return shared / "data/faults/mappings"


def test_eobis_two_feeds_give_the_order_once_at_its_packets_time(faults):
    format = venue("eurex-eobi")
    books = replay(format, Feed(format, faults / "eobi-ab.pcap", on_notice=lambda notice: None))
    assert [level.quantity for book in books.values() for level in book.bids] == [1]
    assert books.time == 1401710400935698856


def test_impact_numbers_packets_so_that_no_order_vanishes(faults):
    (book,) = replay(venue("ice-impact"), faults / "ice-seq.pcap", strict=True).values()
    assert [level.price for level in book.bids] == [105, 104, 103, 102, 101, 100]


def test_a_spec_that_takes_packet_numbers_for_message_numbers_drops_nothing_unannounced(faults):
    outcome = read(faults / "ice-seq.pcap", load_format(faults / "ice-seq.yaml"))
    orders = [message.order_id for message in outcome.messages if hasattr(message, "order_id")]
    assert orders == [1, 2, 3, 4, 5, 6] or outcome.notices


def test_machs_heartbeat_is_read_and_a_repeated_frame_is_not(faults):
    outcome = read(faults / "mach.pcap", venue("miax-tom"))
    names = [type(message).__name__ for message in outcome.messages]
    assert (names, outcome.error) == (["BestBidAndOffer", "Heartbeat", "SystemState"], None)
    assert outcome.said[-1] == "messages 865 to 1025 are missing"
