"""A release's project gives that release's results, both untouched and once it is regenerated."""

import contextlib
import importlib
import json
import pickle
import shutil
import subprocess
import sys

import pytest

from tests.cli import COMMAND, wirebook
from tests.promises.corrections import as_asked_today, assert_same, is_of_fix_books, is_same_line
from tests.promises.running import HERE, command_result, program_output
from wirebook.emit import load_format, load_project


def test_a_package_is_as_native_as_it_was(project, name, recorded, monkeypatch):
    hook = load_format(project / "vendor" / name).__wirebook__
    monkeypatch.setenv("WIREBOOK_PURE", "0")
    assert hook.native or not recorded("release")["native"][name]
    monkeypatch.setenv("WIREBOOK_PURE", "1")
    assert not hook.native


@pytest.mark.parametrize(
    ("state", "way"),
    [
        ("frozen", "native"),
        ("frozen", "pure"),
        ("regenerated", "native"),
        ("regenerated", "pure"),
        ("regenerated", "alone"),
    ],
)
def test_the_program_prints_the_same(archive, request, state, way):
    project = request.getfixturevalue(state)
    expected = (project / "results/program.txt").read_text().splitlines()
    if way == "alone":
        expected = [line for line in expected if not line.startswith("engine ")]
    output = program_output(project, *["--alone"] * (way == "alone"), pure=way == "pure")
    if state == "regenerated":
        output, expected = ([x for x in xs if not is_of_fix_books(x)] for xs in (output, expected))
    for line, wanted in zip(output, expected, strict=False):
        assert is_same_line(line, wanted), f"{line}\n{wanted}"
    assert len(output) == len(expected)


def test_commands_give_the_same_with_a_frozen_package(frozen, name, recorded, monkeypatch):
    for line, released in recorded("commands")[name].items():
        monkeypatch.setenv("WIREBOOK_PURE", "0")
        assert_same(line, command_result(frozen, as_asked_today(line)), released)
        if recorded("release")["native"][name] and "--jobs" not in line:
            monkeypatch.setenv("WIREBOOK_PURE", "1")
            assert_same(line, command_result(frozen, as_asked_today(line)), released)


def test_commands_give_the_same_with_a_regenerated_package(regenerated, name, recorded):
    for line, released in recorded("commands")[name].items():
        if line.startswith("sample "):  # its bytes follow the order of the layout table
            continue
        today = command_result(regenerated, as_asked_today(line))
        if not is_of_fix_books(line):
            assert_same(line, today, released)
        elif line.startswith("book data/fix/venue.log"):
            assert [x for x in released["out"][1:] if x not in today["out"]] == [], line
        assert today["status"] == released["status"], line


def test_a_sample_of_a_regenerated_package_is_valid_to_the_frozen_one(frozen, regenerated, name):
    sample = wirebook("sample", "-f", regenerated / "vendor" / name, "-n", 20)
    old = load_format(frozen / "vendor" / name)
    findings = [old.validate(message) for message in old.read(sample.raw)]
    assert len(findings) >= 20
    assert not any(findings)


def test_a_session_is_served_and_joined(project):
    format = "-f", project / "vendor/binary"
    recording = project / "data/binary/soup.dat"
    serve = [*COMMAND, "serve", recording, *format, "--framing", "soupbintcp", "--once"]
    with subprocess.Popen(serve, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as server:
        try:
            greeting = server.stdout.readline().decode()
            assert greeting.startswith("serving 40 messages on 127.0.0.1:")
            client = wirebook("connect", greeting.split()[-1], *format, "--reconnect", 0)
            assert server.wait(60) == 0
        finally:
            server.kill()
    assert (client.status, client.raw) == (0, (project / "data/binary/valid.jsonl").read_bytes())


def test_regenerating_leaves_only_current_files_and_the_users_own(regenerated, tmp_path):
    def files(folder):
        paths = (path for path in folder.rglob("*") if "__pycache__" not in path.parts)
        return {path.relative_to(folder).as_posix() for path in paths if path.is_file()}

    fresh = tmp_path / "fresh"
    shutil.copytree(regenerated, fresh, ignore=shutil.ignore_patterns("vendor", "data", "results"))
    with contextlib.chdir(fresh):
        assert wirebook("generate").status == 0
    assert files(regenerated / "vendor") == files(fresh / "vendor") | {"binary/ours.py"}
    for file in files(fresh / "vendor"):
        assert (regenerated / "vendor" / file).read_bytes() == (
            fresh / "vendor" / file
        ).read_bytes()
    assert (regenerated / "vendor/binary/ours.py").read_text() == "OURS = 1\n"
    with contextlib.chdir(regenerated):
        assert wirebook("generate", "--check").status == 0


def test_an_edit_to_a_frozen_package_is_not_overwritten(frozen, tmp_path):
    package = shutil.copytree(frozen / "vendor/lines", tmp_path / "lines")
    edited = (package / "messages.py").read_text() + "OURS = 1\n"
    (package / "messages.py").write_text(edited)
    result = wirebook("generate", frozen / "specs/jsonl.yaml", "-o", package)
    assert result.status == 1
    assert "--force" in result.err
    assert (package / "messages.py").read_text() == edited


def test_the_settings_are_read(frozen, recorded):
    settings = load_project(frozen)
    assert [each.output.name for each in settings.targets] == list(recorded("release")["native"])
    assert settings.ignored_rules == ("scenario-layout",)


def _with_depth_times(shown, written):
    """QuantHouse's guide gives a depth event two times, which the release lacked."""
    data = bytes.fromhex(written)
    if shown.startswith("MaxVisibleDepth("):
        shown = shown.replace(" extra=", " server_timestamp=None, market_timestamp=None, extra=")
    header, _, row = data.partition(b"\n")
    if header.endswith(b",MaxVisibleDepth_MaxVisibleDepth"):
        data = header + b",MaxVisibleDepth_ServerTimestamp,MaxVisibleDepth_MarketTimestamp\n"
        data += row + b",,"
    return [shown, data]


def test_pickled_messages_load(frozen, recorded):
    for case in recorded("pickles"):
        format = importlib.import_module(case["format"])
        messages = pickle.loads((frozen / case["file"]).read_bytes())
        assert all(isinstance(message, format.Message) for message in messages)
        expected = [_with_depth_times(*each) for each in case["messages"]]
        assert [[repr(each), format.encode(each)] for each in messages] == expected


@pytest.mark.skipif(sys.platform != "linux", reason="the records name paths under /proc")
def test_finished_jobs_are_not_done_again(frozen, recorded, tmp_path):
    project = shutil.copytree(frozen, tmp_path / "project")
    for job in recorded("jobs"):
        result = command_result(project, job["line"])
        if wirebook("--version").out == recorded("release")["version"]:
            assert result == job["rerun"]
        else:  # another version does the work again, and needs no --force for it
            assert result["status"] == job["rerun"]["status"]
            assert "--force" not in json.dumps(result)


def test_job_records_guard_the_outputs_of_other_inputs(frozen, recorded, tmp_path):
    project = shutil.copytree(frozen, tmp_path / "project")
    for job in recorded("jobs"):
        result = command_result(project, job["line"].replace(f"{HERE}/", ""))
        assert result["status"] == 1
        assert "was made from another input; --force replaces it" in result["err"][0]
