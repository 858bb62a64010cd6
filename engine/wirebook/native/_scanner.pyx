# cython: auto_pickle=False
"""What scanners share: plans made on first need, group entries, and finding a message by type."""

from wirebook.native._arena cimport arena_free, arena_need, arena_take
from wirebook.native._names cimport add_name, find_name, free_names
from wirebook.native._record cimport BIG, CONSTANT, INT, MAX_DEPTH, MAX_ENTRIES, TEXT
from wirebook.native._table cimport entry
from wirebook.native._text cimport NUMBER_TEXT, format_number


cdef class Scanner:
    def __cinit__(self, Table table not None, dict wanted=None):
        self.table = table
        self.wanted = wanted
        self.plans = <Plan**>arena_need(&self.memory, table.record_count * sizeof(void*))
        self.types_by_direction = {}
        self.most_entries = MAX_ENTRIES
        self.most_scratch = 64 << 20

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

    cdef Record* next(self, Cursor* cursor) noexcept nogil:
        return NULL

    cdef Plan* make_plan(self, int index) noexcept with gil:
        cdef Plan* plan
        cdef uint8_t* wanted
        cdef int slot
        try:
            plan = <Plan*>arena_need(&self.memory, sizeof(Plan))
            plan.layout = plan.root.layout = self.table.record(index)
            plan.root.values = <Value*>arena_need(&self.memory, plan.layout.count * sizeof(Value))
            plan.wanted = wanted = <uint8_t*>arena_need(&self.memory, plan.layout.count)
            slots = None if self.wanted is None else self.wanted.get(index, ())
            for slot in range(plan.layout.count):
                if plan.layout.members[slot].presence != CONSTANT:
                    wanted[slot] = slots is None or slot in slots
            self.prepare(plan)
        except BaseException as error:
            self.failure = error
            return NULL
        self.plans[index] = plan
        return plan

    cdef Record* add_entry(
        self, const Record* parent, Value* group, Record* last, const Plan* plan
    ) noexcept nogil:
        cdef Record* added
        if (
            plan == NULL
            or group.size >= self.most_entries
            or parent.depth >= MAX_DEPTH
            or self.scratch.total > self.most_scratch
        ):
            return NULL
        added = <Record*>arena_take(&self.scratch, sizeof(Record) + plan.layout.count * sizeof(Value))
        if added == NULL:
            return NULL
        added.layout = plan.layout
        added.values = <Value*>(added + 1)
        added.depth = parent.depth + 1
        if last == NULL:
            group.first = added
        else:
            last.next = added
        group.size += 1
        return added

    cdef int index_types(self, object direction) except -1:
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
