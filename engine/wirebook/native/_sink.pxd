# The base of every sink: the loop that pulls Records from a scanner, and the way from a Python
# message to a Record. A subclass overrides `accept` and `is_full`, and defines `put` with `load`.

from libc.stdint cimport int64_t, uint8_t

from wirebook.native._record cimport Record
from wirebook.native._scanner cimport Cursor, Scanner
from wirebook.native._table cimport Table

# One call of `scan`.
cdef struct Run:
    Cursor cursor
    const uint8_t* data
    int64_t base    # the stream offset of data[0]
    int64_t line    # of the first message
    bint by_line
    int64_t index   # of the next message
    int64_t stop    # the index at which to stop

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
    cdef bint accept(self, const Record* record, int64_t index, int64_t place) noexcept nogil
    cdef bint is_full(self) noexcept nogil
    # Releases the GIL, and pumps.
    cdef int consume(self, Run* run) except -1
    # Scans and accepts until the sink is full or a message is declined.
    cdef void pump(self, Run* run) noexcept nogil

    # To call. `enter` raises if another thread is inside; clear `busy` to leave.
    cdef int enter(self) except -1
    # A message of that record (see `Table.record_of`), valid until the next call.
    cdef const Record* load(self, int index, object message) except NULL


cdef inline Record* next_record(Scanner scanner, const Run* run, Cursor* cursor) noexcept nogil:
    """Scans with a copy of the run's cursor. `move_on` commits it."""
    cursor.at = cursor.message = run.cursor.at
    cursor.end = run.cursor.end
    cursor.lines = cursor.message_lines = run.cursor.lines
    return scanner.next(cursor)


cdef inline void move_on(Run* run, const Cursor* cursor) noexcept nogil:
    run.cursor.at = cursor.at
    run.cursor.lines = cursor.lines
    run.index += 1


cdef inline int64_t place_of(const Run* run, const Cursor* cursor) noexcept nogil:
    if run.by_line:
        return run.line + cursor.message_lines
    return run.base + (cursor.message - run.data)
