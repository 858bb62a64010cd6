"""Builds the Cython modules with clang's sanitizers, and runs libFuzzer on each target in turn.

It needs Linux, clang and atheris. The build, the corpus, logs and findings go in tests/fuzz/work/.
"""

from __future__ import annotations

import argparse
import hashlib
import os
import pkgutil
import re
import shutil
import subprocess
import sys
import warnings
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from tests.paths import ROOT

HERE = Path(__file__).parent
WORK = HERE / "work"
# Cython's own code adds 0 to NULL, which the check of pointer arithmetic would report.
SANITIZERS = "-fsanitize=address,undefined,fuzzer-no-link -fno-sanitize=pointer-overflow"


def build() -> None:
    """Into work/lib, so the usual build is left alone."""
    print("building with sanitizers", file=sys.stderr)
    flags = f"{SANITIZERS} -fno-sanitize-recover=all -fno-wrapv -gline-tables-only -w"
    tools = {"CC": "clang", "LDSHARED": "clang -shared", "CFLAGS": flags, "WIREBOOK_OPTIMIZE": "1"}
    folders = ["--build-temp", str(WORK / "build"), "--build-lib", str(WORK / "lib")]
    command = [sys.executable, "setup.py", "-q", "build_ext", *folders]
    subprocess.run(command, cwd=ROOT, env=os.environ | tools, check=True, stdout=sys.stderr)


def sanitized() -> dict[str, str]:
    import atheris

    return os.environ | {
        "PYTHONPATH": str(ROOT),
        "PYTHONMALLOC": "malloc",  # so that every object has its own red zone
        "LD_PRELOAD": str(Path(atheris.path()) / "asan_with_fuzzer.so"),
        "ASAN_OPTIONS": "detect_leaks=0:malloc_context_size=0:quarantine_size_mb=16",
        "UBSAN_OPTIONS": "print_stacktrace=1",
    }


def fuzz(target: str, seconds: int) -> bool:
    """Prints how it went, and says whether it found nothing."""
    corpus, log = WORK / "corpus" / target, WORK / f"{target}.log"
    corpus.mkdir(parents=True, exist_ok=True)
    # The usual build makes the seeds and fills the cache of formats, many times faster.
    for seed in import_module(f"tests.fuzz.targets.{target}").seeds():
        (corpus / f"seed-{hashlib.sha1(seed).hexdigest()}").write_bytes(seed)
    options = [f"-max_total_time={seconds}", "-timeout=20", "-max_len=8192", "-print_final_stats=1"]
    options += [f"-artifact_prefix={WORK / target}-", "-rss_limit_mb=3000", str(corpus)]
    with log.open("w") as file:
        command = [sys.executable, "-m", "tests.fuzz._child", target, *options]
        status = subprocess.run(command, env=sanitized(), stdout=file, stderr=file).returncode
    text = log.read_text(errors="replace")
    runs = re.findall(r"number_of_executed_units: (\d+)", text) or ["0"]
    edges = re.findall(r" cov: (\d+)", text) or ["0"]
    verdict = f"FAILED, see {log.relative_to(ROOT)}" if status else "nothing found"
    print(
        f"{target:<10} {int(runs[-1]):>10,} runs {int(edges[-1]):>7,} edges   {verdict}", flush=True
    )
    return status == 0


def main() -> int:
    targets = [module.name for module in pkgutil.iter_modules([str(HERE / "targets")])]
    parser = argparse.ArgumentParser(prog="python -m tests.fuzz", description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(targets))
    parser.add_argument("--seconds", type=int, default=600, help="for each target (default 600)")
    parser.add_argument("--replay", metavar="FILE", help="run one finding through one target")
    parser.add_argument("--no-build", action="store_true", help="use the last build")
    options = parser.parse_args()
    if unknown := set(options.targets) - set(targets):
        parser.error(f"there is no target {min(unknown)!r}")
    if options.seconds < 1 or (options.replay and len(options.targets) != 1):
        parser.error("--seconds is at least 1, and --replay takes exactly one target")
    if not (shutil.which("clang") and find_spec("atheris")):
        parser.error("clang and the Python package atheris must be installed")
    os.environ |= {"WIREBOOK_CACHE": str(WORK / "cache"), "PYTHONDONTWRITEBYTECODE": ""}
    warnings.simplefilter("ignore", UserWarning)
    if not options.no_build:
        build()
    if options.replay:
        command = [sys.executable, "-m", "tests.fuzz._child", *options.targets, options.replay]
        return subprocess.run(command, env=sanitized()).returncode
    results = [fuzz(target, options.seconds) for target in options.targets or targets]
    return 0 if all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
