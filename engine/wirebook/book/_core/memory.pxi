# Pools of records, owned values, and the open-addressing hash table.

cdef enum:
    POOL_LIMIT = 1 << 30

cdef int out_of_memory() except -1 with gil:
    raise MemoryError("the books do not fit in memory")


cdef int reserve(void** block, size_t* size, size_t needed) except -1 nogil:
    """Grows a zeroed block to at least `needed` bytes."""
    cdef size_t larger = max(size[0], <size_t>256)
    cdef void* moved
    if needed <= size[0]:
        return 0
    while larger < needed:
        larger *= 2
    moved = wb_enlarge(block[0], size[0], larger)
    if moved == NULL:
        return out_of_memory()
    block[0] = moved
    size[0] = larger
    return 0


cdef int grow_pool(Pool* pool, void** records, size_t size) except -1 nogil:
    if pool.used >= POOL_LIMIT - 1:
        return out_of_memory()
    reserve(records, &pool.size, (<size_t>pool.used + 2) * size)
    pool.capacity = min(pool.size // size, <size_t>POOL_LIMIT) - 1
    return 0


cdef inline uint32_t take(Pool* pool, void** records, size_t size) except 0 nogil:
    """The number of an unused record. Pointers into the pool do not survive this."""
    cdef uint32_t number = pool.spare
    if number:
        memcpy(&pool.spare, <char*>records[0] + number * size, 4)
        return number
    if pool.used == pool.capacity:
        grow_pool(pool, records, size)
    pool.used += 1
    return pool.used


cdef inline void give_back(Pool* pool, void* record, uint32_t number) noexcept nogil:
    memcpy(record, &pool.spare, 4)
    pool.spare = number


cdef inline Value event_value(
    Engine e, uint64_t raw, int flags, int present, int is_text, uint8_t kind
) noexcept nogil:
    cdef Value value
    value.text = NULL
    value.number = raw
    value.kind = kind if flags & present else <uint8_t>ABSENT
    if flags & is_text:
        value.text = e.text + (raw >> 32)
        value.number = raw & 0xFFFFFFFFU
        value.kind = TEXT
    return value


cdef inline Value order_of(Engine e, const Event* event) noexcept nogil:
    return event_value(e, event.order, event.flags, HAS_ORDER, ORDER_IS_TEXT, UNSIGNED)


cdef inline Value ref_of(Engine e, const Event* event, uint8_t kind) noexcept nogil:
    return event_value(e, event.ref, event.flags, HAS_REF, REF_IS_TEXT, kind)


cdef int keep_value(Value* kept, Value value) except -1 nogil:
    """Replaces `kept` with a copy that owns its text."""
    cdef char* copy = NULL
    if value.kind == TEXT:
        copy = <char*>malloc(value.number + 1)
        if copy == NULL:
            return out_of_memory()
        memcpy(copy, value.text, value.number)
    free(<void*>kept.text)
    kept[0] = value
    kept.text = copy
    return 0


cdef inline bint same_value(Value a, Value b) noexcept nogil:
    return (
        a.kind == b.kind
        and a.number == b.number
        and (a.kind != TEXT or memcmp(a.text, b.text, a.number) == 0)
    )


cdef int pack_id(Engine e, Value id, uint64_t* packed) except -1 nogil:
    """Fits an id in one word: the number itself, or a pointer to a copy of the text."""
    cdef uint32_t* copy
    if id.kind != TEXT:
        packed[0] = id.number
        return 0
    copy = <uint32_t*>malloc(4 + id.number)
    if copy == NULL:
        return out_of_memory()
    copy[0] = id.number
    memcpy(copy + 1, id.text, id.number)
    packed[0] = <uintptr_t>copy
    e.has_text_ids = True
    return 0


cdef inline Value unpack_id(uint64_t packed, uint8_t kind) noexcept nogil:
    cdef Value id
    id.text = NULL
    id.number = packed
    id.kind = kind
    if kind == TEXT:
        id.text = <const char*><uintptr_t>packed + 4
        id.number = (<uint32_t*><uintptr_t>packed)[0]
    return id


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


cdef inline uint64_t scope_seed(Engine e, uint32_t instrument) noexcept nogil:
    """The seed is random, so no file can be made to collide."""
    return e.seed * (2 * (instrument & e.scope_mask) + 1)


cdef inline uint64_t hash_id(Engine e, Value id, uint32_t instrument) noexcept nogil:
    if id.kind == TEXT:
        return hash_text(scope_seed(e, instrument), id.text, id.number)
    return mix(id.number + scope_seed(e, instrument))


cdef inline void index_put(Index* index, uint32_t hash, uint32_t item) noexcept nogil:
    cdef size_t at = hash & index.mask
    while index.slots[at].item:
        at = (at + 1) & index.mask
    index.slots[at].hash = hash
    index.slots[at].item = item
    index.count += 1


cdef int grow_index(Index* index) except -1 nogil:
    cdef Index old = index[0]
    cdef size_t size = (old.mask + 1) * 2 if old.slots else 64
    cdef size_t at
    cdef void* slots = wb_enlarge(NULL, 0, size * sizeof(Slot))
    if slots == NULL:
        return out_of_memory()
    index.slots = <Slot*>slots
    index.mask = size - 1
    index.count = 0
    if old.slots:
        for at in range(old.mask + 1):
            if old.slots[at].item:
                index_put(index, old.slots[at].hash, old.slots[at].item)
        free_index(&old)
    return 0


cdef inline int index_reserve(Index* index) except -1 nogil:
    """Makes room for one more, with at most five slots in eight taken."""
    if index.count * 8 >= index.mask * 5:
        grow_index(index)
    return 0


cdef inline void index_remove(Index* index, uint32_t hash, uint32_t item) noexcept nogil:
    """Shifts later slots back, so that churn leaves no tombstones."""
    cdef Slot* slots = index.slots
    cdef size_t mask = index.mask
    cdef size_t hole = hash & mask
    cdef size_t at
    while slots[hole].item != item:
        hole = (hole + 1) & mask
    at = (hole + 1) & mask
    while slots[at].item:
        if ((at - slots[at].hash) & mask) >= ((at - hole) & mask):
            slots[hole] = slots[at]
            hole = at
        at = (at + 1) & mask
    slots[hole].item = 0
    index.count -= 1


cdef void free_index(Index* index) noexcept nogil:
    if index.slots:
        wb_release(index.slots, (index.mask + 1) * sizeof(Slot))
