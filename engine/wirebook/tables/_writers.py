"""The compiled classes that fill tables."""

from ._bars import BarWriter
from ._events import EventWriter, MessageFinder
from ._messages import MessageSink
from ._quotes import QuoteWriter
from ._writer import Writer

__all__ = ["BarWriter", "EventWriter", "MessageFinder", "MessageSink", "QuoteWriter", "Writer"]
