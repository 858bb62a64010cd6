"""Past each limit in docs/limits.md, a command refuses by name, under a cap on memory and time."""

import gzip
import resource
import subprocess
import sys

import pytest

from tests.cli import COMMAND
from tests.paths import EXAMPLES

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the caps are Linux's")

ORE = bytes.fromhex("93010101 90")
WIDE = """
wirebook: 1
encoding: {kind: binary, type: char}
framing: {name: wide, length: u32}
messages: {M: {type: M, fields: {rows: {count: u32, fields: {x: u8}}}}}
"""
YAML_LAUGHS = "wirebook: 1\na0: &a0 [x, x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}, *a{n}]\n" for n in range(30)
)
COMPONENT_LAUGHS = (
    "wirebook: 1\nmessages: {M: {fields: {c: C0}}}\ncomponents:\n  C30: {x: int}\n"
    + "".join(
        f"  C{n}: {{a: &c{n} {{type: C{n + 1}, prefixed: true}}, b: *c{n}}}\n" for n in range(30)
    )
)
REPOSITORY = '<repository xmlns="http://fixprotocol.io/2020/orchestra/repository" name="{}"/>'
XML_LAUGHS = (
    '<!DOCTYPE r [<!ENTITY e0 "ha">'
    + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
    + "]>"
    + REPOSITORY.format("&e12;")
)
RULE = (
    "wirebook: 1\nmessages: {M: {fields: {x: {type: int, rules: [{name: r, when: '%s', max: 1}]}}}}"
)


def endless(start):
    """Two gigabytes with no line break, in two megabytes of gzip."""
    return gzip.compress(start) + gzip.compress(b"7" * 2**24) * 128


def refusal(*arguments):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
        resource.setrlimit(resource.RLIMIT_CPU, (20, 20))

    result = subprocess.run([*COMMAND, *arguments], preexec_fn=cap, capture_output=True, text=True)
    assert result.returncode == 1, result.stderr
    assert "Traceback" not in result.stderr
    return result.stdout + result.stderr


DATA = {
    "binary length": (WIDE, lambda: b"\xff\xff\xff\xffM", "limit of 1048576"),
    "binary count": (WIDE, lambda: b"\0\0\0\6M\xff\xff\xff\xff\1", "limit of 65535"),
    "msgpack length": ("ore", lambda: endless(ORE + b"\xdb\xff\xff\xff\xff"), "limit of 1048576"),
    "msgpack nesting": ("ore", lambda: ORE + b"\x91" * 10**5, "limit"),
    "json line": ("order-book", lambda: endless(b"{"), "limit of 1048576"),
    "json nesting": ("order-book", lambda: b'{"a":' + b"[" * 10**5, "limit of 64"),
    "csv line": ("bookmap", lambda: endless(b"S,"), "limit of 1048576"),
    "csv quote": ("quanthouse-referential", lambda: b'Code,Symbol\n1,"' + b"x\n" * 2**20, "100"),
    "fix message": (EXAMPLES / "fix-venue.md", lambda: endless(b"8=FIX.4.4\0019=9"), "1048576"),
}


@pytest.mark.parametrize("case", DATA)
def test_data(tmp_path, case):
    format, data, named = DATA[case]
    if format is WIDE:
        (format := tmp_path / "wide.yaml").write_text(WIDE)
    (tmp_path / "data").write_bytes(data())
    assert named in refusal("decode", tmp_path / "data", "-f", format)


SPECS = {
    "size.yaml": (lambda: "wirebook: 1\n" + "#\n" * 2**23, "8388608"),
    "aliases.yaml": (lambda: YAML_LAUGHS, "500000"),
    "nesting.yaml": (lambda: "wirebook: 1\ndoc: " + "[" * 10**6, "nesting depth"),
    "members.yaml": (lambda: COMPONENT_LAUGHS, "20000"),
    "expression.yaml": (lambda: RULE % ("x + (" * 1000 + "x" + ")" * 1000 + " > 0"), "64"),
    "entities.xml": (lambda: XML_LAUGHS, "entit"),
    "size.xml": (lambda: REPOSITORY.format("r") + " " * 2**26, "64 MiB"),
}


@pytest.mark.parametrize("name", SPECS)
def test_specs(tmp_path, name):
    text, named = SPECS[name]
    (tmp_path / "spec").with_suffix("." + name.split(".")[1]).write_text(text())
    (spec,) = tmp_path.iterdir()
    assert named in refusal("generate", spec, "-o", tmp_path / "out").replace(str(tmp_path), "")
