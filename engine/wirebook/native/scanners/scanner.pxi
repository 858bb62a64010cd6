# What scanners share: plans made on first need, group entries, and finding a message by type.
#
# A scanner turns the bytes of one ordinary message into Decoded values, or declines. It never reports
# an error: Python reads whatever it declines. Keep no state from one message to the next: a sink may
# refuse a message, and the same bytes may then come again.
#
# For a new encoding, write a file here with a subclass of Scanner (declared in core.pxd), put the
# class in SCANNERS, and include the file in core.pyx. `msgpack.pxi` is a short example.

cdef dict SCANNERS = {}  # by the encoding's kind


cdef class Scanner:
    def __cinit__(self, Table table not None, dict wanted=None):
        cold_path()
        self.table = table
        self.wanted = wanted
        self.plans = <Plan**>arena_need(&self.memory, table.record_count * sizeof(void*))
        self.types_by_direction = {}
        self.cutters = {}
        self.max_entries = MAX_ENTRIES
        self.max_scratch = 64 << 20

    def __init__(self, table, wanted=None):
        pass

    def __dealloc__(self):
        while self.newest_types != NULL:
            free_names(&self.newest_types.names)
            self.newest_types = self.newest_types.older
        arena_free(&self.memory)
        arena_free(&self.scratch)

    cdef bint configure(self, tuple shape) except -1:
        return True

    cdef int prepare(self, Plan* plan) except -1:
        return 0

    cdef Decoded* next(self, Cursor* cursor) noexcept nogil:
        return NULL

    cdef Plan* make_plan(self, int index) noexcept with gil:
        cold_path()
        cdef Plan* plan
        cdef uint8_t* wanted
        cdef int slot
        try:
            plan = <Plan*>arena_need(&self.memory, sizeof(Plan))
            plan.record = plan.root.record = self.table.record(index)
            plan.root.values = <Value*>arena_need(&self.memory, plan.record.count * sizeof(Value))
            plan.wanted = wanted = <uint8_t*>arena_need(&self.memory, plan.record.count)
            slots = None if self.wanted is None else self.wanted.get(index, ())
            for slot in range(plan.record.count):
                if plan.record.members[slot].presence != CONSTANT:
                    wanted[slot] = slots is None or slot in slots
            self.prepare(plan)
        except BaseException as error:
            self.failure = error
            return NULL
        self.plans[index] = plan
        return plan

    cdef Decoded* add_entry(
        self, const Decoded* parent, Value* group, Decoded* last, const Plan* plan
    ) noexcept nogil:
        cdef Decoded* added
        if (
            plan == NULL
            or group.size >= self.max_entries
            or parent.depth >= MAX_DEPTH
            or self.scratch.total > self.max_scratch
        ):
            return NULL
        added = <Decoded*>arena_take(&self.scratch, sizeof(Decoded) + plan.record.count * sizeof(Value))
        if added == NULL:
            return NULL
        added.record = plan.record
        added.values = <Value*>(added + 1)
        added.depth = parent.depth + 1
        if last == NULL:
            group.first = added
        else:
            last.next = added
        group.size += 1
        return added

    cdef int index_types(self, object direction) except -1:
        cold_path()
        cdef bytes name
        cdef int64_t number
        if direction in self.types_by_direction:
            self.types = <Types*><size_t>self.types_by_direction[direction]
            return 0
        candidates = {}
        for index, given in enumerate(self.table.records[: self.table.record_count]):
            value = entry(given, "type", object, None)
            if value is None or entry(given, "use", str, "message") != "message":
                continue
            if type(value) not in (int, str):
                raise TypeError(f"layout table: {value!r:.60} is not a message's type")
            if direction is None or entry(given, "direction", str, direction) == direction:
                candidates.setdefault(str(value), []).append((index, value))
        cdef Types* types = <Types*>arena_need(&self.memory, sizeof(Types))
        types.by_name = <int*>arena_need(&self.memory, len(candidates) * sizeof(int))
        memset(types.by_byte, 0xFF, sizeof(types.by_byte))
        types.older, self.newest_types = self.newest_types, types
        for text, found in candidates.items():
            name = text.encode("utf-8", "surrogateescape")
            if len(found) > 1 or find_name(&types.names, name, len(name)) >= 0:
                continue  # Python chooses among them
            index, value = found[0]
            number = add_name(&types.names, name, len(name))
            if number < 0:
                raise MemoryError
            types.by_name[number] = index
            if type(value) is int and 0 <= value < 256:
                types.by_byte[<int>value] = index
            elif type(value) is str and len(name) == 1:
                types.by_byte[<uint8_t>name[0]] = index
        self.types = types
        self.types_by_direction[direction] = <size_t>types
        return 0

    cdef int find_type(self, const Value* value) noexcept nogil:
        cdef char text[NUMBER_TEXT]
        cdef const Types* types = self.types
        cdef int64_t number = -1
        if types == NULL:
            return -1
        if value.tag == TEXT:
            if value.size == 1:
                return types.by_byte[<uint8_t>value.data[0]]
            number = find_name(&types.names, value.data, value.size)
        elif value.tag == INT and value.bits < 256:
            return types.by_byte[value.bits]
        elif value.tag == INT or value.tag == BIG:
            number = find_name(&types.names, text, format_number(value, text))
        return -1 if number < 0 else types.by_name[number]


cdef inline Plan* plan_for(Scanner scanner, int index) noexcept nogil:
    """The plan of a record, whose index must be valid. NULL, to decline, if the table is faulty."""
    cdef Plan* plan = scanner.plans[index]
    return plan if plan != NULL else scanner.make_plan(index)


cdef inline Decoded* reuse_message(Scanner scanner, Plan* plan) noexcept nogil:
    """Starts a message, for a scanner that will set every wanted slot. Empties `scratch`."""
    arena_reset(&scanner.scratch)
    return &plan.root


cdef inline Decoded* blank_message(Scanner scanner, Plan* plan) noexcept nogil:
    """Starts a message with every slot ABSENT. Empties `scratch`."""
    memset(plan.root.values, 0, plan.record.count * sizeof(Value))
    return reuse_message(scanner, plan)
