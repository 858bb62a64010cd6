# The CRC-32 of a book's best rows, written out by the mapping's recipe.

cdef enum Numbers:
    AS_SENT = 0
    DIGITS = 1
    SHORTEST = 2

cdef uint32_t[256] CRC_TABLE
for byte in range(256):
    remainder = byte
    for _ in range(8):
        remainder = remainder >> 1 ^ (0xEDB88320 if remainder & 1 else 0)
    CRC_TABLE[byte] = remainder
del byte, remainder


cdef int read_recipe(Engine e, recipe) except -1:
    cold_path()
    cdef bytes separator = recipe["separator"].encode()
    e.recipe.depth = recipe["depth"]
    e.recipe.first = ("bid", "ask").index(recipe["first"])
    e.recipe.numbers = ("as_sent", "digits", "shortest").index(recipe["numbers"])
    e.recipe.alternate, e.recipe.negative_asks = recipe["alternate"], recipe["negative_asks"]
    for measure, key in ((PRICE, "price_decimals"), (QUANTITY, "quantity_decimals")):
        e.recipe.decimals[<int>measure] = recipe.get(key, -1)
    return keep_value(&e.recipe.separator, Token(separator, len(separator), TEXTUAL))


cdef inline int note_spelling(Engine e, const Event* event, uint32_t level) except -1 nogil:
    """Keeps how many decimals the feed wrote."""
    if e.recipe.depth:
        reserve(<void**>&e.spellings, &e.spellings_size, (<size_t>level + 1) * sizeof(Spelling))
        if event.kind != CHANGE_LEVEL and event.flags & HAS_PRICE:
            e.spellings[level].decimals[<int>PRICE] = event.price_scale
        if event.flags & HAS_QUANTITY:
            e.spellings[level].decimals[<int>QUANTITY] = event.quantity_scale
    return 0


cdef inline uint32_t add_text(uint32_t crc, const char* text, size_t size) noexcept nogil:
    cdef size_t at
    for at in range(size):
        crc = CRC_TABLE[(crc ^ <uint8_t>text[at]) & 0xFF] ^ crc >> 8
    return crc


cdef uint32_t add_number(
    uint32_t crc, int numbers, bint negative, uint64_t numerator, uint64_t denominator, int decimals
) noexcept nogil:
    """With at least that many decimals, and more if the value needs them."""
    cdef char text[48]
    cdef uint64_t whole = numerator // denominator, fraction = numerator % denominator
    cdef int scale = min(decimals, 18), start = sizeof(text), at
    while scale < 18 and <uint64_t>POWERS[scale] % denominator:
        scale += 1
    fraction *= <uint64_t>POWERS[scale] // denominator
    while scale > decimals and fraction % 10 == 0:
        fraction //= 10
        scale -= 1
    for at in range(scale):
        start -= 1
        text[start] = c'0' + fraction % 10
        fraction //= 10
    if scale and numbers != DIGITS:
        start -= 1
        text[start] = c'.'
    while True:
        start -= 1
        text[start] = c'0' + whole % 10
        whole //= 10
        if not whole:
            break
    while numbers == DIGITS and start < <int>sizeof(text) and text[start] == c'0':
        start += 1
    if negative:
        start -= 1
        text[start] = c'-'
    return add_text(crc, text + start, sizeof(text) - start)


cdef uint32_t checksum_of(Engine e, uint32_t book) noexcept nogil:
    cdef const Recipe* recipe = &e.recipe
    cdef const int64_t* per = e.instruments[e.books[book].instrument].denominators
    cdef uint32_t crc = UINT32_MAX, number
    cdef const Level* level
    cdef size_t turn, position
    cdef int side, measure, decimals
    cdef int64_t value
    cdef bint started = False
    for turn in range(2 * recipe.depth):
        if recipe.alternate:
            side, position = turn & 1, turn >> 1
        else:
            side = turn >= recipe.depth
            position = turn - side * recipe.depth
        side ^= recipe.first
        number = level_at(e, ladder_of(e, 2 * book + side), position)
        level = &e.levels[number]
        for measure in range(2 if number else 0):
            value = level.quantity if measure == QUANTITY else level.price
            decimals = 0  # a level that is made of orders was never spelt
            if recipe.decimals[measure] >= 0:
                decimals = recipe.decimals[measure]
            elif recipe.numbers != SHORTEST and not level.first and (
                number < e.spellings_size // sizeof(Spelling)
            ):
                decimals = e.spellings[number].decimals[measure]
            if started:
                crc = add_text(crc, recipe.separator.text, recipe.separator.number)
            started = True
            crc = add_number(
                crc, recipe.numbers, value < 0 or (side and measure and recipe.negative_asks),
                -<uint64_t>value if value < 0 else <uint64_t>value, per[measure], decimals,
            )
    return ~crc


cdef int on_checksum(Engine e, const Event* event) except -1 nogil:
    cdef uint32_t book = book_for(e, event)
    cdef int64_t stated = <int64_t>event.ref
    cdef int64_t found
    if not e.recipe.depth:
        return ignore(e, event, BAD_EVENT, "the mapping has no recipe for checksums", no_value())
    if not is_live(e, book):
        return 0
    found = checksum_of(e, book)
    if stated < 0:
        found = <int32_t>found
    if found == stated:
        e.checks_passed += 1
        return 0
    lose(e, book, OWN, new_epoch(e))
    return fail_check(
        e, book, CHECKSUM, "the book's checksum is {}, but the feed says {}", signed_value(found),
        signed_value(stated),
    )
