# Books by position that were joined in mid-stream. A row that has never been seen is held as a
# marker, so that the others keep their true positions. Such rows are added only when an event
# names a position beyond them; `SideState.vacated` bounds how many more there can be.

cdef enum:
    UNKNOWN_ROW_LIMIT = 1024


cdef inline bint is_unknown(Engine e, uint32_t level) noexcept nogil:
    return e.levels[level].bits & IS_MARKER and e.levels[level].price == e.unknown_marker


cdef inline bint has_unseen_rows(Engine e, uint32_t which) noexcept nogil:
    return e.unknown_marker >= 0 and not side_state(e, which).refreshed


cdef int reach_row(Engine e, uint32_t which, uint64_t rows) except -1 nogil:
    """The feed has shown that the side has at least that many rows."""
    cdef Book* book = &e.books[which >> 1]
    cdef size_t size = ladder_size(e, ladder_of(e, which))
    cdef uint32_t level
    cdef int side
    for side in range(2):  # earlier losses cannot have harmed a side of which nothing is known
        if not (book.sides[side].refreshed or book.sides[side].vacated or book.ladders[side].count):
            book.sides[side].known_at = e.epoch
    if rows > min(<uint64_t>book.depth_limit, <uint64_t>UNKNOWN_ROW_LIMIT):
        return 0
    while size < rows:
        level = insert_level(e, which, size, e.unknown_marker, IS_MARKER)
        e.levels[level].bits |= UNCOUNTED | SIZE_UNKNOWN
        size += 1
    return 0


cdef void count_rows(Engine e, uint32_t which, int64_t gained) noexcept nogil:
    """After the feed has added or removed rows. The side may now be wholly known."""
    cdef SideState* side = side_state(e, which)
    cdef const Ladder* ladder = ladder_of(e, which)
    cdef int64_t limit = e.books[which >> 1].depth_limit
    cdef size_t position, size = ladder_size(e, ladder)
    side.vacated = min(max(side.vacated - gained, 0), UNKNOWN_ROW_LIMIT)
    if not 0 <= limit <= <int64_t>size + side.vacated:
        return
    for position in range(size):
        if is_unknown(e, level_at(e, ladder, position)):
            return
    side.refreshed = True
    touch(e, which >> 1)
