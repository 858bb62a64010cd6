# Plans a window of events, and warms the cache for them in stages. Each stage follows one more link
# for the whole window, so that the misses overlap, and none branches on the data. What it finds is
# only a guess: earlier events in the window may change it, and a wrong guess only costs time.

cdef enum:
    WINDOW = 64
    ORDER_TERMS = HAS_ORDER | HAS_PRICE | HAS_QUANTITY

cdef enum Plan:
    NO_PLAN = 0
    QUICK_ADD = 1
    QUICK_DELETE = 2
    QUICK_REPLACE = 3

cdef uint32_t[256] QUICK_SHAPES  # by kind: a plan, and above it the only flags that the plan takes
QUICK_SHAPES[<int>ADD] = ORDER_TERMS << 8 | QUICK_ADD
QUICK_SHAPES[<int>DELETE] = HAS_ORDER << 8 | QUICK_DELETE
QUICK_SHAPES[<int>REPLACE] = (ORDER_TERMS | HAS_REF) << 8 | QUICK_REPLACE

cdef struct Window:
    const Event* start
    const Event* end
    uint8_t plans[WINDOW + 1]
    uint32_t hashes[WINDOW]   # of each order id that is a number


cdef inline uint32_t* hint_for(Engine e, uint32_t ladder, int64_t price) noexcept nogil:
    """Where the level that last had this price may be noted. `price` is as the feed wrote it."""
    cdef uint64_t word = <uint64_t>price + (<uint64_t>ladder << 36)
    return &e.hints[(word * <uint64_t>0x9E3779B97F4A7C15ULL >> 36) & e.hint_mask]


cdef int grow_hints(Engine e) except -1 nogil:
    cdef size_t wanted = 2 * (<size_t>e.level_pool.used + 64)
    reserve(<void**>&e.hints, &e.hints_size, wanted * sizeof(uint32_t))
    e.hint_mask = e.hints_size // sizeof(uint32_t) - 1
    return 0


cdef struct Reshaping:  # a ladder that is likely to gain or lose a level
    int64_t price
    uint32_t ladder
    uint32_t span       # how many of its rungs are still to be warmed


cdef inline void warm_stride(const Ladder* ladder, size_t span) noexcept nogil:
    cdef uintptr_t top = <uintptr_t>ladder.near + span * sizeof(Rung)
    wb_prefetch(<const void*>(top - 64))
    wb_prefetch(<const void*>(top - 128))
    wb_prefetch(<const void*>(top - 192))


cdef inline void warm_top(const Ladder* ladder) noexcept nogil:
    wb_prefetch(<const void*>(<uintptr_t>ladder.near + ladder.count * sizeof(Rung) - 8))


cdef void warm_ladders(Engine e, Reshaping* changes, size_t count) noexcept nogil:
    """Goes down all the ladders together, a stride a round, each as far as its price."""
    cdef size_t at, left
    cdef const Ladder* ladder
    cdef Reshaping change
    for at in range(count):
        wb_prefetch(&e.books[changes[at].ladder >> 1].ladders[0])
        wb_prefetch(&e.books[changes[at].ladder >> 1].changed)
    left = 0
    for at in range(count):
        change = changes[at]
        ladder = ladder_of(e, change.ladder)
        warm_top(ladder)
        warm_top(ladder_of(e, change.ladder ^ 1))
        warm_stride(ladder, ladder.count)
        change.span = ladder.count
        changes[left] = change
        left += change.span > STRIDE
    while left:
        count, left = left, 0
        for at in range(count):
            change = changes[at]
            ladder = ladder_of(e, change.ladder)
            change.span -= STRIDE
            if ladder.near[change.span].key > sort_key(change.price, 0, change.ladder):
                warm_stride(ladder, change.span)
                changes[left] = change
                left += change.span > STRIDE


cdef int look_ahead(
    Engine e, const Event* events, const Event* end, Window* window
) except -1 nogil:
    cdef size_t count = min(<size_t>(end - events), <size_t>WINDOW)
    cdef const Index* index = &e.order_index
    cdef uint8_t adds[WINDOW]
    cdef uint8_t others[WINDOW]
    cdef uint32_t orders[WINDOW]
    cdef const uint32_t* hints[WINDOW]
    cdef Reshaping changes[WINDOW]
    cdef size_t add_count = 0, other_count = 0, change_count = 0, at
    cdef const Event* event
    cdef const Instrument* instrument
    cdef const Order* order
    cdef const Level* level
    cdef const Bucket* bucket
    cdef Reshaping* change
    cdef uint32_t hash, shape, plan
    cdef uint32_t following = (events + count).message if events + count < end else UINT32_MAX
    if e.level_pool.used > e.hint_mask // 2:
        grow_hints(e)
    window.start, window.end = events, events + count
    window.plans[count] = NO_PLAN

    for at in range(count):
        event = &events[at]
        hash = window.hashes[at] = hash_number(e, event.order, event_scope(event))
        wb_prefetch(home_of(index, hash))
        shape = QUICK_SHAPES[event.kind]
        plan = shape & 0xFF & -<uint32_t>(
            (shape >> 8 == event.flags)
            & (event.message != (event[1].message if at + 1 < count else following))
        )
        window.plans[at] = plan
        adds[add_count] = others[other_count] = at
        add_count += (plan == QUICK_ADD) & (event.instrument < e.instrument_count)
        other_count += <uint8_t>(event.kind - REDUCE) <= EXECUTE - REDUCE

    for at in range(add_count):
        event = &events[adds[at]]
        wb_prefetch(&e.instruments[event.instrument])
        hints[at] = hint_for(e, event.instrument * 2 + event.side, event.price)
        wb_prefetch(hints[at])
    for at in range(other_count):
        hash = window.hashes[others[at]]
        bucket = home_of(index, hash)
        orders[at] = bucket.items[wb_lowest(wb_matches(bucket.tags, tag_of(hash)))]
        wb_prefetch(&e.orders[orders[at]])
        event = &events[others[at]]
        if event.kind == REPLACE:
            wb_prefetch(home_of(index, hash_number(e, event.ref, event_scope(event))))

    for at in range(add_count):
        wb_prefetch(&e.levels[hints[at][0]])
    for at in range(other_count):
        order = &e.orders[orders[at]]
        wb_prefetch(&e.levels[order.level])
        wb_prefetch(&e.orders[order.ahead])
        wb_prefetch(&e.orders[order.behind])

    for at in range(add_count):
        event = &events[adds[at]]
        instrument = &e.instruments[event.instrument]
        level = &e.levels[hints[at][0]]
        wb_prefetch(&e.orders[level.last])
        change = &changes[change_count]
        change.ladder = instrument.plain_book * 2 + (event.side == ASK)
        wb_multiply(event.price, instrument.units[<int>PRICE].factor, &change.price)
        change_count += (
            (level.ladder != change.ladder) | (level.price != change.price) | (level.count == 0)
        )
    for at in range(other_count):
        level = &e.levels[e.orders[orders[at]].level]
        changes[change_count].ladder = level.ladder
        changes[change_count].price = level.price
        change_count += (level.count == 1) | (events[others[at]].kind == REPLACE)
    warm_ladders(e, changes, change_count)
    return 0
