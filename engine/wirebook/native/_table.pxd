from libc.stdint cimport int64_t

from wirebook.native._arena cimport Arena
from wirebook.native._record cimport Field, Layout, Value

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
    cdef Layout** layouts
    cdef Field** compiled_fields
    cdef dict record_by_class

    # Both compile on first use. The results live as long as the table, and never change.
    cdef const Layout* record(self, int64_t index) except NULL
    cdef const Field* field(self, int64_t index) except NULL
    # A value from the table, such as a constant or a code, in the field's kind.
    cdef int literal(self, const Field* field, object given, Value* value) except -1
    # The record of a message class, or -1.
    cdef int record_of(self, object cls) except -2

# Checked reads of the table's JSON. A key that is missing or null gives the default, and is an
# error if that is `...`. All raise ValueError or TypeError.
cdef object entry(object mapping, str key, object kind, object default)
cdef object bounded(object value, str what, object low, object high)
cdef int choice(object value, str what, tuple options) except -1
# Copies text into the arena as a TEXT value.
cdef int keep_text(Arena* memory, str text, Value* value) except -1
