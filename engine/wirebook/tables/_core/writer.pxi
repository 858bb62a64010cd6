# The base of the observers that write a book's tables: columns by name, labels, and the filters.

# What is known of one instrument. Python is asked again only if its symbol changes.
cdef struct Label:
    bint known
    bint chosen
    Token symbol
    const char* name   # padded to 16 bytes
    size_t size
    Scaler scalers[2]  # by Measure


cdef class Writer(Observer):
    """`plan` is a `BookPlan`. `describe` gives an instrument's name, and whether it is wanted."""

    cdef list columns
    cdef dict by_name
    cdef object describe, bounds
    cdef dict held           # by instrument, the bytes that its label points into
    cdef list marker_names
    cdef readonly size_t count
    cdef size_t batch_size
    cdef Label* labels
    cdef size_t labels_size
    cdef int64_t start, last  # the times that are kept, both included
    cdef Token* markers
    # A column that the table lacks is NULL.
    cdef Cells* time
    cdef Cells* venue_time
    cdef Cells* index
    cdef Cells* instrument
    cdef Cells* layer
    cdef Cells* keys[256]
    cdef bint has_keys, has_filter

    def __init__(self, plan, describe):
        cold_path()
        cdef bytes name
        self.columns = [Column(part.name, part.type, part.shifts) for part in plan.parts]
        self.by_name = {part.role: column for part, column in zip(plan.parts, self.columns)}
        self.describe, self.bounds = describe, plan.window.bounds
        self.held = {}
        self.batch_size = plan.batch_size
        self.time, self.venue_time = self.column("time"), self.column("venue_time")
        self.index, self.instrument = self.column("index"), self.column("instrument")
        self.layer = self.column("layer")
        for position in range(256):
            self.keys[position] = self.column(("key", position))
        self.has_filter = plan.instruments is not None
        self.has_keys = self.keys[0] != NULL
        self.marker_names = [marker.encode() for marker in plan.markers]
        self.markers = <Token*>calloc(len(self.marker_names) + 1, sizeof(Token))
        if self.markers == NULL:
            raise MemoryError
        for position, name in enumerate(self.marker_names):
            self.markers[position] = Token(name, len(name), TEXTUAL)
        # Until the first time has come, a filter by time lets nothing pass.
        self.start = INT64_MAX if plan.window.is_bounded else INT64_MIN
        self.last = INT64_MAX
        self.alarm = INT64_MIN

    def __dealloc__(self):
        free(self.labels)
        free(self.markers)

    @property
    def full(self):
        return self.count >= self.batch_size

    def take(self):
        """An array per column. The rows start anew."""
        cold_path()
        count, self.count, self.pause = self.count, 0, False
        return [column.take(count) for column in self.columns]

    def catch_up(self, Engine engine, bint ended):
        """Writes rows that are owed, between updates. True if it stopped because it is full."""
        return False

    cdef int on_time(self, Engine engine, int64_t time) except -1 nogil:
        self.alarm = INT64_MAX
        return self.settle_bounds(time)

    cdef int settle_bounds(self, int64_t first_time) except -1 with gil:
        cold_path()
        self.start, self.last = self.bounds(first_time)
        return 0

    cdef Cells* column(self, object name) except? NULL:
        cold_path()
        cdef Column column = self.by_name.get(name)
        return NULL if column is None else &column.cells

    cdef Label* learn(self, Engine engine, uint32_t instrument) except NULL with gil:
        cold_path()
        cdef bytes name, symbol = b""
        reach(<void**>&self.labels, &self.labels_size, instrument, sizeof(Label))
        cdef Label* label = &self.labels[instrument]
        name, label.chosen = self.describe(instrument)
        label.symbol = engine.instruments[instrument].symbol
        if label.symbol.kind == TEXTUAL:
            symbol = label.symbol.text[: label.symbol.number]
        label.size, name = len(name), name.ljust(16)
        self.held[instrument] = name, symbol
        label.symbol.text, label.name, label.known = symbol, name, True
        return label

    cdef int refuse(
        self, Engine engine, int fault, Cells* cells, int64_t numerator, int64_t denominator
    ) except -1 with gil:
        cold_path()
        cdef Column column
        shown = Fraction(numerator, denominator)
        if fault != ENDLESS:
            shown = format(to_decimal(numerator, denominator), "f")
        for column in self.columns:
            if &column.cells == cells:
                text = explain(fault, f"{column.name} {shown}", column.type)
                raise Misfit(text, engine.message_index(), engine.message_place())
        raise MemoryError

    cdef int put_names(self, Engine engine, uint32_t instrument, uint32_t book) except -1 nogil:
        """Like the other `put_` methods, it writes into row `count`. `book` may be 0."""
        cdef const Label* label = &self.labels[instrument]
        cdef const Attribute* key
        check(self, engine, put_padded(self.instrument, self.count, label.name, label.size))
        if self.has_keys:
            key = engine.instruments[instrument].keys
            while key != NULL:
                self.put_value(engine, self.keys[key.name.number & 255], key.value)
                key = key.next
        if self.layer != NULL and book and engine.books[book].layer < engine.layer_count:
            self.put_value(engine, self.layer, engine.layers[engine.books[book].layer])
        return 0

    cdef int put_value(self, Engine engine, Cells* cells, Token value) except -1 nogil:
        """An id, a key or a status. The engine holds a negative id as text."""
        cdef char digits[24]
        cdef Value parsed
        cdef bint negative = value.kind == SIGNED and <int64_t>value.number < 0
        cdef uint64_t size = 0 - value.number if negative else value.number
        cdef int fault
        if cells == NULL or value.kind == NO_TOKEN:
            return 0
        if cells.storage == AS_TEXT:
            if value.kind == TEXTUAL:
                return check(self, engine, put_text(cells, self.count, value.text, value.number))
            size = snprintf(
                digits, 24, "%s%llu", <const char*>"-" if negative else <const char*>"",
                <unsigned long long>size,
            )
            return check(self, engine, put_bytes(cells, self.count, digits, size))
        if value.kind == TEXTUAL:
            if not parse_int(value.text, value.number, &parsed):
                return self.refuse(engine, WRONG_TYPE, cells, 0, 1)
            negative = parsed.tag == INT and parsed.number < 0
            size = 0 - parsed.bits if negative else parsed.bits
        fault = put_scaled(cells, self.count, negative, size, 0)
        return _refuse_id(engine, fault, negative, size) if fault else 0

    cdef int put_marker(self, Engine engine, Cells* cells, int64_t marker) except -1 nogil:
        return self.put_value(engine, cells, self.markers[marker])


cdef int _refuse_id(Engine engine, int fault, bint negative, uint64_t size) except -1 with gil:
    """Apart, since a function that has a Python variable takes the GIL on every call."""
    cold_path()
    text = explain(fault, f"the id {'-' * negative}{size}", "its column")
    raise Misfit(text, engine.message_index(), engine.message_place())


cdef int reach(void** items, size_t* size, size_t item, size_t item_size) except -1 nogil:
    """Grows a zeroed array until it has that item."""
    cdef size_t larger = 2 * item + 16
    if item < size[0]:
        return 0
    cdef char* moved = <char*>realloc(items[0], larger * item_size)
    if moved == NULL:
        with gil:
            raise MemoryError
    memset(moved + size[0] * item_size, 0, (larger - size[0]) * item_size)
    items[0], size[0] = moved, larger
    return 0


cdef inline Label* label_of(Writer writer, Engine engine, uint32_t instrument) except NULL nogil:
    cdef const Token* symbol = &engine.instruments[instrument].symbol
    cdef Label* label
    if instrument < writer.labels_size:
        label = &writer.labels[instrument]
        if (
            label.known
            and label.symbol.kind == symbol.kind
            and label.symbol.number == symbol.number
            and (symbol.kind != TEXTUAL or memcmp(label.symbol.text, symbol.text, symbol.number) == 0)
        ):
            return label
    return writer.learn(engine, instrument)


cdef inline int check(Writer writer, Engine engine, int fault) except -1 nogil:
    return writer.refuse(engine, fault, NULL, 0, 1) if fault else 0


cdef inline int put_count(Writer writer, Engine engine, Cells* cells, int64_t number) except -1 nogil:
    return 0 if cells == NULL else check(writer, engine, put_int(cells, writer.count, number))


cdef inline int put_moment(Writer writer, Engine engine, Cells* cells, int64_t time) except -1 nogil:
    if cells == NULL or time == NO_TIME:
        return 0
    cdef int fault = put_time(cells, writer.count, time)
    return writer.refuse(engine, fault, cells, time, 1) if fault else 0


cdef inline int put_amount(
    Writer writer, Engine engine, Cells* cells, int64_t numerator, int64_t denominator, Scaler* scaler
) except -1 nogil:
    cdef int fault = put_fraction(cells, writer.count, numerator, denominator, scaler)
    return writer.refuse(engine, fault, cells, numerator, denominator) if fault else 0


cdef inline void end_row(Writer writer) noexcept nogil:
    writer.count += 1
    if writer.count >= writer.batch_size:
        writer.pause = True
