# Lanes take the plainest binary messages from bytes to events, without decoding them.
#
# A type of message has a Gate if its members lie at fixed offsets. A few small fields then decide
# which steps run and what sides and flags their events get, so each value of those bytes has a Lane.
# It copies the events that the general path made of such a message, with the numbers of the one in
# hand. Whatever is unusual, or has not been seen before, is left to the general path.
#
# Every lane runs the same instructions, so a random mix of types costs no mispredicted branch.
# Lanes cut no frames: a gate keeps the header of one that `cut_frame` has cut, and takes its like.

cdef enum:
    MAX_LANE_FRAME = 1024  # bytes
    MAX_LANE_EVENTS = 4    # from one message
    MAX_LANES = 4096
    LANE_CELLS = 1024      # the top ten bits of a hash
    EVENT_HEAD = 16        # the bytes of an Event in front of its times

# Some of the eight bytes at an offset in the frame.
cdef struct Window:
    size_t offset
    uint64_t mask

cdef struct Gate:
    uint64_t header     # of the frame, as its bytes lie
    uint64_t type       # likewise
    size_t size         # of the frame; 0 unless the gate is open
    Window deciders[2]
    Window name         # of the instrument; empty until a lane needs it
    size_t name_size
    bint tried

# An integer in the frame. All zeros gives 0.
cdef struct Take:
    int64_t offset
    uint64_t mask
    uint64_t least      # outside `least` to `least + span`, it needs the general path
    uint64_t span

cdef struct TimeTake:
    Take count
    uint64_t unit
    uint64_t absent     # NO_TIME if there is none, else 0

# How to make one event.
cdef struct Mould:
    Take order, ref, price, quantity
    TimeTake time, venue_time
    uint32_t named      # all ones if its instrument is the gate's; 0 if it is always the sample's
    Event sample

cdef struct Lane:
    uint64_t type
    uint64_t key[2]     # the deciding bytes
    Lane* other         # in the same cell
    int count           # of events; -1 if the lane is shut
    int more
    bint is_plain       # `finish` has nothing to do unless an update is open
    Mould moulds[MAX_LANE_EVENTS]  # with no events, the first can close an update


cdef inline uint64_t _byte_mask(size_t size) noexcept nogil:
    return UINT64_MAX if size >= 8 else (<uint64_t>1 << 8 * size) - 1


cdef inline size_t _gate_of(uint64_t type) noexcept nogil:
    return (type ^ type >> 8) & 255


cdef inline uint64_t _seen_through(const Window* window, const uint8_t* at) noexcept nogil:
    return load_little(at + window.offset) & window.mask


cdef inline Lane** _lane_link(Lane** cells, uint64_t type, const Gate* gate, const uint8_t* at) noexcept nogil:
    """Where the frame's lane is, or would go."""
    cdef uint64_t one = _seen_through(&gate.deciders[0], at), two = _seen_through(&gate.deciders[1], at)
    cdef Lane** link = &cells[(type + one * 259 + two * 66049) * 0x9E3779B97F4A7C15ULL >> 54]
    while link[0] != NULL and (link[0].type != type or link[0].key[0] != one or link[0].key[1] != two):
        link = &link[0].other
    return link


cdef inline bint _take(const Take* take, const uint8_t* at, bint little, void* out) noexcept nogil:
    cdef uint64_t word = load_little(at + take.offset) if little else load_big(at + take.offset)
    word &= take.mask
    (<uint64_t*>out)[0] = word
    return word - take.least <= take.span


cdef inline bint _take_time(const TimeTake* take, const uint8_t* at, bint little, int64_t* out) noexcept nogil:
    cdef uint64_t count
    cdef bint is_usual = _take(&take.count, at, little, &count)
    out[0] = <int64_t>(count * take.unit | take.absent)
    return is_usual


cdef inline bint _cast(
    const Mould* mould, const uint8_t* at, bint little, uint32_t instrument, size_t message, Event* event
) noexcept nogil:
    """Makes an event, with no venue time. False if a number is unusual."""
    memcpy(event, &mould.sample, EVENT_HEAD)
    event.instrument = mould.sample.instrument | instrument & mould.named
    event.message, event.venue_time = message, NO_TIME
    return (
        _take(&mould.order, at, little, &event.order)
        and _take(&mould.ref, at, little, &event.ref)
        and _take(&mould.price, at, little, &event.price)
        and _take(&mould.quantity, at, little, &event.quantity)
        and _take_time(&mould.time, at, little, &event.time)
    )


@cython.final
cdef class Lanes:
    cdef BinaryScanner scanner
    cdef Mapper mapper
    cdef Gate gates[256]    # by a hash of the type
    cdef Lane* cells[LANE_CELLS]
    cdef Arena memory       # of the lanes
    cdef int lane_count
    cdef int open_count     # of those that are not shut
    cdef int configurations # the scanner's, when the lanes were opened
    cdef bint little
    cdef size_t header_size # of a frame
    cdef size_t type_offset
    cdef uint64_t header_mask
    cdef uint64_t type_mask
    cdef size_t reach       # how far past a frame's start any lane may read
    cdef const Record* unfit  # the last that was found to have no gate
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
        self.learn_name("", 0, NO_INSTRUMENT)

    def __dealloc__(self):
        arena_free(&self.memory)
        free(self.instruments)
        free_names(&self.names)

    cdef int64_t run(self, Run* run, int64_t most) noexcept nogil:
        """Maps up to `most` messages, adds their places, moves the run on, and gives how many.

        It also stops once it has made that many events.
        """
        if (
            self.configurations != self.scanner.configurations
            or run.cursor.at - run.data < 8  # a big-endian Take reads back from its last byte
            or <size_t>(run.cursor.end - run.cursor.at) < self.reach
            or self.mapper.batch.reserve(most + MAX_LANE_EVENTS, 0, most) < 0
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
        cdef const Gate* gate
        cdef const Lane* lane
        cdef uint64_t type
        cdef int64_t number
        cdef int count
        while message < stop and at <= last:
            type = load_little(at + self.type_offset) & self.type_mask
            gate = &self.gates[_gate_of(type)]
            number = find_short_name(&names, _seen_through(&gate.name, at), gate.name_size)
            if number < 0 or gate.header != load_little(at) & self.header_mask:
                break
            lane = _lane_link(self.cells, type, gate, at)[0]
            if lane == NULL or not _cast(&lane.moulds[0], at, little, self.instruments[number], message, event):
                break
            if lane.is_plain and not self.mapper.open_count:
                event += lane.count
            else:
                count = self.finish(lane, at, self.instruments[number], event)
                if count < 0:
                    break
                event += count
                stop -= min(<size_t>max(count - 1, 0), stop - message - 1)
            places[message] = <int64_t>(origin + <size_t>at)
            message += 1
            at += gate.size
        most = message - self.mapper.batch.place_count
        self.mapper.batch.count = event - self.mapper.batch.events
        self.mapper.batch.place_count = message
        run.cursor.at = at
        run.index += most
        return most

    cdef int finish(self, const Lane* lane, const uint8_t* at, uint32_t instrument, Event* events) noexcept nogil:
        """Completes a message whose first event is cast. Gives how many it has, or -1 to decline."""
        cdef Event* last = events + max(lane.count - 1, 0)
        cdef int i, progress = STANDS_ALONE
        for i in range(lane.count):
            if i and not _cast(&lane.moulds[i], at, self.little, instrument, events.message, events + i):
                return -1
            if not _take_time(&lane.moulds[i].venue_time, at, self.little, &events[i].venue_time):
                return -1
        if lane.count >= 0 and (lane.more == 1 or self.mapper.open_count):
            progress = self.mapper.follow_update(last, lane.more)
        if progress == STAYS_OPEN:
            last.flags |= MORE
        return -1 if progress < 0 else lane.count or progress == CLOSES

    cdef inline bint can_learn(self, const Decoded* decoded) noexcept nogil:
        return decoded.record != self.unfit or self.configurations != self.scanner.configurations

    cdef void start_again(self) noexcept nogil:
        cdef const Field* type = self.scanner.discriminator
        memset(self.gates, 0, sizeof(self.gates))
        memset(self.cells, 0, sizeof(self.cells))
        arena_reset(&self.memory)
        self.configurations, self.lane_count, self.open_count = self.scanner.configurations, 0, 0
        self.unfit = NULL
        self.header_size = header_size(&self.scanner.framing)
        self.type_offset = self.header_size + (0 if type == NULL else self.scanner.discriminator_offset)
        self.header_mask = _byte_mask(self.header_size)
        self.type_mask = _byte_mask(0 if type == NULL else type.size)

    cdef void learn(self, Decoded* decoded, const Run* run, const Cursor* cursor, size_t emitted) noexcept nogil:
        """Learns from a message that the general path has just taken, before the run moves on."""
        cdef const uint8_t* at = run.cursor.at
        cdef size_t size = cursor.at - at
        cdef int i, type_size = 0 if self.scanner.discriminator == NULL else self.scanner.discriminator.size
        if self.configurations != self.scanner.configurations:
            self.start_again()
        if self.header_size > 8 or not 0 <= type_size <= 8:
            self.unfit = decoded.record
            return
        if size > MAX_LANE_FRAME or cursor.end - cursor.at < 8:
            return
        cdef uint64_t type = load_short(at + self.type_offset, type_size), header = load_short(at, self.header_size)
        cdef Gate* gate = &self.gates[_gate_of(type)]
        cdef const Event* events = self.mapper.batch.events + self.mapper.batch.count - emitted
        cdef Survey survey = Survey(
            decoded, reads_for(self.scanner.plans[decoded.record.index], size - self.header_size),
            self.mapper.mapping.programs[decoded.record.index], gate, self.header_size,
        )
        if not gate.tried:
            gate.tried = True
            if plan_gate(self.mapper.mapping, &survey):
                gate.header, gate.type, gate.size = header, type, size
                self.reach = max(self.reach, size + 8)
        if gate.size == 0:
            self.unfit = decoded.record
        if gate.size != size or gate.type != type or gate.header != header:
            return
        cdef Lane** link = _lane_link(self.cells, type, gate, at)
        if link[0] == NULL and self.lane_count < MAX_LANES:
            link[0] = self.new_lane(&survey, at, events, emitted)
        if link[0] != NULL and link[0].count == <int64_t>emitted:
            for i in range(link[0].count):
                if events[i].kind != BAD and link[0].moulds[i].named:
                    self.learn_name(<const char*>at + gate.name.offset, gate.name_size, events[i].instrument)

    cdef Lane* new_lane(self, const Survey* survey, const uint8_t* at, const Event* events, size_t emitted) noexcept nogil:
        """NULL if this message is no good as a sample."""
        cdef Lane lane
        memset(&lane, 0, sizeof(Lane))
        lane.type = survey.gate.type
        lane.key[0] = _seen_through(&survey.gate.deciders[0], at)
        lane.key[1] = _seen_through(&survey.gate.deciders[1], at)
        if not plan_lane(self, survey, &lane):
            lane.count = -1
        elif not take_samples(self.mapper, survey.program, &lane, events, emitted):
            return NULL
        lane.is_plain = 0 <= lane.count <= 1 and lane.more != 1 and lane.moulds[0].venue_time.absent != 0
        cdef Lane* kept = <Lane*>arena_take(&self.memory, sizeof(Lane))
        if kept != NULL:
            kept[0] = lane
            self.lane_count += 1
            self.open_count += lane.count >= 0
        return kept

    cdef void learn_name(self, const char* name, size_t size, uint32_t instrument) noexcept nogil:
        if find_name(&self.names, name, size) >= 0:
            return
        if _grow(<void**>&self.instruments, &self.capacity, self.names.count + 1, sizeof(uint32_t)) == 0:
            self.instruments[self.names.count] = instrument
            add_name(&self.names, name, size)


include "lane_plans.pxi"
