# What a mapping remembers: a value for each name, or for each name and key.
#
# A message's changes are logged, so that they can be undone if it is declined. Text that outlasts
# its message is a copy, which is freed only once no step can be looking at it.
# Functions that give text give NULL, or else a fault.

cdef enum:
    MAX_VARIABLES = 256
    MAX_KEYS = 4194304
    MAX_CHANGES = 4194304      # of text, in one message
    MAX_REMEMBERED = 268435456  # bytes of text, in keys and values

cdef enum Lifetime:
    ONE_MESSAGE, WHOLE_FEED,
    NUMBERS_ONLY  # in layouts that do not say: a number lasts, and text does not

cdef struct Remembered:
    Value value
    uint64_t logged_in  # 1 more than the `serial` of the message that last changed it

cdef struct Change:
    size_t cell         # as for `remembered_at`
    Lifetime lifetime
    Value before

# Room to spell out a name.
cdef struct Spelling:
    char* data
    size_t size
    size_t capacity

cdef struct Memory:
    Remembered plain[MAX_VARIABLES]
    Remembered* keyed   # by the numbers of `keys`
    size_t keyed_capacity
    Names keys
    size_t settled_keys  # how many there were before this message
    Spelling key
    Change* changes
    size_t change_count
    size_t change_capacity
    uint64_t serial
    size_t text_size

cdef const char* NO_MEMORY = "does not fit in memory"
cdef const char* TOO_MUCH_TEXT = "is past the limit of 256 MiB of remembered text"


cdef inline bint has_text(const Value* value) noexcept nogil:
    return value.tag == TEXT or value.tag == BYTES or value.tag == HUGE


cdef inline bint is_same(const Value* a, const Value* b) noexcept nogil:
    """Whether two plain values are equal, or both absent."""
    if a.tag == INT and b.tag == INT:
        return a.number == b.number
    if has_text(a) and has_text(b):
        return a.size == b.size and memcmp(a.data, b.data, a.size) == 0
    if ABSENT < a.tag <= BIG and ABSENT < b.tag <= BIG:
        return compare_numbers(a, b) == 0
    return a.tag == ABSENT and b.tag == ABSENT


cdef const char* spell(Spelling* name, const Value* value, bint delimited) noexcept nogil:
    """Appends a value's text; if `delimited`, after its size plus 1, or 0 if it is absent."""
    cdef size_t size = value.size if has_text(value) else 0
    cdef uint32_t prefix
    if _grow(<void**>&name.data, &name.capacity, name.size + size + NUMBER_TEXT + 4, 1) < 0:
        return NO_MEMORY
    cdef char* at = name.data + name.size + 4 * delimited
    if has_text(value):
        memcpy(at, value.data, size)
    elif value.tag > BIG:
        return "is neither text nor a number"
    elif value.tag != ABSENT:
        size = format_number(value, at)
    if delimited:
        prefix = size + (value.tag != ABSENT)
        memcpy(at - 4, &prefix, 4)
    name.size += size + 4 * delimited
    return NULL


cdef inline Remembered* remembered_at(Memory* memory, size_t cell) noexcept nogil:
    """The cells of names without keys come first."""
    return &memory.plain[cell] if cell < MAX_VARIABLES else &memory.keyed[cell - MAX_VARIABLES]


cdef inline uint64_t small_key(int variable, uint64_t key) noexcept nogil:
    """The 8 bytes that stand for a key below 2**48. Other keys have a zero as their second byte."""
    return key << 16 | 256 | variable


cdef const char* start_key(Memory* memory, int variable) noexcept nogil:
    if _grow(<void**>&memory.key.data, &memory.key.capacity, 8, 1) < 0:
        return NO_MEMORY
    memory.key.data[0], memory.key.data[1], memory.key.size = <char>variable, 0, 2
    return NULL


cdef void shorten_key(Memory* memory) noexcept nogil:
    """For a key of one part. A small number has one spelling, whether or not it came as text."""
    cdef char* data = memory.key.data
    cdef size_t i, size = memory.key.size - 6
    cdef uint64_t word
    if (size == 1 or data[6] != c'0') and parse_unsigned(data + 6, size, &word) and word >> 48 == 0:
        word = small_key(<uint8_t>data[0], word)
        for i in range(8):
            data[i] = <char>(word >> 8 * i)
        memory.key.size = 8


cdef const char* add_key(Memory* memory) noexcept nogil:
    """Gives the key in hand a cell, which is the last."""
    cdef size_t count = memory.keys.count
    if count >= MAX_KEYS:
        return "is past the limit of 4,194,304 remembered keys"
    if memory.text_size + memory.key.size + (memory.keys.ends[count - 1] if count else 0) > MAX_REMEMBERED:
        return TOO_MUCH_TEXT
    if (
        _grow(<void**>&memory.keyed, &memory.keyed_capacity, count + 1, sizeof(Remembered)) < 0
        or add_name(&memory.keys, memory.key.data, memory.key.size) < 0
    ):
        return NO_MEMORY
    memset(&memory.keyed[count], 0, sizeof(Remembered))
    return NULL


cdef const char* remember(Memory* memory, size_t cell, Lifetime lifetime, const Value* value) noexcept nogil:
    cdef Remembered* kept = remembered_at(memory, cell)
    cdef bint copies = lifetime == WHOLE_FEED and value.tag == TEXT
    cdef Value new = value[0]
    if value.tag > TEXT:
        return "is neither text nor a number"
    if copies and is_same(value, &kept.value):
        return NULL
    if kept.logged_in <= memory.serial or copies or (lifetime == WHOLE_FEED and kept.value.tag == TEXT):
        if memory.change_count >= MAX_CHANGES:
            return "is past the limit of 4,194,304 changes from one message"
        if _grow(<void**>&memory.changes, &memory.change_capacity, memory.change_count + 1, sizeof(Change)) < 0:
            return NO_MEMORY
        if copies:
            if memory.text_size + value.size > MAX_REMEMBERED:
                return TOO_MUCH_TEXT
            new.first = calloc(value.size + 1, 1)
            if new.first == NULL:
                return NO_MEMORY
            memcpy(new.first, value.data, value.size)
            memory.text_size += value.size
        memory.changes[memory.change_count] = Change(cell, lifetime, kept.value)
        memory.change_count += 1
        kept.logged_in = memory.serial + 1
    kept.value = new
    return NULL


cdef inline void _release(Memory* memory, Value* value) noexcept nogil:
    if value.tag == TEXT:
        memory.text_size -= value.size
        free(value.first)


cdef void settle(Memory* memory) noexcept nogil:
    """The message is taken."""
    cdef Change* change
    cdef Value* value
    cdef size_t i
    for i in range(memory.change_count):
        change = &memory.changes[i]
        value = &remembered_at(memory, change.cell).value
        if change.lifetime == WHOLE_FEED:
            _release(memory, &change.before)
        elif change.lifetime == ONE_MESSAGE or value.tag == TEXT:
            value.tag = ABSENT
    memory.change_count = 0
    memory.settled_keys = memory.keys.count
    memory.serial += 1


cdef void undo(Memory* memory) noexcept nogil:
    """The message is declined."""
    cdef Change* change
    cdef Value* value
    while memory.change_count:
        memory.change_count -= 1
        change = &memory.changes[memory.change_count]
        value = &remembered_at(memory, change.cell).value
        if change.lifetime == WHOLE_FEED:
            _release(memory, value)
        value[0] = change.before
    keep_names(&memory.keys, memory.settled_keys)
    memory.serial += 1


cdef void free_memory(Memory* memory) noexcept nogil:
    """Between messages, the only text in it is its own."""
    cdef size_t cell
    for cell in range(MAX_VARIABLES + memory.keys.count):
        _release(memory, &remembered_at(memory, cell).value)
    free_names(&memory.keys)
    free(memory.keyed)
    free(memory.key.data)
    free(memory.changes)
