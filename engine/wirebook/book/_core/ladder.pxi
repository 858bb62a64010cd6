# One side of a book: a sequence of levels, reached by position or by price.
# The best few hundred are in an array with the best last, so that the usual change moves little.
# The rest spill into a tree, which is empty whenever the array is.

cdef enum:
    STRIDE = 16
    STRIDES = 4
    MARKER_ROWS = 64  # how far down a side, beyond one row per marker, its best price is sought

cdef inline Ladder* ladder_of(Engine e, uint32_t ladder) noexcept nogil:
    return &e.books[ladder >> 1].ladders[ladder & 1]


cdef inline SideState* side_state(Engine e, uint32_t ladder) noexcept nogil:
    return &e.books[ladder >> 1].sides[ladder & 1]


cdef inline size_t ladder_size(Engine e, const Ladder* ladder) noexcept nogil:
    return ladder.count + e.nodes[ladder.far].size


cdef inline int64_t sort_key(int64_t price, uint32_t bits, uint32_t ladder) noexcept nogil:
    """Larger is better on both sides. Markers come before every price."""
    if bits & IS_MARKER:
        return INT64_MAX - price
    return price ^ -<int64_t>(ladder & 1)


cdef inline void touch(Engine e, uint32_t book) noexcept nogil:
    """Notes that this update changed the book."""
    if not e.books[book].changed:
        e.books[book].changed = True
        e.changed[e.changed_count] = book
        e.changed_count += 1


cdef inline uint32_t level_at(Engine e, const Ladder* ladder, size_t position) noexcept nogil:
    """0 if the ladder is not that deep."""
    if position < ladder.count:
        return ladder.near[ladder.count - 1 - position].level
    return e.nodes[tree_at(e.nodes, ladder.far, position - ladder.count)].item


cdef inline size_t rungs_up_to(const Ladder* ladder, int64_t key) noexcept nogil:
    """How many of the array's rungs are no better than `key`.

    It strides down from the best at first, so as to read only what a change there would move.
    """
    cdef const Rung* low = ladder.near
    cdef size_t span = ladder.count
    cdef size_t half
    if span == 0:
        return 0
    while span > STRIDE and ladder.count - span < STRIDES * STRIDE:
        span -= STRIDE
        if low[span].key <= key:
            low += span
            span = STRIDE
    while span > 1:
        half = span >> 1
        low += half & -<size_t>(low[half].key <= key)
        span -= half
    return (low - ladder.near) + (low.key <= key)


cdef inline uint32_t find_level(
    Engine e, const Ladder* ladder, int64_t key, size_t* position
) noexcept nogil:
    """The level with that key, or 0. `position` is where it is, or would go."""
    cdef size_t below = rungs_up_to(ladder, key)
    cdef uint32_t node
    if below or not ladder.far:
        position[0] = ladder.count - below
        return ladder.near[below - 1].level if below and ladder.near[below - 1].key == key else 0
    node = tree_search(e.nodes, ladder.far, ~key, 0, position)
    position[0] += ladder.count
    return e.nodes[node].item if node and e.nodes[node].key == ~key else 0


cdef int reserve_far(Engine e, size_t count) except -1 nogil:
    """Comes first, so that running out of memory cannot leave a level in both parts, or neither."""
    reserve(<void**>&e.nodes, &e.node_pool.size, (e.node_pool.used + count + 2) * sizeof(Node))
    return reserve(
        <void**>&e.far_nodes, &e.far_nodes_size, (e.level_pool.used + count + 1) * sizeof(uint32_t)
    )


cdef int put_far(
    Engine e, Ladder* ladder, size_t rank, int64_t key, uint32_t level
) except -1 nogil:
    e.far_nodes[level] = tree_insert(e, &ladder.far, rank, ~key, level)
    e.levels[level].bits |= FAR
    return 0


cdef int widen(Engine e, Ladder* ladder) except -1 nogil:
    """Makes room in a full array: it grows, or at its limit spills its worse half."""
    cdef size_t capacity = min(ladder.capacity + ladder.capacity // 2 + 8, e.near_limit)
    cdef size_t spilt = 0
    cdef void* moved
    if ladder.capacity < capacity:
        moved = realloc(ladder.near, capacity * sizeof(Rung))
        if moved == NULL:
            return out_of_memory()
        ladder.near = <Rung*>moved
        ladder.capacity = capacity
        return 0
    reserve_far(e, capacity)
    while spilt < capacity // 2:
        put_far(e, ladder, 0, ladder.near[spilt].key, ladder.near[spilt].level)
        spilt += 1
    ladder.count -= spilt
    memmove(ladder.near, ladder.near + spilt, ladder.count * sizeof(Rung))
    return 0


cdef void refill(Engine e, Ladder* ladder) noexcept nogil:
    cdef size_t at = min(<size_t>e.nodes[ladder.far].size, <size_t>ladder.capacity // 2)
    cdef uint32_t node
    ladder.count = at
    while at:
        at -= 1
        node = tree_at(e.nodes, ladder.far, 0)
        ladder.near[at].key = ~e.nodes[node].key
        ladder.near[at].level = e.nodes[node].item
        e.levels[e.nodes[node].item].bits &= ~FAR
        tree_remove(e, &ladder.far, node)


cdef inline uint32_t new_level(
    Engine e, uint32_t ladder, int64_t price, uint32_t bits
) except 0 nogil:
    cdef uint32_t number = take(&e.level_pool, <void**>&e.levels, sizeof(Level))
    cdef Level* level = &e.levels[number]
    memset(level, 0, sizeof(Level))
    level.price = price
    level.ladder = ladder
    level.bits = bits
    return number


cdef inline void free_level(Engine e, uint32_t level) noexcept nogil:
    e.levels[level].bits = 0
    give_back(&e.level_pool, &e.levels[level], level)


cdef uint32_t insert_level(
    Engine e, uint32_t which, size_t position, int64_t price, uint32_t marker
) except 0 nogil:
    """A new, empty level at `position`, which is at most the ladder's size."""
    cdef Ladder* ladder = ladder_of(e, which)
    cdef int64_t key = sort_key(price, marker, which)
    cdef uint32_t level
    cdef Rung* rung
    if ladder.count == ladder.capacity:
        widen(e, ladder)
    if position > ladder.count:
        reserve_far(e, 1)
    level = new_level(e, which, price, marker if marker else <uint32_t>JOINABLE)
    if position > ladder.count:
        put_far(e, ladder, position - ladder.count, key, level)
    else:
        rung = ladder.near + (ladder.count - position)
        memmove(rung + 1, rung, position * sizeof(Rung))
        rung.key = key
        rung.level = level
        ladder.count += 1
    if (position == 0) | e.tracking | (e.marker_count != 0):
        touch(e, which >> 1)
    return level


cdef void remove_level(Engine e, uint32_t number, size_t position) noexcept nogil:
    """Takes a level with no orders off its ladder. It is at `position`, or further down."""
    cdef Level* level = &e.levels[number]
    cdef Ladder* ladder = ladder_of(e, level.ladder)
    cdef Rung* rung = ladder.near + (ladder.count - 1)
    cdef Rung above, here
    if e.tracking | (e.marker_count != 0) | (rung.level == number):
        touch(e, level.ladder >> 1)
    if level.bits & FAR:
        tree_remove(e, &ladder.far, e.far_nodes[number])
    else:
        above = rung[0]
        if position:
            rung -= position
            above = rung[0]
            memmove(rung, rung + 1, position * sizeof(Rung))
        while above.level != number:  # by number, as a feed of positions may be out of price order
            rung -= 1
            here = rung[0]
            rung[0] = above
            above = here
        ladder.count -= 1
        if ladder.count == 0 and ladder.far:
            refill(e, ladder)
    free_level(e, number)


cdef void reprice_level(
    Engine e, uint32_t number, size_t position, int64_t price, uint32_t marker
) noexcept nogil:
    cdef Level* level = &e.levels[number]
    cdef Ladder* ladder = ladder_of(e, level.ladder)
    cdef int64_t key = sort_key(price, marker, level.ladder)
    level.price = price
    level.bits &= ~(IS_MARKER | JOINABLE)
    level.bits |= marker if marker else <uint32_t>JOINABLE
    if level.bits & FAR:
        e.nodes[e.far_nodes[number]].key = ~key  # a ladder never asks for `peak`
    else:
        ladder.near[ladder.count - 1 - position].key = key


cdef inline bint is_emptied(Engine e, const Level* level) noexcept nogil:
    """Such a row shows as a marker. It keeps its price, for when it has orders again."""
    return e.empty_marker >= 0 and level.count == 0 and not level.bits & (UNCOUNTED | IS_MARKER)


cdef inline void fill_row(Engine e, const Level* level, Row* row) noexcept nogil:
    row.price = level.price
    row.quantity = level.quantity
    row.orders = -1 if level.bits & UNCOUNTED else <int32_t>level.count
    row.marker = level.bits & IS_MARKER
    row.unsized = level.bits & SIZE_UNKNOWN != 0
    if is_emptied(e, level):
        row.price, row.marker = e.empty_marker, True


cdef bint best_row(Engine e, uint32_t which, size_t most, Row* row) noexcept nogil:
    """The first level with a true price, among the first `most`. An unknown row hides it."""
    cdef size_t position
    cdef uint32_t level
    for position in range(most):
        level = level_at(e, ladder_of(e, which), position)
        if not level or is_unknown(e, level):
            break
        fill_row(e, &e.levels[level], row)
        if not row.marker:
            return True
    return False


cdef inline bint is_crossed(Engine e, uint32_t book) noexcept nogil:
    cdef const Ladder* bids = &e.books[book].ladders[0]
    cdef const Ladder* asks = bids + 1
    cdef Row bid, ask
    if bids.count == 0 or asks.count == 0:
        return False
    bid.price = bids.near[bids.count - 1].key
    ask.price = asks.near[asks.count - 1].key
    if bid.price <= e.price_limit and ask.price <= e.price_limit and not (
        is_emptied(e, &e.levels[bids.near[bids.count - 1].level])
        or is_emptied(e, &e.levels[asks.near[asks.count - 1].level])
    ):
        return bid.price > ~ask.price
    return (
        best_row(e, book * 2, e.marker_count + MARKER_ROWS, &bid)
        and best_row(e, book * 2 + 1, e.marker_count + MARKER_ROWS, &ask)
        and bid.price > ask.price
    )
