"""The table-driven native core."""
