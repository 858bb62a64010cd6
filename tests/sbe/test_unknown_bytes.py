"""What a newer version adds to a synthetic message is passed over, with one warning."""

from struct import pack

import pytest

from tests.capture.writing import pcap, udp
from tests.cli import wirebook
from tests.sbe.conftest import SCHEMA
from tests.sbe.test_codec import BLOCK, BOOK, TRADES, header
from wirebook.emit import load_format
from wirebook.feed import Feed

LONG_MESSAGE = header(19, 2, version=3) + BLOCK + b"new" + BOOK[24:]
LONG_INNER_ENTRY = TRADES[:30] + pack("<HB2i", 6, 1, 101, 0)[:-2] + TRADES[-6:]
CASES = {
    "Book: the block has 19 bytes, but the schema knows 16 (the message has version 3, "
    "and the schema 2)": LONG_MESSAGE,
    "Trades: Matches[0].Fills[0]: the block has 6 bytes, but the schema knows 4": LONG_INNER_ENTRY,
}


def sofh(message):
    return (len(message) + 6).to_bytes(4) + b"\xeb\x50" + message


@pytest.mark.parametrize("framing", ["none", "sofh"])
@pytest.mark.parametrize("text", CASES, ids=["message", "inner entry"])
def test_a_long_block_gets_one_notice(venue, either_path, framing, text):
    frame, long, notices = sofh if framing == "sofh" else bytes, CASES[text], []
    data = b"".join(map(frame, [BOOK, TRADES, long, BOOK, long]))
    messages = list(venue.read(data, framing=framing, on_notice=notices.append))
    assert messages == list(map(venue.decode, [BOOK, TRADES, long, BOOK, long]))
    (notice,) = notices
    assert (notice.rule, notice.place) == ("unknown-bytes", len(frame(BOOK) + frame(TRADES)))
    assert notice.text.startswith(text)


@pytest.mark.parametrize("command", ["validate", "decode"])
def test_a_command_warns_of_a_long_block(either_path, command):
    result = wirebook(command, "-", "-f", SCHEMA, stdin=BOOK * 3 + LONG_MESSAGE * 3)
    assert (result.out + result.err).count("the block has 19 bytes") == 1
    assert f"offset {len(BOOK) * 3}" in result.out + result.err


def test_a_capture_gets_one_notice(venue, either_path):
    messages = [BOOK, BOOK, LONG_MESSAGE, LONG_MESSAGE, BOOK]
    packets = [udp(pack("<IQH", n, 0, len(m) + 2) + m) for n, m in enumerate(messages, 1)]
    notices = []
    feed = Feed(venue, pcap(packets), framing="cme-udp", on_notice=notices.append)
    assert list(feed.messages()) == [venue.decode(BOOK)] * 5
    assert [notice.rule for notice in notices] == ["unknown-bytes"]


def test_variable_data_that_only_the_header_counts_gets_a_notice(tmp_path, either_path):
    numbers = "blockLength", "templateId", "numVarDataFields"
    (tmp_path / "counted.xml").write_text(
        f"""<messageSchema id="1" version="0"><types><composite name="messageHeader">
        {"".join(f'<type name="{name}" primitiveType="uint8"/>' for name in numbers)}</composite>
        <composite name="Blob"><type name="length" primitiveType="uint8"/>
        <type name="varData" primitiveType="uint8" length="0"/></composite></types>
        <message name="M" id="1"><data name="Note" id="1" type="Blob"/></message></messageSchema>"""
    )
    notices, data = [], b"\0\1\2" + b"\1a" + b"\3new"
    read = load_format(tmp_path / "counted.xml").read(data * 2, on_notice=notices.append)
    assert [message.note for message in read] == [b"a", b"a"]
    (notice,) = notices
    assert notice.text.startswith("M: it has variable data that the schema lacks")
