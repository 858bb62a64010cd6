"""JSON Lines: a flat object per line, keyed by the spec's names."""

from . import Backend

BACKEND = Backend(folders=("jsonl",), places="line", extra=lambda plan, record: "dict[str, object]")
