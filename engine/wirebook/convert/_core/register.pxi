# The live orders that only the Shortcut has met. Each rests, and has the source's id in the target.
# Python's dicts would cost more than all the rest of a conversion.

cdef struct Entry:
    int64_t id
    uint32_t book  # 0 if the entry is free
    uint8_t side


@cython.final
cdef class Register:
    """A hash table with linear probing. No two orders in it share an id, unless both the source and
    the target give each book its own."""

    cdef Entry* entries
    cdef size_t mask, count
    cdef uint64_t seed, per_book
    cdef bint target_has_own

    def __cinit__(self, bint source_has_own, bint target_has_own):
        cold_path()
        self.seed = int.from_bytes(urandom(8))  # so that no file can choose ids that collide
        self.per_book, self.target_has_own = source_has_own and target_has_own, target_has_own
        self.grow()

    def __dealloc__(self):
        free(self.entries)

    def uses(self, uint32_t book, id):
        """Whether a new order of that book must not have that id in the target."""
        cdef int64_t number
        if not (self.count and read_integer(id, &number)):
            return False
        cdef const Entry* entry = self.find(number, book)
        return entry.book != 0 and (entry.book == book or not self.target_has_own)

    cdef inline size_t home(self, int64_t id, uint32_t book) noexcept:
        cdef uint64_t mixed = (<uint64_t>id ^ self.seed) * <uint64_t>0x9E3779B97F4A7C15ULL + book * self.per_book
        mixed = (mixed ^ mixed >> 32) * <uint64_t>0xBF58476D1CE4E5B9ULL
        return (mixed ^ mixed >> 32) & self.mask

    cdef inline Entry* find(self, int64_t id, uint32_t book) noexcept:
        """The entry with that id, or the free one where it would go."""
        cdef size_t at = self.home(id, book)
        while self.entries[at].book and (self.entries[at].id != id or (self.per_book and self.entries[at].book != book)):
            at = (at + 1) & self.mask
        return &self.entries[at]

    cdef inline int add(self, Entry entry) except -1:
        if 2 * self.count > self.mask:
            self.grow()
        self.find(entry.id, entry.book)[0] = entry
        self.count += 1
        return 0

    cdef void remove(self, Entry* entry) noexcept:
        """Later entries move up, so that no search ends early at the hole."""
        cdef size_t hole = entry - self.entries, at = (hole + 1) & self.mask
        while self.entries[at].book:
            if (at - self.home(self.entries[at].id, self.entries[at].book)) & self.mask >= (at - hole) & self.mask:
                self.entries[hole], hole = self.entries[at], at
            at = (at + 1) & self.mask
        self.entries[hole].book = 0
        self.count -= 1

    cdef int grow(self) except -1:
        cdef size_t at, size = 0 if self.entries == NULL else self.mask + 1
        cdef Entry* old = self.entries
        cdef Entry* larger = <Entry*>calloc(max(2 * size, 4), sizeof(Entry))
        if larger == NULL:
            raise MemoryError
        self.entries, self.mask = larger, max(2 * size, 4) - 1
        for at in range(size):
            if old[at].book:
                self.find(old[at].id, old[at].book)[0] = old[at]
        free(old)
        return 0
