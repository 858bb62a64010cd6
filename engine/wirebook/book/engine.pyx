# cython: boundscheck=False, wraparound=False, cdivision=True
"""The book engine: events in, books out, without the GIL. It knows no format.

It is not for users. The work is in `_core/`, a file per job, compiled here as one unit so that the
hot path inlines. This file holds the class: its life cycle, and readers that hand tuples to Python.
"""

cimport cython
from cpython.pythread cimport PyThread_get_thread_ident
from libc.stdint cimport INT64_MAX, INT64_MIN, SIZE_MAX, UINT32_MAX, UINT64_MAX, uintptr_t
from libc.stdlib cimport calloc, free, malloc, realloc
from libc.string cimport memcmp, memcpy, memmove, memset

from wirebook.book.state cimport *
from wirebook.native.core cimport EventBatch
from wirebook.native.interface.cold cimport cold_path
from wirebook.native.interface.events cimport *

from os import urandom

cdef enum:
    NO_LADDER = 0

ANOMALIES = (
    None, "unknown_order", "duplicate_order", "overfill", "bad_level", "sequence_gap", "crossed",
    "bad_event", "unknown_trade", "unknown_instrument", "mismatch", "unknown_message",
    "failed_check", "hold_limit",
)


class Refusal(Exception):
    """An event that cannot be held exactly. Its arguments are the text, index and place."""


include "_core/memory.pxi"
include "_core/index.pxi"
include "_core/tree.pxi"
include "_core/ladder.pxi"
include "_core/queue.pxi"
include "_core/instruments.pxi"
include "_core/reports.pxi"
include "_core/tape.pxi"
include "_core/order_events.pxi"
include "_core/level_events.pxi"
include "_core/unknown_rows.pxi"
include "_core/sequences.pxi"
include "_core/placing.pxi"
include "_core/admission.pxi"
include "_core/checks.pxi"
include "_core/checksum.pxi"
include "_core/snapshots.pxi"
include "_core/dispatch.pxi"
include "_core/prefetch.pxi"
include "_core/quick.pxi"
include "_core/updates.pxi"
include "_core/readers.pxi"
include "_core/observers.pxi"


cdef class Observer:
    def __cinit__(self):
        cold_path()
        self.alarm = INT64_MAX

    cdef int on_time(self, Engine engine, int64_t time) except -1 nogil:
        return 0

    cdef int on_event(self, Engine engine, const Resolved* event) except -1 nogil:
        return 0

    cdef int on_book(self, Engine engine, uint32_t book) except -1 nogil:
        return 0

    cdef int on_update(self, Engine engine) except -1 nogil:
        return 0


@cython.final
cdef class Engine:
    def __cinit__(
        self, *, order_ids="instrument", book_batches=False, own_orders=False, restates_orders=False,
        needs_definitions=False, starts_incomplete=False, keeps_filled=False, uint16_t markers=0,
        empty_marker=None, keep_trades=None, strict=False, uint16_t near_limit=512,
        uint16_t walk_credit=64, joins_midstream=False, numbered_snapshots=False, dated_tops=False,
        checksum=None, has_ticks=False, expects_ticks=False, size_t hold_limit=1_000_000,
        show_order=None, is_unwanted=None,
    ):
        cold_path()
        if near_limit < 2:
            raise ValueError("near_limit is at least 2")
        if empty_marker is not None and not 0 <= empty_marker < markers:
            raise ValueError("empty_marker is not one of the markers")
        self.empty_marker = -1 if empty_marker is None else empty_marker
        self.unknown_marker = markers if joins_midstream else -1
        self.scope_mask = 0 if order_ids in ("feed", "either") else UINT64_MAX
        self.side_scope = 1ULL << 48 if order_ids == "side" else 0
        self.either_ids = order_ids == "either"
        self.has_plain_ids = not (self.side_scope or self.either_ids)
        self.book_batches = book_batches
        self.own_orders = own_orders
        self.restates_orders = restates_orders
        self.needs_definitions = needs_definitions
        self.expects_ticks = expects_ticks
        self.has_ticks = has_ticks
        self.starts_incomplete = starts_incomplete or joins_midstream
        self.holds = numbered_snapshots
        self.withholds = numbered_snapshots and starts_incomplete and not joins_midstream
        self.hold_limit = hold_limit
        self.gated = self.is_numbered = self.keeps_tops = dated_tops
        if checksum is not None:
            read_recipe(self, checksum)
        self.keeps_filled = keeps_filled
        self.marker_count = markers + bool(joins_midstream)
        self.price_limit = INT64_MAX - self.marker_count
        self.tape.limit = UINT64_MAX if keep_trades is None else keep_trades
        self.tape.credit_per_trade = walk_credit
        self.strict = strict
        self.near_limit = near_limit
        self.seed = int.from_bytes(urandom(8), "little") | 1
        self.time = self.venue_time = NO_TIME
        self.index = self.place = -1
        self.until = INT64_MAX
        self.updates = 1
        self.samples = []
        self.show_order = show_order
        self.is_unwanted = is_unwanted
        # Record 0 of each kind is a blank that is safe to read.
        grow_pool(&self.order_pool, <void**>&self.orders, sizeof(Order))
        grow_pool(&self.level_pool, <void**>&self.levels, sizeof(Level))
        grow_pool(&self.node_pool, <void**>&self.nodes, sizeof(Node))
        reserve(<void**>&self.books, &self.books_size, sizeof(Book))
        reserve(<void**>&self.syncs, &self.syncs_size, sizeof(Sync*))
        self.nodes[0].peak = INT64_MIN
        grow_index(&self.order_index)
        grow_index(&self.book_index)
        grow_index(&self.channel_index)
        grow_hints(self)
        self.feed_series = new_series(self, NO_INSTRUMENT, 0)
        begin_message(self)

    def __dealloc__(self):
        free_contents(self)

    def apply(self, EventBatch batch not None, size_t position=0, Observer observer=None):
        """Applies a batch from `position` on, and returns where it stopped.

        It stops early at `until`, when the observer pauses, or when `strict` has refused.
        """
        if position > batch.count:
            raise IndexError(position)
        begin(self, batch, observer)
        try:
            with nogil:
                position = apply_batch(self, position)
        except BaseException:
            abandon(self)
            raise
        finally:
            end(self)
        return position

    def finish(self, Observer observer=None):
        """The input has ended: applies what is still held, and marks those books as pending."""
        begin(self, None, observer)
        try:
            flush(self)
        except BaseException:
            abandon(self)
            raise
        finally:
            end(self)

    cdef size_t top(self, uint32_t book, int side, Row* rows, size_t most) noexcept nogil:
        cdef const Ladder* ladder = &self.books[book].ladders[side - BID]
        cdef size_t count = min(most, ladder_size(self, ladder))
        cdef size_t position
        for position in range(count):
            fill_row(self, &self.levels[level_at(self, ladder, position)], &rows[position])
        return count

    cdef bint best(self, uint32_t book, int side, Row* row) noexcept nogil:
        return best_row(self, book * 2 + side - BID, self.marker_count + MARKER_ROWS, row)

    cdef size_t depth(self, uint32_t book, int side) noexcept nogil:
        return ladder_size(self, &self.books[book].ladders[side - BID])

    cdef const Token* name(self, uint32_t instrument) noexcept nogil:
        cdef const Instrument* named = &self.instruments[instrument]
        return &named.id if named.symbol.kind == NO_TOKEN else &named.symbol

    cdef bint complete(self, uint32_t book) noexcept nogil:
        return not self.books[book].pending and is_refreshed(self, book)

    cdef bint stale(self, uint32_t book) noexcept nogil:
        return is_stale(self, book)

    cdef int64_t message_index(self) noexcept nogil:
        return self.batch.first_index + self.current.message if self.current else self.index

    cdef int64_t message_place(self) noexcept nogil:
        return self.batch.places[self.current.message] if self.current else self.place

    # Readers. Book 0 is an empty book, and a side is 0 for bids and 1 for asks.

    def clock(self):
        """The latest time and venue time, and the latest message's index and place."""
        check_idle(self)
        return (
            python_time(self.time), python_time(self.venue_time), self.message_index(),
            self.message_place(),
        )

    def anomalies(self):
        cold_path()
        return {
            ANOMALIES[kind]: self.anomaly_counts[kind]
            for kind in range(1, <int>ANOMALY_KINDS)
            if self.anomaly_counts[kind]
        }

    def layer(self, uint32_t number):
        check_idle(self)
        return python_token(self.layers[number]) if number < self.layer_count else None

    def take_renamed(self):
        """The instruments whose identity has changed since the last call."""
        cdef Instrument* instrument
        check_idle(self)
        numbers = []
        while self.first_renamed:
            numbers.append(self.first_renamed - 1)
            instrument = &self.instruments[self.first_renamed - 1]
            instrument.renamed = False
            self.first_renamed = instrument.next_renamed
        return numbers

    def find(self, uint32_t instrument, uint16_t layer):
        """The number of a book, or 0."""
        checked_instrument(self, instrument)
        return find_book(self, instrument, layer, False)

    def identity(self, uint32_t number):
        """An instrument's id, symbol, keys by position, books, and whether it is defined."""
        cdef const Instrument* instrument = checked_instrument(self, number)
        cdef uint32_t book = instrument.books
        books = []
        while book:
            books.append((book, self.books[book].layer))
            book = self.books[book].sibling
        return (
            python_token(instrument.id), python_token(instrument.symbol),
            read_attributes(instrument.keys), books[::-1], bool(instrument.ready),
        )

    def denominators(self, uint32_t number):
        cdef const Instrument* instrument = checked_instrument(self, number)
        return instrument.denominators[0], instrument.denominators[1]

    def state(self, uint32_t number):
        """An instrument's status, and its attributes as (value, decimals)."""
        cdef const Instrument* instrument = checked_instrument(self, number)
        return python_token(instrument.status), read_attributes(instrument.attributes)

    def totals(self, uint32_t number):
        """An instrument's count of trades, volume, volume at true prices, and turnover."""
        cdef const Instrument* instrument = checked_instrument(self, number)
        return (
            instrument.trade_count, python_wide(instrument.volume),
            python_wide(instrument.priced_volume), python_wide(instrument.turnover),
        )

    def trades(self, uint32_t number, size_t most=SIZE_MAX):
        """The latest trades that stand, oldest first."""
        return read_trades(self, checked_instrument(self, number), most)

    def book(self, uint32_t book):
        """A book's instrument and layer, and whether it is complete, pending, stale and crossed."""
        checked_ladder(self, book, 0)
        return (
            self.books[book].instrument, self.books[book].layer, self.complete(book),
            bool(self.books[book].pending), self.stale(book), is_crossed(self, book),
        )

    def size(self, uint32_t book, bint asks):
        return ladder_size(self, checked_ladder(self, book, asks))

    def rows(self, uint32_t book, bint asks, size_t start, size_t stop):
        cdef const Ladder* ladder = checked_ladder(self, book, asks)
        cdef size_t position
        return [
            read_level(self, &self.levels[level_at(self, ladder, position)])
            for position in range(start, min(stop, ladder_size(self, ladder)))
        ]

    def best_price(self, uint32_t book, bint asks):
        """The best row that has a true price, or None."""
        cdef Row row
        checked_ladder(self, book, asks)
        return read_row(&row) if self.best(book, BID + asks, &row) else None

    def queue(self, uint32_t book, bint asks, size_t position):
        cdef uint32_t level = level_at(self, checked_ladder(self, book, asks), position)
        return read_queue(self, self.levels[level].first)

    def order(self, uint32_t book, id):
        """A live order, or None."""
        return read_order(self, look_up(self, book, id))

    def ahead(self, uint32_t book, id):
        """How many known orders and how much quantity are in front of a resting order, or None."""
        return read_ahead(self, look_up(self, book, id))


cdef int begin(Engine e, EventBatch batch, Observer observer) except -1:
    if e.busy:
        raise RuntimeError("the books are already being updated")
    e.busy = True
    e.busy_thread = PyThread_get_thread_ident()
    e.batch = batch
    e.text = NULL if batch is None else batch.text
    e.observer = observer
    e.watched = observer is not None
    e.wants = observer.wants if e.watched else 0
    e.halt = e.expired = False
    e.refused = None
    return 0


cdef void end(Engine e) noexcept:
    e.index, e.place = e.message_index(), e.message_place()
    e.current = NULL
    e.batch = e.observer = None
    e.busy = False


cdef int abandon(Engine e) except -1:
    """An error cut an update short. The books that it had changed say so."""
    e.wants = 0
    e.expecting = False
    if e.gated:
        finish_books(e, True)
    if e.current == NULL:
        settle(e, e.releasing)
    return commit(e, False)


cdef void free_contents(Engine e) noexcept:
    cdef size_t at
    cdef Sync* sync
    if e.has_text_ids:
        for at in range(1, <size_t>e.order_pool.used + 1):
            if e.orders[at].bits & TEXT_ID:
                free(<void*><uintptr_t>e.orders[at].id)
        for at in range(e.tape.kept):
            if e.tape.ring[at].id_kind == TEXTUAL:
                free(<void*><uintptr_t>e.tape.ring[at].id)
    for at in range(<size_t>e.book_count + 1):
        free_backlog(backlog_of(e, at))
        if at:
            sync = e.syncs[at]
            if sync:
                free_backlog(&sync.held)
                free_backlog(&sync.snapshot.events)
                free(sync.tops.ring)
                free(sync.statements.ring)
                free(sync)
            free(e.books[at].ladders[0].near)
            free(e.books[at].ladders[1].near)
    for at in range(e.instrument_count):
        free(<void*>e.instruments[at].id.text)
        free(<void*>e.instruments[at].symbol.text)
        free(<void*>e.instruments[at].status.text)
        free(<void*>e.instruments[at].own_status.text)
        free_attributes(e.instruments[at].keys)
        free_attributes(e.instruments[at].attributes)
    for at in range(e.layer_count):
        free(<void*>e.layers[at].text)
    for at in range(1, <size_t>e.series_count + 1):
        free(<void*>e.all_series[at].name.text)
        free(e.all_series[at])
    for at in range(3):
        free(<void*>e.recipe.separators[at].text)
    wb_release(e.all_series, e.all_series_size)
    wb_release(e.syncs, e.syncs_size)
    wb_release(e.spellings, e.spellings_size)
    free_index(&e.channel_index)
    free_index(&e.order_index)
    free_index(&e.book_index)
    wb_release(e.orders, e.order_pool.size)
    wb_release(e.levels, e.level_pool.size)
    wb_release(e.nodes, e.node_pool.size)
    wb_release(e.tape.ring, e.tape.size)
    wb_release(e.instruments, e.instruments_size)
    wb_release(e.books, e.books_size)
    wb_release(e.layers, e.layers_size)
    wb_release(e.hints, e.hints_size)
    wb_release(e.far_nodes, e.far_nodes_size)
    wb_release(e.changed, e.changed_size)
