# A sink that takes only the FIX messages that surely conform, and counts what they use.
#
# It words no finding. It declines a message with a fault, and one that it cannot judge, such as one
# with a conditional rule, and the package's validator then looks at it.

cdef enum TextForm:
    ANY_FORM, ONE_CHARACTER, MONTH_YEAR, A_TIME, UNJUDGED_FORM

# What a field's values must be. `low` and `high` bound a number, a length or a group's entries.
cdef struct Limits:
    bint is_ready
    bint is_judged
    bint is_bounded
    int64_t low
    int64_t high
    TextForm form
    Names codes          # text, or the 8 bytes of a number
    uint8_t* used        # per code
    bint is_closed
    int64_t union_above  # unlisted integers above this conform

cdef struct RecordRules:
    bint is_ready
    bint is_judged
    int required         # members
    int64_t count        # of messages since `take_usage`
    # Each optional component with required members: start, end, how many they are, their slots.
    int* blocks
    int* blocks_end


cdef bint _is_time(Syntax syntax, const char* data, size_t size) noexcept nogil:
    """`parse_time` takes more spellings than FIX does."""
    cdef int64_t nanoseconds
    if not parse_time(syntax, data, size, &nanoseconds):
        return False
    if syntax == DATE:
        return size == 8
    if syntax == TIME or syntax == COMPACT_TIME:
        return size <= (21 if syntax == TIME else 19)
    if syntax == TIMESTAMP:
        return data[4] != c'-' and size <= 30
    if data[size - 1] != c'Z':
        return False
    if syntax == ISO_TIMESTAMP:
        return 20 <= size <= 33 and data[4] == c'-' and data[7] == c'-' and data[10] == c'T'
    return size <= 22 if syntax == ZONED_TIME else data[4] != c'-' and size <= 31


cdef bint _has_form(const Field* field, TextForm form, const char* data, size_t size) noexcept nogil:
    cdef uint64_t month
    if form == ONE_CHARACTER:
        return size == 1
    if form == A_TIME:
        return _is_time(field.syntax, data, size)
    if form == MONTH_YEAR:
        if size < 6 or not parse_unsigned(data, 6, &month) or not 1 <= month % 100 <= 12:
            return False
        if size == 8 and data[6] == c'w':
            return c'1' <= data[7] <= c'5'
        return size == 6 or _is_time(DATE, data, size)
    return form == ANY_FORM


cdef bint _is_within(const Limits* limits, const Value* value) noexcept nogil:
    cdef int64_t low, high
    cdef size_t i
    if value.tag == INT or value.tag == BOOL:
        return limits.low <= value.number <= limits.high
    if value.tag == DECIMAL:
        if not 0 <= value.scale <= 18:
            return False
        low, high = limits.low, limits.high
        if low != INT64_MIN and multiply_overflows(limits.low, POWERS_OF_TEN[value.scale], &low):
            return False
        if high != INT64_MAX and multiply_overflows(limits.high, POWERS_OF_TEN[value.scale], &high):
            return False
        return low <= value.number <= high
    if value.tag == TEXT:
        for i in range(value.size):
            if <uint8_t>value.data[i] > 127:
                return False  # its length is in characters
    elif value.tag != BYTES and value.tag != GROUP:
        return False
    return limits.low <= <int64_t>value.size <= limits.high


cdef bint _has_its_members(const Decoded* decoded, const int* block) noexcept nogil:
    cdef int slot, i
    for slot in range(block[0], block[1]):
        if decoded.values[slot].tag != ABSENT and decoded.record.members[slot].presence != CONSTANT:
            for i in range(block[2]):
                if decoded.values[block[3 + i]].tag == ABSENT:
                    return False
            break
    return True


cdef object _whole_limit(given, str key, default):
    """A limit as a 64-bit integer; None if it is not one."""
    cold_path()
    digits, _, fraction = str(entry(given, key, object, default)).partition(".")
    return int(digits) if not fraction.strip("0") and INT64_MIN <= int(digits) <= INT64_MAX else None


@cython.final
cdef class CheckSink(Sink):
    """Scan with the shape `("strict",)`."""

    cdef Arena memory
    cdef Limits* limits    # per field
    cdef RecordRules* rules  # per record
    cdef int field_count
    cdef dict codes        # a field's index to its codes, as `Limits.codes` numbers them
    cdef list new_codes

    def __cinit__(self, Table table not None):
        cold_path()
        self.limits = <Limits*>arena_need(&self.memory, table.field_count * sizeof(Limits))
        self.rules = <RecordRules*>arena_need(&self.memory, table.record_count * sizeof(RecordRules))
        self.field_count = table.field_count
        self.codes = {}
        self.new_codes = []

    def __dealloc__(self):
        cdef int i
        for i in range(self.field_count):
            free_names(&self.limits[i].codes)
        arena_free(&self.memory)

    def take_usage(self):
        """Since the last call: messages by record, and each (code set, value) first seen."""
        cdef int i
        counts = {}
        self.enter()
        for i in range(self.table.record_count):
            if self.rules[i].count:
                counts[i], self.rules[i].count = self.rules[i].count, 0
        codes, self.new_codes = self.new_codes, []
        self.busy = False
        return counts, codes

    cdef bint accept(self, const Decoded* decoded, int64_t index, int64_t place) noexcept nogil:
        if not self.conforms(decoded):
            return False
        self.rules[decoded.record.index].count += 1
        return True

    cdef bint conforms(self, const Decoded* decoded) noexcept nogil:
        cdef RecordRules* rules = &self.rules[decoded.record.index]
        cdef const Member* members = decoded.record.members
        cdef const Value* values = decoded.values
        cdef int slot
        if not rules.is_ready:
            self.prepare(decoded.record)
        if not rules.is_judged:
            return False
        cdef int missing = rules.required
        for slot in range(decoded.record.count):
            if values[slot].tag == ABSENT:
                continue
            missing -= members[slot].presence == REQUIRED
            if members[slot].presence == FORBIDDEN:
                return False
            if members[slot].presence != CONSTANT and not self.fits(members[slot].field, &values[slot]):
                if members[slot].presence != IGNORED or values[slot].tag == GROUP:
                    return False
        cdef const int* block = rules.blocks
        while block < rules.blocks_end:
            if not _has_its_members(decoded, block):
                return False
            block += 3 + block[2]
        return missing == 0

    cdef bint fits(self, const Field* field, const Value* value) noexcept nogil:
        cdef Limits* limits = &self.limits[field.index]
        cdef const Decoded* inner
        cdef Value count
        if not limits.is_judged or (limits.is_bounded and not _is_within(limits, value)):
            return False
        if value.tag == TEXT:
            return self.has_allowed_words(field, value.data, value.size)
        if value.tag == GROUP:
            inner = first_entry(value)
            while inner != NULL:
                if not self.conforms(inner):
                    return False
                inner = inner.next
            # The count is checked as a value, but does not use up a code.
            set_int(&count, value.size)
            limits = &self.limits[field.counter.index]
            return limits.is_judged and _is_within(limits, &count) and (
                not limits.is_closed or find_name(&limits.codes, <const char*>&count.number, 8) >= 0
            )
        if limits.codes.count == 0:
            return True
        if value.tag != INT and value.tag != BOOL:
            return False
        return (
            self.uses_code(field, <const char*>&value.number, 8)
            or not limits.is_closed
            or value.number > limits.union_above
        )

    cdef bint has_allowed_words(self, const Field* field, const char* data, size_t size) noexcept nogil:
        cdef const Limits* limits = &self.limits[field.index]
        cdef const char* end = data + size
        cdef const char* blank
        cdef bint are_allowed = True
        while True:
            blank = <const char*>memchr(data, 32, end - data) if field.multiple else NULL
            size = (end if blank == NULL else blank) - data
            if not self.uses_code(field, data, size):
                are_allowed &= not limits.is_closed and _has_form(field, limits.form, data, size)
            if blank == NULL:
                return are_allowed
            data = blank + 1

    cdef inline bint uses_code(self, const Field* field, const char* data, size_t size) noexcept nogil:
        cdef Limits* limits = &self.limits[field.index]
        cdef int64_t number = find_name(&limits.codes, data, size)
        if number >= 0 and not limits.used[number]:
            limits.used[number] = True
            self.note_code(field, number)
        return number >= 0

    cdef void note_code(self, const Field* field, int64_t number) noexcept with gil:
        self.new_codes.append((field.codes, self.codes[field.index][number]))

    cdef void prepare(self, const Record* record) noexcept with gil:
        cold_path()
        try:
            self.prepare_record(record)
        except BaseException as error:
            self.scanner.failure = error

    cdef int prepare_record(self, const Record* record) except -1:
        cold_path()
        cdef RecordRules* rules = &self.rules[record.index]
        cdef const Field* field
        cdef int slot
        given = self.table.records[record.index]
        blocks = entry(given, "blocks", list, ())
        is_judged = not entry(given, "rules", list, None) and not entry(given, "forbidden", bool, False)
        numbers = []
        for block in blocks:
            required = [bounded(n, "a slot", 0, record.count - 1) for n in entry(block, "required", list, ())]
            numbers += [bounded(entry(block, key, int, ...), key, 0, record.count) for key in ("start", "end")]
            numbers += [len(required), *required]
            is_judged = is_judged and "which" not in block
        rules.blocks = rules.blocks_end = <int*>arena_need(&self.memory, len(numbers) * sizeof(int))
        for number in numbers:
            rules.blocks_end[0] = number
            rules.blocks_end += 1
        rules.required = 0
        for slot in range(record.count):
            rules.required += record.members[slot].presence == REQUIRED
            field = record.members[slot].field
            self.prepare_field(field)
            if field.counter != NULL:
                self.prepare_field(field.counter)
            elif field.record >= 0:
                raise ValueError("layout table: a group has no counter")
        rules.is_ready, rules.is_judged = True, is_judged
        return 0

    cdef int prepare_field(self, const Field* field) except -1:
        cold_path()
        cdef Limits* limits = &self.limits[field.index]
        if limits.is_ready:
            return 0
        limits.is_ready = True
        given = self.table.fields[field.index]
        kind, syntax = given["kind"], entry(given, "syntax", str, None)
        suffix = {"text": "_length", "bytes": "_length", "group": "_entries"}.get(kind, "")
        low, high = _whole_limit(given, "min" + suffix, INT64_MIN), _whole_limit(given, "max" + suffix, INT64_MAX)
        if low is None or high is None:
            return 0
        limits.low, limits.high = low, high
        limits.is_bounded = limits.low != INT64_MIN or limits.high != INT64_MAX
        if field.syntax != NOT_A_TIME:
            limits.form = A_TIME
        else:
            limits.form = {None: ANY_FORM, "char": ONE_CHARACTER, "month-year": MONTH_YEAR}.get(syntax, UNJUDGED_FORM)
        if "pattern" in given or (limits.is_bounded and field.scale > 0):
            return 0
        limits.is_judged = field.codes < 0 or self.prepare_codes(field, limits, given)
        return 0

    cdef bint prepare_codes(self, const Field* field, Limits* limits, dict given) except -1:
        cold_path()
        cdef int64_t number
        cdef bytes name
        code_set = self.table.code_sets[field.codes]
        forbidden = entry(code_set, "forbidden", list, ())
        codes = entry(code_set, "codes", list, ())
        values = list(dict.fromkeys([value for label, value in codes if label not in forbidden]))
        takes_unlisted = entry(code_set, "open", bool, False) or "union" in given or not values
        if entry(code_set, "flags", bool, False) or (forbidden and takes_unlisted):
            return False
        limits.used = <uint8_t*>arena_need(&self.memory, len(values))
        self.codes[field.index] = values
        for value in values:
            if field.kind == TEXT_FIELD:
                name = str.encode(value, "utf-8", "surrogateescape")
            elif field.kind in (INT_FIELD, BOOL_FIELD) and INT64_MIN <= value <= INT64_MAX:
                number = value
                name = (<const char*>&number)[:8]
            else:
                return False
            if find_name(&limits.codes, name, len(name)) >= 0:
                return False
            if add_name(&limits.codes, name, len(name)) < 0:
                raise MemoryError
        limits.is_closed = bool(values) and not entry(code_set, "open", bool, False)
        union = entry(given, "union", dict, {})
        low = _whole_limit(union, "min", 0) if union.keys() == {"name", "kind", "min"} else None
        limits.union_above = INT64_MAX if low is None or union["kind"] != "int" else max(low - 1, 0)
        return True
