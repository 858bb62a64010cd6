# Reads one cell of delimited text, as the Python parser does, or returns False.
# It takes only plain spellings: no blanks around, no decimal comma, no code's name in another case.

cdef struct Word:
    Value text
    Value meaning

cdef struct Cell:
    const Member* member
    const Field* field
    bint needed        # a row that leaves it empty is declined
    bint demanded      # Python refuses such a row too, since there is no default
    bint identifier
    bint only_words    # text that is none of them may be one in another case
    bint ordinary      # an integer that needs no further check
    int word_count
    Word* words
    int sentinel_count
    Value* sentinels
    const int* shows_values  # the scanner's, if the field is pretty; else NULL
    bint holds_tags
    # A list. Each is 0 if there is no such mark.
    char opening
    char closing
    char separator
    char between


cdef inline bint _eight_digits(const char* data, uint64_t* number) noexcept nogil:
    cdef uint64_t word = load_little(data) ^ 0x3030303030303030ULL
    if (word | (word + 0x7676767676767676ULL)) & 0x8080808080808080ULL:
        return False
    word = (word * 10 + (word >> 8)) & 0x00FF00FF00FF00FFULL
    word = (word * 100 + (word >> 16)) & 0x0000FFFF0000FFFFULL
    number[0] = number[0] * 100000000 + ((word * 10000 + (word >> 32)) & 0xFFFFFFFFULL)
    return True


cdef inline bint _short_natural(const char* data, size_t size, Value* value) noexcept nogil:
    """Up to 18 digits, eight at a time: most of a row's bytes are timestamps."""
    cdef uint64_t number = 0
    cdef uint8_t digit
    if size > 18:
        return False
    while size >= 8:
        if not _eight_digits(data, &number):
            return False
        data += 8
        size -= 8
    while size:
        digit = <uint8_t>(data[0] - 48)
        if digit > 9:
            return False
        number = number * 10 + digit
        data += 1
        size -= 1
    set_int(value, <int64_t>number)
    return True


cdef inline bint _read_word(const Cell* cell, const char* data, size_t size, Value* value) noexcept nogil:
    cdef const Word* word = cell.words
    for _ in range(cell.word_count):
        if word.text.size == size and word.text.data[0] == data[0]:
            if size == 1 or memcmp(word.text.data, data, size) == 0:
                value[0] = word.meaning
                return True
        word += 1
    return False


cdef inline bint _is_sentinel(const Cell* cell, Value* value) noexcept nogil:
    cdef int i
    for i in range(cell.sentinel_count):
        if compare_numbers(value, &cell.sentinels[i]) == 0:
            value.tag = ABSENT
            return True
    return False


cdef inline bint _read_integer_cell(const Cell* cell, const char* data, size_t size, Value* value) noexcept nogil:
    cdef const Field* field = cell.field
    if not parse_int(data, size, value):
        if not parse_decimal(data, size, value):
            return not _looks_numeric(data) and _read_word(cell, data, size, value)
        # 1.000 may be a thousand.
        if field.scale > 0 or value.scale == 3 or value.scale > 18:
            return False
        if value.number % POWERS_OF_TEN[value.scale]:
            return _is_sentinel(cell, value) or field.also_decimal
        set_int(value, value.number // POWERS_OF_TEN[value.scale])
    if _is_sentinel(cell, value):
        return True
    if not in_range(field, value):
        return False
    apply_null(field, value)
    return True


cdef bint _read_pretty_number(const Cell* cell, const char* data, size_t size, Value* value) noexcept nogil:
    """A fixed-point number, in the spelling that the file has shown."""
    cdef int places
    cdef bint is_value = not parse_int(data, size, value)
    if is_value and not parse_decimal(data, size, value):
        return False
    if _is_sentinel(cell, value):
        return True
    if value.number and is_value != cell.shows_values[0]:
        return False
    if is_value:
        places = cell.field.scale - value.scale
        if not 0 <= places <= 18 or multiply_overflows(value.number, POWERS_OF_TEN[places], &value.number):
            return False
        set_int(value, value.number)
    return cell.field.null.tag == ABSENT and in_range(cell.field, value)


cdef bint _read_pretty_time(const Cell* cell, const char* data, size_t size, Value* value) noexcept nogil:
    """An ISO time in UTC, with seconds and at most nine decimals."""
    cdef int64_t nanoseconds
    cdef size_t zone = 1 if data[size - 1] == c'Z' else 6
    if zone == 6 and memcmp(data + size - 6, b"+00:00", 6) != 0:
        return False
    if not 19 <= size - zone <= 29 or data[10] == c't' or data[16] != c':' or data[17] == c'6':
        return False
    if not parse_time(ISO_TIMESTAMP, data, size, &nanoseconds) or nanoseconds % cell.field.unit:
        return False
    set_int(value, nanoseconds // cell.field.unit)
    return _is_sentinel(cell, value) or (cell.field.null.tag == ABSENT and in_range(cell.field, value))


cdef inline bint _looks_numeric(const char* data) noexcept nogil:
    return c'+' <= data[0] <= c'9'


cdef inline bint _read_text_cell(const Cell* cell, const char* data, size_t size, Value* value) noexcept nogil:
    if cell.word_count and _read_word(cell, data, size, value):
        return True
    if cell.only_words or not (32 < <uint8_t>data[0] < 127 and 32 < <uint8_t>data[size - 1] < 127):
        return False
    if cell.field.syntax == DATE or cell.field.syntax == COMPACT_TIME:
        if not parse_time(cell.field.syntax, data, size, &value.number):
            return False
        if data[size - 2] == c'.' and data[size - 1] == c'0':
            return False
    if _looks_numeric(data):
        if size > 4 and data[size - 3] == c'+' and data[size - 4] == c'E':
            return False
        if cell.identifier and memchr(data, c'.', size) != NULL:
            return False
    set_text(value, data, size)
    return True


cdef inline bint _read_uncommon_cell(const Cell* cell, const char* data, size_t size, Value* value) noexcept nogil:
    cdef int kind = cell.field.kind
    if kind == INT_FIELD:
        if cell.shows_values != NULL and cell.field.scale > 0:
            return _read_pretty_number(cell, data, size, value)
        if cell.shows_values != NULL and cell.field.unit and size >= 20 and data[4] == c'-':
            return _read_pretty_time(cell, data, size, value)
        return _read_integer_cell(cell, data, size, value)
    if kind == DECIMAL_FIELD:
        if not parse_scientific(data, size, value):
            return not _looks_numeric(data) and _read_word(cell, data, size, value)
        _is_sentinel(cell, value)
        return 0 <= value.scale < 64  # with a positive exponent, it may have lost digits
    return kind == TEXT_FIELD and _read_text_cell(cell, data, size, value)


cdef inline bint read_cell(const Cell* cell, const char* data, size_t size, Value* value) noexcept nogil:
    """A cell that is not empty, and not a list."""
    cdef int kind = cell.field.kind
    if cell.ordinary and _short_natural(data, size, value):
        return True
    if kind == DECIMAL_FIELD and not cell.sentinel_count and parse_decimal(data, size, value):
        pass
    elif not (_read_word(cell, data, size, value) if kind == BOOL_FIELD else _read_uncommon_cell(cell, data, size, value)):
        return False
    if value.tag == ABSENT:
        return not cell.needed
    return cell.member.presence != CONSTANT or same_value(value, &cell.member.constant)


cdef inline bint is_usual_spelling(const Cell* cell, const char* data, size_t size, const Value* value) noexcept nogil:
    """Whether a cell that was read as `value` is surely the spelling that a writer would choose."""
    cdef const Word* word = cell.words
    cdef size_t i, whole = 0
    if value.tag == ABSENT:
        return False
    if cell.field.kind == BOOL_FIELD:
        while word.meaning.tag != value.tag or word.meaning.number != value.number:
            word += 1
        return word.text.size == size and memcmp(word.text.data, data, size) == 0
    if cell.field.kind != DECIMAL_FIELD:
        return True
    for i in range(size):
        if not (c'0' <= data[i] <= c'9' or (data[i] == c'.' and 0 < i < size - 1)):
            return False
    while whole < size and data[whole] != c'.':
        whole += 1
    # No leading zero, and not so small or large as to get an exponent.
    if data[0] == c'0':
        return whole == 1 and (size < 5 or memcmp(data, b"0.000", 5) != 0)
    return whole < 8
