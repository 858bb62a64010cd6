"""Maps the source roots into the `wirebook` namespace and builds the Cython modules."""

import multiprocessing
import os
import runpy
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

SOURCE_ROOTS = ("runtime", "generator", "generated", "engine", "cli")
DATA_FOLDERS = ("orchestra", "templates")
DATA_SUFFIXES = ("css", "html", "j2", "js", "json", "lark", "pyi", "typed", "xml", "yaml")
OPTIMIZE = "-O" + os.environ.get("WIREBOOK_OPTIMIZE", "2")  # 0 builds several times as fast


def dotted(path: Path, root: str) -> str:
    return ".".join(path.relative_to(root).parts)


folders = {f"wirebook.{name}": name for name in DATA_FOLDERS}
packages = []
for data in DATA_FOLDERS:
    nested = [p for p in Path(data).rglob("*") if p.is_dir() and p.name != "__pycache__"]
    packages += [f"wirebook.{dotted(p, '.')}" for p in [Path(data), *nested]]
for root in SOURCE_ROOTS:
    for marker in sorted(Path(root).rglob("__init__.py")):
        name = dotted(marker.parent, root)
        packages.append(name)
        if name.count(".") == 1:
            folders[name] = marker.parent.as_posix()

extensions = [
    Extension(
        dotted(source.with_suffix(""), "engine"),
        [source.as_posix()],
        include_dirs=["engine"],
        depends=[header.as_posix() for header in sorted(source.parent.glob("*.h"))],
        extra_compile_args=[] if sys.platform == "win32" else [OPTIMIZE],
    )
    for source in sorted(Path("engine").rglob("*.pyx"))
]

setup(
    version=runpy.run_path("generator/wirebook/emit/_version.py")["VERSION"],
    packages=packages,
    package_dir=folders,
    package_data={"": [f"**/*.{suffix}" for suffix in DATA_SUFFIXES]},
    include_package_data=False,
    ext_modules=cythonize(
        extensions,
        build_dir="build/cython",
        include_path=["engine"],
        compiler_directives={"language_level": 3},
        cache="CYTHON_CACHE_DIR" in os.environ,
        # Workers that are not forked would run this script again.
        nthreads=os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0,
    ),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
