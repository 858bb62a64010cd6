# The classes and functions of the native core that other packages may cimport. What needs no
# linking (structs, enums and inline functions) is in `interface/`.

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t

from wirebook.native.interface.arena cimport Arena
from wirebook.native.interface.events cimport Event
from wirebook.native.interface.frames cimport *
from wirebook.native.interface.names cimport Names
from wirebook.native.interface.notes cimport Notes
from wirebook.native.interface.records cimport Decoded, Field, Record, Syntax, Value

# Nanoseconds since the epoch, or since midnight where there is no date. Zones are taken off.
cdef bint parse_time(Syntax syntax, const char* data, size_t size, int64_t* nanoseconds) noexcept nogil
# As `parse_decimal`, and also `5.0E-4`.
cdef bint parse_scientific(const char* data, size_t size, Value* value) noexcept nogil
# Writes an INT, BOOL, BIG or DECIMAL with no exponent and no needless zero. Returns the size.
cdef size_t format_number(const Value* value, char* text) noexcept nogil
cdef bint is_utf8(const char* data, size_t size) noexcept nogil

cdef class Table:
    cdef readonly dict layout
    cdef readonly object resolve
    cdef readonly str kind
    cdef dict encoding
    cdef list records                # the layout's own lists, checked only as they are compiled
    cdef list fields
    cdef list code_sets
    cdef list preamble
    cdef int record_count
    cdef int field_count
    cdef int code_set_count
    cdef bint by_line                # places are lines, not offsets
    cdef Arena memory
    cdef Record** compiled_records
    cdef Field** compiled_fields
    cdef dict record_by_class

    # Both compile on first use. The results live as long as the table, and never change.
    cdef const Record* record(self, int64_t index) except NULL
    cdef const Field* field(self, int64_t index) except NULL
    # A value from the table, such as a constant or a code, in the field's kind.
    cdef int literal(self, const Field* field, object given, Value* value) except -1
    # The record of a message class, or -1.
    cdef int record_of(self, object cls) except -2

    # The first use, for `record` and `record_of`.
    cdef const Record* compile_record(self, int64_t index) except NULL
    cdef int find_record(self, object cls) except -2

cdef class EventBatch:
    cdef Event* events
    cdef size_t count
    cdef size_t capacity
    cdef char* text
    cdef size_t text_size
    cdef size_t text_capacity
    cdef int64_t* places             # per message: its byte offset, or its line in a text feed
    cdef size_t place_count
    cdef size_t place_capacity
    cdef readonly int64_t first_index  # the stream index of the message at places[0]

    cdef int reserve(self, size_t events, size_t text, size_t places) noexcept nogil
    cdef int store_text(self, const char* data, size_t size, uint64_t* handle) noexcept nogil
    cpdef clear(self)

# A header field's value. `at` is NULL for one that is not on the wire.
cdef void read_header_value(const Field* field, const uint8_t* at, int size, Value* value) noexcept nogil

@cython.final
cdef class Cutter:
    cdef Framing framing
    cdef Header packet
    cdef bint is_carrier[256]
    cdef readonly object source       # the runtime's `Framing`
    cdef readonly bint cuts_frames    # it can tell where each frame ends
    cdef readonly bint reads_packets  # `packet` is filled in

cdef struct Cursor:
    const uint8_t* at       # `next` moves this past the message
    const uint8_t* end
    int64_t lines           # `next` adds the line breaks that it passes
    # These start as `at` and `lines`. Move them on if something is skipped in front of the message.
    const uint8_t* message
    int64_t message_lines

# What one scanner knows of one record.
cdef struct Plan:
    const Record* record
    const uint8_t* wanted   # per slot. Others must be checked, but need not be filled or kept
    Decoded root            # for when it is a whole message. All ABSENT at first
    void* own               # the subclass's, from `prepare`

# The messages of one direction, by type.
cdef struct Types:
    int by_byte[256]        # for one character, or a number below 256
    Names names             # for any type, as text
    int* by_name
    Types* older

# The base of every scanner: see scanners/scanner.pxi.
cdef class Scanner:
    cdef Table table
    cdef dict wanted        # record index to slots; None wants all but the constants
    cdef Plan** plans
    cdef Arena memory       # lives as long as the scanner: `arena_need(&self.memory, size)`
    cdef Arena scratch      # lives until the next message: entries, unescaped text
    cdef size_t max_entries
    cdef size_t max_scratch
    cdef object failure     # what `prepare` raised; the sink raises it again
    cdef Notes notes        # what it tells of the latest message beside its values
    cdef Types* types       # what `find_type` looks in
    cdef Types* newest_types
    cdef dict types_by_direction
    # Of a scanner that has called `use_framing`:
    cdef Framing* framing_in_use
    cdef list frame_fields  # the runtime's, of that framing's header
    cdef dict cutters       # by a framing's index
    cdef uint8_t* joined

    # To override. Set-up that needs no shape goes in `__init__(self, table, wanted)`.
    # Called when the stream's shape changes. False declines everything until it changes again.
    cdef bint configure(self, tuple shape) except -1
    # Called once for each record, on first need.
    cdef int prepare(self, Plan* plan) except -1
    # The next message, or NULL to decline; the cursor may then be left anywhere. Its values and
    # their text stay valid until the next call. Constants are to be checked, and are never wanted.
    cdef Decoded* next(self, Cursor* cursor) noexcept nogil

    # To call.
    cdef Plan* make_plan(self, int index) noexcept with gil  # through `plan_for`
    # Appends an all-ABSENT entry to a group made by `set_group`; `last` is the one before, or NULL.
    # Gives NULL past a limit.
    cdef Decoded* add_entry(
        self, const Decoded* parent, Value* group, Decoded* last, const Plan* plan
    ) noexcept nogil
    # Indexes the messages of a direction (None: all) by `type`, and makes that `types`.
    cdef int index_types(self, object direction) except -1
    # The record whose `type` is this INT, BIG or TEXT, or -1.
    cdef int find_type(self, const Value* value) noexcept nogil

# One call of `scan`.
cdef struct Run:
    Cursor cursor
    const uint8_t* data
    int64_t base    # the stream offset of data[0]
    int64_t line    # of the first message
    bint by_line
    int64_t index   # of the next message
    int64_t stop    # the index at which to stop

# The base of every sink. A subclass overrides `accept` and `is_full`, and defines `put` with `load`.
cdef class Sink:
    cdef readonly Table table
    # Record index to the slots that `accept` reads, set before the first message. None wants all.
    # A group's entries are a record too. The slots of constants are never filled.
    cdef dict wanted
    cdef Scanner scanner
    cdef Scanner loader
    cdef object shape
    cdef bint shape_fits
    cdef bint busy

    # To override. `accept` takes one message, or returns False having changed nothing.
    cdef bint accept(self, const Decoded* decoded, int64_t index, int64_t place) noexcept nogil
    cdef bint is_full(self) noexcept nogil
    # Where it keeps a value from outside the message, such as `header.unit`. NULL if it reads none.
    cdef Value* outside_cell(self, str name) except? NULL
    # Releases the GIL, and pumps.
    cdef int consume(self, Run* run) except -1
    # Scans and accepts until the sink is full or a message is declined.
    cdef void pump(self, Run* run) noexcept nogil

    # To call. `enter` raises if another thread is inside; clear `busy` to leave.
    cdef int enter(self) except -1
    # Readies the scanner for a stream. If False, nothing of that shape can be scanned.
    cdef bint fit(self, tuple shape) except -1
    # Between `enter` and leaving, once `fit`: takes what it can of a run, and moves the run on.
    cdef int read_run(self, Run* run) except -1
    # A message of that record (see `Table.record_of`), valid until the next call.
    cdef const Decoded* load(self, int index, object message) except NULL
