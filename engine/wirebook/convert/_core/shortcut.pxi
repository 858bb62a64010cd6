# Writes ordinary events without Python: trades and events on resting orders, with a plain price, in
# an instrument that has been announced, which the target can say as they are.
#
# It decides nothing about how to write one. Events have the same `pattern` if Python cannot tell
# them apart. Once Python has written one as a single message, with just the terms that are found
# here, later ones go through the same stencil.


cdef int64_t pattern(const Resolved* event) noexcept nogil:
    return (
        <int64_t>event.flags << 24 | event.kind << 16 | event.side << 8
        | (event.time == NO_TIME) << 5 | (event.venue_time == NO_TIME) << 4
        | (event.trade.kind == NO_TOKEN) << 3 | (event.remaining == 0) << 2
        | (event.price == event.previous_price) << 1 | (event.quantity == event.previous_quantity)
    )


cdef inline bint scale(int64_t numerator, int64_t tick, int64_t per, Given* given) noexcept:
    """As `Listing.price` and `Listing.quantity`. False if it overflows."""
    given[0] = Given(numerator, 1 if tick == per else per, NULL)
    return tick == per or not multiply_overflows(numerator, tick, &given.numerator)


cdef inline bint read_id(const Token* token, Given* id) noexcept:
    id[0] = Given(<int64_t>token.number, 1, NULL)
    return token.kind == SIGNED or (token.kind == UNSIGNED and id.numerator >= 0)


@cython.final
cdef class Clock:
    """Calls `TimeConverter.move` once for each second."""

    cdef object move
    cdef int64_t start, end, shift

    cdef inline bint read(self, int64_t time, Given* given) except -1:
        given[0] = Given(0, 1, NULL)
        if time == NO_TIME:
            return read_given(None, given) == 0
        if not self.start <= time < self.end:
            self.start = self.end = 0
            if not (0 <= time < INT64_MAX - SECOND and read_integer(self.move(time) - time, &self.shift)):
                return False
            self.start = time - time % SECOND
            self.end = self.start + SECOND
        return not add_overflows(time, self.shift, &given.numerator)


cdef class Ticks:
    """The part of a `Listing` that is read for every event."""

    cdef public object id, price_tick, quantity_tick
    cdef public bint announced
    cdef public set taken


@cython.final
cdef class Shortcut:
    cdef object writer, orders
    cdef dict by_book, by_instrument, live
    cdef Register register
    cdef dict stencils           # by pattern
    cdef Clock clock, venue_clock
    cdef int64_t lowest_id, highest_id
    cdef bint is_on, ids_by_book, ids_by_side, keeps_sides, declares_fills, price_ticks, quantity_ticks
    cdef Given terms[LATEST_TIME + 1]
    cdef dict lesson             # the terms of the event that Python has in hand, if it is ordinary
    cdef Stencil held            # it has solved the latest event, which is not written yet
    cdef object held_instrument
    cdef bint is_whole           # that event was a whole update
    cdef Given time, venue_time  # of the latest event
    cdef bint is_ahead           # the writer does not know them yet

    def __init__(self, writer, listings, orders, move):
        cold_path()
        self.writer, self.orders, self.stencils, self.is_on = writer, orders, {}, writer.is_native
        self.lowest_id, self.highest_id = writer.plain_ids
        self.by_book, self.by_instrument = listings.by_book, listings.by_instrument
        self.price_ticks, self.quantity_ticks = listings.price_ticks, listings.quantity_ticks
        self.live, self.register, self.keeps_sides = orders.live, orders.register, orders.keeps_sides
        self.ids_by_book, self.ids_by_side = orders.source_ids != "feed", orders.source_ids == "side"
        self.declares_fills = orders.source_declares_fills
        self.clock, self.venue_clock = Clock(), Clock()
        self.clock.move = self.venue_clock.move = move

    cpdef int hand_back(self) except -1:
        """Leaves the writer as Python would have. It must come before Python goes on."""
        self.release()
        if self.is_ahead:
            self.is_ahead, self.writer.refusal = False, ""
            self.writer.time, self.writer.venue_time = python_given(&self.time), python_given(&self.venue_time)
            if self.time.denominator:
                self.writer.latest_time = self.time.numerator
        return 0

    cdef int hand_over(self, const Token* id, uint32_t book) except -1:
        """Moves an order that Python is about to look for from the register to `Orders`."""
        cdef Given number
        cdef Entry* entry
        if read_id(id, &number):
            entry = self.register.find(number.numerator, book)
            if entry.book:
                self.orders.adopt(self.by_book[entry.book], SIDES[entry.side], entry.id)
                self.register.remove(entry)
        return 0

    cdef inline int release(self) except -1:
        cdef Stencil held = self.held
        if held is None:
            return 0
        self.held = None
        if not self.is_whole:
            held.pending.append((held.plan, held.wire(), self.held_instrument))
        elif not held.stamp():
            self.writer.encoder.add(held.plan.message(held.wire()))
        return 0

    cdef bint take(self, Engine engine, const Resolved* event) except -1:
        """Adds the event to the update, or returns False having changed nothing."""
        cdef int kind = ADD if event.kind == ADD_BY_PRIORITY or event.kind == ADD_AT_POSITION else event.kind
        cdef Given* terms = self.terms
        cdef Entry* entry = NULL
        cdef Ticks listing
        self.release()
        if not (self.is_on and self.is_ordinary(event, kind)) or event.instrument >= engine.instrument_count:
            return False
        cdef const int64_t* denominators = engine.instruments[event.instrument].denominators
        if event.book or kind != TRADE:
            listing = self.by_book.get(event.book)
        else:
            listing = self.by_instrument.get(event.instrument, (None,))[0]
        if listing is None or not listing.announced:
            return False

        order = None
        if kind == ADD:
            if not self.is_free(event, &event.order, listing, &terms[<int>ORDER]):
                return False
        elif kind != TRADE:
            entry = self.registered(event, &terms[<int>ORDER])
            if entry == NULL:
                order = self.live.get(self.key(event, python_token(event.order)))
                if order is None or order.idle or order.side.listing is not listing:
                    return False
                read_given(order.id, &terms[<int>ORDER])
        if kind == REPLACE and not self.is_free(event, &event.new_id, listing, &terms[<int>NEW_ORDER]):
            return False
        trade = python_token(event.trade)
        read_given(trade, &terms[<int>TRADE_ID])
        read_given(listing.id, &terms[<int>INSTRUMENT])
        if not (self.read_numbers(event, kind, listing, denominators) and self.read_times(event)):
            return False

        stencil = self.stencils.get(pattern(event))
        if stencil is None:
            return self.prepare_lesson(kind)
        if not (<Stencil>stencil).solve(terms, None):
            return False
        self.held, self.held_instrument, self.is_whole = <Stencil>stencil, listing.id, False
        self.time, self.venue_time, self.is_ahead = terms[<int>TIME], terms[<int>VENUE_TIME], True
        if kind != TRADE:
            self.keep_track(event, kind, listing, entry, order, denominators)
        return True

    cdef inline int keep_track(
        self, const Resolved* event, int kind, listing, Entry* entry, order, const int64_t* denominators
    ) except -1:
        """The order that the event is about is `entry` or `order`, or neither if it is new."""
        cdef bint leaves = kind == DELETE or kind == REPLACE or not event.remaining
        cdef int side = event.side
        cdef int64_t id = self.terms[<int>ORDER if kind == ADD else <int>NEW_ORDER].numerator
        cdef int64_t per_price = denominators[<int>PRICE], per_unit = denominators[<int>QUANTITY]
        if entry != NULL:
            side = entry.side
            if leaves:
                self.register.remove(entry)
        elif order is not None:
            side, key = SIDES.index(order.side.name), self.key(event, python_token(event.order))
            if leaves:
                self.orders.forget(key)
            else:
                self.orders.resize(key, order, event.remaining, per_unit)
        if kind == ADD or kind == REPLACE:
            if self.keeps_sides:
                self.orders.adopt(listing, SIDES[side], id, (event.price, per_price, event.remaining, per_unit))
            else:
                self.register.add(Entry(id, event.book, side))
        return 0

    cdef bint prepare_lesson(self, int kind) except -1:
        cold_path()
        unread = ("order", "new_order") if kind == TRADE else () if kind == REPLACE else ("new_order",)
        self.lesson = {
            name: python_given(&self.terms[<int>place]) for place, name in enumerate(TERMS) if name not in unread
        }
        self.writer.watch()
        return False

    cdef int learn(self, const Resolved* event) except -1:
        """After Python has written an event that `take` declined."""
        lesson, self.lesson = self.lesson, None
        if lesson and (stencil := self.writer.stencil_for(KINDS[event.kind], lesson)):
            self.stencils[pattern(event)] = <Stencil?>stencil
        return 0

    cdef inline bint is_ordinary(self, const Resolved* event, int kind) noexcept:
        cdef uint32_t needed = HAS_PRICE | HAS_QUANTITY
        if kind == REPLACE or (kind == EXECUTE and not self.declares_fills):
            needed |= HAS_REMAINING | HAS_PREVIOUS_PRICE | HAS_PREVIOUS_QUANTITY
        elif kind == ADD or kind == REDUCE:
            needed |= HAS_REMAINING
        elif kind != DELETE and kind != TRADE:
            return False
        return event.flags & (needed | MARKER | PREVIOUS_IS_MARKER | NOT_RESTING | KEEPS_PLACE) == needed

    cdef inline object key(self, const Resolved* event, id):
        """As `Orders._scoped`."""
        if self.ids_by_side:
            return event.book, SIDES[event.side], id
        return (event.book, id) if self.ids_by_book else id

    cdef inline Entry* registered(self, const Resolved* event, Given* id) noexcept:
        cdef Entry* entry = self.register.find(id.numerator, event.book) if read_id(&event.order, id) else NULL
        if entry == NULL or entry.book != event.book or (self.ids_by_side and entry.side != event.side):
            return NULL
        return entry

    cdef inline bint is_free(self, const Resolved* event, const Token* token, Ticks listing, Given* id) except -1:
        """Whether a new order can keep its id, and displaces no other."""
        if not (read_id(token, id) and self.lowest_id <= id.numerator <= self.highest_id):
            return False
        if event.side == NO_SIDE or self.register.find(id.numerator, event.book).book:
            return False
        return not (
            (listing.taken and id.numerator in listing.taken) or (self.live and self.key(event, id.numerator) in self.live)
        )

    cdef inline bint read_numbers(self, const Resolved* event, int kind, Ticks listing, const int64_t* denominators) except -1:
        """False if they overflow, or if the listing may need finer ticks."""
        cdef int64_t per_price = denominators[<int>PRICE], per_unit = denominators[<int>QUANTITY]
        cdef int64_t tick, lot, price_before = event.previous_price, quantity_before = event.previous_quantity
        cdef Given* terms = self.terms
        cdef Given left
        if kind != REPLACE and kind != EXECUTE:
            price_before = event.price
            if add_overflows(event.quantity, event.remaining if kind == REDUCE else 0, &quantity_before):
                return False
        terms[<int>POSITION] = Given(event.position, 1, NULL)
        if not (
            read_integer(listing.price_tick, &tick) and read_integer(listing.quantity_tick, &lot)
            and scale(event.price, tick, per_price, &terms[<int>NEW_PRICE])
            and scale(price_before, tick, per_price, &terms[<int>PREVIOUS_PRICE])
            and scale(event.quantity, lot, per_unit, &terms[<int>NEW_QUANTITY])
            and scale(quantity_before, lot, per_unit, &terms[<int>PREVIOUS_QUANTITY])
            and scale(event.remaining if event.flags & HAS_REMAINING else 0, lot, per_unit, &left)
        ):
            return False
        if self.quantity_ticks and left.denominator > 1 and (
            left.numerator % per_unit or terms[<int>NEW_QUANTITY].numerator % per_unit
            or terms[<int>PREVIOUS_QUANTITY].numerator % per_unit
        ):
            return False
        return not self.price_ticks or tick == per_price or tick % per_price == 0

    cdef inline bint read_times(self, const Resolved* event) except -1:
        cdef Given* terms = self.terms
        if not self.clock.read(event.time, &terms[<int>TIME]):
            return False
        terms[<int>LATEST_TIME] = terms[<int>TIME]
        if event.time == NO_TIME:
            self.hand_back()
            terms[<int>LATEST_TIME] = Given(0, 1, NULL)
            if not read_integer(self.writer.latest_time, &terms[<int>LATEST_TIME].numerator):
                return False
        return self.venue_clock.read(event.venue_time, &terms[<int>VENUE_TIME])
