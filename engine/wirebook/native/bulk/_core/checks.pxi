# Walks a message, and sums up all that may be wrong with it in one number, its signature.
#
# It words no finding, and may doubt what is in fact right. What matters is that a message with no
# doubt conforms, and that two messages with one signature have the same findings.

cdef enum Demand:
    ANYTHING, SOME_MEMBER, ALL_IF_ANY, CHOICE

cdef enum:
    RUN = 8

# One member, and what is asked of it.
cdef struct Item:
    int slot
    uint8_t is_required
    uint8_t starts_run  # of RUN optional items in adjacent slots, which are passed over as one
    void* test     # a Test, or NULL
    void* entries  # the Checks of a group's entries, or NULL

cdef struct Doubts:
    uint64_t signature
    size_t count
    bint is_unsure  # the signature does not settle its findings
    bint is_exact   # it must settle their wording too
    const Decoded* scopes[MAX_LEVELS]

DEMANDS = ("anything", "some member", "all if any", "choice")


cdef inline void fold(Doubts* doubts, uint64_t word) noexcept nogil:
    doubts.signature = _mix(doubts.signature + word)


cdef void doubt(Doubts* doubts, const void* where, uint64_t what) noexcept nogil:
    fold(doubts, <size_t>where)
    fold(doubts, what)
    doubts.count += 1


cdef inline void begin(Doubts* doubts, uint64_t seed) noexcept nogil:
    doubts.signature, doubts.count, doubts.is_unsure = seed, 0, False


cdef class _Items:
    cdef Arena memory
    cdef list held
    cdef Item* items
    cdef Item* items_end

    def __cinit__(self, list items, *arguments, **options):
        """Each is a slot, whether it is required, a Test or None, and a Checks or None."""
        cold_path()
        cdef Test test
        cdef Checks entries
        self.held = items
        self.items = self.items_end = <Item*>arena_need(&self.memory, len(items) * sizeof(Item))
        for slot, is_required, test, entries in items:
            self.items_end[0] = Item(slot, bool(is_required), False, pointer(test), pointer(entries))
            self.items_end += 1
        for start in range(0, len(items) - RUN + 1, RUN):
            run = [item[:2] for item in items[start : start + RUN]]
            self.items[start].starts_run = run == [(run[0][0] + step, False) for step in range(RUN)]

    def __dealloc__(self):
        arena_free(&self.memory)


@cython.final
cdef class Clause(_Items):
    """A conditional rule, or what a component asks of its members.

    While `condition` holds, its items are tested, and then the demand: that some member of
    `spans` is there, that every required item is if some member is, or a choice among `spans`.
    `spans` are lists of slots. `counts` are the least and the most of them that a choice may have.
    """

    cdef Term condition
    cdef Demand demand
    cdef int* slots  # each span's slots and then -1; another -1 ends them
    cdef int least, most
    cdef bint is_always

    def __init__(self, items, Term condition, str demand, list spans, counts=(0, 0), always=False):
        cold_path()
        self.condition, self.is_always = condition, always
        self.demand = <Demand><int>DEMANDS.index(demand)
        self.least, self.most = counts
        flat = [-1]
        for span in reversed(spans):
            flat[:0] = [*span, -1] if span else []
        self.slots = <int*>arena_need(&self.memory, (len(flat) + 1) * sizeof(int))
        for position, slot in enumerate([*flat, -1]):
            self.slots[<size_t>position] = slot


@cython.final
cdef class Checks(_Items):
    """Those of one record, in one place. They are made on first need, by `make`.

    It gives the items, the clauses and whether the record is forbidden, or None if it cannot.
    """

    cdef object make
    cdef bint is_made, is_known, is_forbidden
    cdef void** clauses

    def __init__(self, items, make):
        self.make = make


cdef int _make(Checks checks) except -1 with gil:
    cold_path()
    made = checks.make()
    checks.is_made, checks.is_known = True, made is not None
    if made is not None:
        items, clauses, checks.is_forbidden = made
        holder = _Items(items)
        checks.items, checks.items_end = holder.items, holder.items_end
        checks.clauses = pointers(&checks.memory, clauses)
        checks.held = [holder, clauses]
    return 0


cdef int check_record(Checks checks, const Decoded* decoded, Doubts* doubts) except -1 nogil:
    cdef const Item* item
    cdef const Value* value
    cdef void** clause
    if not checks.is_made:
        _make(checks)
    if not checks.is_known:
        doubts.is_unsure = True
        return 0
    doubts.scopes[decoded.depth] = decoded
    item = checks.items
    while item < checks.items_end:
        value = &decoded.values[item.slot]
        if item.starts_run and _is_run_absent(value):
            item += <int>RUN - 1
        elif value.tag != ABSENT:
            if item.test != NULL:
                _test(item, decoded, doubts)
            if item.entries != NULL and value.tag == GROUP:
                _check_entries(<Checks>item.entries, first_entry(value), doubts)
        elif item.is_required:
            doubt(doubts, item, 0)
        item += 1
    clause = checks.clauses
    while clause[0] != NULL:
        _check_clause(<Clause>clause[0], decoded, doubts)
        clause += 1
    if checks.is_forbidden:
        doubt(doubts, <void*>checks, 0)
    return 0


cdef inline bint _is_run_absent(const Value* v) noexcept nogil:
    return v[0].tag | v[1].tag | v[2].tag | v[3].tag | v[4].tag | v[5].tag | v[6].tag | v[7].tag == ABSENT


cdef inline int _test(const Item* item, const Decoded* decoded, Doubts* doubts) except -1 nogil:
    cdef int verdict = verdict_of(
        <Test>item.test, decoded.record.members[item.slot].field, &decoded.values[item.slot]
    )
    if verdict:
        doubts.is_unsure |= verdict == UNSURE
        doubt(doubts, item, verdict)
    return 0


cdef int _check_entries(Checks checks, const Decoded* decoded, Doubts* doubts) except -1 nogil:
    cdef uint64_t before, position = 0
    while decoded != NULL:
        before = doubts.signature
        position += doubts.is_exact
        check_record(checks, decoded, doubts)
        if doubts.signature != before:  # a rule overrides only the faults of its own entry
            fold(doubts, position)
        decoded = decoded.next
    return 0


cdef int _check_clause(Clause clause, const Decoded* decoded, Doubts* doubts) except -1 nogil:
    cdef const Value* values = decoded.values
    cdef const Item* item
    cdef const int* slot = clause.slots
    cdef int found, count = 0
    cdef uint64_t chosen = 0
    if clause.condition is not None:
        found = holds(clause.condition, doubts.scopes)
        doubts.is_unsure |= found == UNSURE
        if found != 1:
            return 0
        fold(doubts, <size_t><void*>clause)
    while slot[0] >= 0:
        found = False
        while slot[0] >= 0:
            if values[slot[0]].tag != ABSENT and not found:
                # To a rule, a group without entries is not there.
                found = clause.demand != SOME_MEMBER or values[slot[0]].tag != GROUP or values[slot[0]].size != 0
                chosen = chosen * 65599 + slot[0] + 1
            slot += 1
        count += found
        slot += 1
    if clause.demand == SOME_MEMBER and count == 0:
        doubt(doubts, <void*>clause, 0)
    elif clause.demand == CHOICE and (count or clause.is_always) and not clause.least <= count <= clause.most:
        doubt(doubts, <void*>clause, chosen if doubts.is_exact else count)
    elif clause.demand == ALL_IF_ANY and count == 0 and not clause.is_always:
        return 0
    item = clause.items
    while item < clause.items_end:
        if values[item.slot].tag != ABSENT:
            if item.test != NULL:
                _test(item, decoded, doubts)
        elif item.is_required:
            doubt(doubts, item, count)
        item += 1
    return 0
