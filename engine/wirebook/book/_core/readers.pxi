# Copies the engine's records into Python tuples. A price comes as (numerator, marker), with the
# numerator None where there is no true price, and the marker's index None where there is none.

cdef int check_idle(Engine e) except -1:
    """Another thread may be applying a batch without the GIL, and moving what we would read."""
    if e.busy and e.busy_thread != PyThread_get_thread_ident():
        raise RuntimeError("the books cannot be read while they are being updated")
    return 0


cdef const Instrument* checked_instrument(Engine e, uint32_t number) except NULL:
    check_idle(e)
    if number >= e.instrument_count:
        raise IndexError(number)
    return &e.instruments[number]


cdef const Ladder* checked_ladder(Engine e, uint32_t book, bint asks) except NULL:
    check_idle(e)
    if book > e.book_count:
        raise IndexError(book)
    return &e.books[book].ladders[asks]


cdef object python_time(int64_t time):
    return None if time == NO_TIME else time


cdef object python_wide(Wide value):
    return (<object><int64_t>value.high << 64) + value.low


cdef tuple python_price(int64_t price, uint32_t bits):
    if bits & UNPRICED:
        return None, None
    return (None, price) if bits & IS_MARKER else (price, None)


cdef tuple read_row(const Row* row):
    return (
        *python_price(row.price, IS_MARKER if row.marker else 0),
        None if row.unsized else row.quantity,
        None if row.orders < 0 else row.orders,
    )


cdef tuple read_level(Engine e, const Level* level):
    cdef Row row
    fill_row(e, level, &row)
    return read_row(&row)


cdef dict read_attributes(const Attribute* attribute):
    found = {}
    while attribute:
        found[python_token(attribute.name)] = (python_token(attribute.value), attribute.scale)
        attribute = attribute.next
    return found


cdef list read_queue(Engine e, uint32_t order):
    queue = []
    while order:
        queue.append((python_token(id_of(&e.orders[order])), e.orders[order].quantity))
        order = e.orders[order].behind
    return queue


cdef list read_trades(Engine e, const Instrument* instrument, size_t most):
    cdef const Trade* trade = trade_numbered(e, instrument.last_trade)
    cdef list trades = []
    while trade and <size_t>len(trades) < most:
        if not trade.bits & (VOID | UNPRINTED):
            trades.append((
                python_time(trade.time), python_time(trade.venue_time),
                *python_price(trade.price, trade.bits), trade.quantity,
                python_token(unpack_id(trade.id, trade.id_kind)), trade.side,
                trade.bits & AWAY != 0,
            ))
        trade = trade_numbered(e, trade.earlier)
    trades.reverse()
    return trades


cdef uint32_t look_up(Engine e, uint32_t book, key) except? 0:
    cdef bytes text
    cdef Token id
    cdef uint32_t order, ladder
    checked_ladder(e, book, 0)
    if isinstance(key, str):
        text = key.encode("utf-8", "surrogateescape")
        id = Token(text, len(text), TEXTUAL)
    elif -(2**63) <= key < 2**64:
        id = Token(NULL, key % 2**64, UNSIGNED)
    else:
        return 0
    for ladder in range(book * 2, book * 2 + 2):
        order = find_order(e, id, hash_id(e, id, side_scope(e, ladder)), side_scope(e, ladder))
        if order and e.levels[e.orders[order].level].ladder >> 1 == book:
            return order
    return 0


cdef object read_order(Engine e, uint32_t number):
    cdef const Order* order = &e.orders[number]
    cdef const Level* level = &e.levels[order.level]
    if not number:
        return None
    return (
        python_token(id_of(order)), level.ladder & 1,
        *python_price(level.price, level.bits), order.quantity, not level.bits & IDLE,
    )


cdef object read_ahead(Engine e, uint32_t number):
    """Quantity that the feed stated as a total counts as ahead."""
    cdef const Order* order = &e.orders[number]
    cdef const Level* level = &e.levels[order.level]
    cdef int64_t behind = 0
    cdef size_t count = 0
    cdef uint32_t other = number
    if not number or level.bits & IDLE:
        return None
    while other:
        behind += e.orders[other].quantity
        other = e.orders[other].behind
    other = order.ahead
    while other:
        count += 1
        other = e.orders[other].ahead
    return count, level.quantity - behind
