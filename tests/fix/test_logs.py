import pytest

from tests.cli import wirebook
from tests.fix.wire import HEADER, ORDER, REPORT, VENUE, message, outcome, soh

pytestmark = pytest.mark.usefixtures("either_path")

NO_NUMBERS = ("--ignore", "sequence_too_low")  # every message here is number 7
MESSAGES = [
    message("D", ORDER),
    message("8", REPORT + "354=8|355=a|10=1|b|"),
    message("8", REPORT + "58=8=FIX.4.4|"),
    message("0"),
]


def log(delimiter=b"\x01", before=b"", after=b""):
    return b"".join(before + each.replace(b"\x01", delimiter) + after for each in MESSAGES)


LOGS = {
    "back to back": log(),
    "lines": log(after=b"\n"),
    "CRLF and blank lines": log(after=b"\r\n\r\n"),
    "bare returns": log(after=b"\r"),
    "pipes": log(b"|", after=b"\n"),
    "pipes, no breaks": log(b"|"),
    "carets": log(b"^A", after=b"\n"),
    "named": log(b"<SOH>", after=b"\n"),
    "in JSON": log(b"\\u0001", b'{"level": "info", "text": "', b'"}\n'),
    "syslog": log(b"#001", b"Jan  2 14:30:00 h fix[12]: ", b"\n"),
    "bracketed": log(b"[SOH]", after=b"\n"),
    "blanks": log(b" ", after=b"\n"),
    "spaced pipes": log(b" | ", after=b"\n"),
    "semicolons, no breaks": log(b";"),
    "tabs": log(b"\t", after=b"\n"),
    "numbered": log(before=b"#12 IN ", after=b"\n"),
    "timestamps": log(before=b"20240102-03:04:05.678 : ", after=b"\n"),
    "a prefix that ends in a digit": log(before=b"03:04:05", after=b"\n"),
    "a prefix with pipes": log(b"|", b"INFO|thread1=main|seq=5|", b" (sent)\n"),
    "comments": log(before=b"# a remark\n  # 44=1|\n", after=b"\n"),
    "other lines": log(before=b"Connected to FIX.4.4:A->B\n", after=b"\n"),
    "a byte-order mark": b"\xef\xbb\xbf# 44=1|\n" + log(),
    "UTF-16": log(b"|", after=b"\r\n").decode().encode("utf-16"),
    "no last delimiter": b"\n".join(each[:-1] for each in MESSAGES),
}


@pytest.mark.parametrize("chunk", [1, 37, 1 << 20])
@pytest.mark.parametrize("name", LOGS)
def test_logs_as_they_are(venue, name, chunk):
    messages, notices, errors = outcome(venue, LOGS[name], chunk)
    assert (notices, errors) == ([], [])
    assert [venue.encode(each) for each in messages] == MESSAGES


@pytest.mark.parametrize(
    ("text", "rules"),
    [
        (f"8=FIX.4.4|9=0|35=D|{HEADER}{ORDER}10=0|", {"body-length", "check-sum"}),
        (f"8=FIX.4.4|9=9999|35=D|{HEADER}{ORDER}10=000|", {"body-length", "check-sum"}),
        (f"8=FIX.4.4|35=D|{HEADER}{ORDER}", {"body-length", "check-sum"}),
        (f"35=D|{HEADER}{ORDER}\n", {"begin-string", "body-length", "check-sum"}),
        (f"8=FIX4.4|35=D|{HEADER}{ORDER}", {"begin-string", "body-length", "check-sum"}),
    ],
)
def test_wrong_framing_is_a_warning_to_decode_and_an_error_to_validate(text, rules):
    data = soh(text) + message("0")
    decoded = wirebook("decode", "-", "-f", VENUE, stdin=data)
    assert decoded.status == 0
    assert [row["fields"].get("Price") for row in decoded.json] == ["1.50", None]
    assert decoded.err.count("warning") == len(rules)
    checked = wirebook("validate", "-", "-f", VENUE, "--json", *NO_NUMBERS, stdin=data)
    assert checked.status == 1
    assert {(f["rule"], f["reason"], f["index"]) for f in checked.json} == {
        (rule, None, 0) for rule in rules
    }


@pytest.mark.parametrize("after", [b"", b"\n", b"\n" + message("0"), message("0")])
def test_a_message_that_is_cut_short_never_gives_part_of_a_price(venue, after):
    whole = message("D", ORDER.replace("1.50", "1234.5"))
    for size in range(len(b"8=FIX.4.4\x019="), whole.index(b".5\x01") + 2):
        messages, _, errors = outcome(venue, whole[:size] + after)
        assert [type(each) for each in messages] == [venue.Heartbeat] * (len(after) > 1), size
        assert errors, size
    for size in range(1, 12):
        assert outcome(venue, message("0") + whole[:size])[2], size


def test_the_remains_of_a_message_are_reported(venue):
    for data in (message("D", ORDER)[-30:] + message("0"), message("0") + soh("44=1|")):
        messages, _, errors = outcome(venue, data)
        assert (len(messages), [error.faults[0].rule for error in errors]) == (1, ["garbled"])


def test_text_may_hold_a_line_break_or_a_pipe(venue):
    broken = message("8", REPORT + "58=a\r\nb|")
    piped = venue.decode(broken)
    piped.text = "a|b"
    data = broken + venue.encode(piped).replace(b"\x01", b"|")
    messages, notices, errors = outcome(venue, data, 5)
    assert ([each.text for each in messages], notices, errors) == (["a\r\nb", "a|b"], [], [])


def test_an_error_says_where(venue):
    first = message("0") + b"\n"
    (error,) = outcome(venue, first * 2 + b"at noon " + message("0", "4x9=A|") + first)[2]
    assert (error.index, error.line, error.offset) == (2, 3, len(first) * 2 + 8)


def test_a_file_with_no_message_is_refused():
    result = wirebook("validate", "-", "-f", VENUE, stdin=b"price,size\n1,2\n")
    assert result.status == 1
    assert "no FIX message" in result.out


def test_a_message_has_a_limit(venue):
    (error,) = outcome(venue, soh("8=FIX.4.4|9=5|35=0|112=") + b"x" * (4 << 20))[2]
    assert error.faults[0].rule == "limit"


def test_pretty_and_explained_output():
    data = message("8", "37=o1|453=1|448=p|452=3|55=XYZ|54=2|")
    pretty = wirebook("decode", "-", "-f", VENUE, "--pretty", stdin=data).out
    rows = [" ".join(line.split()) for line in pretty.splitlines()]
    assert {"Parties (453)", "PartyRole (452) 3 (ClientID)", "Side (54) 2 (Sell)"} <= set(rows)
    explained = wirebook("decode", "-", "-f", VENUE, "--explain", stdin=data).out
    assert "Symbol = 'XYZ'" in explained
    assert "not explained" not in explained
