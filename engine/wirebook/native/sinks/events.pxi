# The sink that turns messages into batches of book events.
#
# It counts messages and keeps their places; a Mapper makes the events, or for the plainest binary
# messages, Lanes.

cdef enum:
    PLACES_PER_EVENT = 8    # a batch is also full at this many times its size in messages
    MAX_LANE_RUN = 4096     # messages in one run of the lanes
    MAX_INDEX_SKIP = 1048576  # between messages of one batch
    MAX_TYPE_SHOWN = 60     # characters of an unknown message's type


class MappingError(ValueError):
    """A message has a value that no event can hold. `index` and `place` locate the message."""

    def __init__(self, text, index=0, place=0):
        cold_path()
        super().__init__(text)
        self.index = index
        self.place = place


@cython.final
cdef class EventSink(Sink):
    """Maps messages to events, until `limit` messages are counted.

    It is full at about `batch_size` events: a batch holds whole messages.
    """

    cdef Mapper mapper
    cdef Lanes lanes  # for binary
    cdef Program** programs
    cdef readonly int64_t count
    cdef int64_t limit
    cdef int preamble_left
    cdef public size_t batch_size
    cdef int64_t next_index
    cdef int64_t last_place
    cdef bint has_skipped  # so the batch has its first index, though it may have no place yet
    cdef bint reports_unknown
    cdef Value* message_number  # if the mapping reads it. A reader sets that of a run's first
    cdef dict loaders  # by the name of a value from outside; each holds that value's text

    def __cinit__(self, Table table not None, *, limit=None, batch_size=4096):
        cold_path()
        if (limit is not None and limit < 0) or not 0 < batch_size <= 1 << 24:
            raise ValueError("limit is 0 or more, and batch_size from 1 to 16,777,216")
        cdef Mapping mapping = Mapping(table)
        self.mapper = Mapper(mapping)
        self.programs = mapping.programs
        self.wanted = mapping.compiler.wanted
        self.limit = INT64_MAX if limit is None else min(limit, INT64_MAX)
        self.preamble_left = len(table.preamble)
        self.batch_size = batch_size
        self.reports_unknown = not entry(table.layout, "partial", bool, False)
        self.loaders = {}
        self.message_number = self.outside_cell("header.message_number")

    @property
    def outside(self):
        """The names of what the mapping reads from outside the message, such as `header.unit`."""
        return tuple(self.mapper.mapping.compiler.outside)

    cdef Value* outside_cell(self, str name) except? NULL:
        return <Value*><size_t>self.mapper.mapping.compiler.outside.get(name, 0)

    def set_outside(self, str name not None, value):
        """Gives later messages that wire value, or None. A name that is not read is passed over."""
        cdef Value* cell = self.outside_cell(name)
        self.enter()
        self.busy = False
        if cell == NULL:
            return
        if name not in self.loaders:
            self.loaders[name] = _Loader(self.table, self.wanted)
        cdef _Loader loader = self.loaders[name]
        cell.tag = ABSENT
        del loader.held[:]
        if value is not None:
            loader.fill_value(cell, value)

    def end(self):
        """The input has ended well, and with it any update that only the next message would end."""
        self.enter()
        self.busy = False
        if self.mapper.mapping.has_same_update and self.mapper.open_count and not self.is_done():
            self.mapper.first = self.mapper.batch.count
            if self.mapper.end_update() < 0:
                raise MemoryError
            self.mapper.open_count = 0

    @property
    def done(self):
        """True once the limit is reached. It then takes nothing more, and stays full."""
        return self.is_done()

    def put(self, message, index=None, int64_t place=0):
        """Takes one message object. Raises MappingError, and changes nothing, if it cannot."""
        cdef int64_t position = self.next_index if index is None else index
        cdef int found = self.table.record_of(type(message))
        cdef const Record* record = NULL
        cdef const Decoded* decoded = NULL
        cdef int64_t count = self.count
        if not 0 <= position <= INT64_MAX // 2:
            raise ValueError("index is out of range")
        if found >= 0:
            record = self.table.record(found)
        elif type(message).__name__ != "UnknownMessage":
            name = self.table.layout.get("name")
            raise TypeError(f"{type(message).__module__}.{type(message).__name__} is not a message of {name}")
        self.enter()
        try:
            if self.is_done():
                return
            if record != NULL and self.programs[found] != NULL:
                decoded = self.load(found, message)
            if not self.add(record, decoded, position, place):
                raise MappingError(self.fault(), position, place)
            if record == NULL and self.reports_unknown and self.count > count:
                self.report_unknown(str(message.type)[:MAX_TYPE_SHOWN])
        finally:
            self.busy = False

    def gap(self, uint64_t first, uint64_t last):
        """Notes lost sequence numbers, at the place of the next message."""
        self.add_gap(first, last, HAS_ORDER | HAS_REF)

    def skip(self, int64_t place, index=None):
        """Notes a bad message. A mapping that numbers messages sees that loss, and its repair.

        Where there are packets, their numbers are the ones that show losses.
        """
        self.count_on()
        layout = self.table.layout
        has_packets = any(framing.get("packet") for framing in layout["framings"])
        if has_packets or "sequence" not in layout["book"]["events"]:
            self.enter()
            self.busy = False
            if index is not None and 0 <= index <= INT64_MAX // 2:
                self.next_index = index
            if not self.make_place(self.next_index):
                raise MemoryError
            self.last_place, self.has_skipped = place, True
            self.gap(0, 0)

    def new_session(self):
        """Every session has ended and another begins, so every book is emptied."""
        self.add_gap(0, 0, REFRESH)

    cdef int add_gap(self, uint64_t first, uint64_t last, uint16_t flags) except -1:
        cdef Event* event
        self.enter()
        self.busy = False
        if self.is_done():
            return 0
        self.mapper.first = self.mapper.batch.count
        if self.mapper.mapping.packet_channel != NULL:
            self.name_packet_channel()
        event = self.mapper.push(GAP)
        if event == NULL:
            raise MemoryError
        event.order, event.ref = first, last
        event.flags = flags
        if self.mapper.mapping.packet_channel != NULL and not flags & REFRESH:
            event.side = OF_CHANNEL
        if self.mapper.open_count and not self.mapper.mapping.batches_by_book:
            event.flags |= MORE
        return 0

    cdef int name_packet_channel(self) except -1:
        """So that the engine knows whose packets were lost."""
        if name_channel(self.mapper, self.mapper.mapping.packet_channel) < 0:
            self.mapper.batch.count = self.mapper.first
            undo(&self.mapper.state.memory)
            raise MappingError(self.fault(), self.next_index, self.last_place)
        settle(&self.mapper.state.memory)
        return 0

    cdef str fault(self):
        return (self.mapper.label + b" " + self.mapper.state.fault).decode("utf-8", "replace")

    def take(self, EventBatch reuse=None):
        """Hands over the events so far. It fills `reuse` next, or else a new batch."""
        cdef EventBatch taken = self.mapper.batch
        self.enter()
        self.busy = False
        if taken.count and taken.events[taken.count - 1].message == taken.place_count:
            # A gap, or the end of an update, with no message after it yet.
            if not self.make_place(self.next_index):
                raise MemoryError
            taken.places[taken.place_count] = self.last_place
            taken.place_count += 1
        if reuse is None or reuse is taken:
            reuse = EventBatch()
        reuse.clear()
        self.has_skipped = False
        self.mapper.batch = reuse
        return taken

    cdef int report_unknown(self, str type) except -1:
        """An event for the message that was just added."""
        cdef bytes text = repr(type).encode()
        self.mapper.first = self.mapper.batch.count
        cdef Event* event = self.mapper.push(UNKNOWN)
        if event == NULL or self.mapper.batch.store_text(text, len(text), &event.order) < 0:
            raise MemoryError
        event.flags = HAS_ORDER | ORDER_IS_TEXT
        event.message -= 1
        return 0

    cdef inline bint is_done(self) noexcept nogil:
        return self.count >= self.limit and self.preamble_left == 0

    cdef bint is_full(self) noexcept nogil:
        return (
            self.mapper.batch.count >= self.batch_size
            or self.mapper.batch.place_count >= self.batch_size * PLACES_PER_EVENT
            or self.is_done()
        )

    cdef bint accept(self, const Decoded* decoded, int64_t index, int64_t place) noexcept nogil:
        return self.add(decoded.record, decoded, index, place)

    cdef int consume(self, Run* run) except -1:
        cdef bint suits_lanes = not run.by_line and self.message_number == NULL
        if self.lanes is None and type(self.scanner) is BinaryScanner and suits_lanes:
            self.lanes = Lanes(self.scanner, self.mapper)
        return Sink.consume(self, run)

    cdef void pump(self, Run* run) noexcept nogil:
        cdef Cursor cursor
        cdef Decoded* decoded
        cdef size_t before
        while run.index < run.stop and not self.is_full():
            if self.lanes is not None and self.lanes.open_count and self.run_lanes(run):
                continue
            decoded = next_message(self.scanner, run, &cursor)
            before = self.mapper.batch.count
            if decoded == NULL or not self.add(decoded.record, decoded, run.index, place_of(run, &cursor)):
                return
            if self.lanes is not None and self.lanes.can_learn(decoded):
                self.lanes.learn(decoded, run, &cursor, self.mapper.batch.count - before)
            move_on(run, &cursor)

    cdef inline bint run_lanes(self, Run* run) noexcept nogil:
        """Takes what the lanes can. True if it stopped only for lack of room."""
        cdef int64_t taken, room = min(
            <int64_t>MAX_LANE_RUN, run.stop - run.index, self.limit - self.count,
            <int64_t>(self.batch_size - self.mapper.batch.count),
        )
        if room <= 0 or self.preamble_left or not self.make_place(run.index):
            return False
        taken = self.lanes.run(run, room)
        if taken:
            self.count += taken
            self.next_index = run.index
            self.last_place = self.mapper.batch.places[self.mapper.batch.place_count - 1]
        return taken == room or self.is_full()

    cdef inline bint add(
        self, const Record* record, const Decoded* decoded, int64_t index, int64_t place
    ) noexcept nogil:
        """`record` is NULL for an unknown message, and `decoded` may be if it is not mapped."""
        cdef const Program* program = NULL if record == NULL else self.programs[record.index]
        cdef bint counted = record == NULL or record.counted
        if counted and self.count >= self.limit:
            self.preamble_left = 0
            return True
        if not self.make_place(index):
            self.mapper.label, self.mapper.state.fault = "the batch", "does not fit in memory"
            return False
        if program != NULL and not self.mapper.map(program, decoded):
            return False
        self.mapper.batch.places[self.mapper.batch.place_count] = self.last_place = place
        self.mapper.batch.place_count += 1
        self.next_index = index + 1
        self.count += counted
        self.count_on()
        if counted:
            self.preamble_left = 0
        elif record.preamble and self.preamble_left:
            self.preamble_left -= 1
        return True

    cdef inline void count_on(self) noexcept nogil:
        if self.message_number != NULL and self.message_number.tag == INT:
            self.message_number.bits += 1

    cdef inline bint make_place(self, int64_t index) noexcept nogil:
        """Makes room for the message's place, which the batch finds by its index."""
        if self.mapper.batch.count == 0 or (self.mapper.batch.place_count == 0 and not self.has_skipped):
            self.mapper.batch.first_index = index
            self.mapper.batch.place_count = 0
        cdef int64_t skipped = index - self.mapper.batch.first_index - self.mapper.batch.place_count
        if skipped == 0 and self.mapper.batch.place_count < self.mapper.batch.place_capacity:
            return True
        if not 0 < skipped <= MAX_INDEX_SKIP:
            skipped = 0
        if self.mapper.batch.reserve(0, 0, skipped + 1) < 0:
            return False
        for _ in range(skipped):
            self.mapper.batch.places[self.mapper.batch.place_count] = self.last_place
            self.mapper.batch.place_count += 1
        return True
