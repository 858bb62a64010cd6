# Trades. They go into one ring, which may be bounded, and each instrument's are chained.
# A bust is rare and usually recent, so it walks back to its trade. Each new trade earns some
# credit for that; once walks have spent it, the tape keeps a tree for that kind of search.

cdef enum:
    BY_ID = 0
    BY_TERMS = 1

cdef struct Wanted:
    int how
    uint32_t instrument   # for BY_ID, only where ids are unique per instrument
    Token id              # for BY_TERMS, only whether there is one matters
    Terms terms
    int64_t venue_time    # or NO_TIME for any
    uint16_t place        # OFF_BOOK, ON_BOOK, or 0 for either


cdef inline Trade* trade_numbered(Engine e, uint64_t number) noexcept nogil:
    """NULL if it is not kept."""
    if number + e.tape.kept <= e.tape.last:
        return NULL
    return &e.tape.ring[(number - 1) % e.tape.limit]


cdef inline Terms terms_of(const Trade* trade) noexcept nogil:
    return Terms(trade.price, trade.quantity, trade.bits & (IS_MARKER | UNPRICED))


cdef inline bint findable(Engine e, const Trade* trade, int how) noexcept nogil:
    if how == BY_ID:  # both sides of one's own trade hear of its bust
        return trade.id_kind != NO_TOKEN and (e.own_orders or not trade.bits & VOID)
    return not trade.bits & VOID


cdef inline bint is_of_another_time(const Trade* trade, int64_t venue_time) noexcept nogil:
    return venue_time != NO_TIME and trade.venue_time != NO_TIME and trade.venue_time != venue_time


cdef inline bint has_terms(const Trade* trade, Terms terms) noexcept nogil:
    return (
        trade.price == terms.price
        and trade.quantity == terms.quantity
        and trade.bits & (IS_MARKER | UNPRICED) == terms.bits
    )


cdef inline bint matches(Engine e, const Trade* trade, const Wanted* wanted) noexcept nogil:
    if (
        not findable(e, trade, wanted.how)
        or is_of_another_time(trade, wanted.venue_time)
        or wanted.place == (ON_BOOK if trade.bits & AWAY else OFF_BOOK)
    ):
        return False
    if wanted.how == BY_ID:
        return same_token(unpack_id(trade.id, trade.id_kind), wanted.id) and (
            trade.instrument == wanted.instrument
            or not (e.scope_mask or (e.either_ids and wanted.instrument != NO_INSTRUMENT))
        )
    return (
        trade.instrument == wanted.instrument
        and has_terms(trade, wanted.terms)
        and (trade.id_kind == NO_TOKEN) == (wanted.id.kind == NO_TOKEN)
    )


cdef uint64_t hash_fraction(uint64_t state, int64_t numerator, int64_t denominator) noexcept nogil:
    """In lowest terms, so that a finer denominator leaves the hash as it was."""
    cdef int64_t common = gcd(numerator, denominator)
    return mix(mix(state + <uint64_t>(numerator // common)) + <uint64_t>(denominator // common))


cdef int64_t search_key(Engine e, const Wanted* wanted) noexcept nogil:
    cdef const int64_t* denominators
    cdef uint64_t state
    if wanted.how == BY_ID:
        return <int64_t>hash_id(e, wanted.id, wanted.instrument)
    denominators = e.instruments[wanted.instrument].denominators
    state = <uint64_t>wanted.instrument << 8 | wanted.terms.bits << 1 | (wanted.id.kind == NO_TOKEN)
    state = hash_fraction(
        mix(e.seed + state), wanted.terms.price,
        1 if wanted.terms.bits else denominators[<int>PRICE],
    )
    return <int64_t>hash_fraction(state, wanted.terms.quantity, denominators[<int>QUANTITY])


cdef int index_trade(Engine e, uint64_t number, int how, bint present) except -1 nogil:
    """Adds a trade to a tree, or removes it. Among equal keys the newest comes first."""
    cdef const Trade* trade = trade_numbered(e, number)
    cdef Wanted wanted
    cdef int64_t key
    cdef size_t rank
    cdef uint32_t node
    if not findable(e, trade, how):
        return 0
    wanted = Wanted(
        how, trade.instrument, unpack_id(trade.id, trade.id_kind), terms_of(trade), NO_TIME, 0
    )
    key = search_key(e, &wanted)
    node = tree_search(e.nodes, e.tape.trees[how], key, ~number, &rank)
    if present:
        tree_insert(e, &e.tape.trees[how], rank, key, ~number)
    elif node and e.nodes[node].item == ~number:
        tree_remove(e, &e.tape.trees[how], node)
    return 0


cdef inline int update_trees(Engine e, uint64_t number, bint present) except -1 nogil:
    cdef int how
    for how in range(2):
        if e.tape.indexed[how]:
            index_trade(e, number, how, present)
    return 0


cdef int64_t find_trade(Engine e, const Wanted* wanted) except -1 nogil:
    """The number of the newest trade that matches, or 0."""
    cdef bint chained = wanted.how == BY_TERMS or e.scope_mask != 0
    cdef uint64_t number = e.instruments[wanted.instrument].last_trade if chained else e.tape.last
    cdef const Trade* trade
    cdef int64_t key
    cdef size_t rank
    cdef uint32_t node
    if not e.tape.indexed[wanted.how]:
        while e.tape.credit > 0:
            trade = trade_numbered(e, number)
            if trade == NULL:
                return 0
            if matches(e, trade, wanted):
                return number
            number = trade.earlier if chained else number - 1
            e.tape.credit -= 1
        e.tape.indexed[wanted.how] = True
        for number in range(e.tape.last - e.tape.kept + 1, e.tape.last + 1):
            index_trade(e, number, wanted.how, True)
    key = search_key(e, wanted)
    node = tree_search(e.nodes, e.tape.trees[wanted.how], key, 0, &rank)
    while node and e.nodes[node].key == key:
        if matches(e, trade_numbered(e, ~e.nodes[node].item), wanted):
            return ~e.nodes[node].item
        node = tree_next(e.nodes, node)
    return 0


cdef int amend_totals(
    Engine e, uint32_t number, const Terms* gone, const Terms* come
) except -1 nogil:
    """Takes one trade out of the sums and puts one in. Either may be NULL."""
    cdef Instrument* instrument = &e.instruments[number]
    cdef Wide volume = instrument.volume
    cdef Wide priced = instrument.priced_volume
    cdef Wide turnover = instrument.turnover
    cdef const Terms* terms
    cdef int64_t quantity
    cdef int step, failed = 0
    for step in range(2):
        terms = come if step else gone
        if terms != NULL:
            quantity = terms.quantity if step else -terms.quantity
            failed |= wb_wide_add(&volume, wb_wide_of(quantity))
            if not terms.bits:
                failed |= wb_wide_add(&priced, wb_wide_of(quantity))
                failed |= wb_wide_add(&turnover, wb_product(terms.price, quantity))
    if failed:
        return refuse(e, number, "overflow: its turnover does not fit in 128 bits")
    instrument.volume = volume
    instrument.priced_volume = priced
    instrument.turnover = turnover
    instrument.trade_count += (come != NULL) - (gone != NULL)
    return 0


cdef int record_trade(
    Engine e, const Event* event, uint32_t instrument, Terms terms, int side
) except -1 nogil:
    """Returns whether the trade counts towards volume."""
    cdef Tape* tape = &e.tape
    cdef Wanted wanted = Wanted(BY_ID, instrument, ref_of(e, event, UNSIGNED), terms, NO_TIME, 0)
    cdef bint printed = not event.flags & NOT_PRINTED
    cdef uint64_t id
    cdef Trade* trade
    if e.own_orders and wanted.id.kind != NO_TOKEN and find_trade(e, &wanted):
        return False
    if printed:
        amend_totals(e, instrument, NULL, &terms)
    if tape.limit == 0:
        return printed
    if tape.kept < tape.limit:
        reserve(<void**>&tape.ring, &tape.size, (tape.kept + 1) * sizeof(Trade))
    pack_id(e, wanted.id, &id)
    trade = &tape.ring[tape.last % tape.limit]
    if tape.kept < tape.limit:
        tape.kept += 1
    else:
        update_trees(e, tape.last - tape.kept + 1, False)
        if trade.id_kind == TEXTUAL:
            free(<void*><uintptr_t>trade.id)
    tape.last += 1
    tape.credit += tape.credit_per_trade
    trade.time = event.time
    trade.venue_time = event.venue_time
    trade.price = terms.price
    trade.quantity = terms.quantity
    trade.id = id
    trade.id_kind = wanted.id.kind
    trade.earlier = e.instruments[instrument].last_trade
    trade.instrument = instrument
    trade.side = side
    trade.bits = terms.bits | (0 if printed else UNPRINTED)
    trade.bits |= AWAY if event.flags & OFF_BOOK else 0
    e.instruments[instrument].last_trade = tape.last
    update_trees(e, tape.last, True)
    return printed


cdef int on_trade(Engine e, const Event* event) except -1 nogil:
    cdef Terms terms
    cdef Resolved resolved
    cdef bint printed
    read_terms(e, event, event.instrument, &terms)
    printed = record_trade(e, event, event.instrument, terms, event.side)
    if e.wants & (WANTS_TRADES | WANTS_EVENTS):
        describe(e, &resolved, event, TRADE, event.instrument, NO_LADDER)
        describe_terms(&resolved, terms)
        resolved.side = event.side
        resolved.trade = ref_of(e, event, UNSIGNED)
        resolved.flags |= (event.flags & OFF_BOOK) | (0 if printed else NOT_PRINTED)
        e.observer.on_event(e, &resolved)
    return 0


cdef int64_t trade_by_id(Engine e, Wanted wanted, const Event* stated) except -1 nogil:
    """Ids are used again, so a trade whose time and terms both differ is another one."""
    cdef int64_t venue_time = wanted.venue_time
    cdef int64_t found = find_trade(e, &wanted)
    cdef const Trade* trade
    if found or (venue_time == NO_TIME and not wanted.place):
        return found
    wanted.venue_time, wanted.place = NO_TIME, 0
    found = find_trade(e, &wanted)
    trade = trade_numbered(e, found)
    if trade == NULL or stated == NULL or not is_of_another_time(trade, venue_time):
        return found
    read_terms(e, stated, trade.instrument, &wanted.terms)
    return found if has_terms(trade, wanted.terms) else 0


cdef int64_t trade_to_amend(Engine e, const Event* event, const Event* stated) except -1 nogil:
    """By id, or else by the terms in `stated`. An id never finds another id's trade."""
    cdef Wanted wanted
    cdef int64_t found = 0
    wanted.how = BY_ID
    wanted.instrument = event.instrument
    wanted.id = ref_of(e, event, UNSIGNED)
    wanted.place = event.flags & (OFF_BOOK | ON_BOOK)
    wanted.venue_time = NO_TIME
    if e.expecting and e.expected.flags & HAS_REF:
        wanted.venue_time = <int64_t>e.expected.ref
    if stated != NULL and ~stated.flags & (HAS_PRICE | HAS_QUANTITY):
        stated = NULL
    if wanted.id.kind != NO_TOKEN:
        found = trade_by_id(e, wanted, stated)
    if found or stated == NULL or event.instrument == NO_INSTRUMENT:
        return found
    read_terms(e, stated, event.instrument, &wanted.terms)
    wanted.how = BY_TERMS
    wanted.id.kind = NO_TOKEN
    found = find_trade(e, &wanted)
    if not event.flags & HAS_REF:
        wanted.id.kind = UNSIGNED
        found = max(found, find_trade(e, &wanted))
    return found


cdef int on_amendment(Engine e, const Event* event) except -1 nogil:
    """A bust or a correction."""
    cdef bint bust = event.kind == BUST
    cdef const Event* stated = event if bust else &e.expected if e.expecting else NULL
    cdef uint64_t number = trade_to_amend(e, event, stated)
    cdef Trade* trade = trade_numbered(e, number)
    cdef Terms before, after
    cdef Resolved resolved
    cdef uint64_t new_id
    cdef bint counted
    if trade == NULL or (trade.bits & VOID and not bust):
        return ignore(
            e, event, UNKNOWN_TRADE,
            <const char*>"trade {} is not on the tape" if event.flags & HAS_REF
            else <const char*>"no trade on the tape has that price and quantity",
            ref_of(e, event, UNSIGNED),
        )
    if not bust:
        if e.expecting and differs(e, trade.instrument, &trade.price, trade.bits, &trade.quantity):
            note(
                e, MISMATCH, trade.instrument, "trade {} had another price or quantity",
                ref_of(e, event, UNSIGNED),
            )
        read_terms(e, event, trade.instrument, &after)
    before = terms_of(trade)
    if bust or not event.flags & HAS_PRICE:
        after.price, after.bits = before.price, before.bits
    if bust or not event.flags & HAS_QUANTITY:
        after.quantity = before.quantity
    counted = not trade.bits & (VOID | UNPRINTED)
    if counted:
        amend_totals(e, trade.instrument, &before, NULL if bust else &after)
    if e.wants & (WANTS_TRADES | WANTS_EVENTS):
        describe(e, &resolved, event, event.kind, trade.instrument, NO_LADDER)
        describe_terms(&resolved, after)
        resolved.side = trade.side
        resolved.trade = unpack_id(trade.id, trade.id_kind)
        resolved.trade_time = trade.time
        resolved.flags |= (OFF_BOOK if trade.bits & AWAY else 0) | (0 if counted else NOT_PRINTED)
        if bust:
            resolved.order = order_of(e, event)
        else:
            resolved.new_id = order_of(e, event)
            describe_previous(&resolved, before)
        e.observer.on_event(e, &resolved)
    update_trees(e, number, False)
    if not bust and event.flags & HAS_ORDER:
        pack_id(e, order_of(e, event), &new_id)
        if trade.id_kind == TEXTUAL:
            free(<void*><uintptr_t>trade.id)
        trade.id = new_id
        trade.id_kind = order_of(e, event).kind
    trade.price = after.price
    trade.quantity = after.quantity
    trade.bits = trade.bits & ~(IS_MARKER | UNPRICED) | after.bits | (VOID if bust else 0)
    return update_trees(e, number, True)
