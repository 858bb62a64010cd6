"""JSON as it is recorded: prefixes, paths, arrays, and messages that have no type."""

import io
from decimal import Decimal

import pytest

from tests.cli import wirebook
from wirebook import tables
from wirebook.sample import sample
from wirebook.spec import inspect

pytestmark = pytest.mark.usefixtures("either_path")


def read(venue, line):
    (message,) = venue.read(line.encode() + b"\n")
    return message


@pytest.mark.parametrize(
    ("prefix", "fields"),
    [
        ("", {}),
        ("1723161256172210766 ", {"received": 1723161256172210766}),
        ("1618678134.258889: ", {"received": 1618678134258889000}),
        ("1618678134: ", {"received": 1618678134000000000}),
        ("https://x.test/a?b=c -> 1.5: ", {"received": 1500000000}),
        ("<ny 4> 12.5 +0.10", {"host": "ny 4", "received": 12500000, "lag": Decimal("0.10")}),
    ],
)
def test_a_prefix_gives_fields(venue, prefix, fields):
    beat = read(venue, prefix + '[5, "hb"]')
    assert beat == venue.Beat(channel=5, **fields)
    assert venue.decode(venue.encode(beat)) == beat


@pytest.mark.parametrize("opening", ["", "A title\n"])
@pytest.mark.parametrize(
    ("prefix", "remedy"),
    [
        ("1618678134 ", "{received:s}"),
        ("1618678134258 ", "{received:ms}"),
        ("1618678134258889 ", "{received:us}"),
        ("1618678134258889000 ", None),
        ("1618678134: ", None),
        ("1.5: ", None),
        ("17 ", None),
    ],
)
def test_a_prefix_in_a_larger_unit_is_warned_of_once(venue, opening, prefix, remedy):
    notices = []
    data = opening + f'{prefix}[5, "hb"]\n' * 3
    assert len(list(venue.read(data.encode(), on_notice=notices.append))) == 3
    texts = [notice.text for notice in notices if notice.rule == "prefix-unit"]
    assert [remedy in text for text in texts] == ([True] if remedy else [])


def test_the_first_form_that_holds_the_fields_is_written(venue):
    assert venue.encode(venue.Beat(channel=5, received=17)) == b'17 [5, "hb"]'
    hosted = venue.Beat(channel=5, received=17, host="a", lag=Decimal(2))
    assert venue.encode(hosted) == b'<a> 0.000017 +2[5, "hb"]'


def test_control_lines_are_messages_that_keep_their_text(venue):
    data = b'configuration: {"a": 1}\nwss://x.test <-> 1.5\n17 wss://y.test\n[5, "hb"]\n'
    messages = list(venue.read(data))
    assert messages[:3] == [
        venue.Configuration(note=' {"a": 1}'),
        venue.Connection(note="x.test <-> 1.5"),
        venue.Connection(note="y.test", received=17),
    ]
    venue.write(out := io.BytesIO(), messages)
    assert out.getvalue() == data


@pytest.mark.parametrize(
    "line",
    [
        '[3, {"rows": [["b", "9.50", "2", -1]]}, "book-10", "X/Y"]',
        '[3, {}, {"rows": [["b", 9.50, 2]]}, "book-10", "X/Y"]',
    ],
)
def test_an_array_is_read_from_both_ends(venue, line):
    depth = read(venue, line)
    assert (depth.channel, depth.depth, depth.pair, depth.extra) == (3, 10, "X/Y", None)
    assert [(str(row.price), row.orders) for row in depth.rows] == [("9.50", None)]
    assert venue.encode(depth) == b'[3, {"rows": [["b", "9.50", "2"]]}, "book-10", "X/Y"]'


def test_one_key_may_lie_at_two_depths(venue):
    line = '{"data": {"e": "7"}, "s": "outer", "k": {"s": "inner"}, "a.b": {"0": 4}}'
    assert read(venue, line) == venue.Candle(s="outer", bar_s="inner", dotted=4)
    assert venue.encode(read(venue, line)).decode() == line


@pytest.mark.parametrize(
    ("line", "extra"),
    [
        ('{"data": {"e": "fill", "q": 1, "z": [1.50]}, "size": 2}',
         {"data": {"z": [Decimal("1.50")]}, "size": 2}),
        ('[3, {"rows": [], "z": null}, 8, "book-10", "X/Y"]', {"[1]": {"z": None}, "[2]": 8}),
    ],
)  # fmt: skip
def test_what_is_unknown_goes_back_where_it_was(venue, line, extra):
    message = read(venue, line)
    assert message.extra == extra
    assert {fault.rule for fault in venue.validate(message)} == {"unknown-field"}
    assert venue.encode(venue.from_dict(venue.to_dict(message))).decode() == line


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ('{"e": "fill", "q": 100}', "Big"),
        ('{"data": {"e": "fill", "q": 100}, "venue": "lit"}', "Big"),
        ('{"e": "fill", "q": 100, "venue": "otc"}', "Fill"),
        ('{"e": "fill", "q": 99}', "Fill"),
        ('{"e": "unheard of", "notice": "x", "code": 1}', "Alert"),
        ('{"e": "unheard of"}', "UnknownMessage"),
        ('[5, "te"]', "UnknownMessage"),
        ('[3, {"rows": ["b", "1"]}, "book-10", "X/Y"]', "UnknownMessage"),
        ('[3, {"rows": []}, "ohlc-10", "X/Y"]', "UnknownMessage"),
        ('{"message": "Beat", "fields": {"channel": 5}}', "Beat"),
    ],
)
def test_a_line_is_the_first_message_that_it_fits(venue, line, name):
    assert type(read(venue, line)).__name__ == name


def test_a_partial_message_may_have_further_keys(venue):
    notice = read(venue, '{"notice": "x", "code": 1, "more": true}')
    assert (notice.extra, venue.validate(notice)) == ({"more": True}, [])


@pytest.mark.parametrize(
    ("line", "error"),
    [
        ('{"notice": "x"}', "Alert: code: a value is required"),
        ('{"e": "fill", "q": 1, "data": {"q": 1}}', "size: it is given twice"),
        ('[3, {"rows": [["b", "x", 1]]}, "book-1", "X"]', "rows[0].price: expected a decimal"),
        ('[3, {"rows": []}, "book-x", "X"]', "depth: expected an integer, got 'x'"),
        ('17 {"e": }', "not JSON at column 10"),
        ('1.0123456789: [5, "hb"]', "`prefix` has no form for what is in front"),
    ],
)
def test_a_fault_is_explained(venue, line, error):
    with pytest.raises(venue.DecodeError) as raised:
        read(venue, line)
    assert error in str(raised.value)


def test_what_would_be_read_differently_is_not_written(venue):
    for message, error in [
        (venue.Fill(size=100), "a reader would take it for Big"),
        (venue.Big(size=1), "a reader would take it for Fill"),
        (venue.Beat(channel=1, host="a"), "no form of a line's prefix"),
        (venue.Beat(channel=1, received=-1), "no form of a line's prefix"),
        (venue.Beat(channel=1, received=1, host="a> 1 +1", lag=Decimal(1)), "no form"),
        (venue.Beat(channel=1, extra={"[0]": 2}), "is a field's name"),
        (venue.Connection(note="a\nb"), "line break"),
    ]:
        with pytest.raises(venue.EncodeError, match=error):
            venue.encode(message)


def test_a_group_is_limited(venue):
    def line(count):
        return '[3, {"rows": [' + ",".join(['["b",1,1]'] * count) + ']}, "book-1", "X"]'

    assert len(read(venue, line(65_535)).rows) == 65_535
    rows = [{"side": "b", "price": 1, "size": 1}] * 65_536
    fields = {"channel": 3, "rows": rows, "depth": 1, "pair": "X"}
    with pytest.raises(venue.DecodeError, match="rows: .* limit of 65535"):
        read(venue, line(65_536))
    with pytest.raises(venue.DecodeError, match="rows: .* limit of 65535"):
        venue.from_dict({"message": "Depth", "fields": fields})


def test_samples_have_every_message_and_come_back(venue):
    unused = []
    messages = list(sample(venue, on_unused=unused.extend))
    venue.write(out := io.BytesIO(), messages)
    assert (list(venue.read(out.getvalue())), unused) == (messages, [])


def test_a_table_has_the_prefix_and_the_unknown_parts(venue):
    data = b'17 {"e": "fill", "q": 1}\n18 {"data": {"e": "fill", "q": 2, "z": 1}}\n'
    table = tables.messages(venue, data, types=["Fill"]).read_all()
    assert table["received"].cast("int64").to_pylist() == [17, 18]
    assert table["extra"].to_pylist() == [None, '{"data": {"z": 1}}']


HEAD = "wirebook: 2\nencoding: {kind: jsonl, by_keys: true%s}\nmessages:\n"
ONE = "  A: {fields: {a: int}}"


@pytest.mark.parametrize(
    ("encoding", "messages", "error"),
    [
        ("", "  A: {fields: {a: {type: int, at: 'x..y'}}}", "expected keys and positions"),
        ("", "  A: {fields: {a: {type: int, at: .}}}", "1 to 16 steps"),
        ("", "  A: {fields: {a: int, b: {type: int, at: a.b}}}", "b shares a.b with a"),
        ("", "  A: {fields: {a: int, b: {type: int, at: 0}}}", "whether they are in an array"),
        ("", "  A: {fields: {a: {type: bool, starts: x}}}", "starts needs text or a number"),
        ("", ONE + "\n  B: {fields: {a: int, b: int}}", "every B would be read as A"),
        ("", "  A: {when: b > 1, fields: {a: int}}", "'b'"),
        ("", ONE + "\n  B: {starts: x, fields: {a: int}}", "its one field is the rest"),
        (", prefix: {fields: {t: int}, forms: {f: '{u} '}}", ONE, "no field 'u'"),
        (", prefix: {fields: {t: int}, forms: {f: '{t:s} '}}", ONE, "integer time"),
        (", prefix: {fields: {t: text}, forms: {f: '{t}'}}", ONE, "some text must follow"),
        (", prefix: {fields: {t: text}, forms: {f: '{t '}}", ONE, "the prefix '{t '"),
        (", prefix: {fields: {a: int}, forms: {f: '{a} '}}", ONE, "two members named 'a'"),
    ],
)
def test_misuse_is_found(tmp_path, encoding, messages, error):
    (path := tmp_path / "bad.yaml").write_text(HEAD % encoding + messages)
    assert any(error in each.text and each.location.line for each in inspect(path)[1])


def test_other_encodings_refuse_paths(tmp_path):
    text = "wirebook: 2\nencoding: msgpack\nmessages:\n  A: {fields: {a: {type: int, at: b}}}"
    (path := tmp_path / "bad.yaml").write_text(text)
    assert [each.text for each in inspect(path)[1]] == ["at applies here only to jsonl"]


@pytest.mark.parametrize(
    ("before", "after", "said"),
    [
        ("at: k}", "at: bar}", "was at k.s"),
        ("starts: book-", "starts: depth-", "book-"),
        ("size >= 100", "size >= 200", "when"),
        ("<{host}>", "({host})", "prefixes"),
        ("partial: true, ", "", "partial"),
    ],
)
def test_diff_sees_each_key(tmp_path, request, before, after, said):
    old = request.path.with_name("venue.yaml")
    (new := tmp_path / "venue.yaml").write_text(old.read_text().replace(before, after))
    assert said in wirebook("diff", old, new).out
