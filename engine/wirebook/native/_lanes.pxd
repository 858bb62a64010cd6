cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from wirebook.native._binary cimport BinaryScanner
from wirebook.native._mapper cimport Mapper
from wirebook.native._names cimport Names
from wirebook.native._record cimport Field, Record
from wirebook.native._scanner cimport Cursor
from wirebook.native._sink cimport Run

# An integer: the 8 bytes at `offset` from the frame's start, masked. All zeros reads nothing.
cdef struct Take:
    int64_t offset
    uint64_t mask
    uint64_t least      # outside `least` to `least + span`, it needs the general path
    uint64_t span

cdef struct Lane:
    uint64_t head       # the frame's length and carrier, as they lie
    uint64_t type       # likewise
    size_t size         # of the frame; 0 until the lane opens
    size_t emits        # 1, or 0 for a message that is not mapped
    Take order, ref, price, quantity, time
    uint64_t time_unit
    uint64_t no_time    # NO_TIME if there is none, else 0
    size_t name_offset  # the instrument, as it lies
    uint64_t name_mask
    size_t name_size
    size_t side_offset
    uint8_t kind, price_scale, quantity_scale
    bint tried
    int flags
    uint8_t sides[256]

@cython.final
cdef class Lanes:
    cdef BinaryScanner scanner
    cdef Mapper mapper
    cdef Lane* lanes        # 256, by a hash of the type
    cdef int open_count
    cdef int shapes         # the scanner's, when the lanes were opened
    cdef bint little
    cdef size_t lead        # bytes of the frame in front of the message
    cdef size_t type_offset
    cdef uint64_t head_mask
    cdef uint64_t type_mask
    cdef size_t reach       # how far past a frame's start any lane may read
    cdef const Field* name_field
    cdef Names names        # instruments as they lie
    cdef uint32_t* instruments
    cdef size_t capacity

    # Maps up to `most` messages, adds their places, moves the run on, and gives how many.
    cdef int64_t run(self, Run* run, int64_t most) noexcept nogil
    # Shows it a message that the general path has just taken, before the run moves on.
    cdef void learn(self, Record* record, const Run* run, const Cursor* cursor, bint emitted) noexcept nogil
