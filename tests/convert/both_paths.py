"""What `convert` gives on either path, and synthetic feeds that exercise its native shortcuts."""

import re
import tempfile
from functools import cache
from pathlib import Path

from tests.convert import venues
from tests.native.both_paths import pure_python
from wirebook.convert import convert
from wirebook.emit import load_format

_FOLDER = tempfile.TemporaryDirectory()
_NUMBERED = venues.EVERYTHING.replace("id: text", "id: int")
_WIPING = "Set|Insert|Remove|Change|Overwrite|Top|Limit|Clear|ClearSide"
_ONLY_ORDERS = re.sub(rf"(?m)^ +({_WIPING}): .*\n", "", _NUMBERED)

# Sources whose order ids are numbers, in each scope. Only the last can drop orders wholesale.
SOURCES = {
    **{
        scope: _ONLY_ORDERS.replace("book:\n", f"book:\n  order_ids: {scope}\n")
        for scope in ("feed", "instrument", "side")
    },
    "wiping": _NUMBERED,
}
TARGETS = ("ore", "itch50", "order-book", "databento-csv", "BARE_ORDERS", "NARROW", "BY_PRICE")
_KINDS = ["Add"] * 5 + ["Delete", "Reduce", "Replace", "Execute"] * 2 + ["Modify", "Trade"]


@cache
def package(name):
    text = SOURCES.get(name) or getattr(venues, name, None)
    if text is None:
        return load_format(name)
    (path := Path(_FOLDER.name, f"{name}.yaml")).write_text(text)
    return load_format(path)


def converted(format, data, to, *, pure):
    """The bytes and the report, or else the error."""
    out = Path(_FOLDER.name, "out")
    with pure_python(pure):
        try:
            report = convert(format, data, out, to=to)
        except ValueError as error:
            return type(error).__name__, str(error)
    return out.read_bytes(), report


def market(format, random, length):
    """Mostly ordinary events on live orders, and now and then something odd."""
    rarity = random.choice((8, 40, 400))
    extremes = random.randrange(4) == 0

    def pick(usual, odd, extreme=()):
        if random.randrange(rarity) < rarity - 1:
            return random.choice(usual)
        return random.choice((*odd, *extreme) if extremes else odd)

    steps, orders, time = [], [], 10**9
    for _ in range(length):
        kind = pick(_KINDS, ["Clear", "ClearSide", "Set"] if hasattr(format, "Set") else _KINDS)
        fresh = {
            "symbol": random.choice("XY"),
            "id": pick(range(1, 200), (0, -1, 1, 2, 255, 256, 2**63 - 1, 2**64 - 1)),
            "bid": random.randrange(2) == 0,
        }
        order = fresh if kind == "Add" or not orders else random.choice(orders)
        new_id = pick(range(1, 200), (order["id"], -5, 2**63))
        time += pick((0, 1_000, 5 * 10**6), (1, 10**9, -3_000), (2**56,))
        fields = {
            "time": time,
            "new_id": new_id,
            "price": pick(("10", "11", "9.5"), ("999", "10.125", "0"), ("-1", "1e-7", "9e17")),
            "size": pick(("1", "1", "2", "4"), ("0", "100"), ("0.25", "4e18")),
            "place": pick([None], (0, 1)),
            "rests": pick([True], [False]),
            "printed": pick([True], [False]),
            "more": pick([False], [True]),
        }
        steps.append((kind, order | fields))
        if kind in ("Delete", "Replace") and order in orders:
            orders.remove(order)
        if kind in ("Add", "Replace"):
            orders.append(order if kind == "Add" else order | {"id": new_id})
    return venues.recording(format, *steps)
