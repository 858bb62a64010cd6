# Decides what becomes of each event in a feed with sequences or snapshots: it is applied, dropped,
# set aside as part of a snapshot, or held for the snapshot that its book awaits.
# A book's held updates are events, with a stamp in front of each update's first: a SEQUENCE that
# has the book's own number in `order`, and the wide one in `ref`.

cdef enum Reach:
    ANYWHERE = 0    # a repeat drops it, and no more
    ALWAYS = 1      # not even that
    ON_A_BOOK = 2

cdef enum:
    PLAINLY = 2  # true, in answer to whether to apply an event; nor does its book keep a copy

cdef uint8_t[256] REACHES
for kinds, reach in (
    ((NOTHING, OPEN, KEY, LAYER, EXPECT, GAP, UNKNOWN, CHANNEL, SEQUENCE), ALWAYS),
    ((ADD, ADD_BY_PRIORITY, ADD_AT_POSITION, REDUCE, DELETE, REPLACE, MODIFY, EXECUTE), ON_A_BOOK),
    ((SET_LEVEL, ADD_TO_LEVEL, TAKE_FROM_LEVEL, TOP, CLEAR, CROP, REMOVE_ROWS), ON_A_BOOK),
    ((INSERT_LEVEL, REMOVE_LEVEL, CHANGE_LEVEL, OVERWRITE_LEVEL), ON_A_BOOK),
    ((CHECKSUM, CHECK_TOP, CHECK_ROW), ON_A_BOOK),
):
    for kind in kinds:
        REACHES[kind] = reach
del kinds, reach, kind


cdef inline void begin_message(Engine e) noexcept nogil:
    lift_doubt(e)
    e.numberings[<int>OWN] = e.numberings[<int>WIDE] = Numbering(NULL, NO_NUMBER, IN_ORDER)
    e.numbered_index = e.message_index()
    e.message_serial += 1


cdef inline bint is_about(const Series* series, uint32_t instrument, uint32_t book) noexcept nogil:
    """An unknown instrument or book may be the series's."""
    return series and (
        series.instrument == instrument or NO_INSTRUMENT in (series.instrument, instrument)
    ) and (series.book == book or not (series.book and book))


cdef inline int64_t number_for(Engine e, uint32_t book, int width) noexcept nogil:
    """The number that the event in hand has for that book, or NO_NUMBER."""
    cdef const Numbering* numbering = &e.numberings[width]
    if is_about(numbering.series, e.books[book].instrument, book):
        return numbering.number
    return NO_NUMBER


cdef uint32_t book_of(Engine e, const Event* event) except? 0 nogil:
    """The book that an event is about, or 0 if it names only an order that is not known."""
    cdef const Series* own = e.numberings[<int>OWN].series
    cdef uint32_t order
    if REDUCE <= event.kind <= EXECUTE and (not e.scope_mask or lacks_layer(e, event)):
        order = order_named(e, event)
        if order:
            return e.levels[e.orders[order].level].ladder >> 1
    if event.instrument < e.instrument_count:
        return book_for(e, event)
    if own != NULL and (own.book != 0 or e.layer_count == 0):
        return own.book if own.book else find_book(e, own.instrument, 0, True)
    return 0


cdef inline int is_outdated(Engine e, uint32_t book) except -1 nogil:
    """Whether the book already reflects the update in hand, or something that came after it."""
    cdef Sync* sync = e.syncs[book]
    cdef int64_t number
    cdef int width
    for width in range(2):
        number = number_for(e, book, width)
        if number != NO_NUMBER:
            if sync.marks[width].series != e.numberings[width].series or not sync.marks[width].is_placed:
                place_update(e, book, e.numberings[width].series)
            if number <= sync.marks[width].as_of:
                return True
            if e.numberings[width].verdict == LATE and number < sync.marks[width].latest:
                lose(e, book, OWN, e.numberings[width].series.lost_at)
                return True
    return False


cdef inline bint note_numbers(Engine e, uint32_t book) noexcept nogil:
    """Returns whether the update has any."""
    cdef Sync* sync = e.syncs[book]
    cdef int64_t own = number_for(e, book, OWN), wide = number_for(e, book, WIDE)
    if own != NO_NUMBER:
        sync.marks[<int>OWN].latest = own
    if wide != NO_NUMBER:
        sync.marks[<int>WIDE].latest = wide
    return own != NO_NUMBER or wide != NO_NUMBER


cdef inline void give_up_held(Engine e, Sync* sync) noexcept nogil:
    """From now on, only a snapshot that includes every update so far will do."""
    cdef int width
    for width in range(2):
        sync.marks[width].unheld = max(sync.marks[width].unheld, sync.marks[width].latest)
    if sync.held.count:
        e.held_count -= sync.held.count
        free_backlog(&sync.held)


cdef int shed_held(Engine e) except -1 nogil:
    """Gives up the longer runs, which are at least half of all that is held."""
    cdef size_t holders = 0, least
    cdef uint32_t book
    cdef Sync* sync
    for book in range(1, e.book_count + 1):
        holders += e.syncs[book] != NULL and e.syncs[book].held.count != 0
    least = e.held_count // (2 * holders)
    for book in range(1, e.book_count + 1):
        sync = e.syncs[book]
        if sync and sync.held.count > least:
            give_up_held(e, sync)
            sync.snapshot.spoilt |= sync.snapshot.as_of == NO_NUMBER
            count_anomaly(
                e, HOLD_LIMIT, e.books[book].instrument,
                "the updates held for its snapshot were given up, at the limit of {:,} held events",
                signed_value(e.hold_limit), no_value(),
            )
    return 0


cdef int keep_event(Engine e, Backlog* backlog, const Event* event) except -1 nogil:
    """With the EXPECT that belongs to it."""
    if e.expecting:
        e.expected.flags &= ~(ORDER_IS_TEXT | REF_IS_TEXT)
        hold(e, backlog, &e.expected, e.message_index(), e.message_place())
    return hold(e, backlog, event, e.message_index(), e.message_place())


cdef int hold_update(Engine e, const Event* event, uint32_t book) except -1 nogil:
    cdef Sync* sync = e.syncs[book]
    cdef size_t before = sync.held.count
    cdef Event stamp = event[0]
    stamp.kind, stamp.flags = SEQUENCE, 0
    stamp.order, stamp.ref = number_for(e, book, OWN), number_for(e, book, WIDE)
    if not (
        before
        and sync.held.items[sync.stamp].event.order == stamp.order
        and sync.held.items[sync.stamp].event.ref == stamp.ref
    ):
        hold(e, &sync.held, &stamp, e.message_index(), e.message_place())
        sync.stamp = before
    if event.kind != SEQUENCE:
        keep_event(e, &sync.held, event)
    e.held_count += sync.held.count - before
    return shed_held(e) if e.held_count > e.hold_limit else 0


cdef bint is_withheld(Engine e, const Event* event, uint32_t book) noexcept nogil:
    """Before its first snapshot, a book would show a top that is not the true one."""
    cdef const SideState* sides = e.books[book].sides
    return e.withholds and not (
        sides[0].refreshed or sides[1].refreshed or (event.kind == CLEAR and event.flags & REFRESH)
    )


cdef int trade_alone(Engine e, const Event* event, uint32_t book) except -1 nogil:
    """The trade of an execution that the book cannot take now. True if it says enough for one."""
    cdef Event trade = event[0]
    if event.kind != EXECUTE or ~event.flags & (HAS_PRICE | HAS_QUANTITY):
        return False
    trade.kind, trade.instrument, trade.side = TRADE, e.books[book].instrument, NO_SIDE
    on_trade(e, &trade)
    return True


cdef int await_snapshot(Engine e, const Event* event, uint32_t book, bint numbered) except -1 nogil:
    """Holds an event, and returns whether to apply it now as well. A trade is made only once."""
    cdef bint shown = not (numbered and is_withheld(e, event, book))
    cdef Event kept = event[0]
    if event.kind == EXECUTE and (order_named(e, event) if shown else trade_alone(e, event, book)):
        kept.kind = REDUCE if event.flags & HAS_QUANTITY else DELETE
        kept.flags &= ~(HAS_REF | REF_IS_TEXT)
    hold_update(e, &kept, book)
    return shown


cdef int take_update(Engine e, const Event* event, uint32_t book) except -1 nogil:
    """An event of an update to the book. Returns whether to apply it now."""
    cdef Sync* sync = sync_of(e, book)
    cdef bint numbered
    if sync.snapshot.open and sync.snapshot.ending:
        end_snapshot(e, book)
    if e.channel and sync.channel != e.channel:
        join_channel(e, book)
    if is_outdated(e, book):
        trade_alone(e, event, book)
        if event.kind == SEQUENCE and e.numberings[<int>OWN].number == sync.marks[<int>OWN].as_of:
            await_top(e, event, book)  # the snapshot is the book after this update
        return False
    numbered = note_numbers(e, book)
    sync.has_unnumbered |= event.kind < CHECKSUM and number_for(e, book, OWN) == NO_NUMBER
    if event.kind == CLEAR:
        sync.marks[<int>OWN].as_of = sync.marks[<int>WIDE].as_of = NO_NUMBER
    elif not sync.has_updates and event.kind < CHANNEL:
        sync.has_updates = True
        check_placing(e, book)
    if e.keeps_tops and event.kind < CHECKSUM:
        await_top(e, event, book)
    if (sync.snapshot.open and sync.snapshot.as_of == NO_NUMBER) or (
        e.holds and (numbered or sync.held.count) and not is_live(e, book)
    ):
        return await_snapshot(e, event, book, numbered)
    give_up_held(e, sync)
    return PLAINLY


cdef int admit(Engine e, const Event* event) except -1 nogil:
    """Returns whether to apply the event now."""
    cdef const Numbering* own = &e.numberings[<int>OWN]
    cdef Numbering* wide = &e.numberings[<int>WIDE]
    cdef uint8_t reach = REACHES[event.kind]
    cdef uint32_t book = 0
    cdef Sync* sync
    if e.message_index() != e.numbered_index:
        begin_message(e)
    if reach == ALWAYS:
        e.unnumbered_messages += event.kind == UNKNOWN and wide.series == NULL
        if event.kind == NOTHING:
            note_time(e, event)
        return True
    if wide.verdict == REPEATED:
        return False
    if not is_sound(e, event) or lacks_definition(e, event) or is_dated_top(event):
        reach = ANYWHERE
    if reach == ON_A_BOOK:
        book = book_of(e, event)
    if own.verdict == REPEATED and is_about(own.series, event.instrument, book):
        return False
    if wide.verdict != LATE:
        note_time(e, event)
    if not book:
        if reach == ON_A_BOOK:  # it cannot be held for its book, so no older snapshot will do
            if own.series:
                own.series.unbroken_after = max(own.series.unbroken_after, own.number)
            if wide.series:
                wide.series.unbroken_after = max(wide.series.unbroken_after, wide.number)
                note_updating(e, wide.series)
        return True
    sync = sync_of(e, book)
    if not (sync.snapshot.open and sync.snapshot.message == e.message_serial):
        return take_update(e, event, book)
    if not sync.snapshot.spoilt:
        keep_event(e, &sync.snapshot.events, event)
    return False


cdef inline void finish_later(Engine e, uint32_t book) noexcept nogil:
    """Has `finish_books` look at the book when this update ends."""
    cdef Sync* sync = e.syncs[book]
    if not sync.listed:
        sync.listed, sync.next_listed = True, 0
        if e.first_listed:
            e.syncs[e.last_listed].next_listed = book
        else:
            e.first_listed = book
        e.last_listed = book


cdef int finish_books(Engine e, bint abandoned) except -1 nogil:
    """Swaps in the snapshots that end with this update, and notes the tops that it leaves."""
    cdef uint32_t book
    cdef Sync* sync
    while e.first_listed:
        book = e.first_listed
        sync = e.syncs[book]
        e.first_listed, sync.listed = sync.next_listed, False
        if abandoned:
            sync.snapshot.spoilt, sync.awaits_top = True, False
        if sync.snapshot.open and sync.snapshot.ending:
            end_snapshot(e, book)
        if sync.awaits_top:
            note_top(e, book)
    begin_message(e)
    e.gated = e.is_numbered or e.open_snapshots != 0
    return 0
