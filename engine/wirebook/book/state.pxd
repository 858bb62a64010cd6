# The engine's structs. They refer to one another by 32-bit numbers, and 0 means none.
# Instruments are the exception: they keep the mapper's numbers, from 0.

from libc.stdint cimport int8_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t

from wirebook.native.interface.events cimport Event

cdef extern from "wirebook/book/support.h" nogil:
    ctypedef struct Wide "wb_wide":  # a signed 128-bit integer
        uint64_t low
        uint64_t high

    Wide wb_wide_of(int64_t value)
    Wide wb_product(int64_t a, int64_t b)
    Wide wb_unsigned_product(uint64_t a, uint64_t b)
    Wide wb_negated(Wide value)
    bint wb_wide_add(Wide* sum, Wide term)
    bint wb_wide_scale(Wide* value, int64_t factor)
    bint wb_multiply(int64_t a, int64_t b, int64_t* result)
    void wb_prefetch(const void* address)
    unsigned wb_matches(const uint32_t* words, uint32_t wanted)
    unsigned wb_lowest(unsigned bits)
    void* wb_enlarge(void* block, size_t size, size_t larger)
    void wb_release(void* block, size_t size)

cdef enum TokenKind:
    NO_TOKEN = 0
    UNSIGNED = 1
    SIGNED = 2
    TEXTUAL = 3

cdef struct Token:           # an id, a name or a status
    const char* text         # UTF-8 or stray bytes, with no terminator
    uint64_t number          # for text, its size
    uint8_t kind

cdef inline object python_token(Token value):
    if value.kind == TEXTUAL:
        return value.text[: value.number].decode("utf-8", "surrogateescape")
    if value.kind == SIGNED:
        return <int64_t>value.number
    return None if value.kind == NO_TOKEN else value.number

cdef struct Pool:            # records of one size; a free one starts with the next free number
    size_t size
    uint32_t used
    uint32_t capacity
    uint32_t spare

cdef struct Bucket:          # one cache line
    uint32_t tags[7]         # an item's hash with the top bit set, or 0
    uint32_t passed          # how many items found it full, and went on to a later one
    uint32_t items[8]        # the last is always 0

cdef struct Index:           # a hash table of numbers; the caller compares keys
    Bucket* buckets
    size_t mask
    size_t count

cdef struct Node:            # of a tree in sequence order; see tree.pxi
    int64_t key
    int64_t peak             # the largest key in the subtree
    uint64_t item
    uint32_t child[2]
    uint32_t parent
    uint32_t size

cdef enum OrderBit:
    TEXT_ID = 1              # `id` points to a size, and then the bytes
    SHADOWED = 2             # a newer order has taken its id
    NODE_SHIFT = 2           # the other bits are its node, if its queue has a tree

cdef struct Order:
    uint64_t id
    int64_t quantity
    uint32_t ahead
    uint32_t behind
    uint32_t level
    uint32_t bits

cdef enum LevelBit:
    IS_MARKER = 1            # `price` is an index into the markers
    UNPRICED = 2
    BARRED = 4               # the feed said that the order does not rest
    SIZE_UNKNOWN = 4         # the same bit, for a level on a ladder
    IDLE = 8                 # it only holds the price of one order that is on no level
    UNCOUNTED = 16           # the feed does not say how many orders it has
    RANKED = 32              # its queue has a tree
    JOINABLE = 64            # on a ladder, at a true price
    FAR = 128                # in its ladder's tree

cdef extern from "wirebook/book/support.h":
    ctypedef struct Level "wb_level":
        int64_t price
        int64_t quantity
        uint32_t first
        uint32_t last
        uint32_t count
        uint32_t bits
        uint32_t ladder      # book * 2, plus 1 for asks

cdef packed struct Rung:
    int64_t key              # larger is better
    uint32_t level

cdef struct Ladder:
    Rung* near               # the best levels, best last
    uint16_t count
    uint16_t capacity
    uint32_t far             # a tree of the others, best first

cdef struct SideState:
    uint64_t known_at        # the epoch in which the side was last wholly known
    uint64_t overlap_update  # the update that last overwrote a row ...
    int64_t overlap_end      # ... and the position after that row
    uint32_t idle            # the first of the orders on no level
    uint8_t overlap_failed
    uint8_t refreshed
    uint16_t vacated         # in mid-stream, how far it is known to be short of its depth limit

cdef struct Held:            # an event that waits for the end of its batch
    Event event
    int64_t index
    int64_t place
    char* text

cdef struct Backlog:
    Held* items
    size_t count
    size_t size

cdef extern from *:
    const int64_t NO_NUMBER "INT64_MIN"

cdef enum Width:             # an update may have a number of each kind
    OWN = 0                  # its instrument's or its book's
    WIDE = 1                 # its channel's or the feed's

cdef struct Series:          # whatever has a numbering to itself
    uint32_t instrument      # or NO_INSTRUMENT for a channel or the feed
    uint32_t book            # if the numbering is one book's
    Token name               # of a channel
    int64_t seen             # the highest number so far
    int64_t unbroken_after   # every update past this number has come
    int64_t filled           # the latest hole runs from past this number ...
    int64_t hole_end         # ... to this one, which is NO_NUMBER if it cannot be filled
    uint64_t lost_at, lost_before, heard_at, cleared_at  # epochs
    uint64_t gap_at          # that of the reader's last gap on this channel
    uint64_t misfits         # as counted when the hole opened
    uint64_t unnumbered_messages  # as counted at its last number
    bint sparse
    bint has_updates         # of a channel or the feed: it brings more than snapshots
    Series* next_updating    # the channels that have updates are a list, after the feed's series

cdef struct Numbering:       # of the event in hand
    Series* series
    int64_t number
    int verdict

cdef struct Mark:           # where a book stands in a series. Each may be NO_NUMBER
    Series* series
    int64_t latest           # its latest update
    int64_t unheld           # the latest that is not held, so the oldest that a snapshot may be
    int64_t as_of            # its last snapshot
    bint is_placed           # an update of the book has had a number in the series

cdef struct Arrival:        # one that is being received
    Backlog events
    Event cause
    Series* channel          # that it came on
    int64_t as_of
    int64_t compared         # rows of each side; negative if the mapping does not say
    uint64_t begun_at        # an epoch
    uint64_t message         # the serial of the message that has its latest part
    int width
    bint open
    bint ending              # with this update
    bint spoilt

cdef enum Standing:          # of a stated top
    UNMET = 0                # no update has had its number or time
    MET = 1                  # one has, and does not fit, but another may
    SETTLED = 2

cdef struct Top:             # the best prices after an update, or as the feed states them
    int64_t values[4]        # the bid's price and size, then the ask's
    int64_t denominators[2]
    int64_t number, time
    int64_t index, place     # of a statement's message
    uint8_t given            # a bit for each value
    uint8_t standing

cdef struct Tops:
    Top* ring
    size_t first, count, room

cdef struct Sync:            # what keeps one book in sync. Only books that need it have one
    Mark marks[2]          # by Width
    Series* channel
    Series* series           # the numbering of this book alone
    uint64_t lost_at         # epochs: when it last missed an update or failed a check,
    uint64_t doubted_at, doubted_before  # when a wider scope last missed one,
    uint64_t proved_at       # and when its own numbers last ran on
    bint has_unnumbered      # some of its updates lack its own number, which then proves nothing
    bint has_updates
    Backlog held
    size_t stamp             # where the last held update begins
    Arrival snapshot
    Tops tops, statements
    int64_t top_number, top_time  # of the update in hand
    bint awaits_top
    bint listed              # it has work left for the end of this update
    uint32_t next_listed

cdef struct Recipe:          # for checksums; see docs/sync.md
    size_t depth             # 0 if the mapping has none
    Token separators[3]      # within a level, between levels, and between the sides if given
    int first, numbers
    int widths[2]            # in bytes, of prices and quantities; 0 if they are text
    int decimals[2]          # of prices and quantities; -1 to follow `numbers`
    bint alternate, negative_asks, zero_fill, little

cdef struct Spelling:        # of a level's price and quantity
    uint8_t decimals[2]

cdef struct Book:
    Ladder ladders[2]        # bids, asks
    int64_t depth_limit      # negative for none
    uint32_t instrument
    uint32_t sibling         # the instrument's next book
    uint16_t layer
    uint8_t changed
    uint8_t crossed
    uint8_t pending          # it shows part of an update whose end never came
    SideState sides[2]
    Backlog backlog

cdef struct Unit:            # how an instrument's prices, or its quantities, are held
    int64_t factor           # turns a number with `scale` decimals into a numerator
    int8_t scale             # -1 until a number needs it

cdef struct Tick:
    int64_t numerator
    int64_t denominator

cdef struct Attribute:
    Attribute* next
    Token name               # for one of the instrument's keys, its position among them
    Token value
    int8_t scale             # decimals of a signed value

cdef enum Measure:
    PRICE = 0
    QUANTITY = 1

cdef enum Unwanted:
    WANTED = 0
    UNWANTED = 1             # its events are to be dropped
    DROPPED = 2              # ... and some have been

cdef struct Instrument:
    Unit units[2]            # by Measure
    uint32_t plain_book      # its book on layer 0
    uint32_t books           # the first of all its books
    uint8_t ready            # defined, or in no need of that
    uint8_t renamed          # its names or books have changed since Python last asked
    uint32_t next_renamed    # the next such instrument, plus 1
    int64_t denominators[2]  # by Measure. They may grow, and then every numerator held grows too
    Tick ticks[2]
    Token id
    Token symbol
    Token status             # the one to show
    Token own_status         # the latest that was no override
    uint8_t overridden
    uint8_t defined
    uint8_t unwanted         # an Unwanted
    uint8_t unscaled         # a bit for each Measure that was read before the definition
    Series* series
    Attribute* keys
    Attribute* attributes
    uint64_t last_trade
    uint64_t trade_count
    Wide volume
    Wide priced_volume       # without trades at a marker
    Wide turnover            # price times quantity

cdef enum TradeBit:          # beside IS_MARKER and UNPRICED
    VOID = 4
    UNPRINTED = 8
    AWAY = 16                # off the book

cdef struct Trade:           # trades are numbered from 1, in order of arrival
    int64_t time
    int64_t venue_time
    int64_t price
    int64_t quantity
    uint64_t id              # as in Order
    uint64_t earlier         # the instrument's trade before it
    uint32_t instrument
    uint8_t id_kind
    uint8_t side
    uint8_t bits

cdef struct Tape:
    Trade* ring
    size_t size
    uint64_t last            # the newest trade's number
    uint64_t kept            # how many, up to `last`, are in the ring
    uint64_t limit
    int64_t credit           # how far searches may still walk before trees pay off
    int64_t credit_per_trade
    uint32_t trees[2]        # by id; by price and quantity
    uint8_t indexed[2]

cdef enum AnomalyKind:
    NO_ANOMALY = 0
    UNKNOWN_ORDER = 1
    DUPLICATE_ORDER = 2
    OVERFILL = 3
    BAD_LEVEL = 4
    SEQUENCE_GAP = 5
    CROSSED = 6
    BAD_EVENT = 7
    UNKNOWN_TRADE = 8
    UNKNOWN_INSTRUMENT = 9
    MISMATCH = 10
    UNKNOWN_MESSAGE = 11
    FAILED_CHECK = 12
    HOLD_LIMIT = 13
    ANOMALY_KINDS = 14
