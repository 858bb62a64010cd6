"""Reads `[tool.wirebook]` from `pyproject.toml`."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

_SETTINGS_VERSION = 1


class ProjectError(ValueError):
    """The settings cannot be used."""


@dataclass(frozen=True, kw_only=True)
class Target:
    """A spec, and the folder that its package goes to.

    A package with the `shared` runtime imports `wirebook.runtime`, and has no copy of its own.
    """

    spec: Path
    output: Path
    references: tuple[Path, ...] = ()
    encoding: str | None = None
    messages: tuple[str, ...] | None = None
    templates: Path | None = None
    runtime: Literal["vendored", "shared"] = "vendored"


@dataclass(frozen=True, kw_only=True)
class Project:
    """A project's `[tool.wirebook]` settings. `file` is None if no `pyproject.toml` has any."""

    file: Path | None = None
    targets: tuple[Target, ...] = ()
    ignored_rules: tuple[str, ...] = ()


def load_project(folder: str | os.PathLike[str] = ".") -> Project:
    """The settings of the nearest `pyproject.toml` that has them, in `folder` or above it."""
    import tomllib

    start = Path(folder).resolve()
    for parent in (start, *start.parents):
        if not (parent / "pyproject.toml").is_file():
            continue
        file = Path(os.path.relpath(parent / "pyproject.toml"))
        try:
            tools = tomllib.loads(file.read_text("utf-8-sig")).get("tool")
        except ValueError as error:
            raise ProjectError(f"{file}: {error}") from None
        if isinstance(tools, dict) and "wirebook" in tools:
            return _project(file, tools["wirebook"])
    return Project()


def _project(file: Path, settings: object) -> Project:
    where = f"{file}: [tool.wirebook]"
    top = _checked(settings, where, version=int, targets=list, check=dict)
    if top.get("version", _SETTINGS_VERSION) != _SETTINGS_VERSION:
        raise ProjectError(f"{where} has version {top['version']}, which needs a later wirebook")
    check = _checked(top.get("check", {}), f"{where} check", ignore=list[str])
    targets = tuple(
        _target(file.parent, entry, f"{where} target {number}")
        for number, entry in enumerate(top.get("targets", []), 1)
    )
    outputs = [target.output.resolve() for target in targets]
    for target, output in zip(targets, outputs, strict=True):
        if outputs.count(output) > 1:
            raise ProjectError(f"{where} has two targets with the output {target.output}")
    return Project(file=file, targets=targets, ignored_rules=tuple(check.get("ignore", ())))


def _target(root: Path, entry: object, where: str) -> Target:
    keys = _checked(
        entry, where, spec=str, output=str, references=list[str], encoding=str,
        messages=list[str], templates=str, runtime=str,
    )  # fmt: skip
    for needed in ("spec", "output"):
        if needed not in keys:
            raise ProjectError(f"{where} needs {needed!r}")
    if (runtime := keys.get("runtime", "vendored")) not in ("vendored", "shared"):
        raise ProjectError(f"{where}: runtime should be 'vendored' or 'shared', not {runtime!r}")
    return Target(
        spec=spec_path(keys["spec"], root),
        output=root / keys["output"],
        references=tuple(spec_path(name, root) for name in keys.get("references", ())),
        encoding=keys.get("encoding"),
        messages=tuple(keys["messages"]) if "messages" in keys else None,
        templates=root / keys["templates"] if "templates" in keys else None,
        runtime=runtime,
    )


def spec_path(name: str | os.PathLike[str], root: Path = Path()) -> Path:
    """A spec's file: a path, or else the name of a built-in spec."""
    if (root / name).is_file():
        return root / name
    from wirebook.spec.internal import by_name

    return by_name().get(os.fspath(name).replace("_", "-"), root / name)


def _checked(table: object, where: str, **types: object) -> dict[str, Any]:
    if not isinstance(table, dict):
        raise ProjectError(f"{where} should be a table")
    for key, value in table.items():
        if key not in types:
            from wirebook.spec.findings import suggestion

            raise ProjectError(f"{where} has no setting {key!r}{suggestion(key, types)}")
        if types[key] == list[str]:
            if not isinstance(value, list) or not all(isinstance(item, str) for item in value):
                raise ProjectError(f"{where}: {key} should be a list of strings")
        elif type(value) is not types[key]:
            kinds: dict[object, str] = {str: "string", int: "number", list: "list", dict: "table"}
            raise ProjectError(f"{where}: {key} should be a {kinds[types[key]]}")
    return table
