# A treap that holds a sequence. It finds a node by rank or by key, and removes one by number,
# all in logarithmic time. Deep ladders, ranked queues and the tape's indexes use it.
# Node 0 is an empty subtree. Weights are hashed from node numbers.

cdef inline uint64_t weight(Engine e, uint32_t node) noexcept nogil:
    return mix(e.seed + node)


cdef inline void recount(Node* nodes, uint32_t node) noexcept nogil:
    cdef Node* left = &nodes[nodes[node].child[0]]
    cdef Node* right = &nodes[nodes[node].child[1]]
    nodes[node].size = left.size + right.size + 1
    nodes[node].peak = max(nodes[node].key, left.peak, right.peak)


cdef inline void relink(
    Node* nodes, uint32_t* root, uint32_t parent, uint32_t old, uint32_t new
) noexcept nogil:
    if parent:
        nodes[parent].child[nodes[parent].child[1] == old] = new
    else:
        root[0] = new
    if new:
        nodes[new].parent = parent


cdef void rotate_up(Node* nodes, uint32_t* root, uint32_t node) noexcept nogil:
    cdef uint32_t parent = nodes[node].parent
    cdef int way = nodes[parent].child[1] == node
    cdef uint32_t inner = nodes[node].child[1 - way]
    relink(nodes, root, nodes[parent].parent, parent, node)
    nodes[parent].child[way] = inner
    if inner:
        nodes[inner].parent = parent
    nodes[node].child[1 - way] = parent
    nodes[parent].parent = node
    recount(nodes, parent)
    recount(nodes, node)


cdef uint32_t tree_insert(
    Engine e, uint32_t* root, size_t rank, int64_t key, uint64_t item
) except 0 nogil:
    cdef uint32_t node = take(&e.node_pool, <void**>&e.nodes, sizeof(Node))
    cdef Node* nodes = e.nodes
    cdef uint32_t parent = 0
    cdef uint32_t* link = root
    cdef size_t before
    while link[0]:
        parent = link[0]
        nodes[parent].size += 1
        nodes[parent].peak = max(nodes[parent].peak, key)
        before = nodes[nodes[parent].child[0]].size
        if rank <= before:
            link = &nodes[parent].child[0]
        else:
            rank -= before + 1
            link = &nodes[parent].child[1]
    link[0] = node
    nodes[node].key = nodes[node].peak = key
    nodes[node].item = item
    nodes[node].child[0] = nodes[node].child[1] = 0
    nodes[node].parent = parent
    nodes[node].size = 1
    while nodes[node].parent and weight(e, node) > weight(e, nodes[node].parent):
        rotate_up(nodes, root, node)
    return node


cdef void tree_remove(Engine e, uint32_t* root, uint32_t node) noexcept nogil:
    cdef Node* nodes = e.nodes
    cdef uint32_t* child = nodes[node].child
    cdef uint32_t above
    while child[0] and child[1]:
        rotate_up(nodes, root, child[weight(e, child[1]) > weight(e, child[0])])
    above = nodes[node].parent
    relink(nodes, root, above, node, child[0] | child[1])
    while above:
        recount(nodes, above)
        above = nodes[above].parent
    give_back(&e.node_pool, &nodes[node], node)


cdef uint32_t tree_root(const Node* nodes, uint32_t node) noexcept nogil:
    while nodes[node].parent:
        node = nodes[node].parent
    return node


cdef uint32_t tree_at(const Node* nodes, uint32_t node, size_t rank) noexcept nogil:
    cdef size_t before
    while node:
        before = nodes[nodes[node].child[0]].size
        if rank == before:
            break
        if rank < before:
            node = nodes[node].child[0]
        else:
            rank -= before + 1
            node = nodes[node].child[1]
    return node


cdef uint32_t tree_next(const Node* nodes, uint32_t node) noexcept nogil:
    if nodes[node].child[1]:
        return tree_at(nodes, nodes[node].child[1], 0)
    while nodes[node].parent and nodes[nodes[node].parent].child[1] == node:
        node = nodes[node].parent
    return nodes[node].parent


cdef uint32_t tree_search(
    const Node* nodes, uint32_t node, int64_t key, uint64_t item, size_t* rank
) noexcept nogil:
    """In a sorted tree, the first node that is not below (key, item), and its rank."""
    cdef uint32_t found = 0
    rank[0] = 0
    while node:
        if nodes[node].key < key or (nodes[node].key == key and nodes[node].item < item):
            rank[0] += nodes[nodes[node].child[0]].size + 1
            node = nodes[node].child[1]
        else:
            found = node
            node = nodes[node].child[0]
    return found


cdef size_t tree_first_above(const Node* nodes, uint32_t node, int64_t key) noexcept nogil:
    """In any tree, the rank of the first node with a larger key, or else the tree's size."""
    cdef size_t rank = 0
    cdef const Node* left
    while node:
        left = &nodes[nodes[node].child[0]]
        if left.peak > key:
            node = nodes[node].child[0]
        elif nodes[node].key > key:
            return rank + left.size
        else:
            rank += left.size + 1
            node = nodes[node].child[1]
    return rank
