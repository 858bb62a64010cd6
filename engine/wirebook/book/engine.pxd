# The book engine, as other Cython modules see it. Subclass Observer, and pass it to
# `Engine.apply`. Prices and quantities are numerators over
# `engine.instruments[n].denominators[PRICE or QUANTITY]`, which can grow between calls.

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

from wirebook.book.state cimport (
    Backlog, Book, Index, Instrument, Level, Node, Numbering, Order, Pool, Recipe, Spelling, Series,
    Sync, Tape, Token,
)
from wirebook.native.core cimport EventBatch
from wirebook.native.interface.events cimport Event

cdef struct Row:
    int64_t price            # for a marker, its index
    int64_t quantity
    int32_t orders           # -1 if the feed does not say
    uint8_t marker
    uint8_t unsized          # the feed did not say how large it is

cdef enum ResolvedFlag:      # beside those of EventFlag
    HAS_PREVIOUS_PRICE = 0x10000
    PREVIOUS_IS_MARKER = 0x20000
    HAS_PREVIOUS_QUANTITY = 0x40000
    HAS_REMAINING = 0x80000
    HAS_POSITION = 0x100000
    IMPLIED = 0x200000       # the feed did not send it: a crop, a limit or a restatement caused it
    IGNORED = 0x400000       # it changed nothing, and only its ids are filled in

# An event once applied, with what the engine knew filled in. Text lasts until the call returns.
#   ADD (all three)    order, price?, quantity, remaining, position? (if not at the back)
#   REDUCE, DELETE, REJECT, FILLED   order, its price?, quantity taken away, remaining
#   REPLACE, MODIFY    order, new_id (REPLACE), price?, quantity, remaining, previous_*
#   EXECUTE            order, trade?, price?, quantity, remaining, the order's previous_*
#   SEND               order, price?, quantity
#   *_LEVEL, TOP       position, price, quantity (0 once removed), orders, previous_*?
#   TRADE, BUST        trade?, price?, quantity; BUST also order?
#   CORRECT            trade?, new_id?, price?, quantity, previous_*
#   STATUS (value), CLEAR (one per side), DEFINE, LIMIT_DEPTH (position), GAP (order to new_id)
#   SNAPSHOT, CHECKSUM, CHECK_TOP, CHECK_ROW   only for a check that failed, as IGNORED
# CROP and REMOVE_ROWS arrive as one REMOVE_LEVEL per row, ADD_TO_LEVEL and TAKE_FROM_LEVEL as
# SET_LEVEL, and a snapshot as CLEAR and its events. EXECUTE, TRADE, BUST and CORRECT change
# the tape unless they are NOT_PRINTED, as is the second report of one's own trade.
cdef struct Resolved:
    uint8_t kind             # an EventKind
    uint8_t side             # a Side
    uint8_t anomaly          # an AnomalyKind
    uint32_t flags           # ResolvedFlag, and EventFlag's HAS_PRICE, HAS_QUANTITY, MARKER,
                             # NOT_RESTING, NOT_PRINTED, OFF_BOOK, KEEPS_PLACE and LOSES_PLACE
    uint32_t instrument      # or NO_INSTRUMENT
    uint32_t book            # or 0
    int32_t orders           # -1 if not given
    int64_t time             # or NO_TIME
    int64_t venue_time
    int64_t price
    int64_t quantity
    int64_t remaining
    int64_t previous_price
    int64_t previous_quantity
    int64_t position
    int64_t trade_time       # BUST, CORRECT: the time of the trade that they amend
    Token order
    Token new_id
    Token trade
    Token value

cdef enum Interest:
    WANTS_BOOKS = 1          # on_book and on_update
    WANTS_TRADES = 2         # on_event for EXECUTE, TRADE, BUST and CORRECT
    WANTS_EVENTS = 4         # on_event for everything

cdef class Engine

cdef class Observer:
    cdef int wants           # Interest bits, read whenever `apply` is called
    cdef int64_t alarm       # starts at INT64_MAX
    cdef public bint pause   # set it to make `apply` return after this update; the engine resets it

    # Before the first update whose time is past `alarm`. Move `alarm` on, or be called again.
    cdef int on_time(self, Engine engine, int64_t time) except -1 nogil
    # During an update, so the books are not fit to be read.
    cdef int on_event(self, Engine engine, const Resolved* event) except -1 nogil
    # After a whole update: once for each book that it changed, and then once in all.
    cdef int on_book(self, Engine engine, uint32_t book) except -1 nogil
    cdef int on_update(self, Engine engine) except -1 nogil

@cython.final
cdef class Engine:
    # For observers to read.
    cdef Instrument* instruments
    cdef readonly uint32_t instrument_count
    cdef Book* books         # numbered from 1 to book_count; each has `instrument` and `layer`
    cdef readonly uint32_t book_count
    cdef Token* layers
    cdef readonly uint32_t layer_count
    cdef int64_t time        # of the latest update that had one, or NO_TIME
    cdef int64_t venue_time  # likewise

    # `side` is BID or ASK. `top` fills rows, best first, and returns how many.
    cdef size_t top(self, uint32_t book, int side, Row* rows, size_t most) noexcept nogil
    cdef bint best(self, uint32_t book, int side, Row* row) noexcept nogil  # passes over markers
    cdef size_t depth(self, uint32_t book, int side) noexcept nogil
    cdef const Token* name(self, uint32_t instrument) noexcept nogil  # its symbol, or else its id
    cdef bint complete(self, uint32_t book) noexcept nogil
    cdef bint stale(self, uint32_t book) noexcept nogil
    cdef int64_t message_index(self) noexcept nogil  # of the message in hand, or the last one
    cdef int64_t message_place(self) noexcept nogil

    # The rest is the engine's own.
    cdef Order* orders
    cdef Level* levels
    cdef Node* nodes
    cdef uint32_t* far_nodes           # by level, for those that are FAR
    cdef Pool order_pool, level_pool, node_pool
    cdef Index order_index, book_index
    cdef size_t instruments_size, books_size, layers_size, far_nodes_size
    cdef uint32_t* hints               # levels, by a hash of ladder and price; only ever a guess
    cdef size_t hints_size, hint_mask
    cdef Tape tape
    cdef uint64_t seed
    cdef uint64_t scope_mask           # all ones if ids are unique per instrument
    cdef int64_t price_limit           # keys beyond it belong to markers
    cdef uint32_t marker_count
    cdef int32_t empty_marker          # what a row of no orders shows as, or -1 for its price
    cdef int32_t unknown_marker        # what a row that was never seen shows as, or -1
    cdef uint16_t near_limit
    cdef uint64_t side_scope           # a bit of an ask's scope, if each side has its own ids
    cdef bint either_ids               # ids are hashed for the feed, but books may share one
    cdef bint has_ticks                # a definition may scale its instrument's numbers
    cdef bint expects_ticks            # every definition has one, so no number is right without
    cdef bint own_orders, restates_orders, needs_definitions, starts_incomplete, keeps_filled
    cdef bint book_batches, has_text_ids, has_limits, has_plain_ids
    cdef int64_t largest_total         # no level holds more, so most moves need no check

    cdef Sync** syncs                  # by book, or NULL
    cdef size_t syncs_size
    cdef bint gated                    # events have to pass `admit`
    cdef bint is_numbered              # ... from now on, as the feed has numbers or channels
    cdef size_t open_snapshots
    cdef bint holds, withholds, keeps_tops
    cdef uint64_t epoch
    cdef uint64_t lost_at              # the epoch of the reader's last gap
    cdef Series** all_series              # numbered from 1
    cdef size_t all_series_size
    cdef uint32_t series_count
    cdef Index channel_index
    cdef Series* feed_series
    cdef Series* channel               # of the event in hand, or NULL
    cdef Series* refilled              # its hole has just been filled
    cdef Numbering numberings[2]       # by Width
    cdef int64_t numbered_index        # the message that they are from
    cdef uint64_t message_serial, unnumbered_messages
    cdef uint32_t first_listed, last_listed
    cdef size_t hold_limit
    cdef readonly size_t held_count
    cdef readonly uint64_t checks_passed, repeats, unused_snapshots
    cdef Recipe recipe
    cdef Spelling* spellings           # by level, if there is a recipe
    cdef size_t spellings_size

    cdef const char* text              # of the event in hand
    cdef EventBatch batch              # while it is being applied
    cdef const Event* current          # the event in hand, if it is in `batch` ...
    cdef int64_t index, place          # ... and otherwise where it came from
    cdef uint32_t order_hash
    cdef Event expected
    cdef bint expecting
    cdef uint8_t noted                 # an anomaly to report with the event in hand
    cdef Backlog backlog
    cdef uint32_t held_books, last_held_book, releasing
    cdef uint32_t* changed
    cdef size_t changed_count, changed_size
    cdef bint tracking                 # every change marks its book, not only one that can cross it
    cdef bint halt, busy
    cdef unsigned long busy_thread
    cdef uint64_t updates

    cdef readonly Observer observer
    cdef bint watched
    cdef int wants
    cdef public bint strict
    cdef public int64_t until          # `apply` stops before an update that is past this time ...
    cdef readonly bint expired         # ... and sets these two
    cdef readonly int64_t next_time
    cdef uint32_t first_renamed        # plus 1
    cdef uint64_t anomaly_counts[16]
    cdef readonly list samples
    cdef object show_order             # turns an order's id into what people call it, or None
    cdef object is_unwanted            # given an instrument's id and symbol; or None to want all
    cdef readonly object refused       # with `strict`, the anomaly that stopped `apply`
