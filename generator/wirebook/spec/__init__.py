"""Loads a spec, in any of the spec languages, into one model."""

from ._builtin import builtin_specs, find_spec, starter_specs
from ._load import inspect, load, with_encoding, yaml_schema
from ._subset import subset
from .findings import Finding, Location, SpecError
from .model import Spec

__all__ = [
    "Finding", "Location", "Spec", "SpecError", "builtin_specs", "find_spec", "inspect", "load",
    "starter_specs", "subset", "with_encoding", "yaml_schema",
]  # fmt: skip
