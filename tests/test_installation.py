"""wirebook installed outside the checkout: from an sdist, its wheel, and a git URL."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv

import pytest

from tests.paths import EXAMPLES, ROOT

pytestmark = pytest.mark.slow


def run(*arguments, cwd=None):
    # Without optimisation the native core compiles in a fraction of the time.
    environment = os.environ | {"WIREBOOK_OPTIMIZE": "0", "CFLAGS": "-g0"}
    result = subprocess.run(arguments, cwd=cwd, env=environment, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture
def checkout(tmp_path):
    """The tracked files as they are now, in a repository of their own."""
    folder = tmp_path / "checkout"
    for name in run("git", "ls-files", "-z", cwd=ROOT).rstrip("\0").split("\0"):
        if (ROOT / name).exists():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init"], ["add", "."], [*identity, "commit", "-m", "Copy"]):
        run("git", *command, cwd=folder)
    return folder


@pytest.mark.parametrize("source", ["wheel from the sdist", "git"])
def test_generate_and_book_work(tmp_path, checkout, source):
    requirement = f"git+{checkout.as_uri()}"
    if source != "git":
        run(sys.executable, "-m", "build", "--no-isolation", "-o", tmp_path / "dist", checkout)
        (requirement,) = tmp_path.glob("dist/*.whl")
    venv.create(tmp_path / "venv")
    (packages,) = tmp_path.glob("venv/lib/*/site-packages")
    # Dependencies come from this environment; a plain path does not bring its editable install.
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python, command = tmp_path / "venv/bin/python", tmp_path / "venv/bin/wirebook"
    install = ["install", "--no-deps", "--no-build-isolation", "--ignore-installed"]
    run(python, "-m", "pip", *install, requirement)
    shutil.rmtree(checkout)

    where = run(python, "-c", "import wirebook.book as b; print(b.__file__)", cwd=tmp_path)
    assert where.startswith(str(packages))
    run(command, "generate", EXAMPLES / "acme.yaml", "-o", "acme", cwd=tmp_path)
    run(command, "generate", "order-book", "-o", "order_book", cwd=tmp_path)
    assert "150.35" in run(command, "book", EXAMPLES / "acme.bin", "-f", "acme", cwd=tmp_path)
    assert "150.35" in run(command, "book", EXAMPLES / "day.itch", cwd=tmp_path)
    run(command, "view", EXAMPLES / "day.itch", "-o", "book.html", cwd=tmp_path)
