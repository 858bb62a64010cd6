# Exact arithmetic on a 64-bit mantissa and a scale. Each operation returns False on overflow.

from libc.stdint cimport INT64_MIN, int64_t, uint64_t

from wirebook.native.interface.records cimport (
    BIG, DECIMAL, MAX_SCALE, Value, add_overflows, modulo, multiply_overflows, quotient,
    subtract_overflows,
)

cdef struct Number:  # mantissa / 10**scale
    int64_t mantissa
    int scale


cdef inline Number number_of(const Value* value) noexcept nogil:
    """Of an INT, a BOOL or a DECIMAL."""
    return Number(value.number, value.scale if value.tag == DECIMAL else 0)


cdef inline void shorten(Number* number, int least) noexcept nogil:
    """Drops trailing zeros, down to a scale of `least`."""
    while number.scale > least and modulo(number.mantissa, 10) == 0:
        number.mantissa = quotient(number.mantissa, 10)
        number.scale -= 1


cdef inline bint widen(Number* number, int scale) noexcept nogil:
    """Adds trailing zeros, up to that scale."""
    while number.scale < scale:
        if multiply_overflows(number.mantissa, 10, &number.mantissa):
            return False
        number.scale += 1
    return True


cdef inline bint align(Number* a, Number* b) noexcept nogil:
    cdef Number x = a[0], y = b[0]
    if not (widen(&x, y.scale) and widen(&y, x.scale)):
        x, y = a[0], b[0]
        shorten(&x, 0)
        shorten(&y, 0)
        if not (widen(&x, y.scale) and widen(&y, x.scale)):
            return False
    a[0], b[0] = x, y
    return True


cdef inline bint add(Number* a, Number b) noexcept nogil:
    return align(a, &b) and not add_overflows(a.mantissa, b.mantissa, &a.mantissa)


cdef inline bint subtract(Number* a, Number b) noexcept nogil:
    return align(a, &b) and not subtract_overflows(a.mantissa, b.mantissa, &a.mantissa)


cdef inline bint multiply(Number* a, Number b) noexcept nogil:
    cdef int64_t product
    if multiply_overflows(a.mantissa, b.mantissa, &product):
        shorten(a, -<int>MAX_SCALE)
        shorten(&b, -<int>MAX_SCALE)
        if multiply_overflows(a.mantissa, b.mantissa, &product):
            return False
    a[0] = Number(product, a.scale + b.scale)
    return widen(a, 0)


cdef inline bint divide(Number* a, Number b) noexcept nogil:
    """`b` is not zero. Also False if the quotient's decimals never end."""
    cdef int64_t common = a.mantissa, rest = b.mantissa
    if common == INT64_MIN or rest == INT64_MIN:
        return False
    while rest:
        common, rest = rest, modulo(common, rest)
    rest = quotient(b.mantissa, common)
    a[0] = Number(quotient(a.mantissa, common) * (1 if rest > 0 else -1), a.scale - b.scale)
    rest = rest if rest > 0 else -rest
    while rest > 1:
        common = 5 if rest & 1 else 2 if modulo(rest, 5) else 10
        if modulo(rest, common) or multiply_overflows(a.mantissa, quotient(10, common), &a.mantissa):
            return False
        rest = quotient(rest, common)
        a.scale += 1
    return widen(a, 0)


cdef inline bint remainder(Number* a, Number b) noexcept nogil:
    """`b` is not zero. The result has the sign of `a`."""
    if not align(a, &b):
        return False
    a.mantissa = 0 if b.mantissa == -1 else modulo(a.mantissa, b.mantissa)
    return True


cdef inline int _compare_sizes(uint64_t a, int zeros, uint64_t b) noexcept nogil:
    """Of `a` with that many zeros after it, and `b`."""
    while zeros > 0 and a:
        if a > 1844674407370955161ULL:
            return 1
        a *= 10
        zeros -= 1
    return (a > b) - (a < b)


cdef inline int compare_numbers(const Value* a, const Value* b) noexcept nogil:
    """-1, 0 or 1, for any two of INT, BOOL, DECIMAL and BIG. It cannot overflow."""
    cdef bint negative = a.tag != BIG and a.number < 0
    cdef int sign = -1 if negative else 1
    if negative != (b.tag != BIG and b.number < 0):
        return sign
    cdef uint64_t x = 0 - a.bits if negative else a.bits
    cdef uint64_t y = 0 - b.bits if negative else b.bits
    cdef int zeros = number_of(b).scale - number_of(a).scale
    return sign * (_compare_sizes(x, zeros, y) if zeros >= 0 else -_compare_sizes(y, -zeros, x))
