from libc.stdint cimport int64_t, uint64_t

from wirebook.native._record cimport Record, Value
from wirebook.native._scanner cimport Plan, Scanner
from wirebook.native._tagvalue_bytes cimport Reader

# The message, or an open group.
cdef struct Level:
    const Plan* plan
    Record* record    # the latest entry; NULL before the first
    Value* group
    uint64_t awaited  # entries still to come
    int latest        # the last slot that was set

# One field of the latest message, in wire order.
cdef struct Mark:
    const Record* record  # NULL for a tag that no open record has
    int64_t slot          # or that tag
    Value text

cdef class TagValueScanner(Scanner):
    cdef bint framed
    cdef bint strict
    cdef bint passes_unknown_tags
    cdef Value begin_string  # ABSENT if any will do
    cdef int64_t type_tag
    cdef int64_t* pairs      # a length's tag, then its data's
    cdef size_t pair_count
    cdef set data_tags
    cdef Mark* marks         # NULL unless the shape is ("marked",)
    cdef size_t mark_count

    cdef Record* read_framed(self, Reader* reader) noexcept nogil
    cdef bint read_begin_string(self, Reader* reader, Value* value) noexcept nogil
    cdef Record* read_line(self, Reader* reader) noexcept nogil
    cdef Plan* plan_of_type(self, const Value* text) noexcept nogil
    cdef bint read_fields(self, Reader* reader, Plan* plan) noexcept nogil
    cdef bint is_paired(self, int64_t length, int64_t data) noexcept nogil
