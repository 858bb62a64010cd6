# What the sampler keeps, and the growable list that holds it.

cdef struct List:
    char* items
    size_t count
    size_t room

cdef struct Frame:
    int64_t time
    int64_t per_price
    int64_t per_unit
    size_t depths[2]
    uint32_t counts[2]
    uint32_t flags
    Row* rows

cdef struct Print:    # the trades of one bucket against one side
    int64_t time
    int64_t low
    int64_t high
    int64_t per_price
    double volume
    double turnover
    uint64_t count
    uint8_t side

cdef struct Track:    # of a book
    List frames
    bint dirty

cdef struct Subject:  # an instrument
    List prints
    uint64_t activity
    int widening
    bint thinned

cdef struct Moment:   # the end of a bucket, for the whole feed
    int64_t time
    int64_t index
    uint64_t anomalies[16]


cdef int out_of_memory() except -1 with gil:
    raise MemoryError


cdef inline void* item(List* list, size_t position, size_t size) except NULL nogil:
    """Lengthens the list with zeros if need be."""
    cdef char* moved
    if position >= list.room:
        moved = <char*>realloc(list.items, (position * 2 + 1) * size)
        if moved == NULL:
            out_of_memory()
        list.items, list.room = moved, position * 2 + 1
    if position >= list.count:
        memset(list.items + list.count * size, 0, (position + 1 - list.count) * size)
        list.count = position + 1
    return list.items + position * size


cdef inline int append(List* list, uint32_t book) except -1 nogil:
    (<uint32_t*>item(list, list.count, sizeof(uint32_t)))[0] = book
    return 0


cdef inline void shorten(List* list, size_t count, size_t size) noexcept nogil:
    cdef char* moved
    list.count = count
    if list.room > 4 * count + 4:
        moved = <char*>realloc(list.items, (count + 1) * size)
        if moved != NULL:
            list.items, list.room = moved, count + 1


cdef inline bint together(int64_t a, int64_t b, int shift) noexcept nogil:
    return shift > 62 or a >> shift == b >> shift


cdef inline size_t weight(const Frame* frame) noexcept nogil:
    return sizeof(Frame) + (<size_t>frame.counts[0] + frame.counts[1]) * sizeof(Row)


cdef inline bint absorb(Print* prints, size_t count, const Print* new, int shift) noexcept nogil:
    """Adds it to the print of its bucket and side, if there is one."""
    cdef Print* old
    while count and together(prints[count - 1].time, new.time, shift):
        count -= 1
        old = &prints[count]
        if old.side == new.side and old.per_price == new.per_price:
            old.time = new.time
            old.low, old.high = min(old.low, new.low), max(old.high, new.high)
            old.volume += new.volume
            old.turnover += new.turnover
            old.count += new.count
            return True
    return False
