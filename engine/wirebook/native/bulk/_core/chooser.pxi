# Judges each message by its instrument and its time, and hands the chosen ones to another sink.
#
# A cancel seldom names its instrument, and a time may build on an earlier message. So a message is
# judged by its events as well as by its own fields. No books are built.

# What a message or an update is about.
cdef struct Subject:
    bint has_events
    bint is_named   # a field names an instrument
    bint is_wanted
    int64_t time    # the first, or NO_TIME

cdef Subject NO_SUBJECT = Subject(False, False, False, NO_TIME)


@cython.final
cdef class Chooser(Sink):
    """`subjects` is a search's `Subjects`. It declines a chosen message that `inner` does not take."""

    cdef object subjects
    cdef Sink inner
    cdef readonly Sink events
    cdef EventBatch batch  # the one that `events` fills
    cdef list plans
    cdef set names         # None if every instrument is wanted
    cdef set instruments   # the wanted ones, by the mapper's numbers
    cdef set orders, trades, channels, order_fields  # the ids that are theirs
    cdef object channel
    cdef bint follows_ids, has_times, has_start
    cdef Subject update    # the one that is open
    cdef int64_t time, start, end
    cdef int64_t declined  # the index of a chosen message that was not handed on

    def __cinit__(self, Table table not None, subjects, Sink inner):
        cold_path()
        self.subjects, self.inner, self.plans = subjects, inner, subjects.plans
        self.names, self.instruments = subjects.names, subjects.instruments
        self.follows_ids, self.has_times, self.has_start = subjects.follows_ids, subjects.has_times, subjects.has_start
        self.orders, self.trades, self.channels, self.order_fields = set(), set(), set(), set()
        self.batch, self.update, self.time, self.declined = EventBatch(), NO_SUBJECT, NO_TIME, -1
        self.wanted = {record: set().union(*plan) for record, plan in enumerate(self.plans)}
        if table.layout["book"]:
            self.events = EventSink(table)
            (<object>self.events).take(self.batch)
            for record, slots in self.events.wanted.items():
                self.wanted[record].update(slots)

    @property
    def outside(self):
        return () if self.events is None else (<object>self.events).outside

    cdef Value* outside_cell(self, str name) except? NULL:
        return NULL if self.events is None else self.events.outside_cell(name)

    def chooses(self, message, int64_t index):
        """Judges a message that Python has read."""
        cdef int record = self.table.record_of(type(message))
        return index == self.declined or self.judge(NULL if record < 0 else self.load(record, message))

    cdef bint is_full(self) noexcept nogil:
        return self.inner is not None and self.inner.is_full()

    cdef int consume(self, Run* run) except -1:
        cdef bint can_hand_on = self.inner is not None and self.inner.fit(self.shape)
        cdef Cursor cursor
        cdef const Decoded* decoded
        cdef Run one
        while run.index < run.stop and not self.is_full():
            if run.index != self.declined:
                if (decoded := scan_next(self.scanner, run, &cursor)) == NULL:
                    break
                if not self.judge(decoded):
                    move_on(run, &cursor)
                    continue
            one, self.declined = run[0], run.index
            one.stop = run.index + 1
            if can_hand_on:
                self.inner.read_run(&one)  # which scans it again, for every field
            if one.index == run.index:
                break
            run.cursor, run.index = one.cursor, one.index
        return 0

    cdef bint judge(self, const Decoded* decoded) except -1:
        """NULL is a message that the spec lacks."""
        cdef Subject subject = NO_SUBJECT
        cdef list ids
        if decoded == NULL:
            return self.is_within(NO_TIME) and self.names is None
        if self.events is not None and self.events.accept(decoded, 0, 0):
            self.read_events(&subject)
        if self.has_times and subject.time == NO_TIME:
            for slot in <list>(<tuple>self.plans[decoded.record.index])[3]:
                if subject.time == NO_TIME:
                    subject.time = _time_of(decoded, slot)
        if self.names is None:
            return self.is_within(subject.time)
        ids = []
        self.read_fields(&subject, decoded, ids)
        if ids and (subject.is_wanted or not (subject.is_named or self.order_fields.isdisjoint(ids))):
            subject.is_wanted = True
            self.order_fields.update(ids)
        return self.is_within(subject.time) and subject.is_wanted

    cdef int read_fields(self, Subject* subject, const Decoded* decoded, list ids) except -1:
        cdef const Decoded* entry
        cdef list name_slots, id_slots, group_slots
        cdef int slot
        name_slots, id_slots, group_slots, _ = <tuple>self.plans[decoded.record.index]
        for slot in name_slots:
            if decoded.values[slot].tag != ABSENT:
                subject.is_named = True
                subject.is_wanted |= str(to_python(&decoded.values[slot], True)) in self.names
        for slot in id_slots:
            if decoded.values[slot].tag != ABSENT:
                ids.append(str(to_python(&decoded.values[slot], True)))
        for slot in group_slots:
            entry = first_entry(&decoded.values[slot]) if decoded.values[slot].tag == GROUP else NULL
            while entry != NULL:
                self.read_fields(subject, entry, ids)
                entry = entry.next
        return 0

    cdef int read_events(self, Subject* subject) except -1:
        cdef const Event* event = NULL
        cdef size_t i
        for i in range(self.batch.count):
            event = &self.batch.events[i]
            if self.names is not None and self.is_wanted(event):
                subject.is_wanted = True
            subject.has_events |= event.instrument != NO_INSTRUMENT or event.kind not in (NOTHING, CHANNEL)
            if subject.time == NO_TIME:
                subject.time = event.time
        if event != NULL:
            if not (subject.has_events or event.flags & MORE):  # it only ends the update
                subject[0] = self.update
            self.update.is_wanted |= subject.is_wanted
            if self.update.time == NO_TIME:
                self.update.time = subject.time
            if not event.flags & MORE:
                self.update = NO_SUBJECT
        self.batch.count = self.batch.text_size = self.batch.place_count = 0
        return 0

    cdef bint is_wanted(self, const Event* event) except -1:
        if event.kind == OPEN:
            self.subjects.open(event.instrument, self.order_of(event))
        elif event.kind == DEFINE and (symbol := self.order_of(event)):
            self.subjects.define(event.instrument, symbol)
        elif event.kind == CHANNEL:
            self.channel = self.order_of(event)
        elif event.kind == CLEAR_CHANNEL:
            return self.channel in self.channels
        cdef bint is_wanted = event.instrument in self.instruments
        if is_wanted:
            self.channels.add(self.channel)
        if self.follows_ids and (ADD <= event.kind <= FILLED or TRADE <= event.kind <= CORRECT):
            return is_wanted if event.kind == EXPECT else self.follow_ids(event, is_wanted)
        return is_wanted

    cdef bint follow_ids(self, const Event* event, bint is_wanted) except -1:
        """For a feed in which an order's or a trade's id alone may show its instrument."""
        order, ref = self.order_of(event), self.token(event, event.ref, HAS_REF, REF_IS_TEXT)
        cdef set of_order = self.trades if event.kind == CORRECT else self.orders
        cdef set of_ref = self.orders if event.kind == ADD or event.kind == REPLACE else self.trades
        cdef bint adds = ADD <= event.kind <= ADD_AT_POSITION or event.kind == SEND
        if event.instrument == NO_INSTRUMENT:
            is_wanted = order in of_order and not (adds or event.kind == CORRECT)
            if event.kind in (ADD, DELETE, BUST, CORRECT):  # whose `ref` is something earlier
                is_wanted |= ref in of_ref
        if adds or event.kind == CORRECT:
            _keep_if(is_wanted, of_order, order)
        elif is_wanted and event.kind in (DELETE, REPLACE, REJECT, FILLED):
            of_order.discard(order)
        if event.kind in (REPLACE, EXECUTE, TRADE):
            _keep_if(is_wanted, of_ref, ref)
        return is_wanted

    cdef object order_of(self, const Event* event):
        return self.token(event, event.order, HAS_ORDER, ORDER_IS_TEXT)

    cdef object token(self, const Event* event, uint64_t value, int exists, int is_text):
        if not event.flags & exists:
            return None
        if not event.flags & is_text:
            return value
        return PyUnicode_DecodeUTF8(self.batch.text + (value >> 32), <uint32_t>value, "surrogateescape")

    cdef bint is_within(self, int64_t time) except -1:
        """A message with no time has that of the one before."""
        if not self.has_times:
            return True
        if time != NO_TIME:
            if self.time == NO_TIME:
                self.start, self.end = self.subjects.window(time)
            self.time = time
        return not self.has_start if self.time == NO_TIME else self.start <= self.time < self.end


cdef int _keep_if(bint is_wanted, set ids, object id) except -1:
    """An id may be used again, for another instrument."""
    if is_wanted and id is not None:
        ids.add(id)
    else:
        ids.discard(id)
    return 0


cdef int64_t _time_of(const Decoded* decoded, int slot) noexcept:
    """In nanoseconds, or NO_TIME."""
    cdef const Field* field = decoded.record.members[slot].field
    cdef const Value* value = &decoded.values[slot]
    cdef int64_t time
    if value.tag == INT and field.scale <= 0:
        return NO_TIME if multiply_overflows(value.number, field.unit or 1, &time) else time
    if value.tag == TEXT and field.syntax != NOT_A_TIME and parse_time(field.syntax, value.data, value.size, &time):
        return time
    return NO_TIME
