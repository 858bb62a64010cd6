# A framing's datagrams, compiled: what a sound one says, and its header for the sink.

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
    cdef public tuple shape
    cdef dict lines
    cdef object channel_of
    cdef Py_ssize_t max_recent
    cdef readonly bint is_usable
    cdef bint has_packets, numbers_frames, numbers_packets, numbers_empty_packets, restarts
    cdef int64_t end_count, pad_to
    # Where the sink reads header values: each one's cell, and its field in the packet's header.
    cdef int cell_count
    cdef Value* cells[256]
    cdef int cell_positions[256]  # -1 if it is no field there
    cdef const Field* cell_fields[256]
    cdef Value* channel_cell
    cdef Value* number_cell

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
            self.restarts = packet.restarts
            self.pad_to = packet.pad_to or 0
            is_spanned = framing.ends_frames or packet.count or packet.numbers_packets or not packet.sequence
            self.is_usable &= self.cutter.reads_packets and bool(is_spanned)
        if self.is_usable and sink is not None:
            self.connect(framing)

    def peek(self, bytes payload not None):
        """A plainly sound datagram's first number (or -1), how many it takes, and its session."""
        cdef Datagram found
        found.start = payload
        found.end = found.start + len(payload)
        if self.is_usable and self.read(&found):
            return found.sequence, found.numbers, found.key[: found.key_size]

    def is_past(self, Segments batch not None, int64_t after, sequence):
        """Whether a batch, past the packet `after`, plainly has no number below that one."""
        cdef const Item* item
        cdef Datagram found
        cdef Py_ssize_t at
        cdef int64_t least = min(sequence, _LARGE)
        for at in range(batch.count):
            item = batch.items + at
            if item.number <= after:
                continue
            if item.start < 0 or not self.is_usable:
                return False
            found.start = <const uint8_t*>batch.data + item.start
            found.end = found.start + item.size
            if not self.read(&found) or found.sequence < least:
                return False
        return True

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
            elif own == "message_number" and own not in framing.frame.fields:
                self.number_cell = NULL if self.numbers_packets or self.numbers_frames else cell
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

    cdef void show(self, const Datagram* found, int64_t channel, int64_t taken) noexcept:
        """Sets the sink's header values, after `taken` messages. With no datagram, they go."""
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
        if self.number_cell != NULL and found != NULL and found.sequence >= 0:
            set_int(self.number_cell, found.sequence + taken)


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
