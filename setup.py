"""Maps the source roots into the `wirebook` namespace and builds the Cython modules."""

import copy
import gc
import os
import re
import runpy
import sys
import threading
from importlib.util import find_spec
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SOURCE_ROOTS = ("runtime", "generator", "generated", "engine", "cli")
DATA_FOLDERS = ("orchestra", "templates")
DATA_SUFFIXES = ("css", "html", "j2", "js", "json", "lark", "pyi", "toml", "typed", "xml", "yaml")
OPTIMIZE = "-O" + os.environ.get("WIREBOOK_OPTIMIZE", "2")  # 0 builds several times as fast
# Debug data is left out unless CFLAGS asks for it.
STRIP = not any(flag.startswith("-g") for flag in os.environ.get("CFLAGS", "").split())
YYJSON = Path(find_spec("yyjson").origin).parent  # holds yyjson.c, which the core includes

# The first three leave out C that Cython would write for every class, function or line.
DIRECTIVES = {
    "auto_pickle": False,
    "binding": False,
    "emit_code_comments": False,
    "embedsignature": True,  # so that `inspect.signature` works without `binding`
    "embedsignature.format": "clinic",
    "language_level": 3,
}
# Cython puts this macro on a module's start-up code, and `mark_cold` on our set-up code.
COLD = """\
#if defined(__GNUC__) && !defined(__clang__)
#define CYTHON_SMALL_CODE __attribute__((cold, optimize("O0")))
#endif
"""
C_FUNCTION = re.compile(r"^static (.*\) \{\n(?:(?!\}).*\n)*\})", re.MULTILINE)


def mark_cold(code: str) -> str:
    """Turns off optimisation for the functions that call `cold_path()`."""

    def mark(function: re.Match[str]) -> str:
        is_cold = "wb_cold_path();" in function[1]
        return f"static CYTHON_SMALL_CODE {function[1]}" if is_cold else function[0]

    banner, rest = code.split("\n", 1)  # Cython only overwrites a file that starts with its banner
    return f"{banner}\n{COLD}{C_FUNCTION.sub(mark, rest)}"


class BuildCython(build_ext):
    """Runs Cython on one module while the C compiler works on another."""

    command_name = "build_ext"  # or setuptools would drop its options in an editable install
    cython_lock = threading.Lock()

    def build_extensions(self) -> None:
        gc.disable()  # Cython would spend nearly half of its time in the collector
        self.extensions.sort(key=own_size, reverse=True)  # the longest job starts first
        super().build_extensions()
        # yyjson's licence, which opens its header, asks to go with every copy.
        licence = (YYJSON / "yyjson.h").read_text("utf-8").partition("*/")[0]
        Path(self.build_lib, "wirebook/native/LICENSE-yyjson").write_text(licence, "utf-8")

    def build_extension(self, extension: Extension) -> None:
        built = Path(self.get_ext_fullpath(extension.name))
        newest = max(map(os.path.getmtime, extension.sources + extension.depends))
        if built.exists() and built.stat().st_mtime > newest and not self.force:
            return
        with self.cython_lock:
            (translated,) = cythonize(
                extension,
                build_dir=self.build_temp,
                include_path=["engine"],
                compiler_directives=DIRECTIVES,
                force=True,
            )
        c_file = Path(translated.sources[0])
        c_file.write_text(mark_cold(c_file.read_text("utf-8")), "utf-8")
        extension = copy.copy(extension)  # the original must keep its .pyx for the sdist's list
        extension.sources = translated.sources
        # The inherited method would enter Cython again, outside the lock.
        from distutils.command.build_ext import build_ext as plain_build_ext

        plain_build_ext.build_extension(self, extension)


def dotted(path: Path, root: str) -> str:
    return ".".join(path.relative_to(root).parts)


def included(source: Path) -> list[Path]:
    return sorted(source.parent.rglob("*.pxi"))


def own_size(extension: Extension) -> int:
    source = Path(extension.sources[0])
    return sum(path.stat().st_size for path in (source, *included(source)))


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

compile_flags, link_flags = [], []
if sys.platform != "win32":
    # Looking for warnings in Cython's C, and collecting its own garbage, cost gcc 7% of its time.
    compile_flags = [OPTIMIZE, "-pipe", "-w", "--param=ggc-min-heapsize=524288", *["-g0"] * STRIP]
    link_flags = ["-Wl,-x" if sys.platform == "darwin" else "-s"] * STRIP

headers = sorted([*Path("engine").rglob("*.pxd"), *Path("engine").rglob("*.h")])
extensions = [
    Extension(
        dotted(source.with_suffix(""), "engine"),
        [source.as_posix()],
        include_dirs=["engine", str(YYJSON)],
        depends=[path.as_posix() for path in (*headers, *included(source))],
        extra_compile_args=compile_flags,
        extra_link_args=link_flags,
    )
    for source in sorted(Path("engine").rglob("*.pyx"))
]

setup(
    version=runpy.run_path("generator/wirebook/emit/_version.py")["VERSION"],
    packages=packages,
    package_dir=folders,
    package_data={"": [f"**/*.{suffix}" for suffix in DATA_SUFFIXES]},
    include_package_data=False,
    ext_modules=extensions,
    cmdclass={"build_ext": BuildCython},
    options={"build_ext": {"parallel": os.cpu_count()}},
)
