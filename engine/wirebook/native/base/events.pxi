# A growable batch of events, with the text and the places that they refer to.

KINDS = (
    "nothing", "open", "key", "layer", "define", "add", "add_by_priority", "add_at_position",
    "reduce", "delete", "replace", "modify", "execute", "expect", "send", "reject", "filled",
    "set_level", "insert_level", "remove_level", "change_level", "overwrite_level", "crop",
    "limit_depth", "top", "trade", "bust", "correct", "status", "clear", "attribute", "gap", "bad",
    "unknown", "add_to_level", "take_from_level", "remove_rows", "channel", "sequence", "snapshot",
    "end_snapshot", "lost", "clear_channel", "checksum", "check_top", "check_row",
)
SCOPES = ("instrument", "book", "channel", "feed")
SIDES = (None, "bid", "ask")
FLAGS = {
    "marker": MARKER, "more": MORE, "not_resting": NOT_RESTING, "not_printed": NOT_PRINTED,
    "off_book": OFF_BOOK, "refresh": REFRESH, "resting": RESTING, "on_book": ON_BOOK,
    "keeps_place": KEEPS_PLACE, "loses_place": LOSES_PLACE,
}
SHARED_FLAGS = {
    "unsized": UNSIZED, "resets": RESETS, "sparse": SPARSE, "begins": BEGINS,
    "continues": CONTINUES, "unended": UNENDED, "fresh": FRESH,
}


cdef int _grow(void** memory, size_t* capacity, size_t needed, size_t item) noexcept nogil:
    cdef size_t larger = max(needed, capacity[0] * 2)
    cdef void* moved
    if needed <= capacity[0]:
        return 0
    moved = realloc(memory[0], larger * item)
    if moved == NULL:
        return -1
    memory[0] = moved
    capacity[0] = larger
    return 0


cdef class EventBatch:
    def __dealloc__(self):
        free(self.events)
        free(self.text)
        free(self.places)

    def __len__(self):
        return self.count

    cdef int reserve(self, size_t events, size_t text, size_t places) noexcept nogil:
        """Makes room for that many more of each; -1 if memory ran out."""
        if self.text_size + text > 0xFFFFFFFFU:
            return -1
        return (
            _grow(<void**>&self.events, &self.capacity, self.count + events, sizeof(Event))
            | _grow(<void**>&self.text, &self.text_capacity, self.text_size + text + 1, 1)
            | _grow(<void**>&self.places, &self.place_capacity, self.place_count + places, 8)
        )

    cdef int store_text(self, const char* data, size_t size, uint64_t* handle) noexcept nogil:
        if self.reserve(0, size, 0) < 0:
            return -1
        if size:
            memcpy(self.text + self.text_size, data, size)
        handle[0] = (<uint64_t>self.text_size << 32) | size
        self.text_size += size
        return 0

    cpdef clear(self):
        self.count = self.text_size = self.place_count = 0

    def append(
        self, kind, *, instrument=None, layer=0, side=None, order=None, ref=None, price=None,
        price_scale=0, quantity=None, quantity_scale=0, time=None, venue_time=None, flags=(),
        place=0, same_message=False, scope=None,
    ):
        """Adds an event, by default as a new message. `order` and `ref` are integers or text."""
        cold_path()
        cdef Event event
        if not (0 <= price_scale <= 18 and 0 <= quantity_scale <= 18):
            raise ValueError("a scale is from 0 to 18")
        event.kind = KINDS.index(kind)
        event.side = SIDES.index(side) if scope is None else SCOPES.index(scope)
        event.instrument = NO_INSTRUMENT if instrument is None else instrument
        event.layer = layer
        event.time = NO_TIME if time is None else time
        event.venue_time = NO_TIME if venue_time is None else venue_time
        event.price = price or 0
        event.price_scale = price_scale
        event.quantity = quantity or 0
        event.quantity_scale = quantity_scale
        event.flags = (
            sum({SHARED_FLAGS.get(flag) or FLAGS[flag] for flag in flags})
            | (0 if price is None else HAS_PRICE)
            | (0 if quantity is None else HAS_QUANTITY)
            | _pack(self, order, &event.order, HAS_ORDER, ORDER_IS_TEXT)
            | _pack(self, ref, &event.ref, HAS_REF, REF_IS_TEXT)
        )
        if self.reserve(1, 0, 1) < 0:
            raise MemoryError
        if not (same_message and self.place_count):
            self.places[self.place_count] = place
            self.place_count += 1
        event.message = self.place_count - 1
        self.events[self.count] = event
        self.count += 1

    def __getitem__(self, size_t position):
        """The event as the arguments of `append`. `order` and `ref` come back unsigned."""
        cold_path()
        if position >= self.count:
            raise IndexError(position)
        cdef Event* event = &self.events[position]
        side = ("scope", SCOPES) if event.kind in (SEQUENCE, SNAPSHOT, LOST) or (
            event.kind == GAP and event.side
        ) else ("side", SIDES)
        return {
            "kind": KINDS[event.kind],
            "instrument": None if event.instrument == NO_INSTRUMENT else event.instrument,
            "layer": event.layer,
            side[0]: side[1][event.side],
            "order": _unpack(self, event.order, event.flags, HAS_ORDER, ORDER_IS_TEXT),
            "ref": _unpack(self, event.ref, event.flags, HAS_REF, REF_IS_TEXT),
            "price": event.price if event.flags & HAS_PRICE else None,
            "price_scale": event.price_scale,
            "quantity": event.quantity if event.flags & HAS_QUANTITY else None,
            "quantity_scale": event.quantity_scale,
            "time": None if event.time == NO_TIME else event.time,
            "venue_time": None if event.venue_time == NO_TIME else event.venue_time,
            "flags": tuple([name for name, bit in FLAGS.items() if event.flags & bit]),
            "place": self.places[event.message],
        }


cdef int _pack(EventBatch batch, value, uint64_t* slot, int present, int is_text) except -1:
    cold_path()
    cdef bytes encoded
    slot[0] = 0
    if value is None:
        return 0
    if not isinstance(value, str):
        slot[0] = <uint64_t><int64_t>value if value < 0 else <uint64_t>value
        return present
    encoded = value.encode("utf-8", "surrogateescape")
    if batch.store_text(encoded, len(encoded), slot) < 0:
        raise MemoryError
    return present | is_text


cdef object _unpack(EventBatch batch, uint64_t value, int flags, int present, int is_text):
    cold_path()
    if not flags & present:
        return None
    if flags & is_text:
        return (batch.text + (value >> 32))[: value & 0xFFFFFFFFU].decode("utf-8", "surrogateescape")
    return value
