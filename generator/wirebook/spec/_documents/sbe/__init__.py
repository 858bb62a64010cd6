"""Reads SBE 1.0 and 2.0 schemas.

Venues' files often break the XSD, so elements go by their local names, and unknown attributes are
passed over. Whatever leaves a byte's meaning in doubt is an error.
"""

from .messages import read_schema

__all__ = ["read_schema"]
