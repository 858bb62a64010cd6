"""A generated package needs nothing of wirebook's."""

import shutil
import subprocess
import sys
import venv
from pathlib import Path

import msgpack
import pytest

from tests.emit import test_rules
from tests.emit import venue as made_up
from tests.paths import EXAMPLES
from wirebook.emit import generate
from wirebook.spec import builtin_specs

USE = """
import importlib.util, io, sys
from mine import acme, ore, order_book
assert importlib.util.find_spec("wirebook") is None
for format, file in zip((acme, ore, order_book), sys.argv[1:]):
    messages = list(format.read(file))
    assert not any(map(format.validate, messages))
    out = io.BytesIO()
    format.write(out, messages)
    assert list(format.read(out.getvalue())) == messages
    print(len(messages))
"""


@pytest.mark.slow
def test_it_works_and_type_checks_in_a_venv_without_wirebook(tmp_path):
    project = tmp_path / "project"
    (tmp_path / "venue.yaml").write_text(made_up.SPEC)
    (tmp_path / "rules.yaml").write_text(test_rules.SPEC)
    specs = [EXAMPLES / "acme.yaml", *tmp_path.glob("*.yaml")]
    for spec in [*specs, builtin_specs()["ore"], builtin_specs()["order-book"]]:
        generate(spec, project / "mine" / spec.stem.replace("-", "_"))
    (project / "mine/__init__.py").touch()
    venv.create(tmp_path / "bare")
    python = tmp_path / "bare/bin/python"
    (packages,) = tmp_path.glob("bare/lib/*/site-packages")
    shutil.copytree(Path(msgpack.__file__).parent, packages / "msgpack")
    files = [EXAMPLES / name for name in ("acme.bin", "day.ore", "order-book.jsonl")]
    assert subprocess.check_output([python, "-c", USE, *files], cwd=project) == b"9\n12\n11\n"
    mypy = [sys.executable, "-m", "mypy", "--strict", "--python-executable", python, "mine"]
    result = subprocess.run(mypy, cwd=project, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
