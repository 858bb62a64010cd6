"""A user's templates: which of them apply, and what keeps those of an earlier release working.

A template that was copied from an earlier release imports private modules that packages no
longer have, and marks with `# if used` the imports that it may not need.
"""

from __future__ import annotations

import ast
import textwrap
from collections.abc import Iterable
from pathlib import Path

from wirebook.spec.findings import Finding, Location, SpecError, suggestion

from ._cache import TEMPLATES
from ._imports import Import, import_block, imports_in, used_names

_OPTIONAL = "# if used"
_RETIRED = (
    "_assemble", "_audit", "_cells", "_columns", "_conditional", "_decode", "_dicts", "_directions",
    "_encode", "_encoder", "_envelope", "_explain", "_extra", "_fields", "_files", "_forms",
    "_framing", "_hook", "_json", "_layout", "_lines", "_native", "_numbers", "_objects",
    "_packets", "_parser", "_parsing", "_quick", "_read", "_remarks", "_reporting", "_rows",
    "_rules", "_scenarios", "_schema", "_score", "_shapes", "_spans", "_streams", "_tally",
    "_times", "_validate", "_values", "_wire",
)  # fmt: skip
_CODEC_MODULES = ("._dicts", "._encoder", "._hook", "._parser", "._streams", "._validate")
_CODEC_NAMES = (
    "Decoder", "Encoder", "Hook", "decode", "encode", "from_dict", "read", "to_dict", "validate",
    "write",
)  # fmt: skip
_BASE_NAMES = ("Entry", "Message", "UnknownMessage")
_ERROR_NAMES = ("DecodeError", "EncodeError", "Error", "Notice", "Violation")


def template_error(file: str, line: int, text: str) -> SpecError:
    return SpecError([Finding("template", "error", text, Location(file, line))])


def override_folders(templates: Path, folders: Iterable[str]) -> list[Path]:
    """Where to look. A user's folder may be flat, or laid out like ours."""
    if not templates.is_dir():
        raise template_error(str(templates), 0, "there is no such folder of templates")
    known = {path.name for path in TEMPLATES.rglob("*.j2")}
    for path in sorted(templates.rglob("*.j2")):
        if path.name.startswith(("_", "by_")) and path.name not in known:
            text = (
                f"{path.name} no longer applies: its code is now in the runtime, or in "
                "codec.py.j2 or validators.py.j2; remove it, or move the change to one of those"
            )
            raise template_error(str(path), 0, text)
        if path.name not in known:
            hint = suggestion(path.name, known)
            raise template_error(str(path), 0, f"this overrides no template{hint}")
    return [*(templates / folder for folder in folders), templates]


def with_current_imports(source: str, template: str, runtime: str) -> str:
    """`runtime` is the name under which the package imports it."""
    tree, lines = ast.parse(source), source.split("\n")
    used = used_names(tree)
    nodes = [node for node in ast.walk(tree) if isinstance(node, ast.Import | ast.ImportFrom)]
    for node in sorted(nodes, key=lambda node: -node.lineno):
        end = node.end_lineno or node.lineno
        given = list(imports_in(node))
        is_optional = lines[end - 1].endswith(_OPTIONAL)
        current = [_moved(each, runtime) for each in given if each.bound in used or not is_optional]
        for each in current:
            if module := _missing(each):
                text = f"it imports {module}, which a package no longer has"
                raise template_error(template, 0, text)
        if is_optional or current != given:
            block = textwrap.indent(import_block(current), " " * node.col_offset)
            lines[node.lineno - 1 : end] = [block]
    return "\n".join(lines)


def _moved(each: Import, runtime: str) -> Import:
    if each.module in _CODEC_MODULES and each.name in _CODEC_NAMES:
        return each._replace(module=".codec")
    if each.module == "._base" and each.name in _ERROR_NAMES:
        return each._replace(module=runtime)
    if each[:2] == (".", "_times"):
        return Import("._base", "times", each.bound)
    if each[:2] == (".", "_objects"):
        return Import(f"{runtime}.fix", "objects", each.bound)
    return each


def _missing(each: Import) -> str | None:
    if each.module == "._base":
        return None if each.name in (*_BASE_NAMES, "times") else f"_base.{each.name}"
    if not each.module.startswith(".") or each.module.startswith(".."):
        return None
    module = each.module[1:].partition(".")[0] or each.name
    return module if module in _RETIRED else None
