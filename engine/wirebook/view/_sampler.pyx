# cython: boundscheck=False, wraparound=False, cdivision=True
"""Samples ladders and trades in one pass, without knowing how long the feed is.

Time is cut into buckets of 2**shift nanoseconds, from 1 up. A book that changed in a bucket keeps a
frame: its ladder at the bucket's end, stamped with the latest time so far, which is what a replay
until that time gives. When too many buckets have been used they double, and each keeps its last
frame. When memory runs short, the less active instruments get wider buckets still.
"""

from libc.stdint cimport INT64_MAX, INT64_MIN, int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free, malloc, realloc
from libc.string cimport memcpy, memset

from wirebook.book.engine cimport *
from wirebook.book.state cimport ANOMALY_KINDS, PRICE, QUANTITY
from wirebook.native.interface.cold cimport cold_path
from wirebook.native.interface.events cimport (
    ASK, BID, BUST, CORRECT, HAS_PRICE, MARKER, NO_TIME, NOT_PRINTED,
)

cdef enum:
    AMENDED = 3       # a print's side, for busts and corrections
    INCOMPLETE = 1    # a frame's flags
    STALE = 2
    COARSE = 3        # what is added to the shift for instruments of middling activity ...
    SPARSE = 9        # ... and for the rest
    RANK_EVERY = 64   # moments

include "_samples.pxi"


cdef class Sampler(Observer):
    """With `by_message`, the count of messages stands for time.

    `find_start` gets the first time, and returns the one before which nothing is kept.
    `is_wanted` gets an instrument, which is then the last to lose detail.
    """

    cdef Engine engine
    cdef object find_start, is_wanted
    cdef List tracks, subjects, timeline
    cdef List dirty, dormant  # books that have changed; the sparse ones wait apart
    cdef size_t depth, max_moments, memory, used
    cdef int shift
    cdef int64_t latest, start, last_moment
    cdef uint64_t ticks
    cdef bint rationed
    cdef readonly bint by_message

    def __init__(
        self, Engine engine not None, *, size_t depth, size_t max_moments, size_t memory,
        bint by_message, find_start, is_wanted,
    ):
        cold_path()
        self.engine = engine
        self.wants = WANTS_BOOKS | WANTS_TRADES
        self.alarm = INT64_MAX if by_message else INT64_MIN
        self.depth, self.max_moments, self.memory = depth, max(max_moments, 2), memory
        self.by_message = by_message
        self.find_start, self.is_wanted = find_start, is_wanted
        self.latest = self.start = self.last_moment = NO_TIME

    def __dealloc__(self):
        cdef size_t number, at
        cdef List* frames
        for number in range(self.tracks.count):
            frames = &(<Track*>self.tracks.items)[number].frames
            for at in range(frames.count):
                free((<Frame*>frames.items)[at].rows)
            free(frames.items)
        for number in range(self.subjects.count):
            free((<Subject*>self.subjects.items)[number].prints.items)
        free(self.tracks.items)
        free(self.subjects.items)
        free(self.dirty.items)
        free(self.dormant.items)
        free(self.timeline.items)

    cdef int on_time(self, Engine engine, int64_t time) except -1 nogil:
        if self.latest == NO_TIME:
            with gil:
                self.start = self.find_start(time)
        elif time > self.start and (
            self.latest < self.start or not together(self.latest, time, self.shift)
        ):
            self.tick(max(self.latest, self.start), time, self.latest < self.start)
        self.latest = self.alarm = time
        return 0

    cdef int on_update(self, Engine engine) except -1 nogil:
        if self.by_message:
            self.latest = engine.message_index() + 1
            if not together(self.latest, self.last_moment, self.shift):
                self.tick(self.latest, self.last_moment, False)
        return 0

    cdef int on_book(self, Engine engine, uint32_t book) except -1 nogil:
        self.subject(engine.books[book].instrument).activity += self.latest >= self.start
        return self.touch(book)

    cdef int on_event(self, Engine engine, const Resolved* event) except -1 nogil:
        cdef Subject* subject
        cdef Print new
        cdef uint32_t book
        if event.flags & (HAS_PRICE | MARKER | NOT_PRINTED | IGNORED) != HAS_PRICE:
            return 0
        if self.latest < self.start:
            return 0
        subject = self.subject(event.instrument)
        subject.activity += event.book == 0
        new.time = engine.message_index() + 1 if self.by_message else self.latest
        new.low = new.high = event.price
        new.per_price = engine.instruments[event.instrument].denominators[<int>PRICE]
        new.volume = (
            <double>event.quantity / engine.instruments[event.instrument].denominators[<int>QUANTITY]
        )
        new.turnover = new.volume * event.price / new.per_price
        new.count = 1
        new.side = AMENDED if event.kind == BUST or event.kind == CORRECT else event.side
        if not absorb(
            <Print*>subject.prints.items, subject.prints.count, &new, self.shift + subject.widening
        ):
            (<Print*>item(&subject.prints, subject.prints.count, sizeof(Print)))[0] = new
            self.used += sizeof(Print)
        book = engine.instruments[event.instrument].books
        while book:  # so that the slider can stop at a trade
            self.touch(book)
            book = engine.books[book].sibling
        return 0

    cdef inline Subject* subject(self, uint32_t instrument) except NULL nogil:
        cdef size_t number
        for number in range(self.subjects.count, <size_t>instrument + 1):
            (<Subject*>item(&self.subjects, number, sizeof(Subject))).widening = (
                SPARSE if self.rationed else 0
            )
        return &(<Subject*>self.subjects.items)[instrument]

    cdef inline int touch(self, uint32_t book) except -1 nogil:
        cdef Track* track = <Track*>item(&self.tracks, book, sizeof(Track))
        if not track.dirty:
            append(&self.dirty, book)
            track.dirty = True
        return 0

    cdef int tick(self, int64_t time, int64_t neighbour, bint everything) except -1 nogil:
        """A bucket has ended. `neighbour` is a time in the one beside it."""
        cdef uint32_t* dirty
        cdef size_t at, waiting = 0
        cdef Subject* subject
        cdef Moment* moment
        if everything or not together(time, neighbour, self.shift + SPARSE):
            self.wake()
        dirty = <uint32_t*>self.dirty.items
        for at in range(self.dirty.count):
            subject = self.subject(self.engine.books[dirty[at]].instrument)
            if everything or not together(time, neighbour, self.shift + subject.widening):
                self.snapshot(dirty[at], time)
                continue
            subject.thinned = True
            if subject.widening == SPARSE:
                append(&self.dormant, dirty[at])
            else:
                dirty[waiting] = dirty[at]
                waiting += 1
        self.dirty.count = waiting
        moment = <Moment*>item(&self.timeline, self.timeline.count, sizeof(Moment))
        moment.time = self.last_moment = time
        moment.index = self.engine.message_index()
        memcpy(moment.anomalies, self.engine.anomaly_counts, sizeof(moment.anomalies))
        if self.timeline.count > self.max_moments:
            self.widen()
        self.ticks += 1
        if self.rationed and self.ticks % RANK_EVERY:
            return 0
        if self.rationed or self.used > self.memory:
            self.ration()
        return 0

    cdef int wake(self) except -1 nogil:
        cdef size_t at
        for at in range(self.dormant.count):
            append(&self.dirty, (<uint32_t*>self.dormant.items)[at])
        self.dormant.count = 0
        return 0

    cdef int snapshot(self, uint32_t book, int64_t time) except -1 nogil:
        cdef Track* track = &(<Track*>self.tracks.items)[book]
        cdef uint32_t instrument = self.engine.books[book].instrument
        cdef Frame* frame
        cdef int side
        if track.frames.count and (<Frame*>track.frames.items)[track.frames.count - 1].time == time:
            self.release(&(<Frame*>track.frames.items)[track.frames.count - 1])
            track.frames.count -= 1
        frame = <Frame*>item(&track.frames, track.frames.count, sizeof(Frame))
        track.dirty = False
        frame.time = time
        frame.per_price = self.engine.instruments[instrument].denominators[<int>PRICE]
        frame.per_unit = self.engine.instruments[instrument].denominators[<int>QUANTITY]
        frame.flags = INCOMPLETE * (not self.engine.complete(book)) | STALE * self.engine.stale(book)
        for side in range(2):
            frame.depths[side] = self.engine.depth(book, BID + side)
        frame.rows = <Row*>malloc(
            (min(frame.depths[0], self.depth) + min(frame.depths[1], self.depth)) * sizeof(Row) + 1
        )
        if frame.rows == NULL:
            return out_of_memory()
        frame.counts[0] = self.engine.top(book, BID, frame.rows, self.depth)
        frame.counts[1] = self.engine.top(book, ASK, frame.rows + frame.counts[0], self.depth)
        self.used += weight(frame)
        return 0

    cdef void release(self, Frame* frame) noexcept nogil:
        self.used -= weight(frame)
        free(frame.rows)

    cdef int widen(self) except -1 nogil:
        cdef Moment* moments = <Moment*>self.timeline.items
        cdef size_t at, kept
        while self.timeline.count > self.max_moments:
            self.shift += 1
            kept = 0
            for at in range(self.timeline.count):
                if kept and together(moments[kept - 1].time, moments[at].time, self.shift):
                    kept -= 1
                moments[kept] = moments[at]
                kept += 1
            self.timeline.count = kept
        for at in range(self.subjects.count):
            self.thin(at)
        return 0

    cdef bint thin(self, uint32_t instrument) noexcept nogil:
        """Keeps the last frame of each bucket. Returns whether any went."""
        cdef Subject* subject = &(<Subject*>self.subjects.items)[instrument]
        cdef int shift = self.shift + subject.widening
        cdef Print* prints = <Print*>subject.prints.items
        cdef uint32_t book = self.engine.instruments[instrument].books
        cdef size_t at, kept = 0, used = self.used
        cdef List* list
        cdef Frame* frames
        for at in range(subject.prints.count):
            if not absorb(prints, kept, &prints[at], shift):
                prints[kept] = prints[at]
                kept += 1
        self.used -= (subject.prints.count - kept) * sizeof(Print)
        shorten(&subject.prints, kept, sizeof(Print))
        while book:
            if book < self.tracks.count:
                list = &(<Track*>self.tracks.items)[book].frames
                frames, kept = <Frame*>list.items, 0
                for at in range(list.count):
                    if kept and together(frames[kept - 1].time, frames[at].time, shift):
                        kept -= 1
                        self.release(&frames[kept])
                    frames[kept] = frames[at]
                    kept += 1
                shorten(list, kept, sizeof(Frame))
            book = self.engine.books[book].sibling
        return self.used != used

    cdef int ration(self) except -1 with gil:
        """Half of the memory goes to full detail, and a quarter to coarse."""
        cdef Subject* subjects = <Subject*>self.subjects.items
        cdef size_t number, rank
        cdef size_t each = self.max_moments * (sizeof(Frame) + 2 * self.depth * sizeof(Row))
        cdef size_t full = max(self.memory // 2 // each, 1)
        # What an instrument loses it never regains, so those that have detail get a head start.
        scores = [
            (
                self.is_wanted(number),
                subjects[number].activity * (3 if subjects[number].widening else 4),
                number,
            )
            for number in range(self.subjects.count)
        ]
        self.rationed = True
        self.wake()
        for rank, score in enumerate(sorted(scores, reverse=True)):
            number = score[2]
            widening = 0 if rank < full else COARSE if rank < 5 * full else SPARSE
            if widening > subjects[number].widening:
                self.coarsen(number, widening)
            subjects[number].widening = widening
        return 0

    # For Python, once the input has ended.

    def finish(self):
        if self.latest == NO_TIME:
            self.by_message = True
            self.latest = self.engine.message_index() + 1
        self.tick(max(self.latest, self.start), self.latest, True)

    cpdef coarsen(self, uint32_t instrument, int widening):
        """Makes an instrument's buckets 2**widening times as wide as the feed's."""
        cdef Subject* subject = self.subject(self.checked(instrument))
        subject.widening = widening
        subject.thinned |= self.thin(instrument)

    cdef int64_t checked(self, uint32_t instrument) except -1:
        if instrument >= self.engine.instrument_count:
            raise IndexError(instrument)
        return instrument

    def activity(self, uint32_t instrument):
        return self.subject(self.checked(instrument)).activity

    def is_thinned(self, uint32_t instrument):
        return self.subject(self.checked(instrument)).thinned

    def moments(self):
        """Each bucket's time, its last message's index, and the anomalies so far by kind."""
        cdef Moment* moments = <Moment*>self.timeline.items
        return [
            (
                moments[at].time, moments[at].index,
                [moments[at].anomalies[kind] for kind in range(<int>ANOMALY_KINDS)],
            )
            for at in range(self.timeline.count)
        ]

    def prints(self, uint32_t instrument):
        """Time, resting side (3: amended), count, volume, turnover, and the low and high price."""
        cdef Subject* subject = self.subject(self.checked(instrument))
        cdef Print* prints = <Print*>subject.prints.items
        cdef int64_t per_price = self.engine.instruments[instrument].denominators[<int>PRICE]
        found = []
        for at in range(subject.prints.count):
            factor = <object>(per_price // prints[at].per_price)
            found.append((
                prints[at].time, prints[at].side, prints[at].count, prints[at].volume,
                prints[at].turnover, factor * prints[at].low, factor * prints[at].high,
            ))
        return found

    def frames(self, uint32_t book, size_t depth, bint only_last):
        """A book's frames in columns: times, shapes, and each row's price, size and orders.

        A shape is the rows kept of each side, the rows left out of each, and the flags. Numbers
        are over the instrument's last denominators, and a marker is a tuple of its index. A
        size that is not known is -1.
        """
        cdef const List* frames
        cdef const Frame* frame
        cdef const Row* row
        cdef const int64_t* denominators
        cdef size_t at, position, side
        cdef size_t[2] kept
        times, shapes, prices, sizes, orders = columns = [], [], [], [], []
        if not 0 < book < self.tracks.count:
            return columns
        frames = &(<Track*>self.tracks.items)[book].frames
        denominators = self.engine.instruments[self.engine.books[book].instrument].denominators
        for at in range(frames.count - 1 if only_last and frames.count else 0, frames.count):
            frame = &(<Frame*>frames.items)[at]
            price_factor = <object>(denominators[<int>PRICE] // frame.per_price)
            size_factor = <object>(denominators[<int>QUANTITY] // frame.per_unit)
            for side in range(2):
                kept[side] = min(frame.counts[side], depth)
                for position in range(kept[side]):
                    row = &frame.rows[side * frame.counts[0] + position]
                    prices.append((row.price,) if row.marker else price_factor * row.price)
                    sizes.append(-1 if row.unsized else size_factor * row.quantity)
                    orders.append(row.orders)
            times.append(frame.time)
            shapes.extend(
                (kept[0], kept[1], frame.depths[0] - kept[0], frame.depths[1] - kept[1], frame.flags)
            )
        return columns
