# Observers of single events: a row for each, a row for each trade, or just which messages match.

cdef list _words = []
cdef Token[64] KIND_NAMES
cdef Token[64] ANOMALY_NAMES
cdef Token[3] SIDE_NAMES


cdef int _name(Token* values, names) except -1:
    cold_path()
    cdef bytes word
    for number, name in enumerate(names):
        if name is not None:
            word = name.encode()
            _words.append(word)
            values[<int>number] = Token(word, len(word), TEXTUAL)
    return 0


_name(KIND_NAMES, KINDS)
_name(ANOMALY_NAMES, ANOMALIES)
_name(SIDE_NAMES, SIDES)


@cython.final
cdef class EventWriter(Writer):
    """A row per event. With `plan.only_trades`, per event that changes the tape."""

    cdef bint only_trades
    cdef uint64_t order_id_base
    cdef Cells* kind
    cdef Cells* side
    cdef Cells* order
    cdef Cells* trade
    cdef Cells* new_id
    cdef Cells* price
    cdef Cells* marker
    cdef Cells* quantity
    cdef Cells* remaining
    cdef Cells* previous_price
    cdef Cells* previous_quantity
    cdef Cells* position
    cdef Cells* orders
    cdef Cells* status
    cdef Cells* anomaly
    cdef Cells* trade_time
    cdef Cells* flags[5]

    def __init__(self, plan, describe):
        cold_path()
        super().__init__(plan, describe)
        self.only_trades = plan.only_trades
        self.order_id_base = plan.order_id_base
        self.wants = WANTS_EVENTS  # WANTS_TRADES would miss a bust whose trade is unknown
        self.kind, self.side = self.column("kind"), self.column("side")
        self.order, self.trade = self.column("order"), self.column("trade")
        self.new_id, self.marker = self.column("new_id"), self.column("marker")
        self.price, self.quantity = self.column("price"), self.column("quantity")
        self.previous_price = self.column("previous_price")
        self.previous_quantity = self.column("previous_quantity")
        self.remaining, self.position = self.column("remaining"), self.column("position")
        self.orders, self.status = self.column("orders"), self.column("status")
        self.anomaly, self.trade_time = self.column("anomaly"), self.column("trade_time")
        for at, name in enumerate(("rests", "printed", "off_book", "implied", "applied")):
            self.flags[<int>at] = self.column(name)

    cdef int on_event(self, Engine engine, const Resolved* event) except -1 nogil:
        cdef uint32_t flags = event.flags
        cdef bint named = event.instrument < engine.instrument_count
        cdef int kind = event.kind
        cdef Label* label = NULL
        if self.only_trades:
            if flags & NOT_PRINTED or not (kind == EXECUTE or TRADE <= kind <= CORRECT):
                return 0
            if kind == EXECUTE:
                if flags & IGNORED:
                    return 0
                kind = TRADE
        if not self.start <= engine.time <= self.last:
            return 0
        if named:
            label = label_of(self, engine, event.instrument)
        if self.has_filter and not (named and label.chosen):
            return 0
        put_moment(self, engine, self.time, event.time)
        put_moment(self, engine, self.venue_time, event.venue_time)
        put_moment(self, engine, self.trade_time, event.trade_time)
        put_count(self, engine, self.index, engine.message_index())
        self.put_value(engine, self.kind, KIND_NAMES[kind & 63])
        self.put_id(engine, self.order, event.order, kind != GAP)
        self.put_value(engine, self.trade, event.trade)
        self.put_id(engine, self.new_id, event.new_id, kind == REPLACE)
        self.put_value(engine, self.status, event.value)
        self.put_value(engine, self.anomaly, ANOMALY_NAMES[event.anomaly & 63])
        if flags & HAS_POSITION:
            put_count(self, engine, self.position, event.position)
        if event.orders >= 0:
            put_count(self, engine, self.orders, event.orders)
        self.put_flag(engine, 0, not flags & NOT_RESTING)
        self.put_flag(engine, 1, not flags & NOT_PRINTED)
        self.put_flag(engine, 2, flags & OFF_BOOK)
        self.put_flag(engine, 3, flags & IMPLIED)
        self.put_flag(engine, 4, not flags & IGNORED)
        if named:
            self.put_names(engine, event.instrument, event.book)
            self.put_value(engine, self.side, SIDE_NAMES[event.side % 3])
            self.put_terms(engine, event, label)
        end_row(self)
        return 0

    cdef inline int put_id(self, Engine engine, Cells* cells, Token id, bint of_order) except -1 nogil:
        cdef char text[64]
        cdef int start = sizeof(text), digit
        if self.order_id_base != 10 and of_order and id.kind == UNSIGNED:
            while id.number or start == sizeof(text):
                digit = id.number % self.order_id_base
                id.number //= self.order_id_base
                start -= 1
                text[start] = digit + (c'0' if digit < 10 else c'A' - 10)
            # With `text + start`, Cython would copy the array through the unset pointer.
            id = Token(&text[start], sizeof(text) - start, TEXTUAL)
        return self.put_value(engine, cells, id)

    cdef inline int put_flag(self, Engine engine, int which, bint truth) except -1 nogil:
        if self.flags[which] != NULL:
            check(self, engine, put_bool(self.flags[which], self.count, truth))
        return 0

    cdef int put_terms(self, Engine engine, const Resolved* event, Label* label) except -1 nogil:
        cdef uint32_t flags = event.flags
        cdef int64_t per_price = engine.instruments[event.instrument].denominators[<int>PRICE]
        cdef int64_t per_unit = engine.instruments[event.instrument].denominators[<int>QUANTITY]
        cdef Scaler* prices = &label.scalers[<int>PRICE]
        cdef Scaler* units = &label.scalers[<int>QUANTITY]
        if flags & MARKER:
            self.put_marker(engine, self.marker, event.price)
        elif flags & HAS_PRICE:
            put_amount(self, engine, self.price, event.price, per_price, prices)
        if flags & HAS_QUANTITY:
            put_amount(self, engine, self.quantity, event.quantity, per_unit, units)
        if flags & HAS_REMAINING and self.remaining != NULL:
            put_amount(self, engine, self.remaining, event.remaining, per_unit, units)
        if self.only_trades and event.kind != CORRECT:  # an execution's are its order's
            return 0
        if flags & HAS_PREVIOUS_PRICE and not flags & PREVIOUS_IS_MARKER:
            put_amount(self, engine, self.previous_price, event.previous_price, per_price, prices)
        if flags & HAS_PREVIOUS_QUANTITY:
            put_amount(self, engine, self.previous_quantity, event.previous_quantity, per_unit, units)
        return 0


@cython.final
cdef class MessageFinder(Writer):
    """Notes which messages touch the wanted instruments, and where the wanted times lie."""

    cdef uint8_t* bits
    cdef size_t size
    cdef readonly int64_t first_index, stop_index

    def __init__(self, plan, describe):
        cold_path()
        super().__init__(plan, describe)
        self.wants = WANTS_EVENTS
        self.first_index = self.stop_index = INT64_MAX

    def __dealloc__(self):
        free(self.bits)

    @property
    def times(self):
        return self.start, self.last

    @property
    def chosen(self):
        """A bit per message."""
        return (<char*>self.bits)[: self.size] if self.size else b""

    cdef int on_event(self, Engine engine, const Resolved* event) except -1 nogil:
        cdef int64_t index = engine.message_index()
        if self.start <= engine.time <= self.last:
            self.first_index = min(self.first_index, index)
            self.stop_index = INT64_MAX
        elif self.first_index != INT64_MAX:
            self.stop_index = min(self.stop_index, index)
        if (
            self.has_filter
            and event.instrument < engine.instrument_count
            and label_of(self, engine, event.instrument).chosen
        ):
            reach(<void**>&self.bits, &self.size, index >> 3, 1)
            self.bits[index >> 3] |= 1 << (index & 7)
        return 0
