# Decides which order each resolved event belongs to, and what state it leaves that order in. The
# engine has already decided what the event did to the book.

cdef enum State:
    SENT, IS_OPEN, IS_FILLED, CANCELLED, REJECTED, REPLACED, BROKEN

cdef enum Action:  # what a row does to its order
    BEGINS_LIFE, RESTATES, ADVANCES, ENDS, AMENDS_FILL, IS_NOTED

cdef enum KeyKind:
    ORDER_ID, TRADE_ID, TRADE_TERMS, BOOK_SIDE

STATES = ("sent", "open", "filled", "cancelled", "rejected", "replaced", "broken")
ACTIONS = ("begin", "restate", "advance", "end", "amend", "note")
FLAGS = {
    "marker": MARKER, "not_resting": NOT_RESTING, "not_printed": NOT_PRINTED, "off_book": OFF_BOOK,
    "implied": IMPLIED, "ignored": IGNORED,
}
ROW_WIDTH = 24

# How an instrument is named and scaled for the time being.
cdef struct Context:
    int64_t denominators[2]
    uint32_t number  # Python's; 0 for no instrument
    uint32_t scope   # alike for all instruments with one name and the same keys
    bint is_listed

# A price and a quantity as fractions in lowest terms, which stay equal when a denominator grows.
cdef struct Terms:
    int64_t price[2]
    int64_t quantity[2]

# Lives and fills are numbered from 1, so that 0 means none.
cdef struct Life:
    Terms first
    int64_t remaining[2]
    uint32_t scope
    uint32_t session  # the last in which it was live
    uint32_t earlier  # on its side of the book
    uint8_t side
    uint8_t state

cdef struct Fill:
    uint32_t life
    uint32_t earlier  # under its key


cdef void set_fraction(int64_t* fraction, int64_t numerator, int64_t denominator) noexcept nogil:
    cdef int64_t common = denominator, rest = numerator % denominator
    while rest:
        common, rest = rest, common % rest
    common = max(common, -common)
    fraction[0], fraction[1] = numerator // common, denominator // common


@cython.final
cdef class Journal(Observer):
    """`describe(instrument)` gives a context's number and its scope.

    It writes to `log`, or without one it lists in `suspects` the events that may be faults.
    """

    cdef readonly Log log
    cdef readonly list suspects
    cdef readonly list listed  # the contexts that have had an order or a fill
    cdef object describe
    cdef bint feed_ids, unique_ids
    cdef uint32_t session
    cdef Buffer contexts, lives, fills
    cdef Names keys
    cdef Buffer heads  # for each key, the latest life or fill that has it
    cdef Buffer key
    cdef uint32_t no_head
    cdef Context no_context
    cdef Context* context  # of the event in hand
    cdef const Resolved* event
    cdef uint32_t layer
    cdef Token layer_name

    def __init__(self, describe, Log log, bint feed_ids, bint unique_ids):
        cold_path()
        self.wants, self.describe, self.log = WANTS_EVENTS, describe, log
        self.feed_ids, self.unique_ids, self.suspects, self.listed = feed_ids, unique_ids, [], []
        self.keys.seed = int.from_bytes(urandom(8), "little")  # so that nobody can choose collisions
        self.no_context.is_listed = True

    def __dealloc__(self):
        free(self.contexts.data)
        free(self.lives.data)
        free(self.fills.data)
        free(self.heads.data)
        free(self.key.data)
        free_names(&self.keys)

    def end_session(self):
        """The ids of orders that are over are free again."""
        self.session += self.unique_ids

    cdef int on_event(self, Engine engine, const Resolved* event) except -1 nogil:
        self.event = event
        self.find_context(engine)
        cdef uint32_t life = self.latest()
        cdef int kind = event.kind
        cdef bint is_live = life and self.life(life).state <= IS_OPEN
        cdef bint is_sent = life and self.life(life).state == SENT
        # Where ids are unique, any order but a refused one has used its id up.
        cdef bint holds_id = life and self.unique_ids and self.life(life).state != REJECTED
        cdef bint is_resend = holds_id and kind == SEND and self.repeats(life)
        cdef bint is_reuse = holds_id and (not is_resend if kind == SEND else kind == ADD and not is_sent)
        if self.log is None and (event.anomaly or is_reuse):
            self.suspect(life, is_reuse)
        if event.flags & IGNORED:
            if is_sent and kind == DELETE:  # an order may be withdrawn before it is accepted
                self.step(engine, life, ENDS, CANCELLED, 0)
            elif life:
                self.step(engine, life, IS_NOTED, self.life(life).state, 0)
        elif kind == BUST or kind == CORRECT:
            self.amend(engine)
        elif kind == SEND and (is_live or is_resend):  # a venue passes over a repeat
            self.step(engine, life, IS_NOTED, self.life(life).state, 0)
        elif kind == ADD and is_sent:
            self.join_side(life)
            self.step(engine, life, RESTATES, IS_OPEN, 0)
        elif kind == SEND or kind == ADD or (kind == REJECT and not is_live):
            self.begin(engine, event.order, SENT if kind == SEND else IS_OPEN if kind == ADD else REJECTED, 0)
        elif kind == CLEAR:
            self.clear(engine)
        elif life and kind == REPLACE:
            self.step(engine, life, ENDS, REPLACED, 0)
            self.begin(engine, event.new_id, IS_OPEN, life)
        elif life and kind in (REDUCE, DELETE, MODIFY, EXECUTE, FILLED, REJECT):
            self.advance(engine, life)
        return 0

    # What an event does

    cdef int begin(self, Engine engine, Token id, State state, uint32_t replaced) except -1 nogil:
        cdef Life* life = <Life*>memset(extend(&self.lives, sizeof(Life)), 0, sizeof(Life))
        cdef uint32_t number = self.lives.size // sizeof(Life)
        life.scope, life.side = self.context.scope, self.event.side
        if self.unique_ids:
            life.first = self.terms(False)
        self.id_head(ORDER_ID, id, True)[0] = number
        self.list_instrument()
        if state == IS_OPEN:
            self.join_side(number)
        return self.step(engine, number, BEGINS_LIFE, state, replaced)

    cdef int advance(self, Engine engine, uint32_t life) except -1 nogil:
        cdef int kind = self.event.kind
        cdef int state = self.life(life).state
        cdef uint32_t fill = 0
        cdef bint has_rest = self.event.flags & HAS_REMAINING and self.event.remaining
        if kind == EXECUTE:
            (<Fill*>extend(&self.fills, sizeof(Fill))).life = life
            fill = self.fills.size // sizeof(Fill)
            self.file(fill, self.event.trade)
            self.list_instrument()
        if kind == MODIFY:
            state = IS_OPEN if has_rest else state
        elif state <= IS_OPEN and not has_rest:
            state = REJECTED if kind == REJECT else IS_FILLED if kind in (EXECUTE, FILLED) else CANCELLED
        return self.step(engine, life, ADVANCES, state, fill)

    cdef int amend(self, Engine engine) except -1 nogil:
        """With an id, this finds both sides of a trade between two of one's own orders."""
        cdef const Resolved* event = self.event
        cdef uint32_t* head = self.trade_head(event.trade, event.kind == CORRECT)
        cdef uint32_t life, earlier, fill = head[0]
        cdef bint has_id = event.trade.kind != NO_TOKEN
        cdef int state
        head[0] = 0 if has_id or not fill else self.fill(fill).earlier
        while fill:
            life, earlier = self.fill(fill).life, self.fill(fill).earlier
            state = self.life(life).state
            if event.kind == CORRECT:
                self.file(fill, event.trade if event.new_id.kind == NO_TOKEN else event.new_id)
            elif state == IS_FILLED:
                state = BROKEN
            self.step(engine, life, AMENDS_FILL, state, fill)
            fill = earlier if has_id else 0
        return 0

    cdef int clear(self, Engine engine) except -1 nogil:
        cdef uint32_t* head = self.side_head()
        cdef uint32_t life = head[0]
        head[0] = 0
        while life:
            if self.life(life).state == IS_OPEN:
                self.step(engine, life, ENDS, CANCELLED, 0)
            life = self.life(life).earlier
        return 0

    cdef int step(self, Engine engine, uint32_t number, Action action, int state, uint32_t other) except -1 nogil:
        """`other` is the fill that it makes or amends, or the life that a new one replaces."""
        cdef Life* life = self.life(number)
        cdef const Resolved* event = self.event
        cdef uint32_t flags = event.flags
        if life.state <= IS_OPEN:
            life.session = self.session
        life.state = state
        if action <= ENDS:
            life.remaining[0] = event.quantity if action == BEGINS_LIFE else 0 if action == ENDS else event.remaining
            life.remaining[1] = max(self.context.denominators[1], 1)
        if self.log is None:
            return 0
        self.log.begin(number - 1, other and action != BEGINS_LIFE)
        self.log.put_number(action, True)
        self.log.put_number(state, True)
        self.log.put_number(<int64_t>other - 1, other != 0)
        self.log.put_number(self.context.number, True)
        self.log.put_number(event.kind, True)
        self.log.put_number(event.price, flags & (HAS_PRICE | MARKER))
        self.log.put_number(event.quantity, flags & HAS_QUANTITY)
        self.log.put_number(event.remaining, flags & HAS_REMAINING)
        self.log.put_number(event.side, True)
        self.log.put_number(flags, True)
        self.log.put_number(event.time, event.time != NO_TIME)
        self.log.put_token(event.order)
        self.log.put_token(event.trade)
        self.log.put_token(event.new_id)
        self.log.put_number(engine.message_index(), True)
        self.log.put_number(engine.message_place(), True)
        self.log.put_number(event.venue_time, event.venue_time != NO_TIME)
        self.log.put_token(self.layer_name)
        self.log.put_number(event.previous_price, flags & HAS_PREVIOUS_PRICE and not flags & PREVIOUS_IS_MARKER)
        self.log.put_number(event.previous_quantity, flags & HAS_PREVIOUS_QUANTITY)
        self.log.put_number(event.position, flags & HAS_POSITION)
        self.log.put_number(event.orders, event.orders >= 0)
        self.log.put_token(event.value)
        return self.log.put_number(event.anomaly, True)

    cdef int suspect(self, uint32_t number, bint is_reuse) except -1 with gil:
        cdef const Resolved* event = self.event
        before = None
        if number:
            before = STATES[self.life(number).state], self.life(number).remaining[0], self.life(number).remaining[1]
        ids = python_token(event.order), python_token(event.new_id), python_token(event.trade)
        self.suspects.append((event.kind, event.anomaly, ids, before, is_reuse))
        return 0

    # The event's instrument and terms

    cdef int find_context(self, Engine engine) except -1 nogil:
        cdef uint32_t number = self.event.instrument
        self.context, self.layer, self.layer_name.kind = &self.no_context, 0, NO_TOKEN
        if number >= engine.instrument_count:
            return 0
        while self.contexts.size <= number * sizeof(Context):
            memset(extend(&self.contexts, sizeof(Context)), 0, sizeof(Context))
        self.context, self.layer = <Context*>self.contexts.data + number, engine.books[self.event.book].layer
        if self.event.book and self.layer < engine.layer_count:
            self.layer_name = engine.layers[self.layer]
        cdef const Instrument* instrument = &engine.instruments[number]
        if (
            instrument.renamed
            or self.event.kind == DEFINE
            or memcmp(instrument.denominators, self.context.denominators, 16)
        ):
            memcpy(self.context.denominators, instrument.denominators, 16)
            with gil:
                self.context.number, self.context.scope = self.describe(number)
            self.context.is_listed = False
        return 0

    cdef inline int list_instrument(self) except -1 nogil:
        if not self.context.is_listed:
            self.context.is_listed = True
            with gil:
                self.listed.append(self.context.number)
        return 0

    cdef Terms terms(self, bint previous) noexcept nogil:
        cdef const Resolved* event = self.event
        cdef uint32_t flags = event.flags if self.context.number else 0
        cdef Terms terms
        memset(&terms, 0, sizeof(Terms))
        cdef bint has_price = flags & HAS_PRICE and not flags & MARKER
        cdef bint has_quantity = flags & HAS_QUANTITY
        if previous:
            has_price = flags & HAS_PREVIOUS_PRICE and not flags & PREVIOUS_IS_MARKER
            has_quantity = flags & HAS_PREVIOUS_QUANTITY
        if has_price:
            set_fraction(terms.price, event.previous_price if previous else event.price, self.context.denominators[0])
        if has_quantity:
            set_fraction(terms.quantity, event.previous_quantity if previous else event.quantity, self.context.denominators[1])
        return terms

    cdef bint repeats(self, uint32_t number) noexcept nogil:
        """Whether the event asks for what the order first did."""
        cdef const Life* life = self.life(number)
        cdef Terms terms = self.terms(False)
        cdef bint is_alike = life.scope == self.context.scope and life.side == self.event.side
        return is_alike and memcmp(&terms, &life.first, sizeof(Terms)) == 0

    # Finding lives and fills

    cdef inline Life* life(self, uint32_t number) noexcept nogil:
        return <Life*>self.lives.data + number - 1

    cdef inline Fill* fill(self, uint32_t number) noexcept nogil:
        return <Fill*>self.fills.data + number - 1

    cdef int64_t latest(self) except -1 nogil:
        """The most recent order with the event's id, unless it ended in an earlier session."""
        cdef uint32_t life = 0 if self.event.order.kind == NO_TOKEN else self.id_head(ORDER_ID, self.event.order, False)[0]
        cdef bint is_freed = life and self.life(life).state > IS_OPEN and self.life(life).session != self.session
        return 0 if is_freed else life

    cdef int file(self, uint32_t fill, Token id) except -1 nogil:
        cdef uint32_t* head = self.trade_head(id, False)
        self.fill(fill).earlier, head[0] = head[0], fill
        return 0

    cdef int join_side(self, uint32_t life) except -1 nogil:
        cdef uint32_t* head = self.side_head()
        self.life(life).earlier, head[0] = head[0], life
        return 0

    cdef uint32_t* side_head(self) except NULL nogil:
        cdef uint32_t side = self.layer << 2 | self.event.side
        return self.head(BOOK_SIDE, self.context.scope, &side, 4, True)

    cdef uint32_t* trade_head(self, Token id, bint previous) except NULL nogil:
        """A trade with no id goes by its terms."""
        if id.kind != NO_TOKEN:
            return self.id_head(TRADE_ID, id, True)
        cdef Terms terms = self.terms(previous)
        return self.head(TRADE_TERMS, self.context.scope, &terms, sizeof(Terms), True)

    cdef uint32_t* id_head(self, KeyKind kind, Token id, bint adds) except NULL nogil:
        cdef uint32_t scope = 0 if self.feed_ids else self.context.scope
        if id.kind == TEXTUAL:
            return self.head(kind | 4, scope, id.text, id.number, adds)
        return self.head(kind, scope, &id.number, 8, adds)

    cdef uint32_t* head(self, int kind, uint32_t scope, const void* data, size_t size, bint adds) except NULL nogil:
        """It is valid until the next call. Without `adds`, it is only to be read."""
        self.key.size = 0
        (<uint32_t*>extend(&self.key, 4))[0] = scope << 3 | kind
        memcpy(extend(&self.key, size), data, size)
        cdef int64_t number = find_name(&self.keys, self.key.data, self.key.size)
        if number < 0 and not adds:
            return &self.no_head
        if number < 0:
            (<uint32_t*>extend(&self.heads, 4))[0] = 0
            number = add_name(&self.keys, self.key.data, self.key.size)
        if number < 0:
            with gil:
                raise MemoryError
        return <uint32_t*>self.heads.data + number
