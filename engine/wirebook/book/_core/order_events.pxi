# Events on single orders. Each reads its numbers before it reads the order, since a number may
# bring a finer denominator, and checks for overflow before it changes anything.

cdef inline Terms order_terms(Engine e, uint32_t order) noexcept nogil:
    cdef const Level* level = &e.levels[e.orders[order].level]
    cdef uint32_t bits = IS_MARKER | UNPRICED | (BARRED if level.bits & IDLE else 0)
    return Terms(level.price, e.orders[order].quantity, level.bits & bits)


cdef inline bint can_rest(Terms terms) noexcept nogil:
    return terms.quantity > 0 and not terms.bits & (UNPRICED | BARRED)


cdef int differs(
    Engine e, uint32_t instrument, const int64_t* price, uint32_t bits, const int64_t* quantity
) except -1 nogil:
    """Whether the feed expected other values. They come by pointer, as reading may rescale them."""
    cdef Terms expected
    read_terms(e, &e.expected, instrument, &expected)
    if e.expected.flags & HAS_QUANTITY and expected.quantity != quantity[0]:
        return True
    if bits & UNPRICED or not e.expected.flags & HAS_PRICE:
        return False
    return expected.price != price[0] or expected.bits != bits & IS_MARKER


cdef inline int report_order(
    Engine e, const Event* event, Resolved* resolved, int kind, uint32_t ladder, Terms terms,
    int64_t remaining, bint rests,
) except -1 nogil:
    """Fills in what every order event has. The caller adds the rest, and sends it."""
    describe(e, resolved, event, kind, e.books[ladder >> 1].instrument, ladder)
    describe_terms(resolved, terms)
    resolved.order = order_of(e, event)
    resolved.remaining = remaining
    resolved.flags |= HAS_REMAINING | (0 if rests else NOT_RESTING)
    return 0


cdef inline int check_room(Engine e, uint32_t level, int64_t added) except -1 nogil:
    if added > INT64_MAX - e.levels[level].quantity:
        return overflow(e, e.books[e.levels[level].ladder >> 1].instrument, QUANTITY)
    return 0


cdef inline uint32_t level_for(Engine e, uint32_t ladder, Terms terms) except 0 nogil:
    """The level that an order would join, which is made if need be."""
    cdef uint32_t level
    cdef size_t position
    level = find_level(
        e, ladder_of(e, ladder), sort_key(terms.price, terms.bits, ladder), &position
    )
    if level:
        return level
    return insert_level(e, ladder, position, terms.price, terms.bits & IS_MARKER)


cdef int check_move(Engine e, uint32_t order, uint32_t ladder, Terms terms) except -1 nogil:
    """Refuses to move an order to a level whose total would then overflow."""
    cdef size_t position
    cdef uint32_t level = find_level(
        e, ladder_of(e, ladder), sort_key(terms.price, terms.bits, ladder), &position
    )
    if level == e.orders[order].level:
        return check_room(e, level, max(terms.quantity - e.orders[order].quantity, 0))
    return check_room(e, level, terms.quantity) if level else 0


cdef inline int64_t enter(
    Engine e, Token id, uint32_t hash, uint32_t ladder, Terms terms, int how, int64_t argument
) except -2 nogil:
    """Makes a new order, whose id must be free. Returns its position, or -1 for the back."""
    cdef uint32_t level, order
    cdef int64_t position = -1
    if can_rest(terms):
        level = level_for(e, ladder, terms)
        check_room(e, level, terms.quantity)
        order = new_order(e, id, terms.quantity)
        position = join_queue(e, level, order, how, argument)
        if e.tracking:
            touch(e, ladder >> 1)
    else:
        order = new_order(e, id, terms.quantity)
        set_aside(e, order, ladder, terms.price, terms.bits)
    index_put(&e.order_index, hash, order)
    return position


cdef inline int guard_move(Engine e, uint32_t order, uint32_t ladder, Terms terms) except -1 nogil:
    if terms.quantity > INT64_MAX - e.largest_total and can_rest(terms):
        check_move(e, order, ladder, terms)
    return 0


cdef int shadow(Engine e, uint32_t order, uint32_t hash) except -1 nogil:
    """Frees a live id for a new order. The old one rests on, unless it is on no level."""
    if e.orders[order].quantity:
        note(
            e, DUPLICATE_ORDER, instrument_of(e, &e.orders[order]), "order {} is already live",
            id_of(&e.orders[order]),
        )
    if e.levels[e.orders[order].level].bits & IDLE:
        leave(e, order)
        free_order(e, order, hash)
    else:
        index_remove(&e.order_index, hash, order)
        e.orders[order].bits |= SHADOWED
    return 0


cdef inline int on_add(Engine e, const Event* event) except -1 nogil:
    cdef Token id = order_of(e, event)
    cdef uint32_t hash = e.order_hash
    cdef uint32_t ladder = book_for(e, event) * 2 + event.side - BID
    cdef uint32_t order
    cdef int64_t position
    cdef int how = event.kind - ADD if event.flags & HAS_REF else AT_BACK
    cdef Terms terms
    cdef Resolved resolved
    read_terms(e, event, event.instrument, &terms)
    if event.flags & NOT_RESTING:
        terms.bits |= BARRED
    order = find_order(e, id, hash, id_scope(e, event))
    if order:
        if not e.restates_orders:
            guard_move(e, 0, ladder, terms)
            shadow(e, order, hash)
        elif e.orders[order].quantity and e.levels[e.orders[order].level].ladder == ladder:
            return modify(e, event, order, terms, how if how == BY_PRIORITY else AT_BACK)
        else:
            guard_move(e, order, ladder, terms)
            withdraw(e, event, order, DELETE, IMPLIED)
    position = enter(e, id, hash, ladder, terms, how, <int64_t>event.ref)
    if e.wants & WANTS_EVENTS:
        report_order(e, event, &resolved, ADD, ladder, terms, terms.quantity, can_rest(terms))
        if position >= 0:
            resolved.position = position
            resolved.flags |= HAS_POSITION
        e.observer.on_event(e, &resolved)
    return enforce_limit(e, event, ladder)


cdef inline int withdraw(
    Engine e, const Event* event, uint32_t order, int kind, uint32_t flags
) except -1 nogil:
    cdef Terms terms
    cdef Resolved resolved
    cdef bint reported = e.wants & WANTS_EVENTS and (e.orders[order].quantity or not flags)
    if reported:
        terms = order_terms(e, order)
        report_order(
            e, event, &resolved, kind, e.levels[e.orders[order].level].ladder, terms, 0,
            can_rest(terms),
        )
        resolved.flags |= flags
    leave(e, order)
    free_order(e, order, e.order_hash)
    return e.observer.on_event(e, &resolved) if reported else 0


cdef inline void shrink(Engine e, uint32_t order, int64_t by) noexcept nogil:
    cdef Level* level = &e.levels[e.orders[order].level]
    e.orders[order].quantity -= by
    if not level.bits & IDLE:
        level.quantity -= by
        if e.tracking:
            touch(e, level.ladder >> 1)


cdef int on_reduction(
    Engine e, const Event* event, uint32_t order, uint32_t instrument
) except -1 nogil:
    """A cancellation or an execution."""
    cdef uint32_t ladder = e.levels[e.orders[order].level].ladder
    cdef bint executed = event.kind == EXECUTE
    cdef bint printed = False
    cdef Terms terms, before
    cdef int64_t remaining
    cdef Resolved resolved
    read_terms(e, event, instrument, &terms)
    before = order_terms(e, order)
    if not (executed and event.flags & HAS_PRICE):
        terms.price, terms.bits = before.price, before.bits & ~BARRED
    if not event.flags & HAS_QUANTITY:
        terms.quantity = before.quantity
    if executed:
        printed = record_trade(e, event, instrument, terms, BID + (ladder & 1))
    if terms.quantity > before.quantity:
        note(e, OVERFILL, instrument, "order {} had less left than was taken", order_of(e, event))
        if not executed:
            terms.quantity = before.quantity
    remaining = max(before.quantity - terms.quantity, 0)
    if remaining:
        shrink(e, order, terms.quantity)
    else:
        leave(e, order)
        if executed and e.keeps_filled:
            e.orders[order].quantity = 0
            set_aside(e, order, ladder, before.price, before.bits)
        else:
            free_order(e, order, e.order_hash)
    if e.wants & WANTS_EVENTS or (executed and e.wants & WANTS_TRADES):
        report_order(e, event, &resolved, event.kind, ladder, terms, remaining, can_rest(before))
        if executed:
            describe_previous(&resolved, before)
            resolved.trade = ref_of(e, event, UNSIGNED)
            resolved.flags |= (event.flags & OFF_BOOK) | (0 if printed else NOT_PRINTED)
        e.observer.on_event(e, &resolved)
    return 0


cdef inline int amended_terms(
    Engine e, const Event* event, uint32_t order, uint32_t instrument, Terms* terms
) except -1 nogil:
    """The order's terms, with those that the event gives in their place."""
    cdef Terms before
    read_terms(e, event, instrument, terms)
    before = order_terms(e, order)
    if not event.flags & HAS_PRICE:
        terms.price, terms.bits = before.price, before.bits & ~BARRED
    if not event.flags & HAS_QUANTITY:
        terms.quantity = before.quantity
    if event.flags & NOT_RESTING or (before.bits & BARRED and not event.flags & RESTING):
        terms.bits |= BARRED
    return 0


cdef inline bint stays_put(
    const Event* event, Terms before, Terms terms, bint usually
) noexcept nogil:
    """Whether an order keeps its place. The feed's word counts, unless it leaves its level."""
    if terms.price != before.price or terms.bits != before.bits:
        return False
    if not (terms.quantity and before.quantity):
        return False
    return event.flags & KEEPS_PLACE or (usually and not event.flags & LOSES_PLACE)


cdef inline int resize(Engine e, uint32_t order, int64_t quantity) except -1 nogil:
    cdef uint32_t level = e.orders[order].level
    check_room(e, level, max(quantity - e.orders[order].quantity, 0))
    shrink(e, order, e.orders[order].quantity - quantity)
    e.largest_total = max(e.largest_total, e.levels[level].quantity)
    return 0


cdef int rename(Engine e, uint32_t number, Token id, uint32_t hash) except -1 nogil:
    cdef Order* order = &e.orders[number]
    cdef uint64_t packed
    pack_id(e, id, &packed)
    index_remove(&e.order_index, e.order_hash, number)
    if order.bits & TEXT_ID:
        free(<void*><uintptr_t>order.id)
    order.id = packed
    order.bits = order.bits & ~TEXT_ID | (TEXT_ID if id.kind == TEXTUAL else 0)
    index_put(&e.order_index, hash, number)
    return 0


cdef int modify(Engine e, const Event* event, uint32_t order, Terms terms, int how) except -1 nogil:
    """An order that is restated with a priority keeps its place just if that is as it was."""
    cdef Terms before = order_terms(e, order)
    cdef uint32_t ladder = e.levels[e.orders[order].level].ladder
    cdef Resolved resolved
    cdef bint stays = stays_put(
        event, before, terms,
        e.nodes[queue_node(e, order)].key == <int64_t>event.ref if how == BY_PRIORITY and queue_node(e, order)
        else how != BY_PRIORITY and terms.quantity <= before.quantity,
    )
    if stays:
        resize(e, order, terms.quantity)
    else:
        guard_move(e, order, ladder, terms)
        leave(e, order)
        free_order(e, order, e.order_hash)
        enter(e, order_of(e, event), e.order_hash, ladder, terms, how, <int64_t>event.ref)
    if e.wants & WANTS_EVENTS:
        report_order(e, event, &resolved, MODIFY, ladder, terms, terms.quantity, can_rest(terms))
        describe_previous(&resolved, before)
        resolved.flags |= KEEPS_PLACE if stays else LOSES_PLACE
        e.observer.on_event(e, &resolved)
    return enforce_limit(e, event, ladder)


cdef int on_replace(
    Engine e, const Event* event, uint32_t order, uint32_t instrument
) except -1 nogil:
    cdef uint32_t ladder = e.levels[e.orders[order].level].ladder
    cdef Token id = ref_of(e, event, UNSIGNED)
    cdef uint32_t hash = hash_id(e, id, side_scope(e, ladder))
    cdef uint32_t other
    cdef Terms terms, before
    cdef Resolved resolved
    cdef bint stays
    amended_terms(e, event, order, instrument, &terms)
    before = order_terms(e, order)
    stays = stays_put(event, before, terms, False)
    if stays:
        resize(e, order, terms.quantity)
    else:
        guard_move(e, order, ladder, terms)
        leave(e, order)
        free_order(e, order, e.order_hash)
    other = find_order(e, id, hash, side_scope(e, ladder))
    if other and other != order:
        shadow(e, other, hash)
    if stays:
        rename(e, order, id, hash)
    else:
        enter(e, id, hash, ladder, terms, AT_BACK, 0)
    if e.wants & WANTS_EVENTS:
        report_order(e, event, &resolved, REPLACE, ladder, terms, terms.quantity, can_rest(terms))
        describe_previous(&resolved, before)
        resolved.new_id = id
        resolved.flags |= KEEPS_PLACE if stays else LOSES_PLACE
        e.observer.on_event(e, &resolved)
    return enforce_limit(e, event, ladder)


cdef int on_absent_order(Engine e, const Event* event) except -1 nogil:
    """An order that is being sent, or was refused before the book knew it."""
    cdef Resolved resolved
    cdef Terms terms
    if not e.wants & WANTS_EVENTS:
        return 0
    describe(e, &resolved, event, event.kind, event.instrument, NO_LADDER)
    if event.kind == SEND:
        read_terms(e, event, event.instrument, &terms)
        describe_terms(&resolved, terms)
        resolved.side = event.side
    resolved.order = order_of(e, event)
    resolved.flags |= NOT_RESTING
    return e.observer.on_event(e, &resolved)


cdef inline bint lacks_layer(Engine e, const Event* event) noexcept nogil:
    return event.layer < e.layer_count and e.layers[event.layer].kind == NO_TOKEN


cdef uint32_t find_in_any_layer(Engine e, const Event* event) noexcept nogil:
    """Looks in each of the instrument's books. If several have the id, the first layer wins."""
    cdef uint32_t book = e.instruments[event.instrument].books
    cdef uint32_t found = 0, layer = UINT32_MAX, order, hash
    cdef uint64_t scope
    while book:
        scope = side_scope(e, book * 2 + (event.side == ASK))
        hash = hash_id(e, order_of(e, event), scope)
        order = find_order(e, order_of(e, event), hash, scope)
        if order and e.books[book].layer < layer:
            found, layer, e.order_hash = order, e.books[book].layer, hash
        book = e.books[book].sibling
    return found


cdef bint is_ambiguous(Engine e, const Event* event, uint32_t found) noexcept nogil:
    """Whether an order of another book has the id too."""
    cdef Probe search = probe(&e.order_index, e.order_hash)
    cdef uint32_t order = next_match(&e.order_index, &search)
    while order and (order == found or not same_token(id_of(&e.orders[order]), order_of(e, event))):
        order = next_match(&e.order_index, &search)
    return order != 0


cdef inline uint32_t order_hashed(Engine e, const Event* event) noexcept nogil:
    """The order that the event names, given its `order_hash`."""
    cdef uint32_t order = find_order(e, order_of(e, event), e.order_hash, id_scope(e, event))
    if not order and event.instrument < e.instrument_count and lacks_layer(e, event):
        return find_in_any_layer(e, event)
    return order


cdef uint32_t order_named(Engine e, const Event* event) noexcept nogil:
    e.order_hash = hash_id(e, order_of(e, event), id_scope(e, event))
    return order_hashed(e, event)


cdef int on_missing_order(Engine e, const Event* event) except -1 nogil:
    cdef Event bust = event[0]
    if event.kind == REJECT:
        return on_absent_order(e, event)
    if event.kind == DELETE and event.flags & HAS_REF:
        bust.kind = BUST
        bust.flags &= HAS_REF | REF_IS_TEXT
        if trade_to_amend(e, &bust, NULL):
            return on_amendment(e, &bust)
    return ignore(e, event, UNKNOWN_ORDER, "order {} is not live", order_of(e, event))


cdef inline int on_order_event(Engine e, const Event* event) except -1 nogil:
    """Any event on an order that should be live."""
    cdef uint32_t order = order_hashed(e, event)
    cdef uint32_t instrument
    cdef Level* level
    cdef Terms terms
    if e.side_scope and event.side == NO_SIDE:
        return ignore(e, event, BAD_EVENT, "an event has no side", no_value())
    if not order:
        return on_missing_order(e, event)
    if e.either_ids and event.instrument == NO_INSTRUMENT and is_ambiguous(e, event, order):
        return ignore(
            e, event, UNKNOWN_ORDER, "several books have an order {}, and the event names none",
            order_of(e, event),
        )
    if e.expecting:
        level = &e.levels[e.orders[order].level]
        instrument = instrument_of(e, &e.orders[order])
        if differs(e, instrument, &level.price, level.bits, &e.orders[order].quantity):
            note(e, MISMATCH, instrument, "order {} had another price or size", order_of(e, event))
    if event.kind in (DELETE, REJECT, FILLED):
        return withdraw(e, event, order, event.kind, 0)
    instrument = instrument_of(e, &e.orders[order])
    if event.kind == REPLACE:
        return on_replace(e, event, order, instrument)
    if event.kind == MODIFY:
        amended_terms(e, event, order, instrument, &terms)
        return modify(e, event, order, terms, AT_BACK)
    return on_reduction(e, event, order, instrument)
