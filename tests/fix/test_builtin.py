"""The built-in format, which reads a log that has no dictionary."""

import csv
import io

import pytest

from tests.cli import wirebook
from tests.fix.wire import ORDER, VENUE, message, outcome
from wirebook.formats import fix
from wirebook.spec import load
from wirebook.spec.internal import all_fields


@pytest.mark.usefixtures("either_path")
def test_what_it_does_not_know_is_kept_by_number_and_is_no_fault():
    data = message("D", ORDER + "9001=x|78=2|79=a|79=b|") + message("AE", "571=t|54=1|54=2|")
    order, other = fix.read(data)
    assert order.extra == [(9001, "x"), (78, "2"), (79, "a"), (79, "b")]
    assert (other.msg_type, other.extra) == ("AE", [(571, "t"), (54, "1"), (54, "2")])
    assert fix.encode(other) == message("AE", "571=t|54=1|54=2|")
    assert wirebook("validate", "-", stdin=data).status == 0


@pytest.mark.usefixtures("either_path")
def test_it_checks_what_it_knows():
    data = message("D", ORDER.replace("1.50", "1e3") + "9001=|")
    rules = [each["rule"] for each in wirebook("validate", "-", "--json", stdin=data).json]
    assert rules == ["bad-format", "empty-value"]


@pytest.mark.parametrize("type", ["D", None])
def test_another_message_must_have_another_type(type):
    with pytest.raises(fix.EncodeError):
        fix.encode(fix.OtherMessage(msg_type=type))


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize("chunk", [1, 1 << 20])
@pytest.mark.parametrize("width", [1, 2, 3, 7, 33, 80])
def test_a_log_that_was_folded(width, chunk):
    messages = [message("D", ORDER + "110=100|"), message("0"), message("8", "58=a b|")]
    text = b"".join(b"12:00 " + each for each in messages).replace(b"\x01", b"|")
    folded = b"\r\n".join(text[at : at + width] for at in range(0, len(text), width))
    assert outcome(fix, folded, chunk) == (list(map(fix.decode, messages)), [], [])


@pytest.mark.parametrize("chunk", [1, 1 << 20])
def test_a_cut_check_sum_does_not_take_the_next_message_for_its_last_digit(chunk):
    whole = next(m for n in range(99) if (m := message("0", f"112={n}|")).endswith(b"8\x01"))
    messages, notices, errors = outcome(fix, whole[:-2] + b"\n" + whole, chunk)
    assert (len(messages), [each.rule for each in notices], errors) == (2, ["check-sum"], [])


def test_a_field_to_a_line():
    data = message("D", ORDER)
    assert outcome(fix, data.replace(b"\x01", b"\n") * 2) == ([fix.decode(data)] * 2, [], [])


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize("line", [b"# " + message("0"), b"#" + message("0"), b"got 8=FIX.4.4 ..."])
def test_a_line_with_a_message_that_is_not_read_is_reported(line):
    messages, notices, errors = outcome(fix, message("0") + b"\n" + line + b"\n" + message("0"))
    assert (len(messages), [each.rule for each in notices], errors) == (2, ["unread-line"], [])


def test_a_table_has_the_type_and_takes_one():
    data = message("D", ORDER) + message("AE") + message("0")

    def types(*options):
        rows = csv.DictReader(io.StringIO(wirebook("table", "-", *options, stdin=data).out))
        return [row["MsgType"] for row in rows]

    assert (types(), types("--message", "D")) == (["D", "AE", "0"], ["D"])


def _tagged_values(fields, tags, path=()):
    """By the positions of the entries that they are in, and their tag."""
    for name, value in fields.items():
        if name != "(extra)" and isinstance(value, list):
            for number, entry in enumerate(value):
                yield from _tagged_values(entry, tags, (*path, name, number))
        elif name != "(extra)":
            yield (*path, tags[name]), value


@pytest.mark.slow
@pytest.mark.parametrize(
    ("pattern", "dictionary"),
    [
        ("*FIX42.dat", ["quickfix/FIX42.xml"]),
        ("[fj]*-44*", ["orchestra/OrchestraFIX44.xml"]),
        ("atomicwire*", ["orchestra/OrchestraFIX44.xml"]),
        ("*50sp2*", ["quickfix/FIX50SP2.xml", "--reference", "quickfix/FIXT11.xml"]),
        ("*fixt11*", ["quickfix/FIX50SP2.xml", "--reference", "quickfix/FIXT11.xml"]),
    ],
)
def test_it_agrees_with_the_dictionary_on_published_logs(shared, pattern, dictionary):
    options = [word if word[0] == "-" else shared / "data" / word for word in dictionary]
    tags = {field.name: field.id for field in all_fields(load("fix").messages)}
    paths = sorted((shared / "data/fix").glob(pattern))
    assert paths
    for path in paths:
        ours, full = wirebook("decode", path), wirebook("decode", path, "-f", *options)
        assert (ours.status, full.status) == (0, 0)
        for our, their in zip(ours.json, full.json, strict=True):
            assert our["message"] in (their["message"], "OtherMessage")
            known = dict(_tagged_values(our["fields"], tags))
            names = {"LastShares": 32, "IDSource": 22} | tags
            all_of_them = dict(_tagged_values(their["fields"], _OrItself(names)))
            common = known.keys() & all_of_them.keys()
            assert len(common) >= max(2, len(known) - 4), known.keys() - common
            assert {key: known[key] for key in common} == {key: all_of_them[key] for key in common}


class _OrItself(dict):
    def __missing__(self, name):
        return name


def test_its_names_and_codes_are_the_standard_ones(shared):
    standard = load(shared / "data/orchestra/OrchestraFIX44.xml")
    fields = {field.id: field for field in standard.fields}
    ours = [field for field in all_fields(load("fix").messages) if field.id in fields]
    assert len(ours) > 100
    for field in ours:
        assert (field.name, field.type.kind) == (fields[field.id].name, fields[field.id].type.kind)
        if field.code_set and fields[field.id].code_set:
            names = {code.value: code.name for code in fields[field.id].code_set.codes}
            for code in field.code_set.codes:
                assert code.name.startswith(names.get(code.value, "")), field.name


@pytest.mark.parametrize("spec", ["fix", VENUE, "orchestra/OrchestraFIX44.xml"])
def test_quickfix_loads_an_export_and_judges_by_it(spec, request, tmp_path):
    quickfix = pytest.importorskip("quickfix")
    if str(spec).endswith(".xml"):
        spec = request.getfixturevalue("shared") / "data" / spec
    assert wirebook("export", spec, "--to", "quickfix", "-o", tmp_path / "d.xml").status == 0
    dictionary = quickfix.DataDictionary(str(tmp_path / "d.xml"))

    def parsed(body):
        result = quickfix.Message(message("D", body).decode(), dictionary, True)
        dictionary.validate(result)
        return result

    parties = "453=2|448=a|452=1|448=b|452=3|"
    assert parsed(ORDER + parties).groupCount(453) == 2
    with pytest.raises(quickfix.IncorrectDataFormat):
        parsed(ORDER.replace("1.50", "abc"))
    with pytest.raises(quickfix.InvalidTagNumber):
        parsed(ORDER + "4999=x|")


def test_an_export_says_what_it_leaves_out_and_refuses_what_is_not_fix():
    assert "cannot hold conditional rules" in wirebook("export", VENUE, "--to", "quickfix").err
    assert wirebook("export", "itch50", "--to", "quickfix").status == 1
