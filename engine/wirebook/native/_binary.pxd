from libc.stdint cimport int64_t, uint8_t, uint64_t

from wirebook.native._record cimport Field, Member, Record, Value
from wirebook.native._scanner cimport Cursor, Plan, Scanner, Types

# One member of a record whose members all have a size.
cdef struct Read:
    const Member* member
    int slot
    int offset
    int shift    # for an integer that is just its bytes: 64 less its bits. Otherwise -1
    bint little
    uint64_t mask  # of the integer's bits; all ones if it is signed
    bint checks  # it can be malformed

cdef struct Shape:
    int size     # -1 unless all members have a size
    int count
    Read* reads  # of the members that are wanted or can be malformed

cdef bint read_value(const Field* field, const uint8_t* at, size_t size, Value* value) noexcept nogil

cdef class BinaryScanner(Scanner):
    cdef int length_size      # 0: messages lie back to back
    cdef bint length_little
    cdef int length_excess    # what the length counts beside the frame
    cdef bint implies_length
    cdef bint has_carriers
    cdef Types* carried[256]  # by a frame's type byte; NULL if it carries no message
    cdef int shapes           # how many it has been given
    cdef const Field* discriminator  # NULL if there is only one message
    cdef int discriminator_offset
    cdef bint byte_is_type           # if it is below 128, and not the padding
    cdef int only_record

    cdef int find_discriminator(self, set directions) except -1
    cdef const uint8_t* read_members(
        self, const Plan* plan, Record* record, const uint8_t* at, const uint8_t* end, bint framed
    ) noexcept nogil
    cdef const uint8_t* read_group(
        self, const Field* field, Record* parent, Value* group, const uint8_t* at,
        const uint8_t* end, bint framed,
    ) noexcept nogil
