"""The keys of a conversation."""

from __future__ import annotations

from wirebook.runtime.conversation import MESSAGES, REPORTS, ROLES, SIDES, STATES

from ..node_types import Choice, Key, Many, Named, Record
from .values import FLAG, NAME, TEXT

_ROLES = Record("the roles of fields", {role: Key(Many(NAME), doc) for role, doc in ROLES.items()})
CONVERSATION = Record(
    "a conversation",
    {
        "fields": Key(_ROLES, "Roles, to the fields that have them."),
        "keys": Key(Named(Many(NAME)), "Further fields that tell instruments apart, by name."),
        "messages": Key(Named(Choice(*MESSAGES)), "Types or names of messages, to their meaning."),
        "reports": Key(Named(Named(Choice(*REPORTS))), "Fields, to what their codes report."),
        "states": Key(Named(Choice(*STATES)), "The codes of the field with the role state."),
        "sides": Key(Named(Choice(*SIDES)), "The codes of the field with the role side."),
        "placeholders": Key(Many(TEXT), "Values that stand for no venue's id and no instrument."),
        "versions": Key(Named(TEXT), "Names of specs, to the code for that version."),
        "lenient": Key(FLAG, "Fields and messages that the spec lacks are no error."),
    },
)
