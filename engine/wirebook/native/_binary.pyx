# cython: auto_pickle=False
"""Scans binary messages: finds the frame, then the type, then reads the members.

A record whose members all have a size is read from a list of offsets, which leaves out what nobody
wants and nothing can spoil. Any other record is walked member by member.
"""

from libc.stdint cimport UINT64_MAX

from wirebook.native._arena cimport arena_need
from wirebook.native._record cimport (
    ABSENT, BIG, BOOL_FIELD, BYTES_FIELD, CONSTANT, GROUP_FIELD, INT, INT_FIELD, MAX_ENTRIES,
    MAX_MESSAGE, TEXT_FIELD, Layout, apply_null, load_big, load_little, load_short, same_value,
    set_bool, set_bytes, set_group, set_int, set_text, set_unsigned, swap_bytes,
)
from wirebook.native._scanner cimport plan_for, reuse_record
from wirebook.native._table cimport bounded, choice, entry
from wirebook.native._text cimport parse_unsigned


cdef inline uint64_t _unsigned(const uint8_t* at, int size, bint little) noexcept nogil:
    cdef uint64_t word = load_short(at, size)
    return word if little else swap_bytes(word) >> (64 - 8 * size)


cdef bint read_value(const Field* field, const uint8_t* at, size_t size, Value* value) noexcept nogil:
    cdef uint64_t bits = 0
    cdef int shift
    if field.kind == TEXT_FIELD:
        if field.size >= 0 and field.right:
            while size and <char>at[0] == field.pad:
                at += 1
                size -= 1
        elif field.size >= 0:
            while size and <char>at[size - 1] == field.pad:
                size -= 1
        set_text(value, at, size)
    elif field.kind == INT_FIELD:
        if field.digits:
            while size and at[0] == c' ':
                at += 1
                size -= 1
            while size and at[size - 1] == c' ':
                size -= 1
            if size and not parse_unsigned(<const char*>at, size, &bits):
                return False
            set_unsigned(value, bits)
        elif field.is_signed:
            shift = 64 - 8 * size
            set_int(value, <int64_t>(_unsigned(at, size, field.little) << shift) >> shift)
        else:
            set_unsigned(value, _unsigned(at, size, field.little))
        apply_null(field, value)
    elif field.kind == BYTES_FIELD:
        set_bytes(value, at, size)
    elif field.kind == BOOL_FIELD and at[0] <= 1:
        set_bool(value, at[0])
    else:
        return False
    return True


cdef inline bint _read_exactly(
    const Field* field, const uint8_t* at, size_t size, Value* value
) noexcept nogil:
    """For a constant. Digits can be spelt in several ways, and Python matches only its own."""
    cdef size_t i = 0
    if field.digits:
        while i + 1 < size and <char>at[i] == field.pad:
            i += 1
        if size == 0 or at[i] == c' ' or (at[i] == c'0' and i + 1 < size) or at[size - 1] == c' ':
            return False
    return read_value(field, at, size, value)


cdef inline bint _read_member(
    const Member* member, const uint8_t* at, size_t size, Value* value
) noexcept nogil:
    cdef Value found
    if member.presence == CONSTANT:
        return _read_exactly(member.field, at, size, &found) and same_value(&found, &member.constant)
    return read_value(member.field, at, size, value)


cdef inline int _fixed_size(const Field* field) noexcept nogil:
    """Its bytes, or -1 if they vary."""
    if field.kind == BOOL_FIELD:
        return 1
    if field.kind == GROUP_FIELD or (field.prefix_size and field.kind != INT_FIELD):
        return -1
    return field.size


cdef inline bint _read_fixed(
    const Shape* shape, Value* values, const uint8_t* at, bint can_overread
) noexcept nogil:
    cdef const Read* read = shape.reads
    cdef const Read* last = read + shape.count
    cdef Value* value
    cdef uint64_t word
    while read < last:
        value = values + read.slot
        if read.shift >= 0 and can_overread:
            word = load_little(at + read.offset) << read.shift if read.little else load_big(at + read.offset)
            value.bits = <uint64_t>(<int64_t>word >> read.shift) & read.mask
            value.tag = INT
            if value.number < 0 and not read.member.field.is_signed:
                value.tag = BIG
        elif not _read_member(read.member, at + read.offset, _fixed_size(read.member.field), value):
            return False
        read += 1
    return True


cdef class BinaryScanner(Scanner):
    """The shape is the indexes of the framing and of the direction."""

    cdef bint configure(self, tuple shape) except -1:
        framings = entry(self.table.layout, "framings", list, ())
        directions = entry(self.table.layout, "directions", list, ())
        if len(shape) != 2:
            raise ValueError("a binary stream's shape is its framing and its direction")
        bounded(shape[0], "the framing", -1, len(framings) - 1)
        bounded(shape[1], "the direction", -1, len(directions) - 1)
        framing = {} if shape[0] < 0 else framings[shape[0]]
        direction = None if shape[1] < 0 else directions[shape[1]]
        self.length_size = bounded(entry(framing, "length", int, 0), "a framing's length", 0, 8)
        self.length_little = choice(
            entry(framing, "byte_order", str, "big"), "byte_order", ("big", "little")
        )
        self.length_excess = self.length_size if entry(framing, "counts_itself", bool, False) else 0
        carriers = entry(framing, "carriers", dict, {})
        self.has_carriers = bool(carriers)
        self.implies_length = not carriers and entry(framing, "zero_length", str, "") == "implied"
        self.shapes += 1
        carried = set()
        for byte in range(256):
            self.carried[byte] = NULL
            if chr(byte) in carriers:
                own = carriers[chr(byte)] if carriers[chr(byte)] in directions else None
                carried.add(own)
                self.index_types(own)
                self.carried[byte] = self.types
        if not carriers:
            self.index_types(direction)
        return self.find_discriminator(carried or {direction})

    cdef int find_discriminator(self, set directions) except -1:
        """Whether messages can be told apart. Any one with a type shows where it lies."""
        cdef const Layout* layout
        cdef const Field* field
        cdef int64_t offset = 0
        name = entry(self.table.encoding, "discriminator", str, None)
        messages = [
            index for index, given in enumerate(self.table.records)
            if entry(given, "use", str, "message") == "message"
            and (name is None or entry(given, "type", object, None) is not None)
            and (None in directions or entry(given, "direction", str, None) in (None, *directions))
        ]
        self.discriminator = NULL
        if not messages or name is None:
            self.only_record = messages[0] if messages else -1
            return len(messages) == 1 and (
                len(directions) == 1 or self.table.records[messages[0]].get("direction") is None
            )
        layout = self.table.record(messages[0])
        for slot in range(layout.count):
            field = layout.members[slot].field
            if _fixed_size(field) < 0 or offset + _fixed_size(field) > MAX_MESSAGE:
                break
            if self.table.fields[field.index]["name"] == name:
                self.discriminator = field
                self.discriminator_offset = offset
                self.byte_is_type = (
                    field.size == 1 and field.kind in (INT_FIELD, TEXT_FIELD) and not field.digits
                    and field.null.tag == ABSENT
                )
                return True
            offset += _fixed_size(field)
        return False

    cdef int prepare(self, Plan* plan) except -1:
        cdef Shape* shape = <Shape*>arena_need(&self.memory, sizeof(Shape))
        cdef const Member* member
        cdef const Field* field
        cdef bint checks, plain
        cdef int size, shift
        cdef uint64_t mask
        name = entry(self.table.encoding, "discriminator", str, None)
        typed = entry(self.table.records[plan.layout.index], "type", object, None) is not None
        plan.own = shape
        shape.reads = <Read*>arena_need(&self.memory, plan.layout.count * sizeof(Read))
        for slot in range(plan.layout.count):
            member = &plan.layout.members[slot]
            field = member.field
            size = _fixed_size(field)
            if size < 0 or size > MAX_MESSAGE - shape.size:
                shape.size = -1
                return 0
            if member.presence == CONSTANT:
                # Finding the record has checked the discriminator.
                checks = not (typed and self.table.fields[field.index]["name"] == name)
            else:
                checks = field.digits or field.kind not in (INT_FIELD, TEXT_FIELD, BYTES_FIELD)
            if checks or plan.wanted[slot]:
                plain = field.kind == INT_FIELD and not checks and field.null.tag == ABSENT
                shift = 64 - 8 * size if plain else -1
                mask = UINT64_MAX >> shift if plain and not field.is_signed else UINT64_MAX
                shape.reads[shape.count] = Read(member, slot, shape.size, shift, field.little, mask, checks)
                shape.count += 1
            shape.size += size
        return 0

    cdef Record* next(self, Cursor* cursor) noexcept nogil:
        cdef const uint8_t* at = cursor.at
        cdef const uint8_t* end = cursor.end
        cdef const uint8_t* after
        cdef uint64_t length = 0
        cdef int index = self.only_record
        cdef Value value
        if self.length_size:
            if end - at <= self.length_size:
                return NULL
            if end - at >= 8 and not self.length_little:
                length = load_big(at) >> (64 - 8 * self.length_size)
            else:
                length = _unsigned(at, self.length_size, self.length_little)
            at += self.length_size
            if length == 0 and not self.implies_length:
                return NULL
        cdef bint framed = length != 0
        if framed:
            length -= self.length_excess
            if length == 0 or length > <uint64_t>MAX_MESSAGE or length > <uint64_t>(end - at):
                return NULL
            end = at + length
        elif end - at > MAX_MESSAGE:
            end = at + <int>MAX_MESSAGE
        if self.has_carriers:
            if not framed or self.carried[at[0]] == NULL:
                return NULL
            self.types = self.carried[at[0]]
            at += 1

        if self.discriminator != NULL:
            length = _fixed_size(self.discriminator)
            if <uint64_t>(end - at) < self.discriminator_offset + length:
                return NULL
            after = at + self.discriminator_offset
            if self.byte_is_type and after[0] < 128 and <char>after[0] != self.discriminator.pad:
                index = self.types.by_byte[after[0]]
            elif _read_exactly(self.discriminator, after, length, &value):
                index = self.find_type(&value)
            else:
                return NULL
        if index < 0:
            return NULL
        cdef Plan* plan = plan_for(self, index)
        if plan == NULL or plan.layout.guarded:
            return NULL

        cdef Record* record = reuse_record(self, plan)
        cdef const Shape* shape = <const Shape*>plan.own
        if 0 <= shape.size <= end - at:
            after = at + shape.size
            if not _read_fixed(shape, record.values, at, cursor.end - after >= 8):
                return NULL
        else:
            after = self.read_members(plan, record, at, end, framed)
        if after == NULL or after == at or (framed and after != end):
            return NULL
        cursor.at = after
        return record

    cdef const uint8_t* read_members(
        self, const Plan* plan, Record* record, const uint8_t* at, const uint8_t* end, bint framed
    ) noexcept nogil:
        """Gives where the record ends, or NULL. Only if `framed` is `end` the message's end."""
        cdef const Member* member
        cdef const Field* field
        cdef uint64_t size
        cdef int slot
        for slot in range(plan.layout.count):
            member = &plan.layout.members[slot]
            field = member.field
            if field.kind == GROUP_FIELD:
                at = self.read_group(field, record, &record.values[slot], at, end, framed)
                if at == NULL:
                    return NULL
                continue
            if _fixed_size(field) >= 0:
                size = _fixed_size(field)
            elif field.kind == INT_FIELD or field.size >= 0:
                return NULL
            elif field.prefix_size:
                if end - at < field.prefix_size:
                    return NULL
                size = _unsigned(at, field.prefix_size, field.prefix_little)
                at += field.prefix_size
            elif framed:
                size = end - at
            else:
                return NULL
            if size > <uint64_t>(end - at) or not _read_member(member, at, size, &record.values[slot]):
                return NULL
            at += size
        return at

    cdef const uint8_t* read_group(
        self, const Field* field, Record* parent, Value* group, const uint8_t* at,
        const uint8_t* end, bint framed,
    ) noexcept nogil:
        cdef const Field* counter = field.counter
        cdef const Plan* plan = plan_for(self, field.record)
        cdef Record* last = NULL
        cdef Value count
        cdef int size
        if counter != NULL:
            size = _fixed_size(counter)
            if not 0 < size <= end - at or not read_value(counter, at, size, &count):
                return NULL
            if count.tag != INT or count.bits > <uint64_t>MAX_ENTRIES:
                return NULL
            at += size
        elif not framed:
            return NULL
        set_group(group)
        while at != NULL and (at < end if counter == NULL else group.size < count.bits):
            last = self.add_entry(parent, group, last, plan)
            if last == NULL:
                return NULL
            at = self.read_members(plan, last, at, end, framed)
        return at


SCANNER = BinaryScanner
