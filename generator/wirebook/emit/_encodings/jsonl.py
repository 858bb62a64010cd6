"""JSON Lines: a flat object per line, keyed by the spec's names."""

from .._plan import Plan
from .._table import TableBuilder
from . import Backend


def _context(plan: Plan, builder: TableBuilder) -> dict[str, object]:
    nests = {component.name: "" for component in plan.spec.components}
    for record in plan.records:
        uses = (use for attribute in record.attributes for use in attribute.slot.through)
        nests |= {use.instance_name: f"{use.instance_name}_" for use in uses if use.instance_name}
    routes = {(record.message.type, record.message.direction) for record in plan.messages}
    return {"nests": nests, "has_scenarios": len(routes) < len(plan.messages)}


BACKEND = Backend(
    folders=("jsonl",),
    places="line",
    extra=lambda plan, record: "dict[str, object]",
    context=_context,
)
