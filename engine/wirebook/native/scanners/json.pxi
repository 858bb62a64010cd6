# Scans JSON Lines, in the steps of `runtime/jsonl/reading.py`: a line's prefix, which message it
# is, where its members lie, and then their values. yyjson does the parsing.
#
# It takes exact keys and plain numbers. A test gives FITS, NO_FIT, or UNSURE to decline.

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
        decoded = self.choose(json) if json != NULL and is_json_container(json) else NULL
        if decoded == NULL or (self.unknown != NULL and not self.takes_unknown()):
            return NULL
        if self.notes.lenient and self.unknown != NULL and not self.note_unknown_keys():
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

    # Which message it is.

    cdef inline Decoded* choose(self, Json* json) noexcept nogil:
        """The first message that the line fits, filled."""
        cdef const Candidate* candidate = self.candidates - 1
        cdef Json* type = self.type_in(json)
        cdef Plan* plan
        cdef JsonPlan* own
        cdef Decoded* decoded
        cdef int fit
        if type == NULL:
            if self.may_be_decoded(json):
                return NULL
        elif json_type(type) != JSON_STRING and not is_json_integer(type):
            return NULL
        for _ in range(self.candidate_count):
            candidate += 1
            if candidate.type.tag and (type == NULL or not json_equals(type, candidate.type.data, candidate.type.size)):
                continue
            plan = plan_for(self, candidate.record)
            if plan == NULL:
                return NULL
            own = <JsonPlan*>plan.own
            decoded = blank_message(self, plan)
            self.unknown = NULL
            if not self.locate(own, decoded, json, 1):
                return NULL
            fit = FITS
            if self.by_keys and own.condition != NULL:
                fit = self.holds(own.condition, own, decoded)
            elif self.by_keys and not candidate.type.tag:
                fit = has_json_keys(plan.record, own)
            if fit != NO_FIT:
                if fit == UNSURE or plan.record.guarded or not place_takes(own.root, json):
                    return NULL
                return decoded if self.fill(own, decoded) else NULL
        return NULL

    cdef inline bint may_be_decoded(self, Json* json) noexcept nogil:
        """Whether it may be a line as `wirebook decode` prints it, perhaps within a nest."""
        if json_type(json) != JSON_OBJECT:
            return False
        cdef Value key
        set_text(&key, <const char*>b"fields", 6)
        return self.value_under(json, key, 1) != NULL

    cdef inline Json* type_in(self, Json* root) noexcept nogil:
        cdef const JsonStep* step
        cdef Json* json
        cdef int at
        for at in range(self.type_path_count):
            json, step = root, self.type_paths[at]
            while step != NULL and json != NULL:
                if step.key.tag == INT:
                    json = json_item(json, step.key.number)
                else:
                    json = self.value_under(json, step.key, json == root)
                step = step.inner
            if json != NULL and json_type(json) != JSON_NULL:
                return json
        return NULL

    cdef Json* value_under(self, Json* json, Value key, int depth) noexcept nogil:
        """With a `depth` other than 0, it looks into nests too."""
        cdef Json* item = json + 1
        cdef Json* found = NULL
        cdef const Nest* nest
        cdef Value rest
        for _ in range(json_size(json) if json_type(json) == JSON_OBJECT else 0):
            nest = self.nest_of(item) if 0 < depth < MAX_JSON_DEPTH else NULL
            if nest == NULL:
                if json_size(item) == key.size and _is_next(json_text(item), json_text(item) + key.size, &key):
                    return item + 1
            elif _is_next(key.data, key.data + key.size, &nest.prefix):
                set_text(&rest, key.data + nest.prefix.size, key.size - nest.prefix.size)
                found = self.value_under(item + 1, rest, depth + 1)
                if found != NULL:
                    break
            item = json_next(item + 1)
        return found

    cdef inline const Nest* nest_of(self, Json* key) noexcept nogil:
        cdef int at
        if json_type(key + 1) == JSON_OBJECT:
            for at in range(self.nest_count):
                if json_equals(key, self.nests[at].key.data, self.nests[at].key.size):
                    return &self.nests[at]
        return NULL

    cdef int holds(self, const JsonTest* test, JsonPlan* own, Decoded* decoded) noexcept nogil:
        cdef Value left, right
        cdef int fit
        if test.form == IS_NEGATION or test.form == IS_BOTH or test.form == IS_EITHER:
            fit = self.holds(test.left, own, decoded)
            if fit == UNSURE or test.form == IS_NEGATION:
                return UNSURE if fit == UNSURE else not fit
            return fit if fit == (test.form == IS_EITHER) else self.holds(test.right, own, decoded)
        if test.form != IS_COMPARISON:
            if not self.operand(test, own, decoded, &left) or left.tag not in (ABSENT, BOOL):
                return UNSURE
            return left.tag == BOOL and left.number != 0
        if not self.operand(test.left, own, decoded, &left) or not self.operand(test.right, own, decoded, &right):
            return UNSURE
        if left.tag == ABSENT or right.tag == ABSENT:
            return NO_FIT
        if left.tag <= BIG and right.tag <= BIG:
            return test.outcomes >> (compare_numbers(&left, &right) + 1) & 1
        if left.tag != right.tag or (test.outcomes != 2 and test.outcomes != 5):
            return UNSURE
        return same_value(&left, &right) == (test.outcomes == 2)

    cdef bint operand(self, const JsonTest* test, JsonPlan* own, Decoded* decoded, Value* value) noexcept nogil:
        if test.form != IS_MEMBER and test.form != IS_PRESENT:
            value[0] = test.literal
            return test.form == IS_LITERAL
        cdef const Field* field = decoded.record.members[test.slot].field
        cdef Unplaced* unknown = self.unknown
        if not self.read_member(own, decoded, test.slot, value):
            return False
        self.unknown = unknown  # the entries are read again if the line is this message
        if value.tag == ABSENT and own.members[test.slot].has_default:
            return False
        if value.tag == INT or value.tag == BIG:
            if field.digits or not in_range(field, value):
                return False
        elif value.tag == TEXT and (field.prefix_size or 0 <= field.size < <int64_t>value.size):
            return False
        if test.form == IS_PRESENT:
            set_bool(value, value.size if value.tag == GROUP else value.tag)
        elif value.tag == GROUP:
            set_int(value, value.size)
        return True

    # Where its members lie.

    cdef inline bint locate(self, JsonPlan* own, const Decoded* owner, Json* json, int depth) noexcept nogil:
        """Sets `own.found`, and notes what has no place."""
        cdef int at
        own.depth = depth
        for at in range(own.place_count):
            own.found[at] = NULL
        if json_type(json) == JSON_ARRAY:
            return self.locate_items(own, own.root, owner, json, NULL, depth)
        return self.locate_keys(own, own.root, owner, json, NULL, NULL, depth)

    cdef inline bint enter_place(
        self, JsonPlan* own, const JsonPlace* place, const Decoded* owner, Json* json, JsonStep* step, int depth
    ) noexcept nogil:
        if own.found[place.number] != NULL:
            return False
        own.found[place.number] = json
        if place.is_member or json_type(json) == JSON_NULL:
            return True
        if json_type(json) == JSON_ARRAY:
            return self.locate_items(own, place, owner, json, step, depth + 1)
        return self.locate_keys(own, place, owner, json, step, NULL, depth + 1)

    cdef bint locate_items(
        self, JsonPlan* own, const JsonPlace* place, const Decoded* owner, Json* json, JsonStep* outer, int depth
    ) noexcept nogil:
        cdef Json* item = json + 1
        cdef const JsonPlace* inner
        cdef int64_t at, count = json_size(json)
        cdef JsonStep step
        step.outer = outer
        own.depth = max(own.depth, depth)
        for at in range(count):
            set_int(&step.key, at)
            inner = place.items[at] if at < place.head else NULL
            if not place_takes(inner, item):
                inner = NULL
                if count - at <= place.tail:
                    step.key.number = at - count
                    inner = place.items[at - count]
            if not place_takes(inner, item):
                if not self.note_unknown(owner, place, &step, item, depth):
                    return False
            elif not self.enter_place(own, inner, owner, item, &step, depth):
                return False
            item = json_next(item)
        return depth <= MAX_JSON_DEPTH

    cdef bint locate_keys(
        self, JsonPlan* own, const JsonPlace* place, const Decoded* owner, Json* json, JsonStep* outer,
        const Value* prefix, int depth,
    ) noexcept nogil:
        """`prefix` goes in front of the keys of a nest."""
        cdef Json* key = json + 1
        cdef const JsonPlace* inner
        cdef const Nest* nest
        cdef Value longer
        cdef JsonStep step
        cdef int hint = 0
        if depth > MAX_JSON_DEPTH:
            return False
        step.outer = outer
        own.depth = max(own.depth, depth)
        for _ in range(json_size(json)):
            set_text(&step.key, json_text(key), json_size(key))
            if prefix != NULL and not self.join(prefix, &step.key):
                return False
            nest = self.nest_of(key) if outer == NULL else NULL
            inner = place_under(place, step.key.data, step.key.size, &hint)
            if nest != NULL:
                longer = nest.prefix
                if not (
                    inner == NULL
                    and self.note_unknown(owner, place, &step, NULL, depth)
                    and (prefix == NULL or self.join(prefix, &longer))
                    and self.locate_keys(own, place, owner, key + 1, NULL, &longer if longer.size else NULL, depth + 1)
                ):
                    return False
            elif inner == NULL:
                if may_be_loose(place, step.key.data, step.key.size):
                    return False
                if not self.note_unknown(owner, place, &step, key + 1, depth):
                    return False
            elif place_takes(inner, key + 1):
                if not self.enter_place(own, inner, owner, key + 1, &step, depth):
                    return False
            elif own.found[inner.number] == NULL and self.note_unknown(owner, place, &step, key + 1, depth):
                own.found[inner.number] = key + 1
            else:
                return False
            key = json_next(key + 1)
        return True

    cdef bint join(self, const Value* prefix, Value* text) noexcept nogil:
        cdef char* joined = <char*>arena_take(&self.scratch, prefix.size + text.size + 8)
        if joined == NULL or self.scratch.total > self.max_scratch:
            return False
        memcpy(joined, prefix.data, prefix.size)
        memcpy(joined + prefix.size, text.data, text.size)
        set_text(text, joined, prefix.size + text.size)
        return True

    cdef bint note_unknown(
        self, const Decoded* owner, const JsonPlace* place, const JsonStep* step, Json* value, int depth
    ) noexcept nogil:
        cdef Unplaced* unknown = <Unplaced*>arena_take(&self.scratch, sizeof(Unplaced))
        cdef JsonStep* kept
        if unknown == NULL or self.scratch.total > self.max_scratch:
            return False
        unknown[0] = Unplaced(owner, place, step[0], value, depth, self.unknown)
        self.unknown = unknown
        kept = &unknown.step
        while self.gives_extras and kept.outer != NULL:  # the outer steps are on the stack
            step = kept.outer
            kept.outer = <JsonStep*>arena_take(&self.scratch, sizeof(JsonStep))
            if kept.outer == NULL:
                return False
            kept = kept.outer
            kept[0] = step[0]
        return True

    cdef bint takes_unknown(self) noexcept nogil:
        """Whether Python would keep all that has no place, and the sink can do without Python."""
        cdef const Unplaced* unknown = self.unknown
        cdef const Unplaced* other
        cdef int count
        while unknown != NULL:
            if unknown.value != NULL and not (
                (self.gives_extras or self.wanted is not None or self.notes.lenient)
                and is_ordinary_json(unknown.value, unknown.depth + 1)
            ):
                return False
            other, count = unknown.earlier, 0
            while unknown.step.key.tag == TEXT and other != NULL and other.owner == unknown.owner:
                count += 1
                if count > MAX_UNKNOWN_KEYS or (other.place == unknown.place and same_value(&other.step.key, &unknown.step.key)):
                    return False
                other = other.earlier
            unknown = unknown.earlier
        return True

    cdef bint note_unknown_keys(self) noexcept nogil:
        """As an oddity. A finding's text would also say which entry has the key."""
        cdef const Unplaced* unknown = self.unknown
        cdef const Value* key
        cdef size_t i
        while unknown != NULL:
            key = &unknown.step.key
            if unknown.value != NULL:
                if unknown.owner.depth and self.notes.lenient != RULED_ALIKE:
                    self.notes.oddity = 0
                    return False
                note_oddity(&self.notes, <size_t>unknown.place)
                note_oddity(&self.notes, key.size if key.tag == TEXT else key.bits)
                for i in range(key.size if key.tag == TEXT else 0):
                    note_oddity(&self.notes, key.data[i])
            unknown = unknown.earlier
        return True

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

    # Their values.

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
                and self.locate(own, last, item, depth)
                and self.fill(own, last)
            ):
                return False
            item = json_next(item)
        return True


SCANNERS["jsonl"] = JsonScanner
