# Compares books with what the feed says of them: stated tops, rows and snapshots.

cdef enum:
    TOPS_KEPT = 256          # of each book, for a stated top that comes after its update
    STATEMENT_LIMIT = 65536  # stated tops that may wait for one book's updates
    KEPT_ROOM = 256          # events; a larger snapshot gives its memory back

cdef tuple TOP_VALUES = ("bid", "bid size", "ask", "ask size")


cdef int fail_check(
    Engine e, uint32_t book, int kind, const char* template, Token first, Token second
) except -1 nogil:
    cdef Resolved resolved
    cdef Event moment
    count_anomaly(e, FAILED_CHECK, e.books[book].instrument, template, first, second)
    if e.wants & WANTS_EVENTS:
        moment.time, moment.venue_time = e.time, NO_TIME
        describe(e, &resolved, &moment, kind, e.books[book].instrument, book * 2)
        resolved.side, resolved.anomaly, resolved.flags = NO_SIDE, FAILED_CHECK, IGNORED
        e.observer.on_event(e, &resolved)
    return 0


cdef int fail_with(Engine e, uint32_t book, int kind, str text) except -1:
    cold_path()
    cdef bytes encoded = text.encode()
    lose(e, book, OWN, new_epoch(e))
    return fail_check(e, book, kind, "{}", Token(encoded, len(encoded), TEXTUAL), no_value())


cdef str amount_text(int64_t numerator, int64_t denominator):
    cold_path()
    from wirebook.book._numbers import to_decimal
    return f"{to_decimal(numerator, denominator):f}"


cdef int judge_snapshot(Engine e, uint32_t book, bint same_bids, bint same_asks) except -1 nogil:
    """The snapshot has put the book right, so a failure does not leave it stale."""
    if same_bids and same_asks:
        e.checks_passed += 1
        return 0
    return fail_check(
        e, book, SNAPSHOT,
        <const char*>"a snapshot has other asks than the book had" if same_bids
        else <const char*>"a snapshot has other bids than the book had",
        no_value(), no_value(),
    )


# Rows.

cdef inline bint trusts_rows(Engine e, uint32_t book) noexcept nogil:
    """In mid-stream, the rows that are known are right even if others are not known."""
    return (e.unknown_marker >= 0 or is_refreshed(e, book)) and not is_stale(e, book)


cdef int check_row(
    Engine e, const Event* stated, uint32_t which, size_t position, int64_t orders
) except -1 nogil:
    """`stated` has the price and the quantity. Without either, there should be no such row."""
    cdef uint32_t book = which >> 1
    cdef const int64_t* per = e.instruments[e.books[book].instrument].denominators
    cdef uint32_t level = level_at(e, ladder_of(e, which), position)
    cdef bint exists = stated.flags & (HAS_PRICE | HAS_QUANTITY) != 0
    cdef Terms terms
    cdef Row row
    if not trusts_rows(e, book) or (is_unknown(e, level) if level else has_unseen_rows(e, which)):
        return 0
    read_terms(e, stated, e.books[book].instrument, &terms)
    fill_row(e, &e.levels[level], &row)
    if exists == (level != 0) and not (level and (
        (stated.flags & HAS_PRICE and (terms.price != row.price or terms.bits != row.marker))
        or (stated.flags & HAS_QUANTITY and terms.quantity != row.quantity and not row.unsized)
        or (orders >= 0 and row.orders >= 0 and orders != row.orders)
    )):
        e.checks_passed += 1
        return 0
    with gil:
        shown = row_text(Terms(row.price, row.quantity, row.marker), True, row.orders, per)
        said = row_text(terms, stated.flags & HAS_QUANTITY, orders, per)
        return fail_with(
            e, book, CHECK_ROW,
            f"the {'ask' if which & 1 else 'bid'} at position {position} is "
            f"{shown if level else 'missing'}, but the feed says {said if exists else 'none'}",
        )


cdef str row_text(Terms terms, bint sized, int64_t orders, const int64_t* per):
    cold_path()
    parts = [amount_text(terms.quantity, per[<int>QUANTITY])] if sized else []
    if not terms.bits & UNPRICED:
        price = "a marker" if terms.bits else amount_text(terms.price, per[<int>PRICE])
        parts.append(f"at {price}")
    if orders >= 0:
        parts.append(f"in {orders} order{'' if orders == 1 else 's'}")
    return " ".join(parts)


cdef int on_check_row(Engine e, const Event* event) except -1 nogil:
    cdef uint32_t which = book_for(e, event) * 2 + event.side - BID
    if <int64_t>event.order < 0:
        return missing_row(e, event, which, <int64_t>event.order)
    return check_row(
        e, event, which, event.order, <int64_t>event.ref if event.flags & HAS_REF else -1
    )


# Tops.

cdef inline bint is_dated_top(const Event* event) noexcept nogil:
    return event.kind == CHECK_TOP and event.flags & (HAS_ORDER | HAS_REF)


cdef inline Top* top_at(const Tops* tops, size_t at) noexcept nogil:
    return &tops.ring[(tops.first + at) & (tops.room - 1)]


cdef inline void drop_first(Tops* tops) noexcept nogil:
    tops.first += 1
    tops.count -= 1


cdef int push_top(Tops* tops, const Top* top, size_t most) except -1 nogil:
    """At `most`, which is a power of two, the oldest goes."""
    cdef Top* larger
    cdef size_t at
    if tops.count == most:
        drop_first(tops)
    if tops.count == tops.room:
        larger = <Top*>malloc(max(2 * tops.room, <size_t>4) * sizeof(Top))
        if larger == NULL:
            return out_of_memory()
        for at in range(tops.count):
            larger[at] = top_at(tops, at)[0]
        free(tops.ring)
        tops[0] = Tops(larger, 0, tops.count, max(2 * tops.room, <size_t>4))
    top_at(tops, tops.count)[0] = top[0]
    tops.count += 1
    return 0


cdef void forget_tops(Sync* sync, bint statements_too) noexcept nogil:
    """What the book was before says nothing of what it is now."""
    cdef size_t at = 0
    sync.tops.count = 0
    sync.awaits_top = False
    if statements_too:
        sync.statements.count = 0
    while at < sync.statements.count and top_at(&sync.statements, at).standing != UNMET:
        top_at(&sync.statements, at).standing = SETTLED
        at += 1


cdef void read_top(Engine e, uint32_t book, Top* top) noexcept nogil:
    """An empty side has size 0 and no price."""
    cdef const int64_t* per = e.instruments[e.books[book].instrument].denominators
    cdef Row row
    cdef int side
    top.given = 0
    for side in range(2):
        top.denominators[side] = per[side]
        if e.best(book, BID + side, &row):
            top.values[2 * side], top.values[2 * side + 1] = row.price, row.quantity
            top.given |= (1 if row.unsized else 3) << 2 * side
        else:
            top.values[2 * side] = top.values[2 * side + 1] = 0
            top.given |= 2 << 2 * side


cdef int read_stated_top(Engine e, const Event* event, Top* top) except -1 nogil:
    cdef const Event* stated
    cdef Terms terms
    cdef int step, side
    cdef const int64_t* per = e.instruments[event.instrument].denominators
    top.given = 0
    for step in range(3):  # the bid again, as the ask may have brought a finer denominator
        side = step & 1
        stated = &e.expected if side else event
        if side and not e.expecting:
            break
        read_terms(e, stated, event.instrument, &terms)
        top.values[2 * side], top.values[2 * side + 1] = terms.price, terms.quantity
        if stated.flags & HAS_QUANTITY:
            top.given |= 2 << 2 * side
        if not terms.bits and (terms.quantity or not stated.flags & HAS_QUANTITY):
            top.given |= 1 << 2 * side
    top.denominators[0], top.denominators[1] = per[0], per[1]
    return 0


cdef int first_difference(const Top* stated, const Top* found) noexcept nogil:
    """Which of the four values differs, or -1."""
    cdef Wide left, right
    cdef int at
    for at in range(4):
        if not stated.given >> at & 1:
            continue
        if not found.given >> at & 1:
            if at & 1:  # a size that the book does not know
                continue
            return at
        left = wb_product(stated.values[at], found.denominators[at & 1])
        right = wb_product(found.values[at], stated.denominators[at & 1])
        if left.low != right.low or left.high != right.high:
            return at
    return -1


cdef int fail_top(Engine e, uint32_t book, const Top* stated, const Top* found) except -1 with gil:
    """The anomaly has the place of the statement."""
    cold_path()
    cdef const Event* current = e.current
    cdef int64_t index = e.index, place = e.place
    cdef int at = first_difference(stated, found)
    shown = "missing"
    if found.given >> at & 1:
        shown = amount_text(found.values[at], found.denominators[at & 1])
    moment = (
        f" after update {stated.number}" if stated.number != NO_NUMBER
        else " at the stated time" if stated.time != NO_TIME else ""
    )
    e.current, e.index, e.place = NULL, stated.index, stated.place
    try:
        return fail_with(
            e, book, CHECK_TOP,
            f"the best {TOP_VALUES[at]}{moment} is {shown}, "
            f"but the feed says {amount_text(stated.values[at], stated.denominators[at & 1])}",
        )
    finally:
        e.current, e.index, e.place = current, index, place


cdef inline int64_t date_of(const Top* top, const Top* stated) noexcept nogil:
    """The top's number or its time, whichever the statement goes by."""
    return top.time if stated.number == NO_NUMBER else top.number


cdef int weigh(Engine e, uint32_t book, Top* stated) except -1 nogil:
    """Seeks the statement among the latest tops. It stays unsettled while a later one may fit."""
    cdef const Sync* sync = e.syncs[book]
    cdef const Series* own = sync.marks[<int>OWN].series
    cdef int64_t date = date_of(stated, stated)
    cdef size_t at = sync.tops.count
    cdef const Top* top
    cdef const Top* misfit = NULL
    cdef bint passed_by = False
    while at and date_of(top_at(&sync.tops, at - 1), stated) >= date:
        at -= 1
        top = top_at(&sync.tops, at)
        if date_of(top, stated) > date:
            passed_by = True
        elif first_difference(stated, top) < 0:
            e.checks_passed += 1
            stated.standing = SETTLED
            return 0
        elif misfit == NULL:
            misfit = top
    if misfit and stated.number != NO_NUMBER and own and not own.sparse:
        passed_by = True  # no other update can have this number
    stated.standing = SETTLED if passed_by else MET if misfit else UNMET
    if misfit != NULL and passed_by and (at > 0 or sync.tops.count < TOPS_KEPT):
        fail_top(e, book, stated, misfit)
    return 0


cdef inline void await_top(Engine e, const Event* event, uint32_t book) noexcept nogil:
    cdef Sync* sync = e.syncs[book]
    if not sync.awaits_top:
        sync.awaits_top, sync.top_time = True, NO_TIME
        finish_later(e, book)
    sync.top_number = number_for(e, book, OWN if sync.marks[<int>OWN].series else WIDE)
    sync.top_time = max(sync.top_time, event.venue_time)


cdef int note_top(Engine e, uint32_t book) except -1 nogil:
    """After an update: keeps the book's top, and weighs the statements that waited for it."""
    cdef Sync* sync = e.syncs[book]
    cdef Tops* waiting = &sync.statements
    cdef Top* stated
    cdef Top top
    cdef size_t at = 0
    sync.awaits_top = False
    if not is_live(e, book):
        forget_tops(sync, False)
        return 0
    read_top(e, book, &top)
    top.number, top.time = sync.top_number, sync.top_time
    push_top(&sync.tops, &top, TOPS_KEPT)
    while at < waiting.count and is_live(e, book):
        stated = top_at(waiting, at)
        if date_of(stated, stated) > date_of(&top, stated):
            break
        if stated.standing != SETTLED:
            weigh(e, book, stated)
        if at == 0 and stated.standing == SETTLED:
            drop_first(waiting)
        else:
            at += 1
    return 0


cdef int on_check_top(Engine e, const Event* event) except -1 nogil:
    cdef uint32_t book = book_for(e, event)
    cdef Tops* waiting = &sync_of(e, book).statements
    cdef Top stated, found
    read_stated_top(e, event, &stated)
    if not stated.given:
        return 0
    stated.number = <int64_t>event.ref if event.flags & HAS_REF else NO_NUMBER
    stated.time = <int64_t>event.order if event.flags & HAS_ORDER else NO_TIME
    stated.index, stated.place, stated.standing = e.message_index(), e.message_place(), UNMET
    if not is_dated_top(event):
        if is_live(e, book):
            read_top(e, book, &found)
            if first_difference(&stated, &found) >= 0:
                return fail_top(e, book, &stated, &found)
            e.checks_passed += 1
        return 0
    if is_live(e, book):
        weigh(e, book, &stated)
    if stated.standing != SETTLED:
        # They wait in order, so one that is out of order cannot hold up the rest.
        while waiting.count and (
            date_of(top_at(waiting, waiting.count - 1), &stated) > date_of(&stated, &stated)
        ):
            waiting.count -= 1
        push_top(waiting, &stated, STATEMENT_LIMIT)
    return 0
