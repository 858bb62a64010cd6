"""What `check` and `diff` say about a mapping, and what each language version means by it."""

import pytest

from wirebook.check import check, diff
from wirebook.spec import inspect, load
from wirebook.spec.internal import parse, unparse
from wirebook.spec.mapping import Remember, all_steps

VENUE = """\
encoding: {kind: binary, type: char}
framing: {name: units, length: u8, packet: {header: {count: u8, unit: u8}, count: count}}
messages:
  M: {type: M, fields: {id: u32, name: text(4), on: bool, rows: {count: u8, fields: {n: u8}}}}
  N: {type: N, fields: {other: u8}}
"""
BOOK_LINE = 7


@pytest.fixture
def written(tmp_path):
    def write(steps, keys="", version=2, name="venue.yaml"):
        path = tmp_path / name
        book = f"book: {{{keys and keys + ', '}messages: {{M: {steps}}}}}"
        path.write_text(f"wirebook: {version}\n{VENUE}{book}")
        return path

    return write


@pytest.mark.parametrize(
    ("steps", "keys", "text"),
    [
        (
            "{event: crop, depth: header.unity}",
            "",
            "no field 'unity' in a header; did you mean 'unit'",
        ),
        ("{event: clear, instrument: file.symbol}", "", "no field 'symbol' in encoding.file_name"),
        ("{event: crop, depth: id / 2}", "", "div in place of / drops the fraction"),
        ("{event: crop, depth: 10 ** 1.5}", "", "1.5 is a decimal; expected an integer"),
        ("{event: crop, depth: 'rows[name].n'}", "", "name is text; expected an integer"),
        ("{event: crop, depth: 'rows[id, id].n'}", "", "an entry has one position"),
        ("[{remember: x, per: id}, {remember: x}]", "", "$x is remembered per id, but here"),
        (
            "[{remember: x}, {event: crop, depth: '$x[id]'}]",
            "",
            "per no key, but here its keys are: id",
        ),
        ("[{remember: x, lasts: feed}, {remember: x, lasts: message}]", "", "lasts for the feed"),
        ("[{remember: x, value: on}, {remember: x, value: name}]", "", "to text and to a boolean"),
        ("{event: clear}", "let: {a: 1 +}", "ends too soon"),
        ("{event: crop, depth: $a}", "let: {a: $b + 1, b: $a}", "worked out from itself"),
        ("{choose: [{event: clear}, {event: clear, when: on}]}", "", "only the last step"),
        ("{each: rows, inherit: id, do: {event: clear}}", "", "no field 'id'"),
        ("{each: rows, unless: on, do: {event: clear}}", "", "unless needs inherit"),
        ("{event: clear}", "same_update: idd", "no mapped message has a field 'idd'"),
        ("{event: clear}", "same_update: id, batches: book", "same_update needs batches: feed"),
        (
            "{event: clear}",
            "every: {event: sequence, first: nr}",
            "no mapped message has a field 'nr'",
        ),
        ("{event: checksum, value: id}", "", "a checksum needs its recipe"),
        ("{event: checksum, value: id}", "checksum: {depth: 1, base: 16}", "expected text"),
        ("{event: clear}", "checksum: {depth: 1, price_bytes: 4}", "needs quantity_bytes too"),
        ("{event: clear}", "checksum: {depth: 1, byte_order: big}", "byte_order needs price_bytes"),
        (
            "{event: clear}",
            "checksum: {depth: 1, price_bytes: 4, quantity_bytes: 4, numbers: digits}",
            "numbers can only be ticks",
        ),
        (
            "{event: clear}",
            "checksum: {depth: 1, alternate: true, side_separator: x}",
            "where the sides alternate",
        ),
        ("{event: crop, depth: header.message_number}", "", "no field 'message_number'"),
        (
            "[{event: sequence, scope: feed, first: id}, {event: snapshot, as_of: id}]",
            "",
            "no sequence event has that scope; write scope: feed",
        ),
        ("{event: delete, order: id}", "order_ids: side", "delete needs 'side'"),
        ("{event: delete, order: id, side: on}", "", "only with order_ids: side"),
        ("{event: lost, scope: feed, instrument: id}", "", "lost takes no instrument"),
        ("{event: clear, instrument: [name, id]}", "", None),
        ("{event: crop, depth: [name, id]}", "", "mixes an integer and text"),
        ("{event: check_top, as_of: id, as_of_time: 1, bid_price: 1}", "", "not both"),
        ("{event: check_top, as_of: id}", "", "states nothing"),
        ("{event: sequence, previous: id}", "", "previous shows no loss without first or last"),
    ],
)
def test_a_misuse_is_an_error_at_its_line(written, steps, keys, text):
    findings = inspect(written(steps, keys))[1]
    assert [(each.severity, each.location.line) for each in findings] == [
        ("error", BOOK_LINE)
    ] * bool(text)
    assert all(text in each.text for each in findings)


def test_names_that_double_are_refused(written):
    names = ", ".join(f"a{n}: $a{n + 1} + $a{n + 1}" for n in range(15))
    findings = inspect(written("{event: crop, depth: $a0}", f"let: {{{names}, a15: id}}"))[1]
    assert [each.rule for each in findings] == ["too-large"]


def test_a_rule_cannot_use_what_only_a_mapping_works_out(tmp_path):
    path = tmp_path / "venue.yaml"
    rule = "{name: Odd, when: a ** 2 > 4, min: 1}"
    path.write_text(
        f"wirebook: 2\nmessages: {{M: {{fields: {{a: int, b: {{type: int, rules: [{rule}]}}}}}}}}"
    )
    assert any("only in a book mapping" in each.text for each in check(path))


@pytest.mark.parametrize(
    "text",
    ["-a ** 2", "(-a) ** -b ** c", "(-2) ** (a + 1)", "a div 2 * 3", "$a[b, $c[0]]", "g[n + 1].x"],
)
def test_expressions_print_as_they_parse(text):
    assert unparse(parse(text)) == text


def key_of(spec):
    return unparse(spec.book.messages[0].steps[0].keys[0][1])


def test_a_quotient_in_a_key_is_exact_or_else_warned_of(written):
    step = "{event: clear, instrument: name, keys: {strike: id / 100}}"
    old, new = load(written(step, version=1)), load(written(step))
    assert (key_of(old), [each.rule for each in old.findings]) == ("id div 100", ["lost-fraction"])
    assert (key_of(new), new.findings) == ("id / 100", ())
    assert load(written(step.replace("/", "div"), version=1)).findings == ()


def lasts(spec):
    steps = all_steps(spec.book.messages[0].steps)
    return {step.name: step.lasts for step in steps if isinstance(step, Remember)}


def test_version_1_forgets_text_that_it_does_not_compare_with_the_last_message(written):
    steps = """[
        {event: clear, when: name != $compared}, {remember: compared, value: name},
        {remember: scratch, value: name, when: on}, {event: clear, when: exists $scratch},
        {remember: keyed, per: id, value: name}, {remember: number, value: id}]"""
    lasting = dict.fromkeys(["compared", "scratch", "keyed", "number"], "feed")
    assert lasts(load(written(steps))) == lasting
    assert lasts(load(written(steps, version=1))) == lasting | {"scratch": "message"}


@pytest.mark.parametrize(("version", "outer"), [(1, 2), (2, 1)])
def test_steps_keep_the_version_of_their_own_file(written, tmp_path, version, outer):
    steps = "[{event: clear, keys: {k: id / 2}}, {remember: x, value: name}]"
    own = load(written(steps, version=version))
    (tmp_path / "outer.yaml").write_text(f"wirebook: {outer}\nextends: venue.yaml")
    assert load(tmp_path / "outer.yaml").book == own.book


def test_an_extending_file_selects_a_reading_with_one_line(written, tmp_path):
    steps = """{choose: [
        {when: $whole, event: clear}, {when: $lacking, event: lost}, {event: crop, depth: 1}]}"""
    base = load(written(steps, "lenient: true, let: {whole: false, lacking: exists nowhere}"))
    (tmp_path / "outer.yaml").write_text(
        "wirebook: 2\nextends: venue.yaml\nbook: {let: {whole: true}}"
    )

    def events(spec):
        return [step.event for step in spec.book.messages[0].steps[0].steps]

    assert (events(base), events(load(tmp_path / "outer.yaml"))) == (["crop"], ["clear", "crop"])


def test_every_reaches_the_messages_that_have_its_fields(written):
    every = "every: [{event: sequence, scope: feed, first: other}, {event: lost, scope: channel}]"
    book = load(written("{event: clear}", every)).book
    events = {each.message: [step.event for step in each.steps] for each in book.messages}
    assert events == {"M": ["lost", "clear"], "N": ["sequence", "lost"]}
    assert book.outside == ("header.channel",)


@pytest.mark.parametrize(
    ("old", "new", "text"),
    [
        (
            ("{remember: x, per: id}",),
            ("{remember: x, per: name}",),
            "per of remember x was id, is now name",
        ),
        (("{remember: x}",), ("{remember: x, lasts: message}",), "was feed, is now message"),
        (
            ("{event: clear}",),
            ("{event: clear}", "same_update: id"),
            "same_update was unset, is now id",
        ),
        (
            ("{do: {event: clear}, when: on}",),
            ("{choose: {event: clear}, when: on}",),
            "choose added",
        ),
        (
            ("{each: rows, do: {event: clear}}",),
            ("{each: rows, inherit: n, do: {event: clear}}",),
            "inherit of each rows was unset, is now n",
        ),
        (
            ("{event: crop, depth: $a}", "let: {a: 1}"),
            ("{event: crop, depth: $a}", "let: {a: 2}"),
            "depth of event crop was 1, is now 2",
        ),
        (
            ("{event: clear}", "checksum: {depth: 10}"),
            ("{event: clear}", "checksum: {depth: 25}"),
            "checksum depth was 10, is now 25",
        ),
    ],
)
def test_diff_sees_each_key(written, old, new, text):
    changes = diff(load(written(*old, name="a.yaml")), load(written(*new, name="a.yaml")))
    assert any(text in str(change) for change in changes), changes


def test_a_checksum_sent_as_hex_is_not_read_by_its_fields_base(tmp_path):
    (tmp_path / "hex.yaml").write_text(
        "wirebook: 2\nencoding: jsonl\nmessages: {M: {fields: {crc: {type: u32, base: 16}}}}\n"
        "book: {checksum: {depth: 1}, messages: {M: {event: checksum, value: crc}}}"
    )
    assert [each.rule for each in inspect(tmp_path / "hex.yaml")[1]] == ["checksum-base"]
