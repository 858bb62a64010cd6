# A column under construction, in Arrow's layout. Rows are written in rising order, and a row that
# is passed over is null, so an absent value costs nothing.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy

cdef extern from "wirebook/book/_support.h" nogil:
    ctypedef struct Wide "wb_wide":
        uint64_t low
        uint64_t high

    void wb_prefetch(const void* address)
    Wide wb_wide_of(int64_t value)
    Wide wb_product(int64_t a, int64_t b)
    Wide wb_unsigned_product(uint64_t a, uint64_t b)
    Wide wb_negated(Wide value)
    bint wb_wide_add(Wide* sum, Wide term)
    bint wb_wide_scale(Wide* value, int64_t factor)

cdef enum Storage:
    AS_BOOL, AS_DATE, AS_INT, AS_UNSIGNED, AS_FLOAT, AS_TIME, AS_DECIMAL, AS_TEXT, AS_BYTES, AS_LIST

# Writers return one of these, and 0 for success. `_faults.py` has their texts.
cdef enum Fault:
    NO_MEMORY = 1
    TOO_FINE = 2
    TOO_LARGE = 3
    ENDLESS = 4
    TIME_RANGE = 5
    TIME_TOO_FINE = 6
    BAD_TIME = 7
    WRONG_TYPE = 8

cdef struct Cells:
    Storage storage
    int width           # bytes per row
    int scale
    size_t capacity     # rows
    size_t count        # rows up to the last that has a value
    uint8_t* valid      # a byte per row; zero from `count` on
    char* data          # for text, bytes and lists, each row's size
    char* text
    size_t size         # of `text`, or a list's entries
    size_t text_capacity
    # What is added to a time: `shift`, or from `change` on, `later_shift`.
    int64_t shift, change, later_shift

# Turns numerators over one denominator into a column's decimals.
cdef struct Scaler:
    int64_t denominator  # 0 until it is set
    int64_t divisor
    int64_t factors[2]

@cython.final
cdef class Column:
    cdef Cells cells
    cdef readonly object type
    cdef readonly str name

cdef int grow(Cells* cells, size_t row) noexcept nogil
cdef void truncate(Cells* cells, size_t rows) noexcept nogil
cdef int put_bytes(Cells* cells, size_t row, const char* data, size_t size) noexcept nogil
# Bytes that are not UTF-8 are written as escapes, such as \xff.
cdef int put_text(Cells* cells, size_t row, const char* data, size_t size) noexcept nogil
# (-1 if negative) * size / 10**scale, into an integer, float or decimal column.
cdef int put_scaled(Cells* cells, size_t row, bint negative, uint64_t size, int scale) noexcept nogil
cdef int put_odd_fraction(
    Cells* cells, size_t row, int64_t numerator, int64_t denominator, Scaler* scaler
) noexcept nogil


cdef inline int put_cell(Cells* cells, size_t row, const void* value, size_t width) noexcept nogil:
    if row >= cells.capacity and grow(cells, row):
        return NO_MEMORY
    wb_prefetch(cells.data + (row + 16) * width)  # a table has more columns than a CPU follows
    memcpy(cells.data + row * width, value, width)
    cells.count = row + 1
    cells.valid[row] = 1
    return 0


cdef inline int put_padded(Cells* cells, size_t row, const char* data, int32_t size) noexcept nogil:
    """As `put_bytes`, where at least 16 bytes of `data` can be read."""
    if size > 16 or cells.size + 16 > cells.text_capacity or row >= cells.capacity:
        return put_bytes(cells, row, data, size)
    memcpy(cells.text + cells.size, data, 16)
    cells.size += size
    return put_cell(cells, row, &size, 4)


cdef inline int put_int(Cells* cells, size_t row, int64_t value) noexcept nogil:
    return put_cell(cells, row, &value, 8)


cdef inline int put_float(Cells* cells, size_t row, double value) noexcept nogil:
    return put_cell(cells, row, &value, 8)


cdef inline int put_bool(Cells* cells, size_t row, bint value) noexcept nogil:
    cdef uint8_t byte = value != 0
    return put_cell(cells, row, &byte, 1)


cdef inline int put_time(Cells* cells, size_t row, int64_t time) noexcept nogil:
    cdef int64_t shift = cells.later_shift if time >= cells.change else cells.shift
    cdef int64_t moved = <int64_t>(<uint64_t>time + <uint64_t>shift)
    if (time ^ moved) & (shift ^ moved) < 0:
        return TIME_RANGE
    return put_int(cells, row, moved)


cdef inline int put_fraction(
    Cells* cells, size_t row, int64_t numerator, int64_t denominator, Scaler* scaler
) noexcept nogil:
    """A scaler serves columns of one type."""
    cdef Wide wide
    if cells.storage == AS_INT and denominator == 1:
        return put_int(cells, row, numerator)
    if (
        cells.storage == AS_DECIMAL
        and scaler.denominator == denominator
        and scaler.divisor == 1
        and scaler.factors[1] == 1
    ):
        if scaler.factors[0] == 1:
            wide = wb_wide_of(numerator)
        else:
            wide = wb_product(numerator, scaler.factors[0])  # below 2**126, and so below 10**38
        return put_cell(cells, row, &wide, 16)
    return put_odd_fraction(cells, row, numerator, denominator, scaler)
