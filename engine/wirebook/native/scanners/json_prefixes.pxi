# Reads what a recorder wrote in front of a line's JSON, as `runtime/jsonl/prefixes.py` does.

cdef enum:
    MAX_PREFIX_FIELDS = 16
    NO_FIT = 0
    FITS = 1
    UNSURE = -1  # only Python can tell

cdef struct PrefixValue:
    int field     # among the prefix's fields; -1 for text that is passed over
    Kind kind
    int decimals  # the most that may be written
    Value after

cdef struct PrefixForm:
    Value lead
    int count
    PrefixValue* values


cdef int plan_prefix(Arena* memory, PrefixForm* form, object given, list names) except -1:
    cold_path()
    cdef PrefixValue* value
    values = entry(given, "values", list, ...)
    keep_text(memory, entry(given, "lead", str, ...), &form.lead)
    form.count = len(values)
    form.values = value = <PrefixValue*>arena_need(memory, form.count * sizeof(PrefixValue))
    for each in values:
        name = entry(each, "field", str, None)
        value.field = -1 if name is None else choice(name, "a prefix's field", tuple(names))
        value.kind = <Kind>choice(entry(each, "kind", str, ...), "kind", FIELD_KINDS[:3])
        value.decimals = bounded(entry(each, "decimals", int, 0), "decimals", 0, 18)
        if value.kind == DECIMAL_FIELD:
            value.decimals = 100
        keep_text(memory, entry(each, "after", str, ...), &value.after)
        value += 1
    return 0


cdef inline bint _is_next(const char* at, const char* end, const Value* text) noexcept nogil:
    cdef size_t i
    if <size_t>(end - at) < text.size:
        return False
    for i in range(text.size):
        if at[i] != text.data[i]:
            return False
    return True


cdef inline const char* _past_digits(const char* at, const char* end) noexcept nogil:
    cdef uint64_t number
    while end - at >= 8 and _few_digits(load_little(at), 8, &number):
        at += 8
    while at < end and <uint8_t>(at[0] - 48) <= 9:
        at += 1
    return at


cdef inline int read_prefix(
    const PrefixForm* form, const char** start, const char* end, Value* fields
) noexcept nogil:
    """If the form fits, moves `start` past it. Either way it may have set some `fields`."""
    cdef const PrefixValue* part = form.values
    cdef const char* at = start[0] + form.lead.size
    cdef const char* first
    cdef const char* point
    cdef Value value
    if not _is_next(start[0], end, &form.lead):
        return NO_FIT
    for _ in range(form.count):
        first = at
        if part.kind == TEXT_FIELD:
            while not _is_next(at, end, &part.after):
                if at == end or at[0] == c'{' or at[0] == c'[' or at[0] == c'"':
                    return NO_FIT
                if <uint8_t>at[0] > 127:
                    return UNSURE
                at += 1
            set_text(&value, first, at - first)
        else:
            point = at = _past_digits(at, end)
            if part.decimals and end - at > 1 and at[0] == c'.' and <uint8_t>(at[1] - 48) <= 9:
                at = _past_digits(at + 1, at + min(end - at, 1 + part.decimals))
            if at - first > 64:
                return UNSURE
            if point == first or not _is_next(at, end, &part.after):
                return NO_FIT
            if part.kind == DECIMAL_FIELD:
                if not parse_decimal(first, at - first, &value):
                    return UNSURE
            elif not _read_scaled(first, point, at, part.decimals, &value):
                return UNSURE
        if part.field >= 0:
            fields[part.field] = value
        at += part.after.size
        part += 1
    start[0] = at
    return FITS


cdef inline bint _read_scaled(
    const char* first, const char* point, const char* end, int decimals, Value* value
) noexcept nogil:
    """Digits with perhaps a point, times 10**decimals."""
    cdef Value part
    cdef size_t tail = min(point - first, 16)  # so that 19 digits are read quickly too
    cdef size_t places = end - point - (end > point)
    if not _short_natural(first, point - first - tail, value):
        return False
    _short_natural(point - tail, tail, &part)
    if (
        multiply_overflows(value.number, POWERS_OF_TEN[tail], &value.number)
        or add_overflows(value.number, part.number, &value.number)
        or multiply_overflows(value.number, POWERS_OF_TEN[decimals], &value.number)
    ):
        return False
    _short_natural(end - places, places, &part)
    return not add_overflows(value.number, part.number * POWERS_OF_TEN[decimals - places], &value.number)
