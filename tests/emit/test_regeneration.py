import hashlib
import json
import os
import subprocess
import sys
import time

import pytest

from tests.cli import COMMAND, wirebook
from tests.paths import EXAMPLES
from wirebook.emit import _generate


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "acme.yaml").write_text((EXAMPLES / "acme.yaml").read_text())
    (tmp_path / "pyproject.toml").write_text(
        '[tool.wirebook]\ntargets = [{spec = "acme.yaml", output = "app/acme"}]\n'
    )
    assert wirebook("generate").status == 0
    return tmp_path


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes()
        for path in folder.rglob("*")
        if path.is_file() and "__pycache__" not in path.parts
    }


def first_price(project):
    code = f"import acme; print(next(acme.read({str(EXAMPLES / 'acme.bin')!r})).price_decimal)"
    return subprocess.check_output([sys.executable, "-c", code], cwd=project / "app", text=True)


def test_a_stale_package_is_found_shown_and_mended(project):
    package = project / "app/acme"
    assert first_price(project) == "150.00\n"
    before, untouched = contents(package), (package / "_base.py").stat()
    edit(project / "acme.yaml", "scale: 2", "scale: 3")
    stale = wirebook("generate", "--check")
    assert stale.status == 1
    assert '+        return Decimal(f"{self.price}E-3")' in stale.out
    assert contents(package) == before
    assert wirebook("generate").status == wirebook("generate", "--check").status == 0
    assert first_price(project) == "15.000\n"
    assert (package / "_base.py").stat().st_mtime_ns == untouched.st_mtime_ns
    old, new = (json.loads(files["wirebook.json"]) for files in (before, contents(package)))
    assert old["spec"] != new["spec"]
    assert wirebook("--version").out == f"wirebook {new['generator']}\n"


def test_an_unchanged_spec_is_not_generated_again(project, monkeypatch):
    monkeypatch.setattr(_generate, "build_target", None)
    assert "up to date" in wirebook("generate").out


def test_output_is_the_same_in_any_process_and_place(project):
    environment = os.environ | {"PYTHONHASHSEED": "123"}
    arguments = ["generate", EXAMPLES / "acme.yaml", "-o", project / "other"]
    subprocess.run([*COMMAND, *arguments], check=True, env=environment)
    assert contents(project / "other") == contents(project / "app/acme")


@pytest.mark.parametrize("with_subfolder", [False, True])
def test_only_our_own_files_are_removed(project, with_subfolder):
    package = project / "app/acme"
    (package / "notes.py").write_text("mine")
    if with_subfolder:
        (package / "data").mkdir()
    (package / "_runtime/core/notes.py").write_text("mine too")
    edit(project / "acme.yaml", "wirebook: 2", "wirebook: 1")
    assert wirebook("generate").status == 0
    assert (package / "framings.py").exists()
    assert wirebook("generate", "acme.yaml", "-o", package, "--encoding", "jsonl").status == 0
    assert not (package / "framings.py").exists()
    assert {path.name for path in (package / "_runtime").iterdir()} == {
        "__init__.py", "core", "jsonl", "text",
    }  # fmt: skip
    assert (package / "_runtime/core/notes.py").read_text() == "mine too"
    assert (package / "notes.py").read_text() == "mine"
    assert (package / "data").exists() == with_subfolder
    assert [path.name for path in package.parent.iterdir()] == ["acme"]


def test_an_edited_file_needs_force_and_a_foreign_one_is_never_replaced(project):
    (project / "app/acme/messages.py").write_text("edited")
    refused = wirebook("generate")
    assert (refused.status, "messages.py was edited" in refused.err) == (1, True)
    assert wirebook("generate", "--force").status == 0
    assert first_price(project) == "150.00\n"
    (project / "app/__init__.py").write_text("mine")
    assert wirebook("generate", "acme.yaml", "-o", "app", "--force").status == 1
    assert {path.name for path in (project / "app").iterdir()} == {"__init__.py", "acme"}
    assert (project / "app/__init__.py").read_text() == "mine"


def test_a_killed_run_leaves_the_old_package_whole(project):
    before = contents(project / "app/acme")
    edit(project / "acme.yaml", "scale: 2", "scale: 3")
    die_at_the_second_file = (
        "import os, pathlib, sys; from wirebook.cli import main\n"
        "write, calls = pathlib.Path.write_bytes, []\n"
        "def dying(*a): calls.append(write(*a)); len(calls) < 2 or os.kill(os.getpid(), 9)\n"
        "pathlib.Path.write_bytes = dying; main(['generate'])"
    )
    assert subprocess.run([sys.executable, "-c", die_at_the_second_file]).returncode == -9
    assert contents(project / "app/acme") == before
    assert wirebook("generate").status == 0
    assert [path.name for path in (project / "app").iterdir()] == ["acme"]


def test_a_faulty_spec_leaves_the_package_and_gives_every_error(project):
    before = contents(project / "app/acme")
    edit(project / "acme.yaml", "price: Price\n", "price: Prise\n")
    edit(project / "acme.yaml", "side: Side\n", "side: Sid\n")
    result = wirebook("generate")
    assert result.status == 1
    assert "acme.yaml:23" in result.err
    assert "did you mean 'Price'" in result.err
    assert "did you mean 'Side'" in result.err
    assert contents(project / "app/acme") == before


def test_one_template_can_be_overridden(project):
    (project / "mine").mkdir()
    template = project / "mine/enums.py.j2"
    template.write_text('{% include "common/enums.py.j2" %}\n\nVENUE = {{ spec.name | literal }}\n')
    arguments = ("generate", "acme.yaml", "-o", "app/acme", "--templates", "mine")
    assert wirebook(*arguments).status == 0
    assert 'VENUE = "acme"' in (project / "app/acme/enums.py").read_text()
    template.rename(project / "mine/enum.py.j2")
    assert "did you mean 'enums.py.j2'" in wirebook(*arguments).err


def test_watch_follows_an_extended_spec(project):
    (project / "base").mkdir()
    base = (project / "acme.yaml").rename(project / "base/acme.yaml")
    (project / "acme.yaml").write_text("wirebook: 1\nextends: base/acme.yaml\n")
    with subprocess.Popen([*COMMAND, "generate", "--watch"], stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            edit(base, "scale: 2", "scale: 3")
            deadline = time.monotonic() + 60
            while "E-3" not in (project / "app/acme/messages.py").read_text():
                assert time.monotonic() < deadline
                time.sleep(0.1)
        finally:
            process.kill()


def test_settings_are_checked(project):
    edit(project / "pyproject.toml", "output", "ouptut")
    assert "target 1 has no setting 'ouptut'; did you mean 'output'?" in wirebook("generate").err


def test_force_clears_a_merge_conflict(project):
    package = project / "app/acme"
    before = contents(package)
    for name in ("wirebook.json", "messages.py"):
        (package / name).write_bytes(
            b"<<<<<<< ours\n" + before[name] + b"=======\n>>>>>>> theirs\n"
        )
    assert wirebook("generate", "--check").status == 1
    assert "--force" in wirebook("generate").err
    assert wirebook("generate", "--force").status == 0
    assert contents(package) == before


def test_an_output_that_cannot_be_made_goes_by_its_own_name(project):
    for command in (("generate", "acme.yaml"), ("sample", "-f", "acme.yaml")):
        result = wirebook(*command, "-o", "acme.yaml/out")
        assert (result.status, result.err) == (2, "error: acme.yaml/out: Not a directory\n")


def test_nothing_is_written_through_a_linked_subfolder(project):
    package = project / "app/acme"
    elsewhere = (package / "_runtime").rename(project / "elsewhere")
    (package / "_runtime").symlink_to(elsewhere)
    before = contents(elsewhere)
    result = wirebook("generate", "acme.yaml", "-o", package, "--encoding", "jsonl", "--force")
    assert (result.status, "did not write _runtime" in result.err) == (1, True)
    assert contents(elsewhere) == before


def test_a_manifest_cannot_name_a_file_outside_its_folder(project):
    (project / "app/mine.py").write_text("mine")
    path = project / "app/acme/wirebook.json"
    manifest = json.loads(path.read_text())
    mine = hashlib.sha256(b"mine").hexdigest()
    manifest["files"] |= {"../mine.py": mine, "_runtime/../../mine.py": mine}
    path.write_text(json.dumps(manifest))
    assert wirebook("generate", "--force").status == 0
    assert (project / "app/mine.py").read_text() == "mine"
