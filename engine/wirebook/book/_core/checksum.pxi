# The CRC-32 of a book's best rows, written out by the mapping's recipe.

cdef enum Numbers:
    AS_SENT = 0
    DIGITS = 1
    SHORTEST = 2
    TICKS = 3

cdef enum Separator:
    IN_LEVEL = 0
    BETWEEN_LEVELS = 1
    BETWEEN_SIDES = 2

cdef enum:
    BYTES_SHOWN = 96  # of what was hashed, when a check fails

cdef struct Hashed:
    uint32_t crc
    char* start   # room for BYTES_SHOWN, or NULL to keep nothing
    size_t size   # counted only with `start`

cdef uint32_t[256] CRC_TABLE
for byte in range(256):
    remainder = byte
    for _ in range(8):
        remainder = remainder >> 1 ^ (0xEDB88320 if remainder & 1 else 0)
    CRC_TABLE[byte] = remainder
del byte, remainder

cdef char[200] DIGIT_PAIRS
for pair in range(100):
    DIGIT_PAIRS[2 * <int>pair], DIGIT_PAIRS[2 * <int>pair + 1] = b"%02d" % pair
del pair


cdef int read_recipe(Engine e, recipe) except -1:
    cold_path()
    cdef bytes separator
    e.recipe.depth = recipe["depth"]
    e.recipe.first = ("bid", "ask").index(recipe["first"])
    e.recipe.numbers = ("as_sent", "digits", "shortest", "ticks").index(recipe["numbers"])
    e.recipe.alternate, e.recipe.negative_asks = recipe["alternate"], recipe["negative_asks"]
    e.recipe.zero_fill = recipe.get("zero_fill", False)
    e.recipe.little = recipe.get("byte_order") == "little"
    for measure, name in enumerate(("price", "quantity")):
        e.recipe.decimals[<int>measure] = min(recipe.get(f"{name}_decimals", -1), 18)
        e.recipe.widths[<int>measure] = max(0, min(recipe.get(f"{name}_bytes", 0), 8))
    texts = recipe["separator"], recipe.get("level_separator", recipe["separator"]), recipe.get("side_separator")
    for at, text in enumerate(texts):
        if text is not None:
            separator = text.encode()
            keep_value(&e.recipe.separators[<int>at], Token(separator, len(separator), TEXTUAL))
    return 0


cdef inline int note_spelling(Engine e, const Event* event, uint32_t level) except -1 nogil:
    """Keeps how many decimals the feed wrote."""
    if e.recipe.depth:
        reserve(<void**>&e.spellings, &e.spellings_size, (<size_t>level + 1) * sizeof(Spelling))
        if event.kind != CHANGE_LEVEL and event.flags & HAS_PRICE:
            e.spellings[level].decimals[<int>PRICE] = event.price_scale
        if event.flags & HAS_QUANTITY:
            e.spellings[level].decimals[<int>QUANTITY] = event.quantity_scale
    return 0


cdef inline void add_text(Hashed* hashed, const char* text, size_t size) noexcept nogil:
    cdef uint32_t crc = hashed.crc
    cdef size_t at
    for at in range(size):
        crc = CRC_TABLE[(crc ^ <uint8_t>text[at]) & 0xFF] ^ crc >> 8
    hashed.crc = crc
    if hashed.start and size:
        if hashed.size < BYTES_SHOWN:
            memcpy(hashed.start + hashed.size, text, min(size, BYTES_SHOWN - hashed.size))
        hashed.size += size


cdef inline void add_separator(Hashed* hashed, const Recipe* recipe, int which) noexcept nogil:
    if recipe.separators[which].number:
        add_text(hashed, recipe.separators[which].text, recipe.separators[which].number)


cdef void add_number(
    Hashed* hashed, int numbers, bint negative, uint64_t numerator, uint64_t denominator, int decimals
) noexcept nogil:
    """With at least that many decimals, and more if the value needs them."""
    cdef char text[48]
    cdef uint64_t whole = numerator // denominator, fraction = numerator % denominator
    cdef int scale = min(decimals, 18), start = sizeof(text), at
    cdef int64_t shifted
    if not wb_multiply(<int64_t>fraction, POWERS[scale], &shifted) and <uint64_t>shifted % denominator == 0:
        fraction = <uint64_t>shifted // denominator  # as is usual, those decimals are enough
    else:
        while scale < 18 and <uint64_t>POWERS[scale] % denominator:
            scale += 1
        fraction *= <uint64_t>POWERS[scale] // denominator
        while scale > decimals and fraction % 10 == 0:
            fraction //= 10
            scale -= 1
    for at in range(scale >> 1):
        start -= 2
        memcpy(text + start, DIGIT_PAIRS + 2 * (fraction % 100), 2)
        fraction //= 100
    if scale & 1:
        start -= 1
        text[start] = c'0' + fraction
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
    add_text(hashed, text + start, sizeof(text) - start)


cdef int add_ticks(Engine e, Hashed* hashed, uint32_t instrument, int measure, int64_t value) except -1 nogil:
    """As the feed's integer: before the instrument's tick divided it, and the recipe's decimals."""
    cdef Tick tick = e.instruments[instrument].ticks[measure]
    cdef int64_t per = e.instruments[instrument].denominators[measure], common, up, down
    cdef int at, width = e.recipe.widths[measure]
    cdef char packed[8]
    if wb_multiply(tick.numerator, POWERS[max(e.recipe.decimals[measure], 0)], &up) or (
        wb_multiply(tick.denominator, per, &down)
    ):
        return overflow(e, instrument, measure)
    common = gcd(up, down)
    if wb_multiply(value // (down // common), up // common, &value):
        return overflow(e, instrument, measure)
    if not width:
        add_number(hashed, TICKS, value < 0, -<uint64_t>value if value < 0 else <uint64_t>value, 1, 0)
    for at in range(width):
        packed[at if e.recipe.little else width - 1 - at] = <char>(<uint64_t>value >> 8 * at)
    add_text(hashed, packed, width)
    return 0


cdef inline int add_level(Engine e, Hashed* hashed, uint32_t instrument, uint32_t number, bint is_ask) except -1 nogil:
    """Level 0 is all zeros."""
    cdef const Recipe* recipe = &e.recipe
    cdef const Level* level = &e.levels[number]
    cdef int measure, decimals
    cdef int64_t value
    for measure in range(2):
        value = 0 if not number else level.quantity if measure == QUANTITY else level.price
        if measure == QUANTITY:
            add_separator(hashed, recipe, IN_LEVEL)
            if is_ask and recipe.negative_asks:
                value = -value
        if recipe.numbers == TICKS:
            add_ticks(e, hashed, instrument, measure, value)
            continue
        decimals = 0  # a level that is made of orders was never spelt
        if recipe.decimals[measure] >= 0:
            decimals = recipe.decimals[measure]
        elif recipe.numbers != SHORTEST and not level.first and (
            0 < number < e.spellings_size // sizeof(Spelling)
        ):
            decimals = e.spellings[number].decimals[measure]
        add_number(
            hashed, recipe.numbers, value < 0, -<uint64_t>value if value < 0 else <uint64_t>value,
            e.instruments[instrument].denominators[measure], decimals,
        )
    return 0


cdef int hash_book(Engine e, uint32_t book, Hashed* hashed) except -1 nogil:
    cdef const Recipe* recipe = &e.recipe
    cdef bint parts_sides = recipe.separators[<int>BETWEEN_SIDES].kind != NO_TOKEN
    cdef bint started = False
    cdef uint32_t number
    cdef size_t turn, position
    cdef int side
    for turn in range(2 * recipe.depth):
        if recipe.alternate:
            side, position = turn & 1, turn >> 1
        else:
            side = turn >= recipe.depth
            position = turn - side * recipe.depth
        if parts_sides and turn == recipe.depth:
            add_separator(hashed, recipe, BETWEEN_SIDES)
            started = False
        side ^= recipe.first
        number = level_at(e, ladder_of(e, 2 * book + side), position)
        if number or recipe.zero_fill:
            if started:
                add_separator(hashed, recipe, BETWEEN_LEVELS)
            started = True
            add_level(e, hashed, e.books[book].instrument, number, side)
    return 0


cdef int64_t read_hex(Token text) noexcept nogil:
    """Up to eight digits, perhaps after 0x. Gives -1 for anything else."""
    cdef size_t at, start = 2 * (text.number > 2 and text.text[0] == c'0' and text.text[1] | 32 == c'x')
    cdef int64_t value = 0
    cdef char digit
    for at in range(start, text.number):
        digit = text.text[at]
        if at - start == 8 or not (c'0' <= digit <= c'9' or c'a' <= digit | 32 <= c'f'):
            return -1
        value = value << 4 | (digit - c'0' if digit <= c'9' else (digit | 32) - c'a' + 10)
    return value if text.number else -1


cdef int fail_checksum(Engine e, uint32_t book, int64_t found, int64_t stated, bint is_hex) except -1 with gil:
    cold_path()
    cdef char start[BYTES_SHOWN]
    cdef Hashed hashed = Hashed(0, NULL, 0)
    hashed.start = start
    hash_book(e, book, &hashed)
    cdef bytes kept = start[: min(hashed.size, <size_t>BYTES_SHOWN)]
    shown = f"the bytes {kept.hex()}" if e.recipe.widths[0] else repr(kept.decode(errors="replace"))
    style = "08x" if is_hex else "d"
    return fail_with(
        e, book, CHECKSUM,
        f"the book's checksum is {format(found, style)}, but the feed says {format(stated, style)}; "
        f"the book was written as {shown}{'...' if hashed.size > BYTES_SHOWN else ''}",
    )


cdef int on_checksum(Engine e, const Event* event) except -1 nogil:
    cdef uint32_t book = book_for(e, event)
    cdef Token given = ref_of(e, event, SIGNED)
    cdef int64_t found, stated = read_hex(given) if given.kind == TEXTUAL else <int64_t>given.number
    cdef Hashed hashed = Hashed(UINT32_MAX, NULL, 0)
    if not e.recipe.depth:
        return ignore(e, event, BAD_EVENT, "the mapping has no recipe for checksums", no_value())
    if given.kind == TEXTUAL and stated < 0:
        return ignore(e, event, BAD_EVENT, "the checksum {!r:.40} is not 32 bits in hex", given)
    if not is_live(e, book):
        return 0
    hash_book(e, book, &hashed)
    found = <uint32_t>~hashed.crc
    if stated < 0:
        found = <int32_t>found
    if found != stated:
        return fail_checksum(e, book, found, stated, given.kind == TEXTUAL)
    e.checks_passed += 1
    return 0
