"""Loads a spec, in any of the spec languages, into one model."""
