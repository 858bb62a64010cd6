# What a scanner can tell of a message beside its values, and what a sink may ask of it.

from libc.stdint cimport int64_t, uint64_t

from wirebook.native.interface.records cimport Decoded, Value

# One field of a message whose fields have tags.
cdef struct Mark:
    const Decoded* decoded  # NULL for a tag that no open record has
    int64_t slot            # or that tag
    Value text

cdef struct Notes:
    # Set by a sink that makes no objects. The scanner then need not keep how a value was spelled,
    # and may take an odd message, such as one with unknown parts, if it says so in `oddity`.
    bint lenient
    # The sink zeroes it before each message. Messages with the same oddity must break the same
    # rules by it. With no Decoded, it says that the cursor has passed a message that cannot be read.
    uint64_t oddity
    int forced              # plus 1: the record to read the message as, whatever its type says
    Mark* marks             # in wire order; NULL unless the shape asks for them
    size_t mark_count


cdef inline void note_oddity(Notes* notes, uint64_t word) noexcept nogil:
    """Folds a number into the oddity, which is then not 0."""
    word = (notes.oddity ^ word << 1) * 0x9E3779B97F4A7C15ULL
    notes.oddity = word ^ word >> 32 | 1
