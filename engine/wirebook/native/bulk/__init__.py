"""Sinks that check, print or write whole files, and make no message objects.

Python plans each record on first need, from the layout, and `_sinks` runs the plans. A record that
has no plan, such as one with a key that is not known here, is declined. It is not for users.
"""

from ._checks import CheckPlans
from ._printing import print_sink
from ._sinks import CheckSink, Chooser, Definitions
from ._writing import Encoded, LineReader, MessageEncoder

__all__ = [
    "CheckPlans",
    "CheckSink",
    "Chooser",
    "Definitions",
    "Encoded",
    "LineReader",
    "MessageEncoder",
    "print_sink",
]
