# The native frame cutter. All that the core knows of framings is here, for any scanner to use.

cdef struct Framing:
    int length_size      # 0: messages lie back to back
    bint length_little
    int length_excess    # what the length counts beside the frame
    bint implies_length  # a length of 0 leaves the size to the message's type
    bint has_carriers    # a type byte follows the length, and says what the frame carries

# Where a message lies, once its frame's header is cut off.
cdef struct Frame:
    const uint8_t* start
    const uint8_t* end   # without a length, as far as the message may reach
    const uint8_t* next  # with a length, where the next frame starts
    const uint8_t* readable  # the end of the memory that the message lies in
    bint has_length
    uint8_t carrier      # the type byte, if the framing has one


cdef int read_framing(Framing* framing, object given) except -1:
    """From one of the layout table's framings. An empty one is no framing."""
    cold_path()
    framing.length_size = bounded(entry(given, "length", int, 0), "a framing's length", 0, 8)
    framing.length_little = choice(entry(given, "byte_order", str, "big"), "byte_order", BYTE_ORDERS)
    framing.length_excess = framing.length_size if entry(given, "counts_itself", bool, False) else 0
    framing.has_carriers = bool(entry(given, "carriers", dict, None))
    framing.implies_length = (
        not framing.has_carriers and entry(given, "zero_length", str, "") == "implied"
    )
    return 0


cdef dict use_framing(Scanner scanner, Framing* framing, int number):
    """Sets up one of the table's framings, or with -1 none. Gives its carriers' directions."""
    given = {} if number < 0 else scanner.table.layout["framings"][number]
    read_framing(framing, given)
    return {ord(kind): way for kind, way in entry(given, "carriers", dict, {}).items()}


cdef inline uint64_t load_unsigned(const uint8_t* at, int size, bint little) noexcept nogil:
    cdef uint64_t word = load_short(at, size)
    return word if little else swap_bytes(word) >> (64 - 8 * size)


cdef inline size_t header_size(const Framing* framing) noexcept nogil:
    """The bytes in front of a message. Frames whose headers are equal are cut alike."""
    return framing.length_size + framing.has_carriers


def count_frames(
    bytes data not None, Py_ssize_t at, Py_ssize_t end, int length_size, bint little,
    int length_excess, bytes carriers not None,
):
    """How many of the frames in `data[at:end]` have one of those type bytes."""
    cdef const uint8_t* raw = data
    cdef uint8_t[256] is_counted
    cdef Py_ssize_t count = 0
    cdef uint64_t length
    cdef uint8_t carrier
    if not (0 <= at <= end <= len(data) and 0 <= length_excess <= length_size <= 8 and length_size):
        raise ValueError("not a run of frames")
    memset(is_counted, 0, sizeof(is_counted))
    for carrier in carriers:
        is_counted[carrier] = 1
    while end - at > length_size:
        if length_size == 2 and not little:
            length = raw[at] << 8 | raw[at + 1]
        else:
            length = load_unsigned(raw + at, length_size, little)
        at += length_size
        count += is_counted[raw[at]]
        at += min(length - length_excess, <uint64_t>(end - at))
    return count


cdef inline bint cut_frame(const Framing* framing, const Cursor* cursor, Frame* frame) noexcept nogil:
    """Finds the frame at the cursor. False if it is empty, too long, or not all there."""
    cdef const uint8_t* at = cursor.at
    cdef const uint8_t* end = cursor.end
    cdef uint64_t length = 0
    if framing.length_size:
        if end - at <= framing.length_size:
            return False
        if end - at >= 8 and not framing.length_little:
            length = load_big(at) >> (64 - 8 * framing.length_size)
        else:
            length = load_unsigned(at, framing.length_size, framing.length_little)
        at += framing.length_size
        if length == 0 and not framing.implies_length:
            return False
    frame.has_length = length != 0
    if frame.has_length:
        length -= framing.length_excess
        if length == 0 or length > <uint64_t>MAX_MESSAGE or length > <uint64_t>(end - at):
            return False
        end = at + length
    elif end - at > MAX_MESSAGE:
        end = at + <int>MAX_MESSAGE
    frame.carrier = 0
    if framing.has_carriers:
        if not frame.has_length:
            return False
        frame.carrier = at[0]
        at += 1
    frame.start, frame.end, frame.next, frame.readable = at, end, end, cursor.end
    return True
