"""A session that is joined or served from its middle, or across a gap, says so."""

import io

import pytest

from tests.capture.writing import mold, pcap, udp
from tests.session.talking import accepted, asynchronous, packet, sequenced, taken
from wirebook.book import replay
from wirebook.feed import Feed
from wirebook.formats import itch50, poe
from wirebook.session import Recorder, Recording, connect, serve


async def recorded(format, source, sequence):
    recording, file = Recording(Feed(format, source), io.BytesIO()), io.BytesIO()
    async with (
        serve(format, recording.replay) as server,
        connect(format, server.host, server.port, sequence=sequence) as client,
    ):
        recorder = Recorder(format, file)
        await recorder.record(client)
        recorder.close()
    return file.getvalue()


@asynchronous
async def test_a_recording_keeps_the_number_at_which_it_joined():
    data = await recorded(poe, accepted() + sequenced(*map(taken, range(5))), 4)
    notices = []
    assert replay(poe, data, on_notice=notices.append)["X"].stale
    assert notices[0].text.startswith("messages 1 to 3 are missing")


@asynchronous
async def test_a_late_capture_is_served_with_its_own_numbers(caplog):
    data = await recorded(itch50, pcap([udp(mold(1000, 2))]), 1)
    assert [message.order_ref for message in itch50.read(data)] == [1000, 1001]
    assert "the server lacks messages 1 to 999" in caplog.text
    assert "the recording starts at message 1000, which its framing cannot say" in caplog.text
    assert "renumbered" not in caplog.text


@pytest.mark.parametrize(
    ("between", "missing"),
    [
        (accepted(5), "messages 2 to 4."),
        (accepted(5) + accepted(9), "messages 2 to 4 (the first of 2 gaps)."),
        (packet(b"SA"), "a message that cannot be read."),
        (accepted(2), None),
    ],
)
def test_renumbering_across_a_gap_is_told(caplog, between, missing):
    data = accepted() + sequenced(taken(1)) + between + sequenced(taken(2))
    assert Recording(Feed(poe, data, on_error=id), io.BytesIO()).count == 2
    assert f"is served without {missing}" in caplog.text if missing else not caplog.text
