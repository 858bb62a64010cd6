# The packets that a channel has read, to compare copies with.

cdef struct Kept:
    uint64_t first
    uint64_t high     # of a first number in digits that passes 64 bits
    int64_t count
    Py_ssize_t start  # in the store
    Py_ssize_t size


@cython.final
cdef class Recent:
    """A sequence of `NumberedPacket`s, in the order of their numbers."""

    cdef Kept* packets
    cdef Py_ssize_t count, capacity
    cdef uint8_t* store
    cdef Py_ssize_t used, room

    def __dealloc__(self):
        PyMem_Free(self.packets)
        PyMem_Free(self.store)

    def __len__(self):
        return self.count

    def __getitem__(self, Py_ssize_t at):
        if not 0 <= at < self.count:
            raise IndexError("no such packet")
        cdef const Kept* kept = self.packets + at
        first = <object>kept.high << 64 | kept.first
        return first, kept.count, self.store[kept.start : kept.start + kept.size]

    def append(self, tuple packet not None):
        first, count, payload = packet
        self.add(first % 2**64, count, <bytes?>payload, len(payload))
        self.packets[self.count - 1].high = (first >> 64) % 2**64

    def keep_ends(self, Py_ssize_t oldest, Py_ssize_t newest):
        """Forgets all but that many of the oldest and of the newest."""
        cdef Py_ssize_t at, freed, stop = self.count - newest
        if not (0 <= oldest < stop and newest > 0):
            return
        freed = self.packets[stop].start - self.packets[oldest].start
        memmove(
            self.store + self.packets[oldest].start,
            self.store + self.packets[stop].start,
            self.used - self.packets[stop].start,
        )
        memmove(self.packets + oldest, self.packets + stop, newest * sizeof(Kept))
        self.count, self.used = oldest + newest, self.used - freed
        for at in range(oldest, self.count):
            self.packets[at].start -= freed

    cdef int add(self, uint64_t first, int64_t count, const uint8_t* payload, Py_ssize_t size) except -1:
        if self.count == self.capacity:
            self.packets = <Kept*>_resized(self.packets, (2 * self.capacity + 16) * sizeof(Kept))
            self.capacity = 2 * self.capacity + 16
        if size >= self.room - self.used:
            self.store = <uint8_t*>_resized(self.store, 2 * (self.used + size) + 1)
            self.room = 2 * (self.used + size) + 1
        memcpy(self.store + self.used, payload, size)
        self.packets[self.count] = Kept(first, 0, count, self.used, size)
        self.count += 1
        self.used += size
        return 0

    cdef bint has_copy(
        self, uint64_t first, int64_t count, const uint8_t* payload, Py_ssize_t size, Py_ssize_t header
    ) noexcept:
        """Whether one has those numbers and, after a header of that size, those bytes."""
        cdef Py_ssize_t middle, low = 0, high = self.count
        cdef const Kept* kept
        if high and self.packets[high - 1].first <= first:
            low = high - 1
        while high - low > 1:
            middle = (low + high) // 2
            if self.packets[middle].first <= first:
                low = middle
            else:
                high = middle
        kept = self.packets + low
        return (
            self.count > 0 and kept.first == first and kept.count == count and kept.size == size
            and not memcmp(self.store + kept.start + header, payload + header, size - header)
        )
