import dataclasses

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.native.both_paths import objects, split
from tests.sbe.model import VERSION, Schema
from wirebook.emit import load_format


@pytest.fixture(scope="module", params=[(1, "<", False), (2, ">", True)], ids=["1.0", "2.0"])
def made_up(request, tmp_path_factory):
    schema, path = Schema(*request.param), tmp_path_factory.mktemp("sbe") / "made_up.xml"
    path.write_text(schema.xml())
    return schema, load_format(path)


def values_of(instance):
    return {
        name: [*map(values_of, value)] if isinstance(value, list) else value
        for name in (field.name for field in dataclasses.fields(instance))
        for value in [getattr(instance, name)]
        if name != "extra" and not name.endswith("_exponent")
    }


@given(data=st.data(), version=st.integers(0, VERSION + 1))
def test_a_message_of_any_version_has_the_values_that_were_written(made_up, data, version):
    schema, venue = made_up
    raw, name, values = schema.draw(data.draw, version)
    message = venue.decode(raw)
    assert (type(message).__name__, values_of(message), message.extra) == (name, values, None)
    assert venue.decode(venue.encode(message)) == message
    if version == VERSION:
        assert venue.encode(message) == raw
    assert venue.from_dict(venue.to_dict(message)) == message


@given(data=st.data(), framing=st.sampled_from(["none", "sofh"]), cuts=st.lists(st.integers(0)))
def test_both_paths_read_a_stream_in_any_pieces(made_up, data, framing, cuts):
    schema, venue = made_up
    versions = data.draw(st.lists(st.integers(0, VERSION + 1), min_size=1, max_size=4))
    messages = [schema.draw(data.draw, version) for version in versions]
    stream = b"".join(
        ((len(raw) + 6).to_bytes(4) + b"\xeb\x50") * (framing == "sofh") + raw
        for raw, _, _ in messages
    )
    read = [values_of(message) for message in venue.read(stream, framing=framing)]
    assert read == [values for _, _, values in messages]
    whole = objects(venue, [stream], pure=False, framing=framing)
    assert objects(venue, split(stream, cuts), pure=True, framing=framing) == whole


@given(data=st.data(), at=st.integers(0), byte=st.sampled_from([0, 1, 3, 255]))
def test_the_generated_readers_agree_with_the_layout_on_damaged_bytes(made_up, data, at, byte):
    schema, venue = made_up
    raw = bytearray(schema.draw(data.draw, data.draw(st.integers(0, VERSION)))[0])
    raw[4 + at % (len(raw) - 4)] = byte
    messages, raw = venue.codec.CODEC.messages, bytes(raw)
    record = messages.routes(None)[messages.type_at(raw)]

    def outcome(read):
        try:
            return repr(read())
        except venue.DecodeError as error:
            return str(error)

    by_layout = outcome(lambda: messages.reading(raw, 0).message(record))
    assert outcome(lambda: messages.read_at(record, raw, 0)[0]) == by_layout
