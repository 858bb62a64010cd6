"""What a spec's model demands of a message, stated without any codec or validator."""

import re
from decimal import Decimal

from wirebook.spec.internal import flatten
from wirebook.spec.model import GroupRef

_DAY, _CLOCK = r"\d{4}(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])", r"([01]\d|2[0-3]):[0-5]\d:[0-5]\d"
_SYNTAXES = {
    "char": ".",
    "date": _DAY,
    "time": rf"{_CLOCK}(\.\d+)?",
    "compact-time": _CLOCK.replace(":", ""),
    "timestamp": rf"{_DAY}-{_CLOCK}(\.\d+)?",
    "iso-timestamp": rf"\d{{4}}-\d\d-\d\dT{_CLOCK}(\.\d+)?Z",
    "month-year": r"\d{4}(0[1-9]|1[0-2])",
}
_TYPES = {
    "int": (int,),
    "decimal": (int, Decimal),
    "text": (str,),
    "bool": (bool,),
    "bytes": (bytes,),
}

# Each conditional rule of the specs under test, as whether a message's fields keep it.
CONDITIONS = {
    "row-needs-price": lambda m: "Price" in m or m["DeltaAction"] not in (3, 4, 9, 10),
    "row-needs-size": lambda m: (
        "CumulatedUnits" in m or m["DeltaAction"] not in (3, 4, 7, 8, 9, 10)
    ),
    "bids-need-indicator": lambda m: (
        "BidChangeIndicator" in m or ("AskChangeIndicator" in m and not m.get("BidLimits"))
    ),
    "asks-need-indicator": lambda m: "AskChangeIndicator" in m or not m.get("AskLimits"),
    "LimitNeedsPrice": lambda m: "price" in m or m["kind"] != "L",
    "MarketHasNoPrice": lambda m: "price" not in m or m["kind"] != "M",
    "PennyLots": lambda m: (
        m["size"] <= 1000 or not Decimal("0.1") <= m.get("price", 0) <= Decimal("0.2")
    ),
    "OddLotsAreFlat": lambda m: m["size"] % 2 == 0 or all(leg["ratio"] <= 1 for leg in m["legs"]),
}
_REQUIREMENTS = {
    "Version": lambda m: m["major"] == 1 and m["minor"] in (0, 1),
    "FormatVersion": lambda m: m["version"] == 1,
}


class Broken(Exception):
    """Its argument is the rule's name."""


def need(holds, rule):
    if not holds:
        raise Broken(rule)


def is_group(slot):
    return isinstance(slot.member, GroupRef)


def check(message, fields, used):
    """Adds each code that it meets to `used`, which is by code set."""
    _check_members(message.members, fields, fields, used)
    need(not message.requirement or _REQUIREMENTS[message.name](fields), "requirement")


def _check_members(members, fields, message, used):
    slots = flatten(members)
    need(fields.keys() <= {slot.name for slot in slots}, "unknown-field")
    for slot in slots:
        value = fields.get(slot.name)
        if value is None:
            is_nullable = not is_group(slot) and slot.member.field.type.has_absent
            need(slot.presence != "required" or is_nullable, "missing-field")
        elif is_group(slot):
            least, most = slot.member.min_entries or 0, slot.member.max_entries or len(value)
            need(least <= len(value) <= most, "entry-count")
            for entry in value:
                _check_members(slot.member.group.members, entry, message, used)
        elif slot.presence != "constant":
            need(slot.presence != "forbidden", "forbidden-field")
            _check_value(slot.member.field, value, used)
    for rule in (rule for slot in slots for rule in slot.member.rules if not rule.unenforced):
        need(CONDITIONS[rule.name](message), rule.name)


def _check_value(field, value, used):
    type_ = field.type
    need(any(type(value) in _TYPES[kind] for kind in (type_.kind, *type_.also)), "wrong-type")
    if (code_set := field.code_set) and code_set.codes:
        text = {True: "Y", False: "N"}[value] if isinstance(value, bool) else str(value)
        is_listed = text in {code.value for code in code_set.codes}
        need(is_listed or code_set.open or field.union, "unknown-code")
        used.setdefault(code_set, set()).add(text)
        if is_listed:
            return
    if isinstance(value, str):
        need(not re.search("[\udc80-\udcff]", value), "bad-text")
        need(value.isascii() or type_.charset != "ascii", "bad-text")
        need(not type_.syntax or re.fullmatch(_SYNTAXES[type_.syntax], value), "bad-format")
        need(len(value) >= (type_.min_length or 0), "too-short")
        need(len(value) <= (type_.max_length or len(value)), "too-long")
    elif type(value) in (int, Decimal):
        if type_.kind == "int" and type_.size and not type_.digits:
            low = -(256**type_.size) // 2 if type_.signed else 0
            need(low <= value < low + 256**type_.size, "out-of-range")
        value = Decimal(value).scaleb(-(type_.scale or 0))
        need(type_.minimum is None or value >= type_.minimum, "out-of-range")
        need(type_.maximum is None or value <= type_.maximum, "out-of-range")


def life_cycle_faults(messages):
    """The rules that the last message breaks, in POE, in Bookmap's orders or in Ore."""
    *earlier, (name, last) = messages
    if "imnt_id" in last:
        known = {*range(len(dict(earlier)["Header"]["instruments"]))}
        known |= {fields["imnt_id"] for n, fields in messages if n == "ProductAnnouncement"}
        return set() if last["imnt_id"] in known else {"unknown_instrument"}
    own = [(n, fields) for n, fields in earlier if fields.get("order_id") == last["order_id"]]

    def total(names, messages):
        return sum(m.get("quantity", m.get("size")) for n, m in messages if n in names)

    opens, executes = ("OrderAccepted", "SendOrder"), ("OrderExecuted", "Execution")
    opened, left = total(opens, own), total(opens, own) - total(executes, own)
    is_cancelled = any(n == "CancelOrder" for n, _ in own)
    trades = [fields["match_number"] for n, fields in own if n == "OrderExecuted"]
    faults = {
        "bad_event": any(type(value) is int and value >= 2**63 for value in last.values()),
        "duplicate_order": name in opens and left > 0 and not is_cancelled,
        "order_ended": name not in opens and opened and (is_cancelled or left <= 0),
        "overfill": opened and total(executes, [(name, last)]) > left,
        "unknown_order": name not in opens and not opened,
        "unknown_trade": name == "BrokenTrade" and last["match_number"] not in trades,
    }
    return {rule for rule, is_broken in faults.items() if is_broken}
