# Runs a loop's steps for each entry of its group. Functions give -1 on a fault.

from libc.stdlib cimport qsort

cdef struct RankedEntry:
    Value rank
    const Decoded* decoded
    int64_t position


cdef int loop(Mapper mapper, const Step* step) noexcept nogil:
    cdef const Value* group = _value_of(mapper, &step.value)
    cdef const Decoded* last = NULL
    cdef bint is_row = step.is_row and not mapper.mapping.has_channels
    cdef int64_t position
    if group == NULL:
        return -1
    if group.tag != GROUP:
        return 0 if group.tag == ABSENT else mapper.fail(&step.value, "is not a list")
    if step.sorted_by.node != NULL:
        return _loop_in_order(mapper, step, group)
    cdef const Decoded* decoded = first_entry(group)
    for position in range(group.size):
        if _enter(mapper, step, decoded, position, last) < 0:
            return -1
        if not (is_row and _emit_row(mapper, step.body)) and mapper.run(step.body, False) < 0:
            return -1
        last, decoded = decoded, decoded.next
    return 0


cdef inline bint _emit_row(Mapper mapper, const Step* step) noexcept nogil:
    """Does what `emit` would for a loop's later entries, if they are everyday ones, or returns False."""
    cdef const Steady* steady = step.steady
    cdef const Argument* argument
    cdef size_t count = mapper.batch.count
    if steady.visit != mapper.state.visits[0] or count >= min(mapper.batch.capacity, <size_t>MAX_EVENTS):
        return False
    cdef Event* event = mapper.batch.events + count
    _start_event(event, step.kind, mapper.batch.place_count)
    event.instrument, event.layer = steady.instrument, steady.layer
    event.time, event.venue_time = steady.time, steady.venue_time
    for argument in step.arguments[: steady.count]:
        if argument.side:
            event.side = argument.side - 1
        elif not (
            argument.node.op == SLOT
            and put_decimal(mapper.mapping, argument.role, evaluate(argument.node, mapper.state), event)
        ) and not (argument.sum.count and put_sum(&argument.sum, event)):
            return False
    mapper.batch.count = count + 1
    return True


cdef inline int _enter(
    Mapper mapper, const Step* step, const Decoded* decoded, int64_t position, const Decoded* last
) noexcept nogil:
    """`last` is the entry to inherit from, or NULL."""
    visit(mapper.state, step.level, decoded.values)
    set_int(&mapper.state.indexes[step.level], position)
    if not step.inherited_count or last == NULL:
        return 0
    cdef int i, stands_alone = step.unless.node != NULL and test(step.unless.node, mapper.state)
    if stands_alone:
        return 0 if stands_alone > 0 else mapper.fail(&step.unless, NULL)
    for i in range(step.inherited_count):
        if decoded.values[step.inherited[i]].tag == ABSENT:
            decoded.values[step.inherited[i]] = last.values[step.inherited[i]]
    visit(mapper.state, step.level, decoded.values)
    return 0


cdef int _compare_entries(const void* one, const void* other) noexcept nogil:
    cdef const RankedEntry* a = <const RankedEntry*>one
    cdef const RankedEntry* b = <const RankedEntry*>other
    cdef int order = (a.rank.tag != ABSENT) - (b.rank.tag != ABSENT)
    if a.rank.tag != ABSENT and b.rank.tag != ABSENT:
        order = compare_numbers(&a.rank, &b.rank)
    return order or (a.position > b.position) - (a.position < b.position)


cdef int _rank_entries(Mapper mapper, const Step* step, const Value* group, RankedEntry* entries) noexcept nogil:
    cdef const Decoded* decoded = first_entry(group)
    cdef const Value* rank
    cdef int64_t i
    cdef bint is_sorted = True
    for i in range(group.size):
        if _enter(mapper, step, decoded, i, entries[i - 1].decoded if i else NULL) < 0:
            return -1
        rank = _value_of(mapper, &step.sorted_by)
        if rank == NULL or rank.tag > BIG:
            return -1 if rank == NULL else mapper.fail(&step.sorted_by, _no_number(rank))
        entries[i] = RankedEntry(rank[0], decoded, i)
        is_sorted = is_sorted and (i == 0 or _compare_entries(&entries[i - 1], &entries[i]) < 0)
        decoded = decoded.next
    if not is_sorted:
        qsort(entries, group.size, sizeof(RankedEntry), _compare_entries)
    return 0


cdef int _loop_in_order(Mapper mapper, const Step* step, const Value* group) noexcept nogil:
    cdef RankedEntry* entries = <RankedEntry*>calloc(<size_t>group.size + 1, sizeof(RankedEntry))
    cdef size_t i
    if entries == NULL:
        return mapper.fail(&step.sorted_by, NO_MEMORY)
    cdef int outcome = _rank_entries(mapper, step, group, entries)
    for i in range(group.size):
        if outcome == 0:
            _enter(mapper, step, entries[i].decoded, entries[i].position, NULL)
            outcome = mapper.run(step.body, False)
    free(entries)
    return outcome
