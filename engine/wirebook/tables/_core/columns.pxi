# Columns that are filled without the GIL, and copied into pyarrow's buffers once per batch. Rows are
# written in rising order, and a row that is passed over is null, so an absent value costs nothing.
#
# Only pyarrow's Python interface is used, so building needs none of its headers. The scratch memory
# is reused, and no batch refers to it.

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

cdef uint64_t EXACT_IN_DOUBLE = 1ULL << 53
cdef uint64_t HIGH_OF_LIMIT = 0x4B3B4CA85A86C47AULL  # of 10**38


@cython.final
cdef class Column:
    """`shifts` moves times: (what to add, the time from which that changes, what to add then)."""

    cdef Cells cells
    cdef readonly object type
    cdef readonly str name

    def __cinit__(self, str name not None, type, shifts=(0, 0, 0)):
        cold_path()
        self.name = name
        self.type = type
        self.cells.storage, self.cells.width = _storage(type)
        self.cells.scale = type.scale if self.cells.storage == AS_DECIMAL else 0
        self.cells.shift, self.cells.change, self.cells.later_shift = shifts

    def __dealloc__(self):
        free(self.cells.valid)
        free(self.cells.data)
        free(self.cells.text)

    @property
    def is_blank(self):
        return self.cells.count == 0

    def take(self, size_t rows, entries=None):
        """Those rows as an array, leaving the column empty. A list needs its `entries`."""
        cold_path()
        cdef Cells* cells = &self.cells
        cdef size_t present
        truncate(cells, rows)
        if cells.count == 0:
            return pa.nulls(rows, self.type)
        if rows > cells.capacity and grow(cells, rows - 1):
            raise MemoryError
        validity = _packed(cells.valid, rows, &present)
        buffers = [None if present == rows else validity]
        if cells.storage == AS_BOOL:
            buffers.append(_packed(<uint8_t*>cells.data, rows, NULL))
        elif cells.storage < AS_TEXT:
            buffers.append(_copied(cells.data, rows * cells.width))
        else:
            buffers.append(_offsets(<int32_t*>cells.data, rows))
            if cells.storage != AS_LIST:
                buffers.append(_copied(cells.text, cells.size))
        children = None if entries is None else [entries]
        array = pa.Array.from_buffers(self.type, rows, buffers, rows - present, children=children)
        truncate(cells, 0)
        return array

cdef tuple _storage(type):
    cold_path()
    if pa.types.is_timestamp(type) or pa.types.is_duration(type):
        return AS_TIME, 8
    if pa.types.is_decimal128(type):
        return AS_DECIMAL, 16
    if pa.types.is_list(type):
        return AS_LIST, 4
    return {
        "bool": (AS_BOOL, 1), "date32[day]": (AS_DATE, 4), "int64": (AS_INT, 8),
        "uint64": (AS_UNSIGNED, 8), "double": (AS_FLOAT, 8), "string": (AS_TEXT, 4),
        "binary": (AS_BYTES, 4),
    }[str(type)]


cdef object _copied(const void* data, size_t size):
    buffer = pa.allocate_buffer(size)
    if size:
        memcpy(<void*><uintptr_t>buffer.address, data, size)
    return buffer


cdef object _offsets(const int32_t* sizes, size_t rows):
    buffer = pa.allocate_buffer(4 * (rows + 1))
    cdef int32_t* ends = <int32_t*><uintptr_t>buffer.address
    cdef int32_t end = 0
    cdef size_t row
    ends[0] = 0
    for row in range(rows):
        end += sizes[row]
        ends[row + 1] = end
    return buffer


cdef object _packed(const uint8_t* flags, size_t rows, size_t* ones):
    """Bytes of 0 or 1 as bits. A column's capacity is a multiple of 8."""
    buffer = pa.allocate_buffer((rows + 7) // 8)
    cdef uint8_t* bits = <uint8_t*><uintptr_t>buffer.address
    cdef size_t at, total = 0
    cdef uint64_t word
    for at in range((rows + 7) // 8):
        memcpy(&word, flags + 8 * at, 8)
        bits[at] = (word * 0x0102040810204080ULL) >> 56
        total += (word * 0x0101010101010101ULL) >> 56
    if ones != NULL:
        ones[0] = total
    return buffer


cdef int grow(Cells* cells, size_t row) noexcept nogil:
    cdef size_t capacity = max(cells.capacity, <size_t>64)
    cdef void* moved
    while capacity <= row:
        capacity *= 2
    moved = realloc(cells.valid, capacity)
    if moved == NULL:
        return NO_MEMORY
    cells.valid = <uint8_t*>moved
    moved = realloc(cells.data, capacity * cells.width)
    if moved == NULL:
        return NO_MEMORY
    cells.data = <char*>moved
    memset(cells.valid + cells.capacity, 0, capacity - cells.capacity)
    memset(cells.data + cells.capacity * cells.width, 0, (capacity - cells.capacity) * cells.width)
    cells.capacity = capacity
    return 0


cdef void truncate(Cells* cells, size_t rows) noexcept nogil:
    cdef size_t row
    if cells.count <= rows:
        return
    if rows == 0:
        cells.size = 0
    elif cells.storage >= AS_TEXT:
        for row in range(rows, cells.count):
            cells.size -= (<int32_t*>cells.data)[row]
    memset(cells.valid + rows, 0, cells.count - rows)
    memset(cells.data + rows * cells.width, 0, (cells.count - rows) * cells.width)
    cells.count = rows


cdef inline char* _room(Cells* cells, size_t size) noexcept nogil:
    """Where that much more text goes, or NULL."""
    cdef void* moved
    if cells.size + size >= cells.text_capacity:
        if cells.size + size >= INT32_MAX // 2:
            return NULL
        moved = realloc(cells.text, 2 * (cells.size + size) + 64)
        if moved == NULL:
            return NULL
        cells.text = <char*>moved
        cells.text_capacity = 2 * (cells.size + size) + 64
    return cells.text + cells.size


cdef inline int _close_text(Cells* cells, size_t row, int32_t size) noexcept nogil:
    if put_cell(cells, row, &size, 4):
        return NO_MEMORY
    cells.size += size
    return 0


cdef int put_bytes(Cells* cells, size_t row, const char* data, size_t size) noexcept nogil:
    cdef char* out = _room(cells, size)
    if out == NULL:
        return NO_MEMORY
    if size:
        memcpy(out, data, size)
    return _close_text(cells, row, size)


cdef int put_text(Cells* cells, size_t row, const char* data, size_t size) noexcept nogil:
    """Bytes that are not UTF-8 are written as escapes, such as \\xff."""
    cdef size_t at = 0, length, written = 0
    cdef char* out
    if size == 0 or is_utf8(data, size):
        return put_bytes(cells, row, data, size)
    out = _room(cells, 4 * size + 1)
    if out == NULL:
        return NO_MEMORY
    while at < size:
        length = 1
        while length <= min(<size_t>4, size - at) and not is_utf8(data + at, length):
            length += 1
        if length <= min(<size_t>4, size - at):
            memcpy(out + written, data + at, length)
            written += length
            at += length
        else:
            written += snprintf(out + written, 5, "\\x%02x", <int><uint8_t>data[at])
            at += 1
    return _close_text(cells, row, written)


@cython.cdivision(True)
cdef double _nearest(uint64_t size, int scale) noexcept nogil:
    cdef char text[40]
    if size <= EXACT_IN_DOUBLE and 0 <= scale <= 18:  # both are exact, so one rounding
        return <double>size / <double>POWERS_OF_TEN[scale]
    snprintf(text, 40, "%llue%d", <unsigned long long>size, -scale)
    return strtod(text, NULL)


@cython.cdivision(True)
cdef double _nearest_ratio(int64_t numerator, uint64_t denominator) noexcept nogil:
    """Long division to 62 bits, whose last says if anything is left, so that it rounds once."""
    cdef uint64_t size = 0 - <uint64_t>numerator if numerator < 0 else numerator
    cdef uint64_t quotient = size // denominator, rest = size % denominator
    cdef int exponent = 0
    while size and quotient < 1ULL << 61:
        rest, quotient, exponent = rest << 1, quotient << 1, exponent - 1
        if rest >= denominator:
            rest, quotient = rest - denominator, quotient | 1
    return ldexp(<double>(quotient | (rest != 0)), exponent) * (-1 if numerator < 0 else 1)


cdef inline bint _exceeds(Wide size) noexcept nogil:
    return size.high > HIGH_OF_LIMIT or (
        size.high == HIGH_OF_LIMIT and size.low >= 0x098A224000000000ULL
    )


@cython.cdivision(True)
cdef int put_scaled(
    Cells* cells, size_t row, bint negative, uint64_t size, int scale
) noexcept nogil:
    """(-1 if negative) * size / 10**scale, into an integer, float or decimal column."""
    cdef Wide wide
    cdef int zeros
    if cells.storage == AS_FLOAT:
        if scale < -280:
            return TOO_LARGE
        return put_float(cells, row, _nearest(size, scale) * (-1 if negative else 1))
    while scale > cells.scale:
        if size % 10:
            return TOO_FINE
        size //= 10
        scale -= 1
    zeros = cells.scale - scale
    wide = Wide(size, 0)
    if zeros:
        wide = wb_unsigned_product(size, POWERS_OF_TEN[min(zeros, 18)])
        while zeros > 18:
            zeros -= 18
            if wb_wide_scale(&wide, POWERS_OF_TEN[min(zeros, 18)]) or _exceeds(wide):
                return TOO_LARGE
    if cells.storage == AS_DECIMAL:
        wide = wb_negated(wide) if negative else wide
        return put_cell(cells, row, &wide, 16)
    if wide.high or (
        wide.low > <uint64_t>INT64_MAX + (negative != 0) if cells.storage == AS_INT
        else negative and wide.low != 0
    ):
        return TOO_LARGE
    return put_int(cells, row, <int64_t>(0 - wide.low if negative else wide.low))


@cython.cdivision(True)
cdef void _fit(Scaler* scaler, int64_t denominator, int scale) noexcept nogil:
    """Cancels the denominator against 10**scale, and spreads what is left over two factors."""
    cdef int64_t common
    cdef int place
    scaler.denominator = scaler.divisor = denominator
    scaler.factors[0] = scaler.factors[1] = 1
    for place in range(scale):
        common = (2 if scaler.divisor % 2 == 0 else 1) * (5 if scaler.divisor % 5 == 0 else 1)
        scaler.divisor //= common
        scaler.factors[scaler.factors[0] > INT64_MAX // 10] *= 10 // common


@cython.cdivision(True)
cdef int put_odd_fraction(
    Cells* cells, size_t row, int64_t numerator, int64_t denominator, Scaler* scaler
) noexcept nogil:
    cdef Wide wide
    cdef int64_t rest
    if cells.storage == AS_FLOAT:
        if max(numerator, -numerator, denominator) <= <int64_t>EXACT_IN_DOUBLE:
            return put_float(cells, row, <double>numerator / <double>denominator)
        return put_float(cells, row, _nearest_ratio(numerator, denominator))
    if scaler.denominator != denominator:
        _fit(scaler, denominator, cells.scale)
    if numerator % scaler.divisor:
        rest = scaler.divisor
        while rest % 2 == 0 or rest % 5 == 0:
            rest //= 2 if rest % 2 == 0 else 5
        return ENDLESS if numerator % rest else TOO_FINE
    numerator //= scaler.divisor
    if cells.storage != AS_DECIMAL:
        return put_int(cells, row, numerator)
    wide = wb_product(numerator, scaler.factors[0])
    if wb_wide_scale(&wide, scaler.factors[1]) or _exceeds(wb_negated(wide) if numerator < 0 else wide):
        return TOO_LARGE
    return put_cell(cells, row, &wide, 16)


cdef inline int put_cell(Cells* cells, size_t row, const void* value, size_t width) noexcept nogil:
    if row >= cells.capacity and grow(cells, row):
        return NO_MEMORY
    # The CPU prefetches only a few runs of memory at once, and a table can have many columns.
    wb_prefetch(cells.data + (row + 16) * width)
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
