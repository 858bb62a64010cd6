# Checks one event, and hands it to the code for its kind. Nothing in an event is trusted but its
# text handles.

cdef enum Need:          # beside the HAS_ flags
    NEEDS_SIDE = 0x100
    NEEDS_INSTRUMENT = 0x200
    NEEDS_SCOPE = 0x400  # an instrument, unless ids are unique in the feed
    HAS_FLAGS = HAS_ORDER | HAS_REF | HAS_PRICE | HAS_QUANTITY

cdef uint16_t[256] NEEDS
for kinds, needs in (
    ((KEY,), HAS_ORDER),
    ((STATUS,), NEEDS_INSTRUMENT | HAS_REF),
    ((CLEAR, SNAPSHOT, END_SNAPSHOT, CHECK_TOP), NEEDS_INSTRUMENT),
    ((CHECKSUM,), NEEDS_INSTRUMENT | HAS_REF),
    ((CROP, LIMIT_DEPTH, ATTRIBUTE), NEEDS_INSTRUMENT | HAS_ORDER),
    (
        (ADD, ADD_BY_PRIORITY, ADD_AT_POSITION, SEND),
        NEEDS_INSTRUMENT | NEEDS_SIDE | HAS_ORDER | HAS_QUANTITY,
    ),
    ((DELETE, MODIFY, EXECUTE, REJECT, FILLED), NEEDS_SCOPE | HAS_ORDER),
    ((REDUCE,), NEEDS_SCOPE | HAS_ORDER | HAS_QUANTITY),
    ((REPLACE,), NEEDS_SCOPE | HAS_ORDER | HAS_REF),
    (
        (SET_LEVEL, ADD_TO_LEVEL, TAKE_FROM_LEVEL, INSERT_LEVEL),
        NEEDS_INSTRUMENT | NEEDS_SIDE | HAS_PRICE | HAS_QUANTITY,
    ),
    ((REMOVE_LEVEL, REMOVE_ROWS, CHECK_ROW), NEEDS_INSTRUMENT | NEEDS_SIDE | HAS_ORDER),
    ((CHANGE_LEVEL,), NEEDS_INSTRUMENT | NEEDS_SIDE | HAS_ORDER | HAS_QUANTITY),
    ((OVERWRITE_LEVEL,), NEEDS_INSTRUMENT | NEEDS_SIDE | HAS_ORDER | HAS_PRICE | HAS_QUANTITY),
    ((TOP,), NEEDS_INSTRUMENT | NEEDS_SIDE),
    ((TRADE,), NEEDS_INSTRUMENT | HAS_PRICE | HAS_QUANTITY),
    ((BUST, CORRECT), NEEDS_SCOPE),
):
    for kind in kinds:
        NEEDS[kind] = needs
del kinds, needs, kind


cdef inline bint is_sound(Engine e, const Event* event) noexcept nogil:
    """Whether the event has all that it needs. Kinds come in no order, so this does not branch."""
    cdef uint32_t has = (
        event.flags & HAS_FLAGS
        | NEEDS_SIDE * (<uint8_t>(event.side - 1) < 2)
        | (NEEDS_INSTRUMENT | NEEDS_SCOPE) * (event.instrument < e.instrument_count)
        | NEEDS_SCOPE * ((event.instrument == NO_INSTRUMENT) & (e.scope_mask == 0))
    )
    return (NEEDS[event.kind] & ~has == 0) & (
        (event.quantity >= 0) | (event.flags & HAS_QUANTITY == 0)
    )


cdef int add_beside(Engine e, const Event* event) except -1 nogil:
    """An order that names no instrument, but another order of its book."""
    cdef Token id = ref_of(e, event, UNSIGNED)
    cdef uint32_t other = find_order(e, id, hash_id(e, id, NO_INSTRUMENT), NO_INSTRUMENT)
    cdef const Book* book = &e.books[e.levels[e.orders[other].level].ladder >> 1]
    cdef Event placed = event[0]
    if not other:
        return ignore(e, event, UNKNOWN_ORDER, "order {} is not live", id)
    placed.instrument, placed.layer = book.instrument, book.layer
    return apply_event(e, &placed)


cdef int on_unsound(Engine e, const Event* event) except -1 nogil:
    cdef const char* why = "an event lacks a value that it needs"
    if event.kind == ADD and event.instrument == NO_INSTRUMENT and event.flags & HAS_REF:
        return add_beside(e, event)
    if event.flags & HAS_QUANTITY and event.quantity < 0:
        why = "a quantity is negative"
    elif NEEDS[event.kind] & NEEDS_SIDE and event.side != BID and event.side != ASK:
        why = "an event has no side"
    elif not NEEDS[event.kind] & ~event.flags & HAS_FLAGS:
        why = "an event names no instrument"
    return ignore(e, event, BAD_EVENT, why, no_value())


cdef int doubt_unscaled(Engine e, uint32_t number) except -1 nogil:
    """The first definition has come. If it has a tick, the numbers from before it are wrong."""
    cdef Instrument* instrument = &e.instruments[number]
    cdef uint32_t book = instrument.books
    cdef bint wrong = False
    cdef int at
    for at in range(2):
        if instrument.unscaled >> at & 1:
            wrong |= instrument.ticks[at].numerator != instrument.ticks[at].denominator
    instrument.unscaled = 0
    if wrong and not e.expects_ticks:
        note_unscaled(e, number)
    while wrong and book:
        lose(e, book, OWN, new_epoch(e))
        book = e.books[book].sibling
    return 0


cdef int choose_instrument(Engine e, uint32_t number) except -1 with gil:
    """It has a new name, so asks whether its events are wanted."""
    cold_path()
    cdef Instrument* instrument = &e.instruments[number]
    if e.is_unwanted(python_token(instrument.id), python_token(instrument.symbol)):
        instrument.unwanted = max(instrument.unwanted, <uint8_t>UNWANTED)
    elif instrument.unwanted == DROPPED:
        refuse(e, number, "it had another name, so its events were dropped; choose it by its id")
    else:
        instrument.unwanted = WANTED
    return 0


cdef inline bint drop_if_unwanted(Engine e, const Event* event) noexcept nogil:
    """What concerns a channel or the feed is kept, whichever instrument it names."""
    if event.instrument >= e.instrument_count or not e.instruments[event.instrument].unwanted:
        return False
    if not (
        NEEDS[event.kind] & (NEEDS_INSTRUMENT | NEEDS_SCOPE)
        or (event.kind in (SEQUENCE, LOST) and event.side < OF_CHANNEL)
    ):
        return False
    e.instruments[event.instrument].unwanted = DROPPED
    note_time(e, event)
    return True


cdef int on_naming(Engine e, const Event* event) except -1 nogil:
    """OPEN, KEY, LAYER and DEFINE."""
    cdef Resolved resolved
    if event.kind == LAYER:
        reserve(<void**>&e.layers, &e.layers_size, (<size_t>event.layer + 1) * sizeof(Token))
        e.layer_count = max(e.layer_count, <uint32_t>event.layer + 1)
        return keep_value(&e.layers[event.layer], ref_of(e, event, SIGNED))
    if event.kind == OPEN and event.instrument == e.instrument_count:
        open_instrument(e, event.instrument)
        keep_value(&e.instruments[event.instrument].id, order_of(e, event))
        return 0 if e.is_unwanted is None else choose_instrument(e, event.instrument)
    if event.kind == OPEN or event.instrument >= e.instrument_count:
        return ignore(e, event, BAD_EVENT, "an event names no instrument", no_value())
    mark_renamed(e, event.instrument)
    if event.kind == KEY:
        return set_attribute(
            &e.instruments[event.instrument].keys, order_of(e, event), ref_of(e, event, SIGNED), 0
        )
    if event.flags & HAS_PRICE:
        set_tick(e, event.instrument, PRICE, event.price, event.price_scale)
    if event.flags & HAS_QUANTITY:
        set_tick(e, event.instrument, QUANTITY, event.quantity, event.quantity_scale)
    if event.flags & HAS_ORDER and not (event.flags & ORDER_IS_TEXT and <uint32_t>event.order == 0):
        keep_value(&e.instruments[event.instrument].symbol, order_of(e, event))
        if e.is_unwanted is not None:
            choose_instrument(e, event.instrument)
    e.instruments[event.instrument].ready = e.instruments[event.instrument].defined = True
    if e.instruments[event.instrument].unscaled:
        doubt_unscaled(e, event.instrument)
    if e.wants & WANTS_EVENTS:
        describe(e, &resolved, event, DEFINE, event.instrument, NO_LADDER)
        e.observer.on_event(e, &resolved)
    return 0


cdef int set_status(Instrument* instrument, const Event* event, Token given) except -1 nogil:
    """An override hides the instrument's own status, which shows again when it ends."""
    if event.flags & HAS_ORDER:
        instrument.overridden = event.order != 0
        if not instrument.overridden and instrument.own_status.kind != NO_TOKEN:
            given = instrument.own_status
    else:
        keep_value(&instrument.own_status, given)
        if instrument.overridden:
            return 0
    return keep_value(&instrument.status, given)


cdef int on_state(Engine e, const Event* event) except -1 nogil:
    """STATUS and ATTRIBUTE."""
    cdef Resolved resolved
    cdef Token value = ref_of(e, event, SIGNED)
    if event.kind == ATTRIBUTE:
        if value.kind == NO_TOKEN and event.flags & HAS_PRICE:
            value = signed_value(event.price)
        return set_attribute(
            &e.instruments[event.instrument].attributes, order_of(e, event), value,
            0 if event.flags & HAS_REF else event.price_scale,
        )
    set_status(&e.instruments[event.instrument], event, value)
    describe(e, &resolved, event, STATUS, event.instrument, NO_LADDER)
    resolved.value = e.instruments[event.instrument].status
    return e.observer.on_event(e, &resolved) if e.wants & WANTS_EVENTS else 0


cdef inline bint lacks_definition(Engine e, const Event* event) noexcept nogil:
    return (
        e.needs_definitions
        and event.instrument < e.instrument_count
        and not e.instruments[event.instrument].ready
        and NEEDS[event.kind] & (NEEDS_INSTRUMENT | NEEDS_SCOPE)
    )


cdef inline int dispatch(Engine e, const Event* event) except -1 nogil:
    """Needs `text` and `order_hash` set for this event."""
    cdef uint8_t kind = event.kind
    if not is_sound(e, event):
        return on_unsound(e, event)
    if lacks_definition(e, event):
        return ignore(e, event, UNKNOWN_INSTRUMENT, "it has not been defined", no_value())
    if ADD <= kind <= ADD_AT_POSITION:
        return on_add(e, event)
    if kind in (REDUCE, DELETE, REPLACE, MODIFY, EXECUTE, REJECT, FILLED):
        return on_order_event(e, event)
    return dispatch_others(e, event)


cdef int dispatch_others(Engine e, const Event* event) except -1 nogil:
    cdef uint8_t kind = event.kind
    if kind in (SET_LEVEL, INSERT_LEVEL, REMOVE_LEVEL, CHANGE_LEVEL, OVERWRITE_LEVEL, TOP):
        return on_level_event(e, event)
    if kind in (ADD_TO_LEVEL, TAKE_FROM_LEVEL):
        return on_level_change(e, event)
    if kind == REMOVE_ROWS:
        return on_remove_rows(e, event)
    if CHANNEL <= kind <= CHECK_ROW:
        return on_sync_event(e, event)
    if kind in (CROP, LIMIT_DEPTH, CLEAR):
        return on_side_event(e, event)
    if kind == TRADE:
        return on_trade(e, event)
    if kind in (BUST, CORRECT):
        return on_amendment(e, event)
    if kind == SEND:
        return on_absent_order(e, event)
    if kind in (OPEN, KEY, LAYER, DEFINE):
        return on_naming(e, event)
    if kind in (STATUS, ATTRIBUTE):
        return on_state(e, event)
    if kind == GAP:
        return on_new_session(e, event) if event.flags & REFRESH else on_gap(e, event)
    if kind in (NOTHING, EXPECT):
        return 0
    if kind == UNKNOWN:
        return ignore(e, event, UNKNOWN_MESSAGE, "the spec has no message type {}", order_of(e, event))
    return ignore(e, event, BAD_EVENT, "{}", order_of(e, event))
