# The event vocabulary: all that the engine knows of any feed.
# A run of batches is self-contained: replaying it needs no decoder.

from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t

# In the comments, `?` marks a value that may be missing (see the HAS_ flags).
cdef enum EventKind:
    NOTHING = 0        # only ends a batch
    # Names. The mapper numbers instruments and layers from 0, in order of first sight.
    OPEN = 1           # a new instrument; order: its id in the feed, as text
    KEY = 2            # follows OPEN; order: which of the mapping's keys; ref?: its value
    LAYER = 3          # a new layer; ref: its value. A feed without layers uses 0, unannounced
    DEFINE = 4         # order?: symbol text; price?, quantity?: ticks, which divide later values
    # Orders.
    ADD = 5            # order, side, price?, quantity, ref?: with no instrument, an order of its book
    ADD_BY_PRIORITY = 6  # as ADD; ref: signed priority, smaller is nearer the front
    ADD_AT_POSITION = 7  # as ADD; ref: place in the level's queue, from 0
    REDUCE = 8         # order, quantity
    DELETE = 9         # order, ref?: a trade to bust if there is no such order
    REPLACE = 10       # order, ref: the new id, price?, quantity?. Goes to the back
    MODIFY = 11        # order, price?, quantity?. Keeps its place unless it moves or grows
    EXECUTE = 12       # order, quantity? (else all), price? (else the order's), ref?: trade id
    EXPECT = 13        # price?, quantity?: what the next event's order, trade or row should have
                       # now, or the ask of a CHECK_TOP; ref?: the trade's venue time
    SEND = 14          # order, side, price?, quantity: asked for, not yet accepted
    REJECT = 15        # order
    FILLED = 16        # order: declared complete
    # Levels by price.
    SET_LEVEL = 17     # side, price, quantity (0 removes), ref?: order count
    # Levels by position, which is in `order`, signed and from 0.
    INSERT_LEVEL = 18  # side, order? (else append), price, quantity, ref?: order count
    REMOVE_LEVEL = 19  # side, order
    CHANGE_LEVEL = 20  # side, order, quantity, ref?: order count
    OVERWRITE_LEVEL = 21  # side, order, price, quantity, ref?. Just past the end appends
    CROP = 22          # side? (else both), order: how many levels stay
    LIMIT_DEPTH = 23   # order: the most levels a side keeps; negative lifts the limit
    TOP = 24           # side, price?, quantity? (0 empties the side), ref?: order count
    # The tape.
    TRADE = 25         # price, quantity, ref?: trade id, side?: the resting side
    BUST = 26          # ref?: trade id, order?: the order it filled, price?, quantity?
    CORRECT = 27       # ref?: trade id, order?: its new id, price?, quantity?
    # State.
    STATUS = 28        # ref: the status, as text or a signed number; order?: 1 to override, 0 to stop
    CLEAR = 29         # side? (else both)
    ATTRIBUTE = 30     # order: name text; ref: value, as text or a signed number
    GAP = 31           # order, ref: first and last number lost. With REFRESH: a new session.
                       # A scope of OF_CHANNEL confines it to the latest CHANNEL
    BAD = 32           # a mapped event lacked a value it needs; order: text that says which
    UNKNOWN = 33       # a message of a type that the spec lacks; order: the type, as text
    # More on levels.
    ADD_TO_LEVEL = 34     # side, price, quantity, ref?: how many orders join
    TAKE_FROM_LEVEL = 35  # side, price, quantity, ref?: how many orders leave
    REMOVE_ROWS = 36      # side, order: how many of the best rows go
    # Keeping in sync; see docs/sync.md. Numbers here are whole and signed. Where there is a
    # scope, it is a Scope in `side`, and the wide ones need no instrument.
    CHANNEL = 37       # order?: the name, a number or text, of the channel that later events came
                       # on. It holds until the next CHANNEL, over messages and batches
    SEQUENCE = 38      # scope, order?: first, ref?: last, price?: previous. RESETS, SPARSE, FRESH
    SNAPSHOT = 39      # scope, ref?: as of, order?: rows to compare. BEGINS, CONTINUES, UNENDED,
                       # RESETS. It always needs an instrument
    END_SNAPSHOT = 40
    LOST = 41          # scope
    CLEAR_CHANNEL = 42  # needs no instrument. RESETS
    CHECKSUM = 43      # ref: the stated CRC, signed or not
    CHECK_TOP = 44     # price?, quantity?: the bid; ref?: as of this number, or order?: this time
    CHECK_ROW = 45     # side, order: position, price?, quantity?, ref?: order count

cdef enum Scope:
    OF_INSTRUMENT = 0
    OF_BOOK = 1
    OF_CHANNEL = 2
    OF_FEED = 3

cdef enum Side:
    NO_SIDE = 0
    BID = 1
    ASK = 2

cdef enum EventFlag:
    HAS_ORDER = 1
    HAS_REF = 2
    HAS_PRICE = 4
    HAS_QUANTITY = 8
    ORDER_IS_TEXT = 16   # the value is (offset << 32 | length) into the batch's text
    REF_IS_TEXT = 32
    MARKER = 64          # price is an index into the mapping's markers, and not a price
    MORE = 128           # the update goes on in a later event; nobody may look yet
    NOT_RESTING = 256    # the order is known, but on no level
    NOT_PRINTED = 512    # the trade stays off the tape
    OFF_BOOK = 1024      # the trade happened away from the book
    REFRESH = 2048       # after this CROP or CLEAR the side is fully known
    RESTING = 4096       # said outright; a MODIFY with neither this nor NOT_RESTING changes neither
    ON_BOOK = 8192       # said outright, of the trade that a BUST or a CORRECT seeks
    # The rest share bits, since no kind of event has two meanings for one.
    KEEPS_PLACE = 16384  # MODIFY, REPLACE: the feed says that priority is kept ...
    LOSES_PLACE = 32768  # ... or that it is lost
    UNSIZED = 16384      # level events: the size is unknown, and `quantity` means nothing
    RESETS = 2048        # the numbering starts again here
    SPARSE = 16384       # SEQUENCE: numbers may repeat and skip
    FRESH = 32768        # SEQUENCE: said outright not to be resent, so a lower number starts again
    BEGINS = 16384       # SNAPSHOT: said outright to be the first part ...
    CONTINUES = 32768    # ... or not to be
    UNENDED = 256        # SNAPSHOT: it goes on after this update

cdef extern from *:
    """
    #define WIREBOOK_NO_TIME INT64_MIN
    #define WIREBOOK_NO_INSTRUMENT UINT32_MAX
    """
    const int64_t NO_TIME "WIREBOOK_NO_TIME"
    const uint32_t NO_INSTRUMENT "WIREBOOK_NO_INSTRUMENT"  # the order or trade id finds it

cdef struct Event:
    uint8_t kind
    uint8_t side
    uint8_t price_scale      # the price is price / 10**price_scale / the instrument's tick
    uint8_t quantity_scale   # likewise; both are at most 18
    uint32_t instrument
    uint16_t flags
    uint16_t layer
    uint32_t message         # index into the batch's places
    int64_t time             # nanoseconds
    int64_t venue_time
    uint64_t order
    uint64_t ref
    int64_t price
    int64_t quantity
