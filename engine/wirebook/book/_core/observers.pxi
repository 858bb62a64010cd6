# The observers behind stepping and the stream of events. Both hand their findings to Python.


cdef class Stepper(Observer):
    """Collects the books that change. With `pauses`, it stops the engine after each update."""

    cdef readonly list changed
    cdef public bint updated
    cdef bint pauses

    def __init__(self, bint pauses):
        self.wants = WANTS_BOOKS
        self.changed = []
        self.pauses = pauses

    cdef int on_book(self, Engine engine, uint32_t book) except -1 nogil:
        with gil:
            self.changed.append(book)
        return 0

    cdef int on_update(self, Engine engine) except -1 nogil:
        self.updated = True
        self.pause = self.pauses
        return 0


cdef class Recorder(Observer):
    """Calls a function with the values of each resolved event, as `_events.py` takes them."""

    cdef object callback

    def __init__(self, callback):
        self.wants = WANTS_EVENTS
        self.callback = callback

    cdef int on_event(self, Engine engine, const Resolved* event) except -1 nogil:
        with gil:
            self.record(engine, event)
        return 0

    cdef int record(self, Engine engine, const Resolved* event) except -1:
        cdef uint32_t flags = event.flags
        cdef bint named = event.instrument < engine.instrument_count
        cdef bint has_previous = flags & HAS_PREVIOUS_PRICE and not flags & PREVIOUS_IS_MARKER
        self.callback(
            event.kind,
            event.instrument if named else None,
            engine.books[event.book].layer if event.book else None,
            event.side,
            event.price if flags & HAS_PRICE and not flags & MARKER else None,
            event.price if flags & MARKER else None,
            event.quantity if flags & HAS_QUANTITY else None,
            event.remaining if flags & HAS_REMAINING else None,
            event.previous_price if has_previous else None,
            event.previous_quantity if flags & HAS_PREVIOUS_QUANTITY else None,
            event.anomaly,
            {
                "index": engine.message_index(),
                "place": engine.message_place(),
                "time": None if event.time == NO_TIME else event.time,
                "venue_time": None if event.venue_time == NO_TIME else event.venue_time,
                "order": python_token(event.order),
                "new_id": python_token(event.new_id),
                "trade": python_token(event.trade),
                "status": python_token(event.value),
                "position": event.position if flags & HAS_POSITION else None,
                "orders": None if event.orders < 0 else event.orders,
                "rests": not flags & NOT_RESTING,
                "printed": not flags & NOT_PRINTED,
                "off_book": flags & OFF_BOOK != 0,
                "implied": flags & IMPLIED != 0,
                "applied": not flags & IGNORED,
            },
        )
        return 0
