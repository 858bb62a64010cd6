import json
import re
from decimal import Decimal

import pytest

from tests.cli import wirebook
from tests.paths import EXAMPLES
from wirebook.formats import poe, poe_v2

pytestmark = pytest.mark.usefixtures("either_path")
RECORDINGS = ["session_v1", "session_v1_resume", "session_rejected"]
WAYS = ["client_to_server", "server_to_client"]
SESSION_NAMES = {
    "L": "LoginRequest", "A": "LoginAccepted", "J": "LoginRejected", "H": "ServerHeartbeat",
    "R": "ClientHeartbeat", "O": "LogoutRequest", "Z": "EndOfSession",
}  # fmt: skip


def snake(fields):
    return {re.sub("[A-Z]", lambda c: "_" + c[0].lower(), k): v for k, v in fields.items()}


@pytest.mark.parametrize(("format", "file", "count"), [(poe, "v1", 28), (poe_v2, "v2", 24)])
def test_parity_vectors(shared, format, file, count):
    vectors = json.loads((shared / f"data/poe/vectors_{file}.json").read_text())["vectors"]
    assert len(vectors) == count
    for vector in vectors:
        raw = bytes.fromhex(vector["hex"])
        expected = getattr(format, vector["message"])(**snake(vector["fields"]))
        assert format.decode(raw, direction=vector["direction"]) == expected
        assert format.decode(raw) == expected
        assert format.encode(expected) == raw
        if "price_decimal" in vector:
            assert str(expected.price_decimal) == vector["price_decimal"]


@pytest.mark.parametrize("recording", RECORDINGS)
@pytest.mark.parametrize("way", WAYS)
def test_recordings_decode_split_anywhere_and_encode_back(shared, recording, way):
    path = shared / f"data/poe/{recording}_{way}.bin"
    packets = json.loads((shared / f"data/poe/{recording}.json").read_text())[way]
    expected = [
        {
            "message": packet.get("message") or SESSION_NAMES[packet["packet"]],
            "fields": snake(packet.get("fields", {})),
        }
        for packet in packets
    ]
    decoded = wirebook("decode", path, "-f", "poe")
    assert decoded.json == expected
    data = path.read_bytes()
    assert wirebook("encode", "-", "-f", "poe", stdin=decoded.raw).raw == data
    for cut in range(len(data) + 1):
        decoder = poe.Decoder()
        messages = decoder.feed(data[:cut]) + decoder.feed(data[cut:]) + decoder.close()
        assert list(map(poe.to_dict, messages)) == expected


def test_version_2_is_wider_and_has_no_broken_trade():
    order = poe_v2.EnterOrder(order_id="1", side="B", instrument="X", quantity=2**40, price=3)
    assert poe_v2.encode(order) == (
        b"E1" + b" " * 15 + b"BX       " + bytes.fromhex("0000010000000000 0000000000000003")
    )
    assert not hasattr(poe_v2, "BrokenTrade")
    assert not hasattr(order, "price_decimal")
    assert [reason.value for reason in poe_v2.RejectReason] == ["I", "P", "Q"]


def test_the_wrong_version_is_an_error_and_not_a_wrong_price():
    data = (EXAMPLES / "session.poe").read_bytes()
    assert list(poe.read(data))[1].price_decimal == Decimal(150)
    with pytest.raises(poe_v2.DecodeError, match="offset 33: OrderAccepted"):
        list(poe_v2.read(data))
    fields = dict(timestamp=1, order_id="1", side="B", instrument="X", quantity=1, price=1)
    wide = poe_v2.Encoder().feed(poe_v2.OrderAccepted(**fields, order_number=1))
    with pytest.raises(poe.DecodeError, match="expected 50 bytes, got 58"):
        list(poe.read(wide))


def test_a_password_stays_out_of_reprs_and_errors():
    login = poe.LoginRequest(username="u", password="much too secret", session="", sequence=1)
    with pytest.raises(poe.EncodeError, match="password") as caught:
        poe.encode(login)
    assert "secret" not in repr(login) + str(caught.value)


def test_without_carriers_a_stream_has_one_direction():
    cancel = poe.CancelOrder(order_id="1", quantity=0)
    data = poe.Encoder(framing="binaryfile").feed(cancel)
    assert list(poe.read(data, framing="binaryfile", direction="inbound")) == [cancel]
    with pytest.raises(poe.EncodeError, match="it is inbound, but the stream is outbound"):
        poe.Encoder(framing="binaryfile", direction="outbound").feed(cancel)
