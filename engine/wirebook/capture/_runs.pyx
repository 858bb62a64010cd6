"""The loops that every packet goes through, for ordinary packets only.

As in the native core, each loop stops in front of anything else. Python deals with that packet, and
with every error, and then hands over again.
"""

cimport cython
from cpython.array cimport array, clone
from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memcmp

cdef enum:
    FLOW_BYTES = 12
    FLOW_SLOTS = 64

cdef array _INTEGERS = array("q")


cdef inline uint64_t _number(const uint8_t* at, int size, bint little) noexcept:
    cdef uint64_t value = 0
    cdef int i
    for i in range(size):
        value = value << 8 | at[size - 1 - i if little else i]
    return value


def pcap_run(
    bytes data not None, Py_ssize_t at, int64_t base, int64_t count, list found not None, *,
    bint little, int head, int64_t tick, link,
):
    """Appends the frames of whole records, and returns where they end."""
    cdef const uint8_t* raw = data
    cdef Py_ssize_t start, size = len(data)
    cdef int64_t length, time
    if at < 0 or head < 16 or not 0 < tick <= 1000:
        raise ValueError("not a pcap record's layout")
    while size - at >= head:
        start, length = at + head, _number(raw + at + 8, 4, little)
        if length > size - start:
            break
        time = _number(raw + at, 4, little) * 1_000_000_000 + _number(raw + at + 4, 4, little) * tick
        count += 1
        at = start + length
        found.append((count, base + start, time, link, data[start:at]))
    return at


def pcapng_run(
    bytes data not None, Py_ssize_t at, int64_t base, int64_t count, list found not None, *,
    bint little, list interfaces not None,
):
    """As `pcap_run`, for sound enhanced packet blocks."""
    cdef const uint8_t* raw = data
    cdef Py_ssize_t size = len(data)
    cdef int64_t block, length, interface
    while 0 <= at <= size - 32 and _number(raw + at, 4, little) == 6:
        block = _number(raw + at + 4, 4, little)
        interface = _number(raw + at + 8, 4, little)
        length = _number(raw + at + 20, 4, little)
        if block & 3 or not 32 + length <= block <= size - at or interface >= len(interfaces):
            break
        if memcmp(raw + at + 4, raw + at + block - 4, 4):
            break
        link, _, rate, epoch = interfaces[interface]
        time = <object>(_number(raw + at + 12, 4, little) << 32 | _number(raw + at + 16, 4, little))
        if rate != 1_000_000_000:
            time = time * 1_000_000_000 // rate
        count += 1
        found.append((count, base + at + 28, time + epoch, link, data[at + 28 : at + 28 + length]))
        at += block
    return at


def udp_run(list frames not None, Py_ssize_t at, int port, list found not None):
    """Appends whole UDP datagrams on plain IPv4 and Ethernet, and returns the first other frame.

    A `port` of -1 lets all through.
    """
    cdef list flows = [None] * FLOW_SLOTS  # one object for a flow, so that it is hashed once
    cdef const uint8_t* raw
    cdef const uint8_t* ip
    cdef Py_ssize_t start, total
    cdef int slot
    cdef bytes data, flow
    while at < len(frames):
        number, offset, time, link, data = <tuple?>frames[at]
        if link != 1 or len(data) < 42:
            break
        raw = data
        start = 18 if _number(raw + 12, 2, False) == 0x8100 else 14
        ip = raw + start
        total = _number(ip + 2, 2, False)
        if _number(ip - 2, 3, False) != 0x080045 or not 28 <= total <= len(data) - start:
            break
        if ip[9] != 17 or _number(ip + 6, 2, False) & 0x3FFF:
            break
        if <Py_ssize_t>_number(ip + 24, 2, False) != total - 20:
            break
        if <int>_number(ip + 22, 2, False) in (4789, 8472, 6081):  # the `TUNNEL_PORTS`
            break
        at += 1
        if port not in (-1, <int>_number(ip + 20, 2, False), <int>_number(ip + 22, 2, False)):
            continue
        slot = (ip[15] + 3 * ip[19] + 7 * ip[23]) % FLOW_SLOTS
        flow = flows[slot]
        if flow is None or memcmp(<const char*>flow, ip + 12, FLOW_BYTES):
            flows[slot] = flow = data[start + 12 : start + 12 + FLOW_BYTES]
        payload = data[start + 28 : start + total]
        found.append((number, <int64_t>offset + start + 28, time, flow, payload, 0, None))
    return at


def columns(list batch not None):
    """The segments' offsets, their packet numbers, and their flows with whether each is TCP."""
    cdef array offsets = clone(_INTEGERS, len(batch), False)
    cdef array numbers = clone(_INTEGERS, len(batch), False)
    cdef list flows = []
    cdef dict udp = {}, tcp = {}, shared
    cdef tuple segment
    for segment in batch[:len(offsets)]:
        numbers.data.as_longlongs[len(flows)] = segment[0]
        offsets.data.as_longlongs[len(flows)] = segment[1]
        shared = udp if segment[6] is None else tcp
        flow = shared.get(segment[3])
        if flow is None:
            shared[segment[3]] = flow = (segment[3], shared is tcp)
        flows.append(flow)
    return offsets, numbers, flows


cdef struct Span:
    int at
    int size  # 0 if the header has no such field
    bint little


@cython.final
cdef class Lane:
    """What `read_run` needs of a packet framing. A field is (offset, size, is little-endian)."""

    cdef Span count, sequence, session, size
    cdef Py_ssize_t header, max_recent
    cdef object end_count, scan, shape
    cdef dict lines

    def __cinit__(
        self, Py_ssize_t header, dict fields not None, end_count, dict lines not None, scan, shape,
        Py_ssize_t max_recent,
    ):
        for role, (at, size, _) in fields.items():
            if not 0 <= at <= at + size <= header or (size > 8 and role != "session"):
                raise ValueError(f"the {role} does not fit in the header")
        self.count, self.sequence = _span(fields["count"]), _span(fields["sequence"])
        self.session, self.size = _span(fields["session"]), _span(fields["size"])
        self.header, self.end_count, self.max_recent = header, end_count, max_recent
        self.lines, self.scan, self.shape = lines, scan, shape


cdef Span _span(field) except *:
    return Span(field[0], field[1], field[2])


cdef inline uint64_t _field(const uint8_t* header, Span span) noexcept:
    return _number(header + span.at, span.size, span.little)


def read_run(list batch not None, Py_ssize_t at, dict lanes not None, merger):
    """Reads packets that are the next of their channel, and drops exact copies of recent ones.

    Returns the position of the first other segment, and how many of its messages were read.
    """
    cdef Lane lane
    cdef tuple segment
    cdef bytes payload
    cdef list recent
    cdef const uint8_t* raw
    cdef int64_t taken = 0, index = merger.index
    cdef Py_ssize_t end
    while at < len(batch):
        segment = <tuple?>batch[at]
        lane, payload = lanes.get(segment[3]), segment[4]
        if lane is None or segment[6] is not None or segment[5] or len(payload) <= lane.header:
            break
        raw = payload
        if lane.size.size and _field(raw, lane.size) != <uint64_t>len(payload):
            break
        if _field(raw, lane.count) >> 31:
            break
        count, sequence = <object>_field(raw, lane.count), <object>_field(raw, lane.sequence)
        session = payload[lane.session.at : lane.session.at + lane.session.size]
        line, reached = lane.lines.get((segment[3], session)), sequence + count
        if line is None or not count or count == lane.end_count or reached > line.recheck_at:
            break
        channel = line.channel
        recent = channel.recent
        if not recent:
            break
        if sequence == channel.expected and lane.scan is not None:
            end, taken, _ = lane.scan(payload, lane.header, count, lane.shape, index, segment[1], 1)
            index += taken
            if taken < count or (end < len(payload) and not lane.size.size):
                channel.expected = sequence + taken
                break
            if end < len(payload):
                merger.check_tail(payload[end:], segment[1])
            channel.expected, taken = reached, 0
            recent.append((sequence, count, payload))
            if len(recent) > lane.max_recent:
                channel.forget()
        elif reached <= channel.expected and _has_copy(recent, sequence, payload):
            line.agreed += 1
        else:
            break
        if reached > line.reached:
            line.reached = reached
        at += 1
    merger.index = index
    return at, taken


cdef bint _has_copy(list recent, sequence, bytes payload) except -1:
    """`recent` is sorted by sequence number."""
    cdef Py_ssize_t middle, low = 0, high = len(recent)
    while high - low > 1:
        middle = (low + high) // 2
        if (<tuple?>recent[middle])[0] <= sequence:
            low = middle
        else:
            high = middle
    return (<tuple?>recent[low])[2] == payload
