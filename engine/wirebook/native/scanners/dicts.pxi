# Scans JSON Lines as `decode` prints them, for a format of any encoding. It is what `encode` reads.
#
# It gives what `from_dict` would, for exact names and for values that need no conversion.

cdef struct DictMember:
    Value default
    bint is_required
    bint has_flags  # then a negative number stays plain in `from_dict`, but not in an ObjectSink

cdef struct DictPlan:
    Names* slots
    DictMember* members


@cython.final
cdef class _NameList:
    cdef Names names

    def __cinit__(self, names):
        cold_path()
        cdef bytes name
        for given in names:
            name = given.encode()
            if find_name(&self.names, name, len(name)) >= 0 or add_name(&self.names, name, len(name)) < 0:
                raise ValueError(f"layout table: the name {given!r:.60} is there twice")

    def __dealloc__(self):
        free_names(&self.names)


@cython.final
cdef class DictScanner(Scanner):
    cdef object required_in
    cdef _NameList messages
    cdef int* records  # of `messages`
    cdef list held
    cdef void* pool
    cdef size_t room, longest

    def serve(self, Sink sink not None, dict messages not None, required_in):
        """Becomes the sink's scanner. `messages` has records by name. `required_in(record)` says
        of each member whether it needs a value, or is None to decline the record."""
        cold_path()
        self.required_in, self.messages, self.held = required_in, _NameList(messages), []
        self.records = <int*>arena_need(&self.memory, len(messages) * sizeof(int))
        for number, index in enumerate(messages.values()):
            self.records[<int>number] = bounded(index, "a record", 0, self.table.record_count - 1)
        sink.scanner = self

    def __dealloc__(self):
        free(self.pool)

    cdef int prepare(self, Plan* plan) except -1:
        cold_path()
        cdef const Record* record = plan.record
        cdef DictPlan* own
        cdef _NameList names
        cdef int slot
        required, members = self.required_in(record.index), self.table.records[record.index]["members"]
        if required is None:
            return 0
        names = _NameList([self.table.fields[member[0]]["name"] for member in members])
        self.held.append(names)
        own = <DictPlan*>arena_need(&self.memory, sizeof(DictPlan))
        own[0] = DictPlan(&names.names, <DictMember*>arena_need(&self.memory, record.count * sizeof(DictMember)))
        for slot in range(record.count):
            if record.members[slot].presence != CONSTANT:
                own.members[slot].is_required = required[slot]
                codes = record.members[slot].field.codes
                own.members[slot].has_flags = codes >= 0 and self.table.code_sets[codes].get("flags", False)
                if len(members[slot]) > 2:
                    self.table.literal(record.members[slot].field, members[slot][2], &own.members[slot].default)
        plan.own = own
        return 0

    cdef Decoded* next(self, Cursor* cursor) noexcept nogil:
        cdef const char* at = <const char*>cursor.at
        cdef const char* end = <const char*>memchr(at, 10, min(<const char*>cursor.end - at, <int>MAX_MESSAGE))
        if end == NULL:
            return NULL
        if <size_t>(end - at) >= self.longest:
            free(self.pool)
            self.room = json_room(2 * (end - at) + 4096)
            self.pool = malloc(self.room)
            self.longest = 0 if self.pool == NULL else 2 * (end - at) + 4096
        cdef Json* line = read_json(at, end - at, self.pool, self.room) if self.pool != NULL else NULL
        if line == NULL or json_type(line) != JSON_OBJECT or not 2 <= json_size(line) <= 3:
            return NULL
        if not (json_equals(line + 1, "message", 7) and json_type(line + 2) == JSON_STRING):
            return NULL
        cdef Json* other = json_next(line + 4)
        if not json_equals(line + 3, "fields", 6) or (
            json_size(line) == 3 and not (json_equals(other, "prefix", 6) and json_type(other + 1) == JSON_STRING)
        ):
            return NULL
        cdef int64_t number = find_name(&self.messages.names, json_text(line + 2), json_size(line + 2))
        cdef Plan* plan = NULL if number < 0 else plan_for(self, self.records[number])
        if plan == NULL or not self.read_object(plan, blank_message(self, plan), line + 4):
            return NULL
        cursor.at = <const uint8_t*>end + 1
        cursor.lines += 1
        return &plan.root

    cdef bint read_object(self, const Plan* plan, Decoded* decoded, Json* json) noexcept nogil:
        cdef const DictPlan* own = <DictPlan*>plan.own
        cdef Json* key = json + 1
        cdef Value* value
        cdef int64_t slot
        if own == NULL or json_type(json) != JSON_OBJECT:
            return False
        for _ in range(json_size(json)):
            slot = find_name(own.slots, json_text(key), json_size(key))
            if slot < 0 or decoded.values[slot].tag != ABSENT or plan.record.members[slot].presence == CONSTANT:
                return False
            if not self.read_value(plan.record.members[slot].field, decoded, &decoded.values[slot], key + 1):
                return False
            key = json_next(key + 1)
        for slot in range(plan.record.count):
            value = &decoded.values[slot]
            if value.tag == ABSENT:
                value[0] = own.members[slot].default
            elif value.tag == FOREIGN:
                value.tag = ABSENT
            if value.tag == HUGE or (value.tag == ABSENT and own.members[slot].is_required):
                return False
            if value.tag == INT and value.number < 0 and own.members[slot].has_flags:
                return False
        return True

    cdef inline bint read_value(self, const Field* field, Decoded* decoded, Value* value, Json* json) noexcept nogil:
        """A null is FOREIGN until its object ends, since it takes no default."""
        cdef int type = json_type(json)
        if type == JSON_NUMBER and field.kind == INT_FIELD:
            return parse_int(json_text(json), json_size(json), value) and not same_value(value, &field.null)
        if type == JSON_STRING and field.kind == TEXT_FIELD:
            set_text(value, json_text(json), json_size(json))
            return field.utf8 or _is_plain_text(field, value)
        if type == JSON_STRING and field.kind == BYTES_FIELD:
            return self.read_hex(json_text(json), json_size(json), value)
        if type == JSON_STRING or type == JSON_NUMBER:
            if field.kind != DECIMAL_FIELD and not (field.kind == INT_FIELD and field.also_decimal):
                return False
            return parse_decimal(json_text(json), json_size(json), value)
        if type == JSON_BOOL:
            set_bool(value, json_truth(json))
            return field.kind == BOOL_FIELD or field.also_bool
        if type == JSON_NULL:
            value.tag = FOREIGN
            return True
        return type == JSON_ARRAY and field.kind == GROUP_FIELD and self.read_entries(field, decoded, value, json)

    cdef bint read_entries(self, const Field* field, Decoded* parent, Value* group, Json* json) noexcept nogil:
        cdef const Plan* plan = plan_for(self, field.record)
        cdef Json* item = json + 1
        cdef Decoded* last = NULL
        set_group(group)
        for _ in range(json_size(json)):
            last = self.add_entry(parent, group, last, plan)
            if last == NULL or not self.read_object(plan, last, item):
                return False
            item = json_next(item)
        return True

    cdef bint read_hex(self, const char* text, size_t size, Value* value) noexcept nogil:
        cdef uint8_t* data = <uint8_t*>arena_take(&self.scratch, size // 2 + 1)
        cdef const char* digits = b"0123456789abcdef"
        cdef const char* digit
        cdef size_t i
        if data == NULL or size % 2:
            return False
        for i in range(size):
            digit = <const char*>memchr(digits, text[i], 16)
            if digit == NULL:
                return False
            data[i // 2] = data[i // 2] << 4 | (digit - digits)
        set_bytes(value, data, size // 2)
        return True
