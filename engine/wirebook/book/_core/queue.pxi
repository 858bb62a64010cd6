# Orders: finding them by id, and their place in a level's queue.
# A queue is a linked list. Once an order joins it by priority or far into it by position, it also
# gets a tree, which it keeps while the level lasts.

cdef enum:
    AT_BACK = 0
    BY_PRIORITY = 1
    AT_POSITION = 2
    SHORT_WALK = 16

cdef inline Token id_of(const Order* order) noexcept nogil:
    return unpack_id(order.id, TEXTUAL if order.bits & TEXT_ID else UNSIGNED)


cdef inline uint32_t instrument_of(Engine e, const Order* order) noexcept nogil:
    return e.books[e.levels[order.level].ladder >> 1].instrument


cdef inline bint in_scope(Engine e, const Order* order, uint64_t scope) noexcept nogil:
    if not e.scope_mask and not (e.either_ids and <uint32_t>scope != NO_INSTRUMENT):
        return True
    return side_scope(e, e.levels[order.level].ladder) == scope


cdef inline uint32_t find_order(
    Engine e, Token id, uint32_t hash, uint64_t scope
) noexcept nogil:
    cdef Probe search = probe(&e.order_index, hash)
    cdef uint32_t order
    while True:
        order = next_match(&e.order_index, &search)
        if not order or (
            same_token(id_of(&e.orders[order]), id) and in_scope(e, &e.orders[order], scope)
        ):
            return order


cdef inline uint32_t new_order(Engine e, Token id, int64_t quantity) except 0 nogil:
    """An order that is not yet in a queue, nor in the index, which now has room for it."""
    cdef uint64_t packed = id.number
    cdef uint32_t number
    index_reserve(&e.order_index)
    number = take(&e.order_pool, <void**>&e.orders, sizeof(Order))
    if id.kind == TEXTUAL:
        pack_id(e, id, &packed)
    e.orders[number].id = packed
    e.orders[number].quantity = quantity
    e.orders[number].bits = TEXT_ID if id.kind == TEXTUAL else 0
    return number


cdef inline void free_order(Engine e, uint32_t number, uint32_t hash) noexcept nogil:
    """Forgets an order that has left its queue."""
    cdef Order* order = &e.orders[number]
    if not order.bits & SHADOWED:
        index_remove(&e.order_index, hash, number)
    if order.bits & TEXT_ID:
        free(<void*><uintptr_t>order.id)
    order.bits = 0
    give_back(&e.order_pool, order, number)


cdef inline uint32_t queue_node(Engine e, uint32_t order) noexcept nogil:
    return e.orders[order].bits >> NODE_SHIFT


cdef int rank_order(
    Engine e, uint32_t* root, size_t rank, int64_t priority, uint32_t order
) except -1 nogil:
    cdef uint32_t node = tree_insert(e, root, rank, priority, order)
    e.orders[order].bits |= node << NODE_SHIFT
    return 0


cdef void unrank_order(Engine e, Order* order) noexcept nogil:
    cdef uint32_t root = 0
    tree_remove(e, &root, order.bits >> NODE_SHIFT)
    order.bits &= TEXT_ID | SHADOWED


cdef int64_t choose_place(
    Engine e, uint32_t level, uint32_t number, int how, int64_t argument, uint32_t* behind
) except -2 nogil:
    """Finds the order that `number` goes in front of. Returns its rank, or -1 for the back."""
    cdef uint32_t order = e.levels[level].first
    cdef uint32_t root = 0
    cdef size_t rank = 0
    cdef bint ranked = e.levels[level].bits & RANKED
    if queue_node(e, order):
        root = tree_root(e.nodes, queue_node(e, order))
    elif how == AT_POSITION and <uint64_t>argument <= SHORT_WALK and not ranked:
        while order and rank < <uint64_t>argument:
            order = e.orders[order].behind
            rank += 1
        behind[0] = order
        return <int64_t>rank if order else -1
    else:
        reserve(
            <void**>&e.nodes, &e.node_pool.size,
            (<size_t>e.node_pool.used + min(e.levels[level].count, e.order_pool.used) + 3)
            * sizeof(Node),
        )
        while order:
            rank_order(e, &root, e.nodes[root].size, INT64_MIN, order)
            order = e.orders[order].behind
    e.levels[level].bits |= RANKED
    rank = e.nodes[root].size
    if how == BY_PRIORITY:
        rank = tree_first_above(e.nodes, root, argument)
    elif how == AT_POSITION:
        rank = min(<uint64_t>rank, <uint64_t>argument)
    behind[0] = e.nodes[tree_at(e.nodes, root, rank)].item
    rank_order(e, &root, rank, argument if how == BY_PRIORITY else INT64_MIN, number)
    return <int64_t>rank if behind[0] else -1


cdef inline void join_back(Engine e, uint32_t which, uint32_t number) noexcept nogil:
    """Order 0 takes the writes that are meant for nobody, which saves a branch."""
    cdef Level* level = &e.levels[which]
    cdef Order* order = &e.orders[number]
    cdef uint32_t last = level.last
    order.level = which
    order.ahead = last
    order.behind = 0
    e.orders[last].behind = number
    level.first |= number & -<uint32_t>(last == 0)
    level.last = number
    level.count += 1
    level.quantity += order.quantity
    e.largest_total = max(e.largest_total, level.quantity)


cdef int64_t join_queue(
    Engine e, uint32_t which, uint32_t number, int how, int64_t argument
) except -2 nogil:
    """Returns the order's position, or -1 for the back."""
    cdef Level* level = &e.levels[which]
    cdef Order* order = &e.orders[number]
    cdef uint32_t behind = 0
    cdef int64_t position = -1
    if how != AT_BACK or level.bits & RANKED:
        position = choose_place(e, which, number, how, argument, &behind)
    if not behind:
        join_back(e, which, number)
        return -1
    order.level = which
    order.behind = behind
    order.ahead = e.orders[behind].ahead
    e.orders[behind].ahead = e.orders[order.ahead].behind = number
    if not order.ahead:
        level.first = number
    level.count += 1
    level.quantity += order.quantity
    e.largest_total = max(e.largest_total, level.quantity)
    return position


cdef int set_aside(
    Engine e, uint32_t number, uint32_t ladder, int64_t price, uint32_t bits
) except -1 nogil:
    """Keeps an order known, but on no level."""
    cdef uint32_t level = new_level(e, ladder, price, bits | IDLE)
    cdef SideState* side = side_state(e, ladder)
    cdef Order* order = &e.orders[number]
    order.level = level
    order.ahead = 0
    order.behind = side.idle
    if side.idle:
        e.orders[side.idle].ahead = number
    side.idle = number
    return 0


cdef inline void unlink(Engine e, uint32_t number) noexcept nogil:
    """Takes an order out of its queue, and leaves the level in place even if it is empty."""
    cdef Order* order = &e.orders[number]
    cdef Level* level = &e.levels[order.level]
    cdef uint32_t ahead = order.ahead, behind = order.behind
    e.orders[ahead].behind = behind
    e.orders[behind].ahead = ahead
    level.first ^= (number ^ behind) & -<uint32_t>(ahead == 0)
    level.last ^= (number ^ ahead) & -<uint32_t>(behind == 0)
    level.quantity -= order.quantity
    level.count -= 1
    if order.bits >> NODE_SHIFT:
        unrank_order(e, order)


cdef inline void leave(Engine e, uint32_t number) noexcept nogil:
    """Takes an order off its level, or out of the idle ones. A level goes with its last order."""
    cdef Order* order = &e.orders[number]
    cdef Level* level = &e.levels[order.level]
    if level.bits & IDLE:
        if order.ahead:
            e.orders[order.ahead].behind = order.behind
        else:
            side_state(e, level.ladder).idle = order.behind
        if order.behind:
            e.orders[order.behind].ahead = order.ahead
        free_level(e, order.level)
        return
    unlink(e, number)
    if level.quantity == 0:
        remove_level(e, order.level, 0)
    elif e.tracking:
        touch(e, level.ladder >> 1)


cdef inline uint32_t rehash(Engine e, uint32_t order, uint32_t ladder) noexcept nogil:
    return hash_id(e, id_of(&e.orders[order]), side_scope(e, ladder))


cdef void forget_orders(Engine e, uint32_t level) noexcept nogil:
    cdef uint32_t order
    while e.levels[level].first:
        order = e.levels[level].first
        unlink(e, order)
        free_order(e, order, rehash(e, order, e.levels[level].ladder))


cdef void empty_side(Engine e, uint32_t which) noexcept nogil:
    cdef Ladder* ladder = ladder_of(e, which)
    cdef uint32_t level, order
    while ladder.count:
        level = level_at(e, ladder, 0)
        forget_orders(e, level)
        remove_level(e, level, 0)
    while side_state(e, which).idle:
        order = side_state(e, which).idle
        leave(e, order)
        free_order(e, order, rehash(e, order, which))
