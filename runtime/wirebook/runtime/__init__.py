"""What every codec shares. A vendored package holds a verbatim copy as `_runtime`."""
