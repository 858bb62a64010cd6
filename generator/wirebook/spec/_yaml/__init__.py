"""Loads a YAML spec: read, merge over what it extends, check its shapes, then build the model."""
