# Scans SBE messages, which have a header, a block of fields at known offsets, groups and variable data.
#
# The wire says how long each block is and which version wrote it, so a field may be missing from a
# block, and a block may hold more than the schema knows.

include "sbe_plans.pxi"

# A message or an entry that is being read, within those around it.
cdef struct SbeScope:
    const SbeRecord* record
    Decoded* decoded
    const SbeScope* outer


cdef inline int64_t _sbe_number(const SbeNumber* number, const uint8_t* at, bint little, int64_t otherwise) noexcept nogil:
    """A member of the header that lies at `at`. One that is too large counts as the largest."""
    if number.size == 0:
        return otherwise if number.constant < 0 else number.constant
    return min(load_unsigned(at + number.offset, number.size, little), <uint64_t>INT64_MAX)


cdef inline bint _sbe_text(const SbeMember* member, const uint8_t* at, size_t size, Value* value) noexcept nogil:
    """Sinks know only ASCII and UTF-8."""
    cdef size_t i
    for i in range(size if member.least_foreign <= 128 else 0):
        if at[i] >= member.least_foreign:
            return False
    set_text(value, at, size)
    return True


cdef bint _sbe_field(const SbeMember* member, const uint8_t* at, Value* value) noexcept nogil:
    """Any field of a block that is no plain integer and no array of numbers."""
    cdef const Field* field = member.field
    cdef const uint8_t* nul
    cdef int64_t low, high
    if member.null != NULL and memcmp(at, member.null, field.size) == 0:
        value.tag = ABSENT
    elif field.kind == TEXT_FIELD:
        nul = <const uint8_t*>memchr(at, 0, field.size)
        return _sbe_text(member, at, field.size if nul == NULL else nul - at, value)
    elif field.has_exponent and field.size == 16:
        low = load_unsigned(at + (0 if field.little else 8), 8, field.little)
        high = load_unsigned(at + (8 if field.little else 0), 8, field.little)
        set_int(value, low)
        return high == low >> 63 and (field.is_signed or low >= 0)
    else:
        return read_value(field, at, field.size, value)
    return True


cdef bint _sbe_scale(const SbeMember* member, const SbeScope* scope) noexcept nogil:
    """Makes a decimal of a mantissa, with the nearest exponent that has the name."""
    cdef Value* value = &scope.decoded.values[member.slot]
    cdef const Value* exponent
    cdef const Member* source
    cdef int slot
    if value.tag != INT:
        return value.tag == ABSENT
    while scope != NULL:
        slot = scope.record.exponent_slots[member.exponent]
        if slot >= 0:
            source = &scope.decoded.record.members[slot]
            exponent = &source.constant if source.presence == CONSTANT else &scope.decoded.values[slot]
            if exponent.tag != INT or not -<int>MAX_DECIMALS <= exponent.number <= <int>MAX_DECIMALS:
                return False
            set_decimal(value, value.number, -exponent.number)
            return True
        scope = scope.outer
    return False


@cython.final
cdef class SbeScanner(BinaryScanner):
    """It has the framings and the shape of binary messages, which may end in "known blocks"."""

    cdef SbeHeader header
    cdef bint little
    cdef bint is_strict   # it declines a block that is longer than the schema's
    cdef int64_t schema_id, schema_version
    cdef dict exponents   # the names of the fields that give one, numbered
    # Of the message in hand:
    cdef int64_t version
    cdef int64_t empty_entries  # those that take no bytes, so that its size does not limit them

    def __init__(self, Table table, wanted=None):
        cold_path()
        self.little = choice(entry(table.encoding, "byte_order", str, "big"), "byte_order", BYTE_ORDERS)
        self.schema_id = _optional(table.encoding, "schema_id", INT64_MAX - 1)
        self.schema_version = max(_optional(table.encoding, "schema_version", INT64_MAX - 1), 0)
        compile_sbe_header(&self.header, entry(table.encoding, "header", dict, ...))
        names = {entry(field, "exponent", str, None) for field in table.fields} - {None}
        self.exponents = {name: number for number, name in enumerate(sorted(names))}

    cdef bint configure(self, tuple shape) except -1:
        cold_path()
        self.is_strict = "known blocks" in shape
        return BinaryScanner.configure(self, shape[:-1] if self.is_strict else shape)

    cdef int find_discriminator(self, set directions) except -1:
        return True

    cdef int prepare(self, Plan* plan) except -1:
        plan.own = compile_sbe_record(self, plan, self.exponents)
        return 0

    cdef Decoded* next(self, Cursor* cursor) noexcept nogil:
        cdef const SbeHeader* header = &self.header
        cdef Frame frame
        cdef Value kind
        if not cut_frame(&self.framing, cursor, &frame) or frame.end - frame.start < header.size:
            return NULL
        if self.framing.has_carriers:
            if self.carried[frame.carrier] == NULL:
                return NULL
            self.types = self.carried[frame.carrier]
        cdef const uint8_t* at = frame.start
        if _sbe_number(&header.schema_id, at, self.little, self.schema_id) != self.schema_id:
            return NULL
        set_int(&kind, _sbe_number(&header.template_id, at, self.little, -1))
        cdef int index = self.find_type(&kind)
        if index < 0:
            if frame.has_length and kind.bits <= UINT32_MAX:
                self.pass_odd(cursor, &frame, kind.bits)
            return NULL
        cdef Plan* plan = plan_for(self, index)
        if plan == NULL or plan.record.guarded:
            return NULL
        cdef const SbeRecord* record = <const SbeRecord*>plan.own
        self.version = _sbe_number(&header.version, at, self.little, self.schema_version)
        self.readable, self.empty_entries = frame.readable, 0
        if record.reaches_back > header.size or not self.knows_parts(header, at, record):
            return NULL
        cdef int64_t length = _sbe_number(&header.block_length, at, self.little, record.block_length)
        at = self.read_record(record, reuse_message(self, plan), at + header.size, length, frame.end, NULL)
        if at == NULL or at == frame.start:
            return NULL
        if frame.has_length and at != frame.end:
            if not self.pass_odd(cursor, &frame, <uint64_t>(index + 1) << 32 | (at - frame.start)):
                return NULL
        cursor.at = frame.next if frame.has_length else at
        return &plan.root

    cdef inline bint knows_parts(self, const SbeHeader* header, const uint8_t* at, const SbeRecord* record) noexcept nogil:
        """Whether a header that counts the groups and the variable data counts just the known ones."""
        cdef int i, groups = 0, data = 0
        if not header.counts_parts:
            return True
        for i in range(record.part_count):
            if record.parts[i].since <= self.version:
                groups += record.parts[i].field.kind == GROUP_FIELD
                data += record.parts[i].field.kind != GROUP_FIELD
        return (
            _sbe_number(&header.group_count, at, self.little, groups) == groups
            and _sbe_number(&header.data_count, at, self.little, data) == data
        )

    cdef const uint8_t* read_record(
        self, const SbeRecord* record, Decoded* decoded, const uint8_t* at, int64_t length,
        const uint8_t* end, const SbeScope* outer,
    ) noexcept nogil:
        """Reads a block of that length, and what follows it. Gives where that ends, or NULL."""
        cdef SbeScope scope = SbeScope(record, decoded, outer)
        cdef const SbeMember* member
        cdef Value* value
        cdef int i
        if length > record.block_length and self.is_strict:
            return NULL
        if length > end - at or not self.read_block(record, decoded, at, length):
            return NULL
        for i in range(record.decimal_count):
            if not _sbe_scale(record.decimals[i], &scope):
                return NULL
        at += length
        for i in range(record.part_count):
            member = &record.parts[i]
            value = &decoded.values[member.slot]
            if member.since > self.version:
                value.tag = ABSENT
            elif member.field.kind == GROUP_FIELD:
                at = self.read_entries(member, &scope, at, end)
            else:
                at = _sbe_data(member, value, at, end)
            if at == NULL:
                return NULL
        return at

    cdef inline bint read_block(
        self, const SbeRecord* record, Decoded* decoded, const uint8_t* at, int64_t length
    ) noexcept nogil:
        cdef const SbeMember* member = record.fields
        # In a short block, fields that nobody wants may be missing too.
        cdef const SbeMember* last = member + (record.read_count if length >= record.needed else record.field_count)
        cdef bint can_overread = self.readable - at >= length + 8
        cdef int64_t version = self.version
        cdef Value* value
        cdef uint64_t word
        while member < last:
            value = decoded.values + member.slot
            if member.since > version or member.end > length:
                if member.since <= version and not member.is_nullable:
                    return False
                value.tag = ABSENT
            elif member.shift >= 0 and can_overread:
                word = load_little(at + member.offset) << member.shift if member.field.little else load_big(at + member.offset)
                value.bits = <uint64_t>(<int64_t>word >> member.shift) & member.mask
                value.tag = BIG if value.number < 0 and not member.field.is_signed else INT
                apply_null(member.field, value)
            elif member.field.kind == GROUP_FIELD:
                if not self.read_array(member, decoded, at + member.offset):
                    return False
            elif not _sbe_field(member, at + member.offset, value):
                return False
            member += 1
        return True

    cdef bint read_array(self, const SbeMember* member, Decoded* parent, const uint8_t* at) noexcept nogil:
        cdef const Plan* plan = plan_for(self, member.field.record)
        cdef Value* group = &parent.values[member.slot]
        cdef Decoded* last = NULL
        cdef int i, size = (member.end - member.offset) // member.count
        if plan == NULL or (<const SbeRecord*>plan.own).reaches_back:
            return False
        set_group(group)
        for i in range(member.count):
            last = self.add_entry(parent, group, last, plan)
            if last == NULL or self.read_record(<const SbeRecord*>plan.own, last, at, size, at + size, NULL) == NULL:
                return False
            at += size
        return True

    cdef const uint8_t* read_entries(
        self, const SbeMember* member, const SbeScope* scope, const uint8_t* at, const uint8_t* end
    ) noexcept nogil:
        cdef const SbeHeader* dimension = member.dimension
        cdef const Plan* plan = plan_for(self, member.field.record)
        cdef Value* group = &scope.decoded.values[member.slot]
        cdef Decoded* last = NULL
        if plan == NULL or end - at < dimension.size:
            return NULL
        cdef const SbeRecord* record = <const SbeRecord*>plan.own
        cdef int64_t count = _sbe_number(&dimension.entry_count, at, self.little, INT64_MAX)
        cdef int64_t length = _sbe_number(&dimension.block_length, at, self.little, record.block_length)
        if count > MAX_ENTRIES or record.reaches_back or not self.knows_parts(dimension, at, record):
            return NULL
        self.empty_entries += 0 if length else count
        if self.empty_entries > MAX_ENTRIES:
            return NULL
        at += dimension.size
        set_group(group)
        while at != NULL and group.size < count:
            last = self.add_entry(scope.decoded, group, last, plan)
            at = NULL if last == NULL else self.read_record(record, last, at, length, end, scope)
        return at


cdef const uint8_t* _sbe_data(const SbeMember* member, Value* value, const uint8_t* at, const uint8_t* end) noexcept nogil:
    """Variable data. Gives where it ends, or NULL."""
    cdef const Field* field = member.field
    if end - at < field.prefix_size:
        return NULL
    cdef uint64_t size = load_unsigned(at, field.prefix_size, field.prefix_little)
    at += field.prefix_size
    if size > <uint64_t>(end - at):
        return NULL
    if field.kind == BYTES_FIELD:
        set_bytes(value, at, size)
    elif not _sbe_text(member, at, size, value):
        return NULL
    return at + size


SCANNERS["sbe"] = SbeScanner
