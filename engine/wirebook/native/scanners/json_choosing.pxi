# Finds which message a line of JSON is. A test gives FITS, NO_FIT, or UNSURE to decline.

cdef inline Decoded* choose_json_message(JsonScanner scanner, Json* json) noexcept nogil:
    """The first message that the line fits, filled."""
    cdef const Candidate* candidate = scanner.candidates - 1
    cdef Json* type = _json_type_in(scanner, json)
    cdef Plan* plan
    cdef JsonPlan* own
    cdef Decoded* decoded
    cdef int fit
    if type == NULL:
        if _may_be_decoded(scanner, json):
            return NULL
    elif json_type(type) != JSON_STRING and not is_json_integer(type):
        return NULL
    for _ in range(scanner.candidate_count):
        candidate += 1
        if candidate.type.tag and (type == NULL or not json_equals(type, candidate.type.data, candidate.type.size)):
            continue
        plan = plan_for(scanner, candidate.record)
        if plan == NULL:
            return NULL
        own = <JsonPlan*>plan.own
        decoded = blank_message(scanner, plan)
        scanner.unknown = NULL
        if not locate_members(scanner, own, decoded, json, 1):
            return NULL
        fit = FITS
        if scanner.by_keys and own.condition != NULL:
            fit = _json_holds(scanner, own.condition, own, decoded)
        elif scanner.by_keys and not candidate.type.tag:
            fit = has_json_keys(plan.record, own)
        if fit != NO_FIT:
            if fit == UNSURE or plan.record.guarded or not place_takes(own.root, json):
                return NULL
            return decoded if scanner.fill(own, decoded) else NULL
    return NULL


cdef inline bint _may_be_decoded(JsonScanner scanner, Json* json) noexcept nogil:
    """Whether it may be a line as `wirebook decode` prints it, perhaps within a nest."""
    if json_type(json) != JSON_OBJECT:
        return False
    cdef Value key
    set_text(&key, <const char*>b"fields", 6)
    return _value_under(scanner, json, key, 1) != NULL


cdef inline Json* _json_type_in(JsonScanner scanner, Json* root) noexcept nogil:
    cdef const JsonStep* step
    cdef Json* json
    cdef int at
    for at in range(scanner.type_path_count):
        json, step = root, scanner.type_paths[at]
        while step != NULL and json != NULL:
            if step.key.tag == INT:
                json = json_item(json, step.key.number)
            else:
                json = _value_under(scanner, json, step.key, json == root)
            step = step.inner
        if json != NULL and json_type(json) != JSON_NULL:
            return json
    return NULL


cdef Json* _value_under(JsonScanner scanner, Json* json, Value key, int depth) noexcept nogil:
    """With a `depth` other than 0, it looks into nests too."""
    cdef Json* item = json + 1
    cdef Json* found = NULL
    cdef const Nest* nest
    cdef Value rest
    for _ in range(json_size(json) if json_type(json) == JSON_OBJECT else 0):
        nest = nest_of(scanner, item) if 0 < depth < MAX_JSON_DEPTH else NULL
        if nest == NULL:
            if json_size(item) == key.size and _is_next(json_text(item), json_text(item) + key.size, &key):
                return item + 1
        elif _is_next(key.data, key.data + key.size, &nest.prefix):
            set_text(&rest, key.data + nest.prefix.size, key.size - nest.prefix.size)
            found = _value_under(scanner, item + 1, rest, depth + 1)
            if found != NULL:
                break
        item = json_next(item + 1)
    return found


cdef inline const Nest* nest_of(JsonScanner scanner, Json* key) noexcept nogil:
    cdef int at
    if json_type(key + 1) == JSON_OBJECT:
        for at in range(scanner.nest_count):
            if json_equals(key, scanner.nests[at].key.data, scanner.nests[at].key.size):
                return &scanner.nests[at]
    return NULL


cdef int _json_holds(JsonScanner scanner, const JsonTest* test, JsonPlan* own, Decoded* decoded) noexcept nogil:
    cdef Value left, right
    cdef int fit
    if test.form == IS_NEGATION or test.form == IS_BOTH or test.form == IS_EITHER:
        fit = _json_holds(scanner, test.left, own, decoded)
        if fit == UNSURE or test.form == IS_NEGATION:
            return UNSURE if fit == UNSURE else not fit
        return fit if fit == (test.form == IS_EITHER) else _json_holds(scanner, test.right, own, decoded)
    if test.form != IS_COMPARISON:
        if not _json_operand(scanner, test, own, decoded, &left) or left.tag not in (ABSENT, BOOL):
            return UNSURE
        return left.tag == BOOL and left.number != 0
    if not _json_operand(scanner, test.left, own, decoded, &left) or not _json_operand(scanner, test.right, own, decoded, &right):
        return UNSURE
    if left.tag == ABSENT or right.tag == ABSENT:
        return NO_FIT
    if left.tag <= BIG and right.tag <= BIG:
        return test.outcomes >> (compare_numbers(&left, &right) + 1) & 1
    if left.tag != right.tag or (test.outcomes != 2 and test.outcomes != 5):
        return UNSURE
    return same_value(&left, &right) == (test.outcomes == 2)


cdef bint _json_operand(JsonScanner scanner, const JsonTest* test, JsonPlan* own, Decoded* decoded, Value* value) noexcept nogil:
    if test.form != IS_MEMBER and test.form != IS_PRESENT:
        value[0] = test.literal
        return test.form == IS_LITERAL
    cdef const Field* field = decoded.record.members[test.slot].field
    cdef Unplaced* unknown = scanner.unknown
    if not scanner.read_member(own, decoded, test.slot, value):
        return False
    scanner.unknown = unknown  # the entries are read again if the line is this message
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
