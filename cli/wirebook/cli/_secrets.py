"""Finds passwords and other secrets in what `decode` prints, and masks them."""

from __future__ import annotations

import re
from typing import Any

from wirebook.runtime.protocols import Format, Record, layout_of

HIDDEN = "(hidden)"
_EXTRA = "(extra)"


class Secrets:
    def __init__(self, format: Format) -> None:
        self._layout = layout = layout_of(format)
        self.names = {field.name for field in layout.fields if field.secret}
        tags = {tag for tag, name in layout.encoding.tag_names.items() if name in self.names}
        self._tags = tags | set(map(str, layout.encoding.json.get("secret_tags", ())))
        any_tag = "|".join(sorted(self._tags)).encode()
        self._tagged = re.compile(rb"(?:%b)=" % any_tag)
        # With an odd delimiter, a value ends at the latest where the next tag starts.
        self._values = re.compile(rb"((?<!\d)(?:%b)=)([^\x01]+?)(?=\x01|\W\d+=|\Z)" % any_tag)

    @property
    def tags(self) -> set[int]:
        return set(map(int, self._tags))

    def __bool__(self) -> bool:
        return bool(self.names or self._tags)

    def found_in(self, message: dict[str, Any], *, hide: bool) -> bool:
        """Whether a result of `to_dict` has any. With `hide`, they are replaced."""
        record, fields = self._layout.messages.get(message["message"]), message["fields"]
        if record:
            return self._found_in_fields(record, fields, hide)
        data = bytes.fromhex(fields["data"])
        masked = self.without_tagged_values(data)
        if hide:
            fields["data"] = masked.hex()
        return masked != data

    def _found_in_fields(self, record: Record, fields: dict[str, Any], hide: bool) -> bool:
        found = False
        for name, value in fields.items():
            if name in self.names and record.by_name[name].field.secret and value is not None:
                found, fields[name] = True, HIDDEN if hide else value
            elif name == _EXTRA and self._tags:
                for pair in (pair for pair in value if str(pair[0]) in self._tags):
                    found, pair[1] = True, HIDDEN if hide else pair[1]
            elif isinstance(value, list) and name != _EXTRA:
                for entry in value:
                    found |= self._found_in_fields(record.by_name[name].field.record, entry, hide)
        return found

    def is_labelled(self, name: str, data: bytes) -> bool:
        """Whether these bytes of a hex dump, under that label, are a secret's."""
        is_tagged = self._tags and self._tagged.match(data)
        return bool(is_tagged) or name.rpartition(".")[2] in self.names

    def without_tagged_values(self, data: bytes) -> bytes:
        """Bytes that were not decoded, with a star for each byte of a secret tag's value."""
        if not self._tags:
            return data
        pattern = self._values
        if b"\x01" in data:
            pattern = re.compile(pattern.pattern.replace(rb"|\W\d+=", b""))
        return pattern.sub(lambda found: found[1] + b"*" * len(found[2]), data)
