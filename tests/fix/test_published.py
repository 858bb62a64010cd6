"""Published specs and logs, and two other FIX libraries."""

import json
import re
import subprocess
import sys
from collections import Counter

import pytest

from tests.cli import wirebook
from tests.fix.wire import fields, sealed
from wirebook.emit import load_format
from wirebook.native import ObjectSink
from wirebook.sample import sample

# Tags that Orchestra has in a group of these messages, and QuickFIX's FIX44.xml does not.
LACKING = {"s": b"\x01586=", "t": b"\x01586=", "AE": b"\x01635="}


def test_the_validation_cases(shared, either_path):
    cases = json.loads((shared / "data/fix/validation_cases.json").read_text())["cases"]
    assert len(cases) > 60
    for case in cases:
        spec = shared / f"data/orchestra/Orchestra{case['begin_string'].replace('.', '')}.xml"
        data, expected = case["message"].encode("latin-1"), case["expect"]
        result = wirebook("validate", "-", "--json", "-f", spec, stdin=data)
        found = [(finding["reason"], finding["tag"]) for finding in result.json]
        assert result.status == (expected["verdict"] != "valid"), case["id"]
        if expected["verdict"] == "garbled":
            assert None in dict(found), case["id"]
        elif expected["verdict"] == "reject":
            assert (expected["SessionRejectReason"], expected["RefTagID"]) in found, case["id"]


def test_every_log_decodes(shared):
    paths = [path for path in (shared / "data/fix").iterdir() if path.suffix != ".json"]
    assert len(paths) >= 8
    for path in paths:
        spec = shared / f"data/orchestra/OrchestraFIX{42 if 'FIX42' in path.name else 44}.xml"
        result = wirebook("decode", path, "-f", spec)
        assert result.status == 0, path.name
        assert len(result.json) == path.read_bytes().count(b"8=FIX"), path.name
        assert "UnknownMessage" not in result.out


@pytest.mark.slow
def test_the_johannesburg_messages_are_written_again(shared):
    log, folder = shared / "data/fix/hffix-jse-indices-fixt11.fix", shared / "data/orchestra"
    options = ("-f", folder / "FixRepository50SP2.xml", "--reference", folder / "FIXTSession.xml")
    decoded = wirebook("decode", log, *options)
    assert (decoded.err, "UnknownMessage" in decoded.out) == ("", False)
    again = wirebook("encode", "-", *options, stdin=decoded.raw).raw
    ours, theirs = (re.findall(rb"8=FIXT.*?\x0110=\d+\x01", d) for d in (again, log.read_bytes()))
    assert len(ours) == 3000
    assert list(map(fields, ours)) == list(map(fields, theirs))
    assert all(each == sealed(each[each.index(b"35=") : -7], "FIXT.1.1") for each in ours)


def test_the_native_core_takes_and_agrees_on_every_message_type(fix44):
    messages = list(sample(fix44, 400, seed=5))
    data = b"".join(map(fix44.encode, messages))
    assert list(fix44.read(data)) == messages
    hook = fix44.__wirebook__
    objects = ObjectSink(hook.table)
    assert objects.scan(data, 0, 999, (), 0, 0, 1)[:2] == (len(data), 400)
    assert objects.take() == messages


def test_simplefix_reads_the_same_tags(fix44):
    import simplefix

    def tags(record, values):
        layout = fix44.__wirebook__.layout
        for number, *_ in record["members"]:
            field = layout["fields"][number]
            if (value := values.get(field["name"])) is not None:
                yield from filter(None, (field.get("length_id"), field["id"]))
                for entry in value if field["kind"] == "group" else ():
                    yield from tags(layout["records"][field["record"]], entry)

    records = {record["name"]: record for record in fix44.__wirebook__.layout["records"]}
    kinds = set()
    for message in sample(fix44, 300, seed=1):
        parser = simplefix.FixParser()
        parser.append_buffer(data := fix44.encode(message))
        theirs, row = parser.get_message(), fix44.to_dict(message)
        ours = [9, 35, 10, *tags(records[row["message"]], row["fields"])]
        assert Counter(int(tag) for tag, _ in theirs.pairs) == Counter(ours)
        assert theirs.encode() == data  # it works out BodyLength and CheckSum for itself
        kinds.add(row["message"])
    assert len(kinds) == 93


@pytest.mark.slow
@pytest.mark.parametrize("name", ["quickfix/FIX44.xml", "orchestra/OrchestraFIX44.xml"])
def test_quickfix_accepts_random_valid_messages(shared, name):
    import quickfix

    dictionary = quickfix.DataDictionary(str(shared / "data/quickfix/FIX44.xml"))
    package = load_format(shared / "data" / name)
    accepted = set()
    for message in sample(package, 930, seed=2):
        assert package.validate(message) == []
        data = package.encode(message)
        difference = LACKING.get(message.msg_type) if "orchestra" in name else None
        if difference is None or difference not in data:
            dictionary.validate(quickfix.Message(data.decode(), dictionary, True))
            accepted.add(message.msg_type)
    assert len(accepted) == 93


@pytest.mark.slow
def test_the_fix_44_package_passes_mypy_and_catches_mistakes(shared, tmp_path):
    spec = shared / "data/orchestra/OrchestraFIX44.xml"
    assert wirebook("generate", spec, "-o", tmp_path / "fix44").status == 0
    (tmp_path / "user.py").write_text(
        "from decimal import Decimal\n"
        "from fix44 import NewOrderSingle as Order, OrdType\n"
        "Order(cl_ord_id='1', side='1', transact_time='', ord_type=OrdType.LIMIT, symbol='A')\n"
        "Order(cl_ord_id='1', side='1', transact_time='', ord_type='2', price=1.5)\n"
        "Order(cl_ord_id='1', side='1', transact_time='', ord_type='2', prize=Decimal(1))\n"
        "Order(side='1', transact_time='', ord_type='2').transact_time_ns\n"
    )
    command = [sys.executable, "-m", "mypy", "--strict", "fix44", "user.py"]
    out = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert re.findall(r"(?m)^(\S+): error", out) == ["user.py:4", "user.py:5", "user.py:6"], out


@pytest.mark.slow
def test_published_specs_generate_and_read_what_they_write(shared):
    data = shared / "data"
    fix44 = data / "orchestra/OrchestraFIX44.xml"
    targets = [(path, []) for path in sorted(data.glob("orchestra/*.xml"))]
    targets += [(data / "quickfix" / name, []) for name in ("FIX42.xml", "FIXT11.xml")]
    targets += [(path, [fix44]) for path in sorted(data.glob("markdown/*.md"))]
    for path, references in targets:
        if path.name == "SampleInterfaces.xml":
            continue
        package = load_format(path, references=references)
        count = sum(record["use"] == "message" for record in package.__wirebook__.layout["records"])
        if not references:
            text = re.sub(r"(?s)<!--.*?-->", "", path.read_text(encoding="utf-8"))
            assert count == len(re.findall(r"<(?:\w+:)?message\s", text)), path.name
        for message in sample(package, min(count, 10), seed=3) if count else ():
            written = package.encode(message)
            assert package.encode(package.decode(written)) == written, path.name
