# What passes from a scanner to a sink: Decoded values, and the Record that describes them.

from libc.stdint cimport int16_t, int64_t, uint8_t, uint32_t, uint64_t

cdef enum Limit:
    MAX_MESSAGE = 1048576  # bytes
    MAX_ENTRIES = 65535    # in one group
    MAX_DEPTH = 32         # groups within groups
    MAX_SCALE = 80         # of a Value, either way

# A Value is what the attribute would hold. The field's `scale`, `unit` and `syntax` are not applied.
cdef enum Tag:
    ABSENT = 0
    INT = 1      # number
    BOOL = 2     # number, 0 or 1
    DECIMAL = 3  # number / 10**scale, digit for digit as written: 1.50 has scale 2, 1E+3 has -3
    BIG = 4      # bits: an integer from 2**63 to 2**64 - 1
    TEXT = 5     # data, size: without padding, quotes or escapes
    BYTES = 6    # data, size
    GROUP = 7    # first, size: its entries, linked by `next`
    # Only Python objects give these. Scanners decline instead.
    HUGE = 8     # data, size: the text of a number that fits none of the above
    FOREIGN = 9  # data, size: the name of a type that has no place in a message

cdef extern from "wirebook/native/interface/portable.h" nogil:
    ctypedef struct Value "wb_value":
        uint8_t tag
        int16_t scale
        uint32_t size
        # These four share their memory.
        int64_t number
        uint64_t bits
        const char* data
        void* first

    bint add_overflows "wb_add_overflows" (int64_t a, int64_t b, int64_t* out)
    bint subtract_overflows "wb_subtract_overflows" (int64_t a, int64_t b, int64_t* out)
    bint multiply_overflows "wb_multiply_overflows" (int64_t a, int64_t b, int64_t* out)
    uint64_t load_little "wb_load_little" (const void* at)  # both read 8 bytes
    uint64_t load_big "wb_load_big" (const void* at)
    uint64_t load_short "wb_load_short" (const void* at, size_t size)  # 0 to 8, little-endian
    uint64_t swap_bytes "wb_swap" (uint64_t word)
    int64_t quotient "wb_quotient" (int64_t a, int64_t b)  # toward zero, whatever the directives
    int64_t modulo "wb_modulo" (int64_t a, int64_t b)
    const int64_t POWERS_OF_TEN "wb_powers_of_ten" [19]

cdef enum Kind:
    INT_FIELD, DECIMAL_FIELD, TEXT_FIELD, BOOL_FIELD, BYTES_FIELD, GROUP_FIELD

cdef enum Syntax:
    NOT_A_TIME, ISO_TIMESTAMP, TIMESTAMP, ZONED_TIMESTAMP, DATE, TIME, ZONED_TIME, COMPACT_TIME

cdef enum Presence:
    REQUIRED, OPTIONAL, FORBIDDEN, IGNORED, CONSTANT

# The common keys of a field. For others, look in `table.layout["fields"][index]`.
cdef struct Field:
    int index
    Kind kind
    int size            # -1 if it has none
    int prefix_size     # 0 if it has none
    bint little         # byte order
    bint prefix_little
    bint is_signed
    bint digits
    int base            # in which people write the integer
    bint is_float       # a decimal that is an IEEE 754 number on the wire
    bint nan_is_absent
    bint has_exponent   # a decimal that is an integer on the wire, until its record scales it
    char pad
    bint right          # aligned right, so the padding is on the left
    bint utf8
    bint multiple
    bint also_bool
    bint also_decimal
    int scale           # -1 unless it is fixed point
    int64_t unit        # nanoseconds; 0 unless it is a time
    Syntax syntax
    Value null          # ABSENT if it has none
    int64_t id          # -1 if it has none, as are the next three
    int64_t length_id
    int codes
    int record          # a group's entries
    const Field* counter  # NULL if it has none

cdef struct Member:
    const Field* field
    Presence presence
    Value constant      # ABSENT unless the presence is CONSTANT

# The description of a message, or of a group's entries.
cdef struct Record:
    int index           # in the table's records
    int count           # of members, and so of slots
    Member* members
    bint guarded
    bint bare
    bint keyed
    bint preamble
    bint counted        # an ordinary message: not preamble, not a session's, and with no role

# The values of one message or entry.
cdef struct Decoded:
    const Record* record
    Value* values       # one per slot
    Decoded* next        # the group's next entry
    int depth           # 0 for a message


cdef inline Decoded* first_entry(const Value* group) noexcept nogil:
    return <Decoded*>group.first


cdef inline void set_int(Value* value, int64_t number) noexcept nogil:
    value.tag = INT
    value.number = number


cdef inline void set_unsigned(Value* value, uint64_t bits) noexcept nogil:
    value.tag = BIG if bits >> 63 else INT
    value.bits = bits


cdef inline void set_bool(Value* value, bint truth) noexcept nogil:
    value.tag = BOOL
    value.number = truth != 0


cdef inline void set_decimal(Value* value, int64_t number, int scale) noexcept nogil:
    value.tag = DECIMAL
    value.scale = scale
    value.number = number


cdef inline void set_text(Value* value, const void* data, size_t size) noexcept nogil:
    value.tag = TEXT
    value.size = size
    value.data = <const char*>data


cdef inline void set_bytes(Value* value, const void* data, size_t size) noexcept nogil:
    value.tag = BYTES
    value.size = size
    value.data = <const char*>data


cdef inline void set_group(Value* value) noexcept nogil:
    """An empty group. `Scanner.add_entry` fills it."""
    value.tag = GROUP
    value.size = 0
    value.first = NULL


cdef inline void apply_null(const Field* field, Value* value) noexcept nogil:
    """Makes an integer absent if it is the field's `null`."""
    if value.tag == field.null.tag and value.bits == field.null.bits:
        value.tag = ABSENT


cdef inline bint in_range(const Field* field, const Value* value) noexcept nogil:
    """Whether an INT or a BIG fits the field's `size` and sign."""
    cdef int bits = field.size * 8
    if value.tag == BIG:
        return bits <= 0 or (bits >= 64 and not field.is_signed)
    if not field.is_signed and value.number < 0:
        return False
    if bits <= 0 or bits >= 64:
        return True
    if field.is_signed:
        return (value.bits + (<uint64_t>1 << (bits - 1))) >> bits == 0
    return value.bits >> bits == 0


cdef inline bint same_value(const Value* a, const Value* b) noexcept nogil:
    """Whether two plain values are written alike. For checking constants."""
    cdef uint32_t i
    if a.tag != b.tag:
        return False
    if a.tag == TEXT or a.tag == BYTES:
        if a.size != b.size:
            return False
        for i in range(a.size):
            if a.data[i] != b.data[i]:
                return False
        return True
    return ABSENT < a.tag <= BIG and a.bits == b.bits and (a.tag != DECIMAL or a.scale == b.scale)
