# A writer for any encoding in which a record's bytes are fixed but for its values, once it is known
# which members are there. Python makes a stencil for each such shape: bytes, with holes for values.
#
# A stencil is used only after Python has written a message of its shape, to the same bytes. So
# whatever Python refuses because of the shape alone needs no check here.

cdef enum:
    MAX_STENCIL_BYTES = 1 << 24  # of all the stencils together

cdef enum HoleForm:
    AS_BINARY, AS_TEXT, AS_JSON, AS_COUNT, AS_ENTRIES

cdef struct Piece:
    const char* before
    size_t size
    void* spelling  # NULL in the last piece, which has no hole
    int slot
    int scope       # 0 for the record itself, or else counts the entries that are inlined

cdef struct Stencil:
    bint is_tried
    Piece* pieces  # NULL for a shape that is left to Python


@cython.final
cdef class Stencils:
    """Those of one record. `plan(given)` gives the pieces of a shape, or None.

    `given` has the values that are there, by slot. A group gives its length, of which only
    emptiness is part of the shape. But an `inlined` group gives such a dict for each entry, and
    their shapes count. If `inlined` has True for its slot, so does the text of their first members.
    """

    cdef object plan
    cdef dict inlined
    cdef Names shapes
    cdef Buffer made  # a pointer to a Stencil for each of `shapes`

    def __cinit__(self, plan, dict inlined=None):
        cold_path()
        self.plan, self.inlined = plan, inlined or None
        self.shapes.seed = <uint64_t><int64_t>hash("seeded per process")

    def __dealloc__(self):
        free_names(&self.shapes)
        free(self.made.data)


@cython.final
cdef class Spelling:
    """How a hole is filled.

    Where there is an `automaton` or a `judge`, the first must match the text, or the second must
    approve the value. `words` are false and true. `size` is that of a binary count, or the number
    of entries that a group must have. Text that holds the byte `quoted_for` goes in quotes.
    """

    cdef HoleForm form
    cdef bytes automaton, no, yes, between
    cdef object judge
    cdef Stencils entries
    cdef int size, quoted_for
    cdef bint little

    def __cinit__(
        self, str form, *, bytes automaton=None, judge=None, words=(b"", b""), Stencils entries=None,
        bytes between not None=b"", int size=-1, bint little=False, int quoted_for=-1,
    ):
        cold_path()
        self.form = <HoleForm><int>("binary", "text", "json", "count", "entries").index(form)
        self.automaton, self.judge, self.entries, self.between = automaton, judge, entries, between
        self.no, self.yes = words
        self.size, self.little, self.quoted_for = size, little, quoted_for

    cdef inline bint allows(self, const char* text, size_t size, const Field* field, const Value* value) except -1:
        cdef const uint8_t* rows
        cdef size_t i, state = 1
        if self.automaton is not None:
            rows = self.automaton
            for i in range(size):
                state = DEAD if text[i] & 128 else rows[state * (ACCEPTS + 1) + text[i]]
            if rows[state * (ACCEPTS + 1) + ACCEPTS]:
                return True
        if self.judge is None:
            return self.automaton is None
        return bool(self.judge(to_python(value, field.utf8)))


cdef dict _given_in(const Decoded* decoded, dict inlined):
    cold_path()
    cdef const Decoded* entry
    cdef int slot
    given = {}
    for slot in range(decoded.record.count):
        if decoded.values[slot].tag == GROUP and inlined and slot in inlined:
            given[slot], entry = [], first_entry(&decoded.values[slot])
            while entry != NULL:
                given[slot].append(_given_in(entry, None))
                entry = entry.next
        elif decoded.values[slot].tag != ABSENT:
            given[slot] = to_python(&decoded.values[slot], True)
    return given


cdef inline int _add_shape(Buffer* key, const Decoded* decoded) except -1 nogil:
    cdef int slot, count = decoded.record.count
    cdef const Value* values = decoded.values
    cdef char* at = room(key, count)
    for slot in range(count):
        at[slot] = (values[slot].tag != ABSENT) + (values[slot].tag == GROUP and values[slot].size == 0)
    key.size += count
    return 0


@cython.final
cdef class StencilWriter(Writer):
    """`plan(record)` gives a message's Stencils, or None.

    `is_sealed` adds FIX's BodyLength and CheckSum. `read_as` is the shape of a stream of lines, in
    which the scanner must take the bytes for a message of the same record.
    """

    cdef list by_record, held
    cdef object plan
    cdef Arena memory
    cdef Buffer key, scopes
    cdef bint is_sealed
    cdef tuple read_as
    cdef Sink reader

    def __cinit__(self, Table table not None, plan, *, bint is_sealed=False, tuple read_as=None):
        cold_path()
        self.plan, self.by_record, self.held = plan, [False] * table.record_count, []
        self.is_sealed, self.read_as, self.reader = is_sealed, read_as, Sink(table)

    def __dealloc__(self):
        arena_free(&self.memory)
        free(self.key.data)
        free(self.scopes.data)

    cdef bint write(self, const Decoded* decoded) except -1:
        cdef int index = decoded.record.index
        if self.by_record[index] is False:
            self.by_record[index] = self.plan(index)
        if not self.write_record(self.by_record[index], decoded):
            return False
        return (not self.is_sealed or self.seal()) and (self.read_as is None or self.reads_back(index))

    cdef bint write_record(self, Stencils stencils, const Decoded* decoded) except -1:
        cdef Stencil* stencil = NULL if stencils is None else self.stencil_for(stencils, decoded)
        cdef const Decoded* scope
        if stencil == NULL or stencil.pieces == NULL:
            return False
        cdef bint* flag = &stencil.is_tried
        cdef const Piece* piece = stencil.pieces
        if not stencil.is_tried:
            append(&self.untried, &flag, sizeof(flag))
        while True:
            if piece.size:
                append(self.out, piece.before, piece.size)
            if piece.spelling == NULL:
                return self.out.size <= MAX_MESSAGE
            scope = (<Decoded**>self.scopes.data)[piece.scope - 1] if piece.scope else decoded
            if not self.fill(<Spelling>piece.spelling, scope, piece.slot):
                return False
            piece += 1

    cdef inline Stencil* stencil_for(self, Stencils stencils, const Decoded* decoded) except? NULL:
        self.key.size = 0
        _add_shape(&self.key, decoded)
        if stencils.inlined is not None and not self.add_inlined(stencils.inlined, decoded):
            return NULL
        cdef int64_t number = find_name(&stencils.shapes, self.key.data, self.key.size)
        return (<Stencil**>stencils.made.data)[number] if number >= 0 else self.make(stencils, decoded)

    cdef bint add_inlined(self, dict inlined, const Decoded* decoded) except -1:
        """Only a message has such groups, so one list of scopes is enough."""
        cdef const Decoded* entry
        cdef int slot
        cdef bint is_named
        self.scopes.size = 0
        for slot, is_named in inlined.items():
            if decoded.values[slot].tag != GROUP:
                continue
            append(&self.key, &decoded.values[slot].size, 4)
            entry = first_entry(&decoded.values[slot])
            while entry != NULL:
                append(&self.scopes, &entry, sizeof(entry))
                _add_shape(&self.key, entry)
                if is_named:
                    if entry.values[0].tag != TEXT:
                        return False
                    append(&self.key, &entry.values[0].size, 4)
                    append(&self.key, entry.values[0].data, entry.values[0].size)
                entry = entry.next
        return True

    cdef Stencil* make(self, Stencils stencils, const Decoded* decoded) except? NULL:
        cold_path()
        cdef Piece* piece
        cdef Spelling spelling
        cdef bytes before
        if self.memory.total + self.key.size > MAX_STENCIL_BYTES:
            return NULL
        pieces = stencils.plan(_given_in(decoded, stencils.inlined))
        cdef Stencil* stencil = <Stencil*>arena_need(&self.memory, sizeof(Stencil))
        arena_need(&self.memory, self.key.size + 64)  # so that the total counts `shapes` too
        if pieces is not None:
            stencil.pieces = piece = <Piece*>arena_need(&self.memory, len(pieces) * sizeof(Piece))
            for before, spelling, slot, scope in pieces:
                piece[0] = Piece(NULL, len(before), pointer(spelling), slot, scope)
                piece.before = <char*>memcpy(arena_need(&self.memory, piece.size), <char*>before, piece.size)
                self.held.append(spelling)
                piece += 1
        room(&stencils.made, sizeof(stencil))
        if add_name(&stencils.shapes, self.key.data, self.key.size) < 0:
            raise MemoryError
        append(&stencils.made, &stencil, sizeof(stencil))
        return stencil

    cdef inline bint fill(self, Spelling spelling, const Decoded* decoded, int slot) except -1:
        cdef const Field* field = decoded.record.members[slot].field
        cdef const Value* value = value_at(decoded, slot)
        cdef size_t start = self.out.size
        if field.null.tag != ABSENT and same_value(&decoded.values[slot], &field.null):
            return False
        if spelling.form == AS_BINARY:
            if value.tag == TEXT and not spelling.allows(value.data, value.size, field, value):
                return False
            return self.write_binary(field, value)
        if spelling.form == AS_COUNT:
            return value.tag == GROUP and self.write_count(spelling, value.size)
        if spelling.form == AS_ENTRIES:
            if value.tag != GROUP or not self.write_entries(spelling, field, value):
                return False
        elif not (
            self.write_text(spelling, field, value)
            and spelling.allows(self.out.data + start, self.out.size - start, field, value)
        ):
            return False
        if spelling.quoted_for >= 0 and memchr(self.out.data + start, spelling.quoted_for, self.out.size - start):
            self.insert(start, b'"', 1)
            append(self.out, b'"', 1)
        return True

    cdef inline bint write_binary(self, const Field* field, const Value* value) except -1:
        cdef char digits[40]
        cdef int size
        if field.kind == BOOL_FIELD:
            return value.tag == BOOL and put_integer(self.out, value.bits, 1, True) == 0
        if field.kind == INT_FIELD:
            if field.size <= 0 or value.tag not in (INT, BIG):
                return False
            if field.digits:
                size = spell_unsigned(digits, value.bits) - digits
                if size > field.size or (value.tag == INT and value.number < 0):
                    return False
                return self.write_padded(digits, size, field, True) == 0
            if field.size > 8 or not in_range(field, value):
                return False
            return put_integer(self.out, value.bits, field.size, field.little) == 0
        if value.tag not in (TEXT, BYTES) or not has_room(field, value):
            return False
        if field.prefix_size:
            put_integer(self.out, value.size, field.prefix_size, field.prefix_little)
        return self.write_padded(value.data, value.size, field, field.right) == 0

    cdef int write_padded(self, const char* data, size_t size, const Field* field, bint right) except -1:
        cdef size_t whole = size if field.size < 0 else field.size
        cdef char* at = room(self.out, whole)
        memset(at, field.pad, whole)
        memcpy(at + (whole - size if right else 0), data, size)
        self.out.size += whole
        return 0

    cdef inline bint write_text(self, Spelling spelling, const Field* field, const Value* value) except -1:
        """A JSON string comes without its quotes, since the stencil may put more inside them."""
        cdef char* start
        cdef char* end
        if value.tag == BOOL and field.kind == BOOL_FIELD:
            word = spelling.yes if value.number else spelling.no
            return append(self.out, <const char*>word, len(word)) == 0
        if value.tag == DECIMAL or (value.tag in (INT, BIG) and in_range(field, value)):
            start = room(self.out, NUMBER_TEXT)
            self.out.size += spell_number(start, value) - start
            return True
        if value.tag != TEXT or not has_room(field, value):
            return False
        if spelling.form == AS_TEXT:
            return append(self.out, value.data, value.size) == 0
        start = room(self.out, 6 * <size_t>value.size + 2)
        end = spell_json_text(start, value, field.utf8)
        if end == NULL:
            return False
        memmove(start, start + 1, end - start - 2)
        self.out.size += end - start - 2
        return True

    cdef bint write_count(self, Spelling spelling, uint64_t count) except -1:
        cdef char digits[40]
        if spelling.size < 0:
            return append(self.out, digits, spell_unsigned(digits, count) - digits) == 0
        if not 0 < spelling.size <= 8 or (spelling.size < 4 and count >> 8 * spelling.size):
            return False
        return put_integer(self.out, count, spelling.size, spelling.little) == 0

    cdef bint write_entries(self, Spelling spelling, const Field* field, const Value* group) except -1:
        cdef const Decoded* entry = first_entry(group)
        cdef size_t start
        cdef Value count
        set_int(&count, group.size)
        if 0 <= spelling.size != count.number or (field.counter != NULL and not in_range(field.counter, &count)):
            return False
        while entry != NULL:
            start = self.out.size
            # Entries of no bytes have limits of their own.
            if not self.write_record(spelling.entries, entry) or self.out.size == start:
                return False
            entry = entry.next
            if entry != NULL:
                append(self.out, <const char*>spelling.between, len(spelling.between))
        return True

    cdef int insert(self, size_t at, const char* data, size_t size) except -1:
        room(self.out, size)
        memmove(self.out.data + at + size, self.out.data + at, self.out.size - at)
        memcpy(self.out.data + at, data, size)
        self.out.size += size
        return 0

    cdef bint seal(self) except -1:
        cdef char text[48]
        cdef const char* first = <const char*>memchr(self.out.data, 1, self.out.size)
        cdef uint8_t total = 0
        cdef size_t i
        if first == NULL:
            return False
        memcpy(text, b"\x019=", 3)
        i = spell_unsigned(text + 3, self.out.data + self.out.size - first - 1) - text
        self.insert(first - self.out.data, text, i)
        first = self.out.data
        for i in range(self.out.size):
            total += first[i]
        spell_unsigned(text + 2, 1000 + total)
        memcpy(text, b"10=", 3)
        text[6] = 1
        return append(self.out, text, 7) == 0

    cdef bint reads_back(self, int index) except -1:
        cdef Cursor cursor
        cdef const Decoded* read
        if not self.reader.fit(self.read_as):
            return False
        room(self.out, 64)[0] = 10
        cursor.at = cursor.message = <const uint8_t*>self.out.data
        cursor.end = cursor.at + self.out.size + 1
        cursor.lines = cursor.message_lines = 0
        read = self.reader.scanner.next(&cursor)
        return read != NULL and read.record.index == index
