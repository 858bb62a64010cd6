# What a scanner can tell of a message beside its values, and what a sink may ask of it.

from libc.stdint cimport int64_t, uint64_t

from wirebook.native.interface.records cimport Decoded, Value

# A sink that makes no objects lets the scanner forget how a value was spelled, and take an odd
# message, such as one with unknown parts. Messages with one `oddity` must have findings that are:
cdef enum Leniency:
    NOT_LENIENT = 0
    WORDED_ALIKE = 1
    RULED_ALIKE = 2  # of the same rules, whatever their text

# One field of a message whose fields have tags.
cdef struct Mark:
    const Decoded* decoded  # NULL for a tag that no open record has
    int64_t slot            # or that tag
    Value text

cdef struct Notes:
    Leniency lenient
    # 0 for an ordinary message; the sink resets it. Where there is no Decoded, any other number
    # says that the cursor has passed a whole message that cannot be read.
    uint64_t oddity
    Mark* marks   # in wire order; NULL if the scanner keeps none
    size_t mark_count
    int64_t line  # of the message, for a sink that another hands it to
    int forced    # plus 1: the record to read the message as, whatever its type says
    Value unread  # for a scanner that chooses a record for another: the bytes from the message on


cdef inline void note_oddity(Notes* notes, uint64_t word) noexcept nogil:
    """Folds a number into the oddity, which is then not 0."""
    word = (notes.oddity ^ word << 1) * 0x9E3779B97F4A7C15ULL
    notes.oddity = word ^ word >> 32 | 1
