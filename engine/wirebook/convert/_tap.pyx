"""Hands each resolved event to Python with its exact numerators, and says where updates end."""

cimport cython
from libc.stdint cimport int64_t, uint32_t
from libc.stdlib cimport free, realloc

from wirebook.book.engine cimport *
from wirebook.book.state cimport PRICE, QUANTITY, python_token
from wirebook.native.interface.events cimport (
    BID, HAS_PRICE, HAS_QUANTITY, KEEPS_PLACE, MARKER, NO_TIME, NOT_PRINTED, NOT_RESTING, OFF_BOOK,
)

from wirebook.native.internal import KINDS, SIDES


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
    cdef Row* rows
    cdef size_t room
    cdef int64_t index
    cdef int64_t in_update
    cdef readonly int64_t heard  # messages that had an event

    def __init__(self, Engine engine not None, on_change, on_end):
        self.wants = WANTS_EVENTS | WANTS_BOOKS
        self.engine = engine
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
            self.on_change(described(engine, event))
        return 0

    cdef int on_update(self, Engine engine) except -1 nogil:
        with gil:
            self.on_end(self.in_update)
        self.in_update = 0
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
