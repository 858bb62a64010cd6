# The sink of `decode`. It writes what `json.dumps` would make of each message's `to_dict`.

cdef enum:
    FULL_AT = 1 << 16   # bytes; so few are still in the processor's cache when they are written
    KEY_STEP = 32       # keys are copied in pieces of this size, and so are padded to it
    MAX_UNKNOWN = 512   # tags in one message

cdef enum Shown:
    PLAINLY = 0
    NULL_IF_ABSENT = 1
    AS_FLAGS = 2
    SECRET = 4  # Python decides whether to show it

cdef const char* HEX_DIGITS = b"0123456789abcdef"

cdef struct Column:
    int slot
    int shown
    size_t size
    const char* key  # with `, ` before it and `: ` after it

cdef struct Print:  # of one record
    bint is_known
    Value opening
    void* condition  # a Term, or NULL
    Column* columns
    Column* end

# A tag that the spec lacks, and the message or the entry that keeps it.
cdef struct Unknown:
    const Mark* mark
    const Decoded* keeper
    int group


cdef inline char* _escape(char* out, uint32_t unit) noexcept nogil:
    cdef int i
    memcpy(out, b"\\u", 2)
    for i in range(4):
        out[2 + i] = HEX_DIGITS[unit >> (12 - 4 * i) & 15]
    return out + 6


cdef char* spell_json_text(char* out, const Value* value, bint utf8) noexcept nogil:
    """In at most 6 bytes for each, and 2 more. NULL for broken UTF-8, which is left to Python."""
    cdef const uint8_t* at = <const uint8_t*>value.data
    cdef const uint8_t* end = at + value.size
    cdef const char* short
    cdef uint32_t point
    cdef int more
    cdef bint is_checked = False
    out[0] = c'"'
    out += 1
    while at < end:
        point = at[0]
        at += 1
        if 32 <= point < 127 and point != c'"' and point != c'\\':
            out[0] = point
            out += 1
            continue
        if point >= 128 and utf8:
            if not (is_checked or is_utf8(value.data, value.size)):
                return NULL
            is_checked = True
        if point < 128:
            short = <const char*>memchr(b'"\\\b\f\n\r\t"\\bfnrt', point, 7)
            if short == NULL:
                out = _escape(out, point)
            else:
                out[0], out[1] = c'\\', short[7]
                out += 2
        elif not utf8:
            out = _escape(out, 0xDC00 + point)
        else:
            more = 1 + (point >= 0xE0) + (point >= 0xF0)
            point &= 63 >> more
            for _ in range(more):
                point = point << 6 | at[0] & 63
                at += 1
            if point > 0xFFFF:
                out = _escape(out, 0xD7C0 + (point >> 10))
                point = 0xDC00 + (point & 0x3FF)
            out = _escape(out, point)
    out[0] = c'"'
    return out + 1


cdef char* _spell_hex(char* out, const Value* value) noexcept nogil:
    cdef size_t i
    out[0] = out[2 * value.size + 1] = c'"'
    for i in range(value.size):
        out[2 * i + 1] = HEX_DIGITS[<uint8_t>value.data[i] >> 4]
        out[2 * i + 2] = HEX_DIGITS[value.data[i] & 15]
    return out + 2 * value.size + 2


@cython.final
cdef class PrintSink(Sink):
    """`plan(record)` gives the start of its line, a condition or None, and its columns; or None.

    A column is a slot, a key and how it is shown. `left` is how many more lines it takes.
    It declines a message that has a `watched` tag which the spec lacks.
    """

    cdef object plan
    cdef Arena memory
    cdef list held
    cdef Print** prints
    cdef Buffer out
    cdef public int64_t left
    cdef public bint prints_prefixes  # what a line has in front of its message
    cdef frozenset watched
    cdef const Decoded* scopes[MAX_LEVELS]
    cdef Unknown unknown[MAX_UNKNOWN]
    cdef int unknown_count

    def __cinit__(self, Table table not None, plan, int64_t left, frozenset watched not None):
        cold_path()
        self.plan, self.left, self.watched, self.held = plan, left, watched, []
        self.prints = <Print**>arena_need(&self.memory, table.record_count * sizeof(void*))

    def __dealloc__(self):
        arena_free(&self.memory)
        free(self.out.data)

    def add(self, bytes line not None):
        """Takes a line that Python wrote, in ASCII."""
        append(&self.out, <const char*>line, len(line))
        self.left -= 1

    def take(self):
        """Hands over the lines so far."""
        size, self.out.size = self.out.size, 0
        return PyUnicode_DecodeASCII(self.out.data, size, NULL) if size else ""

    cdef bint is_full(self) noexcept nogil:
        return self.out.size >= FULL_AT or self.left <= 0

    cdef int consume(self, Run* run) except -1:
        cdef Cursor cursor
        cdef const Decoded* decoded
        cdef size_t size
        self.scanner.notes.lenient = WORDED_ALIKE
        while run.index < run.stop and not self.is_full():
            decoded, size = scan_next(self.scanner, run, &cursor), self.out.size
            if decoded == NULL or not self.print_message(decoded, run.cursor.at, cursor.message):
                self.out.size = size
                break
            move_on(run, &cursor)
        return 0

    cdef inline const Print* print_of(self, const Record* record) except NULL:
        if self.prints[record.index] == NULL:
            self.prepare(record)
        return self.prints[record.index]

    cdef int prepare(self, const Record* record) except -1:
        cold_path()
        cdef Print* made = <Print*>arena_need(&self.memory, sizeof(Print))
        cdef Term condition
        cdef bytes key
        planned = self.plan(record.index)
        if planned is not None:
            opening, condition, columns = planned
            self.held += [planned, from_python(opening, &made.opening)]
            made.is_known, made.condition = True, pointer(condition)
            made.columns = made.end = <Column*>arena_need(&self.memory, len(columns) * sizeof(Column))
            for slot, key, shown in columns:
                made.end[0] = Column(slot, shown, len(key), NULL)
                made.end.key = <char*>memcpy(arena_need(&self.memory, len(key) + KEY_STEP), <char*>key, len(key))
                made.end += 1
        self.prints[record.index] = made
        return 0

    cdef inline bint print_message(
        self, const Decoded* decoded, const uint8_t* passed, const uint8_t* start
    ) except -1:
        """From `passed` to `start` is what the scanner found in front of the message."""
        cdef const Print* plan = self.print_of(decoded.record)
        cdef int found
        self.unknown_count = 0
        if not plan.is_known or (self.scanner.notes.oddity and not self.find_keepers(decoded)):
            return False
        if plan.condition != NULL:
            self.scopes[0] = decoded
            found = holds(<Term>plan.condition, self.scopes)
            if found != 1:
                return found == 0
        append(&self.out, plan.opening.data, plan.opening.size)
        if not self.print_fields(plan, decoded):
            return False
        if self.prints_prefixes and not self.print_prefix(<const char*>passed, <const char*>start):
            return False
        append(&self.out, b"}\n", 2)
        self.left -= 1
        return True

    cdef bint print_prefix(self, const char* passed, const char* end) except -1:
        cdef const char* start = end
        cdef Value text
        while start > passed and start[-1] not in b"\r\n":
            start -= 1
        while start < end and start[0] in b" \t\x01":
            start += 1
        while start < end and end[-1] in b" \t\x01":
            end -= 1
        if start == end:
            return True
        set_text(&text, start, end - start)
        append(&self.out, b', "prefix": ', 12)
        cdef char* out = spell_json_text(room(&self.out, 6 * <size_t>text.size + 2), &text, True)
        if out != NULL:
            self.out.size = out - self.out.data
        return out != NULL

    cdef bint print_fields(self, const Print* plan, const Decoded* decoded) except -1:
        cdef const Column* column = plan.columns
        cdef const Value* value
        cdef size_t copied, skipped = 2  # the first key has no comma
        cdef char* out
        append(&self.out, b"{", 1)
        while column < plan.end:
            value = &decoded.values[column.slot]
            if value.tag == ABSENT and not column.shown & NULL_IF_ABSENT:
                column += 1
                continue
            out = room(&self.out, column.size + KEY_STEP + NUMBER_TEXT)
            copied = 0
            while copied + skipped < column.size:
                memcpy(out + copied, column.key + skipped + copied, KEY_STEP)
                copied += KEY_STEP
            out += column.size - skipped
            skipped = 0
            if value.tag == INT and value.number >= 0 and not column.shown & SECRET:
                self.out.size = spell_unsigned(out, value.bits) - self.out.data
            else:
                self.out.size = out - self.out.data
                if not self.print_value(column, decoded.record.members[column.slot].field, value):
                    return False
            column += 1
        if self.unknown_count and not self.print_unknown(decoded, skipped):
            return False
        append(&self.out, b"}", 1)
        return True

    cdef inline bint print_value(self, const Column* column, const Field* field, const Value* value) except -1:
        cdef char* out = self.out.data + self.out.size
        if value.tag == ABSENT:
            return append(&self.out, b"null", 4) == 0
        if column.shown & SECRET:
            return False
        if value.tag == TEXT:
            out = spell_json_text(room(&self.out, 6 * <size_t>value.size + 2), value, field.utf8)
        elif value.tag == DECIMAL:
            out[0] = c'"'
            out = spell_number(out + 1, value) + 1
            out[-1] = c'"'
        elif value.tag == BIG or (value.tag == INT and not column.shown & AS_FLAGS):
            out = spell_number(out, value)
        elif value.tag == BOOL:
            memcpy(out, <const char*>b"true" if value.number else <const char*>b"false", 5)
            out += 5 - value.number
        elif value.tag == BYTES:
            out = _spell_hex(room(&self.out, 2 * <size_t>value.size + 2), value)
        else:
            return value.tag == GROUP and self.print_entries(first_entry(value))
        if out != NULL:
            self.out.size = out - self.out.data
        return out != NULL

    cdef bint print_entries(self, const Decoded* decoded) except -1:
        cdef const Print* plan
        append(&self.out, b"[", 1)
        while decoded != NULL:
            plan = self.print_of(decoded.record)
            if not (plan.is_known and self.print_fields(plan, decoded)):
                return False
            decoded = decoded.next
            append(&self.out, b", ", 2 if decoded != NULL else 0)
        return append(&self.out, b"]", 1) == 0

    cdef bint print_unknown(self, const Decoded* decoded, size_t skipped) except -1:
        cdef const char* opening = b', "(extra)": [['
        cdef const Mark* mark
        cdef bint has_any = False
        cdef char* out
        cdef int i
        for i in range(self.unknown_count):
            if self.unknown[i].keeper != decoded:
                continue
            if has_any:
                append(&self.out, b"], [", 4)
            else:
                append(&self.out, opening + skipped, 15 - skipped)
            has_any, mark = True, self.unknown[i].mark
            out = spell_unsigned(room(&self.out, 6 * <size_t>mark.text.size + 32), mark.slot)
            memcpy(out, b", ", 2)
            out = spell_json_text(out + 2, &mark.text, True)
            if out == NULL:
                return False
            self.out.size = out - self.out.data
        return append(&self.out, b"]]", 2 * has_any) == 0

    cdef bint find_keepers(self, const Decoded* message) noexcept:
        """Gives each unknown tag to an entry or to the message, as the Python parser does."""
        cdef const Notes* notes = &self.scanner.notes
        cdef const Decoded* latest[MAX_DEPTH + 2]  # of each open group; NULL before its first
        cdef int groups[MAX_DEPTH + 2]             # a number for each open group
        cdef const Mark* mark
        cdef int top = 0, placed = 0, depth
        cdef size_t i
        if notes.marks == NULL:
            return False
        latest[0], groups[0] = message, -1
        for i in range(notes.mark_count + 1):
            mark = &notes.marks[i] if i < notes.mark_count else NULL
            if mark != NULL and mark.decoded == NULL:
                if self.unknown_count == MAX_UNKNOWN or mark.slot in self.watched:
                    return False
                self.unknown[self.unknown_count].mark = mark
                self.unknown_count += 1
                continue
            depth = 0 if mark == NULL else mark.decoded.depth
            # A group that closes here gets the tags that its earlier entries had too.
            while placed < self.unknown_count:
                if top > depth and not self.has_kept(groups[top], placed):
                    top -= 1
                    continue
                top -= latest[top] == NULL
                self.unknown[placed].keeper, self.unknown[placed].group = latest[top], groups[top]
                placed += 1
            if mark != NULL:
                top, latest[depth] = depth, mark.decoded
                if mark.decoded.values[mark.slot].tag == GROUP:
                    top += 1
                    latest[top], groups[top] = NULL, i
        return True

    cdef bint has_kept(self, int group, int position) noexcept:
        cdef int i
        for i in range(position):
            if self.unknown[i].group == group and self.unknown[i].mark.slot == self.unknown[position].mark.slot:
                return True
        return False
