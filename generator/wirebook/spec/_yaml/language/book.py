"""The keys of a book mapping."""

from __future__ import annotations

from ..._events import ARGUMENTS, EVENTS, SCOPES
from ..node_types import (
    Choice,
    Either,
    Integer,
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
    TEXT,
)

OPTION = Either(lambda: [(having("lookup"), LOOKUP), (is_mapping, CASE), (otherwise, SCORE)])
VALUE = Many(OPTION)
CASE: Record = Record(
    "a value with a condition",
    {
        "when": Key(SCORE, "Unless this holds, the value is absent.", True),
        "value": Key(VALUE, "The value.", True),
    },
)
LOOKUP: Record = Record(
    "a lookup",
    {
        "lookup": Key(SCORE, "What is looked up.", True),
        "in": Key(Named(SCORE), "Its wire values or ^names, each with the value to give.", True),
    },
)


def _has_parts(node: object) -> bool:
    return is_mapping(node) and not having("when", "lookup")(node)


CHANNEL = Either(lambda: [(_has_parts, Named(VALUE)), (otherwise, VALUE)])
SIDE = Record(
    "a side",
    {"bid": Key(SCORE, "True for a bid.", True), "ask": Key(SCORE, "True for an ask.", True)},
)
ARGUMENT_KEYS = {
    **{name: Key(VALUE, argument.doc) for name, argument in ARGUMENTS.items()},
    "side": Key(Either(lambda: [(is_mapping, SIDE), (otherwise, SCORE)]), ARGUMENTS["side"].doc),
    "name": Key(NAME, ARGUMENTS["name"].doc),
    "why": Key(NAME, ARGUMENTS["why"].doc),
    "scope": Key(Choice(*SCOPES), ARGUMENTS["scope"].doc),
    "channel": Key(CHANNEL, ARGUMENTS["channel"].doc),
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
        "value": Key(VALUE, "A number, text or a boolean. Leave it out to forget."),
        "per": Key(Many(SCORE), "Keys. Each key, or each combination, has a value of its own."),
        "lasts": Key(Choice("feed", "message"), "Until the end of what the value is kept."),
        **WHEN,
    },
)
STEPS = Many(
    Either(
        lambda: [
            (having("each"), EACH),
            (having("remember"), REMEMBER),
            (having("choose"), CHOOSE),
            (having("do"), BLOCK),
            (otherwise, EMIT),
        ]
    )
)
EACH: Record = Record(
    "a loop",
    {
        "each": Key(Many(NAME), "A group; of several, the first that the message has.", True),
        "do": Key(STEPS, "The steps for each entry.", True),
        "inherit": Key(Many(NAME), "Fields that an entry takes from the last, if it lacks them."),
        "sorted_by": Key(VALUE, "A number in whose order the entries are taken."),
        "unless": Key(SCORE, "True for an entry that inherits nothing."),
        **WHEN,
    },
)
BLOCK: Record = Record("a block of steps", {"do": Key(STEPS, "The steps.", True), **WHEN})
CHOOSE: Record = Record(
    "a choice of steps",
    {"choose": Key(STEPS, "Only the first whose condition holds runs.", True), **WHEN},
)
RECIPE = Record(
    "a checksum's recipe",
    {
        "depth": Key(Integer(1, 1000), "Rows from each side.", True),
        "first": Key(Choice("bid", "ask"), "The side that comes first."),
        "alternate": Key(FLAG, "The sides take turns row by row."),
        "separator": Key(TEXT, "What goes between two numbers."),
        "level_separator": Key(TEXT, "What goes between two levels instead."),
        "side_separator": Key(TEXT, "What goes between the sides instead, even if one is empty."),
        "numbers": Key(
            Choice("as_sent", "digits", "shortest", "ticks"), "How numbers are written."
        ),
        "price_decimals": Key(Integer(0, 18), "Zeros fill a price to this many decimals."),
        "quantity_decimals": Key(Integer(0, 18), "Zeros fill a size to this many decimals."),
        "negative_asks": Key(FLAG, "An ask's size has a minus sign."),
        "zero_fill": Key(FLAG, "Levels of zeros fill each side to the depth."),
        "price_bytes": Key(Integer(1, 8), "A price is a binary integer of this size."),
        "quantity_bytes": Key(Integer(1, 8), "A size is a binary integer of this size."),
        "byte_order": Key(Choice("big", "little"), "That of those integers."),
        "base": Key(Choice("10", "16"), "With 16, the feed sends its checksum as hex text."),
    },
)
MORE = Key(SCORE, "True while an update goes on in the next message.")
STEPS_AND_MORE = Record("a message's steps", {"more": MORE, "do": Key(STEPS, "The steps.")})


def _has_own_more(node: object) -> bool:
    return having("more", "do")(node) and not having("each", "event", "remember", "when")(node)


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
        "every": Key(STEPS, "Steps that come first in each message that has their fields."),
        "let": Key(Named(VALUE), "Names for values. Each is worked out wherever $name stands."),
        "more": MORE,
        "same_update": Key(VALUE, "Messages in a row with the same value are one update."),
        "batches": Key(Choice("feed", "book"), "What more holds back."),
        "order_ids": Key(Choice("instrument", "feed", "either", "side"), "Where ids are unique."),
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
        "joins_midstream": Key(FLAG, "A book starts incomplete, but shows its updates at once."),
        "checksum": Key(RECIPE, "How a book is written out for its CRC."),
        "float_noise": Key(FLAG, "Prices were printed from binary floats."),
        "lenient": Key(FLAG, "Messages, fields and codes that the spec lacks count as absent."),
    },
)
