"""What a reviewer sees of a generated package: its size, its diffs and its style."""

import difflib
import re
import subprocess
import sys
from pathlib import Path

import pytest

import wirebook.runtime
from tests.emit import test_rules, venue
from tests.paths import EXAMPLES, ROOT
from wirebook.emit import generate, render
from wirebook.emit._generate import build
from wirebook.formats import bookmap, itch50, ore
from wirebook.spec import builtin_specs, load

RUNTIME = Path(wirebook.runtime.__file__).parent
ACME = (EXAMPLES / "acme.yaml").read_text()


def own_files(files):
    return {name: text for name, text in files.items() if not name.startswith("_runtime/")}


def acme_as(version, tmp_path):
    (tmp_path / "acme.yaml").write_text(re.sub("wirebook: .", f"wirebook: {version}", ACME))
    return own_files(render(load(tmp_path / "acme.yaml")))


@pytest.mark.parametrize("version", [1, 2])
def test_a_small_spec_gives_a_small_package(tmp_path, version):
    files = acme_as(version, tmp_path)
    assert len(files) <= 10
    assert sum(text.count("\n") for name, text in files.items() if name.endswith(".py")) <= 600


def test_version_2_has_only_the_framings_that_it_lists(tmp_path):
    assert not re.search("soup|mold|login", "".join(acme_as(2, tmp_path).values()), re.IGNORECASE)


def test_version_1_keeps_the_other_framings_apart(tmp_path):
    files = acme_as(1, tmp_path)
    assert [name for name, text in files.items() if "class LoginRequest" in text] == ["framings.py"]
    assert "login" not in (files["codec.py"] + files["validators.py"]).lower()


@pytest.mark.parametrize(
    ("spec", "encoding", "parts"),
    [
        ("acme.yaml", None, {"binary", "framed"}),
        ("acme.yaml", "msgpack", {"msgpack"}),
        ("acme.yaml", "jsonl", {"text", "jsonl"}),
        ("venue-csv.yaml", None, {"text", "delimited"}),
        ("fix-venue.md", None, {"fix", "tagvalue"}),
        ("fix-venue.md", "fix-json", {"fix", "fix_json"}),
    ],
)
def test_the_runtime_is_a_verbatim_copy_of_what_the_encoding_needs(spec, encoding, parts):
    files = build(load(EXAMPLES / spec, encoding=encoding), None, tidy=False).files
    copied = {
        name.removeprefix("_runtime/"): files[name] for name in files.keys() - own_files(files)
    }
    assert {name.partition("/")[0] for name in copied} == {"__init__.py", "core", *parts}
    assert copied == {name: (RUNTIME / name).read_text() for name in copied}


def test_built_in_formats_hold_no_two_copies_of_a_file():
    paths = [path for path in (ROOT / "generated").rglob("*") if "__pycache__" not in path.parts]
    contents = [path.read_bytes() for path in paths if path.is_file()]
    assert len(set(contents)) == len(contents) > 60


def test_built_in_formats_share_their_errors_but_not_their_messages():
    for format, data in ((itch50, b"A"), (ore, b"\xc1"), (bookmap, b"r,x")):
        with pytest.raises(wirebook.runtime.DecodeError):
            format.decode(data)
    assert not isinstance(next(ore.read(EXAMPLES / "day.ore")), itch50.Message)


def changed_bytes(old, new):
    assert old.keys() == new.keys()
    diffs = (
        difflib.unified_diff(old[name].splitlines(True), new[name].splitlines(True), n=0)
        for name in old
    )
    return sum(len(line) for diff in diffs for line in diff)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("after", "name"),
    [
        ("<message name='NewOrderSingle'[^>]*>", "Novelty"),
        ("<component name='Instrument'>", "Novelty"),
        ("<header>", "Novelty"),
        ("<trailer>", "Novelty"),
        ("<message name='Heartbeat'[^>]*>", "SecurityType"),  # its codes are now used first
    ],
)
def test_a_new_field_in_fix_is_a_small_diff(shared, tmp_path, after, name):
    old = (shared / "data/quickfix/FIX44.xml").read_text().replace('"', "'")
    new, count = re.subn(after, rf"\g<0><field name='{name}' required='N'/>", old, count=1)
    assert count == 1
    if name == "Novelty":
        new = new.replace("<fields>", "<fields><field number='960' name='Novelty' type='PRICE'/>")
    versions = []
    for text in (old, new):
        (tmp_path / "FIX44.xml").write_text(text)
        versions.append(build(load(tmp_path / "FIX44.xml"), None, tidy=False).files)
    assert 200 < changed_bytes(*versions) < 4000


@pytest.mark.slow
def test_it_passes_the_linters_with_their_default_settings(tmp_path):
    texts = {"venue": venue.SPEC, "rules": test_rules.SPEC}
    specs = {"acme": load(EXAMPLES / "acme.yaml"), "fix": load(EXAMPLES / "fix-venue.md")}
    specs["fix_json"] = load(EXAMPLES / "fix-venue.md", encoding="fix-json")
    for name in ("ore", "poe", "bookmap", "order-book", "quanthouse-l1"):
        specs[name.replace("-", "_")] = load(builtin_specs()[name])
    for path in sorted((ROOT / "tests/native/specs").glob("*.yaml")):
        specs[f"native_{path.stem}".replace("-", "_")] = load(path)
    for name, text in texts.items():
        (tmp_path / f"{name}.yaml").write_text(text)
        specs[name] = load(tmp_path / f"{name}.yaml")
    project = tmp_path / "project"
    copied = set()
    for name, spec in specs.items():
        generate(spec, project / name)
        for path in sorted((project / name / "_runtime").rglob("*.py")):
            copied.add(path.relative_to(project / name / "_runtime"))
    own = sorted(project.glob("*/*.py"))
    for command in (
        ["ruff", "check", "--no-cache", "."],
        ["ruff", "format", "--no-cache", "--check", "."],
        ["black", "--check", *own, *(RUNTIME / name for name in copied)],
    ):
        run = subprocess.run(
            [sys.executable, "-m", *command], cwd=project, capture_output=True, text=True
        )
        assert run.returncode == 0, run.stdout + run.stderr
    filler = re.compile(r'class (\w+)\(\w+\):\n    """(\1|The codes of \1)\."""')
    assert [path for path in own if filler.search(path.read_text())] == []
