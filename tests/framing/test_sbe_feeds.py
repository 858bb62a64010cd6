"""The built-in framings of SBE feeds, against headers that are written out from their documents."""

import io
import struct

import pytest

from tests.capture import writing
from wirebook.feed import Feed

BODY = b"\1\2\3"
# The bytes in front of a message in the packet that has this number.
HEADS = {
    "sofh": lambda n: struct.pack(">IH", 9, 0xEB50),
    "sofh-big": lambda n: struct.pack(">IH", 9, 0x5BE0),
    "cme-ilink3": lambda n: struct.pack("<HH", 7, 0xCAFE),
    "b3-entrypoint": lambda n: struct.pack("<HH", 7, 0xEB50),
    "cme-udp": lambda n: struct.pack("<IQH", n, 0, 5),
    "cme-tcp": lambda n: struct.pack("<HIQH", 0xCAFE, n, 0, 5),
    "b3-umdf": lambda n: struct.pack("<BBHIQHH", 0, 0, 0, n, 0, 7, 0xEB50),
    "memx-udp": lambda n: struct.pack(">BBQQHH", 2, 18, 0, n, 1, 3),
    "simba": lambda n: struct.pack("<IHHQQI", n, 31, 9, 0, 0, 0),
}
HEARTBEATS = {
    "b3-umdf": HEADS["b3-umdf"](0) + BODY,
    "memx-udp": struct.pack(">BBQQ", 0, 18, 0, 2),
}


@pytest.fixture
def format(package_from):
    return package_from(f"""
        wirebook: 2
        encoding: {{kind: binary, type: u8}}
        framing: [{", ".join(HEADS)}]
        messages:
          Tick: {{type: 1, fields: {{price: u16}}}}
    """)


def notices(format, framing, payloads):
    found = []
    capture = writing.pcap(map(writing.udp, payloads))
    list(Feed(format, capture, framing=framing, on_notice=found.append).messages())
    return [notice.rule for notice in found]


@pytest.mark.parametrize("framing", HEADS)
def test_a_message_is_read_and_written(format, framing):
    data, file = HEADS[framing](1) + BODY, io.BytesIO()
    assert list(format.read(data, framing=framing)) == [format.Tick(price=0x0203)]
    format.write(file, [format.Tick(price=0x0203)], framing=framing)
    assert file.getvalue() == data


@pytest.mark.parametrize("framing", ["cme-udp", "b3-umdf", "memx-udp", "simba"])
def test_a_lost_packet_is_a_gap_and_a_heartbeat_is_none(format, framing):
    first, second, third = (HEADS[framing](number) + BODY for number in (1, 2, 3))
    assert notices(format, framing, [first, HEARTBEATS.get(framing, first), second, third]) == []
    assert notices(format, framing, [first, third]) == ["sequence-gap"]
