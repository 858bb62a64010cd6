"""Runs a task for each of many files: here, in local processes, or on a Dask cluster.

It serves the commands (see docs/many-files.md), and has no public interface.
"""

__all__: list[str] = []
