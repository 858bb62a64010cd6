# What ids stand for. An id counts only within its scope, so a key is a hash of the two. It has 64
# bits: among a million ids, the chance that any two share one is 1 in 37 million.

cdef enum IdKind:
    CLIENT_ID, VENUE_ID, TRADE_ID, MESSAGE_NUMBER

cdef struct Cell:
    uint64_t key  # 0 if it is empty
    PyObject* value

cdef uint64_t SEED = int.from_bytes(urandom(8), "little")  # so that nobody can choose collisions


cdef inline uint64_t _mixed(uint64_t word) noexcept:
    word = (word ^ word >> 31) * 0x9E3779B97F4A7C15ULL
    word = (word ^ word >> 32) * 0xD6E8FEB86659FD93ULL
    return word ^ word >> 32


cdef inline uint64_t key_of(IdKind kind, uint32_t scope, bytes id) noexcept:
    """0 for no id."""
    if id is None:
        return 0
    cdef size_t at, size = len(id)
    cdef uint64_t key = _mixed(SEED ^ (<uint64_t>size << 40 | <uint64_t>scope << 2 | <uint64_t>kind))
    for at in range(0, size, 8):
        key = _mixed(key ^ load_short(PyBytes_AS_STRING(id) + at, min(size - at, <size_t>8)))
    return key or 1


@cython.final
@cython.no_gc
cdef class _Cells:
    """Objects by key. A dict would take several times as long, since few look-ups hit the cache."""

    cdef Cell* cells
    cdef size_t mask, count

    def __dealloc__(self):
        cdef size_t at
        for at in range(self.mask + 1 if self.cells else 0):
            Py_XDECREF(self.cells[at].value)
        free(self.cells)

    cdef inline Cell* cell(self, uint64_t key) noexcept:
        """The key's, or the empty one where it would go."""
        cdef size_t at = key
        while self.cells[at & self.mask].key != key and self.cells[at & self.mask].key != 0:
            at += 1
        return &self.cells[at & self.mask]

    cdef inline object find(self, uint64_t key):
        cdef PyObject* value = self.cell(key).value if self.count and key else NULL
        return None if value == NULL else <object>value

    cdef int keep(self, uint64_t key, object value) except -1:
        if self.count * 3 >= self.mask * 2:
            self.grow()
        cdef Cell* cell = self.cell(key)
        cdef PyObject* old = cell.value
        self.count += cell.key == 0
        Py_INCREF(value)
        cell[0] = Cell(key, <PyObject*>value)
        Py_XDECREF(old)
        return 0

    cdef int grow(self) except -1:
        cdef Cell* old = self.cells
        cdef size_t at, size = self.mask + 1 if old else 0
        cdef Cell* cells = <Cell*>calloc(2 * size or 64, sizeof(Cell))
        if cells == NULL:
            raise MemoryError
        self.cells, self.mask = cells, (2 * size or 64) - 1
        for at in range(size):
            if old[at].key:
                self.cell(old[at].key)[0] = old[at]
        free(old)
        return 0


@cython.final
cdef class Ids:
    """It keeps at least the `most` keys that were used last, and at most twice as many."""

    cdef _Cells newer, older
    cdef size_t most

    def __init__(self, most):
        self.newer, self.older, self.most = _Cells(), _Cells(), most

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
            self.newer, self.older = _Cells(), self.newer
        return self.newer.keep(key, value)
