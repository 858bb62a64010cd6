"""The built-in specs, as data."""
