# The base of every scanner. A scanner turns the bytes of one ordinary message into a Record, or
# declines. It never reports an error: Python reads whatever it declines.
#
# For an encoding of kind K, write `_K.pyx` with a subclass, and set `SCANNER` there to that class.
# `_msgpack.pyx` is a short example. Keep no state from one message to the next: a sink may refuse
# a record, and the same bytes may then come again.

from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memset

from wirebook.native._arena cimport Arena, arena_reset
from wirebook.native._names cimport Names
from wirebook.native._record cimport Layout, Record, Value
from wirebook.native._table cimport Table

cdef struct Cursor:
    const uint8_t* at       # `next` moves this past the message
    const uint8_t* end
    int64_t lines           # `next` adds the line breaks that it passes
    # These start as `at` and `lines`. Move them on if something is skipped in front of the message.
    const uint8_t* message
    int64_t message_lines

# What one scanner knows of one record.
cdef struct Plan:
    const Layout* layout
    const uint8_t* wanted   # per slot. Others must be checked, but need not be filled or kept
    Record root             # for when it is a whole message. All ABSENT at first
    void* own               # the subclass's, from `prepare`

# The messages of one direction, by type.
cdef struct Types:
    int by_byte[256]        # for one character, or a number below 256
    Names names             # for any type, as text
    int* by_name
    Types* older

cdef class Scanner:
    cdef Table table
    cdef dict wanted        # record index to slots; None wants all but the constants
    cdef Plan** plans
    cdef Arena memory       # lives as long as the scanner: `arena_need(&self.memory, size)`
    cdef Arena scratch      # lives until the next message: entries, unescaped text
    cdef size_t most_entries
    cdef size_t most_scratch
    cdef object failure     # what `prepare` raised; the sink raises it again
    cdef Types* types       # what `find_type` looks in
    cdef Types* newest_types
    cdef dict types_by_direction

    # To override. Set-up that needs no shape goes in `__init__(self, table, wanted)`.
    # Called when the stream's shape changes. False declines everything until it changes again.
    cdef bint configure(self, tuple shape) except -1
    # Called once for each record, on first need.
    cdef int prepare(self, Plan* plan) except -1
    # The next message, or NULL to decline; the cursor may then be left anywhere. The record and
    # its text stay valid until the next call. Constants are to be checked, and are never wanted.
    cdef Record* next(self, Cursor* cursor) noexcept nogil

    # To call.
    cdef Plan* make_plan(self, int index) noexcept with gil  # through `plan_for`
    # Appends an all-ABSENT entry to a group made by `set_group`; `last` is the one before, or NULL.
    # Gives NULL past a limit.
    cdef Record* add_entry(
        self, const Record* parent, Value* group, Record* last, const Plan* plan
    ) noexcept nogil
    # Indexes the messages of a direction (None: all) by `type`, and makes that `types`.
    cdef int index_types(self, object direction) except -1
    # The record whose `type` is this INT, BIG or TEXT, or -1.
    cdef int find_type(self, const Value* value) noexcept nogil


cdef inline Plan* plan_for(Scanner scanner, int index) noexcept nogil:
    """The plan of a record, whose index must be valid. NULL, to decline, if the table is faulty."""
    cdef Plan* plan = scanner.plans[index]
    return plan if plan != NULL else scanner.make_plan(index)


cdef inline Record* reuse_record(Scanner scanner, Plan* plan) noexcept nogil:
    """Starts a message, for a scanner that will set every wanted slot. Empties `scratch`."""
    arena_reset(&scanner.scratch)
    return &plan.root


cdef inline Record* blank_record(Scanner scanner, Plan* plan) noexcept nogil:
    """Starts a message with every slot ABSENT. Empties `scratch`."""
    memset(plan.root.values, 0, plan.layout.count * sizeof(Value))
    return reuse_record(scanner, plan)
