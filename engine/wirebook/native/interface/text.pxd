# Numbers as text. Each parser takes the whole text or returns False, and is strict:
# no blanks, no plus sign in front, no underscores. What it refuses is left to Python.

from libc.stdint cimport INT64_MAX, int64_t, uint8_t, uint64_t

from wirebook.native.interface.records cimport Value, set_decimal, set_int, set_unsigned

cdef enum:
    NUMBER_TEXT = 128  # room for any result of `format_number`


cdef inline bint parse_unsigned(const char* data, size_t size, uint64_t* result) noexcept nogil:
    """One or more digits."""
    cdef uint64_t total = 0
    cdef uint8_t digit
    cdef size_t i
    for i in range(size):
        digit = <uint8_t>(data[i] - 48)
        if digit > 9:
            return False
        if i >= 19 and total >= 1844674407370955161ULL + (digit <= 5):
            return False
        total = total * 10 + digit
    result[0] = total
    return size > 0


cdef inline bint parse_int(const char* data, size_t size, Value* value) noexcept nogil:
    """Digits, perhaps after a minus sign. Gives an INT or a BIG."""
    cdef uint64_t bits
    cdef bint negative = size > 0 and data[0] == c'-'
    if not parse_unsigned(data + negative, size - negative, &bits):
        return False
    if not negative:
        set_unsigned(value, bits)
    elif bits <= <uint64_t>INT64_MAX + 1:
        set_int(value, <int64_t>(0 - bits))
    else:
        return False
    return True


cdef inline bint parse_decimal(const char* data, size_t size, Value* value) noexcept nogil:
    """`-12.50`, `3`, `3.` or `.5`. Refuses a negative zero, whose sign a DECIMAL would lose."""
    cdef bint negative = size > 0 and data[0] == c'-'
    cdef uint64_t total = 0
    cdef uint8_t digit
    cdef size_t i, point = 0
    if size > 64:
        return False
    for i in range(negative, size):
        digit = <uint8_t>(data[i] - 48)
        if digit <= 9 and total <= 922337203685477580ULL:
            total = total * 10 + digit
        elif data[i] == c'.' and point == 0:
            point = i + 1
        else:
            return False
    if size == <size_t>(negative + (point != 0)) or total >> 63 or (negative and total == 0):
        return False
    set_decimal(value, -<int64_t>total if negative else <int64_t>total, size - point if point else 0)
    return True
