# The base of the observers that write a book's tables: columns by name, labels, and the filters.

from libc.stdint cimport int64_t, uint8_t, uint32_t
from libc.string cimport memcmp

from wirebook.book._engine cimport Engine, Observer
from wirebook.book._state cimport TEXT, Value
from wirebook.tables._columns cimport Cells, Scaler, put_fraction, put_int, put_time
from wirebook.native._events cimport NO_TIME

# What is known of one instrument. Python is asked again only if its symbol changes.
cdef struct Label:
    bint known
    bint chosen
    Value symbol
    const char* name   # padded to 16 bytes
    size_t size
    Scaler scalers[2]  # by Measure

cdef class Writer(Observer):
    cdef list columns
    cdef dict by_name
    cdef object describe, bounds
    cdef dict held           # by instrument, the bytes that its label points into
    cdef list marker_names
    cdef readonly size_t count
    cdef size_t batch_size
    cdef Label* labels
    cdef size_t labels_size
    cdef int64_t start, last  # the times that are kept, both included
    cdef Value* markers
    # A column that the table lacks is NULL.
    cdef Cells* time
    cdef Cells* venue_time
    cdef Cells* index
    cdef Cells* instrument
    cdef Cells* layer
    cdef Cells* keys[256]
    cdef bint has_keys, has_filter

    cdef Cells* column(self, object name) except? NULL
    cdef int settle_bounds(self, int64_t first_time) except -1 with gil
    cdef Label* learn(self, Engine engine, uint32_t instrument) except NULL with gil
    cdef int refuse(
        self, Engine engine, int fault, Cells* cells, int64_t numerator, int64_t denominator
    ) except -1 with gil
    # These write into row `count`. `book` may be 0.
    cdef int put_names(self, Engine engine, uint32_t instrument, uint32_t book) except -1 nogil
    cdef int put_value(self, Engine engine, Cells* cells, Value value) except -1 nogil
    cdef int put_marker(self, Engine engine, Cells* cells, int64_t marker) except -1 nogil

# Grows a zeroed array until it has that item.
cdef int reach(void** items, size_t* size, size_t item, size_t item_size) except -1 nogil


cdef inline Label* label_of(Writer writer, Engine engine, uint32_t instrument) except NULL nogil:
    cdef const Value* symbol = &engine.instruments[instrument].symbol
    cdef Label* label
    if instrument < writer.labels_size:
        label = &writer.labels[instrument]
        if (
            label.known
            and label.symbol.kind == symbol.kind
            and label.symbol.number == symbol.number
            and (symbol.kind != TEXT or memcmp(label.symbol.text, symbol.text, symbol.number) == 0)
        ):
            return label
    return writer.learn(engine, instrument)


cdef inline int check(Writer writer, Engine engine, int fault) except -1 nogil:
    return writer.refuse(engine, fault, NULL, 0, 1) if fault else 0


cdef inline int put_count(Writer writer, Engine engine, Cells* cells, int64_t number) except -1 nogil:
    return 0 if cells == NULL else check(writer, engine, put_int(cells, writer.count, number))


cdef inline int put_moment(Writer writer, Engine engine, Cells* cells, int64_t time) except -1 nogil:
    if cells == NULL or time == NO_TIME:
        return 0
    cdef int fault = put_time(cells, writer.count, time)
    return writer.refuse(engine, fault, cells, time, 1) if fault else 0


cdef inline int put_amount(
    Writer writer, Engine engine, Cells* cells, int64_t numerator, int64_t denominator, Scaler* scaler
) except -1 nogil:
    cdef int fault = put_fraction(cells, writer.count, numerator, denominator, scaler)
    return writer.refuse(engine, fault, cells, numerator, denominator) if fault else 0


cdef inline void end_row(Writer writer) noexcept nogil:
    writer.count += 1
    if writer.count >= writer.batch_size:
        writer.pause = True
