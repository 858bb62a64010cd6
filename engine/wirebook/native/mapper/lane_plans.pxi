# Works out whether a message is plain enough for a gate or a lane, and fills those in.

cdef enum:
    MAX_DECIDER = 2  # bytes; a wider field would need too many lanes

# The message that the general path has just taken.
cdef struct Survey:
    const Decoded* decoded
    const FixedReads* fixed
    const Program* program  # NULL if it is not mapped
    Gate* gate
    size_t header_size


cdef const Read* _read_of(const FixedReads* fixed, const Node* node) noexcept nogil:
    cdef int i
    for i in range(fixed.count if node.op == SLOT and node.level == 0 else 0):
        if fixed.reads[i].slot == node.slot:
            return fixed.reads + i
    return NULL


cdef inline bint _is_choice(const Argument* argument) noexcept nogil:
    """Whether it only sets the head of an event."""
    return argument.role == WHICH_SIDE or argument.role == WHICH_SCOPE or argument.role == SWITCH


cdef bint _mentions(const Node* node, int slot) noexcept nogil:
    cdef int i
    for i in range(0 if node == NULL else node.count):
        if _mentions(node.operands[i], slot):
            return True
    return node != NULL and node.op == SLOT and node.level == 0 and node.slot == slot


cdef bint _is_steered_by(const Step* step, int slot) noexcept nogil:
    cdef int i
    while step != NULL:
        if _mentions(step.when.node, slot) or _mentions(step.layer.node, slot) or _is_steered_by(step.body, slot):
            return True
        for i in range(step.count):
            if _is_choice(&step.arguments[i]) and _mentions(step.arguments[i].node, slot):
                return True
        step = step.next
    return False


cdef bint _is_decider(const Survey* survey, const Read* read, bint adds) noexcept nogil:
    """With `adds`, it becomes one if a window has room."""
    cdef size_t offset = survey.header_size + read.offset, size = _fixed_size(read.member.field)
    cdef Window* window
    cdef uint64_t mask
    for window in survey.gate.deciders[:2]:
        if adds and window.mask == 0:
            window.offset = offset
        if window.offset <= offset < offset + size <= window.offset + 8:
            mask = _byte_mask(size) << 8 * (offset - window.offset)
            window.mask |= mask if adds else 0
            if window.mask & mask == mask:
                return True
    return False


cdef bint _is_decided(const Survey* survey, const Node* node) noexcept nogil:
    """Whether it has one value throughout a lane."""
    cdef const Read* read
    cdef int i
    if node == NULL:
        return True
    if node.op == SLOT:
        read = _read_of(survey.fixed, node)
        return read != NULL and _is_decider(survey, read, False)
    if node.op == STORED or node.op == RECALL:
        return is_constant(node)
    for i in range(node.count):
        if not _is_decided(survey, node.operands[i]):
            return False
    return True


cdef bint plan_gate(Mapping mapping, const Survey* survey) noexcept nogil:
    """A field that can be malformed is a decider too, so a lane only sees values that have passed."""
    cdef const Program* program = survey.program
    cdef const Read* read
    cdef int i
    if survey.fixed.size < 0 or not survey.decoded.record.counted or mapping.has_channels:
        return False
    for i in range(survey.fixed.count):
        read = &survey.fixed.reads[i]
        if read.checks:
            if read.member.field.kind != BOOL_FIELD and read.member.presence != CONSTANT:
                return False
            if not _is_decider(survey, read, True):
                return False
        elif program != NULL and _fixed_size(read.member.field) <= MAX_DECIDER:
            if _mentions(program.more.node, read.slot) or _is_steered_by(program.steps, read.slot):
                _is_decider(survey, read, True)
    return program == NULL or (program.same_update.node == NULL and _is_decided(survey, program.more.node))


cdef bint plan_lane(Lanes lanes, const Survey* survey, Lane* lane) noexcept nogil:
    cdef const Program* program = survey.program
    cdef Mould* mould
    for mould in lane.moulds[:MAX_LANE_EVENTS]:
        _start_event(&mould.sample, NOTHING, 0)
        mould.time.absent = mould.venue_time.absent = <uint64_t>NO_TIME
    lane.more = UNCHANGED
    if program == NULL:
        return True
    visit(lanes.mapper.state, 0, survey.decoded.values)
    lane.more = lanes.mapper.goes_on(program)
    if lane.more < 0 or not _plan_steps(lanes, survey, lane, program.steps, False):
        return False
    if lane.count or lane.more == UNCHANGED or not lanes.mapper.mapping.batches_by_book:
        return True
    # It has no events, but opens or closes the update of a book.
    return program.home != NULL and _plan_name(lanes, survey, lane.moulds, program.home) and lane.moulds[0].named


cdef bint take_samples(
    Mapper mapper, const Program* program, Lane* lane, const Event* events, size_t emitted
) noexcept nogil:
    """Completes the moulds from the message's events, unless those are not its usual ones."""
    cdef Event* sample = &lane.moulds[0].sample
    cdef int64_t layer
    cdef int i
    if lane.count and <size_t>lane.count != emitted:
        return False
    for i in range(lane.count):
        if events[i].kind == BAD or events[i].flags & (ORDER_IS_TEXT | REF_IS_TEXT):
            return False
        sample = &lane.moulds[i].sample
        sample.kind, sample.side = events[i].kind, events[i].side
        sample.instrument = events[i].instrument & ~lane.moulds[i].named
        sample.layer = events[i].layer
        sample.flags |= events[i].flags
    sample.flags &= ~MORE
    if lane.count == 0 and lane.moulds[0].named and mapper.mapping.has_layers:
        layer = known_layer(mapper, program.home)
        sample.layer = layer
        return layer >= 0
    return True


cdef bint _plan_steps(Lanes lanes, const Survey* survey, Lane* lane, const Step* step, bint chooses) noexcept nogil:
    """Goes the way that `Mapper.run` has just gone."""
    while step != NULL:
        if not _is_decided(survey, step.when.node):
            return False
        if step.when.node == NULL or test(step.when.node, lanes.mapper.state):
            if step.action == EMIT:
                if lane.count == MAX_LANE_EVENTS or not _plan_mould(lanes, survey, &lane.moulds[lane.count], step):
                    return False
                lane.count += 1
            elif step.action < BLOCK or not _plan_steps(lanes, survey, lane, step.body, step.action == CHOOSE):
                return False
            if chooses:
                break
        step = step.next
    return True


cdef bint _plan_mould(Lanes lanes, const Survey* survey, Mould* mould, const Step* step) noexcept nogil:
    cdef const Argument* argument
    for argument in step.arguments[: step.count]:
        if not (_is_decided(survey, argument.node) if _is_choice(argument) else _plan_number(lanes, survey, mould, argument)):
            return False
    return _plan_name(lanes, survey, mould, step)


cdef bint _plan_name(Lanes lanes, const Survey* survey, Mould* mould, const Step* step) noexcept nogil:
    if lanes.mapper.mapping.key_count or not _is_decided(survey, step.layer.node):
        return False
    if step.instrument.node == NULL or is_constant(step.instrument.node):
        return True
    cdef const Read* read = _read_of(survey.fixed, step.instrument.node)
    if read == NULL:
        return False
    cdef const Field* field = read.member.field
    if field.kind not in (INT_FIELD, TEXT_FIELD) or not 1 <= field.size <= 8 or field.null.tag != ABSENT:
        return False
    if lanes.name_field == NULL:
        lanes.name_field = field
    cdef const Field* first = lanes.name_field
    cdef Gate* gate = survey.gate
    if gate.name_size == 0:
        gate.name, gate.name_size = Window(survey.header_size + read.offset, _byte_mask(field.size)), field.size
    mould.named, mould.sample.instrument = UINT32_MAX, 0
    # The same bytes must mean the same instrument in every lane.
    return gate.name.offset == survey.header_size + read.offset and (
        field.kind == first.kind and field.pad == first.pad and field.right == first.right
        and field.little == first.little and field.is_signed == first.is_signed
    )


cdef bint _plan_number(Lanes lanes, const Survey* survey, Mould* mould, const Argument* argument) noexcept nogil:
    cdef const Node* node = argument.node
    cdef Role role = argument.role
    cdef bint is_time = role == WHEN_RECEIVED or role == WHEN_AT_VENUE
    cdef Event* sample = &mould.sample
    cdef TimeTake* time = &mould.time if role == WHEN_RECEIVED else &mould.venue_time
    cdef uint64_t unit = 1, most
    cdef int scale = 0
    cdef Take* take
    if node.op == FIXED_POINT and (role == PRICE or role == QUANTITY):
        scale, node = node.field.scale, node.operands[0]
    elif node.op == CLOCK and is_time and node.field.scale <= 0:
        unit, node = node.field.unit, node.operands[0]
    cdef const Read* read = _read_of(survey.fixed, node)
    if read == NULL or read.checks or scale > 18:
        return False
    cdef const Field* field = read.member.field
    if field.kind != INT_FIELD or (field.little != lanes.little and field.size > 1):
        return False

    if role == ORDER_ID or role == ROW or role == FIRST_NUMBER:
        take, sample.flags = &mould.order, sample.flags | HAS_ORDER
    elif role == REF_ID or role == ORDER_COUNT or role == LAST_NUMBER:
        take, sample.flags = &mould.ref, sample.flags | HAS_REF
    elif role == QUANTITY:
        take, sample.flags, sample.quantity_scale = &mould.quantity, sample.flags | HAS_QUANTITY, scale
    elif role == PRICE and not (lanes.mapper.mapping.marker_count or (lanes.mapper.mapping.float_noise and scale > 9)):
        take, sample.flags, sample.price_scale = &mould.price, sample.flags | HAS_PRICE, scale
    elif is_time:
        take, time.unit, time.absent = &time.count, unit, 0
    else:
        return False
    take.offset = <int64_t>survey.header_size + read.offset + (0 if lanes.little else field.size - 8)
    take.mask = _byte_mask(field.size)
    most = take.mask >> field.is_signed
    if role != ORDER_ID and role != REF_ID:
        most = min(most, <uint64_t>INT64_MAX // unit)
    if (field.null.tag == INT or field.null.tag == BIG) and field.null.bits <= most:
        if field.null.bits <= most // 2:
            take.least = field.null.bits + 1
        else:
            most = field.null.bits - 1
    take.span = most - take.least
    return take.least <= most
