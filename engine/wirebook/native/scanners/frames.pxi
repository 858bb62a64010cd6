# The native frame cutter. All that the core knows of framings is here, for any scanner to use.

cdef enum:
    MAX_JOINED = 65536     # bytes of a message whose type lies apart from its body
    MAX_FOLLOWED = 256     # frames in one call of `Cutter.follow`
    NO_SHORTCUT = 9        # as a header's size: too long for anything to take it for a constant

# Where a message lies, once its frame's header is cut off.
cdef struct Frame:
    const uint8_t* start
    const uint8_t* end   # without a length, as far as the message may reach
    const uint8_t* next  # with a length, where the next frame starts
    const uint8_t* readable  # the end of the memory that the message lies in
    bint has_length
    uint8_t carrier      # the type byte, if the framing has one


@cython.final
cdef class Cutter:
    """A framing of the runtime's `Layout`, compiled."""

    def __cinit__(self, source):
        cold_path()
        cdef Framing* framing = &self.framing
        self.source = source
        framing.is_plain = source.is_plain
        framing.implies_length = source.implies_lengths and not source.carriers
        framing.has_carriers = bool(source.carriers)
        framing.terminator = source.terminator[0] if source.terminator else -1
        framing.is_readable = _compile_header(&framing.header, source.frame)
        if framing.is_plain:
            framing.length_size = bounded(source.width, "a framing's length", 0, 8)
            framing.length_little = choice(source.order, "byte_order", BYTE_ORDERS)
            framing.length_excess = source.width - source.frame.size_add
        for kind in source.carriers:
            self.is_carrier[<uint8_t>kind[0]] = True
        self.cuts_frames = framing.is_readable and source.ends_frames
        self.reads_packets = source.packet is not None and _compile_header(&self.packet, source.packet)

    def count(self, bytes data not None, Py_ssize_t at, Py_ssize_t end, bytes kinds not None):
        """How many of the frames in `data[at:end]` have one of those type bytes."""
        cdef const Framing* framing = &self.framing
        cdef const uint8_t* raw = data
        cdef const uint8_t* after
        cdef uint8_t[257] is_counted  # from -1
        cdef Py_ssize_t count = 0
        cdef Parts parts
        cdef uint8_t kind
        if not (0 <= at <= end <= len(data) and self.cuts_frames):
            raise ValueError("not a run of frames")
        memset(is_counted, 0, sizeof(is_counted))
        for kind in kinds:
            is_counted[kind + 1] = 1
        while (after := frame_end(framing, raw + at, raw + end, &parts)) != NULL:
            count += is_counted[frame_kind(framing, &parts, after) + 1]
            at = after - raw
        return count

    def follow(self, bytes data not None, Py_ssize_t at, Py_ssize_t end, bytes key not None, expected):
        """Counts the frames from `at` on that have this `Header.key` and come in order.

        Gives that, and how many of them have numbers. The first number must be `expected`.
        """
        cdef const Framing* framing = &self.framing
        cdef const Header* header = &framing.header
        cdef const uint8_t* raw = data
        cdef const uint8_t* after
        cdef int64_t frames = 0, numbered = 0, sequence
        cdef int64_t first = expected if expected is not None and expected < 1 << 62 else -1
        cdef Parts parts
        cdef int kind
        if not (0 <= at <= end <= len(data) and self.cuts_frames):
            raise ValueError("not a run of frames")
        while frames < MAX_FOLLOWED:
            after = frame_end(framing, raw + at, raw + end, &parts)
            if after == NULL or not has_key(header, &parts, key, len(key)):
                break
            kind = frame_kind(framing, &parts, after)
            if framing.has_carriers and not (kind >= 0 and self.is_carrier[kind]):
                break
            sequence = header_number(header, &parts, header.sequence)
            if sequence == -2 or (sequence >= 0 and <uint64_t>sequence >= header.first_sequence):
                if first < 0 or sequence != first + numbered:
                    break
                numbered += 1
            frames += 1
            at = after - raw
        return frames, numbered


cdef bint _compile_header(Header* header, source) except -1:
    """From one of the runtime's. False if only Python can read it."""
    cold_path()
    cdef HeaderField* field
    names = list(source.fields)
    if len(names) > MAX_HEADER_FIELDS:
        return False
    count, checksum = getattr(source, "count", None), getattr(source, "checksum", None)
    numbers = [source.fields[name] for name in (source.size, source.sequence, count, checksum) if name]
    compared = [*source.constants, *[each.field for each in source.conditions.values()]]
    if (
        any([each.digits or not 0 < each.size <= 8 for each in numbers])
        or any([source.sizes[name] > 8 for name in compared])
        or any([len(each.values) > MAX_CONDITION_VALUES for each in source.conditions.values()])
    ):
        return False
    if source.size in source.conditions or source.type in source.conditions:
        raise ValueError("layout table: a header's size and type cannot be optional")
    for position, name in enumerate(names):
        field = header.fields + <int>position
        field.size = bounded(source.sizes[name], "a header field's size", 1, MAX_MESSAGE)
        field.little = (source.fields[name].byte_order or source.order) == "little"
        field.is_signed = source.fields[name].signed
        field.is_constant = name in source.constants
        field.constant = int.from_bytes(source.constants.get(name, b""), "little")
        field.selector = -1
        if condition := source.conditions.get(name):
            field.selector = bounded(names.index(condition.field), "a condition's field", 0, position - 1)
            field.mask, field.holds, field.value_count = condition.mask, condition.holds, len(condition.values)
            for index, value in enumerate(condition.values):
                field.values[<int>index] = value
    header.field_count, header.least_size, header.is_fixed = len(names), source.least_size, not source.conditions
    header.size, header.type, header.sequence, header.session, header.channel, header.count, header.checksum = [
        -1 if name is None else names.index(name)
        for name in (source.size, source.type, source.sequence, source.session, source.channel, count, checksum)
    ]
    header.size_unit = bounded(source.size_unit, "a size's unit", 1, 4096)
    header.size_add = bounded(source.size_add, "what is added to a size", -4096, 4096)
    header.first_sequence = source.first_sequence
    return True


cdef dict use_framing(Scanner scanner, Framing* framing, int number):
    """Sets up one of the table's framings, or with -1 none. Gives its carriers' directions."""
    cold_path()
    cdef Cutter cutter
    memset(framing, 0, sizeof(Framing))
    scanner.framing_in_use, scanner.frame_fields = framing, []
    if number < 0:
        framing.is_plain = framing.is_readable = True
        return {}
    if number not in scanner.cutters:
        from wirebook.runtime.core.layout import Layout

        try:
            source = Layout(scanner.table.layout, scanner.table.resolve).framings[number]
            scanner.cutters[number] = Cutter(source)
        except (AttributeError, LookupError, ArithmeticError) as error:
            raise ValueError(f"layout table: a framing is faulty: {error!r:.80}") from None
    cutter = scanner.cutters[number]
    framing[0] = cutter.framing
    if not framing.is_plain and framing.is_readable:
        scanner.frame_fields = list(cutter.source.frame.fields.values())
        if scanner.joined == NULL:
            scanner.joined = <uint8_t*>arena_need(&scanner.memory, MAX_JOINED + 8)
        framing.joined = scanner.joined
    return {kind[0]: way for kind, way in cutter.source.carriers.items()}


cdef int connect_frame_header(Scanner scanner, Sink sink) except -1:
    """Makes the scanner leave the values of frame headers where the sink reads them."""
    cold_path()
    cdef Framing* framing = scanner.framing_in_use
    cdef Value* cell
    for position, field in enumerate(scanner.frame_fields):
        if (cell := sink.outside_cell(f"header.{field.name}")) != NULL:
            framing.cell_positions[framing.cell_count] = position
            framing.cell_fields[framing.cell_count] = scanner.table.field(field.number)
            framing.cells[framing.cell_count] = cell
            framing.cell_count += 1
    return 0


cdef void read_header_value(const Field* field, const uint8_t* at, int size, Value* value) noexcept nogil:
    if at != NULL and field.kind == BOOL_FIELD:
        set_bool(value, at[0])
    elif at == NULL or not read_value(field, at, size, value):
        value.tag = ABSENT


cdef inline size_t header_size(const Framing* framing) noexcept nogil:
    """The bytes in front of a message. Frames whose headers are equal are cut alike."""
    cdef const Header* header = &framing.header
    if framing.is_plain:
        return framing.length_size + framing.has_carriers
    if not header.is_fixed or header.type >= 0 or framing.terminator >= 0:
        return NO_SHORTCUT
    return header.least_size + framing.has_carriers


cdef bint _cut_any_frame(const Framing* framing, const Cursor* cursor, Frame* frame) noexcept nogil:
    cdef const Header* header = &framing.header
    cdef Parts parts
    cdef int i, size
    if not framing.is_readable:
        return False
    frame.readable, frame.carrier = cursor.end, 0
    frame.has_length = header.size >= 0 or framing.terminator >= 0
    if frame.has_length:
        frame.next = frame_end(framing, cursor.at, cursor.end, &parts)
        if frame.next == NULL:
            return False
        frame.end = frame.next - (framing.terminator >= 0)
    elif header.type < 0 and not framing.has_carriers and split_header(header, cursor.at, cursor.end, &parts):
        frame.end = parts.end + min(cursor.end - parts.end, <int>MAX_MESSAGE)
    else:
        return False
    frame.start = parts.end
    if framing.has_carriers:
        i = frame_kind(framing, &parts, frame.next)
        if i < 0:
            return False
        frame.carrier = i
        frame.start += header.type < 0
    elif header.type == header.field_count - 1 and header.type >= 0:
        frame.start = parts.at[header.type]
    elif header.type >= 0:
        size = header.fields[header.type].size
        if size + (frame.end - frame.start) > MAX_JOINED:
            return False
        memcpy(framing.joined, parts.at[header.type], size)
        memcpy(framing.joined + size, frame.start, frame.end - frame.start)
        frame.end = framing.joined + size + (frame.end - frame.start)
        frame.start, frame.readable = framing.joined, framing.joined + <int>MAX_JOINED + 8
    for i in range(framing.cell_count):
        size = header.fields[framing.cell_positions[i]].size
        read_header_value(framing.cell_fields[i], parts.at[framing.cell_positions[i]], size, framing.cells[i])
    return frame.start < frame.end


cdef inline bint cut_frame(const Framing* framing, const Cursor* cursor, Frame* frame) noexcept nogil:
    """Finds the frame at the cursor. False if it is empty, too long, or not all there."""
    if not framing.is_plain:
        return _cut_any_frame(framing, cursor, frame)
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
