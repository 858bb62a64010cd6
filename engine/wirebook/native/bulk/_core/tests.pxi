# Judges one value. Plain limits are tested here. Python judges the rest, and is asked only once.
#
# A verdict is 0 for a value that conforms, or UNSURE. Any other number stands for its faults.

cdef enum:
    NOT_ASKED = -2
    FAILED = -3            # an exception is set
    MAX_REMEMBERED = 16384
    MAX_REMEMBERED_SIZE = 64
    DEAD = 0               # the state of an automaton from which nothing matches
    ACCEPTS = 128          # in a state's row, after a cell for each ASCII character

# How a value stands to a test's limits. MISMATCHED is added to any of the first three.
cdef enum Standing:
    WITHIN, BELOW, ABOVE, MISMATCHED, UNPLACED = 6


@cython.final
cdef class Test:
    """`judge` gives a value's verdict. With `limits`, it is not asked about those within them.

    `limits` are the least and the most of an integer or a size, then the same two as far as the
    wire goes, and then those of a decimal. With `is_coarse`, all values on one side get one verdict.
    """

    cdef object judge
    cdef bint has_limits, is_coarse, takes_big
    cdef int64_t low, high, wire_low, wire_high
    cdef Value least, most
    cdef bytes automaton
    cdef const uint8_t* rows
    cdef int by_standing[UNPLACED]
    cdef int by_byte[256]
    cdef Names seen
    cdef Buffer verdicts  # an int for each of `seen`

    def __cinit__(self, judge, limits=None, bytes automaton=None, bint is_coarse=False):
        cold_path()
        cdef int i
        self.judge, self.automaton, self.is_coarse = judge, automaton, is_coarse
        self.seen.seed = <uint64_t><int64_t>hash("seeded per process")
        if automaton is not None:
            self.rows = automaton
        for i in range(256):
            self.by_byte[i] = self.by_standing[i % UNPLACED] = NOT_ASKED
        if limits is not None:
            self.low, self.high, self.wire_low, self.wire_high = [
                min(max(limit, INT64_MIN), INT64_MAX) for limit in limits[:4]
            ]
            self.takes_big = limits[0] <= 2**63 and limits[1] >= 2**64 - 2
            from_python(limits[4], &self.least)
            from_python(limits[5], &self.most)
            self.has_limits = (
                FOREIGN not in (self.least.tag, self.most.tag)
                and limits[0] <= min(limits[1], INT64_MAX) and limits[1] >= INT64_MIN
            )

    def __dealloc__(self):
        free_names(&self.seen)
        free(self.verdicts.data)


cdef inline int verdict_of(Test test, const Field* field, const Value* value) except FAILED nogil:
    cdef int standing = UNPLACED
    cdef int* known = NULL
    if test.has_limits:
        if value.tag == INT and test.low <= value.number <= test.high and test.rows == NULL:
            return 0
        standing = _standing(test, field, value)
        if standing == WITHIN:
            return 0
    if standing != UNPLACED and test.is_coarse:
        known = &test.by_standing[standing]
    elif value.tag == GROUP and value.size < 256:
        known = &test.by_byte[value.size]
    elif value.tag == TEXT and field.kind == TEXT_FIELD and value.size == 1:
        known = &test.by_byte[<uint8_t>value.data[0]]
    elif value.tag == INT and field.kind == INT_FIELD and value.bits < 256:
        known = &test.by_byte[value.bits]
    else:
        return _recall(test, field, value)
    if known[0] == NOT_ASKED:
        known[0] = _ask(test, field, value)
    return known[0]


cdef inline bint _matches(const uint8_t* rows, const char* data, size_t size) noexcept nogil:
    """The text is ASCII."""
    cdef size_t i, state = 1
    for i in range(size):
        state = rows[state * (ACCEPTS + 1) + data[i]]
    return rows[state * (ACCEPTS + 1) + ACCEPTS]


cdef int _standing(Test test, const Field* field, const Value* value) noexcept nogil:
    cdef char text[NUMBER_TEXT]
    cdef int64_t number = value.number
    cdef int mismatch = 0
    if value.tag == TEXT or value.tag == BYTES:
        if value.tag == TEXT and not is_ascii(value.data, value.size):
            return UNPLACED
        if field.syntax != NOT_A_TIME and not is_time(field.syntax, value.data, value.size, &number):
            return UNPLACED
        if test.rows != NULL and value.tag == TEXT and not _matches(test.rows, value.data, value.size):
            if value.size == 0:
                return UNPLACED  # it may be a blank
            mismatch = MISMATCHED
        number = value.size
    elif value.tag != INT and value.tag != DECIMAL and value.tag != BIG:
        return UNPLACED
    elif test.rows != NULL and not _matches(test.rows, text, spell_number(text, value) - text):
        return UNPLACED
    elif value.tag == BIG:
        return WITHIN if test.takes_big and value.bits != UINT64_MAX else UNPLACED
    elif value.tag == DECIMAL:
        if test.least.tag != ABSENT and compare_numbers(value, &test.least) < 0:
            return BELOW
        return ABOVE if test.most.tag != ABSENT and compare_numbers(value, &test.most) > 0 else WITHIN
    if not test.wire_low <= number <= test.wire_high:
        return UNPLACED
    return mismatch + (BELOW if number < test.low else ABOVE if number > test.high else WITHIN)


cdef int _recall(Test test, const Field* field, const Value* value) except FAILED nogil:
    cdef char key[MAX_REMEMBERED_SIZE + 1]
    cdef size_t size = 11
    cdef int verdict
    cdef int16_t scale = value.scale if value.tag == DECIMAL else 0
    cdef uint64_t bits = value.size if value.tag == GROUP else value.bits
    key[0] = value.tag
    if value.tag != TEXT and value.tag != BYTES:
        memcpy(key + 1, &bits, 8)
        memcpy(key + 9, &scale, 2)
    elif value.size <= MAX_REMEMBERED_SIZE:
        size = value.size + 1
        memcpy(key + 1, value.data, value.size)
    else:
        return _ask(test, field, value)
    cdef int64_t number = find_name(&test.seen, key, size)
    if number >= 0:
        return (<int*>test.verdicts.data)[number]
    verdict = _ask(test, field, value)
    if test.seen.count == MAX_REMEMBERED:
        free_names(&test.seen)
        test.verdicts.size = 0
    room(&test.verdicts, sizeof(int))
    if add_name(&test.seen, key, size) >= 0:
        append(&test.verdicts, &verdict, sizeof(int))
    return verdict


cdef int _ask(Test test, const Field* field, const Value* value) except FAILED with gil:
    if value.tag > GROUP:
        return UNSURE
    return test.judge(to_python(value, field.utf8))
