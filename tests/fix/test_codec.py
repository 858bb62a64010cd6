import copy
import dataclasses
import pickle
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from tests.cli import wirebook
from tests.fix.wire import HEADER, ORDER, REPORT, fields, message, outcome, sealed, soh
from tests.paths import ROOT
from wirebook.emit import load_format

pytestmark = pytest.mark.usefixtures("either_path")

HEAD = dict(
    sender_comp_id="A", target_comp_id="B", msg_seq_num=7, sending_time="20240102-03:04:05.678"
)


def report(venue, **more):
    return venue.ExecutionReport(**HEAD, order_id="o1", symbol="XYZ", side="2", **more)


def only(venue, data):
    messages, notices, errors = outcome(venue, data)
    assert (len(messages), errors) == (1, [])
    return messages[0], [notice.rule for notice in notices]


def test_a_message_reads_as_typed_attributes(venue):
    body = "11=c1|453=2|448=p|452=1|802=1|523=s|448=q|452=4001|18=1 G|" + ORDER[6:]
    order, notices = only(venue, message("D", "43=Y|" + body))
    assert notices == []
    assert type(order) is venue.NewOrderSingle
    assert (order.begin_string, order.msg_type, order.msg_seq_num) == ("FIX.4.4", "D", 7)
    assert (str(order.price), order.poss_dup_flag, order.exec_inst) == ("1.50", True, "1 G")
    assert order.side is venue.Side.BUY
    assert order.parties == [
        venue.Parties(
            party_id="p", party_role=1, ptys_sub_grp=[venue.PtysSubGrp(party_sub_id="s")]
        ),
        venue.Parties(party_id="q", party_role=4001),
    ]
    assert order.parties[0].party_role is venue.PartyRole.EXECUTING_FIRM
    assert (order.text, order.extra) == (None, None)
    assert order.sending_time_ns == 1_704_164_645_678_000_000
    assert order.transact_time_datetime == datetime(2024, 1, 2, 3, 4, 5, tzinfo=UTC)
    assert venue.encode(order) == message("D", "43=Y|" + body)


def test_a_time_of_day_goes_on_a_date(venue):
    entry = venue.MDIncGrp(md_update_action="0", md_entry_time="03:04:05")
    assert entry.md_entry_time_on(date(2024, 1, 2)) == datetime(2024, 1, 2, 3, 4, 5, tzinfo=UTC)
    with pytest.raises(AttributeError, match="set md_entry_time instead"):
        entry.md_entry_time_ns = 5


def test_encoding_fills_in_the_framing_counts_and_lengths(venue):
    made = report(
        venue, last_px=Decimal("1E+2"), last_qty=3, encoded_text=b"a\x0110=1\x01\n", signature=b"s"
    )
    made.parties = []
    wire = message("8", "37=o1|453=0|55=XYZ|54=2|32=3|31=100|354=8|355=a|10=1|\n|93=1|89=s|")
    assert venue.encode(made) == wire
    assert only(venue, wire) == (made, [])


def test_lengths_count_bytes(venue):
    wire = sealed(soh(f"35=8|{HEADER}{REPORT}58=") + "é€".encode() + b"\xe9\x01")
    assert only(venue, wire)[0].text == "é€\udce9"
    assert venue.encode(report(venue, text="é€\udce9")) == wire
    assert venue.validate(wire) == []


def test_messages_behave_as_dataclasses(venue):
    made = report(venue)
    assert dataclasses.replace(made, text="t") == report(venue, text="t") != made
    assert copy.deepcopy(made) == pickle.loads(pickle.dumps(made)) == made
    assert dataclasses.asdict(made)["symbol"] == "XYZ"
    assert repr(venue.Parties(party_role=3, party_id="p")) == "Parties(party_id='p', party_role=3)"
    with pytest.raises(TypeError, match="'prize'"):
        report(venue, prize=1)


@pytest.mark.parametrize(
    ("body", "extra", "notices"),
    [
        ("9001=x|9001=y|", [(9001, "x"), (9001, "y")], []),
        ("44=3|", [(44, "3")], []),
        ("448=p|", [(448, "p")], []),
        ("31=1|31=2|", [(31, "2")], ["repeated-field"]),
        ("35=D|", [(35, "8"), (35, "D")], ["repeated-field"]),
        ("453=1|448=p|453=1|448=q|", [(453, "1"), (448, "q")], ["repeated-field"]),
        ("453=1|448=p|58=t|452=1|", [(452, "1")], []),
        ("31=1e3|", [(31, "1e3")], ["bad-format"]),
        ("31=+1|32=1_0|43=y|", [(31, "+1"), (32, "1_0"), (43, "y")], ["bad-format"] * 3),
        ("31=NaN|", [(31, "NaN")], ["bad-format"]),
        ("58=|", [(58, "")], ["empty-value"]),
        ("354=3|", [(354, "3")], []),
    ],
)
def test_what_fits_no_attribute_is_kept_and_written_again(venue, body, extra, notices):
    wire = message("8", REPORT + body)
    decoded, seen = only(venue, wire)
    assert (decoded.extra, seen) == (extra, notices)
    assert decoded.last_px in (None, 1)
    again = venue.encode(venue.from_dict(venue.to_dict(decoded)))
    assert fields(again) == fields(wire)
    assert only(venue, again)[0].parties == decoded.parties


def test_a_custom_tag_does_not_end_a_group(venue):
    body = "37=o1|453=2|448=p|9001=x|452=1|448=q|452=3|9001=y|9002=z|55=XYZ|54=2|"
    decoded, notices = only(venue, message("8", body))
    assert notices == []
    assert [(p.party_id, p.party_role, p.extra) for p in decoded.parties] == [
        ("p", 1, [(9001, "x")]),
        ("q", 3, [(9001, "y")]),
    ]
    assert decoded.extra == [(9002, "z")]
    assert only(venue, venue.encode(decoded))[0] == decoded


@pytest.mark.parametrize(
    ("entries", "prices", "notices"),
    [
        ("268=3|269=0|270=1|269=1|270=2|", [1, 2], ["entry-count"]),
        ("268=1|269=0|270=1|269=1|270=2|", [1, 2], ["entry-count"]),
        ("268=0|269=0|270=1|", [1], ["entry-count"]),
        ("268=x|269=0|270=1|269=1|270=2|", [1, 2], ["bad-format"]),
        ("268=2|269=0|270=1|270=2|", [1, 2], ["missing-delimiter"]),
        ("268=2|269=0|270=1|270=9|269=1|270=2|", [1, 2], ["repeated-field"]),
        ("268=2|270=1|269=0|270=2|269=1|", [1, 2], ["missing-delimiter"] * 2),
        ("268=2|269=0|271=5|270=1|269=1|270=2|", [1, 2], []),
    ],
)
def test_flawed_groups_keep_each_price_in_its_entry(venue, entries, prices, notices):
    decoded, seen = only(venue, message("W", "55=XYZ|" + entries))
    assert ([entry.md_entry_px for entry in decoded.md_full_grp], seen) == (prices, notices)


def test_an_unknown_type_is_kept(venue):
    wire = message("ZZ", "1=a|354=3|355=a|b|")
    decoded, notices = only(venue, wire.replace(b"\x01", b"^A"))
    assert (decoded, notices) == (venue.UnknownMessage(type="ZZ", data=wire), ["unknown-message"])


@pytest.mark.parametrize(
    ("change", "rule"),
    [
        (dict(text="a\x01b"), "delimiter-in-value"),
        (dict(text=""), "empty-value"),
        (dict(text="\ud800"), "bad-text"),
        (dict(last_px=1.5), "wrong-type"),
        (dict(last_px="1.5"), "wrong-type"),
        (dict(last_px=Decimal("NaN")), "out-of-range"),
        (dict(msg_seq_num=True), "wrong-type"),
        (dict(msg_type="D"), "wrong-constant"),
        (dict(last_pxx=Decimal(1)), "unknown-field"),
        (dict(begin_string="HTTP"), "begin-string"),
        (dict(parties=["p"]), "wrong-type"),
        (dict(extra={9001: "x"}), "wrong-type"),
        (dict(extra=[(9001, "x\x0131=9")]), "ambiguous"),
        (dict(extra=[(10, "000")]), "ambiguous"),
    ],
)
def test_the_encoder_refuses_what_it_could_not_read_back(venue, change, rule):
    made = report(venue)
    vars(made).update(change)
    with pytest.raises(venue.EncodeError) as raised:
        venue.encode(made)
    assert raised.value.faults[0].rule == rule


def test_an_entry_needs_its_delimiter(venue):
    with pytest.raises(venue.EncodeError, match=r"Parties\[1\].PartyID: every entry must start"):
        parties = [venue.Parties(party_id="p"), venue.Parties(party_role=1)]
        venue.encode(report(venue, parties=parties))


def test_a_field_that_a_group_would_swallow_is_refused(package_from):
    package = package_from("""
        wirebook: 1
        encoding: tagvalue
        messages:
          Quote:
            type: Q
            fields:
              legs:
                id: 1
                entry: Leg
                fields: {name: {type: text, id: 2}, price: {type: decimal, id: 3, optional: true}}
              price: {type: decimal, id: 3}
    """)
    quote = package.Quote(legs=[package.Leg(name="a", price=Decimal(1))], price=Decimal(2))
    assert package.encode(quote) == soh("35=Q|1=1|2=a|3=1|3=2|")
    assert package.decode(package.encode(quote)) == quote
    quote.legs[0].price = None
    with pytest.raises(package.EncodeError, match="read back"):
        package.encode(quote)


def test_decoding_one_message_warns_of_wrong_framing(venue):
    wire = message("0").replace(b"34=7", b"34=8")
    with pytest.warns(UserWarning, match="CheckSum: expected"):
        assert venue.decode(wire).msg_seq_num == 8
    with pytest.raises(venue.DecodeError, match="expected one message, got 2"):
        venue.decode(message("0") * 2)


def test_a_spec_with_no_header_gives_a_line_per_message(tmp_path):
    options = ("-f", "order-book", "--encoding", "tagvalue")
    source = wirebook("decode", ROOT / "examples/order-book.jsonl")
    written = wirebook("encode", "-", *options, stdin=source.raw).raw
    assert written.startswith(soh("9=A|28=2024-01-02T08:00:01.000000001Z|14=B1|25=B|26=500|"))
    assert written.count(b"\n") == len(source.json)
    for data in (written, written.replace(b"\x01", b"|").replace(b"\n", b"\r\n")):
        result = wirebook("decode", "-", *options, stdin=data)
        assert (result.json, result.err) == (source.json, "")
    package = load_format("order-book", encoding="tagvalue")
    assert [error.faults[0].rule for error in outcome(package, b"hello\n")[2]] == ["garbled"]
