# Bars, summed from the engine's tape once the feed has ended.
#
# By then each bust and correction has found its trade, however late it came, so no bar needs
# mending.

cdef struct Entry:
    int64_t bar       # its start, in intervals
    int64_t time
    uint64_t position  # on the tape
    uint32_t instrument


@cython.final
cdef class BarWriter(Writer):
    cdef int64_t interval
    cdef Entry* entries
    cdef size_t entry_count, done
    cdef readonly size_t untimed  # trades that fit no bar
    cdef Cells* prices[4]
    cdef Cells* volume
    cdef Cells* trades
    cdef Cells* vwap

    def __init__(self, plan, describe):
        cold_path()
        super().__init__(plan, describe)
        self.interval = plan.interval
        for at, name in enumerate(("open", "high", "low", "close")):
            self.prices[<int>at] = self.column(name)
        self.volume, self.trades = self.column("volume"), self.column("trades")
        self.vwap = self.column("vwap")

    def __dealloc__(self):
        free(self.entries)

    def catch_up(self, Engine engine, bint ended):
        if not ended:
            return False
        with nogil:
            if self.entries == NULL:
                self.collect(engine)
            while self.done < self.entry_count and self.count < self.batch_size:
                self.write(engine)
        return self.done < self.entry_count

    cdef int collect(self, Engine engine) except -1 nogil:
        cdef const Trade* trade
        cdef uint64_t position
        cdef int64_t time
        self.entries = <Entry*>malloc((engine.tape.kept + 1) * sizeof(Entry))
        if self.entries == NULL:
            with gil:
                raise MemoryError
        for position in range(engine.tape.kept):  # the tape has no limit, so it is in order
            trade = &engine.tape.ring[position]
            if trade.bits & (VOID | UNPRINTED) or not label_of(self, engine, trade.instrument).chosen:
                continue
            time = trade.venue_time if trade.time == NO_TIME else trade.time
            if time == NO_TIME:
                self.untimed += 1
            elif self.start <= time <= self.last:
                self.entries[self.entry_count] = Entry(
                    time // self.interval, time, position, trade.instrument
                )
                self.entry_count += 1
        qsort(self.entries, self.entry_count, sizeof(Entry), _compare)
        return 0

    cdef int write(self, Engine engine) except -1 nogil:
        cdef const Entry* first = &self.entries[self.done]
        cdef const Entry* entry = first
        cdef const int64_t* denominators = engine.instruments[first.instrument].denominators
        cdef Label* label = label_of(self, engine, first.instrument)
        cdef const Trade* trade
        cdef int64_t prices[4]
        cdef int64_t volume = 0, priced = 0
        cdef Wide turnover = Wide(0, 0)  # it cannot overflow while the volume does not
        cdef bint has_price = False
        cdef int at
        while (
            entry < self.entries + self.entry_count
            and entry.bar == first.bar
            and entry.instrument == first.instrument
        ):
            trade = &engine.tape.ring[entry.position]
            entry += 1
            if add_overflows(volume, trade.quantity, &volume):
                self.refuse(engine, TOO_LARGE, self.volume, trade.quantity, denominators[<int>QUANTITY])
            if trade.bits & (IS_MARKER | UNPRICED):
                continue
            if not has_price:
                prices[0] = prices[1] = prices[2] = trade.price
                has_price = True
            prices[1], prices[2] = max(prices[1], trade.price), min(prices[2], trade.price)
            prices[3] = trade.price
            priced += trade.quantity
            wb_wide_add(&turnover, wb_product(trade.price, trade.quantity))
        self.done = entry - self.entries
        put_moment(self, engine, self.time, first.bar * self.interval)
        self.put_names(engine, first.instrument, 0)
        for at in range(4 if has_price else 0):
            put_amount(
                self, engine, self.prices[at], prices[at], denominators[<int>PRICE],
                &label.scalers[<int>PRICE],
            )
        put_amount(
            self, engine, self.volume, volume, denominators[<int>QUANTITY], &label.scalers[<int>QUANTITY]
        )
        put_count(self, engine, self.trades, entry - first)
        if priced:
            check(self, engine, put_float(
                self.vwap, self.count, _as_float(turnover) / (<double>priced * denominators[<int>PRICE])
            ))
        self.count += 1
        return 0


cdef double _as_float(Wide value) noexcept nogil:
    if value.high >> 63:
        return -_as_float(wb_negated(value))
    return ldexp(<double>value.high, 64) + <double>value.low


cdef int _compare(const void* left, const void* right) noexcept nogil:
    cdef const Entry* a = <const Entry*>left
    cdef const Entry* b = <const Entry*>right
    if a.bar != b.bar:
        return -1 if a.bar < b.bar else 1
    if a.instrument != b.instrument:
        return -1 if a.instrument < b.instrument else 1
    if a.time != b.time:
        return -1 if a.time < b.time else 1
    return (a.position > b.position) - (a.position < b.position)
