# Reads an IEEE 754 number as the shortest decimal that gives the same bits, as `core/floats.py` does.

from libc.math cimport fabs, floor, isfinite
from libc.stdio cimport snprintf
from libc.stdlib cimport strtod


cdef bint read_float(const Field* field, uint64_t bits, Value* value) noexcept nogil:
    """False for what a Value cannot hold: an infinity, a NaN, minus zero or a vast exponent."""
    cdef bint single = field.size == 4
    cdef uint32_t narrow_bits = bits
    cdef float narrow
    cdef double number, whole
    cdef int scale
    memcpy(&narrow, &narrow_bits, 4)
    memcpy(&number, &bits, 8)
    if single:
        number = narrow
    if number != number and field.nan_is_absent:
        value.tag = ABSENT
        return True
    if not isfinite(number) or (number == 0 and bits):
        return False
    # No two decimals of so few digits give the same bits, and the division is exact but for rounding.
    for scale in range(19):
        whole = floor(number * POWERS_OF_TEN[scale] + 0.5)
        if fabs(whole) >= (1e6 if single else 1e15):
            break
        if _gives(whole / POWERS_OF_TEN[scale], number, single):
            set_decimal(value, <int64_t>whole, scale)
            return True
    # At a power of two, the shortest decimal need not be the nearest of its length. The tiniest
    # numbers have too few bits for their first digits to be told apart.
    if bits << (41 if single else 12) == 0 or (single and fabs(number) < 1e-37):
        return False
    return _read_long_float(number, single, value)


cdef inline bint _gives(double candidate, double number, bint single) noexcept nogil:
    return <float>candidate == number if single else candidate == number


cdef bint _read_long_float(double number, bint single, Value* value) noexcept nogil:
    cdef char text[48]
    cdef const char* at = text
    cdef Number found = Number(0, 0)
    cdef int decimals
    for decimals in range(5 if single else 14, 17):
        snprintf(text, sizeof(text), "%.*e", decimals, number)
        if _gives(strtod(text, NULL), number, single):
            break
    while at[0] != c'e':  # the locale chooses the point
        if c'0' <= at[0] <= c'9':
            found.mantissa = 10 * found.mantissa + at[0] - 48
        at += 1
    found.scale = decimals - <int>strtod(at + 1, NULL)
    if not -<int>MAX_SCALE <= found.scale <= <int>MAX_SCALE:
        return False
    shorten(&found, -<int>MAX_SCALE)
    if fabs(number) >= 9e17 or not widen(&found, 0):  # Python chooses how to write its zeros
        return False
    set_decimal(value, -found.mantissa if number < 0 else found.mantissa, found.scale)
    return True
