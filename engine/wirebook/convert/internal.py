"""What `sample` needs to solve a book mapping backwards. It is not for users."""

from ._expressions import Expression, fields_in, is_constant, parts
from ._fields import Number, TargetField, Unfit, number, ratio
from ._solvers import Solver, Solvers, linear, reach

__all__ = [
    "Expression", "Number", "Solver", "Solvers", "TargetField", "Unfit", "fields_in", "is_constant",
    "linear", "number", "parts", "ratio", "reach",
]  # fmt: skip
