# Reads datagrams that are the next of their channel, and drops copies of recent ones.

cdef enum:
    MAX_KEY = 64  # bytes of a channel and a session
    UNCOUNTED = 1 << 30

cdef int64_t _LARGE = <int64_t>1 << 62  # numbers from here on are left to Python

# What a sound datagram says.
cdef struct Datagram:
    const uint8_t* memory  # what it lies in, how large that is, and its offset in the file
    Py_ssize_t memory_size
    int64_t base
    const uint8_t* start
    const uint8_t* end
    Parts parts       # its header
    int64_t frames    # UNCOUNTED if only reading them will tell
    int64_t sequence  # -1 if it is unnumbered
    int64_t numbers   # how many it takes
    int key_size
    char key[MAX_KEY]


@cython.final
cdef class Lane:
    """What `read_run` needs of a framing. `sink` is None if messages are left to Python.

    `lines` is the arbiter's, and `channel_of` gives a datagram's channel as a mapping numbers it.
    """

    cdef Cutter cutter
    cdef Sink sink
    cdef tuple shape
    cdef dict lines
    cdef object channel_of
    cdef Py_ssize_t max_recent
    cdef readonly bint is_usable
    cdef bint has_packets, numbers_frames, numbers_packets, numbers_empty_packets
    cdef int64_t end_count, pad_to
    # Where the sink reads header values: each one's cell, and its field in the packet's header.
    cdef int cell_count
    cdef Value* cells[256]
    cdef int cell_positions[256]  # -1 if it is no field there
    cdef const Field* cell_fields[256]
    cdef Value* channel_cell

    def __cinit__(
        self, framing, Sink sink, tuple shape not None, dict lines not None, channel_of,
        Py_ssize_t max_recent,
    ):
        self.cutter, self.sink, self.shape = Cutter(framing), sink, shape
        self.lines, self.channel_of, self.max_recent = lines, channel_of, max_recent
        packet, frame = framing.packet, framing.frame
        self.has_packets, self.numbers_frames, self.end_count = packet is not None, bool(frame.sequence), -1
        keys = [each.sizes[name] for each in (packet, frame) if each for name in (each.channel, each.session) if name]
        self.is_usable = self.cutter.framing.is_readable and sum(keys) <= MAX_KEY
        if packet:
            self.numbers_packets = packet.numbers_packets
            self.numbers_empty_packets = packet.numbers_empty_packets
            self.end_count = -1 if packet.end_count is None else min(packet.end_count, _LARGE)
            self.pad_to = packet.pad_to or 0
            is_spanned = framing.ends_frames or packet.count or packet.numbers_packets or not packet.sequence
            self.is_usable &= self.cutter.reads_packets and bool(is_spanned)
        if self.is_usable and sink is not None:
            self.connect(framing)

    cdef int connect(self, framing) except -1:
        cdef Value* cell
        fields = framing.packet.fields if framing.packet else {}
        names = [name for name in getattr(self.sink, "outside", ()) if name.startswith("header.")]
        for name in names[:256]:
            if (cell := self.sink.outside_cell(name)) == NULL:
                continue
            own = name.removeprefix("header.")
            self.cells[self.cell_count], self.cell_positions[self.cell_count] = cell, -1
            if own in fields:
                self.cell_positions[self.cell_count] = list(fields).index(own)
                self.cell_fields[self.cell_count] = self.sink.table.field(fields[own].number)
            elif own == "channel" and own not in framing.frame.fields:
                self.channel_cell = cell
            self.cell_count += 1
        varies = (framing.frame.channel or framing.frame.session) and not self.numbers_frames
        if len(names) > 256 or (varies and self.channel_cell != NULL):
            self.sink = None
        return 0

    cdef bint read_header(self, Datagram* found) noexcept:
        """False for any datagram that is not plainly sound."""
        cdef const Header* header = &self.cutter.packet
        cdef int64_t count
        found.frames, found.sequence, found.key_size, found.parts.end = UNCOUNTED, -1, 0, found.start
        if not self.has_packets:
            return True
        if not split_header(header, found.start, found.end, &found.parts):
            return False
        if header.size >= 0 and stated_size(header, &found.parts) != found.end - found.start:
            return False
        if header.count >= 0:
            count = header_number(header, &found.parts, header.count)
            if count == -2 or count >= UNCOUNTED or (count >= 0 and count == self.end_count):
                return False
            found.frames = max(count, 0)
        _add_key(found, header, &found.parts)
        return _take_sequence(found, header, &found.parts) and (header.checksum < 0 or _adds_up(found, header))

    cdef bint read_frames(self, Datagram* found) noexcept:
        """Counts them, and checks that only padding follows."""
        cdef const Framing* framing = &self.cutter.framing
        cdef const uint8_t* at = found.parts.end
        cdef const uint8_t* after
        cdef bint is_counted = found.frames != UNCOUNTED
        cdef int64_t count = 0
        cdef Parts parts
        while count < found.frames and not (not is_counted and self.is_stated_padding(at, found.end)):
            after = frame_end(framing, at, found.end, &parts)
            if after == NULL or after == parts.end:
                return False
            if self.numbers_frames and not self.number_frame(found, &parts, after, count):
                return False
            at, count = after, count + 1
        found.frames = count
        return self.is_padding(at, found.end)

    cdef bint number_frame(self, Datagram* found, const Parts* parts, const uint8_t* end, int64_t count) noexcept:
        """Whether a frame, after `count` others, carries a message and goes on with their run."""
        cdef const Framing* framing = &self.cutter.framing
        cdef const Header* header = &framing.header
        cdef int own, kind = frame_kind(framing, parts, end)
        if framing.has_carriers and not (kind >= 0 and self.cutter.is_carrier[kind]):
            return False
        if count == 0:
            _add_key(found, header, parts)
            return _take_sequence(found, header, parts) and found.sequence >= 0
        own = _key_size(&self.cutter.packet, &found.parts) if self.has_packets else 0
        return (
            header_number(header, parts, header.sequence) == found.sequence + count
            and has_key(header, parts, found.key + own, found.key_size - own)
        )

    cdef inline bint is_stated_padding(self, const uint8_t* at, const uint8_t* end) noexcept:
        if at == end or end - at >= self.pad_to:
            return at == end
        while at < end and at[0] == 0:
            at += 1
        return at == end

    cdef inline bint is_padding(self, const uint8_t* at, const uint8_t* end) noexcept:
        if at == end or self.pad_to or not self.has_packets or self.cutter.packet.size < 0:
            return self.is_stated_padding(at, end)
        while at < end and (at[0] == 0 or at[0] == c' '):
            at += 1
        return at == end

    cdef bint read(self, Datagram* found) noexcept:
        if not self.read_header(found):
            return False
        if self.cutter.cuts_frames:
            if not self.read_frames(found):
                return False
        elif found.frames == 0 or self.is_stated_padding(found.parts.end, found.end):
            if 0 < found.frames < UNCOUNTED or not self.is_padding(found.parts.end, found.end):
                return False
            found.frames = 0
        found.numbers = found.frames
        if self.numbers_packets:
            found.numbers = found.frames > 0 or self.numbers_empty_packets
        return True

    cdef void show(self, const Datagram* found, int64_t channel) noexcept:
        """Sets the sink's header values, or without a datagram takes them away."""
        cdef int i, position
        for i in range(self.cell_count):
            position = self.cell_positions[i]
            if position < 0 or found == NULL:
                self.cells[i].tag = ABSENT
            else:
                read_header_value(
                    self.cell_fields[i], found.parts.at[position], self.cutter.packet.fields[position].size, self.cells[i]
                )
        if self.channel_cell != NULL and found != NULL:
            set_int(self.channel_cell, channel)


cdef inline int _key_size(const Header* header, const Parts* parts) noexcept:
    cdef int i, role, size = 0
    for i in range(2):
        role = header.session if i else header.channel
        if role >= 0 and parts.at[role] != NULL:
            size += header.fields[role].size
    return size


cdef inline void _add_key(Datagram* found, const Header* header, const Parts* parts) noexcept:
    cdef int i, role
    for i in range(2):
        role = header.session if i else header.channel
        if role >= 0 and parts.at[role] != NULL:
            memcpy(found.key + found.key_size, parts.at[role], header.fields[role].size)
            found.key_size += header.fields[role].size


cdef inline bint _take_sequence(Datagram* found, const Header* header, const Parts* parts) noexcept:
    cdef int64_t sequence = header_number(header, parts, header.sequence)
    if sequence >= 0 and <uint64_t>sequence >= header.first_sequence:
        found.sequence = sequence
    return sequence != -2


cdef bint _adds_up(const Datagram* found, const Header* header) noexcept:
    cdef const HeaderField* field = header.fields + header.checksum
    cdef const uint8_t* own = found.parts.at[header.checksum]
    cdef uint64_t total = 0
    cdef Py_ssize_t i
    if own == NULL:
        return False
    for i in range(found.end - found.start):
        total += found.start[i]
    for i in range(field.size):
        total -= own[i]
    return (total ^ load_unsigned(own, field.size, field.little)) << (64 - 8 * field.size) == 0


@cython.final
cdef class _Channel:
    """An arbiter's channel, for as long as one run lasts."""

    cdef object source
    cdef Recent recent
    cdef int64_t expected
    cdef bint is_quiet  # a heartbeat has nothing to change

    def __cinit__(self, source):
        self.source, self.recent = source, source.recent
        self.expected = source.expected if source.is_started and source.expected < _LARGE else -1
        self.is_quiet = source.overtaken_at is None


@cython.final
cdef class _Line:
    """As `_Channel`. It has no `channel` if the arbiter has not seen it, or it has no numbers."""

    cdef object source
    cdef _Channel channel
    cdef bytes key
    cdef int64_t number  # of its channel, for a mapping
    cdef int64_t reached, recheck_at, agreed


@cython.final
cdef class _Reading:
    """One call of `read_run`."""

    cdef Segments batch
    cdef dict lanes
    cdef list lane_by_flow, line_by_flow  # the latest line
    cdef dict lines, channels
    cdef Lane lane        # whose sink is ready for it
    cdef bint can_scan
    cdef int64_t index    # of the next message
    cdef int64_t taken    # messages of the datagram in hand

    def __cinit__(self, Segments batch, dict lanes, int64_t index, int64_t taken):
        self.batch, self.lanes, self.index, self.taken = batch, lanes, index, taken
        self.lane_by_flow, self.line_by_flow = [None] * len(batch.flows), [None] * len(batch.flows)
        self.lines, self.channels = {}, {}

    cdef bint take(self, Py_ssize_t at) except -1:
        """Whether it has dealt with the segment."""
        cdef const Item* item = self.batch.items + at
        cdef Datagram found
        if item.kind < 0:
            return False
        cdef Lane lane = <Lane>self.lane_by_flow[item.kind]
        if lane is None:
            self.lane_by_flow[item.kind] = lane = self.lanes.get(self.batch.flows[item.kind])
            if lane is None:
                return False
        if item.start >= 0:
            found.memory, found.memory_size, found.base = self.batch.data, len(self.batch.data), self.batch.base
        else:
            segment = self.batch.made[at]
            found.memory, found.memory_size, found.base = <bytes>segment[4], item.size, segment[1]
        found.start = found.memory + max(item.start, 0)
        found.end = found.start + item.size
        if not lane.read(&found) or (self.taken and not (lane.cutter.cuts_frames and self.taken < found.frames)):
            return False
        cdef _Line line = <_Line>self.line_by_flow[item.kind]
        if line is None or len(line.key) != found.key_size or memcmp(<const char*>line.key, found.key, found.key_size):
            self.line_by_flow[item.kind] = line = self.find_line(lane, item, &found)
        if found.sequence < 0:
            return found.frames == 0 or self.scan(lane, line, &found)
        cdef _Channel channel = line.channel
        cdef int64_t reached = found.sequence + found.numbers
        cdef int64_t due = found.sequence + (0 if lane.numbers_packets else self.taken)
        if channel is None or reached > line.recheck_at or due > channel.expected:
            return False
        if found.numbers == 0:
            if not channel.is_quiet:
                return False
        elif due < channel.expected:
            if reached > channel.expected or not channel.recent.has_copy(
                found.sequence, found.numbers, found.start, item.size, found.parts.end - found.start
            ):
                return False
            line.agreed += 1
        elif found.frames == 0 or self.scan(lane, line, &found):
            channel.expected = reached
            channel.recent.add(found.sequence, found.numbers, found.start, item.size)
            if channel.recent.count > lane.max_recent:
                channel.source.forget()
        else:
            channel.expected = found.sequence + (0 if lane.numbers_packets else self.taken)
            return False
        line.reached = max(line.reached, reached)
        return True

    cdef _Line find_line(self, Lane lane, const Item* item, const Datagram* found):
        flow, key = self.batch.flows[item.kind], found.key[: found.key_size]
        cdef _Line line = self.lines.get((flow, key))
        if line is not None:
            return line
        self.lines[flow, key] = line = _Line.__new__(_Line)
        line.key, line.source = key, lane.lines.get((flow, key))
        if lane.channel_cell != NULL:
            line.number = lane.channel_of(flow, found.start[: item.size])
        if (source := line.source) is not None and source.reached < _LARGE:
            if source.channel not in self.channels:
                self.channels[source.channel] = _Channel(source.channel)
            line.channel = self.channels[source.channel]
            line.reached, line.agreed = source.reached, source.agreed
            line.recheck_at = min(source.recheck_at, _LARGE)
        return line

    cdef bint scan(self, Lane lane, _Line line, const Datagram* found) except -1:
        """Whether the sink took all of a datagram's messages."""
        cdef Run run
        cdef bint is_whole
        cdef Parts parts
        if lane is not self.lane:
            self.leave()
            if lane.sink is None:
                return False
            lane.sink.enter()
            self.lane = lane
            self.can_scan = lane.sink.fit(lane.shape)
        if not self.can_scan:
            return False
        lane.show(found, line.number)
        run.data, run.base, run.line, run.by_line = found.memory, found.base, 1, False
        run.index, run.stop = self.index, self.index + found.frames - self.taken
        # Frames that have been measured cannot run over, and scanners are quicker with room to spare.
        run.cursor = Cursor(found.parts.end, found.end, 0, NULL, 0)
        if lane.cutter.cuts_frames:
            run.cursor.end = found.memory + found.memory_size
        for _ in range(self.taken):
            run.cursor.at = frame_end(&lane.cutter.framing, run.cursor.at, found.end, &parts)
        lane.sink.read_run(&run)
        if found.frames == UNCOUNTED:
            is_whole = lane.is_stated_padding(run.cursor.at, found.end)
        else:
            is_whole = run.index == run.stop and (lane.cutter.cuts_frames or lane.is_padding(run.cursor.at, found.end))
        self.taken, self.index = 0 if is_whole else self.taken + run.index - self.index, run.index
        return is_whole

    cdef void leave(self) noexcept:
        if self.lane is not None:
            self.lane.show(NULL, 0)  # text would point into the chunk
            self.lane.sink.busy, self.lane = False, None

    cdef int finish(self) except -1:
        """Tells the arbiter how far its lines and channels have come."""
        cdef _Line line
        cdef _Channel channel
        self.leave()
        for line in self.lines.values():
            if line.channel is not None:
                line.source.reached, line.source.agreed = line.reached, line.agreed
        for channel in self.channels.values():
            if channel.expected >= 0:
                channel.source.expected = channel.expected
        return 0


def read_run(Segments batch not None, Py_ssize_t at, int64_t taken, dict lanes not None, merger):
    """Returns the position of the first other segment, and how many of its messages were read.

    Given those two again, it carries on.
    """
    if not (0 <= at < batch.count and batch.items[at].kind >= 0 and lanes):
        return at, taken
    cdef _Reading reading = _Reading(batch, lanes, merger.index, max(taken, 0))
    try:
        while at < batch.count and reading.take(at):
            at += 1
    finally:
        merger.index = reading.index
        reading.finish()
    return at, reading.taken
