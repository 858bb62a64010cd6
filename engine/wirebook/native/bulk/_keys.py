"""The layout's keys whose meaning the plans take into account.

A record with any other key gets no plan, so a new feature is slow until it is listed, never wrong.
"""

from __future__ import annotations

from wirebook.runtime.core.layout import Field, Json, Record


def _keys(names: str) -> frozenset[str]:
    return frozenset(names.split())


_OF_FIELDS = _keys(
    """name attribute kind also id length_id size signed byte_order digits prefix pad align charset
    scale null unit origin syntax multiple min max min_length max_length pattern codes union secret
    record counter min_entries max_entries base"""
)
_OF_RECORDS = _keys(
    """name class use type direction role scenario members blocks bare keyed positional
    acknowledged_by forbidden mistaken_for guarded guard when rules cells starts forms body
    companions"""
)
# These change only how values lie in the bytes, which matters to a writer but not to a sink.
_PLACING_FIELDS = _keys("nullable float nan_is_absent exponent size_field elements dimension")
_PLACING_RECORDS = _keys(
    "stages borrows scalings partial paths value_starts quoted block_length offsets since"
)
_OF_INTEGERS = _keys(
    "name attribute kind id size signed byte_order scale null nullable unit origin base"
)
_OF_RULES = _keys(
    """name text condition start end presence value codes min max min_length max_length"""
)
_OF_BLOCKS = _keys("name start end required which parts always")
_OF_FRAMINGS = _keys(
    """name length byte_order counts_itself zero_length carriers messages packet frame
    preamble_length"""
)
_PRESENCES = ("required", "optional", "forbidden", "ignored", "constant")
_KINDS = ("int", "decimal", "text", "bool", "bytes", "group")


def is_known(record: Record) -> bool:
    """Whether its values can be checked and printed. Its groups' entries are not looked into."""
    return _has_only(record, _OF_RECORDS | _PLACING_RECORDS, _OF_FIELDS | _PLACING_FIELDS)


def is_plain(record: Record, *but: str) -> bool:
    """Whether it is also written by putting one member after another, but for those keys."""
    return _has_only(record, _OF_RECORDS.union(but), _OF_FIELDS.union(but))


def is_bare_integer(field: Field) -> bool:
    """Whether it is just its bytes, with no limit, code or other demand."""
    return field.kind == "int" and field.size is not None and field.json.keys() <= _OF_INTEGERS


def is_steady(framing: Json) -> bool:
    """Whether it puts the same bytes around all the messages of one record and size."""
    is_numbered = framing["packet"] or framing.get("frame", {}).get("sequence")
    return framing.keys() <= _OF_FRAMINGS and not is_numbered


def _has_only(record: Record, of_records: frozenset[str], of_fields: frozenset[str]) -> bool:
    json, fields = record.json, [member.field for member in record.members]
    fields += [field.counter for field in fields if field.counter]
    return (
        json.keys() <= of_records
        and all(rule.keys() <= _OF_RULES for rule in json.get("rules", ()))
        and all(block.keys() <= _OF_BLOCKS for block in json.get("blocks", ()))
        and all(len(member) <= 3 and member[1] in _PRESENCES for member in json["members"])
        and all(field.kind in _KINDS and field.json.keys() <= of_fields for field in fields)
    )
