"""`table` and `validate` on many files: here, in local processes, and on Dask."""

import gzip
import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path
from xml.etree import ElementTree

import polars
import psutil
import pytest
from pyarrow import parquet

from tests.cli import COMMAND, wirebook
from wirebook.jobs._runner import Outcome, run_tasks

NAMES = ["a/day.itch", "a/day.itch.gz", "a/day.ore", "b/day.itch"]


@pytest.fixture
def days(examples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in NAMES:
        content = (examples / Path(name).name.removesuffix(".gz")).read_bytes()
        Path("days", name).parent.mkdir(parents=True, exist_ok=True)
        Path("days", name).write_bytes(gzip.compress(content) if "gz" in name else content)
    Path("days/.hidden").write_text("not data")


def outputs(folder):
    paths = [path for path in Path(folder).rglob("*") if ".wirebook" not in path.parts]
    return {p.relative_to(folder).as_posix(): p.read_bytes() for p in paths if p.is_file()}


def table(*more, source="days"):
    return wirebook("table", source, "-k", "bbo", "-o", "out", *more)


@pytest.mark.parametrize("source", ["days", "days/*/day.*", "days/**/*"])
def test_each_input_has_its_own_output(days, source):
    assert table("--as", "csv", source=source).status == 0
    assert outputs("out") == {
        f"{name}.csv": wirebook("table", f"days/{name}", "-k", "bbo").raw for name in NAMES
    }


def test_readers_take_the_folder_as_one_table(days):
    assert table(source="days/*/day.itch*").status == 0
    assert polars.read_parquet("out").height == parquet.read_table("out").num_rows == 3 * 6


def test_a_rerun_skips_only_what_is_finished(days):
    def written(*more):
        return int(table(*more).out.splitlines()[-1].split()[2])

    assert [written(), written(), written("--force")] == [4, 0, 4]
    os.utime("days/a/day.ore", ns=(1, 1))
    assert written() == 1
    Path("out/b/day.itch.parquet").write_bytes(b"spoilt")
    Path("out/a/day.itch.parquet").unlink()
    assert written() == 2
    assert [written("--floats"), written("--floats"), written()] == [4, 0, 4]


def test_a_changed_spec_is_another_option(examples, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    spec = (examples / "acme.yaml").read_text()
    for text, summary in (
        (spec, "1 written"),
        (spec, "1 skipped"),
        (spec.replace("scale: 2", "scale: 3"), "1 written"),
    ):
        Path("acme.yaml").write_text(text)
        assert summary in table("-f", "acme.yaml", source=examples / "acme.bin").out


def test_another_inputs_output_is_not_replaced(days):
    assert table(source="days/b").status == 0
    result = table(source="days/a")
    assert result.status == 1
    assert "was made from" in result.err
    assert table("--force", source="days/a").status == 0


def test_outputs_are_not_taken_for_inputs(days):
    for _ in range(2):
        result = wirebook("table", "days", "-k", "bbo", "-o", "days/out")
    assert result.out.endswith("4 files: 0 written, 4 skipped, 0 failed\n")


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_bad_file_does_not_stop_the_others(days, jobs):
    Path("days/a/cut.itch").write_bytes(Path("days/a/day.itch").read_bytes()[:-3])
    Path("days/a/notes.md").write_text("hello")
    result = table("days/missing.itch", "--jobs", jobs)
    assert result.status == 1
    assert [line.split(": ")[1] for line in result.err.splitlines()] == [
        *("days/a/cut.itch", "days/a/notes.md", "days/missing.itch")
    ]
    assert outputs("out").keys() == {f"{name}.parquet" for name in NAMES}
    assert table().out.endswith("0 written, 4 skipped, 2 failed\n")


def test_a_glob_that_finds_nothing_is_an_error(days):
    assert "*.fix: No files there" in table(source="*.fix").err


def test_validate_reports_each_file_in_turn(days):
    day = Path("days/a/day.itch").read_bytes()
    Path("days/a/bad.itch").write_bytes(day[:35] + b"Z" + day[36:])
    Path("days/a/notes.md").write_text("hello")
    serial = wirebook("validate", "days", "--junit", "j.xml")
    assert serial.status == 1
    assert serial.out.startswith(wirebook("validate", "days/a/bad.itch").out)
    assert serial.out.endswith("6 files: 4 valid, 2 invalid\n")
    assert [suite.get("failures") for suite in ElementTree.parse("j.xml").getroot()] == [*"100010"]
    assert wirebook("validate", "days", "--jobs", 2) == serial
    assert [(f["file"], f["rule"]) for f in wirebook("validate", "days", "--json").json] == [
        ("days/a/bad.itch", "unknown-code"),
        ("days/a/notes.md", "unreadable"),
    ]


def test_validate_remembers_a_finished_files_verdict(days):
    Path("days/b/day.itch").write_bytes(Path("days/b/day.itch").read_bytes()[:-3])
    first, second = (wirebook("validate", "days", "-o", "reports") for _ in range(2))
    assert (first.status, second.status) == (1, 1)
    assert second.out == first.out.replace("4 files", "4 files (4 skipped)")
    assert outputs("reports")["b/day.itch.txt"] == wirebook("validate", "days/b/day.itch").raw


def test_a_task_that_always_crashes_fails_alone():
    crash = "__import__('os')._exit(1)"
    assert list(run_tasks(eval, ["1", crash, "int('x')", "4"], jobs=2)) == [
        Outcome(1),
        Outcome(error="its worker died each time that it was tried"),
        Outcome(error="invalid literal for int() with base 10: 'x'"),
        Outcome(4),
    ]


@pytest.fixture
def own_format(examples, tmp_path, monkeypatch):
    """Files of a user's own format, and the arguments that tabulate them."""
    monkeypatch.chdir(tmp_path)
    Path("days").mkdir()
    for number in range(8):
        Path(f"days/{number}.bin").write_bytes((examples / "acme.bin").read_bytes() * (number + 1))
    shutil.copy(examples / "acme.yaml", "acme.yaml")
    arguments = ["table", "days", "-f", "acme.yaml", "-k", "events", "-o"]
    assert wirebook(*arguments, "serial").status == 0
    assert len(set(outputs("serial").values())) == 8
    return arguments


@contextmanager
def started(*command, **options):
    with subprocess.Popen(command, stderr=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def run_and_kill_a_worker(arguments, workers):
    """One input is a pipe at first, which holds its worker in the middle of its output."""
    held = Path("days/3.bin")
    held.rename("real")
    os.mkfifo(held)
    with started(*COMMAND, *arguments, stdout=subprocess.PIPE, text=True) as run:
        deadline, victim = time.monotonic() + 120, None
        while victim is None:
            assert time.monotonic() < deadline and run.poll() is None
            time.sleep(0.1)
            for worker in workers(run):
                if any(file.path.endswith("-3.bin.parquet") for file in worker.open_files()):
                    victim = worker
        os.replace("real", held)
        victim.kill()
        assert run.communicate(timeout=120)[0].endswith("8 written, 0 skipped, 0 failed\n")
        assert run.returncode == 0


needs_pipes = pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="it needs named pipes")


@needs_pipes
def test_a_local_worker_is_killed(own_format):
    run_and_kill_a_worker(
        [*own_format, "out", "--jobs", "2"], lambda run: psutil.Process(run.pid).children()
    )
    assert outputs("out") == outputs("serial")


@needs_pipes
@pytest.mark.slow
def test_a_dask_worker_is_killed(own_format, tmp_path):
    from distributed import Client, LocalCluster

    # The workers have neither the spec nor the cache that holds its package.
    elsewhere = tmp_path / "elsewhere"
    elsewhere.mkdir()
    environment = {**os.environ, "WIREBOOK_CACHE": str(elsewhere), "TMPDIR": str(elsewhere)}
    with ExitStack() as stack:
        cluster = stack.enter_context(
            LocalCluster(
                n_workers=0,
                host="127.0.0.1",
                protocol="tcp",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
            )
        )
        address = cluster.scheduler_address
        worker = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--no-nanny"]
        worker += ["--nthreads=1", "--host=127.0.0.1", "--no-dashboard"]
        worker += ["--dashboard-address=127.0.0.1:0"]
        workers = [
            stack.enter_context(started(*worker, cwd=elsewhere, env=environment)) for _ in range(2)
        ]
        stack.enter_context(Client(address, set_as_default=False)).wait_for_workers(2, timeout=120)
        run_and_kill_a_worker(
            [*own_format, "out", "--cluster", address],
            lambda _: [psutil.Process(each.pid) for each in workers],
        )
        assert sum(each.poll() is None for each in workers) == 1
        assert outputs("out") == outputs("serial")
        checking = ["validate", "days", "-f", "acme.yaml"]
        assert wirebook(*checking, "--cluster", address) == wirebook(*checking)
