"""Runs one target in this process. The last argument is a corpus folder, or one input."""

import importlib
import sys
import warnings
from pathlib import Path

import atheris

from .__main__ import WORK

WARM_UPS = 30


def main(name: str, *options: str) -> None:
    warnings.simplefilter("ignore", UserWarning)  # lenient readers warn of every mutation
    only_loads = ["wirebook.emit", "wirebook.sample", *(["wirebook.spec"] * (name != "specs"))]
    with atheris.instrument_imports(["wirebook"], only_loads, enable_loader_override=False):
        native = importlib.import_module("wirebook.native._table")
        if not Path(str(native.__file__)).is_relative_to(WORK):
            raise SystemExit(f"{native.__file__} is not the sanitized build")
        target = importlib.import_module(f"fuzz.targets.{name}")
        # What loads on first use would otherwise count as a slow input.
        for seed in sorted(Path(options[-1]).glob("seed-*"))[:WARM_UPS]:
            target.run(seed.read_bytes())
        atheris.Setup([sys.argv[0], *options], target.run)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
