# What the engine tells others: faults, anomalies and resolved events.

cdef enum:
    SAMPLES_KEPT = 5

cdef inline Token no_value() noexcept nogil:
    return Token(NULL, 0, NO_TOKEN)


cdef inline Token signed_value(int64_t number) noexcept nogil:
    return Token(NULL, <uint64_t>number, SIGNED)


cdef int refuse(Engine e, uint32_t instrument, const char* why) except -1 with gil:
    cold_path()
    name = python_token(e.name(instrument)[0])
    raise Refusal(f"{name}: {why.decode()}", e.message_index(), e.message_place())


cdef int overflow(Engine e, uint32_t instrument, int measure) except -1 nogil:
    if measure == PRICE:
        return refuse(
            e, instrument, "overflow: its prices do not fit in 64 bits at their precision"
        )
    return refuse(
        e, instrument, "overflow: its quantities do not fit in 64 bits at their precision"
    )


cdef int keep_sample(
    Engine e, int kind, uint32_t instrument, const char* template, Token first, Token second
) except -1 with gil:
    subject, text = python_token(first), template.decode()
    if e.show_order is not None and "order {}" in text:
        subject = e.show_order(subject)
    sample = (
        ANOMALIES[kind],
        e.message_index(),
        e.message_place(),
        instrument if instrument < e.instrument_count else None,
        text.format(subject, python_token(second)),
    )
    if e.anomaly_counts[kind] <= SAMPLES_KEPT:
        e.samples.append(sample)
    if e.strict and e.refused is None:
        e.refused = sample
        e.halt = True
    return 0


cdef int count_anomaly(
    Engine e, int kind, uint32_t instrument, const char* template, Token first, Token second
) except -1 nogil:
    e.anomaly_counts[kind] += 1
    if e.anomaly_counts[kind] <= SAMPLES_KEPT or e.strict:
        keep_sample(e, kind, instrument, template, first, second)
    return 0


cdef int note(
    Engine e, int kind, uint32_t instrument, const char* template, Token subject
) except -1 nogil:
    """Counts an anomaly in an event that is applied all the same."""
    e.noted = kind
    return count_anomaly(e, kind, instrument, template, subject, no_value())


cdef int ignore(
    Engine e, const Event* event, int kind, const char* template, Token subject
) except -1 nogil:
    """Counts an anomaly in an event that changes nothing."""
    cdef Resolved resolved
    if e.is_unwanted is not None and event.instrument == NO_INSTRUMENT:
        if kind in (UNKNOWN_ORDER, UNKNOWN_TRADE):  # it may be one that was dropped
            return 0
    note(e, kind, event.instrument, template, subject)
    if e.wants & WANTS_EVENTS and kind in (UNKNOWN_ORDER, UNKNOWN_TRADE):
        describe(e, &resolved, event, event.kind, event.instrument, NO_LADDER)
        resolved.flags = IGNORED
        if event.kind == CORRECT:
            resolved.new_id = order_of(e, event)
        else:
            resolved.order = order_of(e, event)
        if event.kind == REPLACE:
            resolved.new_id = ref_of(e, event, UNSIGNED)
        else:
            resolved.trade = ref_of(e, event, UNSIGNED)
        e.observer.on_event(e, &resolved)
    e.noted = NO_ANOMALY
    return 0


cdef void describe(
    Engine e, Resolved* resolved, const Event* event, int kind, uint32_t instrument, uint32_t ladder
) noexcept nogil:
    memset(resolved, 0, sizeof(Resolved))
    resolved.kind = kind
    resolved.anomaly = e.noted
    e.noted = NO_ANOMALY
    resolved.instrument = instrument
    resolved.book = ladder >> 1
    resolved.side = NO_SIDE if ladder == NO_LADDER else BID + (ladder & 1)
    resolved.orders = -1
    resolved.time = event.time
    resolved.venue_time = event.venue_time
    resolved.trade_time = NO_TIME


cdef inline void describe_terms(Resolved* resolved, Terms terms) noexcept nogil:
    resolved.price = terms.price
    resolved.quantity = terms.quantity
    resolved.flags |= HAS_QUANTITY
    if not terms.bits & UNPRICED:
        resolved.flags |= HAS_PRICE | (MARKER if terms.bits & IS_MARKER else 0)


cdef inline void describe_previous(Resolved* resolved, Terms terms) noexcept nogil:
    resolved.previous_price = terms.price
    resolved.previous_quantity = terms.quantity
    resolved.flags |= HAS_PREVIOUS_QUANTITY
    if not terms.bits & UNPRICED:
        resolved.flags |= HAS_PREVIOUS_PRICE | (PREVIOUS_IS_MARKER if terms.bits & IS_MARKER else 0)
