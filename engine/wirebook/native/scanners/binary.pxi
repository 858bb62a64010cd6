# Scans binary messages: finds the frame, then the type, then reads the members.
#
# A record whose members all have a size is read from a list of offsets, which leaves out what
# nobody wants and nothing can spoil. Any other record is walked member by member, or by its
# stages if its members depend on each other.

from wirebook.native.interface.notes cimport note_oddity

cdef struct WireProgram

# One of a run of members that all have a size.
cdef struct Read:
    const Member* member
    int slot
    int offset
    int shift    # for an integer that is just its bytes: 64 less its bits. Otherwise -1
    bint little
    uint64_t mask  # of the integer's bits; all ones if it is signed
    bint checks  # it can be malformed
    bint has_null

# What a plan's `own` points to, and a run within a record that has stages.
cdef struct FixedReads:
    int size     # -1 unless all members have a size
    int count
    Read* reads  # of the members that are wanted or can be malformed
    const WireProgram* program  # NULL unless it has stages


include "binary_floats.pxi"
include "binary_stages.pxi"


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
    elif field.kind == INT_FIELD or field.has_exponent:
        if field.digits:
            while size and at[0] == c' ':
                at += 1
                size -= 1
            while size and at[size - 1] == c' ':
                size -= 1
            if size and not parse_unsigned(<const char*>at, size, &bits):
                return False
            set_unsigned(value, bits)
        elif size > 8:
            return False
        elif field.is_signed:
            shift = 64 - 8 * size
            set_int(value, <int64_t>(load_unsigned(at, size, field.little) << shift) >> shift)
        else:
            set_unsigned(value, load_unsigned(at, size, field.little))
        apply_null(field, value)
    elif field.kind == BYTES_FIELD:
        set_bytes(value, at, size)
    elif field.kind == BOOL_FIELD and at[0] <= 1:
        set_bool(value, at[0])
    else:
        return field.is_float and read_float(field, load_unsigned(at, size, field.little), value)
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


cdef inline bint _read_binary_member(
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


cdef inline const uint8_t* read_field(
    const Member* member, Value* value, const uint8_t* at, const uint8_t* end, bint framed
) noexcept nogil:
    """Gives where it ends, or NULL."""
    cdef const Field* field = member.field
    cdef uint64_t size
    if _fixed_size(field) >= 0:
        size = _fixed_size(field)
    elif field.kind == INT_FIELD or field.size >= 0:
        return NULL
    elif field.prefix_size:
        if end - at < field.prefix_size:
            return NULL
        size = load_unsigned(at, field.prefix_size, field.prefix_little)
        at += field.prefix_size
    elif framed:
        size = end - at
    else:
        return NULL
    if size > <uint64_t>(end - at) or not _read_binary_member(member, at, size, value):
        return NULL
    return at + size


cdef bint add_read(FixedReads* fixed, Table table, const Record* record, int slot, bint wanted) except -1:
    """Adds the next member to a run. False if it has no size."""
    cold_path()
    cdef const Member* member = &record.members[slot]
    cdef const Field* field = member.field
    cdef int size = _fixed_size(field)
    cdef bint checks = field.digits or field.kind not in (INT_FIELD, TEXT_FIELD, BYTES_FIELD)
    if size < 0 or size > MAX_MESSAGE - fixed.size:
        return False
    if member.presence == CONSTANT:  # finding the record has checked the discriminator
        checks = (
            entry(table.records[record.index], "type", object, None) is None
            or table.fields[field.index]["name"] != entry(table.encoding, "discriminator", str, None)
        )
    cdef bint plain = field.kind == INT_FIELD and not checks
    cdef int shift = 64 - 8 * size if plain else -1
    cdef uint64_t mask = UINT64_MAX >> shift if plain and not field.is_signed else UINT64_MAX
    if checks or wanted:
        fixed.reads[fixed.count] = Read(
            member, slot, fixed.size, shift, field.little, mask, checks, field.null.tag != ABSENT
        )
        fixed.count += 1
    fixed.size += size
    return True


cdef inline bint _read_fixed(
    const FixedReads* fixed, Value* values, const uint8_t* at, bint can_overread
) noexcept nogil:
    cdef const Read* read = fixed.reads
    cdef const Read* last = read + fixed.count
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
            if read.has_null:
                apply_null(read.member.field, value)
        elif not _read_binary_member(read.member, at + read.offset, _fixed_size(read.member.field), value):
            return False
        read += 1
    return True


cdef class BinaryScanner(Scanner):
    """The shape is the indexes of the framing and of the direction.

    With a third item, a length of 0 is left to Python, whatever the framing says of it.
    """

    cdef Framing framing
    cdef Types* carried[256]  # by a frame's type byte; NULL if it carries no message
    cdef int configurations   # how many shapes it has been given
    cdef const Field* discriminator  # NULL if there is only one message
    cdef int discriminator_offset
    cdef bint byte_is_type           # if it is below 128, and not the padding
    cdef int only_record
    cdef const uint8_t* readable     # the end of the memory that holds the message in hand
    cdef bint has_preamble, keeps_surplus

    cdef bint configure(self, tuple shape) except -1:
        framings = entry(self.table.layout, "framings", list, ())
        directions = entry(self.table.layout, "directions", list, ())
        if len(shape) not in (2, 3):
            raise ValueError("a binary stream's shape is its framing and its direction")
        bounded(shape[0], "the framing", -1, len(framings) - 1)
        bounded(shape[1], "the direction", -1, len(directions) - 1)
        direction = None if shape[1] < 0 else directions[shape[1]]
        carriers = use_framing(self, &self.framing, shape[0])
        self.framing.implies_length &= len(shape) == 2
        self.configurations += 1
        self.has_preamble = bool(self.table.preamble)
        self.keeps_surplus = entry(self.table.encoding, "keeps_surplus", bool, False)
        carried = set()
        for byte in range(256):
            self.carried[byte] = NULL
            if byte in carriers:
                way = carriers[byte] or direction
                own = way if way in directions else None
                carried.add(own)
                self.index_types(own)
                self.carried[byte] = self.types
        if not carriers:
            self.index_types(direction)
        return self.find_discriminator(carried or {direction})

    cdef int find_discriminator(self, set directions) except -1:
        """Whether messages can be told apart. Any one with a type shows where it lies."""
        cdef const Record* record
        cdef const Field* field
        cdef int64_t offset = 0
        name = entry(self.table.encoding, "discriminator", str, None)
        messages = [
            index for index, given in enumerate(self.table.records)
            if entry(given, "use", str, "message") == "message" and index not in self.table.preamble
            and (name is None or entry(given, "type", object, None) is not None)
            and (None in directions or entry(given, "direction", str, None) in (None, *directions))
        ]
        self.discriminator = NULL
        if not messages or name is None:
            self.only_record = messages[0] if messages else -1
            return len(messages) == 1 and (
                len(directions) == 1 or self.table.records[messages[0]].get("direction") is None
            )
        record = self.table.record(messages[0])
        for slot in range(record.count):
            field = record.members[slot].field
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
        cold_path()
        cdef FixedReads* fixed = <FixedReads*>arena_need(&self.memory, sizeof(FixedReads))
        plan.own = fixed
        if "stages" in self.table.records[plan.record.index]:
            fixed.size, fixed.program = -1, _WireCompiler().compile(self, plan)
            return 0
        fixed.reads = <Read*>arena_need(&self.memory, plan.record.count * sizeof(Read))
        for slot in range(plan.record.count):
            if not add_read(fixed, self.table, plan.record, slot, plan.wanted[slot]):
                fixed.size = -1
                break
        return 0

    cdef Decoded* next(self, Cursor* cursor) noexcept nogil:
        cdef Frame frame
        if not cut_frame(&self.framing, cursor, &frame):
            return NULL
        cdef const uint8_t* at = frame.start
        cdef const uint8_t* end = frame.end
        cdef const uint8_t* after
        cdef bint framed = frame.has_length
        cdef uint64_t length
        cdef int index = self.only_record
        cdef Value value
        if self.framing.has_carriers:
            if self.carried[frame.carrier] == NULL:
                return NULL
            self.types = self.carried[frame.carrier]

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
            if framed and self.discriminator != NULL and length <= 4:
                self.pass_odd(cursor, &frame, load_short(after, length))
            return NULL
        cdef Plan* plan = plan_for(self, index)
        if plan == NULL or plan.record.guarded:
            return NULL

        cdef Decoded* decoded = reuse_message(self, plan)
        cdef const WireProgram* program = (<const FixedReads*>plan.own).program
        cdef const FixedReads* fixed = reads_for(plan, end - at if framed else INT64_MAX)
        cdef int i
        if 0 <= fixed.size <= end - at:
            after = at + fixed.size
            for i in range(fixed.count, 0 if program == NULL else program.longest.count):
                decoded.values[program.longest.reads[i].slot].tag = ABSENT
            if not _read_fixed(fixed, decoded.values, at, frame.readable - after >= 8):
                return NULL
        else:
            self.readable = frame.readable
            after = self.read_members(plan, decoded, at, end, framed, NULL, NULL)
        if after == NULL or after == at or (framed and after != end):
            return self.misfit(cursor, &frame, plan, after) if framed else NULL
        cursor.at = frame.next if framed else after
        return decoded

    cdef bint pass_odd(self, Cursor* cursor, const Frame* frame, uint64_t kind) noexcept nogil:
        """Moves past a frame that is not ordinary, if the sink is lenient."""
        if not self.notes.lenient or self.has_preamble:  # it might be another file's header
            return False
        note_oddity(&self.notes, kind)
        note_oddity(&self.notes, <uint64_t>(frame.end - frame.start) << 32 | frame.carrier)
        cursor.at = frame.next
        return True

    cdef Decoded* misfit(self, Cursor* cursor, const Frame* frame, Plan* plan, const uint8_t* after) noexcept nogil:
        """For a frame that is too short for its record, or goes on `after` it."""
        cdef const FixedReads* fixed = <const FixedReads*>plan.own
        cdef int i
        if after == frame.start or (after == NULL and fixed.size < 0):
            return NULL
        for i in range(fixed.count if after == NULL else 0):
            if fixed.reads[i].checks:  # a bad value may come before the end
                return NULL
        cdef uint64_t size = 0 if after == NULL else after - frame.start
        if not self.pass_odd(cursor, frame, <uint64_t>(plan.record.index + 1) << 32 | size):
            return NULL
        return &plan.root if after != NULL and self.keeps_surplus else NULL

    cdef const uint8_t* read_members(
        self, const Plan* plan, Decoded* decoded, const uint8_t* at, const uint8_t* end, bint framed,
        const Walk* outer, const WireStage* group,
    ) noexcept nogil:
        """Gives where the record ends, or NULL. Only if `framed` is `end` the message's end."""
        cdef const FixedReads* fixed = <const FixedReads*>plan.own
        cdef const Member* member
        cdef Value* value
        cdef int slot
        if fixed.program != NULL:
            return walk_record(self, fixed.program, decoded, at, end, framed, outer, group)
        if 0 <= fixed.size <= end - at:
            end = at + fixed.size
            return end if _read_fixed(fixed, decoded.values, at, self.readable - end >= 8) else NULL
        for slot in range(plan.record.count):
            member, value = &plan.record.members[slot], &decoded.values[slot]
            if member.field.kind == GROUP_FIELD:
                at = self.read_group(member.field, decoded, value, at, end, framed, -1, NULL, NULL)
            else:
                at = read_field(member, value, at, end, framed)
            if at == NULL:
                return NULL
        return at

    cdef const uint8_t* read_group(
        self, const Field* field, Decoded* parent, Value* group, const uint8_t* at,
        const uint8_t* end, bint framed, int64_t count, const Walk* outer, const WireStage* stage,
    ) noexcept nogil:
        """`count` is -1 unless a stage gives it."""
        cdef const Field* counter = field.counter
        cdef const Plan* plan = plan_for(self, field.record)
        cdef const uint8_t* start
        cdef Decoded* last = NULL
        cdef Value stated
        cdef int size
        if counter != NULL:
            size = _fixed_size(counter)
            if not 0 < size <= end - at or not read_value(counter, at, size, &stated):
                return NULL
            if stated.tag != INT or stated.number < 0:
                return NULL
            at, count = at + size, stated.number
        if count > MAX_ENTRIES or (count < 0 and not framed):
            return NULL
        set_group(group)
        while at < end if count < 0 else group.size < count:
            last = self.add_entry(parent, group, last, plan)
            if last == NULL:
                return NULL
            start, at = at, self.read_members(plan, last, at, end, framed, outer, stage)
            if at == NULL or at == start:
                return NULL
        return at


include "binary_walk.pxi"

SCANNERS["binary"] = BinaryScanner
