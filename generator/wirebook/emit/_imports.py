"""Writes a generated module's imports: those that its code needs, in ruff's default order."""

from __future__ import annotations

import ast
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import NamedTuple


class Import(NamedTuple):
    """`from module import name as alias`, or with no name `import module as alias`."""

    module: str
    name: str = ""
    alias: str = ""

    @property
    def bound(self) -> str:
        return self.alias or self.name or self.module.partition(".")[0]


def imports_in(node: ast.Import | ast.ImportFrom) -> Iterator[Import]:
    for each in node.names:
        if isinstance(node, ast.Import):
            yield Import(each.name, "", each.asname or "")
        else:
            yield Import("." * node.level + (node.module or ""), each.name, each.asname or "")


def used_names(tree: ast.AST) -> set[str]:
    """`ast.walk` would take three times as long."""
    names: set[str] = set()
    pending: list[object] = [tree]
    for node in pending:
        if isinstance(node, ast.Name):
            names.update([node.id] if isinstance(node.ctx, ast.Load) else ())
        elif isinstance(node, list):
            pending += node
        elif isinstance(node, ast.AST):
            pending += [getattr(node, name, None) for name in node._fields]
    return names


def _defined_names(tree: ast.Module) -> Iterator[str]:
    """Those that the module's own statements bind, imports included."""
    for node in tree.body:
        if isinstance(node, ast.Import | ast.ImportFrom):
            yield from (each.bound for each in imports_in(node))
        elif isinstance(node, ast.ClassDef | ast.FunctionDef):
            yield node.name
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            yield from (target.id for target in targets if isinstance(target, ast.Name))


def with_imports(source: str, tree: ast.Module, known: Mapping[str, Import]) -> str:
    """Adds an import for each known name that the code uses, and sorts those at the top."""
    needed = (used_names(tree) & known.keys()) - set(_defined_names(tree))
    imports = {known[name] for name in needed}
    lines = source.split("\n")
    has_docstring = ast.get_docstring(tree, clean=False) is not None
    start = end = (tree.body[0].end_lineno or 0) if has_docstring else 0
    for node in tree.body[has_docstring:]:
        if not isinstance(node, ast.Import | ast.ImportFrom):
            break
        has_comment = "#" in "".join(lines[end : node.end_lineno])
        if has_comment and getattr(node, "module", "") != "__future__":
            break  # it stays where its author put it
        imports.update(imports_in(node))
        end = node.end_lineno or end
    block = ["", import_block(imports), ""] if imports else []
    return "\n".join([*lines[:start], *block, *lines[end:]])


def import_block(imports: Iterable[Import]) -> str:
    ordered = sorted(imports, key=lambda each: (_section(each), _module_order(each), _order(each)))
    sections = (_statements(run) for _, run in groupby(ordered, _section))
    return "\n\n".join("\n".join(statements) for statements in sections)


def _statements(imports: Iterable[Import]) -> Iterator[str]:
    for (module, is_from), run in groupby(imports, lambda each: (each.module, bool(each.name))):
        same_module = list(run)
        plain = [each.name for each in same_module if not each.alias]
        for each in same_module:
            renamed = f" as {each.alias}" if each.alias else ""
            if not is_from:
                yield f"import {module}{renamed}"
            elif renamed or each.name == plain[0]:
                yield f"from {module} import {each.name + renamed if renamed else ', '.join(plain)}"


def _section(each: Import) -> int:
    root = each.module.partition(".")[0]
    return 0 if root == "__future__" else 1 if root in sys.stdlib_module_names else 2 if root else 3


def _module_order(each: Import) -> tuple[object, ...]:
    name = each.module.lstrip(".")
    return bool(each.name), len(name) - len(each.module), _natural(name.lower())


def _order(each: Import) -> tuple[object, ...]:
    return _style(each.name), _natural(each.name.lower()), _natural(each.name), each.alias


def in_export_order(names: Iterable[str]) -> list[str]:
    """As ruff sorts an `__all__`."""
    return sorted(names, key=lambda name: (_style(name), _natural(name)))


def _style(name: str) -> int:
    """Constants come first, then classes, then the rest."""
    return 0 if len(name) > 1 and name.isupper() else 1 if name[:1].isupper() else 2


def _natural(name: str) -> list[tuple[str, int, str]]:
    """A run of digits counts as a number, unless it starts with a zero."""
    return [
        ("0", 0 if part[0] == "0" else len(part), part) if part.isdigit() else (part, 0, "")
        for part in re.findall(r"\d+|\D", name)
    ]
