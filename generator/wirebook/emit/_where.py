"""Turns a user's condition into a tree, by the names in a package's layout."""

from __future__ import annotations

from wirebook.runtime.core.mapping import Tree
from wirebook.runtime.protocols import Layout, Package, layout_of
from wirebook.spec import expressions as score
from wirebook.spec.findings import suggestion
from wirebook.spec.internal import ScoreError, parse

from ._conditions import Conditions, Unenforceable, constant


def condition(format: Package, text: str) -> Tree:
    """Compiles a Score condition for `wirebook.search`. Raises ValueError if it is faulty."""
    try:
        return _LayoutConditions(layout_of(format))._tree(parse(text))
    except (ScoreError, Unenforceable) as error:
        raise ValueError(f"{text!r}: {error}") from None


class _LayoutConditions(Conditions):
    def __init__(self, layout: Layout) -> None:
        self._tags = layout.encoding.tag_names
        self._fields = layout.fields
        self._names = {field.name for field in layout.fields} | set(self._tags.values())

    def _tree(self, node: score.Expression, beside: score.Expression | None = None) -> Tree:
        if isinstance(node, score.Assignment | score.Binary) and self._tags:
            left = node.target if isinstance(node, score.Assignment) else node.left
            right = node.value if isinstance(node, score.Assignment) else node.right
            if isinstance(left, score.Literal) and isinstance(right, score.Literal):
                raise Unenforceable("it compares two constants; a tag goes in backquotes: `55`")
        return super()._tree(node, beside)

    def _steps(self, path: score.Path) -> list[Tree]:
        if path.root in ("$", "out"):
            raise Unenforceable("it needs state across messages")
        steps = [self._step(step) for step in path.steps]
        names = set(self._names)
        for step in steps:
            name = step[0] = str(self._tags.get(step[0], step[0]))
            if name not in names and not (self._tags and name.isdigit()):
                hint = suggestion(name, names) or "; text goes in double quotes"
                raise Unenforceable(f"no message has a field {name!r}{hint}")
            flagged = (f for f in self._fields if f.name == name and f.has_flags)
            names.update(flag for field in flagged for flag in field.code_names.values())
        return steps

    def _code(self, name: str, beside: score.Expression | None) -> Tree:
        owner = self._steps(beside)[-1][0] if isinstance(beside, score.Path) else None
        fields = [field for field in self._fields if field.name == owner]
        codes = {
            code: field.scaled(wire) for field in fields for wire, code in field.code_names.items()
        }
        if name not in codes:
            text = f"^{name} is not a code of the field that it is compared with"
            raise Unenforceable(text + suggestion(name, codes))
        return constant(codes[name])
