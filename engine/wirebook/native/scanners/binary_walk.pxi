# Reads a binary record by its steps. Each function gives where it ends, or NULL to decline.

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
    const uint8_t* end, bint framed, const Walk* outer, const WireStep* group,
) noexcept nogil:
    """`group` is the step of the `outer` record that holds this one, if it lends any values."""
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
    at = _walk_steps(scanner, &program.steps, &walk, at, end, framed)
    if at == NULL:
        return NULL
    for i in range(program.count_count):
        if not _counts_something(program.counts[i], &walk):
            return NULL
    for i in range(program.scaling_count):
        if not _apply_scaling(&program.scalings[i], &walk):
            return NULL
    return at


cdef const uint8_t* _walk_steps(
    BinaryScanner scanner, const WireSteps* steps, const Walk* walk, const uint8_t* at,
    const uint8_t* end, bint framed,
) noexcept nogil:
    cdef const WireStep* step = steps.items
    cdef const Value* bitmap
    cdef int64_t amount = 0
    while at != NULL and step < steps.items + steps.count:
        if step.action == WIRE_RUN:
            if step.run.size > end - at:
                return NULL
            if not _read_fixed(&step.run, walk.decoded.values, at, at + step.run.size + 8 <= scanner.readable):
                return NULL
            at += step.run.size
        elif step.action == WIRE_FIELD:
            at = _walk_field(step, walk, at, end, framed)
        elif step.action == WIRE_GROUP:
            at = _walk_group(scanner, step, walk, at, end, framed)
        elif step.action == WIRE_MEASURE:
            at = _read_amount(&step.integer, at, end, &amount)
            set_int(_value_at(walk, step.target), amount)
        elif step.action == WIRE_BITMAP:
            at = _walk_bitmap(step, walk, at, end)
        elif step.action == WIRE_SIZED:
            amount = _amount(walk, step.source)
            at = NULL if amount < 0 else _fill(scanner, &step.steps, walk, at, end, amount - step.number)
        elif step.action == WIRE_TAGGED:
            at = _walk_elements(scanner, step, walk, at, end, framed)
        elif step.action == WIRE_TRAILING:
            if not framed:
                return NULL
            if at < end:
                at = _walk_steps(scanner, &step.steps, walk, at, end, framed)
        elif step.action == WIRE_BIT:
            bitmap = _value_at(walk, step.source)
            if bitmap.tag == BYTES and step.number >> 3 < bitmap.size:
                if bitmap.data[step.number >> 3] >> (step.number & 7) & 1:
                    at = _walk_steps(scanner, &step.steps, walk, at, end, framed)
        elif step.action == WIRE_WHEN and _passes(&step.test, walk):
            at = _walk_steps(scanner, &step.steps, walk, at, end, framed)
        step += 1
    return at


cdef inline const uint8_t* _fill(
    BinaryScanner scanner, const WireSteps* steps, const Walk* walk, const uint8_t* at,
    const uint8_t* end, int64_t size,
) noexcept nogil:
    """Steps that must take exactly `size` bytes."""
    if not 0 <= size <= end - at or _walk_steps(scanner, steps, walk, at, at + size, True) != at + size:
        return NULL
    return at + size


cdef inline const uint8_t* _walk_field(
    const WireStep* step, const Walk* walk, const uint8_t* at, const uint8_t* end, bint framed
) noexcept nogil:
    cdef const Member* member = &walk.decoded.record.members[step.target]
    cdef Value* value = &walk.decoded.values[step.target]
    cdef Field padded
    if step.source == UNNAMED:
        return read_field(member, value, at, end, framed)
    cdef int64_t size = _amount(walk, step.source)
    if not 0 <= size <= min(end - at, <int64_t>MAX_MESSAGE):
        return NULL
    padded = member.field[0]
    padded.size = size
    if padded.kind not in (TEXT_FIELD, BYTES_FIELD) or not read_value(&padded, at, size, value):
        return NULL
    return at + size


cdef const uint8_t* _walk_group(
    BinaryScanner scanner, const WireStep* step, const Walk* walk, const uint8_t* at,
    const uint8_t* end, bint framed,
) noexcept nogil:
    cdef const Field* field = walk.decoded.record.members[step.target].field
    cdef Value* group = &walk.decoded.values[step.target]
    cdef int64_t i, count = step.number if step.number else -1
    if step.source != UNNAMED:
        count = _amount(walk, step.source)
        if count < 0:
            return NULL
    at = scanner.read_group(field, walk.decoded, group, at, end, framed, count, walk, step)
    if at == NULL or step.slots == 0:
        return at
    cdef int64_t room = (step.slots - <int64_t>group.size) * step.entry_size
    if not 0 <= room <= end - at:
        return NULL
    for i in range(room):
        if at[i]:
            set_bytes(&walk.decoded.values[step.kept], at, room)
            break
    return at + room


cdef const uint8_t* _walk_bitmap(
    const WireStep* step, const Walk* walk, const uint8_t* at, const uint8_t* end
) noexcept nogil:
    cdef int64_t i, size = step.number
    if step.integer.size:
        at = _read_amount(&step.integer, at, end, &size)
    if at == NULL or size > min(end - at, <int64_t>MAX_MESSAGE):
        return NULL
    for i in range(size):
        if at[i] & ~(step.known[i] if <size_t>i < step.known_size else 0):
            return NULL
    set_bytes(_value_at(walk, step.target), at, size)
    if step.integer.size and (at[size - 1] == 0 if size else step.keeps_empty):
        set_int(&walk.decoded.values[step.kept], size)
    return at + size


cdef const uint8_t* _walk_elements(
    BinaryScanner scanner, const WireStep* step, const Walk* walk, const uint8_t* at,
    const uint8_t* end, bint framed,
) noexcept nogil:
    cdef int64_t count = -1, number = 0, tag = 0, size = 0
    cdef uint8_t seen[256]
    cdef int position, last = -1
    cdef bint is_usual = True
    if step.integer.size:
        at = _read_amount(&step.integer, at, end, &count)
    if at == NULL or (count < 0 and not framed) or step.steps.count > 256:
        return NULL
    memset(seen, 0, step.steps.count)
    cdef const uint8_t* start = at
    while at < end if count < 0 else number < count:
        if step.tag_first:
            at = _read_amount(&step.length, _read_amount(&step.tag, at, end, &tag), end, &size)
        else:
            at = _read_amount(&step.tag, _read_amount(&step.length, at, end, &size), end, &tag)
        size -= step.number
        if at == NULL or not 0 <= size <= end - at:
            return NULL
        position = 0
        while position < step.steps.count and step.steps.items[position].number != tag:
            position += 1
        if position < step.steps.count:
            if seen[position] or not _fill(scanner, &step.steps.items[position].steps, walk, at, end, size):
                return NULL
            seen[position] = True
        is_usual &= last < position < step.steps.count
        at, last, number = at + size, position, number + 1
    if not is_usual or (step.keeps_empty and number == 0):
        set_bytes(&walk.decoded.values[step.target], start, at - start)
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


cdef inline bint _counts_something(const WireStep* measure, const Walk* walk) noexcept nogil:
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
