"""The keys of a book mapping."""

from __future__ import annotations

from ..._events import ARGUMENTS, EVENTS
from ..node_types import (
    Choice,
    Either,
    Key,
    Many,
    Named,
    Record,
    having,
    is_mapping,
    otherwise,
)
from .values import (
    FLAG,
    NAME,
    NUMBER,
    SCORE,
)

VALUE = Many(SCORE)
SIDE = Record(
    "a side",
    {"bid": Key(SCORE, "True for a bid.", True), "ask": Key(SCORE, "True for an ask.", True)},
)
ARGUMENT_KEYS = {
    **{name: Key(VALUE, argument.doc) for name, argument in ARGUMENTS.items()},
    "side": Key(Either(lambda: [(is_mapping, SIDE), (otherwise, SCORE)]), ARGUMENTS["side"].doc),
    "name": Key(NAME, ARGUMENTS["name"].doc),
    "keys": Key(Named(VALUE), "Further values that tell instruments apart, by name."),
}
WHEN = {"when": Key(SCORE, "The condition under which the step runs.")}
EMIT = Record(
    "an event", {"event": Key(Choice(*EVENTS), "What happens.", True), **WHEN, **ARGUMENT_KEYS}
)
REMEMBER = Record(
    "a step that remembers",
    {
        "remember": Key(NAME, "Later steps and messages read it as $name.", True),
        "value": Key(VALUE, "A number, or text for this message only. Leave it out to forget."),
        **WHEN,
    },
)
STEPS = Many(
    Either(lambda: [(having("each"), EACH), (having("remember"), REMEMBER), (otherwise, EMIT)])
)
EACH: Record = Record(
    "a loop",
    {
        "each": Key(Many(NAME), "A group; of several, the first that the message has.", True),
        "do": Key(STEPS, "The steps for each entry.", True),
        **WHEN,
    },
)
MORE = Key(SCORE, "True while an update goes on in the next message.")
STEPS_AND_MORE = Record("a message's steps", {"more": MORE, "do": Key(STEPS, "The steps.")})


def _has_own_more(node: object) -> bool:
    return having("more", "do")(node) and not having("each", "event", "remember")(node)


BOOK = Record(
    "the book mapping",
    {
        "messages": Key(
            Named(Either(lambda: [(_has_own_more, STEPS_AND_MORE), (otherwise, STEPS)])),
            "Each message's step, or list of steps.",
        ),
        "common": Key(
            Record("common", ARGUMENT_KEYS), "Arguments for every event that takes them."
        ),
        "more": MORE,
        "batches": Key(Choice("feed", "book"), "What more holds back."),
        "order_ids": Key(Choice("instrument", "feed"), "Where order and trade ids are unique."),
        "layer_name": Key(NAME, "What output calls the layer."),
        "markers": Key(Named(NUMBER), "Names to prices that are not prices."),
        "empty_rows": Key(NAME, "The marker that a level of no orders shows for its price."),
        "time_origin": Key(Choice("epoch", "midnight"), "Where times count from."),
        "time_zone": Key(NAME, "The zone of that midnight."),
        "own_orders": Key(FLAG, "One participant's orders: the book may cross."),
        "restates_orders": Key(FLAG, "An add of a live id restates that order."),
        "unique_order_ids": Key(FLAG, "A session uses an id once, so a repeated send is a resend."),
        "needs_definitions": Key(FLAG, "Events before an instrument's define are dropped."),
        "starts_incomplete": Key(FLAG, "A book is incomplete until both sides are refreshed."),
        "float_noise": Key(FLAG, "Prices were printed from binary floats."),
        "lenient": Key(FLAG, "Messages, fields and codes that the spec lacks count as absent."),
    },
)
