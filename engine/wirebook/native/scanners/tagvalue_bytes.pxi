# The bytes of tag=value: tags, values, data and what lies between messages. False or 0 declines.

cdef enum:
    SOH = 1
    MAX_PREFIX = 65536
    MAX_DELIMITER = 8

cdef struct TagReader:
    const char* at
    const char* end
    char delimiter    # its first byte
    const char* whole_delimiter
    int width
    int64_t fields
    int64_t lines


cdef inline bint is_digit(char byte) noexcept nogil:
    return <uint8_t>(byte - 48) <= 9


cdef inline bint skip_text(TagReader* reader, const char* text, size_t size) noexcept nogil:
    if <size_t>(reader.end - reader.at) < size or memcmp(reader.at, text, size) != 0:
        return False
    reader.at += size
    return True


cdef inline bint at_delimiter(const TagReader* reader, const char* at) noexcept nogil:
    if reader.end - at < reader.width or at[0] != reader.delimiter:
        return False
    return reader.width == 1 or memcmp(at, reader.whole_delimiter, reader.width) == 0


cdef inline bint learn_delimiter(TagReader* reader) noexcept nogil:
    """It is whatever lies between BeginString and `9=`."""
    cdef const char* at = reader.at
    if at == reader.end or at[0] == c'_' or c'a' <= at[0] <= c'z':
        return False
    while at < reader.end and at - reader.at <= MAX_DELIMITER + 1 and at[0] != c'=':
        if at[0] == 10 or at[0] == 13:
            return False
        at += 1
    reader.delimiter, reader.whole_delimiter, reader.width = reader.at[0], reader.at, at - reader.at - 1
    reader.at = at - 1
    return 0 < reader.width <= MAX_DELIMITER and not is_digit(reader.delimiter) and not (
        reader.delimiter == c'.' or c'A' <= reader.delimiter <= c'Z'
    )


cdef inline int64_t read_tag(TagReader* reader) noexcept nogil:
    """A positive number with no zero in front, and `=`. Otherwise 0."""
    cdef const char* at = reader.at
    cdef const char* stop = at + 10 if reader.end - at > 10 else reader.end
    cdef int64_t tag = 0
    while at < stop and is_digit(at[0]):
        tag = tag * 10 + at[0] - 48
        at += 1
    if at == stop or at[0] != c'=' or reader.at[0] == c'0':
        return 0
    reader.at = at + 1
    return tag


cdef inline size_t _stop_in_word(const char* at, uint8_t delimiter) noexcept nogil:
    """Of 8 bytes, the position of the first that is the delimiter or is below 14; or else 8."""
    cdef uint64_t word = load_little(at), ones = 0x0101010101010101ULL
    cdef uint64_t other = word ^ (ones * delimiter)
    cdef uint64_t found = ((word - ones * 14) & ~word | (other - ones) & ~other) & (ones << 7)
    return ((found & (0 - found)) >> 7) * 0x0001020304050607ULL >> 56 if found else 8


cdef inline const char* _next_stop(const char* at, const char* end, uint8_t delimiter) noexcept nogil:
    """The first such byte, or `end`."""
    cdef size_t position
    while end - at >= 8:
        position = _stop_in_word(at, delimiter)
        at += position
        if position < 8:
            return at
    while at < end and <uint8_t>at[0] > 13 and <uint8_t>at[0] != delimiter:
        at += 1
    return at


cdef inline bint read_short_text(TagReader* reader, Value* text) noexcept nogil:
    """As `read_text`, for most values: it is small enough to be inlined. False changes nothing."""
    if reader.end - reader.at < 9 or reader.width != 1:
        return False
    cdef size_t size = _stop_in_word(reader.at, reader.delimiter)
    if size == 0 or reader.at[size] != reader.delimiter:
        return False
    set_text(text, reader.at, size)
    reader.at += size + 1
    reader.fields += 1
    return True


cdef inline bint read_text(TagReader* reader, Value* text) noexcept nogil:
    """A value that is not empty and has no line break, and its delimiter."""
    cdef const char* at = reader.at
    while True:
        at = _next_stop(at, reader.end, reader.delimiter)
        if at_delimiter(reader, at):
            break
        if at == reader.end or at[0] == SOH or at[0] == 10 or at[0] == 13:
            return False
        at += 1
    set_text(text, reader.at, at - reader.at)
    reader.at = at + reader.width
    reader.fields += 1
    return text.size > 0


cdef inline bint read_data(TagReader* reader, uint64_t size, Value* text) noexcept nogil:
    if size == 0 or size >= <uint64_t>(reader.end - reader.at):
        return False
    if not at_delimiter(reader, reader.at + size):
        return False
    if (reader.delimiter != SOH or reader.width > 1) and memchr(reader.at, reader.delimiter, size) != NULL:
        return False  # it may stand for SOH
    set_text(text, reader.at, size)
    reader.lines += count_lines(reader.at, size)
    reader.at += size + reader.width
    reader.fields += 1
    return True


cdef inline bint skip_prefix(TagReader* reader) noexcept nogil:
    """Moves to the first `=` after a digit, outside comments; that digit must start a message."""
    cdef const char* at = reader.at
    cdef const char* first = at
    cdef const char* end = at + <int>MAX_PREFIX if reader.end - at > MAX_PREFIX else reader.end
    cdef bint is_blank = True, is_comment = False
    while at < end:
        if at[0] == 10 or at[0] == 13:
            reader.lines += at[0] == 10
            is_blank, is_comment = True, False
        elif is_comment:
            if at[0] == c'=' and at[-1] == c'8':
                return False  # a message in a comment gets a warning
        elif at[0] == c'=' and at > first and is_digit(at[-1]):
            reader.at = at - 1
            return at - first < 2 or at[-2] != c'#'
        elif is_blank and <uint8_t>at[0] == 0xEF:
            return False  # perhaps a byte-order mark in front of a comment
        elif at[0] != c' ' and at[0] != 9:
            is_comment = is_blank and at[0] == c'#' and not (at + 1 < end and is_digit(at[1]))
            is_blank = False
        at += 1
    return False


cdef inline unsigned int byte_sum(const char* data, size_t size) noexcept nogil:
    """Modulo 256. Alternate bytes add up in four 16-bit lanes, which are cut back before they carry."""
    cdef uint64_t lanes = 0, word, low_bytes = 0x00FF00FF00FF00FFULL
    cdef size_t at = 0
    while at + 8 <= size:
        word = load_little(data + at)
        lanes = (lanes + (word & low_bytes) + (word >> 8 & low_bytes)) & low_bytes
        at += 8
    cdef unsigned int total = (lanes * 0x0001000100010001ULL) >> 48
    while at < size:
        total += <uint8_t>data[at]
        at += 1
    return total & 255
