# The packets of one chunk of a capture: first as link-layer frames, and then as segments.

cdef enum:
    FLOW_BYTES = 12
    FLOW_SLOTS = 64

cdef array _INTEGERS = array("q")

# A frame, or a segment's payload, within a chunk.
cdef struct Item:
    int64_t number
    int64_t time
    Py_ssize_t start  # -1 if Python made it, and then only its tuple says more
    Py_ssize_t size
    Py_ssize_t kind   # a frame's link type, or the position of a whole datagram's flow; or -1


cdef inline uint64_t _big16(const uint8_t* at) noexcept:
    return at[0] << 8 | at[1]


cdef inline uint64_t _word(const uint8_t* at, bint little) noexcept:
    if little:
        return <uint64_t>at[3] << 24 | at[2] << 16 | at[1] << 8 | at[0]
    return <uint64_t>at[0] << 24 | at[1] << 16 | at[2] << 8 | at[3]


cdef void* _resized(void* memory, size_t size) except NULL:
    cdef void* moved = PyMem_Realloc(memory, size)
    if moved == NULL:
        raise MemoryError
    return moved


cdef class Batch:
    """A sequence of tuples, each made when it is first asked for."""

    cdef bytes data
    cdef int64_t base  # the file offset of data[0]
    cdef Item* items
    cdef Py_ssize_t count, capacity
    cdef dict made

    def __cinit__(self, bytes data not None, int64_t base):
        self.data, self.base, self.made = data, base, {}

    def __dealloc__(self):
        PyMem_Free(self.items)

    def __len__(self):
        return self.count

    def __getitem__(self, Py_ssize_t at):
        at += self.count * (at < 0)
        if not 0 <= at < self.count:
            raise IndexError("no such packet")
        if (found := self.made.get(at)) is None:
            self.made[at] = found = self.make(self.items + at)
        return found

    def __iter__(self):
        return iter([self.made.get(at) or self.make(self.items + at) for at in range(self.count)])

    cdef int add(self, Item item) except -1:
        if self.count == self.capacity:
            self.items = <Item*>_resized(self.items, (2 * self.capacity + 256) * sizeof(Item))
            self.capacity = 2 * self.capacity + 256
        self.items[self.count] = item
        self.count += 1
        return 0

    cdef tuple make(self, const Item* item):
        raise NotImplementedError


@cython.final
cdef class Frames(Batch):
    cdef tuple make(self, const Item* item):
        frame = self.data[item.start : item.start + item.size]
        return item.number, self.base + item.start, item.time, item.kind, frame

    def append(self, tuple frame not None):
        self.made[self.count] = frame
        self.add(Item(frame[0], 0, -1, 0, -1))

    def pcap_run(self, Py_ssize_t at, int64_t count, *, bint little, int head, int64_t tick, int link):
        """Adds the frames of whole records, numbered on from `count`, and returns where they end."""
        cdef const uint8_t* raw = self.data
        cdef Py_ssize_t start, size = len(self.data)
        cdef int64_t length, time
        if at < 0 or head < 16 or not 0 < tick <= 1000:
            raise ValueError("not a pcap record's layout")
        while size - at >= head:
            start, length = at + head, _word(raw + at + 8, little)
            if length > size - start:
                break
            time = _word(raw + at, little) * 1_000_000_000 + _word(raw + at + 4, little) * tick
            count += 1
            at = start + length
            self.add(Item(count, time, start, length, link))
        return at

    def pcapng_run(self, Py_ssize_t at, int64_t count, *, bint little, list interfaces not None):
        """As `pcap_run`, for sound enhanced packet blocks whose ticks are whole nanoseconds."""
        cdef const uint8_t* raw = self.data
        cdef Py_ssize_t size = len(self.data)
        cdef int64_t block, length, interface, known = -1, tick = 0, link = 0
        cdef uint64_t ticks, most = 0
        while 0 <= at <= size - 32 and _word(raw + at, little) == 6:
            block, interface = _word(raw + at + 4, little), _word(raw + at + 8, little)
            length = _word(raw + at + 20, little)
            if block & 3 or not 32 + length <= block <= size - at or interface >= len(interfaces):
                break
            if interface != known:
                link, _, rate, epoch = interfaces[interface]
                if epoch or 1_000_000_000 % rate:
                    break
                known, tick = interface, 1_000_000_000 // rate
                most = INT64_MAX // tick
            ticks = _word(raw + at + 12, little) << 32 | _word(raw + at + 16, little)
            if ticks > most or memcmp(raw + at + 4, raw + at + block - 4, 4):
                break
            count += 1
            self.add(Item(count, ticks * tick, at + 28, length, link))
            at += block
        return at


@cython.final
cdef class Segments(Batch):
    cdef list flows       # one object for a flow, so that it is hashed once
    cdef dict positions   # in `flows`
    cdef Py_ssize_t slots[FLOW_SLOTS]  # some of those, plus one

    def __cinit__(self, data, base):
        self.flows, self.positions = [], {}

    @staticmethod
    def of(Frames frames not None):
        return Segments(frames.data, frames.base)

    cdef tuple make(self, const Item* item):
        payload = self.data[item.start : item.start + item.size]
        return item.number, self.base + item.start, item.time, self.flows[item.kind], payload, 0, None

    def append(self, tuple segment not None):
        number, _, _, flow, payload, missing, tcp = self.made[self.count] = segment
        kind = -1 if missing or tcp is not None else self.position_of(flow)
        self.add(Item(number, 0, -1, len(<bytes?>payload), kind))

    def udp_run(self, Frames frames not None, Py_ssize_t at, int port):
        """Adds whole UDP datagrams on plain IPv4 and Ethernet, and returns the first other frame.

        A `port` of -1 lets all through.
        """
        cdef const uint8_t* data = self.data
        cdef const uint8_t* ip
        cdef const Item* frame
        cdef Py_ssize_t start, total
        cdef int destination
        if frames.data is not self.data or at < 0:
            raise ValueError("not the frames of this chunk")
        while at < frames.count:
            frame = frames.items + at
            if frame.kind != 1 or frame.size < 42:
                break
            start = 18 if _big16(data + frame.start + 12) == 0x8100 else 14
            ip = data + frame.start + start
            total = _big16(ip + 2)
            if _big16(ip - 2) != 0x0800 or ip[0] != 0x45 or not 28 <= total <= frame.size - start:
                break
            if ip[9] != 17 or _big16(ip + 6) & 0x3FFF or <Py_ssize_t>_big16(ip + 24) != total - 20:
                break
            destination = _big16(ip + 22)
            if destination in (4789, 8472, 6081):  # the `TUNNEL_PORTS`
                break
            at += 1
            if port == -1 or port == destination or port == <int>_big16(ip + 20):
                self.add(Item(frame.number, frame.time, ip + 28 - data, total - 28, self.flow_at(ip + 12)))
        return at

    cdef inline Py_ssize_t flow_at(self, const uint8_t* raw) except -1:
        cdef Py_ssize_t* slot = self.slots + (raw[3] + 3 * raw[7] + 7 * raw[11]) % FLOW_SLOTS
        if not slot[0] or memcmp(<const char*><bytes>self.flows[slot[0] - 1], raw, FLOW_BYTES):
            slot[0] = self.position_of(raw[:FLOW_BYTES]) + 1
        return slot[0] - 1

    cdef Py_ssize_t position_of(self, bytes flow) except -1:
        cdef Py_ssize_t position = self.positions.setdefault(flow, len(self.flows))
        if position == len(self.flows):
            self.flows.append(flow)
        return position

    def columns(self):
        """The offsets, packet numbers and flows. A flow is a position in the list that comes last.

        That list has each flow with whether it is TCP.
        """
        cdef array offsets = clone(_INTEGERS, self.count, False)
        cdef array numbers = clone(_INTEGERS, self.count, False)
        cdef array kinds = clone(_INTEGERS, self.count, False)
        cdef dict flows = {(flow, False): position for flow, position in self.positions.items()}
        cdef const Item* item
        cdef Py_ssize_t at
        for at in range(self.count):
            item = self.items + at
            numbers.data.as_longlongs[at] = item.number
            if item.start >= 0:
                offsets.data.as_longlongs[at], kinds.data.as_longlongs[at] = self.base + item.start, item.kind
            else:
                segment = self.made[at]
                offsets.data.as_longlongs[at] = segment[1]
                kinds.data.as_longlongs[at] = flows.setdefault((segment[3], segment[6] is not None), len(flows))
        return offsets, numbers, kinds, list(flows)
