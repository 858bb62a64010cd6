"""Hands each resolved event to Python with its exact numerators, and says where updates end.

The files in `_core/` do the usual part of Python's work, and leave the rest to it.
"""

cimport cython
from cpython.long cimport PyLong_AsLongLongAndOverflow
from cpython.object cimport PyObject
from cpython.unicode cimport PyUnicode_AsUTF8AndSize
from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free, realloc

from wirebook.book.engine cimport *
from wirebook.book.state cimport NO_TOKEN, PRICE, QUANTITY, SIGNED, UNSIGNED, Token, python_token
from wirebook.native.core cimport Sink
from wirebook.native.interface.cold cimport cold_path
from wirebook.native.interface.events cimport (
    ADD, ADD_AT_POSITION, ADD_BY_PRIORITY, BID, DELETE, EXECUTE, HAS_PRICE, HAS_QUANTITY,
    KEEPS_PLACE, MARKER, NO_SIDE, NO_TIME, NOT_PRINTED, NOT_RESTING, OFF_BOOK, REDUCE, REPLACE, TRADE,
)
from wirebook.native.interface.records cimport (
    GROUP, MAX_MESSAGE, Decoded, Value, add_overflows, first_entry, modulo, multiply_overflows,
    quotient, set_int, set_text, subtract_overflows,
)

from fractions import Fraction
from os import urandom

from wirebook.native.internal import KINDS, SIDES

from ._fields import Unfit, ratio

cdef enum:
    SECOND = 1_000_000_000

# The arguments that a Shortcut finds, by place and by name. The last stands in for a missing time.
cdef enum:
    INSTRUMENT, ORDER, NEW_ORDER, TRADE_ID, POSITION, NEW_PRICE, NEW_QUANTITY, PREVIOUS_PRICE
    PREVIOUS_QUANTITY, TIME, VENUE_TIME, LATEST_TIME

cdef tuple TERMS = (
    "instrument", "order", "new_order", "trade", "position", "price", "quantity", "previous_price",
    "previous_quantity", "time", "venue_time",
)

include "_core/stencil.pxi"
include "_core/register.pxi"
include "_core/shortcut.pxi"


@cython.final
@cython.no_gc
@cython.freelist(4)
cdef class Change:
    cdef readonly object kind, side, instrument, book, time, venue_time
    cdef readonly object order, new_id, trade, status, position, orders
    cdef readonly object price, previous_price, marker, per_price
    cdef readonly object quantity, remaining, previous_quantity, per_unit
    cdef readonly bint rests, printed, off_book, stays, unsized


cdef class Tap(Observer):
    cdef Engine engine
    cdef object on_change, on_end
    cdef Shortcut shortcut
    cdef public bint is_waiting  # Python holds something back until it has seen the next event
    cdef bint is_shared          # Python has had a part in the update
    cdef Row* rows
    cdef size_t room
    cdef int64_t index
    cdef int64_t events, in_update  # of the update: its events, and its messages that had one
    cdef readonly int64_t heard  # messages that had an event

    def __init__(self, Engine engine not None, Shortcut shortcut not None, on_change, on_end):
        self.wants = WANTS_EVENTS | WANTS_BOOKS
        self.engine = engine
        self.shortcut = shortcut
        self.on_change = on_change
        self.on_end = on_end
        self.index = -1

    def __dealloc__(self):
        free(self.rows)

    cdef int on_event(self, Engine engine, const Resolved* event) except -1 nogil:
        if engine.message_index() != self.index:
            self.index = engine.message_index()
            self.in_update += 1
            self.heard += 1
        if event.flags & IGNORED:
            return 0
        with gil:
            self.events += 1
            if self.is_waiting or not self.shortcut.take(engine, event):
                self.is_shared = True
                self.shortcut.hand_back()
                self.shortcut.hand_over(&event.order, event.book)
                self.shortcut.hand_over(&event.new_id, event.book)
                self.on_change(described(engine, event))
                self.shortcut.learn(event)
        return 0

    cdef int on_update(self, Engine engine) except -1 nogil:
        if self.events == self.in_update == 1 and not self.is_shared:
            self.shortcut.is_whole = True  # it is written with the next event, to save taking the GIL
        else:
            with gil:
                self.shortcut.hand_back()
                self.on_end(self.in_update)
        self.events, self.in_update, self.is_shared = 0, 0, False
        return 0

    def level(self, uint32_t book, bint asks, int64_t price):
        """The quantity, the orders (None if not known) and the number of rows at a price."""
        cdef size_t count, at
        cdef Row* rows
        if not 0 < book <= self.engine.book_count:
            raise IndexError(book)
        count = self.engine.depth(book, BID + asks)
        if count > self.room:
            rows = <Row*>realloc(self.rows, 2 * count * sizeof(Row))
            if rows == NULL:
                raise MemoryError
            self.rows, self.room = rows, 2 * count
        quantity, orders, found = 0, 0, 0
        for at in range(self.engine.top(book, BID + asks, self.rows, count)):
            if self.rows[at].price == price and not (self.rows[at].marker or self.rows[at].unsized):
                found += 1
                quantity += self.rows[at].quantity
                known = orders is not None and self.rows[at].orders >= 0
                orders = orders + self.rows[at].orders if known else None
        return quantity, orders if found else None, found


cdef Change described(Engine engine, const Resolved* event):
    cdef Change change = Change.__new__(Change)
    cdef uint32_t flags = event.flags
    change.kind = KINDS[event.kind]
    change.side = SIDES[event.side]
    change.book = event.book
    if event.instrument < engine.instrument_count:
        change.instrument = event.instrument
        change.per_price = engine.instruments[event.instrument].denominators[<int>PRICE]
        change.per_unit = engine.instruments[event.instrument].denominators[<int>QUANTITY]
    if event.time != NO_TIME:
        change.time = event.time
    if event.venue_time != NO_TIME:
        change.venue_time = event.venue_time
    change.order = python_token(event.order)
    change.new_id = python_token(event.new_id)
    change.trade = python_token(event.trade)
    change.status = python_token(event.value)
    if flags & MARKER:
        change.marker = event.price
    elif flags & HAS_PRICE:
        change.price = event.price
    if flags & HAS_PREVIOUS_PRICE and not flags & PREVIOUS_IS_MARKER:
        change.previous_price = event.previous_price
    if flags & HAS_POSITION:
        change.position = event.position
    if event.orders >= 0:
        change.orders = event.orders
    change.quantity = event.quantity if flags & HAS_QUANTITY else 0
    change.remaining = event.remaining if flags & HAS_REMAINING else 0
    change.previous_quantity = event.previous_quantity if flags & HAS_PREVIOUS_QUANTITY else 0
    change.rests = not flags & NOT_RESTING
    change.printed = not flags & NOT_PRINTED
    change.off_book = flags & OFF_BOOK != 0
    change.stays = flags & KEEPS_PLACE != 0
    change.unsized = not flags & HAS_QUANTITY
    return change
