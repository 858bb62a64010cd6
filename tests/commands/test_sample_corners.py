"""Samples of formats with two directions or with choices, and subclasses of remarks."""

import re

import pytest

from wirebook.emit import load_format
from wirebook.formats import bookmap
from wirebook.sample import invalid_cases, sample

TWO_WAYS = """
    wirebook: 2
    encoding: {kind: binary, type: char, first: Hello}
    framing: binaryfile
    messages:
      Hello: {type: H, direction: out, fields: {n: {type: u8, max: 9}}}
      Order: {type: O, direction: in, fields: {n: {type: u8, max: 9}}}
"""
CHOICES = """<repository xmlns="http://fixprotocol.io/2020/orchestra/repository"
name="c" version="1">
<fields><field id="1" name="A" type="int"/><field id="2" name="B" type="int"/>
<field id="3" name="C" type="int"/></fields>
<messages>
<message id="1" name="Either" msgType="E">
<structure which="oneOf"><fieldRef id="1"/><fieldRef id="2"/></structure></message>
<message id="2" name="Plain" msgType="P"><structure><fieldRef id="3"/></structure></message>
</messages></repository>"""


def in_binary(tmp_path, fields):
    (tmp_path / "choices.xml").write_text(CHOICES)
    (tmp_path / "choices.yaml").write_text(
        "wirebook: 2\nextends: choices.xml\nencoding: {kind: binary, type: char}\n"
        f"types: {{int: u16}}\nfields: {fields}\n"
    )
    return load_format(tmp_path / "choices.yaml")


def test_a_first_message_of_the_other_direction_is_left_out(package_from):
    format = package_from(TWO_WAYS)
    assert {type(each) for each in sample(format, 5, direction="in")} == {format.Order}
    cases = invalid_cases(format, direction="in")
    assert {case.rule for case in cases} & {"first-message", "out-of-range"} == {"out-of-range"}


def test_invalid_cases_go_the_default_way(package_from):
    format = package_from(TWO_WAYS)
    cases = invalid_cases(format)
    assert "out-of-range" in {case.rule for case in cases}
    assert cases == invalid_cases(format, direction="out")


def test_a_binary_choice_is_made_among_what_can_be_absent(tmp_path):
    for fields in ("{A: {type: u16, absent: 0}}", "{B: {type: u16, absent: 0}}"):
        format = in_binary(tmp_path, fields)
        chosen = [each for each in sample(format, 30) if isinstance(each, format.Either)]
        assert {[each.a, each.b].count(None) for each in chosen} == {1}


def test_a_binary_choice_that_cannot_be_made_is_reported_as_unused(tmp_path):
    format, unused = in_binary(tmp_path, "{}"), []
    assert {type(each) for each in sample(format, 5, on_unused=unused.extend)} == {format.Plain}
    assert unused == ["Either"]


@pytest.mark.parametrize(
    "pattern", [r"[A-Z]{2}\d{9}[0-9]", r"^(buy|sell)-[^\W\d]+\.\1$", r"x.?[^a]\s?y"]
)
def test_text_is_drawn_to_match_its_pattern(package_from, pattern):
    field = f"{{type: text, pattern: '{pattern}'}}"
    format = package_from(f"wirebook: 2\nmessages: {{M: {{fields: {{id: {field}}}}}}}")
    drawn = {message.id for message in sample(format, 20)}
    assert len(drawn) > 10
    assert all(re.fullmatch(pattern, text) for text in drawn)


def test_a_subclass_of_a_remark_can_be_encoded():
    class Mine(bookmap.Comment):
        pass

    assert bookmap.encode(Mine(text=" hello")) == b"# hello"
