"""Reads each encoding by hand, from a spec's model, as far as the samples under test need.

A reader yields each message of the spec with its fields, and raises `Broken` at the first fault.
"""

import csv
import io
import json
import re
from decimal import Decimal
from itertools import pairwise

import msgpack

from tests.sample.rules import Broken, is_group, need
from wirebook.spec.internal import flatten


def read(spec, data):
    headed = _with_header if spec.encoding.dialect.header else _without_header
    readers = {"binary": _binary, "jsonl": _json, "msgpack": _msgpack, "tagvalue": _tag_value}
    return {**readers, "delimited": headed}[spec.encoding.kind](spec, data)


def _of_type(spec, type, direction=None):
    fitting = [m for m in spec.messages if m.type == str(type) and m.direction == direction]
    need(fitting, "unknown-message")
    return fitting[0]


def _text(data):
    return data.decode("utf-8", "surrogateescape")


def _binary(spec, data):
    carriers, stream = dict(spec.framings[0].carriers), io.BytesIO(data)
    while prefix := stream.read(2):
        frame, direction = stream.read(length := int.from_bytes(prefix)), None
        need(len(frame) == length, "truncated")
        if carriers:
            need(chr(frame[0]) in carriers, "malformed")
            frame, direction = frame[1:], carriers[chr(frame[0])]
        message, fields, rest = _of_type(spec, chr(frame[0]), direction), {}, io.BytesIO(frame)
        types = {slot.name: slot.member.field.type for slot in flatten(message.members)}
        need(len(frame) == sum(type.size for type in types.values()), "wrong-length")
        for name, type in types.items():
            raw = rest.read(type.size)
            if type.kind == "int":
                number = int.from_bytes(raw, signed=type.signed)
                fields[name] = None if number == type.null else number
            else:
                fields[name] = _text(raw).rstrip(" ") if type.size > 1 else _text(raw)
        yield message, fields


def _lines(data):
    text = _text(data)
    need(not re.search("[\udc80-\udcff]", text), "bad-text")
    return text.splitlines()


def _json(spec, data):
    def without_repeats(pairs):
        need(len(dict(pairs)) == len(pairs), "repeated-field")
        return dict(pairs)

    for line in _lines(data):
        try:
            fields = json.loads(line, parse_float=Decimal, object_pairs_hook=without_repeats)
        except ValueError:
            raise Broken("malformed") from None
        need(spec.encoding.discriminator in fields, "missing-field")
        need(isinstance(type := fields[spec.encoding.discriminator], str), "wrong-type")
        yield _of_type(spec, type), fields


def _msgpack(spec, data):
    named, preamble = {m.name: m for m in spec.messages}, spec.encoding.preamble
    unpacker, index = msgpack.Unpacker(io.BytesIO(data)), 0
    while unpacker.tell() < len(data):
        try:
            values = unpacker.unpack()
        except msgpack.OutOfData:
            raise Broken("truncated") from None
        except ValueError:
            raise Broken("malformed") from None
        need(values is not None, "missing-field")
        message = named[preamble[index]] if index < len(preamble) else _of_type(spec, values[0])
        need(index != len(preamble) or message.name == spec.encoding.first, "first-message")
        names = [slot.name for slot in flatten(message.members)]
        values = [values] if message.bare else values
        need(len(values) <= len(names), "unknown-field")
        yield message, dict(zip(names, values, strict=False))
        index += 1


def _typed(slot, text):
    """A value that cannot be read stays text, and so has the wrong type."""
    type = slot.member.field.type
    if text == "" or text in type.spelling.absent:
        return None
    if type.kind == "bool":
        true, false = type.spelling.truth or (("Y", "N") if text in "YN" else ("true", "false"))
        return {true: True, false: False}.get(text, text)
    if type.kind in ("int", "decimal") and re.fullmatch(r"-?\d+(\.\d+)?(E-?\d+)?", text):
        return int(text) if text.lstrip("-").isdigit() else Decimal(text)
    return text.encode() if type.kind == "bytes" else text


def _cells(slots, cells):
    typed = {slot.name: _typed(slot, cell) for slot, cell in zip(slots, cells, strict=False)}
    return {name: value for name, value in typed.items() if value is not None}


def _without_header(spec, data):
    due = spec.encoding.first
    for line in filter(None, _text(data).splitlines()):
        if remarks := [m for m in spec.messages if m.starts and line.startswith(m.starts)]:
            message, cells = remarks[0], [line.removeprefix(remarks[0].starts)]
        else:
            cells = line.split(",")
            need(len(cells) > 1, "malformed")
            need(cells[0], "missing-field")
            message = _of_type(spec, cells[0])
        due = None if message.name == due else due
        need(message.starts or not due, "first-message")
        slots = flatten(message.members)
        if len(cells) < len(slots):  # it leaves out an optional component
            slots = [s for s in slots if all(c.presence != "optional" for c in s.through)]
        need(len(cells) == len(slots), "malformed")
        yield message, _cells(slots, cells)


def _with_header(spec, data):
    try:
        titles, *rows = csv.reader(_lines(data), strict=True)
    except csv.Error:
        raise Broken("malformed") from None
    need(len(set(titles)) == len(titles), "repeated-field")
    columns = {
        message: {
            (slot.member.columns or [message.column_prefix + slot.name])[0]: slot
            for slot in flatten(message.members)
        }
        for message in spec.messages
    }
    need("Code" in titles, "missing-field")  # every one of these formats has it
    need(all(titles), "unknown-field")
    for row in rows:
        given = {title: cell for title, cell in zip(titles, row, strict=False) if cell}
        owners = [m for m in spec.messages if any(t.startswith(m.column_prefix) for t in given)]
        need(len(owners) == 1, "ambiguous-message")
        slots, fields = columns[owners[0]], {}
        for title, cell in given.items():
            if (slot := slots.get(title)) and is_group(slot):
                members = flatten(slot.member.group.members)
                entries = cell[1:-1].split("][")
                fields[slot.name] = [_cells(members, entry.split(",")) for entry in entries]
            elif slot:
                fields[slot.name] = _typed(slot, cell)
            else:
                name, tag = _tag(slots, title)
                fields.setdefault(name, []).append({"Name": tag, "Value": cell})
        groups = {slot.name: [] for slot in slots.values() if is_group(slot)}
        yield owners[0], groups | fields


def _tag(slots, title):
    """The group of tags that a further column belongs to, and the tag's name."""
    for start, slot in slots.items():
        start = start and f"{start}_"
        if is_group(slot) and slot.member.group.tags and title.startswith(start):
            return slot.name, title.removeprefix(start)
    raise Broken("unknown-field")


def _tag_value(spec, data):
    tags = {str(field.id) for field in spec.fields}
    lengths = {str(field.length_id): str(field.id) for field in spec.fields if field.length_id}
    for text in re.split(r"(?<=\x0110=\d{3}\x01)\s*(?=8=)", data.decode("latin-1").rstrip("\n")):
        need(re.search(r"\x0110=\d{3}\x01$", text), "truncated")
        pairs = [tuple(pair.split("=", 1)) for pair in text.split("\x01")[:-1]]
        need([tag for tag, _ in pairs[:3]] == ["8", "9", "35"], "garbled")
        need(int(pairs[1][1]) == len(text.split("\x01", 2)[2]) - 7, "body-length")
        need(int(pairs[-1][1]) == sum(map(ord, text[:-7])) % 256, "check-sum")
        need(pairs[0][1] == "FIX.4.4", "begin-string")
        need(all(value for _, value in pairs), "empty-value")
        need(all(tag in tags for tag, _ in pairs), "unknown-field")
        for (tag, length), (following, value) in pairwise(pairs):
            if tag in lengths:
                need((following, len(value)) == (lengths[tag], int(length)), "data-length")
        message = _of_type(spec, pairs[2][1])
        slots = _by_tag(message.members)
        in_header = [
            bool(slots[t].through) and slots[t].through[0] is message.members[0]
            for t, _ in pairs
            if t in slots
        ]
        need(in_header == sorted(in_header, reverse=True), "field-order")
        fields = _tagged(slots, pairs, is_entry=False)
        need(not pairs, "misplaced-field")
        yield message, fields


def _by_tag(members):
    return {
        str((slot.member.group.counter if is_group(slot) else slot.member.field).id): slot
        for slot in flatten(members)
    }


def _tagged(slots, pairs, *, is_entry):
    """Takes a message's or one entry's pairs off the front of the list."""
    fields, order, latest = {}, list(slots), -1
    while pairs and (tag := pairs[0][0]) in slots:
        if is_entry and fields and tag == order[0]:
            break
        slot, (_, value) = slots[tag], pairs.pop(0)
        need(slot.name not in fields, "repeated-field")
        if is_entry:
            need(fields or tag == order[0], "missing-delimiter")
            need(order.index(tag) > latest, "group-order")
            latest = order.index(tag)
        if is_group(slot):
            inner = _by_tag(slot.member.group.members)
            entries = fields[slot.name] = []
            while pairs and pairs[0][0] in inner:
                entries.append(_tagged(inner, pairs, is_entry=True))
            need(len(entries) == int(value) or (pairs and pairs[0][0] not in slots), "entry-count")
        else:
            fields[slot.name] = _typed(slot, value)
    return fields
