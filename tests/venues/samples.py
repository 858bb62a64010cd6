"""Holds a format against the packets in ../shared/data/venues, and Wireshark's reading of them.

Values are compared in wire order, so a spec is free to choose its own names.
"""

import json
from collections import defaultdict
from decimal import Decimal

import dpkt

from tests.capture.writing import pcap, udp
from wirebook.feed import Feed
from wirebook.runtime.protocols import layout_of

_PADDING = " \0"


def check_samples(format, folder, *, framed, corrected=None, **options):
    """Each message decodes to the expected values, and each packet encodes to its bytes.

    `framed` names the expected fields that a message object does not hold: lengths, constant
    types, counts and bitmaps. `corrected(file, name, fields)` gives a message's right fields where
    Wireshark is wrong, or None to leave the message out. `options` go to `Feed`. Returns the
    number of messages. Use the `either_path` fixture to run it on both paths.
    """
    total = 0
    _check_packet_headers(format, folder, options)
    for file, capture, payload, expected in samples(folder):
        messages = list(Feed(format, capture, on_notice=lambda notice: None, **options).messages())
        if corrected:
            expected = [(name, corrected(file, name, fields)) for name, fields in expected]
            expected = [(name, fields) for name, fields in expected if fields is not None]
        assert len(messages) == len(expected), file
        for message, (name, fields) in zip(messages, expected, strict=True):
            where = f"{file}: {name}"
            assert not isinstance(message, format.UnknownMessage), where
            _compare(_values(format, message), _expected_values(fields, framed), where)
        assert _rewritten(format, capture, payload, options).hex() == payload.hex(), file
        total += len(messages)
    return total


def _check_packet_headers(format, folder, options):
    header = layout_of(format).framing(options.get("framing")).packet
    lines = (folder / "expected.jsonl").read_text().splitlines() if header else ()
    payloads = (payload for _, _, payload, _ in samples(folder))
    for packet, payload in zip(map(json.loads, lines), payloads, strict=bool(header)):
        ours = list(header.values(header.split(payload)[0]).items())
        expected = [pair for pair in packet["header"].items() if "block_pad" not in pair[0]]
        _compare(ours, expected, f"{packet['file']}: the packet header")


class _Rewriter:
    """A sink that encodes what it is given, with all of each header that cannot be worked out."""

    full = False

    def __init__(self, format):
        self._format, self._encoder, self._packet, self.data = format, None, None, b""

    def watch(self, parser):
        self._parser = parser

    def gap(self, first, last):
        pass

    def put(self, message, index, place):
        parser = self._parser
        framing = parser.framing
        self._encoder = self._encoder or self._format.Encoder(framing=framing.name)
        if framing.packet and self._packet != parser.packet_header:
            self._packet = parser.packet_header
            self.data += self._encoder.start_packet(_given(framing.packet, self._packet))
        self.data += self._encoder.feed(message, _given(framing.frame, parser.frame_header))

    def close(self):
        return self._encoder and self.data + self._encoder.close()


def _given(header, values):
    computed = header.size, getattr(header, "count", None), getattr(header, "checksum", None)
    return {name: value for name, value in values.items() if name not in computed}


def _rewritten(format, capture, payload, options):
    sink = _Rewriter(format)
    for _ in Feed(format, capture, on_notice=lambda notice: None, **options).drive(sink):
        pass
    if data := sink.close():
        return data
    header = layout_of(format).framing(options.get("framing")).packet  # it is all that there is
    encoder = format.Encoder(framing=options.get("framing"))
    encoder.start_packet(_given(header, header.values(header.split(payload)[0])))
    return encoder.close()


def samples(folder):
    """Yields a file's name, a capture, its payload, and each message's name and fields.

    A file's datagrams were picked in no order, so each gets a capture of its own.
    """
    by_file = defaultdict(list)
    for line in (folder / "expected.jsonl").read_text().splitlines():
        packet = json.loads(line)
        by_file[packet["file"]].append([(m["name"], m["fields"]) for m in packet["messages"]])
    for file, expected in by_file.items():
        with (folder / file).open("rb") as stream:
            reader = dpkt.pcap.UniversalReader(stream)
            # Two bytes less make a Linux cooked header an Ethernet one, which may have a VLAN tag.
            start = 2 if reader.datalink() == 113 else 0
            segments = [dpkt.ethernet.Ethernet(frame[start:]).data.data for _, frame in reader]
        if len(segments) > 1 and isinstance(segments[0], dpkt.udp.UDP):
            for segment, messages in zip(segments, expected, strict=True):
                yield file, pcap([udp(segment.data)]), segment.data, messages
        else:
            payload = b"".join(segment.data for segment in segments)
            yield file, folder / file, payload, [each for packet in expected for each in packet]


def _values(format, instance, record=None):
    """The name and the value of each field that the message holds, with its groups flattened."""
    assert not getattr(instance, "extra", None), f"{instance} has an opaque remainder"
    values = []
    for member in (record or layout_of(format).record_of(instance)).stored:
        field, value = member.field, member.get(instance)
        if field.kind == "group":
            for entry in value or ():
                values += _values(format, entry, field.record)
        elif (value := field.null if value is None else value) is not None:
            values.append((field.name, value))
    return values


def _expected_values(fields, framed):
    values = []
    for name, value in fields.items():
        if isinstance(value, list):
            values += [pair for entry in value for pair in _expected_values(entry, framed)]
        elif name not in framed:
            values.append((name, value))
    return values


def _compare(ours, expected, where):
    for (our_name, value), (name, wanted) in zip(ours, expected, strict=False):
        assert _is_same(value, wanted, name), f"{where}: {our_name}={value!r}, {name}={wanted!r}"
    assert len(ours) == len(expected), f"{where}: {ours[len(expected) :] or expected[len(ours) :]}"


def _is_same(value, wanted, name):
    if not isinstance(value, bytes):
        if isinstance(value, str) and isinstance(wanted, str):
            return value.strip(_PADDING) == wanted.strip(_PADDING)
        is_digits = isinstance(wanted, str) and wanted.strip().isdigit()
        return value == (Decimal(wanted) if is_digits else wanted)
    if isinstance(wanted, str) and wanted.startswith("0x"):
        return value.hex() == wanted[2:].lower()
    # Only what Wireshark takes for filling may be bytes to us.
    if not any(word in name for word in ("reserved", "pad", "filler", "unused")):
        return False
    if isinstance(wanted, str):
        return value == wanted.encode("latin-1")
    return wanted in (int.from_bytes(value, "little"), int.from_bytes(value, "big"))
