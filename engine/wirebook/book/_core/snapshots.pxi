# Snapshots: their events are set aside, and then take the place of the book in one step.


cdef inline bint is_numbered(const Event* event) noexcept nogil:
    return event.flags & HAS_REF and <int64_t>event.ref >= 0


cdef int begin_snapshot(Engine e, const Event* event, uint32_t book) except -1 nogil:
    cdef Sync* sync = e.syncs[book]
    cdef Arrival* snapshot = &sync.snapshot
    cdef bint numbered = is_numbered(event)
    discard(&snapshot.events)
    snapshot.width = WIDE if event.side >= OF_CHANNEL else OWN
    snapshot.as_of = <int64_t>event.ref if numbered else NO_NUMBER
    snapshot.compared = <int64_t>event.order if event.flags & HAS_ORDER else -1
    snapshot.channel = e.channel
    if numbered and snapshot.width == WIDE and not event.flags & RESETS:
        place_snapshot(e, event, book)
    else:
        # Numbered snapshots often have a channel to themselves, which is not the book's.
        if e.channel and sync.channel != e.channel and not (numbered and snapshot.width == OWN):
            join_channel(e, book)
        if event.flags & RESETS:
            restart(e, series_for(e, event))
            forget_mark(e, sync, snapshot.width)
        if numbered and (event.side != OF_CHANNEL or e.channel):
            attach(e, book, series_for(e, event))
    snapshot.spoilt = event.flags & CONTINUES or (not numbered and is_outdated(e, book))
    if not (numbered or snapshot.spoilt):
        note_numbers(e, book)
        give_up_held(e, sync)
    snapshot.open, snapshot.begun_at = True, e.epoch
    e.open_snapshots += 1
    return 0


cdef int on_snapshot(Engine e, const Event* event) except -1 nogil:
    cdef uint32_t book = book_for(e, event)
    cdef Arrival* snapshot = &sync_of(e, book).snapshot
    cdef int64_t as_of = <int64_t>event.ref if is_numbered(event) else NO_NUMBER
    if snapshot.open and snapshot.message != e.message_serial:
        if event.flags & BEGINS or as_of != snapshot.as_of:
            snapshot.spoilt |= not snapshot.ending
            end_snapshot(e, book)
        elif max(e.lost_at, e.syncs[book].doubted_at) > snapshot.begun_at:
            snapshot.spoilt = True  # a part may be missing
        elif e.channel and e.channel.lost_at > snapshot.begun_at:
            snapshot.spoilt = True
    if not snapshot.open:
        begin_snapshot(e, event, book)
    snapshot.message = e.message_serial
    snapshot.ending = not event.flags & UNENDED
    snapshot.cause = event[0]
    if snapshot.ending:
        finish_later(e, book)
    return 0


cdef int on_end_snapshot(Engine e, uint32_t book) except -1 nogil:
    cdef Arrival* snapshot = &e.syncs[book].snapshot if e.syncs[book] else NULL
    if snapshot and snapshot.as_of != NO_NUMBER and snapshot.message != e.message_serial:
        if not snapshot.ending:  # its last part may be missing
            snapshot.spoilt |= max(e.lost_at, e.channel.lost_at if e.channel else 0) > snapshot.begun_at
    return end_snapshot(e, book)


cdef bint runs_on(Engine e, const Series* series, const Series* channel, int64_t as_of) noexcept nogil:
    """Whether a numbering has lost nothing since `as_of`."""
    if series.sparse and series.heard_at < last_gap(e, channel):
        return as_of > series.seen  # the next number will show if that covers the gap
    return as_of >= series.unbroken_after


cdef bint is_usable(Engine e, const Sync* sync) noexcept nogil:
    """Whether every update that the snapshot lacks is held, or yet to come."""
    cdef const Arrival* snapshot = &sync.snapshot
    cdef const Mark* mark = &sync.marks[snapshot.width]
    cdef const Series* channel = e.feed_series.next_updating
    if snapshot.spoilt or snapshot.as_of == NO_NUMBER:
        return not snapshot.spoilt
    if snapshot.as_of < mark.unheld:
        return False
    if mark.series:
        return runs_on(e, mark.series, sync.channel, snapshot.as_of)
    while channel and runs_on(e, channel, channel, snapshot.as_of):  # the book may be on any
        channel = channel.next_updating
    return channel == NULL


cdef bint repeats_book(const Sync* sync) noexcept nogil:
    """Whether a usable snapshot should be just what a live book has."""
    cdef const Mark* mark = &sync.marks[sync.snapshot.width]
    if sync.snapshot.as_of == NO_NUMBER:
        return sync.snapshot.compared >= 0
    return sync.snapshot.as_of <= max(mark.unheld, mark.series.seen if mark.series else NO_NUMBER)


cdef uint64_t digest(Engine e, uint32_t which, size_t rows) noexcept nogil:
    """Of the prices and sizes of a side's first rows. A finer denominator leaves it as it was."""
    cdef const int64_t* per = e.instruments[e.books[which >> 1].instrument].denominators
    cdef const Ladder* ladder = ladder_of(e, which)
    cdef uint64_t state = e.seed
    cdef const Level* level
    cdef size_t position
    for position in range(min(rows, ladder_size(e, ladder))):
        level = &e.levels[level_at(e, ladder, position)]
        state = hash_fraction(state, level.price, 1 if level.bits & IS_MARKER else per[<int>PRICE])
        state = hash_fraction(state, level.quantity, per[<int>QUANTITY])
    return state


cdef int apply_kept(Engine e, Held* held) except -1 nogil:
    e.text, e.index, e.place = held.text, held.index, held.place
    return apply_now(e, &held.event)


cdef int apply_newer(Engine e, uint32_t book) except -1 nogil:
    """Applies the held updates that the snapshot lacks. They take effect together."""
    cdef Sync* sync = e.syncs[book]
    cdef bint newer = sync.snapshot.as_of == NO_NUMBER
    cdef Held* held
    cdef int64_t own, wide, number
    cdef size_t at
    for at in range(sync.held.count):
        held = &sync.held.items[at]
        if held.event.kind == SEQUENCE:
            own, wide = <int64_t>held.event.order, <int64_t>held.event.ref
            number = wide if sync.snapshot.width == WIDE else own
            newer |= number > sync.snapshot.as_of
            if sync.awaits_top:
                note_top(e, book)
            sync.awaits_top = e.keeps_tops and (newer or number == sync.snapshot.as_of)
            sync.top_number = own if own != NO_NUMBER else wide
            sync.top_time = held.event.venue_time
            sync.has_unnumbered |= newer and own == NO_NUMBER
        elif newer:
            # A snapshot from a second file may be read after updates of a later time.
            held.event.time = e.time = max(e.time, held.event.time)
            e.venue_time = max(e.venue_time, held.event.venue_time)
            sync.top_time = max(sync.top_time, held.event.venue_time)
            apply_kept(e, held)
    return note_top(e, book) if sync.awaits_top else 0


cdef int swap_in(Engine e, uint32_t book, bint is_check) except -1 nogil:
    cdef Sync* sync = e.syncs[book]
    cdef Arrival* snapshot = &sync.snapshot
    cdef Mark* mark = &sync.marks[snapshot.width]
    cdef size_t rows[2]
    cdef uint64_t digests[2]
    cdef size_t at
    cdef bint is_numberless = snapshot.as_of == NO_NUMBER
    cdef bint lost_since = is_numberless and sync.lost_at > snapshot.begun_at
    cdef bint doubted_since = is_numberless and max(e.lost_at, sync.doubted_at) > snapshot.begun_at
    for at in range(2 if is_check else 0):
        rows[at] = SIZE_MAX
        if snapshot.compared >= 0:
            rows[at] = min(<size_t>snapshot.compared, ladder_size(e, ladder_of(e, 2 * book + at)))
        digests[at] = digest(e, 2 * book + at, rows[at])
    empty_book(e, &snapshot.cause, book, True)
    mark.as_of = snapshot.as_of
    mark.latest = max(mark.latest, snapshot.as_of)
    for at in range(snapshot.events.count):
        apply_kept(e, &snapshot.events.items[at])
    if is_check:
        judge_snapshot(
            e, book, digests[0] == digest(e, 2 * book, rows[0]),
            digests[1] == digest(e, 2 * book + 1, rows[1]),
        )
    if lost_since or doubted_since:
        lose(e, book, OWN if lost_since else WIDE, new_epoch(e))
    return apply_newer(e, book)


cdef int end_snapshot(Engine e, uint32_t book) except -1 nogil:
    cdef Sync* sync = e.syncs[book]
    cdef const Event* current = e.current
    cdef const char* text = e.text
    cdef int64_t index = e.index, place = e.place
    cdef Event expected = e.expected
    cdef bint expecting = e.expecting
    cdef bint live = is_live(e, book)
    if sync == NULL or not sync.snapshot.open:
        return 0
    sync.snapshot.open = False
    e.open_snapshots -= 1
    if sync.awaits_top:
        note_top(e, book)
    if live and sync.snapshot.as_of != NO_NUMBER:
        give_up_held(e, sync)
    if is_usable(e, sync):
        e.index, e.place = e.message_index(), e.message_place()
        e.current, e.expecting = NULL, False
        swap_in(e, book, live and repeats_book(sync) and not sync.held.count)
        give_up_held(e, sync)
        check_placing(e, book)
        e.current, e.text, e.index, e.place = current, text, index, place
        e.expecting, e.expected = expecting, expected
    elif sync.snapshot.spoilt or not live:  # a live book has no need of an older one
        e.unused_snapshots += 1
    if sync.snapshot.events.count > KEPT_ROOM:
        free_backlog(&sync.snapshot.events)
    discard(&sync.snapshot.events)
    return 0


cdef bint is_cut_off(Engine e, uint32_t book) noexcept nogil:
    """Whether the input ended within a snapshot that is the latest word on the book."""
    cdef const Sync* sync = e.syncs[book]
    return sync and sync.snapshot.open and sync.snapshot.as_of == NO_NUMBER
