# What sinks share: pulling Decoded values from a scanner, and loading them from a Python message.

cdef enum:
    WORTH_RELEASING = 4096  # bytes; for fewer, waiting to get the GIL back costs more than it frees

cdef object Decimal = None


cdef object decimal_class():
    """Imported on first need, which many programs never have."""
    global Decimal
    if Decimal is None:
        from decimal import Decimal
    return Decimal


cdef inline Decoded* next_message(Scanner scanner, const Run* run, Cursor* cursor) noexcept nogil:
    """Scans with a copy of the run's cursor. `move_on` commits it."""
    cursor.at = cursor.message = run.cursor.at
    cursor.end = run.cursor.end
    cursor.lines = cursor.message_lines = run.cursor.lines
    return scanner.next(cursor)


cdef inline void move_on(Run* run, const Cursor* cursor) noexcept nogil:
    run.cursor.at = cursor.at
    run.cursor.lines = cursor.lines
    run.index += 1


cdef inline int64_t place_of(const Run* run, const Cursor* cursor) noexcept nogil:
    if run.by_line:
        return run.line + cursor.message_lines
    return run.base + (cursor.message - run.data)


cdef class Sink:
    def __cinit__(self, Table table not None, *arguments, **options):
        cold_path()
        self.table = table

    @property
    def full(self):
        """True when it should be emptied before it takes more."""
        return self.is_full()

    def gap(self, first, last):
        """Notes lost sequence numbers."""

    def scan(
        self, data, Py_ssize_t start, int64_t most, tuple shape not None, int64_t index,
        int64_t base, int64_t line,
    ):
        """Takes up to `most` ordinary messages from `data[start:]`; gives (end, messages, lines)."""
        cdef Py_buffer view
        cdef Run run
        if not (0 <= index <= INT64_MAX // 2 and max(base, line) <= INT64_MAX // 2):
            raise ValueError("index, base or line is out of range")
        PyObject_GetBuffer(data, &view, PyBUF_SIMPLE)
        try:
            if not 0 <= start <= view.len:
                raise ValueError("start is outside the data")
            self.enter()
            try:
                if start == view.len or most <= 0 or not _fit_scanner(self, shape):
                    return start, 0, 0
                run.data = <const uint8_t*>view.buf
                run.cursor = Cursor(run.data + start, run.data + view.len, 0, NULL, 0)
                run.base = base
                run.line = line
                run.by_line = self.table.by_line
                run.index = index
                run.stop = index + min(most, INT64_MAX // 2)
                self.read_run(&run)
                return run.cursor.at - run.data, run.index - index, run.cursor.lines
            finally:
                self.busy = False
        finally:
            PyBuffer_Release(&view)

    cdef bint accept(self, const Decoded* decoded, int64_t index, int64_t place) noexcept nogil:
        return False

    cdef bint is_full(self) noexcept nogil:
        return False

    cdef Value* outside_cell(self, str name) except? NULL:
        return NULL

    cdef int consume(self, Run* run) except -1:
        if run.cursor.end - run.cursor.at < WORTH_RELEASING or run.stop - run.index < 64:
            self.pump(run)
        else:
            with nogil:
                self.pump(run)
        return 0

    cdef void pump(self, Run* run) noexcept nogil:
        cdef Cursor cursor
        cdef Decoded* decoded
        while run.index < run.stop and not self.is_full():
            decoded = next_message(self.scanner, run, &cursor)
            if decoded == NULL or not self.accept(decoded, run.index, place_of(run, &cursor)):
                return
            move_on(run, &cursor)

    cdef int enter(self) except -1:
        if self.busy:
            raise RuntimeError("a sink takes one call at a time")
        self.busy = True
        return 0

    cdef bint fit(self, tuple shape) except -1:
        return _fit_scanner(self, shape)

    cdef int read_run(self, Run* run) except -1:
        self.consume(run)
        return _raise_failure(self.scanner)

    cdef const Decoded* load(self, int index, object message) except NULL:
        if self.loader is None:
            self.loader = _Loader(self.table, self.wanted)
        return (<_Loader>self.loader).read(index, message)


cdef bint _fit_scanner(Sink sink, tuple shape) except -1:
    if sink.scanner is None:
        scanner_class = SCANNERS.get(sink.table.kind)
        if scanner_class is None:
            return False
        sink.scanner = scanner_class(sink.table, sink.wanted)
    if shape is not sink.shape and shape != sink.shape:
        sink.shape = None
        sink.shape_fits = sink.scanner.configure(shape)
        if sink.scanner.frame_fields:
            connect_frame_header(sink.scanner, sink)
        sink.shape = shape
    return sink.shape_fits


cdef int _raise_failure(Scanner scanner) except -1:
    if scanner.failure is None:
        return 0
    failure, scanner.failure = scanner.failure, None
    raise failure


cdef class _Loader(Scanner):
    """Scans Python objects. It takes any size, since they are in memory already."""

    cdef dict attributes  # record index to its wanted (slot, attribute)
    cdef list held        # the bytes that the values point into

    def __init__(self, table, wanted):
        cold_path()
        self.attributes = {}
        self.held = []
        self.max_entries = UINT32_MAX
        self.max_scratch = <size_t>-1

    cdef int prepare(self, Plan* plan) except -1:
        cold_path()
        self.attributes[plan.record.index] = [
            (slot, entry(self.table.fields[plan.record.members[slot].field.index], "attribute", str, ...))
            for slot in range(plan.record.count)
            if plan.wanted[slot]
        ]
        return 0

    cdef Decoded* read(self, int index, object message) except NULL:
        cdef Plan* plan = plan_for(self, index)
        _raise_failure(self)
        del self.held[:]
        cdef Decoded* decoded = blank_message(self, plan)
        self.fill(decoded, message)
        return decoded

    cdef int fill(self, Decoded* decoded, object source) except -1:
        cdef int slot
        cdef const Field* field
        for slot, attribute in <list>self.attributes[decoded.record.index]:
            given = getattr(source, attribute)
            field = decoded.record.members[slot].field
            if given is None:
                continue
            if field.kind == GROUP_FIELD and isinstance(given, (list, tuple)):
                self.fill_group(decoded, field, &decoded.values[slot], given)
            else:
                self.fill_value(&decoded.values[slot], given)
                if field.kind == DECIMAL_FIELD and decoded.values[slot].tag == INT:
                    set_decimal(&decoded.values[slot], decoded.values[slot].number, 0)
        return 0

    cdef int fill_group(self, Decoded* parent, const Field* field, Value* group, entries) except -1:
        cdef Plan* plan = plan_for(self, field.record)
        cdef Decoded* last = NULL
        _raise_failure(self)
        set_group(group)
        for source in entries:
            if parent.depth >= MAX_DEPTH:
                raise ValueError(f"groups are nested more than {<int>MAX_DEPTH} deep")
            last = self.add_entry(parent, group, last, plan)
            if last == NULL:
                raise MemoryError
            self.fill(last, source)
        return 0

    cdef int fill_value(self, Value* value, object given) except -1:
        cdef int overflow = 0
        if isinstance(given, bool):
            set_bool(value, given)
        elif isinstance(given, int):
            set_int(value, PyLong_AsLongLongAndOverflow(given, &overflow))
            if overflow > 0 and given < 2**64:
                set_unsigned(value, given)
            elif overflow:
                self.hold(value, HUGE, int.__repr__(given).encode())
        elif isinstance(given, str):
            try:
                self.hold(value, TEXT, str.encode(given, "utf-8", "surrogateescape"))
            except UnicodeEncodeError:
                self.hold(value, TEXT, str.encode(given, "utf-8", "surrogatepass"))
        elif isinstance(given, (bytes, bytearray)):
            self.hold(value, BYTES, bytes(memoryview(given)))
        elif isinstance(given, decimal_class()):
            self.fill_decimal(value, given)
        else:
            self.hold(value, FOREIGN, type(given).__name__.encode())
        return 0

    cdef int fill_decimal(self, Value* value, object given) except -1:
        cdef bytes text = str(given).encode()
        if parse_scientific(text, len(text), value):
            return 0
        return self.fill_odd_decimal(value, given, text)

    cdef int fill_odd_decimal(self, Value* value, object given, bytes text) except -1:
        cold_path()
        if not given.is_finite():
            return self.hold(value, FOREIGN, text)
        sign, digits, exponent = given.as_tuple()
        if not given:
            set_decimal(value, 0, min(max(-exponent, 0), 18))
            return 0
        # It may be long only through trailing zeros.
        significant = "".join(map(str, digits)).rstrip("0")
        short = f"{'-' * sign}{significant}E{exponent + len(digits) - len(significant)}".encode()
        if not parse_scientific(short, len(short), value):
            self.hold(value, HUGE, text)
        return 0

    cdef int hold(self, Value* value, int tag, bytes data) except -1:
        if <size_t>len(data) > UINT32_MAX // 2:
            raise ValueError("a value is longer than 2 GiB")
        self.held.append(data)
        set_text(value, <const char*>data, len(data))
        value.tag = tag
        return 0
