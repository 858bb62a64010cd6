from libc.stdint cimport int64_t, uint8_t, uint32_t

cimport cython

from wirebook.native._events cimport Event, EventBatch
from wirebook.native._expressions cimport Frame
from wirebook.native._names cimport Names
from wirebook.native._record cimport Record, Value
from wirebook.native._steps cimport Argument, Mapping, Program, Step

cdef enum:
    MAX_INSTRUMENTS = 16777216
    MAX_LAYERS = 65535
    MAX_EVENTS = 4194304   # from one message
    RECENT = 16384

# An instrument that has an integer for its id.
cdef struct Numbered:
    int64_t id
    uint32_t instrument    # plus 1; 0 in an empty cell

@cython.final
cdef class Mapper:
    cdef Mapping mapping
    cdef EventBatch batch
    cdef Frame* frame
    cdef const char* label  # with `frame.fault`, why `map` failed
    cdef size_t first       # the first event of this message
    cdef Names instruments
    cdef Names layers
    cdef Numbered* recent
    cdef uint32_t small_layers[256]  # by their value, plus 1
    cdef char* name         # room to spell out an instrument or a layer
    cdef size_t name_size
    cdef size_t name_capacity
    cdef size_t open_count  # of updates that go on in a later message
    cdef Names books        # with `batches: book`, those that have ever been left open
    cdef uint8_t* is_open
    cdef size_t open_capacity

    # Appends a message's events to the batch, or returns False having changed nothing. Their
    # `message` is the batch's `place_count`: the caller adds the place.
    cdef bint map(self, const Program* program, const Record* record) noexcept nogil
    cdef inline Event* push(self, int kind) noexcept nogil

    cdef Event* insert(self, int kind) noexcept nogil
    cdef int fail(self, const Argument* argument, const char* fault) noexcept nogil
    cdef int run(self, const Step* step) noexcept nogil
    cdef inline int emit(self, const Step* step) noexcept nogil
    cdef int spoil(self, const char* why) noexcept nogil
    cdef int address(self, const Step* step) noexcept nogil
    cdef int spell(self, const Value* value, bint delimited) noexcept nogil
    cdef int64_t find_instrument(self, const Step* step, const Value* value) noexcept nogil
    cdef int64_t find_layer(self, const Step* step) noexcept nogil
    cdef int end_book_update(self, const Program* program, int more) noexcept nogil
