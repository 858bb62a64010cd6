"""Venues' schemas and packets, against the values that the reference Java tool reads."""

import functools
import gzip
import json
from decimal import Decimal
from enum import Enum, Flag
from struct import pack, unpack

import dpkt
import pytest

from wirebook.check import check
from wirebook.emit import load_format
from wirebook.runtime.protocols import layout_of

FRAMINGS = {
    "standard/vectors.jsonl": "sofh",
    "cme/v8-vectors.jsonl": "cme-udp",
    "cme/v6-continuous.expected.jsonl.gz": "cme-udp",
    "cme/v9-mbo.expected.jsonl": "cme-udp",
    "cme/packets.expected.jsonl": {"v12-tcp": "cme-tcp", "ilink3": "cme-ilink3", "": "cme-udp"},
    "cme/mdp3-v13.synthetic.jsonl.gz": None,
    "b3/packets.expected.jsonl": {"umdf": "b3-umdf", "": "b3-entrypoint"},
    "b3/umdf-2.2.synthetic.jsonl.gz": None,
    "memx/packets.expected.jsonl": "memx-udp",
    "memx/memoir-depth-1.3.synthetic.jsonl": None,
    "simba/packets.expected.jsonl": "simba",
    "simba/simba-100.expected.jsonl.gz": "simba",
    "simba/spectra-v4-abridged.synthetic.jsonl": None,
    "binance/user-data-vectors.jsonl": None,
    "binance/stream_1_0.synthetic.jsonl": None,
    "binance/spot_3_2.synthetic.jsonl.gz": None,
    "features/vectors.jsonl": None,
}
CAPTURE_SCHEMAS = {
    "v6-continuous": "mdp3-v6.xml",
    "v9-mbo": "mdp3-v9.xml",
    "simba-100": "spectra-v4-abridged.xml",
}

# B3 sent these with bytes in their padding, which no attribute holds.
PADDED_WITH_JUNK = [
    f"packets/entrypoint-{name}Message.pcap"
    for name in ("ExecutionReportNew", "ExecutionReportTrade", "SimpleModifyOrder")
]

package = functools.cache(load_format)


@functools.cache
def payloads(path):
    with path.open("rb") as file:
        frames = [frame for _, frame in dpkt.pcap.UniversalReader(file)]
    return [bytes(dpkt.ethernet.Ethernet(frame).data.data.data) for frame in frames]


def vectors(path):
    """Each line, with its format and its bytes."""
    raw = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    stem = path.name.partition(".")[0]
    for line in map(json.loads, raw.splitlines()):
        venue = package(path.parent / (line.get("schema") or CAPTURE_SCHEMAS[stem]))
        if "hex" in line:
            yield line, venue, bytes.fromhex(line["hex"])
        else:
            yield (
                line,
                venue,
                payloads(path.parent / line.get("file", f"{stem}.pcap"))[line["packet"] - 1],
            )


def observed(record, instance, outer=None):
    """An object in the form of the expected values, with composites flat."""
    values = {m.field.name: m.get(instance) for m in record.members}
    known = (outer or {}) | values
    found = {}
    for field, presence, _ in record.members:
        value = field.coded(values[field.name]) if presence == "constant" else values[field.name]
        if value is None:
            pass
        elif field.kind == "group":
            value = [observed(field.record, entry, known) for entry in value]
            value = value if "dimension" in field.json else [each["value"] for each in value]
        elif isinstance(value, Flag):
            masks = [1 << bit for bit in range(64) if value >> bit & 1]
            value = [field.code_names.get(mask, mask.bit_length() - 1) for mask in masks]
        elif isinstance(value, Enum):
            value = field.code_names[value.value]
        elif isinstance(value, bytes):
            value = {"hex": value.hex()} if field.prefix else list(value)
        elif field.is_float:
            value = float(value) if field.size == 8 else unpack("f", pack("f", value))[0]
        elif isinstance(value, Decimal):
            numerator, denominator = value.as_integer_ratio()
            power = known[field.json["exponent"]]
            value = numerator * 10 ** max(-power, 0) // (denominator * 10 ** max(power, 0))
            value = list(value.to_bytes(16, "little", signed=True)) if field.size == 16 else value
        found[field.name] = value
    return found


def flat(record, fields, prefix=""):
    found = {}
    for name, value in fields.items():
        name = prefix + name
        field = record.by_name[name].field if name in record.by_name else None
        if isinstance(value, dict) and field is None:
            found |= flat(record, value, f"{name}_")
        elif value is None and field is None:  # a composite of a later version
            found |= {each: None for each in record.by_name if each.startswith(f"{name}_")}
        elif isinstance(value, dict) and "hex" not in value:
            parts = {key.lower(): part for key, part in value.items()}
            found[name] = parts.get("mantissa", parts.get("time"))
            if "unit" in parts:
                assert field.unit == 10 ** (9 - parts["unit"])
            elif field.kind == "int":
                assert field.scale == -parts["exponent"]
            else:
                found[f"{name}_exponent"] = parts["exponent"]
        elif value and field.kind == "group" and "dimension" in field.json:
            found[name] = [flat(field.record, entry) for entry in value]
        else:
            found[name] = value
    return found


def with_zeros(venue, record, data, written):
    """The message in `data` that starts as `written` does, with zeros as its padding."""
    raw = bytearray(data[data.index(written[:8]) :][: len(written)])
    for start, end, name, _ in venue.codec.CODEC.label_message(record, bytes(raw), 0):
        raw[start:end] = bytes(end - start) if name == "(padding)" else raw[start:end]
    return raw


def decoded(venue, data, framing):
    decoder = venue.Decoder(framing=framing, on_error=lambda error: None)
    return decoder.feed(data)


@pytest.mark.parametrize("name", FRAMINGS)
def test_every_vector_has_its_values_and_encodes_back(shared, name, either_path):
    count = 0
    for line, venue, data in vectors(shared / "data/sbe" / name):
        framing, layout = FRAMINGS[name], layout_of(venue)
        if isinstance(framing, dict):
            framing = next(each for word, each in framing.items() if word in line["file"])
        messages = decoded(venue, data, framing) if framing else [venue.decode(data)]
        if not framing and not messages[0].extra:  # a stream of them takes the native path
            assert decoded(venue, data, "none") == messages
        assert len(messages) == len(line["messages"])
        for message, expected in zip(messages, line["messages"], strict=True):
            record = layout.record_of(message)
            assert record.name == expected["name"]
            values = {"templateId": expected["templateId"]} | flat(record, expected["fields"])
            if record.name == "QuoteCancelAck563":
                # The wire has the digit, and the reference tool takes nullValue="0" for that.
                values["UnsolicitedCancelType"] = "0"
            assert observed(record, message) == values
            assert len(message.extra or b"") == expected.get("bytes_left_in_frame", 0)
            count += 1
            if venue.__wirebook__.native:  # there is one way to encode, so once will do
                continue
            written = venue.encode(message)
            assert venue.decode(written) == message
            if expected["version"] == layout.encoding.json["schema_version"]:
                assert written in data or line["file"] in PADDED_WITH_JUNK
                assert written in data or written == with_zeros(venue, record, data, written)
                assert len(written) - len(message.extra or b"") == expected["size"]
    assert count


def test_the_real_schemas_have_no_findings(shared):
    folder = shared / "data/sbe"
    parts = ("common-types.xml", "types-include.xml", "messages-include.xml")
    schemas = [p for p in folder.rglob("*.xml") if p.parent.name != "invalid"]
    assert len(schemas) > 30
    assert [finding for p in schemas if p.name not in parts for finding in check(p)] == []


@pytest.mark.parametrize(
    ("name", "faults"),
    [
        ("cyclic-refs-schema", "cycle"),
        ("error-handler-dup-message-schema", "ambiguous-messages dangling-reference"),
        ("error-handler-enum-violates-min-max-value-range", "bad-value " * 4),
        ("error-handler-group-dimensions-schema", "bad-header"),
        ("error-handler-invalid-composite-offsets-schema", "overlap overlap"),
        ("error-handler-invalid-composite", "unknown-element unknown-element"),
        ("error-handler-invalid-name", ""),
        (
            "error-handler-message-schema",
            "bad-header " * 6 + "dangling-reference " * 2 + "member-order " + "overlap " * 3,
        ),
        ("error-handler-since-version", "bad-value " * 5),
        ("error-handler-types-dup-schema", "dangling-reference"),
        ("error-handler-types-schema", "bad-constant bad-value dangling-reference"),
        ("issue567-invalid", ""),
    ],
)
def test_faulty_schemas_get_the_reference_verdicts(shared, name, faults):
    folder = shared / "data/sbe/invalid"
    verdict = json.loads((folder / "verdicts.json").read_text())[f"{name}.xml"]
    findings = check(folder / f"{name}.xml")
    assert sorted(f.rule for f in findings if f.severity == "error") == faults.split()
    assert all(finding.location.line for finding in findings)
    if "a Java limit" not in verdict["fault"]:
        assert findings
        assert bool(faults) == (verdict["reference_tool"] == "refuses")
