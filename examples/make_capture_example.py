"""Writes day.pcap: the messages of day.itch on two synthetic MoldUDP64 feeds, each with a loss."""

import struct
from pathlib import Path

OPEN = 1_704_205_800  # 09:30 in New York on 2 January 2024
SENDER = bytes([192, 0, 2, 1])
# group, port, and the sequence number of the packet that this feed loses
FEEDS = [(bytes([233, 252, 0, 1]), 26477, 3), (bytes([233, 252, 0, 2]), 26478, 7)]


def frames(data: bytes) -> list[bytes]:
    found = []
    while data:
        size = 2 + int.from_bytes(data[:2])
        found.append(data[:size])
        data = data[size:]
    return found


def ethernet(group: bytes, port: int, payload: bytes) -> bytes:
    udp = struct.pack(">HHHH", 4000, port, 8 + len(payload), 0) + payload
    ip = struct.pack(">BxH4xBB2x", 0x45, 20 + len(udp), 64, 17) + SENDER + group
    return b"\x01\x00\x5e\x7c" + group[2:] + b"\x02\0\0\0\0\x01\x08\x00" + ip + udp


def capture(messages: list[bytes]) -> bytes:
    data = struct.pack("<IHH8xII", 0xA1B23C4D, 2, 4, 65535, 1)
    for sequence in range(1, len(messages) + 1, 2):
        pair = messages[sequence - 1 : sequence + 1]
        payload = b"DEMO      " + struct.pack(">QH", sequence, len(pair)) + b"".join(pair)
        for lag, (group, port, lost) in enumerate(FEEDS):
            if sequence != lost:
                frame = ethernet(group, port, payload)
                data += struct.pack("<4I", OPEN, sequence * 1000 + lag, len(frame), len(frame))
                data += frame
    return data


if __name__ == "__main__":
    source = Path(__file__).with_name("day.itch")
    source.with_suffix(".pcap").write_bytes(capture(frames(source.read_bytes())))
