# Sequence numbers and channels: which updates are repeats, and which books have missed one.
# Losses and refreshes are dated by `Engine.epoch`. A book is stale if its latest loss is the later.

cdef enum Verdict:
    IN_ORDER = 0
    LATE = 1      # it fills a hole
    REPEATED = 2


cdef Series* new_series(Engine e, uint32_t instrument, uint32_t book) except NULL nogil:
    cdef Series* series
    reserve(
        <void**>&e.all_series, &e.all_series_size, (<size_t>e.series_count + 2) * sizeof(Series*)
    )
    series = <Series*>calloc(1, sizeof(Series))
    if series == NULL:
        out_of_memory()
    series.instrument, series.book = instrument, book
    series.seen = series.unbroken_after = series.hole_end = NO_NUMBER
    e.series_count += 1
    e.all_series[e.series_count] = series
    return series


cdef inline int width_of(const Series* series) noexcept nogil:
    return WIDE if series.instrument == NO_INSTRUMENT else OWN


cdef Series* channel_named(Engine e, Token name) except NULL nogil:
    cdef uint32_t hash = hash_id(e, name, 0)
    cdef Probe search = probe(&e.channel_index, hash)
    cdef uint32_t number = next_match(&e.channel_index, &search)
    while number:
        if same_token(e.all_series[number].name, name):
            return e.all_series[number]
        number = next_match(&e.channel_index, &search)
    index_reserve(&e.channel_index)
    keep_value(&new_series(e, NO_INSTRUMENT, 0).name, name)
    index_put(&e.channel_index, hash, e.series_count)
    return e.all_series[e.series_count]


cdef Series* series_for(Engine e, const Event* event) except NULL nogil:
    """The numbering of the event's scope."""
    cdef uint32_t book = 0
    cdef Series** kept
    if event.side == OF_FEED:
        return e.feed_series
    if event.side == OF_CHANNEL:
        return e.channel if e.channel else channel_named(e, no_value())
    kept = &e.instruments[event.instrument].series
    if event.side == OF_BOOK:
        book = book_for(e, event)
        kept = &sync_of(e, book).series
    if kept[0] == NULL:
        kept[0] = new_series(e, event.instrument, book)
    return kept[0]


cdef inline Sync* sync_of(Engine e, uint32_t book) except NULL nogil:
    return e.syncs[book] if e.syncs[book] else new_sync(e, book)


cdef Sync* new_sync(Engine e, uint32_t book) except NULL nogil:
    cdef Sync* sync = <Sync*>calloc(1, sizeof(Sync))
    cdef int width
    if sync == NULL:
        out_of_memory()
    for width in range(2):
        sync.marks[width] = Mark(NULL, NO_NUMBER, NO_NUMBER, NO_NUMBER, False)
    e.syncs[book] = sync
    return sync


cdef uint32_t next_member(Engine e, const Series* series, uint32_t book) noexcept nogil:
    """The next book in the series' scope, or 0. Start from 0.

    A book whose channel is not known may be on any.
    """
    cdef const Sync* sync
    if series.book:
        return 0 if book else series.book
    if width_of(series) == OWN:
        return e.books[book].sibling if book else e.instruments[series.instrument].books
    while book < e.book_count:
        book += 1
        sync = e.syncs[book]
        if series == e.feed_series or sync == NULL or sync.channel == NULL:
            return book
        if series in (sync.channel, sync.marks[<int>WIDE].series):
            return book
    return 0


cdef inline bint is_stale(Engine e, uint32_t book) noexcept nogil:
    cdef const Sync* sync = e.syncs[book]
    cdef uint64_t known = min(e.books[book].sides[0].known_at, e.books[book].sides[1].known_at)
    if sync == NULL:
        return known < e.lost_at
    return known < sync.lost_at or max(known, sync.proved_at) < max(e.lost_at, sync.doubted_at)


cdef inline bint is_refreshed(Engine e, uint32_t book) noexcept nogil:
    cdef const SideState* sides = e.books[book].sides
    return not e.starts_incomplete or (sides[0].refreshed and sides[1].refreshed)


cdef inline bint is_live(Engine e, uint32_t book) noexcept nogil:
    return is_refreshed(e, book) and not is_stale(e, book)


cdef inline uint64_t last_gap(Engine e, const Series* channel) noexcept nogil:
    """When the reader last lost messages that may have been on that channel."""
    return max(e.lost_at, channel.gap_at if channel else 0)


cdef inline uint64_t new_epoch(Engine e) noexcept nogil:
    e.epoch += 1
    return e.epoch


cdef int lose(Engine e, uint32_t book, int width, uint64_t when) except -1 nogil:
    """A loss in a wide scope only casts doubt, which the book's own numbers can lift."""
    cdef Sync* sync = sync_of(e, book)
    cdef bint was_stale = is_stale(e, book)
    if width == OWN:
        sync.lost_at = max(sync.lost_at, when)
    elif when > sync.doubted_at:
        sync.doubted_before, sync.doubted_at = sync.doubted_at, when
    if is_stale(e, book) != was_stale:
        touch(e, book)
    return 0


cdef void forget_mark(Engine e, Sync* sync, int width) noexcept nogil:
    cdef Mark* mark = &sync.marks[width]
    give_up_held(e, sync)
    mark.latest = mark.unheld = mark.as_of = NO_NUMBER
    if width == OWN or sync.marks[<int>OWN].series == NULL:
        forget_tops(sync, True)


cdef int attach(Engine e, uint32_t book, Series* series) except -1 nogil:
    """Lets a series number the book. The book may have missed what the series lost before."""
    cdef Sync* sync = sync_of(e, book)
    cdef int width = width_of(series)
    cdef Mark* mark = &sync.marks[width]
    if mark.series == series:
        return 0
    if mark.series:
        forget_mark(e, sync, width)
    mark.series = series
    if mark.as_of == NO_NUMBER:
        return lose(e, book, width, series.lost_at)
    return lose(e, book, width, new_epoch(e)) if mark.as_of < series.unbroken_after else 0


cdef int join_channel(Engine e, uint32_t book) except -1 nogil:
    """A book that is first heard of after its channel was cleared has been empty since."""
    cdef Sync* sync = sync_of(e, book)
    cdef SideState* side
    cdef int at
    if sync.channel == NULL and e.channel.cleared_at:
        for at in range(2):
            side = &e.books[book].sides[at]
            if not (side.refreshed or e.books[book].ladders[at].count or sync.held.count):
                side.refreshed, side.known_at = True, e.channel.cleared_at
    sync.channel = e.channel
    if sync.marks[<int>WIDE].as_of == NO_NUMBER:
        lose(e, book, WIDE, e.channel.lost_at)
    return 0


cdef void restart(Engine e, Series* series) noexcept nogil:
    """The numbering begins again, so what books know of the old one means nothing."""
    cdef int width = width_of(series)
    cdef uint32_t book = next_member(e, series, 0) if width == OWN or e.holds or e.keeps_tops else 0
    series.seen = series.unbroken_after = series.hole_end = NO_NUMBER
    while book:
        if e.syncs[book] and e.syncs[book].marks[width].series == series:
            forget_mark(e, e.syncs[book], width)
        elif may_be_as_of(e.syncs[book], series):
            forget_mark(e, e.syncs[book], width)
            e.syncs[book].lost_at = new_epoch(e)
            touch(e, book)
        book = next_member(e, series, book)


cdef void restart_members(Engine e, const Series* series) noexcept nogil:
    """Restarts the own numberings of the books in a scope."""
    cdef uint32_t book = next_member(e, series, 0)
    while book:
        if e.syncs[book] and e.syncs[book].marks[<int>OWN].series:
            restart(e, e.syncs[book].marks[<int>OWN].series)
        book = next_member(e, series, book)


cdef struct Harm:
    bint spared   # a book's snapshot covers the break
    bint missed   # a book's snapshot is too old to cover it


cdef int note_break(
    Engine e, Series* series, int64_t after, uint64_t when, Harm* harm, bint is_new=False
) except -1 nogil:
    """Updates up to `after` did not come. `when` dates that for books with no `as_of`."""
    cdef int width = width_of(series)
    cdef uint32_t book = next_member(e, series, 0) if when or e.holds else 0
    cdef const Mark* mark
    series.unbroken_after = after
    series.lost_before, series.lost_at = series.lost_at, max(series.lost_at, when)
    harm.spared = harm.missed = False
    while book:
        mark = &sync_of(e, book).marks[width]
        if mark.as_of == NO_NUMBER or not (
            mark.series == series or may_be_as_of(e.syncs[book], series)
        ):
            lose(e, book, width, when)
        elif mark.as_of >= after:
            harm.spared = True
        else:
            harm.missed = True
            lose(e, book, width, e.epoch if is_new else new_epoch(e))
        book = next_member(e, series, book)
    return 0


cdef int report_gap(
    Engine e, const Event* event, uint32_t instrument, const char* template, Token first, Token last
) except -1 nogil:
    cdef Resolved resolved
    count_anomaly(e, SEQUENCE_GAP, instrument, template, first, last)
    if e.wants & WANTS_EVENTS:
        describe(e, &resolved, event, GAP, instrument, NO_LADDER)
        resolved.anomaly = SEQUENCE_GAP
        resolved.order, resolved.new_id = first, last
        e.observer.on_event(e, &resolved)
    return 0


cdef int report_hole(
    Engine e, const Event* event, const Series* series, int64_t known, int64_t after
) except -1 nogil:
    return report_gap(
        e, event, series.instrument,
        <const char*>"updates {} to {} were lost" if width_of(series) == OWN
        else <const char*>"messages {} to {} were lost",
        Token(NULL, known + 1, UNSIGNED), Token(NULL, after, UNSIGNED),
    )


cdef int64_t oldest_snapshot(Engine e, const Series* series) noexcept nogil:
    cdef int64_t oldest = INT64_MAX
    cdef uint32_t book = next_member(e, series, 0)
    cdef const Mark* mark
    while book:
        mark = &e.syncs[book].marks[width_of(series)]
        if mark.series == series and mark.as_of != NO_NUMBER:
            oldest = min(oldest, mark.as_of)
        book = next_member(e, series, book)
    return oldest


cdef int on_first_number(
    Engine e, const Event* event, Series* series, int64_t after
) except -1 nogil:
    """An instrument's numbers cannot vouch for it over losses from before they began."""
    cdef uint64_t when = 0
    cdef Harm harm
    if width_of(series) == OWN:
        when = max(e.lost_at, e.feed_series.lost_at, e.channel.lost_at if e.channel else 0)
    note_break(e, series, after, when, &harm)
    return report_hole(e, event, series, oldest_snapshot(e, series), after) if harm.missed else 0


cdef uint64_t count_misfits(Engine e) noexcept nogil:
    """Events that found nothing to change, and so may have needed one that was lost."""
    return e.anomaly_counts[<int>UNKNOWN_ORDER] + e.anomaly_counts[<int>BAD_LEVEL]


cdef int on_hole(Engine e, const Event* event, Series* series, int64_t after) except -1 nogil:
    cdef Harm harm
    note_break(e, series, after, new_epoch(e), &harm, True)
    if width_of(series) == WIDE:
        series.filled, series.hole_end = series.seen, after
        series.misfits = count_misfits(e)
    elif harm.spared and not harm.missed:
        return 0
    return report_hole(e, event, series, series.seen, after)


cdef void close_hole(Engine e, Series* series) noexcept nogil:
    """All that was lost has come again, so the doubt is lifted."""
    cdef uint32_t book = next_member(e, series, 0)
    cdef Sync* sync
    series.hole_end = NO_NUMBER
    if series.misfits != count_misfits(e):
        return
    while book:
        sync = e.syncs[book]
        if sync and sync.doubted_at == series.lost_at:
            sync.doubted_at = sync.doubted_before
            touch(e, book)
        book = next_member(e, series, book)
    series.lost_at = series.lost_before


cdef void vouch(Engine e, const Series* series) noexcept nogil:
    """An instrument's own numbers run on, so whatever a wider scope lost was not about it."""
    cdef uint32_t book = next_member(e, series, 0)
    cdef Sync* sync
    cdef bint was_stale
    while book:
        sync = e.syncs[book]
        if sync and sync.marks[<int>OWN].series == series and not sync.has_unnumbered:
            was_stale = is_stale(e, book)
            sync.proved_at = e.epoch
            if is_stale(e, book) != was_stale:
                touch(e, book)
        book = next_member(e, series, book)


cdef int follow(
    Engine e, const Event* event, Series* series, int64_t after, int64_t last
) except -1 nogil:
    """Takes an update that covers the numbers past `after`, up to `last`. Returns a Verdict."""
    cdef bint sparse = event.flags & SPARSE
    cdef uint64_t excused = e.unnumbered_messages - series.unnumbered_messages
    cdef Harm harm
    series.unnumbered_messages = e.unnumbered_messages
    if last < after and last != series.seen < after and width_of(series) == OWN:
        # The numbering starts again, after a number that no update has had.
        if series.seen == NO_NUMBER:
            on_first_number(e, event, series, after)
        else:
            on_hole(e, event, series, after)
        restart(e, series)
    elif event.flags & RESETS or (after == series.seen and last < after):
        restart(e, series)
        if width_of(series) == WIDE:
            restart_members(e, series)
    elif series.hole_end != NO_NUMBER and after <= series.filled < last:
        series.filled = last
        if last >= series.hole_end:
            e.refilled = series
        if last <= series.seen:
            return LATE
    elif last < series.seen or (last == series.seen and not sparse):
        if not event.flags & FRESH:
            return REPEATED
        restart(e, series)
    if series.seen == NO_NUMBER:
        on_first_number(e, event, series, min(after, last))
    elif sparse:
        if series.heard_at < last_gap(e, e.channel):
            note_break(e, series, after, last_gap(e, e.channel), &harm)
    elif after > series.seen and not (
        width_of(series) == WIDE and <uint64_t>(after - series.seen) <= excused
    ):
        on_hole(e, event, series, after)
    if series.heard_at != e.epoch and width_of(series) == OWN and not sparse:
        vouch(e, series)
    series.seen, series.heard_at, series.sparse = last, e.epoch, sparse
    return IN_ORDER


cdef int on_sequence(Engine e, const Event* event) except -1 nogil:
    cdef int width = WIDE if event.side >= OF_CHANNEL else OWN
    cdef Numbering* numbering = &e.numberings[width]
    cdef const Numbering* wide = &e.numberings[<int>WIDE]
    cdef int64_t first = <int64_t>(event.order if event.flags & HAS_ORDER else event.ref)
    cdef int64_t last = <int64_t>event.ref if event.flags & HAS_REF else first
    cdef int64_t after = event.price
    cdef Series* series
    if not event.flags & (HAS_ORDER | HAS_REF):
        numbering[0] = Numbering(NULL, NO_NUMBER, IN_ORDER)
        return 0
    if first < 0 or last < 0:
        return ignore(e, event, BAD_EVENT, "a sequence number is negative", no_value())
    series = series_for(e, event)
    if wide.verdict == REPEATED and wide.series != series:
        return 0
    if not event.flags & HAS_PRICE or after < 0:
        after = first - 1
    lift_doubt(e)
    numbering[0] = Numbering(series, last, follow(e, event, series, after, last))
    if numbering.verdict == REPEATED:
        e.repeats += 1
        return 0
    if numbering.verdict == IN_ORDER:
        note_time(e, event)
    if width == OWN and e.keeps_tops:  # even an empty update can have a stated top
        take_update(e, event, book_for(e, event))
    return 0


cdef inline void lift_doubt(Engine e) noexcept nogil:
    """It waits until the last late update has been applied, as that may not fit."""
    if e.refilled:
        if e.refilled.hole_end != NO_NUMBER and e.refilled.filled >= e.refilled.hole_end:
            close_hole(e, e.refilled)
        e.refilled = NULL


cdef int lose_scope(Engine e, Series* series) except -1 nogil:
    cdef uint32_t book = next_member(e, series, 0)
    series.lost_at = new_epoch(e)
    series.hole_end = NO_NUMBER
    while book:
        lose(e, book, width_of(series), series.lost_at)
        book = next_member(e, series, book)
    return 0


cdef int on_lost(Engine e, const Event* event) except -1 nogil:
    """The mapping says that a scope has missed something, which may have been a renumbering."""
    cdef Series* series = series_for(e, event)
    lose_scope(e, series)
    restart_members(e, series)
    return report_gap(
        e, event, series.instrument, "the feed says that updates were lost", no_value(), no_value()
    )


cdef int on_gap(Engine e, const Event* event) except -1 nogil:
    """The reader lost messages."""
    if event.order <= 1 and event.ref:  # a session's start is lost, so no book is wholly known
        e.starts_incomplete = True
    if event.side == OF_CHANNEL and e.channel != NULL:
        lose_scope(e, e.channel)
        e.channel.gap_at = e.epoch
    else:
        e.lost_at = new_epoch(e)
    return report_gap(
        e, event, NO_INSTRUMENT,
        <const char*>"messages {} to {} were lost" if event.order or event.ref
        else <const char*>"messages may have been lost here",
        Token(NULL, event.order, UNSIGNED), Token(NULL, event.ref, UNSIGNED),
    )


cdef int empty_book(Engine e, const Event* event, uint32_t book, bint refreshed) except -1 nogil:
    cdef Sync* sync = e.syncs[book]
    cdef uint32_t ladder
    for ladder in range(2 * book, 2 * book + 2):
        clear_side(e, event, ladder, refreshed)
        side_state(e, ladder).refreshed = refreshed
    if sync:
        sync.marks[<int>OWN].as_of = sync.marks[<int>WIDE].as_of = NO_NUMBER
        sync.has_unnumbered = False
        forget_tops(sync, False)
    return 0


cdef int on_clear_channel(Engine e, const Event* event) except -1 nogil:
    """With no channel, it clears the whole feed."""
    cdef Series* series = e.channel if e.channel else e.feed_series
    cdef uint32_t book = next_member(e, series, 0)
    cdef Sync* sync
    series.cleared_at = new_epoch(e)
    while book:
        sync = sync_of(e, book)
        if sync.channel != e.channel and e.channel != NULL:  # it may or may not be on this one
            if e.books[book].ladders[0].count or e.books[book].ladders[1].count:
                lose(e, book, OWN, e.epoch)
        elif not is_outdated(e, book):
            note_numbers(e, book)
            give_up_held(e, sync)
            empty_book(e, event, book, True)
            if event.flags & RESETS and sync.marks[<int>OWN].series:
                restart(e, sync.marks[<int>OWN].series)
        book = next_member(e, series, book)
    return 0


cdef int on_new_session(Engine e, const Event* event) except -1 nogil:
    cdef uint32_t number
    for number in range(1, e.series_count + 1):
        e.all_series[number].has_updates, e.all_series[number].next_updating = False, NULL
        restart(e, e.all_series[number])
        e.all_series[number].cleared_at = 0
    for number in range(1, e.book_count + 1):
        empty_book(e, event, number, False)
        if e.syncs[number]:
            e.syncs[number].snapshot.spoilt = True
            e.syncs[number].marks[<int>WIDE].is_placed = e.syncs[number].has_updates = False
    return 0


cdef int on_sync_event(Engine e, const Event* event) except -1 nogil:
    cdef uint8_t kind = event.kind
    e.is_numbered |= kind in (SEQUENCE, CHANNEL) or (kind == SNAPSHOT and is_numbered(event))
    if not e.gated and (e.is_numbered or kind == SNAPSHOT):
        e.gated = True
        begin_message(e)
    if kind in (SEQUENCE, SNAPSHOT, LOST) and (
        event.side > OF_FEED or (event.side < OF_CHANNEL and event.instrument >= e.instrument_count)
    ):
        return ignore(e, event, BAD_EVENT, "an event names no instrument", no_value())
    if kind == SEQUENCE:
        return on_sequence(e, event)
    if kind == CHANNEL:
        e.channel = channel_named(e, order_of(e, event)) if event.flags & HAS_ORDER else NULL
        return 0
    if kind == SNAPSHOT:
        return on_snapshot(e, event)
    if kind == END_SNAPSHOT:
        return on_end_snapshot(e, find_book(e, event.instrument, event.layer, False))
    if kind == LOST:
        return on_lost(e, event)
    if kind == CLEAR_CHANNEL:
        return on_clear_channel(e, event)
    if kind == CHECKSUM:
        return on_checksum(e, event)
    return on_check_top(e, event) if kind == CHECK_TOP else on_check_row(e, event)
