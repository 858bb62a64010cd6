# Frame and packet headers, and where a frame ends. `Cutter`, in core.pxd, fills these in.

from libc.stdint cimport int64_t, uint8_t, uint64_t
from libc.string cimport memchr, memcmp

from wirebook.native.interface.records cimport MAX_MESSAGE, Field, Value, load_short, swap_bytes

cdef enum:
    MAX_HEADER_FIELDS = 32
    MAX_CONDITION_VALUES = 8

# Constants and conditions compare a field's bytes, read as little-endian.
cdef struct HeaderField:
    int size
    bint little
    bint is_signed
    bint is_constant
    uint64_t constant
    int selector   # the earlier field that decides whether this one is there, or -1
    uint64_t mask
    int value_count
    uint64_t values[MAX_CONDITION_VALUES]
    bint holds

cdef struct Header:
    int field_count
    int least_size
    bint is_fixed  # no field is optional
    # Each role is a field's position, or -1.
    int size
    int type
    int sequence
    int session
    int channel
    int count
    int checksum
    int64_t size_unit
    int64_t size_add
    uint64_t first_sequence
    HeaderField fields[MAX_HEADER_FIELDS]

# One header on the wire.
cdef struct Parts:
    const uint8_t* end
    const uint8_t* at[MAX_HEADER_FIELDS]  # NULL for a field that is not there

cdef struct Framing:
    bint is_plain        # its header is at most a length, and the next three describe that
    int length_size      # 0: there is no length
    bint length_little
    int length_excess    # what the length counts beside the frame
    bint implies_length  # a length of 0 leaves the size to the message's type
    bint has_carriers    # a type byte says what the frame carries
    bint is_readable     # if not, its frames are left to Python
    int terminator       # -1 if it has none
    uint8_t* joined      # room for a type and a body that lie apart on the wire
    # The header fields that a sink reads: their positions, their types, and where they go.
    int cell_count
    int cell_positions[MAX_HEADER_FIELDS]
    const Field* cell_fields[MAX_HEADER_FIELDS]
    Value* cells[MAX_HEADER_FIELDS]
    Header header


cdef inline uint64_t load_unsigned(const uint8_t* at, int size, bint little) noexcept nogil:
    cdef uint64_t word = load_short(at, size)
    return word if little else swap_bytes(word) >> (64 - 8 * size)


cdef inline bint is_on_wire(const Header* header, const HeaderField* field, const Parts* parts) noexcept nogil:
    cdef const uint8_t* at = parts.at[field.selector]
    cdef uint64_t word
    cdef int i
    if at == NULL:
        return False
    word = load_short(at, header.fields[field.selector].size) & field.mask
    for i in range(field.value_count):
        if word == field.values[i]:
            return field.holds
    return not field.holds


cdef inline bint split_header(
    const Header* header, const uint8_t* at, const uint8_t* end, Parts* parts
) noexcept nogil:
    """False if it is not all there, or a marker has another value."""
    cdef const HeaderField* field
    cdef int i
    for i in range(header.field_count):
        field = header.fields + i
        if field.selector >= 0 and not is_on_wire(header, field, parts):
            parts.at[i] = NULL
            continue
        if end - at < field.size or (field.is_constant and load_short(at, field.size) != field.constant):
            return False
        parts.at[i] = at
        at += field.size
    parts.end = at
    return True


cdef inline int64_t header_number(const Header* header, const Parts* parts, int role) noexcept nogil:
    """-1 if there is no such field on the wire. -2 if it is negative, or too large to add to."""
    if role < 0 or parts.at[role] == NULL:
        return -1
    cdef const HeaderField* field = header.fields + role
    cdef uint64_t number = load_unsigned(parts.at[role], field.size, field.little)
    if number >> 62 or (field.is_signed and number >> (8 * field.size - 1)):
        return -2
    return number


cdef inline int64_t stated_size(const Header* header, const Parts* parts) noexcept nogil:
    """Of a header with a `size`: the bytes of the whole frame or packet. Negative if unreadable."""
    cdef int64_t stated = header_number(header, parts, header.size)
    return stated * header.size_unit + header.size_add if 0 <= stated <= 2 * MAX_MESSAGE else -1


cdef inline const uint8_t* frame_end(
    const Framing* framing, const uint8_t* at, const uint8_t* end, Parts* parts
) noexcept nogil:
    """Of a frame with a length or a terminator. NULL if it is unsound, or not all there."""
    cdef const uint8_t* found
    cdef int64_t size
    if framing.is_plain and framing.length_size == 2 and end - at >= 2:  # by far the commonest
        parts.at[0], parts.end = at, at + 2
        size = (at[1] << 8 | at[0] if framing.length_little else at[0] << 8 | at[1]) - framing.length_excess
        return parts.end + size if 0 <= size <= end - parts.end else NULL
    if not split_header(&framing.header, at, end, parts):
        return NULL
    if framing.terminator >= 0:
        found = <const uint8_t*>memchr(parts.end, framing.terminator, min(end - parts.end, <int>MAX_MESSAGE))
        return NULL if found == NULL else found + 1
    size = stated_size(&framing.header, parts)
    if not parts.end - at <= size <= end - at or size - (parts.end - at) > MAX_MESSAGE:
        return NULL
    return at + size


cdef inline int frame_kind(const Framing* framing, const Parts* parts, const uint8_t* end) noexcept nogil:
    """The type byte of a frame that ends at `end`, in a framing with carriers. -1 if it has none."""
    if framing.header.type >= 0:
        return parts.at[framing.header.type][0]
    return parts.end[0] if parts.end < end - (framing.terminator >= 0) else -1


cdef inline bint has_key(const Header* header, const Parts* parts, const char* key, Py_ssize_t size) noexcept nogil:
    """Whether its channel and its session, joined, are those bytes."""
    cdef int role, own, i
    for i in range(2):
        role = header.session if i else header.channel
        if role >= 0 and parts.at[role] != NULL:
            own = header.fields[role].size
            if own > size or memcmp(parts.at[role], key, own):
                return False
            key += own
            size -= own
    return size == 0
