"""The built-in formats. Each subpackage is generated from a spec in `wirebook.orchestra`."""
