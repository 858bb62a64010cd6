# Memory that is handed out in pieces and given back at once. Pieces never move.
# A zeroed Arena is empty and ready.

from libc.stdlib cimport free, malloc
from libc.string cimport memset

cdef struct Block:
    Block* older
    size_t size  # of the bytes that follow

cdef struct Arena:
    Block* block
    size_t used   # of the newest block
    size_t total  # handed out since the last reset


cdef inline void* arena_take(Arena* arena, size_t size) noexcept nogil:
    """Zeroed memory, or NULL."""
    cdef Block* block = arena.block
    cdef size_t room
    cdef char* piece
    size = (size + 7) & ~<size_t>7
    if block == NULL or block.size - arena.used < size:
        room = size + arena.total + 4096
        block = <Block*>malloc(sizeof(Block) + room)
        if block == NULL:
            return NULL
        block.older = arena.block
        block.size = room
        arena.block = block
        arena.used = 0
    piece = <char*>(block + 1) + arena.used
    arena.used += size
    arena.total += size
    return memset(piece, 0, size)


cdef inline void* arena_need(Arena* arena, size_t size) except NULL:
    cdef void* piece = arena_take(arena, size)
    if piece == NULL:
        raise MemoryError
    return piece


cdef inline void arena_reset(Arena* arena) noexcept nogil:
    """Takes every piece back, and keeps the largest block."""
    cdef Block* older
    if arena.total == 0:
        return
    while arena.block.older != NULL:
        older = arena.block.older
        arena.block.older = older.older
        free(older)
    arena.used = arena.total = 0


cdef inline void arena_free(Arena* arena) noexcept nogil:
    cdef Block* block
    while arena.block != NULL:
        block = arena.block
        arena.block = block.older
        free(block)
    arena.used = arena.total = 0
