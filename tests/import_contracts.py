"""A contract for import-linter, whose own cannot match names by a leading underscore."""

from importlinter import Contract, ContractCheck, fields, output


def package_of(module):
    return ".".join(module.split(".")[:2])


class PrivateModules(Contract):
    """No package imports another's `_private` module, and some not even its `internal`."""

    public_only = fields.SetField(subfield=fields.StringField())

    def is_hidden_from(self, importer, imported):
        if not imported.startswith("wirebook.") or package_of(importer) == package_of(imported):
            return False
        parts = imported.split(".")[2:]
        is_internal = "internal" in parts or imported.startswith("wirebook.runtime.core")
        is_private = any(part.startswith("_") for part in parts)
        return is_private or (is_internal and package_of(importer) in self.public_only)

    def check(self, graph, verbose):
        broken = sorted(
            f"{importer} -> {imported}"
            for importer in graph.modules
            for imported in graph.find_modules_directly_imported_by(importer)
            if self.is_hidden_from(importer, imported)
        )
        return ContractCheck(kept=not broken, metadata={"broken": broken})

    def render_broken_contract(self, check):
        for line in check.metadata["broken"]:
            output.print_error(line)
