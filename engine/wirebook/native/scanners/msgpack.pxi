# Scans MessagePack messages: an array of the members in order, with groups as arrays of entries.
#
# Integers and booleans, which are most of a feed, are read through a table by their first byte,
# with no branch on their width. Reading functions return where the value ends, or NULL to decline.

from wirebook.native.interface.notes cimport note_oddity

cdef enum:
    MAP = 100  # as a tag. An array's is GROUP; both have their length in `size`
    NEVER = 101

# How to read the integer or boolean that starts with a given byte.
cdef struct Scalar:
    uint8_t tag      # ABSENT if it starts something else
    uint8_t size
    uint8_t skip     # to its first byte of value
    uint8_t shift    # of the 8 bytes there
    bint may_be_big
    uint64_t mask

# The values that a member takes with no further check, and its key in a map.
cdef struct Accepted:
    uint8_t tag
    uint64_t least
    uint64_t span
    Value key

cdef Scalar SCALARS[256]


cdef void _fill_scalars() noexcept:
    cdef int lead, width
    cdef uint64_t mask
    for lead in range(-32, 128):
        SCALARS[lead & 255] = Scalar(INT, 1, 0, 56, False, UINT64_MAX)
    SCALARS[0xC2] = SCALARS[0xC3] = Scalar(BOOL, 1, 0, 56, False, 1)
    for lead in range(0xCC, 0xD4):
        width = 1 << (lead & 3)
        mask = UINT64_MAX if lead >= 0xD0 else UINT64_MAX >> (64 - 8 * width)
        SCALARS[lead] = Scalar(INT, 1 + width, 1, 64 - 8 * width, lead == 0xCF, mask)


_fill_scalars()


cdef inline const uint8_t* _read_packed(const uint8_t* at, const uint8_t* end, Value* value) noexcept nogil:
    """One value, or the head of an array or a map."""
    if at >= end:
        return NULL
    cdef int lead = at[0]
    at += 1
    if <int8_t>lead >= -32:
        set_int(value, <int8_t>lead)
        return at
    if lead & 0xF0 == 0x90:
        value.tag = GROUP
        value.size = lead & 15
        return at
    return _read_packed_rare(lead, at, end, value)


cdef const uint8_t* _read_packed_rare(int lead, const uint8_t* at, const uint8_t* end, Value* value) noexcept nogil:
    cdef int width = 0, tag, shift = 0
    cdef uint64_t word = 0
    if lead < 0x90:
        tag, word = MAP, lead & 15
    elif lead < 0xC0:
        tag, word = TEXT, lead & 31
    elif lead == 0xC0:
        tag = ABSENT
    elif lead | 1 == 0xC3:
        set_bool(value, lead & 1)
        return at
    elif 0xC4 <= lead <= 0xC6:
        tag, width = BYTES, 1 << (lead - 0xC4)
    elif 0xCC <= lead <= 0xD3:
        tag, width = INT, 1 << (lead & 3)
    elif 0xD9 <= lead <= 0xDB:
        tag, width = TEXT, 1 << (lead - 0xD9)
    elif 0xDC <= lead <= 0xDF:
        tag, width = <int>GROUP if lead < 0xDE else <int>MAP, 2 << (lead & 1)
    else:
        return NULL  # floats and extensions
    if width:
        if end - at < width:
            return NULL
        shift = 64 - 8 * width
        word = swap_bytes(load_short(at, width)) >> shift
        at += width
    if tag == INT:
        if lead >= 0xD0:
            set_int(value, <int64_t>(word << shift) >> shift)
        else:
            set_unsigned(value, word)
        return at
    if word > <uint64_t>(end - at):
        return NULL
    set_text(value, at, word)
    value.tag = tag
    return at + word if tag == TEXT or tag == BYTES else at


cdef const uint8_t* _past_scalars(size_t count, const uint8_t* at, const uint8_t* end) noexcept nogil:
    """Where that many plain values end, or NULL."""
    cdef Value value
    while count and at != NULL:
        at = _read_packed(at, end, &value)
        if at != NULL and (value.tag >= GROUP or (value.tag == TEXT and not is_utf8(value.data, value.size))):
            return NULL
        count -= 1
    return at


cdef inline bint _suits(const Field* field, Value* value) noexcept nogil:
    """Whether the field takes this value, which becomes what its attribute would hold."""
    cdef int tag = value.tag
    if field.kind == INT_FIELD:
        if tag == INT or tag == BIG:
            if not in_range(field, value):
                return False
            apply_null(field, value)
            return True
        if tag == TEXT:
            return field.also_decimal and parse_scientific(value.data, value.size, value)
        return tag == BOOL and field.also_bool
    if field.kind == BOOL_FIELD:
        return tag == BOOL
    if field.kind == TEXT_FIELD:
        return tag == TEXT and _is_plain_text(field, value)
    if field.kind == DECIMAL_FIELD:
        if tag == INT:
            set_decimal(value, value.number, 0)
            return True
        return tag == TEXT and parse_scientific(value.data, value.size, value)
    return field.kind == BYTES_FIELD and tag == BYTES


cdef bint _is_plain_text(const Field* field, const Value* value) noexcept nogil:
    cdef size_t i
    if field.utf8:
        return is_utf8(value.data, value.size)
    for i in range(value.size):
        if <uint8_t>value.data[i] > 127:
            return False
    return True


cdef void _plan_accepted(Accepted* accepted, const Member* member) noexcept:
    cdef const Field* field = member.field
    cdef uint64_t most = UINT64_MAX >> (64 - 8 * field.size) if 0 < field.size < 8 else UINT64_MAX
    accepted.tag = NEVER
    if member.presence == CONSTANT:
        if field.kind == INT_FIELD and member.constant.tag == INT and field.null.tag == ABSENT:
            accepted.tag, accepted.least = INT, member.constant.bits
    elif field.kind == BOOL_FIELD:
        accepted.tag, accepted.span = BOOL, 1
    elif field.kind == INT_FIELD and field.null.tag == ABSENT:
        accepted.tag = INT
        accepted.least = ~(most >> 1) if field.is_signed else 0
        accepted.span = most if field.is_signed else min(most, <uint64_t>INT64_MAX)


@cython.final
cdef class MessagePackScanner(Scanner):
    """The shape is the index of the direction, or empty for the first."""

    cdef int discriminator_slot  # -1 if there is only one message
    cdef int only_record

    cdef bint configure(self, tuple shape) except -1:
        cold_path()
        cdef const Record* record
        name = entry(self.table.encoding, "discriminator", str, None)
        directions = entry(self.table.layout, "directions", list, None) or [None]
        direction = directions[bounded(shape[0], "the direction", -1, len(directions) - 1) if shape else 0]
        messages = [
            index for index, given in enumerate(self.table.records)
            if entry(given, "use", str, "message") == "message"
            and index not in self.table.preamble
            and entry(given, "direction", str, direction) == direction
            and (name is None or entry(given, "type", object, None) is not None)
        ]
        self.discriminator_slot = -1
        if not messages or name is None:
            self.only_record = messages[0] if messages else -1
            return len(messages) == 1
        self.index_types(direction)
        record = self.table.record(messages[0])
        for slot in range(record.count):
            if self.table.fields[record.members[slot].field.index]["name"] == name:
                self.discriminator_slot = slot
                return True
        return False

    cdef int prepare(self, Plan* plan) except -1:
        cold_path()
        cdef Accepted* accepted = <Accepted*>arena_need(&self.memory, plan.record.count * sizeof(Accepted))
        cdef const Member* member
        for slot in range(plan.record.count):
            member = &plan.record.members[slot]
            keep_text(&self.memory, self.table.fields[member.field.index]["name"], &accepted[slot].key)
            _plan_accepted(&accepted[slot], member)
        plan.own = accepted
        return 0

    cdef Decoded* next(self, Cursor* cursor) noexcept nogil:
        cdef const uint8_t* end = cursor.end
        cdef const uint8_t* at
        cdef const uint8_t* peek
        cdef Value head, value
        cdef int slot, index = self.only_record
        if end - cursor.at > MAX_MESSAGE:
            end = cursor.at + <int>MAX_MESSAGE
        at = peek = _read_packed(cursor.at, end, &head)
        if at == NULL:
            return NULL
        if self.discriminator_slot >= 0:
            if head.tag != GROUP or head.size <= <size_t>self.discriminator_slot:
                return NULL
            for slot in range(self.discriminator_slot + 1):
                peek = _read_packed(peek, end, &value)
                if peek == NULL or value.tag >= GROUP:
                    return NULL
            if value.tag == INT and value.bits < 256:
                index = self.types.by_byte[value.bits]
            else:
                index = self.find_type(&value)
        if index < 0:
            if self.notes.lenient and self.discriminator_slot >= 0 and value.tag == INT:
                self.pass_unknown(cursor, value.bits, head.size, at, end)
            return NULL
        cdef Plan* plan = plan_for(self, index)
        if plan == NULL or plan.record.guarded:
            return NULL
        cdef Decoded* decoded = reuse_message(self, plan)
        if plan.record.bare:
            at = self.read_array(plan, decoded, 1, cursor.at, end)
        elif head.tag != GROUP:
            return NULL
        elif head.size <= <size_t>plan.record.count or not self.notes.lenient:
            at = self.read_array(plan, decoded, head.size, at, end)
        else:
            at = _past_scalars(head.size - plan.record.count, self.read_array(plan, decoded, plan.record.count, at, end), end)
            if at != NULL:
                note_oddity(&self.notes, head.size)
        if at == NULL:
            return NULL
        cursor.at = at
        return decoded

    cdef void pass_unknown(
        self, Cursor* cursor, uint64_t type, size_t count, const uint8_t* at, const uint8_t* end
    ) noexcept nogil:
        at = _past_scalars(count, at, end)
        if at != NULL and type >> 63 == 0:
            cursor.at = at
            note_oddity(&self.notes, type)

    cdef inline const uint8_t* read_array(
        self, const Plan* plan, Decoded* decoded, size_t count, const uint8_t* at, const uint8_t* end
    ) noexcept nogil:
        cdef const Accepted* accepted = <const Accepted*>plan.own
        cdef Value* value = decoded.values
        cdef const Value* stop = value + min(count, <size_t>plan.record.count)
        cdef const Scalar* scalar
        cdef uint64_t bits
        if count > <size_t>plan.record.count:
            return NULL
        while value < stop:
            scalar = &SCALARS[at[0] if end - at > 8 else 0xC1]
            if scalar.tag == accepted.tag:
                bits = <uint64_t>(<int64_t>load_big(at + scalar.skip) >> scalar.shift) & scalar.mask
                if bits - accepted.least <= accepted.span and not bits >> 63 & scalar.may_be_big:
                    value.tag = scalar.tag
                    value.bits = bits
                    at += scalar.size
                    value += 1
                    accepted += 1
                    continue
            at = _read_packed_member(self, decoded, plan.record.members + (value - decoded.values), value, at, end)
            if at == NULL:
                return NULL
            value += 1
            accepted += 1
        while count < <size_t>plan.record.count:
            if plan.record.members[count].presence != OPTIONAL:
                return NULL
            decoded.values[count].tag = ABSENT
            count += 1
        return at

    cdef const uint8_t* read_map(
        self, const Plan* plan, Decoded* decoded, size_t count, const uint8_t* at, const uint8_t* end
    ) noexcept nogil:
        cdef const Record* record = plan.record
        cdef Value key
        cdef int slot
        while count:
            at = _read_packed(at, end, &key)
            if at == NULL:
                return NULL
            slot = 0
            while slot < record.count and not same_value(&key, &(<const Accepted*>plan.own)[slot].key):
                slot += 1
            if slot == record.count or decoded.values[slot].tag != ABSENT:
                return NULL
            at = _read_packed_member(self, decoded, &record.members[slot], &decoded.values[slot], at, end)
            if at == NULL:
                return NULL
            count -= 1
        for slot in range(record.count):
            if decoded.values[slot].tag == ABSENT and record.members[slot].presence != OPTIONAL:
                return NULL
        return at

    cdef const uint8_t* read_group(
        self, const Field* field, Decoded* parent, Value* group, const uint8_t* at, const uint8_t* end
    ) noexcept nogil:
        cdef const Plan* plan = plan_for(self, field.record)
        cdef size_t count = group.size
        cdef Decoded* last = NULL
        cdef Value head
        set_group(group)
        while at != NULL and group.size < count:
            last = self.add_entry(parent, group, last, plan)
            at = _read_packed(at, end, &head)
            if last == NULL or at == NULL:
                return NULL
            if head.tag == MAP and plan.record.keyed:
                at = self.read_map(plan, last, head.size, at, end)
            elif head.tag == GROUP and not plan.record.keyed:
                at = self.read_array(plan, last, head.size, at, end)
            else:
                return NULL
        return at


cdef const uint8_t* _read_packed_member(
    MessagePackScanner scanner, Decoded* decoded, const Member* member, Value* value,
    const uint8_t* at, const uint8_t* end,
) noexcept nogil:
    at = _read_packed(at, end, value)
    if at == NULL:
        return NULL
    if value.tag == ABSENT:
        return at if member.presence == OPTIONAL else NULL
    if value.tag == GROUP and member.field.kind == GROUP_FIELD:
        return scanner.read_group(member.field, decoded, value, at, end)
    if not _suits(member.field, value):
        return NULL
    return at if member.presence != CONSTANT or same_value(value, &member.constant) else NULL

SCANNERS["msgpack"] = MessagePackScanner
