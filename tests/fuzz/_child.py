"""Runs one target in this process. The last argument is a corpus folder, or one input."""

import importlib
import sys
import warnings
from importlib.machinery import EXTENSION_SUFFIXES, ModuleSpec
from importlib.util import spec_from_file_location
from pathlib import Path

import atheris

from tests.paths import ROOT

from .__main__ import WORK

WARM_UPS = 30


class Sanitized:
    """Finds each compiled module in the sanitized build, and leaves the rest to the checkout."""

    @staticmethod
    def find_spec(name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        built = WORK / "lib" / (name.replace(".", "/") + EXTENSION_SUFFIXES[0])
        return spec_from_file_location(name, built) if built.is_file() else None


def main(name: str, *options: str) -> None:
    warnings.simplefilter("ignore", UserWarning)  # lenient readers warn of every mutation
    # These only make formats and seeds, and instrumenting a module takes time.
    packages = ["emit", "sample"] if name == "specs" else ["emit", "sample", "spec"]
    only_loads = [
        ".".join(path.relative_to(ROOT).with_suffix("").parts[1:])
        for package in packages
        for path in ROOT.glob(f"*/wirebook/{package}/**/*.py")
    ]
    with atheris.instrument_imports(["wirebook"], only_loads, enable_loader_override=False):
        sys.meta_path.insert(0, Sanitized)
        native = importlib.import_module("wirebook.native.core")
        if not Path(str(native.__file__)).is_relative_to(WORK):
            raise SystemExit(f"{native.__file__} is not the sanitized build")
        target = importlib.import_module(f"tests.fuzz.targets.{name}")
        # What loads on first use would otherwise count as a slow input.
        for seed in sorted(Path(options[-1]).glob("seed-*"))[:WARM_UPS]:
            target.run(seed.read_bytes())
        atheris.Setup([sys.argv[0], *options], target.run)
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
