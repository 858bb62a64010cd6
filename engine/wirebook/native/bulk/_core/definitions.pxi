# Finds messages about an instrument that the feed has not defined. It builds no books.

cdef enum:
    DEFINED = 0
    UNDEFINED = 1
    LISTED = 2  # undefined, and in `missing` already


@cython.final
cdef class Definitions:
    """For a mapping with `needs_definitions`. Give it messages in order."""

    cdef Sink events
    cdef EventBatch batch  # the one that `events` fills
    cdef Buffer states     # a byte for each instrument
    cdef Buffer missing    # the undefined instruments of the latest message, as uint32_t
    cdef dict ids          # the feed's, by the mapper's numbers
    cdef public bint is_ahead  # it has seen the bytes of the message that `check` gets next

    def __cinit__(self, Table table not None):
        cold_path()
        self.events, self.batch, self.ids = EventSink(table), EventBatch(), {}
        (<object>self.events).take(self.batch)

    def __dealloc__(self):
        free(self.states.data)
        free(self.missing.data)

    def check(self, message):
        """A rule and a text for each fault."""
        cdef size_t i
        if not self.is_ahead:
            try:
                (<object>self.events).put(message, 0)
            except MappingError:
                pass  # a value that no book can hold may still conform
            self.read_events()
        self.is_ahead = False
        faults = []
        for i in range(self.missing.size // 4):
            name = self.ids[(<uint32_t*>self.missing.data)[i]]
            faults.append(("unknown_instrument", f"instrument {name} has not been defined"))
        return faults

    cdef inline int take(self, const Decoded* decoded) except -1 nogil:
        """NULL is a message that cannot be read."""
        if decoded != NULL:
            self.events.accept(decoded, 0, 0)
        return self.read_events()

    cdef int read_events(self) except -1 nogil:
        cdef const Event* event
        cdef char* state
        cdef size_t i
        self.missing.size = 0
        for i in range(self.batch.count):
            event = &self.batch.events[i]
            if event.kind == OPEN:
                self.open(i)
            elif event.instrument < self.states.size and self.states.data[event.instrument]:
                state = &self.states.data[event.instrument]
                if event.kind == DEFINE:
                    state[0] = DEFINED
                elif state[0] == UNDEFINED and event.kind not in (NOTHING, KEY, EXPECT):
                    state[0] = LISTED
                    append(&self.missing, &event.instrument, 4)
        for i in range(self.missing.size // 4):
            state = &self.states.data[(<uint32_t*>self.missing.data)[i]]
            state[0] = min(state[0], <char>UNDEFINED)
        self.batch.count = self.batch.text_size = self.batch.place_count = 0
        return 0

    cdef int open(self, size_t position) except -1 with gil:
        """The mapper numbers instruments in order, from 0."""
        cdef char state = UNDEFINED
        self.ids[self.states.size] = (<object>self.batch)[position]["order"]
        return append(&self.states, &state, 1)
