"""`make demo`, in a folder that has only the examples and the Makefile."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.paths import EXAMPLES, ROOT


@pytest.mark.skipif(not shutil.which("make"), reason="make is not on the PATH")
def test_the_demo_fits_one_screen_and_can_run_again(tmp_path):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    shutil.copy(ROOT / "Makefile", tmp_path)
    (tmp_path / "engine").mkdir()
    # The environment that runs the tests stands in for the one that make would install.
    command = ["make", "-s", "-o", ".venv/.installed", f"BIN={Path(sys.executable).parent}", "demo"]
    options = dict(cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    first, second = (subprocess.run(command, check=True, **options).stdout for _ in range(2))
    assert first == second
    lines = first.splitlines()
    assert len(lines) <= 45 and max(map(len, lines)) <= 100
    results = ["demo/acme: wrote", "<Side.BUY", "Breaks the wire", "[unknown-code]", "[truncated]"]
    places = [first.index(each) for each in [*results, "SYNA  mid", "wrote 3 books"]]
    assert places == sorted(places)
    assert "<title>market.bin" in (tmp_path / "demo/market.html").read_text()
