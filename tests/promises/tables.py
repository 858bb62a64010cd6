"""A numbered table with names in place of its numbers, so that two can be compared."""

# Keys that only one of the two has: traits, and what a release compiled into Python.
_NEWER_KEYS = {
    "is_text", "fixed_layout", "integer_range", "delimited", "nests", "type_offset", "type_size",
    "type_position", "type_is_integer", "type_paths", "secret_tags", "conversation", "paths",
    "value_starts",
}  # fmt: skip


def unnumbered(table):
    def class_of(number):
        return None if number is None else table["records"][number]["class"]

    def linked(item):
        item = dict(item)
        if "codes" in item:
            item["codes"] = table["code_sets"][item["codes"]]
        if "record" in item:
            item["record"] = class_of(item["record"])
        if "counter" in item:
            item["counter"] = field(item["counter"])
        return item | {key: True for key in ("condition", "when") if key in item}

    def field(number):
        return linked(table["fields"][number])

    def record(given):
        given = {key: value for key, value in given.items() if key not in _NEWER_KEYS}
        return linked(given) | {
            "members": [[field(number), *rest] for number, *rest in given["members"]],
            "rules": [linked(rule) for rule in given.get("rules", ())],
            "guard": linked(given.get("guard", {})),
        }

    def framing(given):
        packet = given["packet"]
        return given | {
            "messages": [class_of(number) for number in given["messages"]],
            "packet": packet and packet | {"header": [field(n) for n in packet["header"]]},
        }

    encoding = {key: value for key, value in table["encoding"].items() if key not in _NEWER_KEYS}
    encoding["preamble"] = [class_of(number) for number in encoding["preamble"]]
    encoding["first"] = class_of(encoding["first"])
    return table | {
        "encoding": encoding,
        "records": {given["class"]: record(given) for given in table["records"]},
        "messages": [given["class"] for given in table["records"] if given["use"] != "entry"],
        "framings": [framing(given) for given in table["framings"]],
        "unenforced": sorted(table.get("unenforced", ())),
        "fields": None,
        "code_sets": None,
    }
