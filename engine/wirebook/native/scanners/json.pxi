# Scans JSON Lines, in the steps of `runtime/jsonl/reading.py`: a line's prefix, which message it
# is, where its members lie, and then their values. yyjson does the parsing.
#
# It takes exact keys and plain numbers.

from wirebook.native.interface.notes cimport RULED_ALIKE, note_oddity

cdef struct Candidate:
    int record
    Value type  # as text; ABSENT if it has none

# A key of an object, or a position in an array. The steps of a path are linked both ways.
cdef struct JsonStep:
    Value key   # TEXT or INT
    JsonStep* outer
    JsonStep* inner

# A value for which the record has no place.
cdef struct Unplaced:
    const Decoded* owner
    const JsonPlace* place
    JsonStep step
    Json* value  # NULL for a nest, whose key is only kept to see it repeated
    int depth
    Unplaced* earlier

cdef struct Nest:
    Value key
    Value prefix


@cython.final
cdef class JsonScanner(Scanner):
    """The shape is the index of the direction."""

    cdef bint by_keys
    cdef Candidate* candidates
    cdef int candidate_count
    cdef JsonStep** type_paths
    cdef int type_path_count
    cdef Nest* nests
    cdef int nest_count
    cdef list prefix_names
    cdef PrefixForm* forms
    cdef int form_count
    cdef int prefix_count
    cdef Value prefix[MAX_PREFIX_FIELDS]
    cdef void* pool
    cdef size_t room
    cdef size_t longest     # the longest line for which the pool has room
    cdef Unplaced* unknown   # the message's last
    cdef bint gives_extras  # set by a sink that asks for `extras`

    def __dealloc__(self):
        free(self.pool)

    cdef bint configure(self, tuple shape) except -1:
        cold_path()
        encoding = self.table.encoding
        directions = entry(self.table.layout, "directions", list, None) or [None]
        direction = directions[bounded(shape[0], "the direction", -1, len(directions) - 1) if shape else 0]
        self.by_keys = entry(encoding, "by_keys", bool, False)
        self.prefix_names = entry(encoding, "prefix_fields", list, [])
        self.prefix_count = min(len(self.prefix_names), <int>MAX_PREFIX_FIELDS)
        forms = entry(encoding, "prefixes", list, ())
        self.form_count = len(forms)
        self.forms = <PrefixForm*>arena_need(&self.memory, self.form_count * sizeof(PrefixForm))
        for at in range(self.form_count):
            plan_prefix(&self.memory, &self.forms[at], forms[at], self.prefix_names)
        nests = entry(encoding, "nests", dict, {})
        self.nest_count = len(nests)
        self.nests = <Nest*>arena_need(&self.memory, self.nest_count * sizeof(Nest))
        for number, key in enumerate(nests):
            keep_text(&self.memory, key, &self.nests[<int>number].key)
            keep_text(&self.memory, entry(nests, key, str, ...), &self.nests[<int>number].prefix)
        self.plan_type_paths(entry(encoding, "type_paths", list, []))
        return self.plan_candidates(direction) and len(self.prefix_names) <= MAX_PREFIX_FIELDS

    cdef int plan_type_paths(self, list paths) except -1:
        cold_path()
        cdef JsonStep* step
        self.type_path_count = len(paths)
        self.type_paths = <JsonStep**>arena_need(&self.memory, len(paths) * sizeof(void*))
        for at in range(self.type_path_count):
            for given in reversed(checked_path(paths[at])):
                step = <JsonStep*>arena_need(&self.memory, sizeof(JsonStep))
                if type(given) is int:
                    set_int(&step.key, given)
                else:
                    keep_text(&self.memory, given, &step.key)
                step.inner, self.type_paths[at] = self.type_paths[at], step
        return 0

    cdef bint plan_candidates(self, object direction) except -1:
        """False if a line of JSON may be one that `starts` a remark."""
        cold_path()
        cdef Candidate* candidate
        found = []
        for index, given in enumerate(self.table.records[: self.table.record_count]):
            starts = entry(given, "starts", str, None)
            if starts is not None and starts.lstrip()[:1] in "{[":
                return False
            is_message = starts is None and entry(given, "use", str, "message") == "message"
            if is_message and entry(given, "direction", str, direction) == direction:
                found.append((index, None if given.get("type") is None else str(given["type"])))
        types = [name for _, name in found]
        self.candidate_count = 0
        self.candidates = <Candidate*>arena_need(&self.memory, len(found) * sizeof(Candidate))
        for index, name in found:
            # Python chooses among scenarios.
            if self.by_keys or (types.count(name) == 1 and (name is None) == (self.type_path_count == 0)):
                candidate = &self.candidates[self.candidate_count]
                self.candidate_count += 1
                candidate.record = index
                if name is not None:
                    keep_text(&self.memory, name, &candidate.type)
        return True

    cdef int prepare(self, Plan* plan) except -1:
        cold_path()
        plan.own = plan_json(self.table, &self.memory, plan.record, self.prefix_names)
        return 0

    cdef Decoded* next(self, Cursor* cursor) noexcept nogil:
        cdef const char* at = <const char*>cursor.at
        cdef const char* end
        cdef Json* json
        cdef Decoded* decoded
        while True:
            end = <const char*>memchr(at, 10, min(<const char*>cursor.end - at, <int>MAX_MESSAGE))
            if end == NULL:
                return NULL
            while at[0] == c' ' or at[0] == c'\t' or at[0] == c'\r':
                at += 1
            cursor.lines += 1
            if at != end:
                break
            at += 1
            cursor.message, cursor.message_lines = <const uint8_t*>at, cursor.lines
        if not 32 < at[0] < 127 or not self.skip_prefix(&at, end) or not self.make_room(end - at):
            return NULL
        json = read_json(at, end - at, self.pool, self.room)
        decoded = choose_json_message(self, json) if json != NULL and is_json_container(json) else NULL
        if decoded == NULL or (self.unknown != NULL and not takes_unplaced(self)):
            return NULL
        if self.notes.lenient and self.unknown != NULL and not note_unplaced_keys(self):
            return NULL
        cursor.at = <const uint8_t*>end + 1
        return decoded

    cdef inline bint skip_prefix(self, const char** at, const char* end) noexcept nogil:
        cdef int field, number, fit = NO_FIT
        for number in range(self.form_count + 1):
            for field in range(self.prefix_count):
                self.prefix[field].tag = ABSENT
            if number < self.form_count:
                fit = read_prefix(&self.forms[number], at, end, self.prefix)
                if fit != NO_FIT:
                    break
        return fit != UNSURE

    cdef inline bint make_room(self, size_t size) noexcept nogil:
        if size >= self.longest:
            free(self.pool)
            self.room = json_room(2 * size + 4096)
            self.pool = malloc(self.room)
            self.longest = 0 if self.pool == NULL else 2 * size + 4096
        return self.pool != NULL

    cdef dict extras(self):
        """The `extra` of the last message and of its entries, by the address of their Decoded."""
        cdef const Unplaced* unknown = self.unknown
        cdef const JsonStep* step
        found, extras = [], {}
        while unknown != NULL:
            keys, step = [], &unknown.step
            while step != NULL and unknown.value != NULL:
                is_key = step.key.tag == TEXT
                keys.append(step.key.data[: step.key.size].decode() if is_key else f"[{step.key.number}]")
                step = step.outer
            if keys:
                found.append(([*keys, <size_t>unknown.owner], json_object(unknown.value)))
            unknown = unknown.earlier
        for keys, value in reversed(found):
            holder = extras
            for key in keys[:0:-1]:
                holder = holder.setdefault(key, {})
            holder[keys[0]] = value
        return extras

    cdef inline bint fill(self, JsonPlan* own, Decoded* decoded) noexcept nogil:
        cdef const Member* member = decoded.record.members
        cdef Value* value = decoded.values
        cdef int slot
        for slot in range(decoded.record.count):
            if own.found[slot] == NULL and own.members[slot].prefix_field < 0:
                value.tag = ABSENT
            elif not self.read_member(own, decoded, slot, value):
                return False
            if member.presence == CONSTANT:
                if value.tag != ABSENT and not same_value(value, &member.constant):
                    return False
            elif value.tag == ABSENT and member.presence == REQUIRED:
                return False
            member += 1
            value += 1
        return True

    cdef inline bint read_member(self, JsonPlan* own, Decoded* decoded, int slot, Value* value) noexcept nogil:
        cdef const Field* field = decoded.record.members[slot].field
        cdef const JsonMember* member = &own.members[slot]
        cdef Json* json = own.found[slot]
        if json == NULL or json_type(json) == JSON_NULL:
            value.tag = ABSENT
            if member.prefix_field >= 0:
                value[0] = self.prefix[member.prefix_field]
                apply_null(field, value)
            return True
        if field.kind != GROUP_FIELD:
            if member.has_pattern and not is_spelt_plainly(json):
                return False
            return read_json_scalar(field, &member.start, json, value)
        return json_type(json) == JSON_ARRAY and self.read_group(field, decoded, value, json, own.depth + 2)

    cdef bint read_group(self, const Field* field, Decoded* parent, Value* group, Json* json, int depth) noexcept nogil:
        cdef const Plan* plan = plan_for(self, field.record)
        cdef Json* item = json + 1
        cdef Decoded* last = NULL
        cdef JsonPlan* own
        set_group(group)
        if plan == NULL:
            return False
        own = <JsonPlan*>plan.own
        for _ in range(json_size(json)):
            last = self.add_entry(parent, group, last, plan)
            if last == NULL:
                return False
            if not (depth < MAX_JSON_DEPTH and read_json_row(own, last, item)) and not (
                is_json_container(item)
                and place_takes(own.root, item)
                and locate_members(self, own, last, item, depth)
                and self.fill(own, last)
            ):
                return False
            item = json_next(item)
        return True


include "json_choosing.pxi"
include "json_locating.pxi"

SCANNERS["jsonl"] = JsonScanner
