"""JSON Lines: a flat object per line, keyed by the spec's names."""

from wirebook.runtime.core.layout import Json

from .._backend import Backend
from .._plan import RecordPlan


class JsonLines(Backend):
    folders = ("jsonl",)
    runtime = ("text", "jsonl")

    def extra(self, record: RecordPlan) -> str:
        return "dict[str, object]"

    def encoding_keys(self) -> Json:
        """The keys under which a component's members may be nested, and their names' prefix."""
        nests = {component.name: "" for component in self.plan.spec.components}
        for record in self.plan.records:
            uses = (use for attribute in record.attributes for use in attribute.slot.through)
            names = filter(None, (use.instance_name for use in uses))
            nests |= {name: f"{name}_" for name in names}
        return {"nests": nests}


BACKEND = JsonLines
