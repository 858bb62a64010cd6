# Finds where a message's members lie in a line of JSON, and notes the values that have no place.

cdef inline bint locate_members(JsonScanner scanner, JsonPlan* own, const Decoded* owner, Json* json, int depth) noexcept nogil:
    """Sets `own.found`, and notes what has no place."""
    cdef int at
    own.depth = depth
    for at in range(own.place_count):
        own.found[at] = NULL
    if json_type(json) == JSON_ARRAY:
        return _locate_items(scanner, own, own.root, owner, json, NULL, depth)
    return _locate_keys(scanner, own, own.root, owner, json, NULL, NULL, depth)


cdef inline bint _enter_place(
    JsonScanner scanner, JsonPlan* own, const JsonPlace* place, const Decoded* owner, Json* json, JsonStep* step, int depth
) noexcept nogil:
    if own.found[place.number] != NULL:
        return False
    own.found[place.number] = json
    if place.is_member or json_type(json) == JSON_NULL:
        return True
    if json_type(json) == JSON_ARRAY:
        return _locate_items(scanner, own, place, owner, json, step, depth + 1)
    return _locate_keys(scanner, own, place, owner, json, step, NULL, depth + 1)


cdef bint _locate_items(
    JsonScanner scanner, JsonPlan* own, const JsonPlace* place, const Decoded* owner, Json* json, JsonStep* outer, int depth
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
            if not _note_unplaced(scanner, owner, place, &step, item, depth):
                return False
        elif not _enter_place(scanner, own, inner, owner, item, &step, depth):
            return False
        item = json_next(item)
    return depth <= MAX_JSON_DEPTH


cdef bint _locate_keys(
    JsonScanner scanner, JsonPlan* own, const JsonPlace* place, const Decoded* owner, Json* json, JsonStep* outer,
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
        if prefix != NULL and not _join_key(scanner, prefix, &step.key):
            return False
        nest = nest_of(scanner, key) if outer == NULL else NULL
        inner = place_under(place, step.key.data, step.key.size, &hint)
        if nest != NULL:
            longer = nest.prefix
            if not (
                inner == NULL
                and _note_unplaced(scanner, owner, place, &step, NULL, depth)
                and (prefix == NULL or _join_key(scanner, prefix, &longer))
                and _locate_keys(scanner, own, place, owner, key + 1, NULL, &longer if longer.size else NULL, depth + 1)
            ):
                return False
        elif inner == NULL:
            if may_be_loose(place, step.key.data, step.key.size):
                return False
            if not _note_unplaced(scanner, owner, place, &step, key + 1, depth):
                return False
        elif place_takes(inner, key + 1):
            if not _enter_place(scanner, own, inner, owner, key + 1, &step, depth):
                return False
        elif own.found[inner.number] == NULL and _note_unplaced(scanner, owner, place, &step, key + 1, depth):
            own.found[inner.number] = key + 1
        else:
            return False
        key = json_next(key + 1)
    return True


cdef bint _join_key(JsonScanner scanner, const Value* prefix, Value* text) noexcept nogil:
    cdef char* joined = <char*>arena_take(&scanner.scratch, prefix.size + text.size + 8)
    if joined == NULL or scanner.scratch.total > scanner.max_scratch:
        return False
    memcpy(joined, prefix.data, prefix.size)
    memcpy(joined + prefix.size, text.data, text.size)
    set_text(text, joined, prefix.size + text.size)
    return True


cdef bint _note_unplaced(
    JsonScanner scanner, const Decoded* owner, const JsonPlace* place, const JsonStep* step, Json* value, int depth
) noexcept nogil:
    cdef Unplaced* unknown = <Unplaced*>arena_take(&scanner.scratch, sizeof(Unplaced))
    cdef JsonStep* kept
    if unknown == NULL or scanner.scratch.total > scanner.max_scratch:
        return False
    unknown[0] = Unplaced(owner, place, step[0], value, depth, scanner.unknown)
    scanner.unknown = unknown
    kept = &unknown.step
    while scanner.gives_extras and kept.outer != NULL:  # the outer steps are on the stack
        step = kept.outer
        kept.outer = <JsonStep*>arena_take(&scanner.scratch, sizeof(JsonStep))
        if kept.outer == NULL:
            return False
        kept = kept.outer
        kept[0] = step[0]
    return True


cdef bint takes_unplaced(JsonScanner scanner) noexcept nogil:
    """Whether Python would keep all that has no place, and the sink can do without Python."""
    cdef const Unplaced* unknown = scanner.unknown
    cdef const Unplaced* other
    cdef int count
    while unknown != NULL:
        if unknown.value != NULL and not (
            (scanner.gives_extras or scanner.wanted is not None or scanner.notes.lenient)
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


cdef bint note_unplaced_keys(JsonScanner scanner) noexcept nogil:
    """As an oddity. A finding's text would also say which entry has the key."""
    cdef const Unplaced* unknown = scanner.unknown
    cdef const Value* key
    cdef size_t i
    while unknown != NULL:
        key = &unknown.step.key
        if unknown.value != NULL:
            if unknown.owner.depth and scanner.notes.lenient != RULED_ALIKE:
                scanner.notes.oddity = 0
                return False
            note_oddity(&scanner.notes, <size_t>unknown.place)
            note_oddity(&scanner.notes, key.size if key.tag == TEXT else key.bits)
            for i in range(key.size if key.tag == TEXT else 0):
                note_oddity(&scanner.notes, key.data[i])
        unknown = unknown.earlier
    return True
