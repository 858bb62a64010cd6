# Warms the cache for the next few events, in stages. Each stage follows one more link for the
# whole window, so that the misses overlap. Everything found here is only a guess: earlier events
# in the window may change it, and a guess that is wrong costs time but nothing else.

cdef enum:
    WINDOW = 64

cdef struct Lookahead:
    uint32_t hashes[WINDOW]   # of each event's order id
    uint32_t levels[WINDOW]   # the level that an add is likely to join


cdef void look_ahead(Engine e, const Event* events, size_t count, Lookahead* ahead) noexcept nogil:
    cdef const Slot* slots = e.order_index.slots
    cdef size_t mask = e.order_index.mask
    cdef uint8_t adds[WINDOW]
    cdef uint8_t others[WINDOW]
    cdef uint32_t found[WINDOW]
    cdef const Ladder* ladders[WINDOW]
    cdef size_t add_count = 0, other_count = 0, at, below
    cdef const Event* event
    cdef const Order* order
    cdef const Ladder* ladder
    cdef const Unit* unit
    cdef uint32_t hash, which
    cdef int64_t price
    cdef Slot home, second

    for at in range(count):
        event = &events[at]
        hash = ahead.hashes[at] = hash_id(e, order_of(e, event), event.instrument)
        ahead.levels[at] = 0
        wb_prefetch(&slots[hash & mask])
        adds[add_count] = others[other_count] = at
        add_count += (event.kind == ADD) & (event.instrument < e.instrument_count)
        other_count += <uint8_t>(event.kind - REDUCE) <= EXECUTE - REDUCE
    if e.order_index.count == 0:
        return

    for at in range(add_count):
        wb_prefetch(&e.instruments[events[adds[at]].instrument])
    for at in range(other_count):
        event = &events[others[at]]
        hash = ahead.hashes[others[at]]
        home = slots[hash & mask]
        second = slots[(hash + 1) & mask]
        found[at] = home.item if home.hash == hash else second.item
        wb_prefetch(&e.orders[found[at]])
        hash = mix(event.ref + scope_seed(e, event.instrument))
        wb_prefetch(&slots[hash & mask & -<size_t>(event.kind == REPLACE)])

    for at in range(add_count):
        event = &events[adds[at]]
        which = e.instruments[event.instrument].plain_book
        ladders[at] = &e.books[which].ladders[event.side == ASK]
        wb_prefetch(ladders[at])
    for at in range(add_count):
        ladder = ladders[at]
        wb_prefetch(<const void*>(<uintptr_t>ladder.near + ladder.count * sizeof(Rung) - 8))
        wb_prefetch(<const void*>(<uintptr_t>ladder.near + ladder.count * sizeof(Rung) - 72))
        wb_prefetch(<const void*>(<uintptr_t>ladder.near + ladder.count * sizeof(Rung) - 136))
    for at in range(other_count):
        order = &e.orders[found[at]]
        wb_prefetch(&e.levels[order.level])
        wb_prefetch(&e.levels[order.level].bits)
        wb_prefetch(&e.orders[order.ahead])
        wb_prefetch(&e.orders[order.behind])

    for at in range(add_count):
        event = &events[adds[at]]
        unit = &e.instruments[event.instrument].units[<int>PRICE]
        wb_multiply(event.price, unit.factor, &price)
        below = rungs_up_to(ladders[at], sort_key(price, 0, event.side == ASK))
        which = ahead.levels[adds[at]] = ladders[at].near[below - 1].level if below else 0
        wb_prefetch(&e.levels[which])
        wb_prefetch(&e.levels[which].bits)
    for at in range(add_count):
        wb_prefetch(&e.orders[e.levels[ahead.levels[adds[at]]].last])
