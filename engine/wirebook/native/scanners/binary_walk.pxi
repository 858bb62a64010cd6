# Reads a binary record by its stages. Each function gives where it ends, or NULL to decline.

cdef inline Value* _value_at(const Walk* walk, int number) noexcept nogil:
    return &walk.decoded.values[number] if number >= 0 else &walk.locals[~number]


cdef inline int64_t _amount(const Walk* walk, int number) noexcept nogil:
    """A count or a size. Negative if it is absent or too large."""
    cdef const Value* value = _value_at(walk, number)
    return value.number if value.tag == INT else -1


cdef inline const uint8_t* _read_amount(
    const WireInteger* integer, const uint8_t* at, const uint8_t* end, int64_t* amount
) noexcept nogil:
    if at == NULL or end - at < integer.size:
        return NULL
    cdef uint64_t bits = load_unsigned(at, integer.size, integer.little)
    amount[0] = bits
    return NULL if bits >> (8 * integer.size - 1 if integer.is_signed else 63) else at + integer.size


cdef const uint8_t* walk_record(
    BinaryScanner scanner, const WireProgram* program, Decoded* decoded, const uint8_t* at,
    const uint8_t* end, bint framed, const Walk* outer, const WireStage* group,
) noexcept nogil:
    """`group` is the stage of the `outer` record that holds this one, if it lends any values."""
    cdef Value locals[MAX_LOCALS]
    cdef Walk walk
    cdef int i
    walk.decoded, walk.locals = decoded, &locals[0]
    if program.local_count > MAX_LOCALS or program.borrowed != (group.value_count if group else 0):
        return NULL
    memset(decoded.values, 0, decoded.record.count * sizeof(Value))
    for i in range(program.local_count):
        if i < program.borrowed:
            locals[i] = _value_at(outer, group.values[i])[0]
        else:
            locals[i].tag = ABSENT
    at = _walk_stages(scanner, &program.stages, &walk, at, end, framed)
    if at == NULL:
        return NULL
    for i in range(program.count_count):
        if not _counts_something(program.counts[i], &walk):
            return NULL
    for i in range(program.scaling_count):
        if not _apply_scaling(&program.scalings[i], &walk):
            return NULL
    return at


cdef const uint8_t* _walk_stages(
    BinaryScanner scanner, const WireStages* stages, const Walk* walk, const uint8_t* at,
    const uint8_t* end, bint framed,
) noexcept nogil:
    cdef const WireStage* stage = stages.items
    cdef const Value* bitmap
    cdef int64_t amount = 0
    while at != NULL and stage < stages.items + stages.count:
        if stage.action == WIRE_RUN:
            if stage.run.size > end - at:
                return NULL
            if not _read_fixed(&stage.run, walk.decoded.values, at, at + stage.run.size + 8 <= scanner.readable):
                return NULL
            at += stage.run.size
        elif stage.action == WIRE_FIELD:
            at = _walk_field(stage, walk, at, end, framed)
        elif stage.action == WIRE_GROUP:
            at = _walk_group(scanner, stage, walk, at, end, framed)
        elif stage.action == WIRE_MEASURE:
            at = _read_amount(&stage.integer, at, end, &amount)
            set_int(_value_at(walk, stage.target), amount)
        elif stage.action == WIRE_BITMAP:
            at = _walk_bitmap(stage, walk, at, end)
        elif stage.action == WIRE_SIZED:
            amount = _amount(walk, stage.source)
            at = NULL if amount < 0 else _fill(scanner, &stage.stages, walk, at, end, amount - stage.number)
        elif stage.action == WIRE_TAGGED:
            at = _walk_elements(scanner, stage, walk, at, end, framed)
        elif stage.action == WIRE_TRAILING:
            if not framed:
                return NULL
            if at < end:
                at = _walk_stages(scanner, &stage.stages, walk, at, end, framed)
        elif stage.action == WIRE_BIT:
            bitmap = _value_at(walk, stage.source)
            if bitmap.tag == BYTES and stage.number >> 3 < bitmap.size:
                if bitmap.data[stage.number >> 3] >> (stage.number & 7) & 1:
                    at = _walk_stages(scanner, &stage.stages, walk, at, end, framed)
        elif stage.action == WIRE_WHEN and _passes(&stage.test, walk):
            at = _walk_stages(scanner, &stage.stages, walk, at, end, framed)
        stage += 1
    return at


cdef inline const uint8_t* _fill(
    BinaryScanner scanner, const WireStages* stages, const Walk* walk, const uint8_t* at,
    const uint8_t* end, int64_t size,
) noexcept nogil:
    """Stages that must take exactly `size` bytes."""
    if not 0 <= size <= end - at or _walk_stages(scanner, stages, walk, at, at + size, True) != at + size:
        return NULL
    return at + size


cdef inline const uint8_t* _walk_field(
    const WireStage* stage, const Walk* walk, const uint8_t* at, const uint8_t* end, bint framed
) noexcept nogil:
    cdef const Member* member = &walk.decoded.record.members[stage.target]
    cdef Value* value = &walk.decoded.values[stage.target]
    cdef Field padded
    if stage.source == UNNAMED:
        return read_field(member, value, at, end, framed)
    cdef int64_t size = _amount(walk, stage.source)
    if not 0 <= size <= min(end - at, <int64_t>MAX_MESSAGE):
        return NULL
    padded = member.field[0]
    padded.size = size
    if padded.kind not in (TEXT_FIELD, BYTES_FIELD) or not read_value(&padded, at, size, value):
        return NULL
    return at + size


cdef const uint8_t* _walk_group(
    BinaryScanner scanner, const WireStage* stage, const Walk* walk, const uint8_t* at,
    const uint8_t* end, bint framed,
) noexcept nogil:
    cdef const Field* field = walk.decoded.record.members[stage.target].field
    cdef Value* group = &walk.decoded.values[stage.target]
    cdef int64_t i, count = stage.number if stage.number else -1
    if stage.source != UNNAMED:
        count = _amount(walk, stage.source)
        if count < 0:
            return NULL
    at = scanner.read_group(field, walk.decoded, group, at, end, framed, count, walk, stage)
    if at == NULL or stage.slots == 0:
        return at
    cdef int64_t room = (stage.slots - <int64_t>group.size) * stage.entry_size
    if not 0 <= room <= end - at:
        return NULL
    for i in range(room):
        if at[i]:
            set_bytes(&walk.decoded.values[stage.kept], at, room)
            break
    return at + room


cdef const uint8_t* _walk_bitmap(
    const WireStage* stage, const Walk* walk, const uint8_t* at, const uint8_t* end
) noexcept nogil:
    cdef int64_t i, size = stage.number
    if stage.integer.size:
        at = _read_amount(&stage.integer, at, end, &size)
    if at == NULL or size > min(end - at, <int64_t>MAX_MESSAGE):
        return NULL
    for i in range(size):
        if at[i] & ~(stage.known[i] if <size_t>i < stage.known_size else 0):
            return NULL
    set_bytes(_value_at(walk, stage.target), at, size)
    if stage.integer.size and (at[size - 1] == 0 if size else stage.keeps_empty):
        set_int(&walk.decoded.values[stage.kept], size)
    return at + size


cdef const uint8_t* _walk_elements(
    BinaryScanner scanner, const WireStage* stage, const Walk* walk, const uint8_t* at,
    const uint8_t* end, bint framed,
) noexcept nogil:
    cdef int64_t count = -1, number = 0, tag = 0, size = 0
    cdef uint8_t seen[256]
    cdef int position, last = -1
    cdef bint is_usual = True
    if stage.integer.size:
        at = _read_amount(&stage.integer, at, end, &count)
    if at == NULL or (count < 0 and not framed) or stage.stages.count > 256:
        return NULL
    memset(seen, 0, stage.stages.count)
    cdef const uint8_t* start = at
    while at < end if count < 0 else number < count:
        if stage.tag_first:
            at = _read_amount(&stage.length, _read_amount(&stage.tag, at, end, &tag), end, &size)
        else:
            at = _read_amount(&stage.tag, _read_amount(&stage.length, at, end, &size), end, &tag)
        size -= stage.number
        if at == NULL or not 0 <= size <= end - at:
            return NULL
        position = 0
        while position < stage.stages.count and stage.stages.items[position].number != tag:
            position += 1
        if position < stage.stages.count:
            if seen[position] or not _fill(scanner, &stage.stages.items[position].stages, walk, at, end, size):
                return NULL
            seen[position] = True
        is_usual &= last < position < stage.stages.count
        at, last, number = at + size, position, number + 1
    if not is_usual or (stage.keeps_empty and number == 0):
        set_bytes(&walk.decoded.values[stage.target], start, at - start)
    return at


cdef bint _passes(const WireTest* test, const Walk* walk) noexcept nogil:
    cdef int i
    if test.form == TEST_NOT:
        return not _passes(test.operands, walk)
    if test.form < TEST_NOT:
        for i in range(test.count):
            if _passes(&test.operands[i], walk) == (test.form == TEST_OR):
                return test.form == TEST_OR
        return test.form == TEST_AND
    cdef const Value* value = _value_at(walk, test.subject)
    if value.tag == ABSENT or test.form == TEST_EXISTS:
        return value.tag != ABSENT
    if test.form == TEST_FLAG:
        return value.bits & test.constants.bits != 0
    if test.form <= TEST_UNEQUAL:
        for i in range(test.count):
            if same_value(value, &test.constants[i]):
                return test.form != TEST_UNEQUAL
        return test.form == TEST_UNEQUAL
    if value.tag > BIG or test.constants.tag > BIG:
        return False
    cdef int order = compare_numbers(value, test.constants)
    if order == 0:
        return test.form == TEST_AT_MOST or test.form == TEST_AT_LEAST
    return (order < 0) == (test.form <= TEST_AT_MOST)


cdef inline bint _counts_something(const WireStage* measure, const Walk* walk) noexcept nogil:
    """A count must be zero if none of its groups is there."""
    cdef int i
    for i in range(measure.value_count):
        if _value_at(walk, measure.values[i]).tag != ABSENT:
            return True
    return _amount(walk, measure.target) <= 0


cdef bint _apply_scaling(const WireScaling* scaling, const Walk* walk) noexcept nogil:
    cdef Value* value = &walk.decoded.values[scaling.slot]
    cdef const Value* by = _value_at(walk, scaling.by)
    cdef int i
    if value.tag != INT:
        return value.tag == ABSENT
    for i in range(scaling.count):
        if same_value(by, &scaling.codes[i]):
            set_decimal(value, value.number, scaling.decimals[i])
            return True
    if scaling.count or by.tag != INT or not -<int>MAX_DECIMALS <= by.number <= <int>MAX_DECIMALS:
        return False
    set_decimal(value, value.number, by.number * scaling.sign)
    return True
