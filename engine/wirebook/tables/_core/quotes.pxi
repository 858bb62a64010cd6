# Best prices and depth: a row when the top of a book changes, or for every book on an interval.
#
# Each book's top is kept as a snapshot, taken only after a whole update. On an interval, rows come
# from the snapshots and not from the books. So a long silence is paid off batch by batch, while the
# engine waits just after the update that ended it.

cdef enum:
    MAX_SILENCE = 100000000  # intervals

cdef struct Snapshot:
    Row* deep                    # bids, then asks
    Row best[2]                  # in place of `deep` if there is one level, to spare a cache miss
    uint32_t counts[2]
    int64_t denominators[2]
    uint8_t taken, complete, stale, outdated

cdef struct LevelCells:
    Cells* price
    Cells* marker
    Cells* quantity
    Cells* orders


@cython.final
cdef class QuoteWriter(Writer):
    cdef size_t levels
    cdef bint best_only          # which passes over markers
    cdef bint is_plain           # only the first level of each side matters
    cdef LevelCells* cells       # bids, then asks
    cdef Cells* complete
    cdef Cells* stale
    cdef Row* scratch
    cdef Snapshot* snapshots     # by book
    cdef size_t snapshots_size
    # On an interval, rows are owed for the times from `due` to `owed`, starting at `next_book`.
    cdef int64_t interval, due, owed, latest
    cdef uint32_t next_book, book_count
    cdef bint started, has_outdated, has_snapshots

    def __init__(self, plan, describe):
        cold_path()
        super().__init__(plan, describe)
        self.wants = WANTS_BOOKS
        self.best_only = plan.levels is None
        self.levels = plan.levels or 1
        self.interval = plan.interval or 0
        self.owed, self.next_book = INT64_MIN, 1
        self.cells = <LevelCells*>calloc(2 * self.levels, sizeof(LevelCells))
        self.scratch = <Row*>calloc(2 * self.levels, sizeof(Row))
        if self.cells == NULL or self.scratch == NULL:
            raise MemoryError
        for at in range(2 * self.levels):
            side, level = divmod(at, self.levels)
            self.cells[<size_t>at] = LevelCells(
                self.column(("price", side, level)), self.column(("marker", side, level)),
                self.column(("quantity", side, level)), self.column(("orders", side, level)),
            )
        self.complete, self.stale = self.column("complete"), self.column("stale")
        self.is_plain = self.levels == 1 and self.complete == NULL and not (plan.markers or plan.unknown_sizes)

    def __dealloc__(self):
        cdef size_t book
        for book in range(self.snapshots_size):
            free(self.snapshots[book].deep)
        free(self.snapshots)
        free(self.cells)
        free(self.scratch)

    def catch_up(self, Engine engine, bint ended):
        if not self.interval:
            return False
        if self.pay(engine):
            return True
        self.refresh(engine)
        if ended and self.started and self.owed < self.latest:  # the interval that the feed ends in
            self.owed = max(self.latest, self.boundary(self.latest))
        return self.pay(engine)

    cdef int on_book(self, Engine engine, uint32_t book) except -1 nogil:
        if engine.books[book].pending:
            return 0
        if self.has_filter and not label_of(self, engine, engine.books[book].instrument).chosen:
            return 0
        if book >= self.snapshots_size:
            reach(<void**>&self.snapshots, &self.snapshots_size, book, sizeof(Snapshot))
        if self.interval:
            self.snapshots[book].outdated = self.has_outdated = True
        elif self.take_snapshot(engine, book) and self.start <= engine.time <= self.last:
            put_moment(self, engine, self.venue_time, engine.venue_time)
            put_count(self, engine, self.index, engine.message_index())
            self.write(engine, book, engine.time)
        return 0

    cdef int on_update(self, Engine engine) except -1 nogil:
        engine.venue_time = NO_TIME  # or an update without one would show another's
        return 0

    cdef int on_time(self, Engine engine, int64_t time) except -1 nogil:
        if not self.interval:
            return Writer.on_time(self, engine, time)
        if not self.started:
            self.settle_bounds(time)
            self.started = True
            self.due = self.boundary(max(time, self.start))
        if self.due > self.owed:
            self.refresh(engine)
        self.owed, self.latest = time - 1, time
        self.alarm = self.boundary(time)
        if (
            self.has_snapshots
            and min(self.owed, self.last) > self.due
            and (<uint64_t>min(self.owed, self.last) - <uint64_t>self.due) // self.interval
            > <uint64_t>MAX_SILENCE
        ):
            with gil:
                raise Misfit(
                    f"the next update comes {(time - <object>self.due) // self.interval:,} intervals "
                    "later; choose a longer interval, or a start and an end",
                    engine.message_index(), engine.message_place(),
                )
        self.pay(engine)
        return 0

    cdef int64_t boundary(self, int64_t time) noexcept nogil:
        """The first multiple of the interval from that time on."""
        cdef int64_t past = time % self.interval
        if past and time > INT64_MAX - (self.interval - past):
            return INT64_MAX
        return time + (self.interval - past if past else 0)

    cdef int refresh(self, Engine engine) except -1 nogil:
        cdef uint32_t book
        if self.has_outdated:
            self.book_count = min(<size_t>engine.book_count + 1, self.snapshots_size)
            for book in range(1, self.book_count):
                if self.snapshots[book].outdated and not engine.books[book].pending:
                    self.take_snapshot(engine, book)
                    self.has_snapshots = True
                self.snapshots[book].outdated = False
            self.has_outdated = False
        for book in range(1, self.book_count):  # a gap changes no book, yet spoils them all
            self.snapshots[book].stale = engine.stale(book)
        return 0

    cdef bint pay(self, Engine engine) except -1 nogil:
        """True if rows are still owed."""
        while self.due <= self.owed and self.due != INT64_MAX:
            if self.due > self.last or not self.has_snapshots:
                self.due = self.boundary(self.owed + 1) if self.owed < INT64_MAX else INT64_MAX
                break
            while self.next_book < self.book_count:
                if self.count >= self.batch_size:
                    self.pause = True
                    return True
                if self.snapshots[self.next_book].taken:
                    self.write(engine, self.next_book, self.due)
                self.next_book += 1
            self.due, self.next_book = self.boundary(self.due + 1), 1
        return False

    cdef inline bint take_snapshot(self, Engine engine, uint32_t book) except -1 nogil:
        """True if it differs from the one before."""
        cdef Snapshot* kept = &self.snapshots[book]
        cdef const Book* found = &engine.books[book]
        cdef const int64_t* denominators = engine.instruments[found.instrument].denominators
        if (
            self.is_plain
            and kept.taken
            and not engine.epoch
            and (denominators[0] == kept.denominators[0]) & (denominators[1] == kept.denominators[1])
        ):
            return _renew_best(kept, engine, found, 0) | _renew_best(kept, engine, found, 1)
        return self.take_any_snapshot(engine, book)

    cdef bint take_any_snapshot(self, Engine engine, uint32_t book) except -1 nogil:
        cdef Snapshot* kept = &self.snapshots[book]
        cdef Row* rows = &kept.best[0] if self.levels == 1 else kept.deep
        cdef const int64_t* denominators = engine.instruments[engine.books[book].instrument].denominators
        cdef uint32_t counts[2]
        cdef int side
        cdef size_t at
        cdef bint complete = self.complete == NULL or engine.complete(book)
        cdef bint stale = self.stale != NULL and engine.stale(book)
        cdef bint same = True
        for side in range(2):
            if self.best_only:
                counts[side] = engine.best(book, BID + side, &self.scratch[side])
            else:
                counts[side] = engine.top(book, BID + side, self.scratch + side * self.levels, self.levels)
            same = same and counts[side] == kept.counts[side]
            for at in range(side * self.levels, side * self.levels + counts[side]):
                same = same and _same(&self.scratch[at], denominators, &rows[at], kept.denominators)
        if not kept.taken:
            if same and not self.interval:  # it has always been empty
                return False
            if rows == NULL:
                rows = kept.deep = <Row*>calloc(2 * self.levels, sizeof(Row))
            if rows == NULL:
                with gil:
                    raise MemoryError
            kept.taken = True
        elif same and complete == kept.complete and stale == kept.stale:
            return False
        memcpy(rows, self.scratch, 2 * self.levels * sizeof(Row))
        kept.counts[0], kept.counts[1] = counts[0], counts[1]
        kept.denominators[0], kept.denominators[1] = denominators[0], denominators[1]
        kept.complete, kept.stale = complete, stale
        return True

    cdef int write(self, Engine engine, uint32_t book, int64_t time) except -1 nogil:
        cdef const Snapshot* kept = &self.snapshots[book]
        cdef Label* label = label_of(self, engine, engine.books[book].instrument)
        cdef const LevelCells* cells
        cdef const Row* rows = &kept.best[0] if self.levels == 1 else kept.deep
        cdef const Row* row
        cdef size_t at
        cdef int side
        put_moment(self, engine, self.time, time)
        self.put_names(engine, engine.books[book].instrument, book)
        for side in range(2):
            for at in range(side * self.levels, side * self.levels + kept.counts[side]):
                cells, row = &self.cells[at], &rows[at]
                if row.marker:
                    self.put_marker(engine, cells.marker, row.price)
                else:
                    put_amount(
                        self, engine, cells.price, row.price, kept.denominators[<int>PRICE],
                        &label.scalers[<int>PRICE],
                    )
                if not row.unsized:
                    put_amount(
                        self, engine, cells.quantity, row.quantity,
                        kept.denominators[<int>QUANTITY], &label.scalers[<int>QUANTITY],
                    )
                if row.orders >= 0:
                    put_count(self, engine, cells.orders, row.orders)
        if self.complete != NULL:
            check(self, engine, put_bool(self.complete, self.count, kept.complete))
        if self.stale != NULL:
            check(self, engine, put_bool(self.stale, self.count, kept.stale))
        end_row(self)
        return 0


cdef inline bint _renew_best(Snapshot* kept, Engine engine, const Book* book, int side) noexcept nogil:
    """True if it changed. That is hard to predict, so this does not branch on it."""
    cdef uint32_t count = book.ladders[side].count
    cdef const Level* level = &engine.levels[book.ladders[side].near[count - 1].level if count else 0]
    cdef Row* row = &kept.best[side]
    cdef int orders = -1 if level.bits & UNCOUNTED else <int>level.count
    cdef bint changed = (kept.counts[side] != (count > 0)) | (count > 0) & (
        (row.price != level.price) | (row.quantity != level.quantity) | (row.orders != orders)
    )
    row.price, row.quantity, row.orders = level.price, level.quantity, orders
    kept.counts[side] = count > 0
    return changed


cdef inline bint _same(
    const Row* a, const int64_t* a_per, const Row* b, const int64_t* b_per
) noexcept nogil:
    return (
        a.orders == b.orders
        and a.marker == b.marker
        and a.unsized == b.unsized
        and _equal(a.quantity, a_per[<int>QUANTITY], b.quantity, b_per[<int>QUANTITY])
        and (
            a.price == b.price if a.marker
            else _equal(a.price, a_per[<int>PRICE], b.price, b_per[<int>PRICE])
        )
    )


cdef inline bint _equal(int64_t a, int64_t a_per, int64_t b, int64_t b_per) noexcept nogil:
    if a_per == b_per:
        return a == b
    cdef Wide left = wb_product(a, b_per), right = wb_product(b, a_per)
    return left.low == right.low and left.high == right.high
