# The sink that turns messages into rows.
#
# A `Rows` holds the columns of one table or one group. A `Route` says which slot of a record goes
# to which of them. Both are made on first need, so a dictionary with thousands of fields costs only
# what the data uses. A message that does not fit is rolled back and declined; `put` then says why.

cdef enum:
    MAX_MARKERS = 256
    MAX_NAME_FIELDS = 8             # fields that can name a message's instrument
    MAX_BATCH_WEIGHT = 16777216  # bytes of text and entries
    ENTRY_WEIGHT = 128

cdef int64_t DAY = 86400 * 1000000000LL

cdef struct ColumnStep:
    int slot
    int scale        # of a fixed-point field
    Cells* cells
    Cells* marker    # NULL unless the field is a price that may be a marker
    PyObject* inner  # a group's Route


@cython.final
cdef class Rows:
    """The columns of one table or one group."""

    cdef object plan
    cdef dict columns  # position to Column
    cdef dict groups   # position to Rows
    cdef readonly size_t count

    def __cinit__(self, plan):
        cold_path()
        self.plan = plan
        self.columns = {}
        self.groups = {}

    cdef Cells* cells(self, position) except NULL:
        if position not in self.columns:
            part = self.plan.parts[position]
            self.columns[position] = Column(part.name, part.type, part.shifts)
        return &(<Column>self.columns[position]).cells

    cdef int cut(self, size_t count) except -1:
        cdef Column column
        self.count = count
        for position, column in self.columns.items():
            truncate(&column.cells, count)
            if position in self.groups:
                (<Rows>self.groups[position]).cut(column.cells.size)
        return 0

    def take(self):
        """An array per column. The rows start anew."""
        cold_path()
        arrays, blanks = [], {}
        for position, part in enumerate(self.plan.parts):
            column = self.columns.get(position)
            if column is None or column.is_blank:
                if id(part.type) not in blanks:
                    blanks[id(part.type)] = pa.nulls(self.count, part.type)
                arrays.append(blanks[id(part.type)])
            elif position in self.groups:
                entries = pa.StructArray.from_arrays(
                    self.groups[position].take(), fields=list(part.type.value_type)
                )
                arrays.append(column.take(self.count, entries))
            else:
                arrays.append(column.take(self.count))
        self.count = 0
        return arrays


@cython.final
cdef class Route:
    cdef Rows rows
    cdef int record_index
    cdef bint ready
    cdef ColumnStep* steps
    cdef int count
    cdef list inner
    # Only for a whole message.
    cdef bytes label
    cdef const char* label_text
    cdef size_t label_size
    cdef Cells* name_cells
    cdef Cells* index_cells
    cdef int instrument_slots[MAX_NAME_FIELDS]
    cdef int instrument_count, time_slot

    def __cinit__(self, Rows rows, int record_index):
        cold_path()
        self.rows = rows
        self.record_index = record_index
        self.inner = []

    def __dealloc__(self):
        free(self.steps)

    cdef int prepare(self) except -1:
        cold_path()
        cdef ColumnStep* step
        bindings = self.rows.plan.bindings[self.record_index]
        free(self.steps)
        self.steps, self.count = <ColumnStep*>calloc(len(bindings) + 1, sizeof(ColumnStep)), 0
        if self.steps == NULL:
            raise MemoryError
        for binding in bindings:
            step = &self.steps[self.count]
            step.slot, step.scale = binding.slot, binding.scale
            step.cells = self.rows.cells(binding.column)
            if binding.marker is not None:
                step.marker = self.rows.cells(binding.marker)
            if binding.record is not None:
                if binding.column not in self.rows.groups:
                    entries = self.rows.plan.parts[binding.column].entries
                    self.rows.groups[binding.column] = Rows(entries)
                self.inner.append(Route(self.rows.groups[binding.column], binding.record))
                step.inner = <PyObject*>self.inner[-1]
            self.count += 1
        self.ready = True
        return 0


@cython.final
cdef class MessageSink(Sink):
    """Fills a table per plan. `extras` gives the text of a message's unknown parts, or None."""

    cdef readonly list tables
    cdef list routes           # by record; None if it has no table
    cdef PyObject** route_of
    cdef object extras
    cdef public object on_malformed  # if set, it gets what would be raised for a malformed time
    cdef Value markers[MAX_MARKERS]
    cdef Value marker_names[MAX_MARKERS]
    cdef int marker_count
    cdef readonly int64_t unknown_messages
    cdef list held
    cdef size_t batch_size, count, weight
    # The filter.
    cdef bint by_instrument, by_time
    cdef Names names
    cdef const uint8_t* chosen
    cdef int64_t chosen_count, start, last, first_index, stop_index
    # What was last refused.
    cdef int fault
    cdef const Field* faulty_field
    cdef Value faulty_value
    cdef Cells* faulty_cells
    cdef object failure

    def __cinit__(self, Table table not None, plans, markers, extras, size_t batch_size):
        cold_path()
        cdef Route route
        self.tables = [Rows(plan) for plan in plans]
        self.routes = [None] * table.record_count
        self.route_of = <PyObject**>calloc(table.record_count + 1, sizeof(void*))
        if self.route_of == NULL:
            raise MemoryError
        self.extras = extras
        self.batch_size = batch_size
        self.held = []
        for rows, plan in zip(self.tables, plans):
            for found in plan.bindings:
                route = self.routes[found] = Route(rows, found)
                self.route_of[<int>found] = <PyObject*>route
                route.label = table.records[found]["name"].encode()
                route.label_text, route.label_size = route.label, len(route.label)
                route.index_cells = route.rows.cells(plan.index)
                if plan.label is not None:
                    route.name_cells = route.rows.cells(plan.label)
        if len(markers) > MAX_MARKERS:
            raise ValueError(f"a table can tell at most {<int>MAX_MARKERS} markers")
        for name, price in markers:
            name, price = name.encode(), price.encode()
            self.held.append(name)
            if parse_scientific(price, len(price), &self.markers[self.marker_count]):
                self.marker_names[self.marker_count].data = name
                self.marker_names[self.marker_count].size = len(name)
                self.marker_count += 1

    def __dealloc__(self):
        free(self.route_of)
        free_names(&self.names)

    def restrict(self, selection):
        """Keeps only the messages of a `Selection`."""
        cold_path()
        cdef Route route
        for route in self.routes:
            if route is not None:
                names, times = selection.slots[route.record_index]
                route.time_slot = times[0] if times else -1
                route.instrument_count = min(len(names), <int>MAX_NAME_FIELDS)
                for at in range(route.instrument_count):
                    route.instrument_slots[at] = names[at]
        self.by_instrument = selection.names is not None
        for name in selection.names or ():
            if add_name(&self.names, name, len(name)) < 0:
                raise MemoryError
        self.held.append(selection.chosen)
        self.chosen, self.chosen_count = <bytes>selection.chosen, 8 * len(selection.chosen)
        self.start, self.last = selection.times
        self.first_index, self.stop_index = selection.indexes
        self.by_time = (self.start, self.last) != (INT64_MIN, INT64_MAX)

    def take(self):
        """(position, arrays) for each table that has rows."""
        cold_path()
        self.count = self.weight = 0
        return [(at, rows.take()) for at, rows in enumerate(self.tables) if rows.count]

    def put(self, message, int64_t index=0, int64_t place=0):
        """Takes one message object. Raises Misfit, and changes nothing, if it cannot."""
        cdef int found = self.table.record_of(type(message))
        self.unknown_messages += found < 0
        if found < 0 or self.routes[found] is None:
            return
        cdef Route route = self.routes[found]
        cdef size_t row = route.rows.count
        cdef bytes text
        self.enter()
        try:
            if not self.accept(self.load(found, message), index, place):
                self.raise_failure()
                misfit = Misfit(f"{route.label.decode()}: {self.complaint(route.rows)}", index, place)
                if self.fault != BAD_TIME or self.on_malformed is None:
                    raise misfit
                self.on_malformed(misfit)
        finally:
            self.busy = False
        column = route.rows.plan.extra
        if column is not None and route.rows.count > row and (extra := self.extras(message)):
            text = extra.encode()
            self.weight += len(text)
            if put_text(route.rows.cells(column), row, text, len(text)):
                raise MemoryError

    cdef int consume(self, Run* run) except -1:
        Sink.consume(self, run)
        return self.raise_failure()

    cdef int raise_failure(self) except -1:
        failure, self.failure = self.failure, None
        if failure is not None:
            raise failure
        return 0

    cdef str complaint(self, Rows rows):
        cold_path()
        name = self.table.fields[self.faulty_field.index]["name"]
        column = _column_of(rows, self.faulty_cells)
        return explain(self.fault, f"{name} {_shown(&self.faulty_value)}", column.type)

    cdef bint is_full(self) noexcept nogil:
        return self.count >= self.batch_size or self.weight >= MAX_BATCH_WEIGHT

    cdef bint accept(self, const Decoded* decoded, int64_t index, int64_t place) noexcept nogil:
        cdef PyObject* route = self.route_of[decoded.record.index]
        if route == NULL or (
            (self.by_instrument or self.by_time) and not self.wants(<Route>route, decoded, index)
        ):
            return True
        return self.add_message(<Route>route, decoded, index)

    cdef bint wants(self, Route route, const Decoded* decoded, int64_t index) noexcept nogil:
        cdef char digits[NUMBER_TEXT]
        cdef int at
        cdef int64_t time
        cdef const Value* value
        if self.by_time:
            if route.time_slot >= 0 and not _read_time(
                decoded.record.members[route.time_slot].field, &decoded.values[route.time_slot], &time
            ):
                if not self.start <= time <= self.last:
                    return False
            elif not self.first_index <= index < self.stop_index:
                return False
        if not self.by_instrument or (
            index < self.chosen_count and self.chosen[index >> 3] >> (index & 7) & 1
        ):
            return True
        for at in range(route.instrument_count):
            value = &decoded.values[route.instrument_slots[at]]
            if value.tag == INT or value.tag == BIG:
                if find_name(&self.names, digits, format_number(value, digits)) >= 0:
                    return True
            elif value.tag == TEXT and find_name(&self.names, value.data, value.size) >= 0:
                return True
        return False

    cdef bint add_message(self, Route route, const Decoded* decoded, int64_t index) noexcept nogil:
        cdef size_t row = route.rows.count
        if put_int(route.index_cells, row, index) or (
            route.name_cells != NULL
            and put_bytes(route.name_cells, row, route.label_text, route.label_size)
        ):
            self.fail(route, row, True)
            return False
        if not self.add_row(route, decoded):
            self.fail(route, row, False)
            return False
        self.count += 1
        return True

    cdef void fail(self, Route route, size_t row, bint for_memory) noexcept with gil:
        if for_memory:
            self.failure = MemoryError()
        route.rows.cut(row)

    cdef bint prepare(self, Route route) noexcept with gil:
        cold_path()
        try:
            route.prepare()
        except BaseException as error:
            self.failure = error
        return route.ready

    cdef bint add_row(self, Route route, const Decoded* decoded) noexcept nogil:
        cdef size_t row = route.rows.count
        cdef const ColumnStep* step
        cdef const Value* value
        cdef int at, fault
        if not route.ready and not self.prepare(route):
            return False
        for at in range(route.count):
            step = &route.steps[at]
            value = &decoded.values[step.slot]
            if value.tag == ABSENT:
                value = &decoded.record.members[step.slot].constant
                if value.tag == ABSENT:
                    continue
            if value.tag == INT and step.cells.storage == AS_INT and step.scale == 0:
                fault = put_int(step.cells, row, value.number)
            elif value.tag == GROUP and step.inner != NULL:
                fault = put_cell(step.cells, row, &value.size, 4)
                if not fault:
                    step.cells.size += value.size
                    if not self.add_entries(<Route>step.inner, value):
                        return False
            else:
                fault = self.add_value(step, row, decoded.record.members[step.slot].field, value)
            if fault:
                self.fault, self.faulty_value, self.faulty_cells = fault, value[0], step.cells
                self.faulty_field = decoded.record.members[step.slot].field
                return False
        route.rows.count = row + 1
        return True

    cdef bint add_entries(self, Route route, const Value* group) noexcept nogil:
        cdef const Decoded* entry = first_entry(group)
        self.weight += <size_t>group.size * ENTRY_WEIGHT
        while entry != NULL:
            if not self.add_row(route, entry):
                return False
            entry = entry.next
        return True

    cdef int add_value(
        self, const ColumnStep* step, size_t row, const Field* field, const Value* value
    ) noexcept nogil:
        cdef Cells* cells = step.cells
        cdef int64_t time
        cdef int fault
        if cells.storage == AS_TEXT and (value.tag == BIG or (value.tag == INT and value.number >= 0)):
            return _put_in_base(cells, row, value.bits, field.base) if field.base != 10 else WRONG_TYPE
        if cells.storage == AS_TEXT or cells.storage == AS_BYTES:
            if value.tag != TEXT and value.tag != BYTES:
                return WRONG_TYPE
            self.weight += value.size
            if cells.storage == AS_BYTES:
                return put_bytes(cells, row, value.data, value.size)
            return put_text(cells, row, value.data, value.size)
        if cells.storage == AS_TIME or cells.storage == AS_DATE:
            if value.tag == TEXT and value.size == 0:
                return 0
            fault = _read_time(field, value, &time)
            if cells.storage == AS_TIME:
                return fault or put_time(cells, row, time)
            return _put_far_date(cells, row, value) if fault else _put_days(cells, row, time // DAY)
        if cells.storage == AS_BOOL:
            return put_bool(cells, row, value.number) if value.tag == BOOL else WRONG_TYPE
        if cells.storage == AS_FLOAT and field.is_float and value.tag >= HUGE:
            return _put_unusual_float(cells, row, value)
        if value.tag == HUGE:
            return _put_huge(cells, row, value, step.scale)
        if value.tag > BIG or cells.storage == AS_LIST:
            return WRONG_TYPE
        return self.add_number(step, row, value)

    cdef int add_number(self, const ColumnStep* step, size_t row, const Value* value) noexcept nogil:
        cdef bint negative = value.tag != BIG and value.number < 0
        cdef int scale = step.scale + (value.scale if value.tag == DECIMAL else 0)
        cdef Value price = value[0]
        cdef int at
        if step.marker != NULL and value.tag != BIG:
            price.tag, price.scale = DECIMAL, scale
            for at in range(self.marker_count):
                if compare_numbers(&price, &self.markers[at]) == 0:
                    return put_text(
                        step.marker, row, self.marker_names[at].data, self.marker_names[at].size
                    )
        return put_scaled(step.cells, row, negative, 0 - value.bits if negative else value.bits, scale)


cdef int _read_time(const Field* field, const Value* value, int64_t* time) noexcept nogil:
    cdef size_t at, places = 0
    if value.tag == INT and field.unit:
        return TIME_RANGE if multiply_overflows(value.number, field.unit, time) else 0
    if value.tag != TEXT or field.syntax == NOT_A_TIME:
        return TIME_RANGE if value.tag == BIG or value.tag == HUGE else WRONG_TYPE
    if not parse_time(field.syntax, value.data, value.size, time):
        return BAD_TIME
    for at in range(value.size):
        if value.data[at] == c'.' or (places and c'0' <= value.data[at] <= c'9'):
            places += 1
            if places > 10 and value.data[at] != c'0':
                return TIME_TOO_FINE
        else:
            places = 0
    return 0


cdef inline int _put_days(Cells* cells, size_t row, int32_t days) noexcept nogil:
    return put_cell(cells, row, &days, 4)


cdef int _put_far_date(Cells* cells, size_t row, const Value* value) noexcept with gil:
    """Such as 99991231, which nanoseconds cannot count."""
    if value.tag != TEXT:
        return WRONG_TYPE
    try:
        day = date.fromisoformat(value.data[: value.size].decode())
    except ValueError:
        return BAD_TIME
    return _put_days(cells, row, (day - date(1970, 1, 1)).days)


cdef int _put_in_base(Cells* cells, size_t row, uint64_t number, int base) noexcept nogil:
    cdef const char* digits = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"
    cdef char text[64]
    cdef int start = 64
    while number or start == 64:
        start -= 1
        text[start] = digits[number % base]
        number //= base
    return put_text(cells, row, text + start, 64 - start)


cdef int _put_unusual_float(Cells* cells, size_t row, const Value* value) noexcept with gil:
    """An infinity, a NaN, or a number with a vast exponent."""
    cdef bytes text = value.data[: value.size]
    try:
        return put_float(cells, row, float("nan" if b"NaN" in text else text))
    except ValueError:
        return WRONG_TYPE


cdef int _put_huge(Cells* cells, size_t row, const Value* value, int scale) noexcept with gil:
    """A number with more digits than 64 bits hold."""
    cdef bytes raw
    number = Decimal(value.data[: value.size].decode())
    if number.adjusted() - scale >= (308 if cells.storage == AS_FLOAT else 38 - cells.scale):
        return TOO_LARGE
    sign, digits, exponent = number.as_tuple()
    if cells.storage == AS_FLOAT:
        return put_float(cells, row, float(Decimal((sign, digits, exponent - scale))))
    if cells.storage != AS_DECIMAL:
        return TOO_LARGE
    number = Decimal((sign, digits, exponent - scale + cells.scale))
    try:
        whole = int(number.quantize(1, context=Context(prec=40, traps=[Inexact])))
    except Inexact:
        return TOO_FINE
    raw = whole.to_bytes(16, "little", signed=True)
    return put_cell(cells, row, <const char*>raw, 16)


cdef str _shown(const Value* value):
    cold_path()
    cdef char digits[NUMBER_TEXT]
    if value.tag <= BIG:
        return digits[: format_number(value, digits)].decode()[:80]
    if value.tag == GROUP:
        return "(a group)"
    text = value.data[: min(value.size, 80)].decode("utf-8", "replace")
    return repr(text) if value.tag == TEXT or value.tag == BYTES else text


cdef Column _column_of(Rows rows, const Cells* cells):
    cold_path()
    cdef Column column
    for column in rows.columns.values():
        if &column.cells == cells:
            return column
    for inner in rows.groups.values():
        column = _column_of(inner, cells)
        if column is not None:
            return column
    return None
