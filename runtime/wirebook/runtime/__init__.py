"""What every codec shares. A vendored package holds a verbatim copy as `_runtime`.

Only the names here are for programs. The subpackages serve generated code.
"""

from .core.errors import DecodeError, EncodeError, Error, Notice, Violation

__all__ = ["DecodeError", "EncodeError", "Error", "Notice", "Violation"]
