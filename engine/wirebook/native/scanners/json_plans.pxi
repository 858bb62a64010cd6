# What the JSON scanner works out for each record: where its members lie, and its condition.
# The functions at the end try a value against such a plan.

# A member's value, or an object or array with further places in it. See `runtime/jsonl/places.py`.
cdef struct JsonPlace:
    int number      # a member's slot, or for a container, a number past the slots
    bint is_member
    int key_count
    JsonKey* keys
    int head        # the positions that `items` has from the start
    int tail        # and from the end, which lie in front of `items`
    JsonPlace** items

cdef struct JsonKey:
    uint64_t word   # its first eight bytes
    Value text
    Value loose     # in lower case, with no separators
    JsonPlace* place

cdef enum JsonTestForm:
    IS_UNDECIDED, IS_LITERAL, IS_MEMBER, IS_PRESENT, IS_NEGATION, IS_BOTH, IS_EITHER, IS_COMPARISON

cdef struct JsonTest:
    JsonTestForm form
    int slot
    Value literal
    int outcomes    # of a comparison: 1 for less, 2 for equal and 4 for greater
    JsonTest* left
    JsonTest* right

cdef struct JsonMember:
    Value start
    int prefix_field  # -1 unless it lies in the line's prefix
    bint has_default
    bint has_pattern  # it is a number whose spelling is to be validated

cdef struct JsonPlan:
    JsonPlace* root
    JsonMember* members
    Json** found    # by a place's number
    int place_count
    int row_size    # how many of its first slots are single values at their own positions
    int depth       # of the deepest container in which it found them
    JsonTest* condition  # NULL if it has none

cdef dict OUTCOMES = {"<": 1, "==": 2, "<=": 3, ">": 4, "!=": 5, ">=": 6}


cdef inline uint64_t first_word(const char* text, size_t size) noexcept nogil:
    """The text must have eight bytes of room."""
    cdef uint64_t word = load_little(text)
    return word if size >= 8 else word & ((<uint64_t>1 << 8 * size) - 1)


cdef JsonPlan* plan_json(Table table, Arena* memory, const Record* record, list prefix_names) except NULL:
    cold_path()
    cdef JsonPlan* plan = <JsonPlan*>arena_need(memory, sizeof(JsonPlan))
    cdef JsonMember* member
    given = table.records[record.index]
    all_paths, starts = entry(given, "paths", list, ...), entry(given, "value_starts", list, ...)
    bounded(min(len(all_paths), len(starts)), "the number of paths", record.count, record.count)
    plan.members = <JsonMember*>arena_need(memory, record.count * sizeof(JsonMember))
    tree, slots = {}, {}
    for slot in range(record.count):
        member = &plan.members[slot]
        field = table.fields[record.members[slot].field.index]
        name = field["name"]
        slots[name] = slot
        keep_text(memory, starts[slot] or "", &member.start)
        member.has_pattern = field["kind"] != "text" and "pattern" in field
        member.has_default = len(given["members"][slot]) > 2
        paths = [[name]] if all_paths[slot] is None else all_paths[slot]
        member.prefix_field = -1 if paths else choice(name, "a prefix's field", tuple(prefix_names))
        if not paths and record.members[slot].field.kind > TEXT_FIELD:
            raise ValueError(f"layout table: {name} cannot lie in a prefix")
        for path in paths:
            node = tree
            for step in checked_path(path)[:-1]:
                node = node.setdefault(step, {})
                if type(node) is not dict:
                    raise ValueError(f"layout table: {name} lies within another member")
            node[path[-1]] = slot
    plan.place_count = record.count
    plan.root = _plan_place(memory, plan, tree)
    plan.found = <Json**>arena_need(memory, plan.place_count * sizeof(void*))
    while plan.row_size < min(plan.root.head, record.count) and _is_in_row(plan, record, plan.row_size):
        plan.row_size += 1
    if "when" in given:
        plan.condition = _plan_test(table, memory, record, slots, given["when"], 0)
    return plan


cdef bint _is_in_row(const JsonPlan* plan, const Record* record, int slot) noexcept:
    cdef const JsonPlace* place = plan.root.items[slot]
    return (
        place != NULL and place.is_member and place.number == slot
        and record.members[slot].presence != CONSTANT
        and record.members[slot].field.kind != GROUP_FIELD
        and not (plan.members[slot].has_pattern or plan.members[slot].start.size)
    )


cdef list checked_path(object path):
    cold_path()
    if type(path) is not list or not 0 < len(path) <= 16:
        raise ValueError(f"layout table: {path!r:.60} is not a path")
    for step in path:
        if type(step) is not str:
            bounded(step, "a position", -65535, 65535)
    return path


cdef JsonPlace* _plan_place(Arena* memory, JsonPlan* plan, object node) except NULL:
    cold_path()
    cdef JsonPlace* place = <JsonPlace*>arena_need(memory, sizeof(JsonPlace))
    cdef JsonKey* key
    if type(node) is int:
        place.number, place.is_member = node, True
        return place
    place.number = plan.place_count
    plan.place_count += 1
    positions = [step for step in node if type(step) is int]
    place.head, place.tail = max(positions + [-1]) + 1, -min(positions + [0])
    place.items = <JsonPlace**>arena_need(memory, (place.head + place.tail) * sizeof(void*)) + place.tail
    place.keys = <JsonKey*>arena_need(memory, len(node) * sizeof(JsonKey))
    for step, inner in node.items():
        if type(step) is int:
            place.items[<int>step] = _plan_place(memory, plan, inner)
            continue
        key = &place.keys[place.key_count]
        place.key_count += 1
        keep_text(memory, step, &key.text)
        keep_text(memory, "".join(step.split()).replace("_", "").replace("-", "").casefold(), &key.loose)
        key.word = load_short(key.text.data, min(key.text.size, 8))
        key.place = _plan_place(memory, plan, inner)
    return place


cdef JsonTest* _plan_test(
    Table table, Arena* memory, const Record* record, dict slots, object tree, int depth
) except NULL:
    """Logic and comparisons on a message's own plain fields. Anything else is IS_UNDECIDED."""
    cold_path()
    cdef JsonTest* test = <JsonTest*>arena_need(memory, sizeof(JsonTest))
    cdef const Member* member
    cdef Value text
    if type(tree) is not list or len(tree) < 2 or type(tree[0]) is not str or depth > 100:
        return test
    form, operands = tree[0], tree[1:]
    if form == "in" and len(operands) > 1:
        form, rest = "or", ["in", operands[0], *operands[2:]]
        operands = [["==", *operands[:2]], rest if len(rest) > 2 else ["value", False]]
    if form == "value" and type(operands[0]) is bool:
        test.form = IS_LITERAL
        set_bool(&test.literal, operands[0])
    elif form == "value" or form == "decimal":
        keep_text(memory, str(operands[0]), &text)
        test.literal = text
        is_text = form == "value" and type(operands[0]) is str
        if is_text or parse_scientific(text.data, text.size, &test.literal):
            test.form = IS_LITERAL
    elif form == "path" or form == "present":
        for name, slot in slots.items():
            member = &record.members[<int>slot]
            if operands != [[name]] or member.presence == CONSTANT:
                continue
            test.slot = slot
            is_converted = member.field.scale > 0 or member.field.unit or member.field.syntax
            test.form = IS_PRESENT if form == "present" else IS_UNDECIDED if is_converted else IS_MEMBER
    elif len(operands) == (1 if form == "not" else 2):
        test.outcomes = OUTCOMES.get(form, 0)
        if test.outcomes or form in ("not", "and", "or"):
            test.form = IS_COMPARISON if test.outcomes else IS_NEGATION if form == "not" else IS_BOTH if form == "and" else IS_EITHER
            test.left = _plan_test(table, memory, record, slots, operands[0], depth + 1)
        if test.left != NULL and form != "not":
            test.right = _plan_test(table, memory, record, slots, operands[1], depth + 1)
    return test


cdef inline JsonPlace* place_under(const JsonPlace* place, const char* text, size_t size, int* hint) noexcept nogil:
    """Keys mostly come in the spec's order, so the search starts after the last one found."""
    cdef uint64_t word = first_word(text, size)
    cdef const JsonKey* key
    cdef int at = hint[0]
    for _ in range(place.key_count):
        if at == place.key_count:
            at = 0
        key = &place.keys[at]
        at += 1
        if key.word == word and key.text.size == size and (size <= 8 or memcmp(key.text.data, text, size) == 0):
            hint[0] = at
            return key.place
    return NULL


cdef bint may_be_loose(const JsonPlace* place, const char* text, size_t size) noexcept nogil:
    """Whether Python might take a key that is not here for one that is."""
    cdef char folded[128]
    cdef Value loose
    cdef size_t i, count = 0
    cdef uint8_t byte
    for i in range(size):
        byte = text[i]
        if byte < 32 or byte > 127 or count == sizeof(folded):
            return True
        if byte != c' ' and byte != c'_' and byte != c'-':
            folded[count] = byte | 32 if c'A' <= byte <= c'Z' else byte
            count += 1
    set_text(&loose, folded, count)
    for i in range(<size_t>place.key_count):
        # A short key keeps its case, so it needs blanks around it to be taken for another.
        if same_value(&loose, &place.keys[i].loose) and (count > 2 or size + place.keys[i].text.size > 2 * count):
            return True
    return False


cdef inline bint place_takes(const JsonPlace* place, Json* json) noexcept nogil:
    cdef int type = json_type(json)
    if place == NULL:
        return False
    if place.is_member or type == JSON_NULL:
        return True
    return place.key_count if type == JSON_OBJECT else type == JSON_ARRAY and place.head + place.tail


cdef int has_json_keys(const Record* record, JsonPlan* own) noexcept nogil:
    """Whether all that it requires is there, in the right shape and with its constants."""
    cdef const Member* member
    cdef const Value* start
    cdef Json* json
    cdef Value value
    cdef int slot, fit = FITS
    for slot in range(record.count):
        member, start, json = &record.members[slot], &own.members[slot].start, own.found[slot]
        if member.presence != CONSTANT and (member.presence != REQUIRED or own.members[slot].has_default):
            continue
        if json == NULL:
            return NO_FIT
        if member.field.kind == GROUP_FIELD:
            if json_type(json) != JSON_ARRAY or (json_size(json) and not is_json_container(json + 1)):
                return NO_FIT
        elif json_type(json) == JSON_NULL or is_json_container(json) or (start.size and not json_starts(json, start)):
            return NO_FIT
        elif member.presence == CONSTANT:
            if not read_json_scalar(member.field, start, json, &value) or value.tag in (ABSENT, DECIMAL):
                fit = UNSURE
            elif not same_value(&value, &member.constant):
                return NO_FIT
    return fit


cdef inline bint read_json_row(const JsonPlan* own, Decoded* decoded, Json* json) noexcept nogil:
    """A shortcut for the entry that is most of a feed: an array with a value for each first member."""
    cdef const Member* member = decoded.record.members
    cdef Value* value = decoded.values
    cdef int slot, type, count = json_size(json)
    if json_type(json) != JSON_ARRAY or not 0 < count <= own.row_size:
        return False
    for slot in range(count):
        json += 1
        type = json_type(json)
        if not (
            member.field.kind == DECIMAL_FIELD
            and (type == JSON_STRING or type == JSON_NUMBER)
            and read_short_decimal(json_text(json), json_size(json), value)
        ) and (not read_json_scalar(member.field, &own.members[slot].start, json, value) or value.tag == ABSENT):
            return False
        member += 1
        value += 1
    for slot in range(count, decoded.record.count):
        if decoded.record.members[slot].presence == REQUIRED:
            return False
    return True
