"""The name by which `_runs.pyi` knows the merger."""

from ._merger import Merger as Outlet

__all__ = ["Outlet"]
