# cython: auto_pickle=False
"""What the observers behind a book's tables share."""

from libc.stdint cimport INT64_MAX, INT64_MIN, uint64_t
from libc.stdio cimport snprintf
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memset

from wirebook.book._state cimport ABSENT, SIGNED, Attribute
from wirebook.native._record cimport Value as Parsed, INT
from wirebook.native._text cimport parse_int
from wirebook.tables._columns cimport *

from fractions import Fraction

from wirebook.book._numbers import to_decimal

from ._faults import Misfit, explain


cdef class Writer(Observer):
    """`plan` is a `BookPlan`. `describe` gives an instrument's name, and whether it is wanted."""

    def __init__(self, plan, describe):
        cdef bytes name
        self.columns = [Column(part.name, part.type, part.shifts) for part in plan.parts]
        self.by_name = {part.role: column for part, column in zip(plan.parts, self.columns)}
        self.describe, self.bounds = describe, plan.window.bounds
        self.held = {}
        self.batch_size = plan.batch_size
        self.time, self.venue_time = self.column("time"), self.column("venue_time")
        self.index, self.instrument = self.column("index"), self.column("instrument")
        self.layer = self.column("layer")
        for position in range(256):
            self.keys[position] = self.column(("key", position))
        self.has_filter = plan.instruments is not None
        self.has_keys = self.keys[0] != NULL
        self.marker_names = [marker.encode() for marker in plan.markers]
        self.markers = <Value*>calloc(len(self.marker_names) + 1, sizeof(Value))
        if self.markers == NULL:
            raise MemoryError
        for position, name in enumerate(self.marker_names):
            self.markers[position] = Value(name, len(name), TEXT)
        # Until the first time has come, a filter by time lets nothing pass.
        self.start = INT64_MAX if plan.window.is_bounded else INT64_MIN
        self.last = INT64_MAX
        self.alarm = INT64_MIN

    def __dealloc__(self):
        free(self.labels)
        free(self.markers)

    @property
    def full(self):
        return self.count >= self.batch_size

    def take(self):
        """An array per column. The rows start anew."""
        count, self.count, self.pause = self.count, 0, False
        return [column.take(count) for column in self.columns]

    def catch_up(self, Engine engine, bint ended):
        """Writes rows that are owed, between updates. True if it stopped because it is full."""
        return False

    cdef int on_time(self, Engine engine, int64_t time) except -1 nogil:
        self.alarm = INT64_MAX
        return self.settle_bounds(time)

    cdef int settle_bounds(self, int64_t first_time) except -1 with gil:
        self.start, self.last = self.bounds(first_time)
        return 0

    cdef Cells* column(self, object name) except? NULL:
        cdef Column column = self.by_name.get(name)
        return NULL if column is None else &column.cells

    cdef Label* learn(self, Engine engine, uint32_t instrument) except NULL with gil:
        cdef bytes name, symbol = b""
        reach(<void**>&self.labels, &self.labels_size, instrument, sizeof(Label))
        cdef Label* label = &self.labels[instrument]
        name, label.chosen = self.describe(instrument)
        label.symbol = engine.instruments[instrument].symbol
        if label.symbol.kind == TEXT:
            symbol = label.symbol.text[: label.symbol.number]
        label.size, name = len(name), name.ljust(16)
        self.held[instrument] = name, symbol
        label.symbol.text, label.name, label.known = symbol, name, True
        return label

    cdef int refuse(
        self, Engine engine, int fault, Cells* cells, int64_t numerator, int64_t denominator
    ) except -1 with gil:
        cdef Column column
        shown = Fraction(numerator, denominator)
        if fault != ENDLESS:
            shown = format(to_decimal(numerator, denominator), "f")
        for column in self.columns:
            if &column.cells == cells:
                text = explain(fault, f"{column.name} {shown}", column.type)
                raise Misfit(text, engine.message_index(), engine.message_place())
        raise MemoryError

    cdef int put_names(self, Engine engine, uint32_t instrument, uint32_t book) except -1 nogil:
        cdef const Label* label = &self.labels[instrument]
        cdef const Attribute* key
        check(self, engine, put_padded(self.instrument, self.count, label.name, label.size))
        if self.has_keys:
            key = engine.instruments[instrument].keys
            while key != NULL:
                self.put_value(engine, self.keys[key.name.number & 255], key.value)
                key = key.next
        if self.layer != NULL and book and engine.books[book].layer < engine.layer_count:
            self.put_value(engine, self.layer, engine.layers[engine.books[book].layer])
        return 0

    cdef int put_value(self, Engine engine, Cells* cells, Value value) except -1 nogil:
        """An id, a key or a status. The engine holds a negative id as text."""
        cdef char digits[24]
        cdef Parsed parsed
        cdef bint negative = value.kind == SIGNED and <int64_t>value.number < 0
        cdef uint64_t size = 0 - value.number if negative else value.number
        cdef int fault
        if cells == NULL or value.kind == ABSENT:
            return 0
        if cells.storage == AS_TEXT:
            if value.kind == TEXT:
                return check(self, engine, put_text(cells, self.count, value.text, value.number))
            size = snprintf(
                digits, 24, "%s%llu", <const char*>"-" if negative else <const char*>"",
                <unsigned long long>size,
            )
            return check(self, engine, put_bytes(cells, self.count, digits, size))
        if value.kind == TEXT:
            if not parse_int(value.text, value.number, &parsed):
                return self.refuse(engine, WRONG_TYPE, cells, 0, 1)
            negative = parsed.tag == INT and parsed.number < 0
            size = 0 - parsed.bits if negative else parsed.bits
        fault = put_scaled(cells, self.count, negative, size, 0)
        return _refuse_id(engine, fault, negative, size) if fault else 0

    cdef int put_marker(self, Engine engine, Cells* cells, int64_t marker) except -1 nogil:
        return self.put_value(engine, cells, self.markers[marker])


cdef int _refuse_id(Engine engine, int fault, bint negative, uint64_t size) except -1 with gil:
    """Apart, since a function that has a Python variable takes the GIL on every call."""
    text = explain(fault, f"the id {'-' * negative}{size}", "its column")
    raise Misfit(text, engine.message_index(), engine.message_place())


cdef int reach(void** items, size_t* size, size_t item, size_t item_size) except -1 nogil:
    cdef size_t larger = 2 * item + 16
    if item < size[0]:
        return 0
    cdef char* moved = <char*>realloc(items[0], larger * item_size)
    if moved == NULL:
        with gil:
            raise MemoryError
    memset(moved + size[0] * item_size, 0, (larger - size[0]) * item_size)
    items[0], size[0] = moved, larger
    return 0
