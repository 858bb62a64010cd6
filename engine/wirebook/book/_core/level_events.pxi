# Events on whole levels: by price, by position, and at the top.

cdef inline Terms level_terms(Engine e, uint32_t level) noexcept nogil:
    cdef Row row
    fill_row(e, &e.levels[level], &row)
    return Terms(row.price, row.quantity, IS_MARKER if row.marker else 0)


cdef int report_level(
    Engine e, const Event* event, int kind, uint32_t level, size_t position, const Terms* before,
    bint removed,
) except -1 nogil:
    cdef uint32_t ladder = e.levels[level].ladder
    cdef Resolved resolved
    describe(e, &resolved, event, kind, e.books[ladder >> 1].instrument, ladder)
    describe_terms(&resolved, level_terms(e, level))
    if before:
        describe_previous(&resolved, before[0])
    if removed:
        resolved.quantity = 0
    else:
        if not e.levels[level].bits & UNCOUNTED:
            resolved.orders = e.levels[level].count
        if e.levels[level].bits & SIZE_UNKNOWN:
            resolved.flags &= ~HAS_QUANTITY
    resolved.position = position
    resolved.flags |= HAS_POSITION | (0 if kind == event.kind else IMPLIED)
    return e.observer.on_event(e, &resolved)


cdef int drop_level(
    Engine e, const Event* event, int kind, uint32_t level, size_t position
) except -1 nogil:
    cdef Terms before
    if e.wants & WANTS_EVENTS:
        before = level_terms(e, level)
        report_level(e, event, kind, level, position, &before, True)
    forget_orders(e, level)
    remove_level(e, level, position)
    return 0


cdef int trim(Engine e, const Event* event, uint32_t which, uint64_t depth) except -1 nogil:
    cdef const Ladder* ladder = ladder_of(e, which)
    cdef size_t size = ladder_size(e, ladder)
    while size > depth:
        size -= 1
        drop_level(e, event, REMOVE_LEVEL, level_at(e, ladder, size), size)
    return 0


cdef inline int enforce_limit(Engine e, const Event* event, uint32_t ladder) except -1 nogil:
    if e.has_limits and e.books[ladder >> 1].depth_limit >= 0:
        trim(e, event, ladder, e.books[ladder >> 1].depth_limit)
    return 0


cdef int state_level(
    Engine e, const Event* event, uint32_t number, size_t position, int64_t quantity,
    const Terms* before,
) except -1 nogil:
    """Gives a level the total that the feed states, in place of any orders known on it."""
    cdef Level* level = &e.levels[number]
    forget_orders(e, number)
    note_spelling(e, event, number)
    if event.flags & UNSIZED:
        level.bits |= SIZE_UNKNOWN
    elif event.flags & HAS_QUANTITY:
        level.bits &= ~SIZE_UNKNOWN
    level.quantity = 0 if event.flags & UNSIZED else quantity
    e.largest_total = max(e.largest_total, quantity)
    if event.flags & HAS_REF and <int64_t>event.ref >= 0:
        level.count = event.ref
        level.bits &= ~UNCOUNTED
    else:
        level.count = 0
        level.bits |= UNCOUNTED
    touch(e, level.ladder >> 1)
    if e.wants & WANTS_EVENTS:
        report_level(e, event, event.kind, number, position, before, False)
    return 0


cdef int append_or_insert(
    Engine e, const Event* event, uint32_t ladder, size_t position, Terms terms
) except -1 nogil:
    cdef uint32_t level = insert_level(e, ladder, position, terms.price, terms.bits)
    state_level(e, event, level, position, terms.quantity, NULL)
    return enforce_limit(e, event, ladder)


cdef int overwrite(
    Engine e, const Event* event, uint32_t level, size_t position, Terms terms
) except -1 nogil:
    """Changes a row's size, and its price if `terms` has one."""
    cdef Terms before = level_terms(e, level)
    if not terms.bits & UNPRICED:
        reprice_level(e, level, position, terms.price, terms.bits)
    return state_level(e, event, level, position, terms.quantity, &before)


cdef int missing_row(
    Engine e, const Event* event, uint32_t ladder, int64_t position
) except -1 nogil:
    return count_anomaly(
        e, BAD_LEVEL, event.instrument,
        <const char*>"no ask at position {}: the side has {}" if ladder & 1
        else <const char*>"no bid at position {}: the side has {}",
        signed_value(position), signed_value(ladder_size(e, ladder_of(e, ladder))),
    )


cdef inline bint continues_overlap(Engine e, uint32_t ladder, int64_t position) noexcept nogil:
    cdef const SideState* side = side_state(e, ladder)
    return side.overlap_update == e.updates and side.overlap_end == position


cdef int on_overwrite(Engine e, const Event* event, uint32_t ladder, Terms terms) except -1 nogil:
    """A run of these in one update is an overlap. If it starts past the end, that is one fault."""
    cdef SideState* side = side_state(e, ladder)
    cdef size_t size = ladder_size(e, ladder_of(e, ladder))
    cdef bint continues = continues_overlap(e, ladder, <int64_t>event.order)
    side.overlap_update = e.updates
    side.overlap_end = <int64_t>(event.order + 1)
    if event.order > size:
        if continues:  # after that fault, or below the depth limit
            return 0
        side.overlap_failed = True
        return missing_row(e, event, ladder, <int64_t>event.order)
    side.overlap_failed = False
    if event.order == size:
        return append_or_insert(e, event, ladder, size, terms)
    return overwrite(e, event, level_at(e, ladder_of(e, ladder), event.order), event.order, terms)


cdef void mark_known(Engine e, uint32_t ladder, bint refreshed) noexcept nogil:
    cdef SideState* side = side_state(e, ladder)
    side.known_at, side.vacated = e.epoch, 0
    side.refreshed |= refreshed
    touch(e, ladder >> 1)


cdef int on_top(Engine e, const Event* event, uint32_t ladder, Terms terms) except -1 nogil:
    cdef uint32_t level = level_at(e, ladder_of(e, ladder), 0)
    if event.flags & HAS_QUANTITY and terms.quantity == 0 and not event.flags & UNSIZED:
        trim(e, event, ladder, 1)
        if level:
            drop_level(e, event, TOP, level, 0)
    elif not (event.flags & (HAS_PRICE | HAS_QUANTITY) or (level and event.flags & HAS_REF)):
        return 0
    elif level:
        trim(e, event, ladder, 1)
        if not event.flags & HAS_QUANTITY:
            terms.quantity = e.levels[level].quantity
        overwrite(e, event, level, 0, terms)
    elif event.flags & HAS_PRICE:
        append_or_insert(e, event, ladder, 0, terms)
    else:
        return missing_row(e, event, ladder, 0)
    mark_known(e, ladder, True)
    return 0


cdef int on_remove(
    Engine e, const Event* event, uint32_t level, size_t position, Terms terms
) except -1 nogil:
    """If it has a price and a quantity, another row joins at the end."""
    cdef uint32_t ladder = e.levels[level].ladder
    cdef Event insertion
    drop_level(e, event, REMOVE_LEVEL, level, position)
    if ~event.flags & (HAS_PRICE | HAS_QUANTITY) or has_unseen_rows(e, ladder):
        return 0
    insertion = event[0]
    insertion.kind = INSERT_LEVEL
    return append_or_insert(e, &insertion, ladder, ladder_size(e, ladder_of(e, ladder)), terms)


cdef int set_level(Engine e, const Event* event, uint32_t which, Terms terms) except -1 nogil:
    cdef size_t position
    cdef uint32_t level = find_level(
        e, ladder_of(e, which), sort_key(terms.price, terms.bits, which), &position
    )
    if terms.quantity == 0 and not event.flags & UNSIZED:
        return drop_level(e, event, SET_LEVEL, level, position) if level else 0
    if level:
        return overwrite(e, event, level, position, terms)
    return append_or_insert(e, event, which, position, terms)


cdef int on_level_change(Engine e, const Event* event) except -1 nogil:
    """Works out the level's new total, and sets it. A count or a size once unknown stays so."""
    cdef uint32_t which = book_for(e, event) * 2 + event.side - BID
    cdef bint adds = event.kind == ADD_TO_LEVEL
    cdef int64_t orders = <int64_t>event.ref if event.flags & HAS_REF else -1
    cdef Event total = event[0]
    cdef const Level* level
    cdef uint32_t number
    cdef size_t position
    cdef Terms terms
    read_terms(e, event, event.instrument, &terms)
    number = find_level(e, ladder_of(e, which), sort_key(terms.price, terms.bits, which), &position)
    level = &e.levels[number]
    if not (number or adds):
        if not is_live(e, which >> 1):
            return 0
        return ignore(e, event, BAD_LEVEL, "no level to take from has that price", no_value())
    total.kind = SET_LEVEL
    if number:
        if level.bits & SIZE_UNKNOWN:
            total.flags |= UNSIZED
        if adds:
            check_room(e, number, terms.quantity)
        elif terms.quantity > level.quantity and not total.flags & UNSIZED:
            if is_live(e, which >> 1):
                note(e, OVERFILL, event.instrument, "a level had less than was taken", no_value())
        terms.quantity = max(level.quantity + (terms.quantity if adds else -terms.quantity), 0)
        if 0 <= orders <= POOL_LIMIT:
            orders = -1 if level.bits & UNCOUNTED else level.count + (orders if adds else -orders)
    if orders > POOL_LIMIT:
        return ignore(e, event, BAD_EVENT, "a level of {} orders", signed_value(orders))
    total.ref = orders
    return set_level(e, &total, which, terms)


cdef int on_position(Engine e, const Event* event, uint32_t which, Terms terms) except -1 nogil:
    """Inserts, removes or changes a row."""
    cdef size_t position = ladder_size(e, ladder_of(e, which))
    cdef uint32_t level
    cdef Terms stated
    if event.kind == INSERT_LEVEL and not event.flags & HAS_ORDER:
        if has_unseen_rows(e, which):  # the end is not known, so neither is its position
            return 0
        return append_or_insert(e, event, which, position, terms)
    if event.order >= position + (event.kind == INSERT_LEVEL):
        return missing_row(e, event, which, <int64_t>event.order)
    position = event.order
    if event.kind == INSERT_LEVEL:
        return append_or_insert(e, event, which, position, terms)
    level = level_at(e, ladder_of(e, which), position)
    if e.expecting and e.expected.flags & (HAS_PRICE | HAS_QUANTITY):
        read_terms(e, &e.expected, event.instrument, &stated)
        read_terms(e, event, event.instrument, &terms)  # the denominators may have grown
        check_row(e, &e.expected, which, position, -1)
        if is_unknown(e, level) and event.kind == CHANGE_LEVEL and not stated.bits & UNPRICED:
            reprice_level(e, level, position, stated.price, stated.bits)
    if event.kind == REMOVE_LEVEL:
        return on_remove(e, event, level, position, terms)
    terms.bits = UNPRICED
    return overwrite(e, event, level, position, terms)


cdef int on_level_event(Engine e, const Event* event) except -1 nogil:
    cdef uint32_t which = book_for(e, event) * 2 + event.side - BID
    cdef uint8_t kind = event.kind
    cdef bint unseen, refilled
    cdef Terms terms
    if event.flags & HAS_REF and <int64_t>event.ref > POOL_LIMIT:
        return ignore(e, event, BAD_EVENT, "a level of {} orders", ref_of(e, event, SIGNED))
    read_terms(e, event, event.instrument, &terms)
    if kind == SET_LEVEL:
        return set_level(e, event, which, terms)
    if kind == TOP:
        return on_top(e, event, which, terms)
    unseen = has_unseen_rows(e, which)
    if unseen and event.flags & HAS_ORDER:
        reach_row(e, which, event.order + (kind != INSERT_LEVEL))
        unseen = event.order < ladder_size(e, ladder_of(e, which)) + (kind == INSERT_LEVEL)
    if kind == OVERWRITE_LEVEL:
        on_overwrite(e, event, which, terms)
    else:
        on_position(e, event, which, terms)
    if unseen:
        refilled = not ~event.flags & (HAS_PRICE | HAS_QUANTITY)
        count_rows(e, which, (kind == INSERT_LEVEL) - (kind == REMOVE_LEVEL and not refilled))
    return 0


cdef int on_remove_rows(Engine e, const Event* event) except -1 nogil:
    cdef uint32_t which = book_for(e, event) * 2 + event.side - BID
    cdef int64_t count = <int64_t>event.order
    cdef int64_t size
    if has_unseen_rows(e, which):
        reach_row(e, which, event.order)
    size = ladder_size(e, ladder_of(e, which))
    if not 0 <= count <= size:
        missing_row(e, event, which, count - 1 if count > 0 else count)
    count = min(max(count, 0), size)
    for size in range(count):
        drop_level(e, event, REMOVE_LEVEL, level_at(e, ladder_of(e, which), 0), 0)
    if has_unseen_rows(e, which):
        count_rows(e, which, -count)
    return 0


cdef int crop(Engine e, const Event* event, uint32_t ladder) except -1 nogil:
    cdef int64_t depth = <int64_t>event.order
    if depth < 0:
        return missing_row(e, event, ladder, depth)
    if not event.flags & REFRESH:
        trim(e, event, ladder, depth)
        if has_unseen_rows(e, ladder) and e.books[ladder >> 1].depth_limit > depth:
            reach_row(e, ladder, 0)
            count_rows(
                e, ladder,
                min(depth - e.books[ladder >> 1].depth_limit + side_state(e, ladder).vacated, 0),
            )
        return 0
    if event.order > ladder_size(e, ladder_of(e, ladder)):
        if not continues_overlap(e, ladder, depth):
            return missing_row(e, event, ladder, depth)
        if side_state(e, ladder).overlap_failed:
            return 0
    mark_known(e, ladder, True)
    return trim(e, event, ladder, depth)


cdef int clear_side(Engine e, const Event* event, uint32_t ladder, bint refreshed) except -1 nogil:
    cdef Resolved resolved
    empty_side(e, ladder)
    mark_known(e, ladder, refreshed)
    if e.wants & WANTS_EVENTS:
        describe(e, &resolved, event, CLEAR, e.books[ladder >> 1].instrument, ladder)
        e.observer.on_event(e, &resolved)
    return 0


cdef int on_side_event(Engine e, const Event* event) except -1 nogil:
    """A crop, a limit or a clear, on one side or both."""
    cdef uint32_t book = book_for(e, event)
    cdef uint32_t ladder
    cdef Resolved resolved
    if event.kind == LIMIT_DEPTH:
        e.has_limits = True
        e.books[book].depth_limit = <int64_t>event.order
        if e.wants & WANTS_EVENTS:
            describe(e, &resolved, event, LIMIT_DEPTH, event.instrument, book * 2)
            resolved.side = NO_SIDE
            resolved.position = <int64_t>event.order
            resolved.flags = HAS_POSITION
            e.observer.on_event(e, &resolved)
    for ladder in range(book * 2, book * 2 + 2):
        if event.kind == LIMIT_DEPTH:
            enforce_limit(e, event, ladder)
            if has_unseen_rows(e, ladder):
                count_rows(e, ladder, 0)
        elif event.side != NO_SIDE and event.side != BID + (ladder & 1):
            continue
        elif event.kind == CROP:
            crop(e, event, ladder)
        else:
            clear_side(e, event, ladder, event.flags & REFRESH != 0 or e.unknown_marker >= 0)
    return 0
