# Finds the numbering that a snapshot's `as_of` belongs to: the one that the book's updates have.
# Snapshots often have a channel to themselves, so until a book's first update, its `as_of` may be
# a number of any channel that has updates.


cdef inline bint may_be_as_of(const Sync* sync, const Series* series) noexcept nogil:
    """Whether a book has a snapshot whose channel is not known, and may be this one."""
    return sync and series.has_updates and (
        sync.marks[<int>WIDE].series == NULL and sync.marks[<int>WIDE].as_of != NO_NUMBER
    )


cdef int note_updating(Engine e, Series* series) except -1 nogil:
    """A channel or the feed has an update. Snapshots may be older than its first."""
    cdef uint32_t book
    if series.has_updates:
        return 0
    series.has_updates = True
    if series != e.feed_series:
        series.next_updating, e.feed_series.next_updating = e.feed_series.next_updating, series
    for book in range(1, e.book_count + 1 if e.holds else 0):
        if may_be_as_of(e.syncs[book], series):
            if e.syncs[book].marks[<int>WIDE].as_of < series.unbroken_after:
                lose(e, book, WIDE, new_epoch(e))
    return 0


cdef int place_snapshot(Engine e, const Event* event, uint32_t book) except -1 nogil:
    """For one that is as of a number of a channel or the feed."""
    cdef Mark* mark = &e.syncs[book].marks[<int>WIDE]
    cdef bint is_among_updates = e.channel != NULL and e.channel.has_updates
    if mark.is_placed:
        return 0
    if is_among_updates and e.syncs[book].channel != e.channel:
        join_channel(e, book)
    if is_among_updates or event.side == OF_FEED:
        return attach(e, book, series_for(e, event))
    mark.series = NULL
    return 0


cdef int place_update(Engine e, uint32_t book, Series* series) except -1 nogil:
    """For the book's first update in that numbering."""
    cdef Sync* sync = e.syncs[book]
    cdef Mark* mark = &sync.marks[width_of(series)]
    cdef const SideState* sides = e.books[book].sides
    cdef uint64_t lost_at = max(series.lost_at, e.feed_series.lost_at, e.lost_at)
    if width_of(series) == WIDE:
        if mark.is_placed:
            if sync.snapshot.channel == series and sync.snapshot.width == WIDE:
                distrust(e, book, "its updates moved to the channel of its snapshot as of {}")
        elif mark.series != series:
            mark.series = NULL  # so that `attach` keeps the `as_of`
            if mark.as_of != NO_NUMBER and lost_at <= min(sides[0].known_at, sides[1].known_at):
                sync.proved_at = e.epoch  # what was lost since the snapshot was on other channels
                touch(e, book)
    attach(e, book, series)
    mark.is_placed = True
    return note_updating(e, series) if width_of(series) == WIDE else 0


cdef int check_placing(Engine e, uint32_t book) except -1 nogil:
    """Without numbers on the updates, nothing says which of them a snapshot includes.

    One that comes on the channel of the updates, with the book's own number, is in order with them.
    """
    cdef const Sync* sync = e.syncs[book]
    cdef const Mark* mark = &sync.marks[sync.snapshot.width]
    if sync.has_updates and mark.as_of != NO_NUMBER and not mark.is_placed and (
        sync.snapshot.width == WIDE or sync.snapshot.channel != sync.channel
    ):
        distrust(e, book, "its snapshot is as of {}, but its updates have no numbers of that scope")
    return 0


cdef int distrust(Engine e, uint32_t book, const char* template) except -1 nogil:
    cdef int64_t as_of = e.syncs[book].snapshot.as_of
    lose(e, book, OWN, new_epoch(e))
    return count_anomaly(
        e, SEQUENCE_GAP, e.books[book].instrument, template, signed_value(as_of), no_value()
    )
