# The common case of an order-level feed: an event other than a trade, with numbers for ids, alone
# in its update. Each step here first makes sure that nothing about the event is unusual. If
# something is, it returns false with nothing changed, and the event takes the general path.

cdef inline bint quick_terms(
    Engine e, const Event* event, const Instrument* instrument, Terms* terms
) noexcept nogil:
    cdef const Unit* units = &instrument.units[0]
    return (
        convert_quickly(&units[<int>PRICE], event.price, event.price_scale, &terms.price)
        and convert_quickly(&units[<int>QUANTITY], event.quantity, event.quantity_scale, &terms.quantity)
        and -e.price_limit <= terms.price <= e.price_limit
        and <uint64_t>terms.quantity - 1 < <uint64_t>(INT64_MAX - e.largest_total)
    )


cdef inline bint is_unused(Engine e, uint32_t hash) noexcept nogil:
    cdef Probe search = probe(&e.order_index, hash)
    return not next_match(&e.order_index, &search)


cdef inline uint32_t quick_order(Engine e, const Event* event, uint32_t hash) noexcept nogil:
    """The order that the event names, if it rests in a plain queue."""
    cdef Probe search = probe(&e.order_index, hash)
    cdef uint32_t number = next_match(&e.order_index, &search)
    cdef const Order* order = &e.orders[number]
    if order.id != event.order or order.bits or not e.levels[order.level].bits & JOINABLE:
        return 0
    if event.instrument == NO_INSTRUMENT and not e.scope_mask:
        return number
    return number if ladder_scope(e, e.levels[order.level].ladder) == event_scope(event) else 0


cdef inline int quick_enter(
    Engine e, uint64_t id, uint32_t hash, uint32_t ladder, Terms terms, uint32_t* hint
) except -1 nogil:
    cdef uint32_t level = hint[0]
    cdef const Level* guess = &e.levels[level]
    cdef uint32_t order
    if not (
        (guess.price == terms.price) & (guess.ladder == ladder) & (guess.bits & JOINABLE != 0)
    ):
        terms.bits = 0
        level = hint[0] = level_for(e, ladder, terms)
    order = new_order(e, Token(NULL, id, UNSIGNED), terms.quantity)
    if e.levels[level].bits & RANKED:
        join_queue(e, level, order, AT_BACK, 0)
    else:
        join_back(e, level, order)
    index_put(&e.order_index, hash, order)
    if e.tracking:
        touch(e, ladder >> 1)
    return 0


cdef inline void quick_leave(Engine e, uint32_t order, uint32_t hash) noexcept nogil:
    cdef uint32_t level = e.orders[order].level
    unlink(e, order)
    index_remove(&e.order_index, hash, order)
    give_back(&e.order_pool, &e.orders[order], order)
    if e.levels[level].quantity == 0:
        remove_level(e, level, 0)
    elif e.tracking:
        touch(e, e.levels[level].ladder >> 1)


cdef const Event* apply_quickly(
    Engine e, const Event* event, const Window* window
) except NULL nogil:
    """Applies events until one is not of the common kind, and returns that one."""
    cdef size_t at = event - window.start
    cdef int64_t deadline = min(e.until, e.observer.alarm) if e.watched else e.until
    cdef const Instrument* instrument
    cdef const Event* later
    cdef uint32_t plan, hash, order, ladder, owner
    cdef int64_t left
    cdef uint64_t id
    cdef Terms terms
    while True:
        plan = window.plans[at]
        if plan == NO_PLAN or event.time > deadline:
            return event
        # The next window's first misses are spread over this one's work.
        later = event + window.lead
        wb_prefetch(home_of(&e.order_index, hash_number(e, later.order, event_scope(later))))
        hash = window.hashes[at]
        if plan == QUICK_ADD:
            owner, id = event.instrument, event.order
            if owner >= e.instrument_count or <uint8_t>(event.side - BID) > 1:
                return event
            instrument = &e.instruments[owner]
            ladder = usual_book(e, event) * 2 + event.side - BID
            if ladder < 2 or not (quick_terms(e, event, instrument, &terms) and is_unused(e, hash)):
                return event
        else:
            order = quick_order(e, event, hash)
            if not order:
                return event
            left = 0  # of an order that keeps its place
            if plan != QUICK_DELETE:
                ladder, id = e.levels[e.orders[order].level].ladder, event.order
                instrument = &e.instruments[e.books[ladder >> 1].instrument]
                if plan == QUICK_REDUCE:
                    if not convert_quickly(
                        &instrument.units[<int>QUANTITY], event.quantity, event.quantity_scale, &terms.quantity
                    ) or not 0 < terms.quantity <= e.orders[order].quantity:
                        return event
                    left = e.orders[order].quantity - terms.quantity
                elif not quick_terms(e, event, instrument, &terms):
                    return event
                elif plan == QUICK_REPLACE:
                    id = event.ref
                    hash = hash_number(e, id, ladder_scope(e, ladder))
                    if not is_unused(e, hash):
                        return event
                elif terms.price == e.levels[e.orders[order].level].price:
                    if terms.quantity <= e.orders[order].quantity:
                        left, plan = terms.quantity, QUICK_REDUCE
            if left:
                shrink(e, order, e.orders[order].quantity - left)
            else:
                quick_leave(e, order, window.hashes[at])
        if plan == QUICK_ADD or plan >= QUICK_REPLACE:
            quick_enter(e, id, hash, ladder, terms, hint_for(e, ladder, event.price))
        e.current = event
        note_time(e, event)
        event += 1
        at += 1
        if e.changed_count | e.wants:
            commit(e, True)
            if e.halt:
                return event
            if e.watched:
                deadline = min(e.until, e.observer.alarm)
