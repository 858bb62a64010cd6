# Takes the messages of `validate` through the mapping, the engine and a journal, one at a time.

@cython.final
cdef class Watcher(Sink):
    """`found` has a suspect, or the text of an error, and the record and place of its message.

    It declines the records in `left`, and a message that the mapping cannot hold.
    """

    cdef readonly Sink events
    cdef readonly list found
    cdef Journal journal
    cdef EventBatch batch
    cdef object apply
    cdef bytes left

    def __init__(self, Table table, Engine engine, Journal journal, left):
        cold_path()
        self.events, self.batch, self.found = EventSink(table), EventBatch(), []
        self.journal, self.apply = journal, engine.apply
        self.left = bytes([record in left for record in range(table.record_count)])
        (<object>self.events).take(self.batch)

    cpdef follow(self, int record, int64_t index, int64_t offset, int64_t line):
        """Applies the events of the message that `events` has just taken."""
        cdef EventBatch batch = self.batch
        cdef list suspects = self.journal.suspects
        if batch.count:
            try:
                self.apply(batch, 0, self.journal)
            except Refusal as refusal:
                suspects[:] = refusal.args[:1]
        batch.count = batch.text_size = batch.place_count = 0
        if suspects:
            self.found += [(suspect, record, index, offset, line) for suspect in suspects]
            del suspects[:]

    cdef bint accept(self, const Decoded* decoded, int64_t index, int64_t place) noexcept nogil:
        with gil:
            if self.left[decoded.record.index] or not self.events.accept(decoded, index, place):
                return False
            try:
                self.follow(decoded.record.index, index, place, self.scanner.notes.line)
            except BaseException as error:
                self.scanner.failure = error
                return False
        return True
