# Values between C and Python, as text, and in a buffer that grows.

cdef extern from "Python.h":
    str PyUnicode_DecodeASCII(const char* data, Py_ssize_t size, const char* errors)
    str PyUnicode_DecodeUTF8(const char* data, Py_ssize_t size, const char* errors)

cdef const char* DIGIT_PAIRS = (
    b"00010203040506070809101112131415161718192021222324252627282930313233343536373839"
    b"40414243444546474849505152535455565758596061626364656667686970717273747576777879"
    b"8081828384858687888990919293949596979899"
)

cdef struct Buffer:
    char* data
    size_t size
    size_t capacity


cdef int grow(Buffer* buffer, size_t more) except -1 nogil:
    cdef size_t capacity = 2 * (buffer.size + more)
    cdef void* moved = realloc(buffer.data, capacity)
    if moved == NULL:
        with gil:
            raise MemoryError
    buffer.data, buffer.capacity = <char*>moved, capacity
    return 0


cdef inline char* room(Buffer* buffer, size_t more) except NULL nogil:
    """Its end, with space for that much more. The caller then sets its size."""
    if buffer.size + more >= buffer.capacity:
        grow(buffer, more + 1)
    return buffer.data + buffer.size


cdef inline int append(Buffer* buffer, const void* data, size_t size) except -1 nogil:
    memcpy(room(buffer, size), data, size)
    buffer.size += size
    return 0


cdef inline bint is_ascii(const char* data, size_t size) noexcept nogil:
    cdef uint64_t seen = 0
    while size > 8:
        seen |= load_little(data)
        data += 8
        size -= 8
    return not (seen | load_short(data, size)) & 0x8080808080808080ULL


cdef inline char* spell_unsigned(char* out, uint64_t number) noexcept nogil:
    """Gives the end of the digits. It writes 20 bytes whatever their number."""
    cdef char digits[40]
    cdef char* at = digits + 20
    while number >= 100:
        at -= 2
        memcpy(at, DIGIT_PAIRS + 2 * (number % 100), 2)
        number //= 100
    memcpy(at - 2, DIGIT_PAIRS + 2 * number, 2)
    at -= 1 + (number >= 10)
    memcpy(out, at, 20)
    return out + (digits + 20 - at)


cdef inline char* spell_number(char* out, const Value* value) noexcept nogil:
    """An INT, BIG or DECIMAL as Python's format `f` gives it, in at most NUMBER_TEXT bytes."""
    cdef bint negative = value.tag != BIG and value.number < 0
    out[0] = c'-'
    out += negative
    cdef char* end = spell_unsigned(out, 0 - value.bits if negative else value.bits)
    if value.tag != DECIMAL or value.scale == 0 or (value.scale < 0 and value.number == 0):
        return end
    return _place_point(out, end, value.scale)


cdef char* _place_point(char* start, char* end, int scale) noexcept nogil:
    cdef char digits[20]
    cdef int count = end - start
    if scale < 0:
        memset(end, c'0', -scale)
        return end - scale
    memcpy(digits, start, 20)
    if count > scale:
        end[-scale] = c'.'
        memcpy(end - scale + 1, digits + count - scale, scale)
        return end + 1
    memset(start, c'0', scale + 2)
    start[1] = c'.'
    memcpy(start + 2 + scale - count, digits, count)
    return start + 2 + scale


cdef object to_python(const Value* value, bint utf8):
    """What an attribute would hold, but for enums. A group gives its length."""
    if value.tag == TEXT:
        if utf8:
            return PyUnicode_DecodeUTF8(value.data, value.size, "surrogateescape")
        return PyUnicode_DecodeASCII(value.data, value.size, "surrogateescape")
    if value.tag == INT:
        return value.number
    if value.tag == BIG:
        return value.bits
    if value.tag == DECIMAL:
        return Decimal(f"{value.number}E{-value.scale}")
    if value.tag == BOOL:
        return value.number != 0
    return value.data[: value.size] if value.tag == BYTES else value.size


cdef bytes from_python(object given, Value* value):
    """Gives the bytes that the value may point into. What no Value holds becomes FOREIGN."""
    cold_path()
    cdef bytes text = given if type(given) is bytes else str(given).encode("utf-8", "surrogatepass")
    value.tag = FOREIGN
    if given is None:
        value.tag = ABSENT
    elif type(given) is bool:
        set_bool(value, given)
    elif type(given) is str:
        set_text(value, <const char*>text, len(text))
    elif type(given) is bytes:
        set_bytes(value, <const char*>text, len(text))
    elif not (
        parse_int(text, len(text), value) if type(given) is int
        else type(given) is Decimal and parse_scientific(text, len(text), value)
    ):
        value.tag = FOREIGN
    return text


cdef inline void* pointer(object item) noexcept:
    """NULL for None. The object must be kept."""
    if item is None:
        return NULL
    return <void*>item


cdef void** pointers(Arena* memory, list items) except NULL:
    """So that a list, which must be kept, can be read without the GIL. A NULL ends it."""
    cold_path()
    cdef void** array = <void**>arena_need(memory, (len(items) + 1) * sizeof(void*))
    for position, item in enumerate(items):
        array[<size_t>position] = <void*>item
    return array


cdef bint is_time(Syntax syntax, const char* data, size_t size, int64_t* nanoseconds) noexcept nogil:
    """Whether it surely is one. `parse_time` alone takes more spellings than a spec does."""
    if not parse_time(syntax, data, size, nanoseconds):
        return False
    if syntax == DATE:
        return size == 8
    if syntax == TIME or syntax == COMPACT_TIME:
        return size <= (21 if syntax == TIME else 19)
    if syntax == TIMESTAMP:
        return data[4] != c'-' and size <= 30
    if data[size - 1] == c'Z':
        size -= 1
    elif size > 10 and data[size - 6] in b"+-" and data[size - 5] < c'2' and data[size - 3] == c':':
        size -= 6
    else:
        return False
    if syntax == ISO_TIMESTAMP:
        return 19 <= size <= 32 and data[4] == c'-' and data[10] == c'T'
    return size <= 21 if syntax == ZONED_TIME else data[4] != c'-' and size <= 30


cdef inline Decoded* scan_next(Scanner scanner, const Run* run, Cursor* cursor) noexcept nogil:
    """Scans with a copy of the run's cursor. `move_on` commits it."""
    cursor.at = cursor.message = run.cursor.at
    cursor.end = run.cursor.end
    cursor.lines = cursor.message_lines = run.cursor.lines
    scanner.notes.oddity = 0
    return scanner.next(cursor)


cdef inline void move_on(Run* run, const Cursor* cursor) noexcept nogil:
    run.cursor.at = cursor.at
    run.cursor.lines = cursor.lines
    run.index += 1
