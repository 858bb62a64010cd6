"""The one place that holds wirebook's version."""

VERSION = "0.1.0"
