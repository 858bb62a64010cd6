# A fused path from bytes to events, for binary messages of one size that map to one plain event.
#
# A lane is a row of offsets and masks. Every message type runs the same instructions, so a random
# mix of types costs no mispredicted branch. Lanes learn from the general path: one opens after a
# message of its type has gone that way, and an instrument is known after it has been seen there.
# Anything out of the ordinary (a negative number, a null, an odd side) goes back to that path.
#
# Lanes cut no frames. A lane keeps the header of one frame that `cut_frame` has cut, and takes only
# frames with the same header.

# An integer: the 8 bytes at `offset` from the frame's start, masked. All zeros reads nothing.
cdef struct Take:
    int64_t offset
    uint64_t mask
    uint64_t least      # outside `least` to `least + span`, it needs the general path
    uint64_t span

cdef struct Lane:
    uint64_t header     # of the frame, as its bytes lie
    uint64_t type       # likewise
    size_t size         # of the frame; 0 until the lane opens
    size_t emits        # 1, or 0 for a message that is not mapped
    Take order, ref, price, quantity, time
    uint64_t time_unit
    uint64_t no_time    # NO_TIME if there is none, else 0
    size_t name_offset  # the instrument, as it lies
    uint64_t name_mask
    size_t name_size
    size_t side_offset
    uint8_t kind, price_scale, quantity_scale
    bint tried
    int flags
    uint8_t sides[256]

cdef enum:
    MAX_LANE_FRAME = 1024  # bytes
    ODD_SIDE = 255
    NO_SLOT = -1    # from `_only_slot`
    SEVERAL = -2


cdef inline uint64_t _byte_mask(size_t size) noexcept nogil:
    return UINT64_MAX if size >= 8 else (<uint64_t>1 << 8 * size) - 1


cdef inline size_t _lane_of(uint64_t type) noexcept nogil:
    return (type ^ type >> 8) & 255


cdef inline bint _take(const Take* take, const uint8_t* at, bint little, void* out) noexcept nogil:
    cdef uint64_t word = load_little(at + take.offset) if little else load_big(at + take.offset)
    word &= take.mask
    (<uint64_t*>out)[0] = word
    return word - take.least <= take.span


@cython.final
cdef class Lanes:
    cdef BinaryScanner scanner
    cdef Mapper mapper
    cdef Lane* lanes        # 256, by a hash of the type
    cdef int open_count
    cdef int configurations # the scanner's, when the lanes were opened
    cdef bint little
    cdef size_t header_size # of a frame
    cdef size_t type_offset
    cdef uint64_t header_mask
    cdef uint64_t type_mask
    cdef size_t reach       # how far past a frame's start any lane may read
    cdef const Record* unfit  # the last that was found to have no lane
    cdef const Field* name_field
    cdef Names names        # instruments as they lie
    cdef uint32_t* instruments
    cdef size_t capacity

    def __cinit__(self, BinaryScanner scanner not None, Mapper mapper not None):
        cold_path()
        self.scanner = scanner
        self.mapper = mapper
        self.little = scanner.table.encoding.get("byte_order") == "little"
        self.names.seed = mapper.instruments.seed
        self.lanes = <Lane*>calloc(256, sizeof(Lane))
        if self.lanes == NULL:
            raise MemoryError

    def __dealloc__(self):
        free(self.lanes)
        free(self.instruments)
        free_names(&self.names)

    cdef int64_t run(self, Run* run, int64_t most) noexcept nogil:
        """Maps up to `most` messages, adds their places, moves the run on, and gives how many."""
        if (
            self.configurations != self.scanner.configurations
            or self.mapper.open_count
            or run.cursor.at - run.data < 8  # a big-endian Take reads back from its last byte
            or <size_t>(run.cursor.end - run.cursor.at) < self.reach
            or self.mapper.batch.reserve(most, 0, most) < 0
        ):
            return 0
        cdef const uint8_t* at = run.cursor.at
        cdef const uint8_t* last = run.cursor.end - self.reach
        cdef Event* event = self.mapper.batch.events + self.mapper.batch.count
        cdef int64_t* places = self.mapper.batch.places
        cdef size_t message = self.mapper.batch.place_count, stop = message + most
        # Copies, which the compiler can see that no store to an event changes.
        cdef size_t origin = <size_t>run.base - <size_t>run.data
        cdef Names names = self.names
        cdef bint little = self.little
        cdef const Lane* lane
        cdef uint64_t word
        cdef int64_t number
        while message < stop and at <= last:
            word = load_little(at + self.type_offset) & self.type_mask
            lane = self.lanes + _lane_of(word)
            if lane.type != word or lane.header != load_little(at) & self.header_mask or lane.size == 0:
                break
            if not (
                _take(&lane.order, at, little, &event.order)
                and _take(&lane.ref, at, little, &event.ref)
                and _take(&lane.price, at, little, &event.price)
                and _take(&lane.quantity, at, little, &event.quantity)
                and _take(&lane.time, at, little, &word)
            ):
                break
            event.time = <int64_t>(word * lane.time_unit | lane.no_time)
            event.venue_time = NO_TIME
            event.side = lane.sides[at[lane.side_offset]]
            word = load_little(at + lane.name_offset) & lane.name_mask
            number = find_short_name(&names, word, lane.name_size)
            if event.side == ODD_SIDE or (number < 0 and lane.emits):
                break
            if number >= 0:
                event.instrument = self.instruments[number]
            event.kind = lane.kind
            event.price_scale = lane.price_scale
            event.quantity_scale = lane.quantity_scale
            event.flags = lane.flags
            event.layer = 0
            event.message = message
            event += lane.emits
            places[message] = <int64_t>(origin + <size_t>at)
            message += 1
            at += lane.size
        most = message - self.mapper.batch.place_count
        self.mapper.batch.count = event - self.mapper.batch.events
        self.mapper.batch.place_count = message
        run.cursor.at = at
        run.index += most
        return most

    cdef inline bint can_learn(self, const Decoded* decoded) noexcept nogil:
        return decoded.record != self.unfit or self.configurations != self.scanner.configurations

    cdef void learn(self, Decoded* decoded, const Run* run, const Cursor* cursor, bint emitted) noexcept nogil:
        """Learns from a message that the general path has just taken, before the run moves on."""
        cdef const uint8_t* at = run.cursor.at
        cdef const Field* type = self.scanner.discriminator
        cdef int type_size = 0 if type == NULL else type.size
        if self.configurations != self.scanner.configurations:
            if self.configurations:
                memset(self.lanes, 0, 256 * sizeof(Lane))
            self.configurations, self.open_count = self.scanner.configurations, 0
            self.unfit = NULL
            self.header_size = header_size(&self.scanner.framing)
            self.type_offset = self.header_size + (0 if type == NULL else self.scanner.discriminator_offset)
            self.header_mask = _byte_mask(self.header_size)
            self.type_mask = _byte_mask(type_size)
        if self.header_size > 8 or not 0 <= type_size <= 8 or cursor.at - at > MAX_LANE_FRAME:
            return
        cdef uint64_t word = load_short(at + self.type_offset, type_size)
        cdef Lane* lane = self.lanes + _lane_of(word)
        if not lane.tried:
            lane.tried = True
            if _plan_lane(self, lane, decoded):
                lane.header, lane.type, lane.size = load_short(at, self.header_size), word, cursor.at - at
                self.reach = max(self.reach, lane.size + 8)
                self.open_count += 1
            else:
                lane.size = 0
        if lane.size == 0:
            self.unfit = decoded.record
        elif emitted and lane.type == word and lane.header == load_short(at, self.header_size):
            _learn_name(self, lane, at, self.mapper.batch.events + self.mapper.batch.count - 1)


cdef void _learn_name(Lanes lanes, const Lane* lane, const uint8_t* at, const Event* event) noexcept nogil:
    cdef char zero = 0
    cdef const char* name = <const char*>at + lane.name_offset if lane.name_mask else &zero
    cdef void* moved
    if event.kind == BAD or find_name(&lanes.names, name, lane.name_size) >= 0:
        return
    if lanes.names.count == lanes.capacity:
        moved = realloc(lanes.instruments, (lanes.capacity * 2 + 64) * sizeof(uint32_t))
        if moved == NULL:
            return
        lanes.instruments, lanes.capacity = <uint32_t*>moved, lanes.capacity * 2 + 64
    lanes.instruments[lanes.names.count] = event.instrument
    add_name(&lanes.names, name, lane.name_size)


cdef const Read* _read_of(const FixedReads* fixed, const Node* node) noexcept nogil:
    cdef int i
    for i in range(fixed.count if node.op == SLOT else 0):
        if fixed.reads[i].slot == node.slot:
            return fixed.reads + i
    return NULL


cdef bint _plan_lane(Lanes lanes, Lane* lane, Decoded* decoded) noexcept nogil:
    """Fills in the lane, if the message is plain enough for one."""
    cdef const FixedReads* fixed = <const FixedReads*>lanes.scanner.plans[decoded.record.index].own
    cdef const Program* program = lanes.mapper.mapping.programs[decoded.record.index]
    cdef const Step* step = NULL if program == NULL else program.steps
    cdef int i
    if fixed.size < 0 or not decoded.record.counted or lanes.mapper.mapping.has_channels:
        return False
    if program != NULL and (program.more.node != NULL or program.same_update.node != NULL):
        return False
    lane.no_time = <uint64_t>NO_TIME
    if step != NULL:
        if step.action != EMIT or step.next != NULL or step.when.node != NULL:
            return False
        lane.kind, lane.emits = step.kind, 1
        if not _plan_name(lanes, lane, fixed, step):
            return False
        for i in range(step.count):
            if step.arguments[i].role == WHICH_SIDE:
                if not _plan_side(lanes, lane, fixed, &step.arguments[i], decoded):
                    return False
            elif not _plan_number(lanes, lane, fixed, &step.arguments[i]):
                return False
    for i in range(fixed.count):
        if fixed.reads[i].checks and not (
            fixed.reads[i].member.field.kind == BOOL_FIELD
            and fixed.reads[i].member.constant.tag == ABSENT
            and lanes.header_size + fixed.reads[i].offset == lane.side_offset
            and lane.sides[2] == ODD_SIDE
        ):
            return False
    return True


cdef bint _plan_name(Lanes lanes, Lane* lane, const FixedReads* fixed, const Step* step) noexcept nogil:
    if lanes.mapper.mapping.has_layers or lanes.mapper.mapping.key_count:
        return False
    if step.instrument.node == NULL:
        # No instrument is the empty name. The one of a feed that names none is a zero byte.
        lane.name_size = step.instrument.missing != NULL and not lanes.mapper.mapping.has_instruments
        return True
    cdef const Read* read = _read_of(fixed, step.instrument.node)
    if read == NULL:
        return False
    cdef const Field* field = read.member.field
    if field.kind not in (INT_FIELD, TEXT_FIELD) or not 1 <= field.size <= 8 or field.null.tag != ABSENT:
        return False
    if lanes.name_field == NULL:
        lanes.name_field = field
    cdef const Field* first = lanes.name_field
    lane.name_offset, lane.name_size = lanes.header_size + read.offset, field.size
    lane.name_mask = _byte_mask(field.size)
    # The same bytes must mean the same instrument in every lane.
    return (
        field.kind == first.kind and field.pad == first.pad and field.right == first.right
        and field.little == first.little and field.is_signed == first.is_signed
    )


cdef bint _plan_number(Lanes lanes, Lane* lane, const FixedReads* fixed, const Argument* argument) noexcept nogil:
    cdef const Node* node = argument.node
    cdef bint is_amount = argument.role == PRICE or argument.role == QUANTITY
    cdef uint64_t unit = 1, most
    cdef int scale = 0
    cdef Take* take
    if node.op == FIXED_POINT and is_amount:
        scale, node = node.field.scale, node.operands[0]
    elif node.op == CLOCK and argument.role == WHEN_RECEIVED and node.field.scale <= 0:
        unit, node = node.field.unit, node.operands[0]
    cdef const Read* read = _read_of(fixed, node)
    if read == NULL or read.checks or scale > 18:
        return False
    cdef const Field* field = read.member.field
    if field.kind != INT_FIELD or (field.little != lanes.little and field.size > 1):
        return False

    if argument.role == ORDER_ID or argument.role == ROW:
        take, lane.flags = &lane.order, lane.flags | HAS_ORDER
    elif argument.role == REF_ID or argument.role == ORDER_COUNT:
        take, lane.flags = &lane.ref, lane.flags | HAS_REF
    elif argument.role == QUANTITY:
        take, lane.flags, lane.quantity_scale = &lane.quantity, lane.flags | HAS_QUANTITY, scale
    elif argument.role == PRICE and not (lanes.mapper.mapping.marker_count or lanes.mapper.mapping.float_noise):
        take, lane.flags, lane.price_scale = &lane.price, lane.flags | HAS_PRICE, scale
    elif argument.role == WHEN_RECEIVED:
        take, lane.time_unit, lane.no_time = &lane.time, unit, 0
    else:
        return False
    take.offset = <int64_t>lanes.header_size + read.offset + (0 if lanes.little else field.size - 8)
    take.mask = _byte_mask(field.size)
    most = take.mask >> field.is_signed
    if argument.role != ORDER_ID and argument.role != REF_ID:
        most = min(most, <uint64_t>INT64_MAX // unit)
    if (field.null.tag == INT or field.null.tag == BIG) and field.null.bits <= most:
        if field.null.bits <= most // 2:
            take.least = field.null.bits + 1
        else:
            most = field.null.bits - 1
    take.span = most - take.least
    return take.least <= most


cdef int _only_slot(const Node* node, int slot) noexcept nogil:
    """The one slot of the message that decides the node's value, given one found so far."""
    cdef int i
    if node.op == SLOT:
        return node.slot if node.level == 0 and (slot == NO_SLOT or slot == node.slot) else SEVERAL
    if node.op == STORED or node.op == RECALL:
        return slot if is_constant(node) else SEVERAL
    for i in range(node.count):
        slot = _only_slot(node.operands[i], slot)
    return slot


cdef bint _plan_side(
    Lanes lanes, Lane* lane, const FixedReads* fixed, const Argument* argument, Decoded* decoded
) noexcept nogil:
    """Works out the side for each value of the byte that decides it."""
    cdef Node leaf
    cdef const Read* read = NULL
    cdef const Value* side
    cdef uint8_t byte
    cdef int i
    leaf.op, leaf.slot = SLOT, _only_slot(argument.node, NO_SLOT)
    if leaf.slot != NO_SLOT:
        read = _read_of(fixed, &leaf)
        if read == NULL or (read.member.field.size != 1 and read.member.field.kind != BOOL_FIELD):
            return False
        lane.side_offset = lanes.header_size + read.offset
    for i in range(256):
        visit(lanes.mapper.state, 0, decoded.values)
        byte = i
        lane.sides[i] = ODD_SIDE
        if read == NULL or read_value(read.member.field, &byte, 1, decoded.values + leaf.slot):
            side = evaluate(argument.node, lanes.mapper.state)
            if side != NULL and side.tag == INT and 1 <= side.number <= 2:
                lane.sides[i] = side.number
    return True
