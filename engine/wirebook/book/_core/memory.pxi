# Pools of records, and values that own their text.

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


cdef inline Token event_value(
    Engine e, uint64_t raw, int flags, int present, int is_text, uint8_t kind
) noexcept nogil:
    cdef Token value
    value.text = NULL
    value.number = raw
    value.kind = kind if flags & present else <uint8_t>NO_TOKEN
    if flags & is_text:
        value.text = e.text + (raw >> 32)
        value.number = raw & 0xFFFFFFFFU
        value.kind = TEXTUAL
    return value


cdef inline Token order_of(Engine e, const Event* event) noexcept nogil:
    return event_value(e, event.order, event.flags, HAS_ORDER, ORDER_IS_TEXT, UNSIGNED)


cdef inline Token ref_of(Engine e, const Event* event, uint8_t kind) noexcept nogil:
    return event_value(e, event.ref, event.flags, HAS_REF, REF_IS_TEXT, kind)


cdef int keep_value(Token* kept, Token value) except -1 nogil:
    """Replaces `kept` with a copy that owns its text."""
    cdef char* copy = NULL
    if value.kind == TEXTUAL:
        copy = <char*>malloc(value.number + 1)
        if copy == NULL:
            return out_of_memory()
        memcpy(copy, value.text, value.number)
    free(<void*>kept.text)
    kept[0] = value
    kept.text = copy
    return 0


cdef inline bint same_token(Token a, Token b) noexcept nogil:
    return (
        a.kind == b.kind
        and a.number == b.number
        and (a.kind != TEXTUAL or memcmp(a.text, b.text, a.number) == 0)
    )


cdef int pack_id(Engine e, Token id, uint64_t* packed) except -1 nogil:
    """Fits an id in one word: the number itself, or a pointer to a copy of the text."""
    cdef uint32_t* copy
    if id.kind != TEXTUAL:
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


cdef inline Token unpack_id(uint64_t packed, uint8_t kind) noexcept nogil:
    cdef Token id
    id.text = NULL
    id.number = packed
    id.kind = kind
    if kind == TEXTUAL:
        id.text = <const char*><uintptr_t>packed + 4
        id.number = (<uint32_t*><uintptr_t>packed)[0]
    return id
