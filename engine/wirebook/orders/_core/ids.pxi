# What ids stand for. An id counts only within its scope, so a key is a hash of the two. It has 64
# bits: among a million ids, the chance that any two share one is 1 in 37 million.

cdef enum IdKind:
    CLIENT_ID, VENUE_ID, TRADE_ID, MESSAGE_NUMBER

cdef struct Cell:
    uint32_t hint   # the upper half of the key
    uint32_t entry  # its position from 1, or 0 if the cell is empty

cdef struct Entry:
    uint64_t key
    PyObject* value

cdef uint64_t SEED = int.from_bytes(urandom(8), "little")  # so that nobody can choose collisions


cdef inline uint64_t _mixed(uint64_t word) noexcept:
    word = (word ^ word >> 31) * 0x9E3779B97F4A7C15ULL
    word = (word ^ word >> 32) * 0xD6E8FEB86659FD93ULL
    return word ^ word >> 32


cdef uint64_t hash_text(const char* data, size_t size) noexcept:
    """Never 0, which stands for no value."""
    cdef size_t at
    cdef uint64_t hash = SEED + size
    for at in range(0, size, 8):
        hash = _mixed(_mixed(hash) ^ load_short(data + at, min(size - at, <size_t>8)))
    return hash or 1


cdef uint64_t hash_of(const Value* value) noexcept:
    """That of its text."""
    cdef char digits[NUMBER_TEXT]
    if value.tag == TEXT:
        return hash_text(value.data, value.size)
    return hash_text(digits, format_number(value, digits)) if value.tag == INT or value.tag == DECIMAL else 0


cdef inline uint64_t key_of(IdKind kind, uint32_t scope, uint64_t hash) noexcept:
    """0 for no id."""
    return (_mixed(hash ^ (<uint64_t>scope << 2 | <uint64_t>kind)) or 1) if hash else 0


@cython.final
@cython.no_gc
cdef class Keyed:
    """Objects by key. A dict would take several times as long, since few look-ups hit the cache."""

    cdef Cell* cells
    cdef Entry* entries  # oldest first, which is also the quickest order in which to free them
    cdef size_t mask, count

    def __dealloc__(self):
        cdef size_t at
        for at in range(self.count):
            Py_XDECREF(self.entries[at].value)
        wb_release(self.cells, (self.mask + 1) * sizeof(Cell))
        free(self.entries)

    cdef inline Cell* cell(self, uint64_t key) noexcept:
        """The key's, or the empty one where it would go."""
        cdef size_t at = key >> 32
        cdef Cell* cell = &self.cells[at & self.mask]
        while cell.entry and (cell.hint != key >> 32 or self.entries[cell.entry - 1].key != key):
            at += 1
            cell = &self.cells[at & self.mask]
        return cell

    cdef inline object find(self, uint64_t key):
        cdef uint32_t entry = self.cell(key).entry if self.count and key else 0
        return <object>self.entries[entry - 1].value if entry else None

    cdef int keep(self, uint64_t key, object value) except -1:
        if self.count * 3 >= self.mask * 2:
            self.grow()
        cdef Cell* cell = self.cell(key)
        if not cell.entry:
            self.entries[self.count] = Entry(key, NULL)
            self.count += 1
            cell[0] = Cell(key >> 32, self.count)
        cdef PyObject* old = self.entries[cell.entry - 1].value
        Py_INCREF(value)
        self.entries[cell.entry - 1].value = <PyObject*>value
        Py_XDECREF(old)
        return 0

    cdef int grow(self) except -1:
        cdef Cell* old = self.cells
        cdef size_t at, to, size = self.mask + 1 if old else 0, larger = 2 * size or 64
        cdef void* moved = realloc(self.entries, (larger * 2 // 3 + 1) * sizeof(Entry)) if size >> 31 == 0 else NULL
        if moved != NULL:
            self.entries, moved = <Entry*>moved, wb_enlarge(NULL, 0, larger * sizeof(Cell))
        if moved == NULL:
            raise MemoryError
        self.cells, self.mask = <Cell*>moved, larger - 1
        for at in range(size):
            to = old[at].hint
            while old[at].entry and self.cells[to & self.mask].entry:
                to += 1
            if old[at].entry:
                self.cells[to & self.mask] = old[at]
        wb_release(old, size * sizeof(Cell))
        return 0


cdef Keyed by_text(dict values):
    """To be found by `hash_of`."""
    cold_path()
    cdef Keyed keyed = Keyed()
    cdef bytes data
    for text, value in values.items():
        data = text.encode()
        keyed.keep(hash_text(data, len(data)), value)
    return keyed


@cython.final
cdef class Ids:
    """It keeps at least the `most` keys that were used last, and at most twice as many."""

    cdef Keyed newer, older
    cdef size_t most
    cdef uint64_t expected

    def __init__(self, most):
        self.newer, self.older, self.most = Keyed(), Keyed(), most

    cdef inline void expect(self, uint64_t key) noexcept:
        """Several keys that are asked for together then wait for memory only once."""
        self.expected = key  # a compiler may drop a call that only prefetches
        if self.newer.count:
            wb_prefetch(&self.newer.cells[key >> 32 & self.newer.mask])
        if self.older.count:
            wb_prefetch(&self.older.cells[key >> 32 & self.older.mask])

    cdef inline object find(self, uint64_t key):
        found = self.newer.find(key)
        if found is None:
            found = self.older.find(key)
            if found is not None:
                self.keep(key, found)
        return found

    cdef inline int keep(self, uint64_t key, object value) except -1:
        if key == 0:
            return 0
        if self.newer.count >= self.most:
            self.newer, self.older = Keyed(), self.newer
        return self.newer.keep(key, value)
