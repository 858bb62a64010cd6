# Instruments, their books, and exact numbers.
# An instrument holds prices as numerators over one denominator, and quantities over another. When
# a number needs a finer one, all that is held is multiplied up. A denominator at least doubles
# each time, so that happens fewer than 64 times.

cdef enum:
    BOOK_LIMIT = 8_000_000  # a level has 24 bits for its book and side
    USUAL_SCALE = 8  # past this many decimals, trailing zeros are not worth a finer denominator

cdef int64_t[19] POWERS = [10**exponent for exponent in range(19)]


cdef void mark_renamed(Engine e, uint32_t number) noexcept nogil:
    if not e.instruments[number].renamed:
        e.instruments[number].renamed = True
        e.instruments[number].next_renamed = e.first_renamed
        e.first_renamed = number + 1


cdef int open_instrument(Engine e, uint32_t number) except -1 nogil:
    cdef Instrument* instrument
    cdef int measure
    reserve(<void**>&e.instruments, &e.instruments_size, (<size_t>number + 1) * sizeof(Instrument))
    instrument = &e.instruments[number]
    for measure in range(2):
        instrument.units[measure].scale = -1
        instrument.denominators[measure] = 1
        instrument.ticks[measure].numerator = instrument.ticks[measure].denominator = 1
    instrument.ready = not e.needs_definitions
    e.instrument_count = number + 1
    mark_renamed(e, number)
    return 0


cdef uint32_t find_book(Engine e, uint32_t instrument, uint16_t layer, bint create) except? 0 nogil:
    cdef uint32_t hash = mix(e.seed + (<uint64_t>instrument << 16 | layer))
    cdef Probe search = probe(&e.book_index, hash)
    cdef uint32_t number = next_match(&e.book_index, &search)
    while number:
        if e.books[number].instrument == instrument and e.books[number].layer == layer:
            return number
        number = next_match(&e.book_index, &search)
    if not create:
        return 0
    number = e.book_count + 1
    if number > BOOK_LIMIT:
        refuse(e, instrument, "the feed is past the limit of 8,000,000 books")
    reserve(<void**>&e.books, &e.books_size, (<size_t>number + 1) * sizeof(Book))
    reserve(<void**>&e.changed, &e.changed_size, <size_t>number * sizeof(uint32_t))
    reserve(<void**>&e.syncs, &e.syncs_size, (<size_t>number + 1) * sizeof(Sync*))
    index_reserve(&e.book_index)
    index_put(&e.book_index, hash, number)
    e.book_count = number
    e.books[number].instrument = instrument
    e.books[number].layer = layer
    e.books[number].depth_limit = -1
    e.books[number].sibling = e.instruments[instrument].books
    e.instruments[instrument].books = number
    if layer == 0:
        e.instruments[instrument].plain_book = number
    mark_renamed(e, instrument)
    return number


cdef inline uint32_t usual_book(Engine e, const Event* event) noexcept nogil:
    """The event's book if it is on layer 0 or is its instrument's newest, and otherwise 0."""
    cdef const Instrument* instrument = &e.instruments[event.instrument]
    if event.layer == 0:
        return instrument.plain_book
    return instrument.books if e.books[instrument.books].layer == event.layer else 0


cdef inline uint32_t book_for(Engine e, const Event* event) except 0 nogil:
    return usual_book(e, event) or find_book(e, event.instrument, event.layer, True)


cdef int set_attribute(Attribute** link, Token name, Token value, int scale) except -1 nogil:
    """Names come from the spec and not from the data, so the list is short."""
    while link[0] and not same_token(link[0].name, name):
        link = &link[0].next
    if link[0] == NULL:
        link[0] = <Attribute*>calloc(1, sizeof(Attribute))
        if link[0] == NULL:
            return out_of_memory()
        keep_value(&link[0].name, name)
    link[0].scale = scale
    return keep_value(&link[0].value, value)


cdef void free_attributes(Attribute* attribute) noexcept nogil:
    cdef Attribute* following
    while attribute:
        following = attribute.next
        free(<void*>attribute.name.text)
        free(<void*>attribute.value.text)
        free(attribute)
        attribute = following


cdef int64_t gcd(int64_t a, int64_t b) noexcept nogil:
    """`b` is positive."""
    a = a % b
    if a < 0:
        a = -a
    while a:
        a, b = b % a, a
    return b


cdef struct Rescaling:
    int measure
    int64_t factor
    int64_t limit
    bint write       # a first pass only looks for overflow, so that a refusal changes nothing
    bint overflow


cdef inline void rescale_number(Rescaling* job, int64_t* number) noexcept nogil:
    cdef int64_t result
    if wb_multiply(number[0], job.factor, &result) or not -job.limit <= result <= job.limit:
        job.overflow = True
    elif job.write:
        number[0] = result


cdef void rescale_sum(Rescaling* job, Wide* sum) noexcept nogil:
    cdef Wide result = sum[0]
    if wb_wide_scale(&result, job.factor):
        job.overflow = True
    elif job.write:
        sum[0] = result


cdef void rescale_ladder(Engine e, Rescaling* job, uint32_t which) noexcept nogil:
    cdef Ladder* ladder = ladder_of(e, which)
    cdef size_t position
    cdef uint32_t number, order
    cdef Level* level
    for position in range(ladder_size(e, ladder)):
        number = level_at(e, ladder, position)
        level = &e.levels[number]
        if job.measure == QUANTITY:
            rescale_number(job, &level.quantity)
            e.largest_total = max(e.largest_total, level.quantity)
            order = level.first
            while order:
                rescale_number(job, &e.orders[order].quantity)
                order = e.orders[order].behind
        elif not level.bits & IS_MARKER:
            rescale_number(job, &level.price)
            reprice_level(e, number, position, level.price, 0)
    order = side_state(e, which).idle
    while order:
        level = &e.levels[e.orders[order].level]
        if job.measure == QUANTITY:
            rescale_number(job, &e.orders[order].quantity)
        elif not level.bits & (IS_MARKER | UNPRICED):
            rescale_number(job, &level.price)
        order = e.orders[order].behind


cdef void rescale(Engine e, Rescaling* job, Instrument* instrument) noexcept nogil:
    cdef uint32_t book = instrument.books
    cdef Trade* trade = trade_numbered(e, instrument.last_trade)
    while book:
        rescale_ladder(e, job, book * 2)
        rescale_ladder(e, job, book * 2 + 1)
        book = e.books[book].sibling
    while trade:
        if job.measure == QUANTITY:
            rescale_number(job, &trade.quantity)
        elif not trade.bits & (IS_MARKER | UNPRICED):
            rescale_number(job, &trade.price)
        trade = trade_numbered(e, trade.earlier)
    rescale_sum(job, &instrument.turnover)
    if job.measure == QUANTITY:
        rescale_sum(job, &instrument.volume)
        rescale_sum(job, &instrument.priced_volume)


cdef inline int64_t limit_of(Engine e, int measure) noexcept nogil:
    return e.price_limit if measure == PRICE else INT64_MAX


cdef int refine(Engine e, uint32_t number, int measure, int scale) except -1 nogil:
    """Lets the instrument hold numbers with that many decimals, under its present tick."""
    cdef Instrument* instrument = &e.instruments[number]
    cdef Tick tick = instrument.ticks[measure]
    cdef int64_t needed, denominator, factor
    cdef Rescaling job
    if wb_multiply(POWERS[scale], tick.numerator, &needed):
        return overflow(e, number, measure)
    job = Rescaling(measure, 1, limit_of(e, measure), False, False)
    job.factor = needed // gcd(instrument.denominators[measure], needed)
    if wb_multiply(instrument.denominators[measure], job.factor, &denominator) or wb_multiply(
        denominator // needed, tick.denominator, &factor
    ):
        return overflow(e, number, measure)
    if job.factor > 1:
        rescale(e, &job, instrument)
        if job.overflow:
            return overflow(e, number, measure)
        job.write = True
        rescale(e, &job, instrument)
    instrument.denominators[measure] = denominator
    instrument.units[measure].factor = factor
    instrument.units[measure].scale = scale
    return 0


cdef int note_unscaled(Engine e, uint32_t number) except -1 nogil:
    return note(
        e, UNKNOWN_INSTRUMENT, number,
        "its numbers came before any definition, and are shown without their tick", no_value(),
    )


cdef int convert_slowly(
    Engine e, uint32_t instrument, int measure, int64_t raw, int scale, int64_t* result
) except -1 nogil:
    cdef Unit* unit = &e.instruments[instrument].units[measure]
    cdef int64_t limit = limit_of(e, measure)
    if scale > 18:
        return overflow(e, instrument, measure)
    if e.has_ticks and not e.instruments[instrument].defined:
        if e.expects_ticks and not e.instruments[instrument].unscaled:
            note_unscaled(e, instrument)
        e.instruments[instrument].unscaled |= 1 << measure
    while scale > unit.scale and scale > USUAL_SCALE and raw % 10 == 0:
        raw //= 10
        scale -= 1
    if scale > unit.scale:
        refine(e, instrument, measure, scale)
    if (
        wb_multiply(raw, POWERS[unit.scale - scale], &raw)
        or wb_multiply(raw, unit.factor, result)
        or not -limit <= result[0] <= limit
    ):
        return overflow(e, instrument, measure)
    return 0


cdef inline bint convert_quickly(const Unit* unit, int64_t raw, int scale, int64_t* result) noexcept nogil:
    """False unless the number is like the last ones. The caller checks the limit."""
    if scale != unit.scale:
        if not USUAL_SCALE <= unit.scale < scale <= 18 or raw % POWERS[scale - unit.scale]:
            return False
        raw //= POWERS[scale - unit.scale]
    return not wb_multiply(raw, unit.factor, result)


cdef inline int convert(
    Engine e, uint32_t instrument, int measure, int64_t raw, int scale, int64_t* result
) except -1 nogil:
    """Turns a number from the feed into a numerator. Numerators read before may now be stale."""
    cdef Unit* unit = &e.instruments[instrument].units[measure]
    cdef int64_t limit = limit_of(e, measure)
    if not (convert_quickly(unit, raw, scale, result) and -limit <= result[0] <= limit):
        return convert_slowly(e, instrument, measure, raw, scale, result)
    return 0


cdef struct Terms:  # an event's price and quantity, as numerators
    int64_t price
    int64_t quantity
    uint32_t bits   # IS_MARKER, UNPRICED


cdef inline int read_terms(
    Engine e, const Event* event, uint32_t instrument, Terms* terms
) except -1 nogil:
    terms.price = terms.quantity = 0
    terms.bits = 0
    if not event.flags & HAS_PRICE:
        terms.bits = UNPRICED
    elif event.flags & MARKER:
        if <uint64_t>event.price >= e.marker_count:
            return overflow(e, instrument, PRICE)
        terms.price = event.price
        terms.bits = IS_MARKER
    else:
        convert(e, instrument, PRICE, event.price, event.price_scale, &terms.price)
    if event.flags & HAS_QUANTITY:
        convert(e, instrument, QUANTITY, event.quantity, event.quantity_scale, &terms.quantity)
    return 0


cdef int set_tick(
    Engine e, uint32_t instrument, int measure, int64_t raw, int scale
) except -1 nogil:
    cdef Tick* tick = &e.instruments[instrument].ticks[measure]
    cdef int64_t common
    if raw <= 0 or scale > 18:
        return refuse(e, instrument, "a tick must be above zero")
    common = gcd(POWERS[scale], raw)
    tick.numerator = raw // common
    tick.denominator = POWERS[scale] // common
    e.instruments[instrument].units[measure].scale = -1
    return 0
