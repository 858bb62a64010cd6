"""What the generator knows of each encoding: a module per kind, each with a `BACKEND`."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from wirebook.spec.model import Spec

from .._plan import Plan, RecordPlan
from .._table import TableBuilder


@dataclass(frozen=True, kw_only=True)
class Backend:
    """`folders` are searched for templates before `common/`; the first match of a name wins."""

    folders: tuple[str, ...]
    places: Literal["offset", "line"]
    # The annotation of a record's `extra`, if it can carry parts that the spec does not know.
    extra: Callable[[Plan, RecordPlan], str | None]
    fixed_layout: bool = False
    # Rewrites the spec before it is planned, such as to drop members that the codec derives.
    adapt: Callable[[Spec], Spec] = lambda spec: spec
    # Gives the templates' own variables, and may add to the table.
    context: Callable[[Plan, TableBuilder], dict[str, object]] = lambda plan, builder: {}


def backend_for(kind: str) -> Backend:
    backend: Backend = importlib.import_module(f"{__name__}.{kind.replace('-', '_')}").BACKEND
    return backend
