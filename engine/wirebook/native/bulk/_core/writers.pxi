# The sink of `encode` and `convert`. A Writer makes a message's bytes, and declines what Python
# might refuse.
#
# The sink knows no framing. It is taught what goes around a record's bytes of each size, from
# frames that Python has written, and so it also writes nothing that has not been seen to agree.

cdef enum:
    MAX_FRAMES = 65536

cdef struct Wrapping:
    size_t start  # in `wrappers`
    size_t before
    size_t after


cdef class Writer:
    cdef Buffer* out
    cdef Table table
    cdef Buffer untried  # flags to set once Python has written the latest message alike

    def __cinit__(self, Table table not None, *arguments, **keywords):
        self.table = table

    def __dealloc__(self):
        free(self.untried.data)

    cdef bint write(self, const Decoded* decoded) except -1:
        return False


cdef inline const Value* value_at(const Decoded* decoded, int slot) noexcept nogil:
    """What goes on the wire: a constant, or for an absent value its `null`, if it has one."""
    cdef const Member* member = &decoded.record.members[slot]
    if member.presence == CONSTANT:
        return &member.constant
    return &member.field.null if decoded.values[slot].tag == ABSENT else &decoded.values[slot]


cdef inline bint has_room(const Field* field, const Value* value) noexcept nogil:
    """For text or bytes."""
    if field.prefix_size:
        return field.size < 0 and (field.prefix_size >= 4 or value.size >> 8 * field.prefix_size == 0)
    return field.size < 0 or value.size == field.size or (value.tag == TEXT and value.size < field.size)


cdef inline int put_integer(Buffer* out, uint64_t bits, int size, bint little) except -1 nogil:
    cdef char* at = room(out, 8)
    cdef int i
    if not little:
        bits = swap_bytes(bits << (64 - 8 * size))
    for i in range(8):
        at[i] = bits >> 8 * i
    out.size += size
    return 0


@cython.final
cdef class PackedWriter(Writer):
    """MessagePack, in its shortest forms. `is_plain(record)` says whether it can write one."""

    cdef object is_plain
    cdef bytearray verdicts  # by record: 0 if it has not asked, else 1 plus the answer

    def __cinit__(self, Table table not None, is_plain):
        cold_path()
        self.is_plain, self.verdicts = is_plain, bytearray(table.record_count)

    cdef inline bint knows(self, const Record* record) except -1:
        cdef char* verdict = <char*>self.verdicts + record.index
        if verdict[0] == 0:
            verdict[0] = 1 + <bint>self.is_plain(record.index)
        return verdict[0] - 1

    cdef bint write(self, const Decoded* decoded) except -1:
        cdef const Record* record = decoded.record
        cdef int slot, end = 0, present = 0
        if not self.knows(record):
            return False
        for slot in range(record.count):
            if value_at(decoded, slot).tag != ABSENT:
                end, present = slot + 1, present + 1
        if record.keyed:
            self.write_size(present, 0x80, 16, 0, 0xDE)
        elif not record.bare:
            self.write_size(end, 0x90, 16, 0, 0xDC)
        elif record.count != 1 or end != 1:
            return False
        for slot in range(end):
            if record.keyed:
                if value_at(decoded, slot).tag == ABSENT:
                    continue
                name = self.table.fields[record.members[slot].field.index]["name"].encode()
                self.write_text(name, len(name))
            if not self.write_value(record.members[slot].field, value_at(decoded, slot)):
                return False
        return True

    cdef bint write_value(self, const Field* field, const Value* value) except -1:
        cdef char text[NUMBER_TEXT]
        cdef const Decoded* decoded
        cdef Value count
        if value.tag == INT or value.tag == BIG:
            return field.kind == INT_FIELD and in_range(field, value) and self.write_integer(value) == 0
        if value.tag == ABSENT or value.tag == BOOL:
            put_integer(self.out, 0xC0 if value.tag == ABSENT else 0xC2 + value.bits, 1, True)
            return value.tag == ABSENT or field.null.tag == ABSENT
        if value.tag == DECIMAL:
            self.write_text(text, spell_number(text, value) - text)
        elif value.tag == TEXT and has_room(field, value):
            self.write_text(value.data, value.size)
        elif value.tag == BYTES and has_room(field, value):
            self.write_size(value.size, 0, 0, 0xC4, 0xC5)
            append(self.out, value.data, value.size)
        else:
            set_int(&count, value.size)
            if value.tag != GROUP or (field.counter != NULL and not in_range(field.counter, &count)):
                return False
            self.write_size(value.size, 0x90, 16, 0, 0xDC)
            decoded = first_entry(value)
            while decoded != NULL and self.write(decoded):
                decoded = decoded.next
            return decoded == NULL
        return True

    cdef inline int write_integer(self, const Value* value) except -1:
        cdef bint is_negative = value.tag == INT and value.number < 0
        cdef uint64_t bits = ~value.bits << 1 if is_negative else value.bits
        cdef int step = (bits >> 8 != 0) + (bits >> 16 != 0) + (bits >> 32 != 0)
        if value.tag == BIG or not -32 <= value.number < 128:
            put_integer(self.out, (0xD0 if is_negative else 0xCC) + step, 1, True)
        return put_integer(self.out, value.bits, 1 << step, False)

    cdef int write_text(self, const char* data, size_t size) except -1:
        self.write_size(size, 0xA0, 32, 0xD9, 0xDA)
        return append(self.out, data, size)

    cdef int write_size(self, size_t size, int small, size_t limit, int of_byte, int of_two) except -1:
        """Each form has its first byte, or 0 if there is no such form. That of four follows `of_two`."""
        if size < limit:
            return put_integer(self.out, small + size, 1, True)
        if size < 256 and of_byte:
            return put_integer(self.out, of_byte << 8 | size, 2, False)
        if size < 65536:
            return put_integer(self.out, of_two << 16 | size, 3, False)
        return put_integer(self.out, <uint64_t>(of_two + 1) << 32 | size, 5, False)


@cython.final
cdef class WriteSink(Sink):
    """`unframed` is the record and the bytes of the message that it last declined because Python
    has yet to write its like, or None. With `is_text`, a frame does not depend on the size."""

    cdef Writer writer
    cdef bint is_text
    cdef Buffer out, body
    cdef Names frames      # by record and size
    cdef Buffer wrappings  # a Wrapping for each of `frames`
    cdef Buffer wrappers
    cdef readonly tuple unframed
    cdef readonly int64_t count  # of the messages written

    def __cinit__(self, Table table not None, Writer writer not None, bint is_text):
        cold_path()
        self.writer, self.is_text, writer.out = writer, is_text, &self.body

    def __dealloc__(self):
        free_names(&self.frames)
        free(self.out.data)
        free(self.body.data)
        free(self.wrappings.data)
        free(self.wrappers.data)

    def learn(self, uint64_t record, uint64_t size, bytes before not None, bytes after not None):
        """Python has written `unframed` alike. This goes around every such message from now on."""
        cdef uint64_t key = record << 32 | (0 if self.is_text else size)
        cdef Wrapping wrapping = Wrapping(self.wrappers.size, len(before), len(after))
        cdef size_t i
        for i in range(self.writer.untried.size // sizeof(bint*)):
            (<bint**>self.writer.untried.data)[i][0] = True
        if find_name(&self.frames, <const char*>&key, 8) >= 0:
            return
        append(&self.wrappers, <const char*>before, len(before))
        append(&self.wrappers, <const char*>after, len(after))
        append(&self.wrappings, &wrapping, sizeof(Wrapping))
        if add_name(&self.frames, <const char*>&key, 8) < 0:
            raise MemoryError

    def put(self, message):
        """Writes an object in which the validator would find nothing, or returns False."""
        cdef int record = self.table.record_of(type(message))
        self.unframed = None
        return record >= 0 and self.write(self.load(record, message))

    def take(self):
        """Hands over the bytes so far."""
        size, self.out.size = self.out.size, 0
        return self.out.data[:size] if size else b""

    cdef bint is_full(self) noexcept nogil:
        return self.out.size >= FULL_AT

    cdef bint accept(self, const Decoded* decoded, int64_t index, int64_t place) noexcept nogil:
        cdef size_t size = self.out.size
        with gil:
            try:
                return self.write(decoded)
            except MemoryError:
                self.out.size = size
                return False

    cdef int consume(self, Run* run) except -1:
        cdef Cursor cursor
        cdef const Decoded* decoded
        self.unframed = None
        while run.index < run.stop and not self.is_full():
            decoded = scan_next(self.scanner, run, &cursor)
            if decoded == NULL or not self.write(decoded):
                break
            move_on(run, &cursor)
        return 0

    cdef bint write(self, const Decoded* decoded) except -1:
        cdef const Wrapping* wrapping
        cdef int64_t number
        self.body.size = self.writer.untried.size = 0
        if not self.writer.write(decoded) or not 0 < self.body.size <= MAX_MESSAGE:
            return False
        number = <int64_t>decoded.record.index << 32 | (0 if self.is_text else self.body.size)
        number = find_name(&self.frames, <const char*>&number, 8)
        if number < 0 or self.writer.untried.size:
            if self.frames.count < MAX_FRAMES:
                self.unframed = decoded.record.index, self.body.data[: self.body.size]
            return False
        wrapping = <Wrapping*>self.wrappings.data + number
        append(&self.out, self.wrappers.data + wrapping.start, wrapping.before)
        append(&self.out, self.body.data, self.body.size)
        append(&self.out, self.wrappers.data + wrapping.start + wrapping.before, wrapping.after)
        self.count += 1
        return True
