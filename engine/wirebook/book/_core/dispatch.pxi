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
    ((CLEAR,), NEEDS_INSTRUMENT),
    ((CROP, LIMIT_DEPTH, ATTRIBUTE), NEEDS_INSTRUMENT | HAS_ORDER),
    (
        (ADD, ADD_BY_PRIORITY, ADD_AT_POSITION, SEND),
        NEEDS_INSTRUMENT | NEEDS_SIDE | HAS_ORDER | HAS_QUANTITY,
    ),
    ((DELETE, MODIFY, EXECUTE, REJECT, FILLED), NEEDS_SCOPE | HAS_ORDER),
    ((REDUCE,), NEEDS_SCOPE | HAS_ORDER | HAS_QUANTITY),
    ((REPLACE,), NEEDS_SCOPE | HAS_ORDER | HAS_REF),
    ((SET_LEVEL, INSERT_LEVEL), NEEDS_INSTRUMENT | NEEDS_SIDE | HAS_PRICE | HAS_QUANTITY),
    ((REMOVE_LEVEL,), NEEDS_INSTRUMENT | NEEDS_SIDE | HAS_ORDER),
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


cdef int on_unsound(Engine e, const Event* event) except -1 nogil:
    cdef const char* why = "an event lacks a value that it needs"
    if event.flags & HAS_QUANTITY and event.quantity < 0:
        why = "a quantity is negative"
    elif NEEDS[event.kind] & NEEDS_SIDE and event.side != BID and event.side != ASK:
        why = "an event has no side"
    elif not NEEDS[event.kind] & ~event.flags & HAS_FLAGS:
        why = "an event names no instrument"
    return ignore(e, event, BAD_EVENT, why, no_value())


cdef int on_naming(Engine e, const Event* event) except -1 nogil:
    """OPEN, KEY, LAYER and DEFINE."""
    cdef Resolved resolved
    if event.kind == LAYER:
        reserve(<void**>&e.layers, &e.layers_size, (<size_t>event.layer + 1) * sizeof(Token))
        e.layer_count = max(e.layer_count, <uint32_t>event.layer + 1)
        return keep_value(&e.layers[event.layer], ref_of(e, event, SIGNED))
    if event.kind == OPEN and event.instrument == e.instrument_count:
        open_instrument(e, event.instrument)
        return keep_value(&e.instruments[event.instrument].id, order_of(e, event))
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
    e.instruments[event.instrument].ready = True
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


cdef int on_new_session(Engine e, const Event* event) except -1 nogil:
    cdef Resolved resolved
    cdef uint32_t ladder
    for ladder in range(2, 2 * e.book_count + 2):
        empty_side(e, ladder)
        mark_known(e, ladder, False)
        side_state(e, ladder).refreshed = False
        if e.wants & WANTS_EVENTS:
            describe(e, &resolved, event, CLEAR, e.books[ladder >> 1].instrument, ladder)
            e.observer.on_event(e, &resolved)
    return 0


cdef int on_state(Engine e, const Event* event) except -1 nogil:
    """STATUS, ATTRIBUTE and GAP."""
    cdef Resolved resolved
    cdef Token value = ref_of(e, event, SIGNED)
    if event.kind == ATTRIBUTE:
        if value.kind == NO_TOKEN and event.flags & HAS_PRICE:
            value = signed_value(event.price)
        return set_attribute(
            &e.instruments[event.instrument].attributes, order_of(e, event), value,
            0 if event.flags & HAS_REF else event.price_scale,
        )
    if event.kind == STATUS:
        set_status(&e.instruments[event.instrument], event, value)
        describe(e, &resolved, event, STATUS, event.instrument, NO_LADDER)
        resolved.value = e.instruments[event.instrument].status
    elif event.flags & REFRESH:
        return on_new_session(e, event)
    else:
        if event.order <= 1 and event.ref:  # a session's start is lost, so no book is wholly known
            e.starts_incomplete = True
        describe(e, &resolved, event, GAP, NO_INSTRUMENT, NO_LADDER)
        resolved.anomaly = SEQUENCE_GAP
        resolved.order = Token(NULL, event.order, UNSIGNED)
        resolved.new_id = Token(NULL, event.ref, UNSIGNED)
        count_anomaly(
            e, SEQUENCE_GAP, NO_INSTRUMENT, "messages {} to {} were lost", resolved.order,
            resolved.new_id,
        )
    return e.observer.on_event(e, &resolved) if e.wants & WANTS_EVENTS else 0


cdef inline int dispatch(Engine e, const Event* event) except -1 nogil:
    """Needs `text` and `order_hash` set for this event."""
    cdef uint8_t kind = event.kind
    if not is_sound(e, event):
        return on_unsound(e, event)
    if (
        e.needs_definitions
        and event.instrument < e.instrument_count
        and not e.instruments[event.instrument].ready
        and DEFINE < kind < GAP
        and kind != EXPECT
    ):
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
    if kind in (STATUS, ATTRIBUTE, GAP):
        return on_state(e, event)
    if kind in (NOTHING, EXPECT):
        return 0
    if kind == UNKNOWN:
        return ignore(e, event, UNKNOWN_MESSAGE, "the spec has no message type {}", order_of(e, event))
    return ignore(e, event, BAD_EVENT, "{}", order_of(e, event))
