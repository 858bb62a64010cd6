"""The validator: lists every fault of a message, each with its tag and SessionRejectReason."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ..core.errors import Violation, shown
from ..core.limits import MAX_GROUP_ENTRIES
from ..core.rules import apply_rules, has_rules
from ..core.validation import choice_problem
from ..core.values import Problem, nonconformities, refusal
from .objects import present
from .tags import ANY_TYPE, Dictionary, TaggedMember, TaggedRecord

# The SessionRejectReason of each rule. Faults of framing have none.
REASONS = {
    "unknown-field": 0,
    "missing-field": 1,
    "misplaced-field": 2,
    "forbidden-field": 2,
    "empty-value": 4,
    "unknown-code": 5,
    "forbidden-code": 5,
    "out-of-range": 5,
    "too-long": 5,
    "too-short": 5,
    "wrong-constant": 5,
    "data-length": 5,
    "bad-format": 6,
    "bad-text": 6,
    "wrong-type": 6,
    "unknown-message": 11,
    "repeated-field": 13,
    "field-order": 14,
    "group-order": 15,
    "missing-delimiter": 15,
    "entry-count": 16,
    "delimiter-in-value": 17,
}


def fault(
    rule: str, text: str, field: str | None = None, tag: int | None = None
) -> Violation:
    return Violation(rule, text, field, tag=tag, reason=REASONS.get(rule))


def validate(record: TaggedRecord, message: object) -> list[Violation]:
    faults = list(faults_in(record, message, "", strict=True))
    if record.dictionary.framed:
        faults += wrong_begin_string(record.dictionary, record.members[0].get(message))
    if not has_rules(record.untagged):
        return faults
    # A value that could not be read is there all the same.
    unread = {
        found.field for found in faults if found.rule in ("bad-format", "empty-value")
    }
    faults = apply_rules(record.untagged, message, faults)
    return [found for found in faults if found.reason != 1 or found.field not in unread]


def wrong_begin_string(dictionary: Dictionary, value: object) -> list[Violation]:
    if value is None or dictionary.begin_string in (None, value):
        return []
    text = f"expected {dictionary.begin_string!r}, got {shown(value)}"
    return [fault("begin-string", text, "BeginString", 8)]


def faults_in(
    record: TaggedRecord, part: object, path: str, *, strict: bool
) -> Iterator[Violation]:
    """Without `strict`, only the faults that stop encoding."""
    values = present(part)
    extra = values.pop("extra", [])
    if not _is_extra(record.dictionary, extra):
        yield fault(
            "wrong-type", "expected a list of (tag, text) pairs", f"{path}extra"
        )
        extra = []
    members = []
    for name in values:
        if member := record.by_attribute.get(name):
            members.append(member)
        elif not name.startswith("_") and not hasattr(type(part), name):
            yield fault("unknown-field", "the class has no such attribute", path + name)
    for member in sorted(members, key=lambda member: member.position):
        value = values[member.attribute]
        for rule, text in _problems(record.dictionary, member, value, strict):
            yield fault(rule, text, path + member.field.name, member.tag)
        if member.is_group and isinstance(value, list):
            yield from _entry_faults(member, value, path + member.field.name, strict)
    if record.untagged.type == ANY_TYPE:
        yield from _type_faults(record, part)
    if strict:
        tags = {member.tag for member in members}
        for tag, text in extra:
            if found := kept_tag_fault(record, tag, text, path, repeated=tag in tags):
                yield found
            tags.add(tag)
        yield from _absences(record, tags, path)


def _type_faults(record: TaggedRecord, message: object) -> Iterator[Violation]:
    """A message for any other type has to say which, and it must be another."""
    member = record.by_tag[record.dictionary.type_tag or 0]
    type, name = member.get(message), member.field.name
    if type is None:
        yield fault("missing-field", "a value is required", name, member.tag)
    elif (
        isinstance(type, str) and type != ANY_TYPE and type in record.dictionary.routes
    ):
        own = record.dictionary.routes[type][0].name
        yield fault(
            "wrong-constant", f"{type!r} is the type of {own}", name, member.tag
        )


def _is_extra(dictionary: Dictionary, extra: object) -> bool:
    def is_pair(tag: object, value: object) -> bool:
        if not dictionary.is_delimited:
            return type(tag) in (int, str)
        return type(tag) is int and abs(tag) < 10**10 and isinstance(value, str)

    return isinstance(extra, list) and all(
        isinstance(pair, tuple) and len(pair) == 2 and is_pair(*pair) for pair in extra
    )


def _entry_faults(
    group: TaggedMember, entries: list[Any], path: str, strict: bool
) -> Iterator[Violation]:
    record = group.entries
    for number, entry in enumerate(entries):
        if not isinstance(entry, record.cls):
            yield fault(
                "wrong-type",
                f"expected {record.cls.__name__}",
                f"{path}[{number}]",
                group.tag,
            )
            continue
        first = record.members[0]
        if first.get(entry) is None and not _has_in_extra(
            record.dictionary, entry, first.tag
        ):
            yield no_delimiter(record, f"{path}[{number}].")
        yield from faults_in(record, entry, f"{path}[{number}].", strict=strict)


def _has_in_extra(dictionary: Dictionary, entry: Any, tag: int) -> bool:
    return _is_extra(dictionary, entry.extra) and any(
        pair[0] == tag for pair in entry.extra
    )


def no_delimiter(record: TaggedRecord, path: str) -> Violation:
    first = record.members[0]
    text = "every entry must start with this field"
    return fault("missing-delimiter", text, path + first.field.name, first.tag)


def _problems(
    dictionary: Dictionary, member: TaggedMember, value: Any, strict: bool
) -> list[Problem]:
    field, presence = member.field, member.presence
    is_plain_text = type(value) is str and field.kind == "text" and value.isascii()
    if not is_plain_text and (problem := refusal(field, value)):
        return [problem]
    if isinstance(value, str | bytes) and not value:
        return [("empty-value", "a field cannot be empty; use None to leave it out")]
    if (
        dictionary.is_delimited
        and isinstance(value, str | bytes)
        and not member.length_tag
    ):
        text = value if isinstance(value, str) else value.decode("latin-1")
        if "\x01" in text or (not dictionary.framed and ("\r" in text or "\n" in text)):
            ends = "SOH" if dictionary.framed else "SOH or a line break"
            return [("delimiter-in-value", f"only a data field can hold {ends}")]
    if presence == "constant" and value != member.value:
        return [("wrong-constant", f"expected {shown(member.value)}")]
    if member.is_group and len(value) > MAX_GROUP_ENTRIES:
        return [
            (
                "entry-count",
                f"expected 0 to {MAX_GROUP_ENTRIES} entries, got {len(value)}",
            )
        ]
    if not strict or presence == "ignored":
        return []
    if presence == "forbidden":
        return [("forbidden-field", "it must be left out")]
    if member.is_group:
        return _count_problems(member, len(value))
    # FIX text may be in any 8-bit character set.
    return [
        problem for problem in nonconformities(field, value) if problem[0] != "bad-text"
    ]


def _count_problems(group: TaggedMember, count: int) -> list[Problem]:
    field = group.field
    low = field.min_entries or 0
    high = MAX_GROUP_ENTRIES if field.max_entries is None else field.max_entries
    if not low <= count <= high:
        return [("entry-count", f"expected {low} to {high} entries, got {count}")]
    counter = field.counter
    return (
        list(nonconformities(counter, count))
        if counter and counter.kind == "int"
        else []
    )


def kept_tag_fault(
    record: TaggedRecord, tag: Any, text: Any, path: str, *, repeated: bool
) -> Violation | None:
    """What is wrong with a tag that is kept in `extra`."""
    member = record.by_tag.get(tag)
    name = member.field.name if member else record.dictionary.name_of(tag)
    where, number = path + (name or str(tag)), tag if isinstance(tag, int) else None
    if member is None and record.dictionary.is_open and tag not in (9, 10):
        return (
            fault("empty-value", "it has no value", where, number)
            if text == ""
            else None
        )
    if name is None:
        return fault("unknown-field", "the spec has no such tag", where, number)
    if (repeated and member) or (record.dictionary.framed and tag in (9, 10)):
        return fault("repeated-field", "it is given more than once", where, number)
    if member is None:
        for data in (
            data
            for length, data in record.dictionary.data_pairs
            if length == tag and data in record.by_tag
        ):
            where = path + record.by_tag[data].field.name
            return fault(
                "missing-field", f"it must come straight after {name}", where, data
            )
        return fault(
            "misplaced-field", f"{record.name} has no such field", where, number
        )
    if member.presence == "ignored":
        return None
    if text == "":
        return fault("empty-value", "it has no value", where, number)
    got = "(hidden)" if member.field.secret else shown(text)
    if not isinstance(text, str) or member.is_group:
        wanted = "a list of entries" if member.is_group else "text"
        return fault("bad-format", f"expected {wanted}, got {got}", where, number)
    try:
        value = member.read(text)
    except ValueError as error:
        if (
            member.field.union
            and member.field.code_names
            and not any(nonconformities(member.field, text))
        ):
            return None  # it is of the union's type, which the attribute cannot hold
        return fault("bad-format", f"{error}, got {got}", where, number)
    problems = _problems(record.dictionary, member, value, True)
    return fault(problems[0][0], problems[0][1], where, number) if problems else None


def _absences(record: TaggedRecord, tags: set[int], path: str) -> Iterator[Violation]:
    def missing(member: TaggedMember, text: str) -> Violation:
        return fault("missing-field", text, path + member.field.name, member.tag)

    for member in record.required:
        if member.tag not in tags:
            yield missing(member, "a value is required")
    blocks = record.json.get("blocks", ())
    given = (
        {record.by_tag[tag].position for tag in tags if tag in record.by_tag}
        if blocks
        else set()
    )
    for block in blocks:
        if not block.get("always") and given.isdisjoint(
            range(block["start"], block["end"])
        ):
            continue
        for position in block.get("required", ()):
            if position not in given:
                yield missing(
                    record.members[position],
                    f"a value is required when {block['name']} is present",
                )
        if "which" in block:
            yield from _choice_faults(record, block, given, path)


def _choice_faults(
    record: TaggedRecord, block: dict[str, Any], given: set[int], path: str
) -> Iterator[Violation]:
    # A message's own choice is among the members of its body.
    start, end = record.body
    whole = (block["start"], block["end"]) == (0, len(record.members))
    parts = [
        range(*part) for part in block["parts"] if not whole or start <= part[0] < end
    ]
    chosen = [min(found) for part in parts if (found := given.intersection(part))]
    if parts and (text := choice_problem(block["which"], len(chosen))):
        tag = record.members[chosen[1] if chosen else parts[0][0]].tag
        yield Violation(
            "member-choice",
            text,
            path + block["name"],
            tag=tag,
            reason=2 if chosen else 1,
        )
