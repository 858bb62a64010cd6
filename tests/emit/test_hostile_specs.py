"""Text in a spec never becomes code."""

import ast
import json
from dataclasses import replace

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from wirebook.emit._generate import build
from wirebook.feed import import_package
from wirebook.spec import model

NASTY = [
    '"""', "'''", "\\", "\n", "\r", "{{ 7 * 7 }}", "{% raw %}", "../", "\x00", "\u202e", "\u2028",
    "#", '"', "boom()", "class", "None", "self", "int", "extra", "Message", "__init__", "é",
    "9", " ", "import x  # if used\n", "record", "at", "data", "value", "count",
]  # fmt: skip
TEXT = st.lists(st.sampled_from(NASTY) | st.text(max_size=2), min_size=1, max_size=4).map("".join)


def hostile_spec(kind, names, doc, default):
    char = model.ValueType(kind=model.Kind.TEXT, size=1)
    text = model.ValueType(kind=model.Kind.TEXT, size=200, charset="utf-8", pad="~")
    price = model.ValueType(kind=model.Kind.INT, size=4, scale=2)
    codes = tuple(model.Code(name=n, value=f"{i}{default}.", doc=doc) for i, n in enumerate(names))
    code_set = model.CodeSet(name=names[0], type_name="text", type=text, codes=codes, doc=doc)

    def member(name, type, value, presence=model.Presence.REQUIRED, code_set=None):
        field = model.Field(name=name, type_name="t", type=type, doc=doc, code_set=code_set)
        return model.FieldRef(field=field, value=value, presence=presence)

    members = (
        member("type field", char, "A", model.Presence.CONSTANT),
        member(names[0], text, codes[1].value, code_set=code_set),
        member(names[1], text, default + "."),
        member(names[2], price, "5"),
    )
    message = model.Message(name=names[0], type="A", members=members, doc=doc)
    spec = model.Spec(name=names[1], title=doc, doc=doc, messages=(message,))
    framings = (model.Framing(name=names[2]),) if kind == "binary" else ()
    encoding = model.Encoding(kind=kind, discriminator="type field")
    return replace(spec, encoding=encoding, framings=framings)


@pytest.mark.parametrize("kind", ["binary", "msgpack", "jsonl"])
@settings(max_examples=12)
@given(names=st.lists(TEXT, min_size=3, max_size=3, unique=True), doc=TEXT, default=TEXT)
@example(names=["int", "self", "Decimal"], doc='\\"""\nboom()\n"""\\', default="'''+boom()+'''")
def test_names_documentation_and_defaults_stay_text(tmp_path_factory, kind, names, doc, default):
    folder = tmp_path_factory.mktemp("hostile")
    files = build(hostile_spec(kind, names, doc, default), None, vendored=False, tidy=False).files
    for name, source in files.items():
        assert "/" not in name
        (folder / name).write_text(source)
        if name.endswith(".py"):
            calls = [n.func for n in ast.walk(ast.parse(source)) if isinstance(n, ast.Call)]
            assert "boom" not in [call.id for call in calls if isinstance(call, ast.Name)]
    package = import_package(folder)
    (record,) = package.__wirebook__.layout["records"]
    message = getattr(package, record["class"])()
    shown = json.loads(json.dumps(package.to_dict(package.decode(package.encode(message)))))
    assert shown["fields"] == {names[0]: f"1{default}.", names[1]: default + ".", names[2]: 5}


def test_names_that_python_or_the_package_uses(package_from):
    venue = package_from("""
        wirebook: 1
        encoding: {kind: binary, type: char}
        codes: {Hook: {type: u8, values: {1: None}}}
        messages: {class: {type: A, fields: {from: Hook}}}
    """)
    message = venue.decode(b"A\x01")
    assert message.from_ is venue.Hook.NONE
    assert venue.to_dict(message) == {"message": "class", "fields": {"from": 1}}
