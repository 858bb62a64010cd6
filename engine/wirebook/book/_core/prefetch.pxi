# Plans a window of events, and warms the cache for them in stages. Each stage follows one more link
# for the whole window, so that the misses overlap, and none branches on the data. What it finds is
# only a guess: earlier events in the window may change it, and a wrong guess only costs time.

cdef enum:
    WINDOW = 64
    CACHED_ORDERS = 16384  # so few stay in a core's own cache
    ORDER_TERMS = HAS_ORDER | HAS_PRICE | HAS_QUANTITY

cdef enum Plan:
    NO_PLAN = 0
    QUICK_ADD = 1
    QUICK_DELETE = 2
    QUICK_REDUCE = 3
    QUICK_REPLACE = 4  # from here on, an order may join another level
    QUICK_MODIFY = 5

cdef uint32_t[256] QUICK_SHAPES  # by kind: a plan, and above it the only flags that the plan takes
QUICK_SHAPES[<int>ADD] = ORDER_TERMS << 8 | QUICK_ADD
QUICK_SHAPES[<int>DELETE] = HAS_ORDER << 8 | QUICK_DELETE
QUICK_SHAPES[<int>REDUCE] = (HAS_ORDER | HAS_QUANTITY) << 8 | QUICK_REDUCE
QUICK_SHAPES[<int>MODIFY] = ORDER_TERMS << 8 | QUICK_MODIFY
QUICK_SHAPES[<int>REPLACE] = (ORDER_TERMS | HAS_REF) << 8 | QUICK_REPLACE

cdef struct Window:
    const Event* start
    const Event* end
    size_t lead               # how far ahead the next window is; 0 near the end of the batch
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


cdef struct Guesses:
    uint8_t adds[WINDOW]        # positions in the window
    uint8_t others[WINDOW]      # of events on live orders
    uint32_t orders[WINDOW]     # for each of `others`
    uint8_t entries[WINDOW]     # of adds and replaces ...
    uint32_t ladders[WINDOW]    # ... and the side that each joins
    Reshaping changes[2 * WINDOW]
    size_t add_count, other_count, entry_count, change_count


cdef inline void plan_window(
    Engine e, const Event* end, Window* window, Guesses* found
) noexcept nogil:
    cdef size_t count = window.end - window.start
    cdef uint32_t following = window.end.message if window.end < end else UINT32_MAX
    cdef size_t adds = 0, others = 0, at
    cdef const Event* event
    cdef uint32_t hash, shape, plan
    for at in range(count):
        event = &window.start[at]
        # Another core wrote the events.
        wb_prefetch(<const void*>(<uintptr_t>event + 2 * WINDOW * sizeof(Event)))
        hash = window.hashes[at] = hash_number(e, event.order, event_scope(event))
        wb_prefetch(home_of(&e.order_index, hash))
        shape = QUICK_SHAPES[event.kind]
        plan = shape & 0xFF & -<uint32_t>(
            (shape >> 8 == event.flags)
            & (event.message != (event[1].message if at + 1 < count else following))
        )
        window.plans[at] = plan
        found.adds[adds] = found.others[others] = at
        adds += (plan == QUICK_ADD) & (event.instrument < e.instrument_count)
        others += <uint8_t>(event.kind - REDUCE) <= EXECUTE - REDUCE
    window.plans[count] = NO_PLAN
    found.add_count, found.other_count = adds, others
    for at in range(adds):
        wb_prefetch(&e.instruments[window.start[found.adds[at]].instrument])


cdef inline void warm_orders(Engine e, const Window* window, Guesses* found) noexcept nogil:
    """From bucket to order, to its level and neighbours."""
    cdef size_t count = found.other_count
    cdef size_t entries = 0, changes = 0, at
    cdef const Bucket* bucket
    cdef const Order* order
    cdef const Level* level
    cdef uint32_t hash
    for at in range(count):
        hash = window.hashes[found.others[at]]
        bucket = home_of(&e.order_index, hash)
        found.orders[at] = bucket.items[wb_lowest(wb_matches(bucket.tags, tag_of(hash)))]
        wb_prefetch(&e.orders[found.orders[at]])
    for at in range(count):
        order = &e.orders[found.orders[at]]
        wb_prefetch(&e.levels[order.level])
        wb_prefetch(&e.orders[order.ahead])
        wb_prefetch(&e.orders[order.behind])
    for at in range(count):
        level = &e.levels[e.orders[found.orders[at]].level]
        found.changes[changes].ladder = found.ladders[entries] = level.ladder
        found.changes[changes].price = level.price
        found.entries[entries] = found.others[at]
        changes += level.count == 1
        entries += (window.plans[found.others[at]] >= QUICK_REPLACE) & (level.ladder > 1)
    found.entry_count, found.change_count = entries, changes


cdef inline void warm_levels(Engine e, const Window* window, Guesses* found) noexcept nogil:
    """From hint to level, to the order at the back of its queue."""
    cdef size_t count = found.entry_count
    cdef size_t changes = found.change_count
    cdef const uint32_t* hints[WINDOW]
    cdef const Event* event
    cdef const Level* level
    cdef Reshaping* change
    cdef uint32_t book
    cdef size_t at
    for at in range(count):
        event = &window.start[found.entries[at]]
        wb_prefetch(home_of(&e.order_index, hash_number(e, event.ref, event_scope(event))))
    for at in range(found.add_count):
        event = &window.start[found.adds[at]]
        book = usual_book(e, event)
        found.entries[count] = found.adds[at]
        found.ladders[count] = book * 2 + (event.side == ASK)
        count += book != 0
    for at in range(count):
        hints[at] = hint_for(e, found.ladders[at], window.start[found.entries[at]].price)
        wb_prefetch(hints[at])
        wb_prefetch(&e.books[found.ladders[at] >> 1].instrument)
    for at in range(count):
        wb_prefetch(&e.levels[hints[at][0]])
    for at in range(count):
        level = &e.levels[hints[at][0]]
        wb_prefetch(&e.orders[level.last])
        change = &found.changes[changes]
        change.ladder = found.ladders[at]
        event = &window.start[found.entries[at]]
        change.price = 0
        convert_quickly(
            &e.instruments[e.books[change.ladder >> 1].instrument].units[<int>PRICE], event.price,
            event.price_scale, &change.price,
        )
        changes += (
            (level.ladder != change.ladder) | (level.price != change.price) | (level.count == 0)
        )
    found.change_count = changes


cdef int look_ahead(Engine e, const Event* event, const Event* end, Window* window) except -1 nogil:
    cdef Guesses found
    if e.level_pool.used > e.hint_mask // 2:
        grow_hints(e)
    window.start = event
    window.end = event + min(<size_t>(end - event), <size_t>WINDOW)
    window.lead = WINDOW if <size_t>(end - event) >= 2 * WINDOW else 0
    plan_window(e, end, window, &found)
    if e.order_index.count > CACHED_ORDERS:
        warm_orders(e, window, &found)
        warm_levels(e, window, &found)
        warm_ladders(e, found.changes, found.change_count)
    return 0
