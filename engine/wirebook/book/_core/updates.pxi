# Groups events into whole updates, so that nobody sees half of one.
# An update is a message, or a run of messages up to the first that is not flagged MORE. Its
# events wait in a backlog until its end has arrived: the feed's backlog, or each book's own.

cdef uint64_t NEVER_CLOSES = (
    1ULL << OPEN | 1ULL << KEY | 1ULL << LAYER | 1ULL << EXPECT | 1ULL << GAP | 1ULL << UNKNOWN
    | 1ULL << CHANNEL
)

cdef inline bint can_close(const Event* event) noexcept nogil:
    return not (NEVER_CLOSES >> (event.kind & 63)) & 1


cdef int hold(
    Engine e, Backlog* backlog, const Event* event, int64_t index, int64_t place
) except -1 nogil:
    cdef Token order = order_of(e, event)
    cdef Token ref = ref_of(e, event, UNSIGNED)
    cdef uint64_t order_size = order.number if order.kind == TEXTUAL else 0
    cdef uint64_t ref_size = ref.number if ref.kind == TEXTUAL else 0
    cdef Held* held
    if (backlog.count + 1) * sizeof(Held) > backlog.size:
        reserve(<void**>&backlog.items, &backlog.size, (backlog.count + 1) * sizeof(Held))
    held = &backlog.items[backlog.count]
    held.event = event[0]
    held.index, held.place = index, place
    held.text = NULL
    if event.flags & (ORDER_IS_TEXT | REF_IS_TEXT):
        held.text = <char*>malloc(order_size + ref_size + 1)
        if held.text == NULL:
            return out_of_memory()
        if order.kind == TEXTUAL:
            memcpy(held.text, order.text, order_size)
            held.event.order = order_size
        if ref.kind == TEXTUAL:
            memcpy(held.text + order_size, ref.text, ref_size)
            held.event.ref = order_size << 32 | ref_size
    backlog.count += 1
    return 0


cdef inline int postpone(Engine e, Backlog* backlog, const Event* event) except -1 nogil:
    return hold(
        e, backlog, event, e.batch.first_index + event.message, e.batch.places[event.message]
    )


cdef void discard(Backlog* backlog) noexcept nogil:
    cdef size_t at
    for at in range(backlog.count):
        free(backlog.items[at].text)
    backlog.count = 0


cdef void free_backlog(Backlog* backlog) noexcept nogil:
    discard(backlog)
    wb_release(backlog.items, backlog.size)
    backlog[0] = Backlog(NULL, 0, 0)


cdef inline void note_time(Engine e, const Event* event) noexcept nogil:
    if event.time != NO_TIME:
        e.time = event.time
    if event.venue_time != NO_TIME:
        e.venue_time = event.venue_time


cdef inline int apply_event(Engine e, const Event* event) except -1 nogil:
    """Returns what `admit` said."""
    cdef int admitted = PLAINLY
    if e.is_unwanted is not None and drop_if_unwanted(e, event):
        admitted = False
    elif e.gated:
        admitted = admit(e, event)
    else:
        note_time(e, event)
    if admitted:
        apply_now(e, event)
    else:
        e.expecting = False
    return admitted


cdef int apply_now(Engine e, const Event* event) except -1 nogil:
    if ADD <= event.kind <= FILLED:
        e.order_hash = hash_id(e, order_of(e, event), id_scope(e, event))
    dispatch(e, event)
    e.expecting = event.kind == EXPECT
    if e.expecting:
        e.expected = event[0]
    return 0


cdef inline Backlog* backlog_of(Engine e, uint32_t book) noexcept nogil:
    return &e.books[book].backlog if book else &e.backlog


cdef void settle(Engine e, uint32_t book) noexcept nogil:
    e.held_books -= book != 0 and backlog_of(e, book).count != 0
    discard(backlog_of(e, book))


cdef int release(Engine e, uint32_t book) except -1 nogil:
    """Applies a book's backlog, or for book 0 the feed's."""
    cdef const char* text = e.text
    cdef const Held* held
    cdef size_t at
    e.current = NULL
    e.releasing = book
    for at in range(backlog_of(e, book).count):
        held = &backlog_of(e, book).items[at]
        e.text, e.index, e.place = held.text, held.index, held.place
        apply_event(e, &held.event)
    settle(e, book)
    e.text = text
    return 0


cdef int commit(Engine e, bint whole) except -1 nogil:
    """Ends an update: looks for crossed books, and lets the observer in."""
    cdef size_t count, at
    cdef Book* book
    cdef bint crossed
    if e.gated:
        finish_books(e, False)
    count = e.changed_count
    e.changed_count = 0
    e.updates += 1
    for at in range(count):
        book = &e.books[e.changed[at]]
        book.changed = False
        book.pending = not whole
        if whole and not e.own_orders:
            crossed = is_crossed(e, e.changed[at])
            if crossed and not book.crossed:
                count_anomaly(
                    e, CROSSED, book.instrument, "the best bid went above the best ask",
                    no_value(), no_value(),
                )
            book.crossed = crossed
    if e.wants:
        if e.wants & WANTS_BOOKS:
            for at in range(count):
                e.observer.on_book(e, e.changed[at])
            e.observer.on_update(e)
        if e.observer.pause:
            e.observer.pause = False
            e.halt = True
    return 0


cdef int may_reach(Engine e, int64_t time) except -1 nogil:
    """Whether an update at that time may go ahead. If so, the observer has had its warning."""
    if time > e.until:
        e.expired = e.halt = True
        e.next_time = time
        return False
    if e.watched and time > e.observer.alarm:
        e.observer.on_time(e, time)
    return True


cdef int64_t latest_time(const Backlog* backlog) noexcept nogil:
    cdef int64_t time = NO_TIME
    cdef size_t at
    for at in range(backlog.count):
        time = max(time, backlog.items[at].event.time)
    return time


cdef const Event* message_end(
    const Event* event, const Event* end, int64_t* time, bint* closes
) noexcept nogil:
    """A NOTHING that ends an update also cuts its message in two."""
    cdef uint32_t message = event.message
    closes[0] = False
    while event < end and event.message == message:
        time[0] = max(time[0], event.time)
        if can_close(event):
            closes[0] = not event.flags & MORE
            if closes[0] and event.kind == NOTHING:
                return event + 1
        event += 1
    return event


cdef inline bint is_lone_gap(const Event* start, const Event* stop) noexcept nogil:
    start += start.kind == CHANNEL
    return start + 1 == stop and start.kind == GAP


cdef const Event* set_more_levels(Engine e, const Event* first, const Event* stop) except NULL nogil:
    """Goes on from a SET_LEVEL that was simply applied, through those of its message that differ
    only in side, price and quantity. `admit` would say the same of each. Returns the first other."""
    cdef const Event* event = first + 1
    cdef Terms terms
    if first.flags & HAS_REF or not is_sound(e, first) or lacks_definition(e, first):
        return event
    cdef uint32_t book = book_for(e, first)
    while event < stop and event.kind == SET_LEVEL and (
        (event.flags | MORE == first.flags | MORE) & (event.message == first.message)
        & (event_scope(event) == event_scope(first))
        & (event.time == first.time) & (event.venue_time == first.venue_time)
        & (<uint8_t>(event.side - BID) < 2) & (event.quantity >= 0)
    ):
        e.current = event
        read_terms(e, event, event.instrument, &terms)
        set_level(e, event, book * 2 + event.side - BID, terms)
        event += 1
    return event


cdef const Event* feed_update(Engine e, const Event* start, const Event* end) except NULL nogil:
    """Applies the update that begins at `start`, or holds it if it is cut off. Returns its end."""
    cdef const Event* stop = start
    cdef const Event* event = start
    cdef int64_t time = NO_TIME
    cdef bint closes = False
    while stop < end and not closes:
        stop = message_end(stop, end, &time, &closes)
        closes |= is_lone_gap(start, stop) and not e.backlog.count
    if not closes and time <= e.until:
        while event < stop:
            postpone(e, &e.backlog, event)
            event += 1
        return stop
    if not may_reach(e, max(time, latest_time(&e.backlog))):
        return start
    e.tracking = True
    release(e, 0)
    while event < stop:
        e.current = event
        if apply_event(e, event) == PLAINLY and event.kind == SET_LEVEL:
            event = set_more_levels(e, event, stop)
        else:
            event += 1
    commit(e, True)
    return stop


cdef uint32_t book_to_hold(Engine e, const Event* event) except? 0 nogil:
    """The book whose backlog an event belongs to, or 0 if it waits for nothing."""
    cdef uint32_t order
    if event.kind <= DEFINE and event.kind != NOTHING or event.kind in (GAP, UNKNOWN):
        return 0
    if event.kind == CHANNEL or (event.kind in (SEQUENCE, LOST) and event.side >= OF_CHANNEL):
        return 0
    if event.instrument < e.instrument_count:
        return usual_book(e, event) or find_book(
            e, event.instrument, event.layer, event.flags & MORE != 0 and event.kind != NOTHING
        )
    if event.flags & HAS_ORDER and not e.scope_mask:
        order = find_order(e, order_of(e, event), hash_id(e, order_of(e, event), 0), 0)
        if order:
            return e.levels[e.orders[order].level].ladder >> 1
    return e.last_held_book


cdef inline bint is_repeated(Engine e, const Event* event) noexcept nogil:
    """Whether its message has a wide number that was seen before. A backlog would forget that."""
    return (
        e.numberings[<int>WIDE].verdict == REPEATED
        and e.numbered_index == e.batch.first_index + event.message
    )


cdef int release_within_message(Engine e, uint32_t book) except -1 nogil:
    """The message in hand keeps its wide number."""
    cdef Numbering wide = e.numberings[<int>WIDE]
    cdef int64_t index = e.numbered_index
    release(e, book)
    if wide.series:
        begin_message(e)
        e.numberings[<int>WIDE], e.numbered_index = wide, index
    return 0


cdef const Event* book_update(Engine e, const Event* start, const Event* end) except NULL nogil:
    """The same for one message, where each book has its own backlog."""
    cdef int64_t time = NO_TIME
    cdef bint closes
    cdef const Event* stop = message_end(start, end, &time, &closes)
    cdef const Event* event = start
    cdef uint32_t book
    cdef bint applied = False
    if not may_reach(e, time):
        return start
    e.tracking = True
    while event < stop:
        book = book_to_hold(e, event + 1 if event.kind == EXPECT and event + 1 < stop else event)
        if book and is_repeated(e, event):
            pass
        elif book and not closes:
            e.held_books += not backlog_of(e, book).count
            postpone(e, backlog_of(e, book), event)
            e.last_held_book = book
        else:
            if book and backlog_of(e, book).count:
                release_within_message(e, book)
            e.current = event
            apply_event(e, event)
            applied |= closes or event.kind == GAP
        event += 1
    if applied or e.changed_count:
        commit(e, True)
    return stop


cdef inline bint stands_alone(const Event* event, const Event* end) noexcept nogil:
    """Whether the first event of a message is also its last, and ends an update."""
    return (
        can_close(event)
        and not event.flags & MORE
        and (event + 1 == end or event[1].message != event.message)
    )


cdef const Event* any_update(Engine e, const Event* event, const Event* end) except NULL nogil:
    if e.backlog.count or e.held_books or not stands_alone(event, end):
        if event.kind == UNKNOWN:  # it is no update, and waits for none
            e.current = event
            apply_event(e, event)
            return event + 1
        event = book_update(e, event, end) if e.book_batches else feed_update(e, event, end)
        e.tracking = e.wants & WANTS_BOOKS
        e.expecting = False
        return event
    if not may_reach(e, event.time):
        return event
    e.current = event
    apply_event(e, event)
    commit(e, True)
    return event + 1


cdef size_t apply_batch(Engine e, size_t position) except? 0 nogil:
    """Returns the position of the first event that is left."""
    cdef const Event* first = e.batch.events
    cdef const Event* end = first + e.batch.count
    cdef const Event* event = first + position
    cdef bint may_hurry = e.has_plain_ids and not e.wants & WANTS_EVENTS
    cdef Window window
    e.tracking = e.wants & WANTS_BOOKS
    window.start = window.end = event
    while event < end and not e.halt:
        if e.order_index.count and may_hurry and not (e.has_limits | e.gated):
            if event >= window.end:
                look_ahead(e, event, end, &window)
            if not (e.backlog.count or e.held_books):
                event = apply_quickly(e, event, &window)
                if event == window.end or e.halt:
                    continue
        event = any_update(e, event, end)
    return event - first


cdef int flush(Engine e) except -1 nogil:
    """Applies what is still held, as an update that never ended."""
    cdef uint32_t book
    cdef int64_t time = NO_TIME
    cdef size_t count = 0
    for book in range(e.book_count + 1):
        time = max(time, latest_time(backlog_of(e, book)))
        count += backlog_of(e, book).count + is_cut_off(e, book)
    if count == 0 or not may_reach(e, time):
        return 0
    e.tracking = True
    for book in range(e.book_count + 1):
        release(e, book)
    for book in range(e.book_count + 1):
        if is_cut_off(e, book):
            end_snapshot(e, book)
    return commit(e, False)
