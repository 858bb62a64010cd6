# Numbers and times as text, without the GIL.

cdef struct TimeReader:
    const char* at
    const char* end


cdef inline bint _skip_char(TimeReader* reader, char expected) noexcept nogil:
    if reader.at < reader.end and reader.at[0] == expected:
        reader.at += 1
        return True
    return False


cdef inline int _digits(TimeReader* reader, int count, int most) noexcept nogil:
    """That many digits as a number up to `most`, or -1."""
    cdef uint64_t number
    if reader.end - reader.at < count or not parse_unsigned(reader.at, count, &number):
        return -1
    reader.at += count
    return <int>number if <int>number <= most else -1


cdef bint _date(TimeReader* reader, int64_t* seconds) noexcept nogil:
    cdef int year = _digits(reader, 4, 9999)
    cdef bint dashes = _skip_char(reader, c'-')
    cdef int month = _digits(reader, 2, 12)
    if dashes and not _skip_char(reader, c'-'):
        return False
    cdef int day = _digits(reader, 2, 31)
    if year < 1 or month < 1 or day < 1:
        return False
    if month == 2:
        if day > 28 + (year % 4 == 0 and (year % 100 != 0 or year % 400 == 0)):
            return False
    elif day > 30 + (month + month // 8) % 2:
        return False
    # With years that start in March, the leap day comes last.
    year -= month < 3
    month = (month + 9) % 12
    cdef int64_t days = year * 365 + year // 4 - year // 100 + year // 400 + (153 * month + 2) // 5
    seconds[0] = (days + day - 719469) * 86400
    return True


cdef bint _clock(
    TimeReader* reader, bint colons, bint needs_seconds, int64_t* seconds, int64_t* fraction
) noexcept nogil:
    cdef int hour = _digits(reader, 2, 23)
    cdef int second = 0, places = 0
    if colons and not _skip_char(reader, c':'):
        return False
    cdef int minute = _digits(reader, 2, 59)
    if not colons or _skip_char(reader, c':'):
        second = _digits(reader, 2, 60)
        if _skip_char(reader, c'.'):
            while reader.at < reader.end and c'0' <= reader.at[0] <= c'9':
                if places < 9:
                    fraction[0] += (reader.at[0] - 48) * POWERS_OF_TEN[8 - places]
                    places += 1
                reader.at += 1
            if places == 0:
                return False
    elif needs_seconds:
        return False
    seconds[0] += hour * 3600 + minute * 60 + second
    return hour >= 0 and minute >= 0 and second >= 0


cdef bint _zone(TimeReader* reader, int64_t* seconds) noexcept nogil:
    cdef int hours, minutes = 0
    if reader.at == reader.end or _skip_char(reader, c'Z') or _skip_char(reader, c'z'):
        return True
    cdef bint east = _skip_char(reader, c'+')
    if not east and not _skip_char(reader, c'-'):
        return False
    hours = _digits(reader, 2, 23)
    if _skip_char(reader, c':') or reader.at < reader.end:
        minutes = _digits(reader, 2, 59)
    seconds[0] += (hours * 3600 + minutes * 60) * (-1 if east else 1)
    return hours >= 0 and minutes >= 0


cdef bint parse_time(Syntax syntax, const char* data, size_t size, int64_t* nanoseconds) noexcept nogil:
    cdef TimeReader reader = TimeReader(data, data + size)
    cdef TimeReader* r = &reader
    cdef int64_t seconds = 0, fraction = 0
    cdef bint fine = False
    if syntax == DATE:
        fine = _date(r, &seconds)
    elif syntax == TIME or syntax == COMPACT_TIME:
        fine = _clock(r, syntax == TIME, True, &seconds, &fraction)
    elif syntax == ZONED_TIME:
        fine = _clock(r, True, False, &seconds, &fraction) and _zone(r, &seconds)
    elif syntax == TIMESTAMP:
        fine = _date(r, &seconds) and _skip_char(r, c'-') and _clock(r, True, True, &seconds, &fraction)
    elif syntax == ZONED_TIMESTAMP or syntax == ISO_TIMESTAMP:
        fine = (
            _date(r, &seconds)
            and (
                _skip_char(r, c'-') if syntax == ZONED_TIMESTAMP
                else _skip_char(r, c'T') or _skip_char(r, c' ') or _skip_char(r, c't')
            )
            and _clock(r, True, False, &seconds, &fraction)
            and _zone(r, &seconds)
        )
    return (
        fine
        and reader.at == reader.end
        and not multiply_overflows(seconds, 1000000000, nanoseconds)
        and not add_overflows(nanoseconds[0], fraction, nanoseconds)
    )


cdef bint parse_scientific(const char* data, size_t size, Value* value) noexcept nogil:
    cdef size_t mark = 0, start
    cdef uint64_t exponent
    cdef int scale
    if parse_decimal(data, size, value):
        return True
    while mark < size and data[mark] | 32 != c'e':
        mark += 1
    if mark + 1 >= size or not parse_decimal(data, mark, value):
        return False
    start = mark + 1 + (data[mark + 1] == c'-' or data[mark + 1] == c'+')
    if size - start > 3 or not parse_unsigned(data + start, size - start, &exponent):
        return False
    scale = value.scale + (<int>exponent if data[mark + 1] == c'-' else -<int>exponent)
    value.scale = scale
    return -<int>MAX_SCALE <= scale <= <int>MAX_SCALE


cdef size_t format_number(const Value* value, char* text) noexcept nogil:
    cdef char digits[20]
    cdef bint negative = value.tag != BIG and value.number < 0
    cdef uint64_t rest = 0 - value.bits if negative else value.bits
    cdef int scale = value.scale if value.tag == DECIMAL and rest else 0
    cdef int count = 0, whole
    cdef char* out = text + negative
    text[0] = c'-'
    while scale > 0 and rest % 10 == 0:
        rest //= 10
        scale -= 1
    while rest or count == 0:
        count += 1
        digits[20 - count] = 48 + rest % 10
        rest //= 10
    whole = count - scale
    if scale <= 0:
        memset(out, c'0', whole)
        memcpy(out, digits + 20 - count, count)
        return negative + whole
    if whole <= 0:
        memset(out, c'0', scale + 2)
        out[1] = c'.'
        memcpy(out + 2 - whole, digits + 20 - count, count)
        return negative + scale + 2
    memcpy(out, digits + 20 - count, whole)
    out[whole] = c'.'
    memcpy(out + whole + 1, digits + 20 - scale, scale)
    return negative + count + 1


cdef bint is_utf8(const char* data, size_t size) noexcept nogil:
    cdef const uint8_t* at = <const uint8_t*>data
    cdef const uint8_t* end = at + size
    cdef uint8_t lead, low, high
    cdef int more
    while at < end:
        lead = at[0]
        at += 1
        if lead < 0x80:
            continue
        more = 1 + (lead >= 0xE0) + (lead >= 0xF0)
        if not 0xC2 <= lead <= 0xF4 or end - at < more:
            return False
        # The second byte rules out long forms, surrogates and what lies past U+10FFFF.
        low = 0xA0 if lead == 0xE0 else 0x90 if lead == 0xF0 else 0x80
        high = 0x9F if lead == 0xED else 0x8F if lead == 0xF4 else 0xBF
        while more:
            if not low <= at[0] <= high:
                return False
            low, high = 0x80, 0xBF
            at += 1
            more -= 1
    return True


cdef size_t count_lines(const char* data, size_t size) noexcept nogil:
    """Counts line feeds."""
    cdef const char* end = data + size
    cdef size_t count = 0
    while data < end:
        data = <const char*>memchr(data, 10, end - data)
        if data == NULL:
            break
        data += 1
        count += 1
    return count
