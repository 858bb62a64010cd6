# Hashing, and the hash table. A bucket's seven tags are compared at once, so that the usual
# look-up reads one cache line and takes no branch that is hard to guess. An item whose bucket is
# full goes on to the next and leaves a count behind, so that removal needs no tombstones.

cdef inline uint64_t mix(uint64_t word) noexcept nogil:
    word = (word ^ (word >> 32)) * <uint64_t>0x9E3779B97F4A7C15ULL
    word = (word ^ (word >> 29)) * <uint64_t>0xBF58476D1CE4E5B9ULL
    return word ^ (word >> 32)


cdef uint64_t hash_text(uint64_t state, const char* text, size_t size) noexcept nogil:
    cdef uint64_t word
    state = mix(state + size)
    while size >= 8:
        memcpy(&word, text, 8)
        state = mix(state ^ word)
        text += 8
        size -= 8
    word = 0
    memcpy(&word, text, size)
    return mix(state ^ word)


cdef inline uint64_t scope_of(uint32_t instrument, uint16_t layer) noexcept nogil:
    """What an order's id is unique in, unless that is the feed. A trade's is on layer 0."""
    return <uint64_t>layer << 32 | instrument


cdef inline uint64_t event_scope(const Event* event) noexcept nogil:
    return scope_of(event.instrument, event.layer)


cdef inline uint64_t ladder_scope(Engine e, uint32_t ladder) noexcept nogil:
    return scope_of(e.books[ladder >> 1].instrument, e.books[ladder >> 1].layer)


cdef inline uint64_t id_scope(Engine e, const Event* event) noexcept nogil:
    """As `event_scope`, with the side where that matters. The quick path has no such feeds."""
    return event_scope(event) | e.side_scope * (event.side == ASK)


cdef inline uint64_t side_scope(Engine e, uint32_t ladder) noexcept nogil:
    return ladder_scope(e, ladder) | e.side_scope * (ladder & 1)


cdef inline uint64_t scope_seed(Engine e, uint64_t scope) noexcept nogil:
    """The seed is random, so no file can be made to collide."""
    return e.seed * (2 * (scope & e.scope_mask) + 1)


cdef inline uint64_t hash_number(Engine e, uint64_t id, uint64_t scope) noexcept nogil:
    return mix(id + scope_seed(e, scope))


cdef inline uint64_t hash_id(Engine e, Token id, uint64_t scope) noexcept nogil:
    if id.kind == TEXTUAL:
        return hash_text(scope_seed(e, scope), id.text, id.number)
    return hash_number(e, id.number, scope)


cdef inline uint32_t tag_of(uint32_t hash) noexcept nogil:
    return hash | 0x80000000U


cdef inline Bucket* home_of(const Index* index, uint32_t hash) noexcept nogil:
    return &index.buckets[hash & index.mask]


cdef struct Probe:
    size_t at
    size_t left       # buckets not yet seen; after much churn every one could have been passed
    unsigned matches
    uint32_t tag


cdef inline Probe probe(const Index* index, uint32_t hash) noexcept nogil:
    cdef uint32_t tag = tag_of(hash)
    return Probe(hash & index.mask, index.mask, wb_matches(home_of(index, hash).tags, tag), tag)


cdef inline uint32_t next_match(const Index* index, Probe* search) noexcept nogil:
    """The next item with the hash that is sought, or 0."""
    cdef unsigned slot
    while not search.matches:
        if not (index.buckets[search.at].passed and search.left):
            return 0
        search.left -= 1
        search.at = (search.at + 1) & index.mask
        search.matches = wb_matches(index.buckets[search.at].tags, search.tag)
    slot = wb_lowest(search.matches)
    search.matches &= search.matches - 1
    return index.buckets[search.at].items[slot]


cdef inline void index_put(Index* index, uint32_t hash, uint32_t item) noexcept nogil:
    cdef size_t at = hash & index.mask
    cdef unsigned empty = wb_matches(index.buckets[at].tags, 0)
    while not empty:
        index.buckets[at].passed += 1
        at = (at + 1) & index.mask
        empty = wb_matches(index.buckets[at].tags, 0)
    index.buckets[at].tags[wb_lowest(empty)] = tag_of(hash)
    index.buckets[at].items[wb_lowest(empty)] = item
    index.count += 1


cdef inline void index_remove(Index* index, uint32_t hash, uint32_t item) noexcept nogil:
    cdef size_t at = hash & index.mask
    cdef unsigned found = wb_matches(index.buckets[at].items, item)
    while not found:
        index.buckets[at].passed -= 1
        at = (at + 1) & index.mask
        found = wb_matches(index.buckets[at].items, item)
    index.buckets[at].tags[wb_lowest(found)] = 0
    index.buckets[at].items[wb_lowest(found)] = 0
    index.count -= 1


cdef int grow_index(Index* index) except -1 nogil:
    cdef Index old = index[0]
    cdef size_t size = (old.mask + 1) * 2 if old.buckets else 2
    cdef size_t at
    cdef unsigned taken, slot
    cdef void* buckets = wb_enlarge(NULL, 0, size * sizeof(Bucket))
    if buckets == NULL:
        return out_of_memory()
    index[0] = Index(<Bucket*>buckets, size - 1, 0)
    for at in range(old.mask + 1 if old.buckets else 0):
        taken = wb_matches(old.buckets[at].tags, 0) ^ 0x7F
        while taken:
            slot = wb_lowest(taken)
            index_put(index, old.buckets[at].tags[slot], old.buckets[at].items[slot])
            taken &= taken - 1
    free_index(&old)
    return 0


cdef inline int index_reserve(Index* index) except -1 nogil:
    """Makes room for one more, with at most four items to a bucket on average."""
    if index.count >> 2 > index.mask:
        grow_index(index)
    return 0


cdef void free_index(Index* index) noexcept nogil:
    if index.buckets:
        wb_release(index.buckets, (index.mask + 1) * sizeof(Bucket))
