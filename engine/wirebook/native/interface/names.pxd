# Numbers byte strings from 0, in order of first sight. A zeroed Names is empty and ready.
#
# Open addressing. A name of up to 8 bytes lies whole in its cell, so finding it reads one cell.
# Set `seed` before the first name if the names come from data, so that nobody can choose collisions.

from libc.stdint cimport int64_t, uint32_t, uint64_t
from libc.stdlib cimport calloc, free, realloc
from libc.string cimport memcmp, memcpy

from wirebook.native.interface.records cimport load_little, load_short

cdef struct NameCell:
    uint64_t word    # the name if it is short, else its hash
    uint32_t size
    uint32_t number  # plus 1; 0 in an empty cell

cdef struct Names:
    NameCell* cells
    size_t mask
    size_t count
    size_t* ends     # where each name ends in `text`
    char* text
    size_t text_capacity
    uint64_t seed


cdef inline uint64_t _mix(uint64_t word) noexcept nogil:
    word *= 0x9E3779B97F4A7C15ULL
    word = (word ^ (word >> 32)) * 0xD6E8FEB86659FD93ULL
    return word ^ (word >> 32)


cdef inline uint64_t _name_word(const Names* names, const char* data, size_t size) noexcept nogil:
    cdef uint64_t word = names.seed
    cdef size_t at = 0
    if size <= 8:
        return load_short(data, size)
    while at + 8 < size:
        word = _mix(word ^ load_little(data + at))
        at += 8
    return _mix(word ^ load_little(data + size - 8))


cdef inline size_t _name_start(const Names* names, size_t number) noexcept nogil:
    return names.ends[number - 1] if number else 0


cdef inline NameCell* _name_cell(const Names* names, uint64_t word, const char* data, size_t size) noexcept nogil:
    """The name's cell, or the empty one where it would go."""
    cdef size_t at = _mix((word ^ names.seed) + size)
    cdef NameCell* cell
    while True:
        cell = &names.cells[at & names.mask]
        if cell.word == word and cell.size == size and (
            size <= 8 or memcmp(names.text + _name_start(names, cell.number - 1), data, size) == 0
        ):
            return cell
        if cell.number == 0:
            return cell
        at += 1


cdef inline int64_t find_short_name(const Names* names, uint64_t word, size_t size) noexcept nogil:
    """As `find_name`, given the `load_short` of a name of up to 8 bytes."""
    if names.count == 0:
        return -1
    return <int64_t>_name_cell(names, word, "", size if size < 8 else 8).number - 1


cdef inline int64_t find_name(const Names* names, const char* data, size_t size) noexcept nogil:
    """Its number, or -1."""
    if names.count == 0:
        return -1
    return <int64_t>_name_cell(names, _name_word(names, data, size), data, size).number - 1


cdef inline NameCell* _place_name(Names* names, size_t number) noexcept nogil:
    cdef const char* data = names.text + _name_start(names, number)
    cdef size_t size = names.ends[number] - _name_start(names, number)
    cdef uint64_t word = _name_word(names, data, size)
    cdef NameCell* cell = _name_cell(names, word, data, size)
    cell.word = word
    cell.size = size
    cell.number = number + 1
    return cell


cdef inline int64_t add_name(Names* names, const char* data, size_t size) noexcept nogil:
    """Numbers a name that is not there yet. -1 if memory ran out."""
    cdef size_t number, capacity, start = _name_start(names, names.count)
    cdef void* moved
    if start + size >= names.text_capacity:
        moved = realloc(names.text, (start + size) * 2 + 64)
        if moved == NULL:
            return -1
        names.text = <char*>moved
        names.text_capacity = (start + size) * 2 + 64
    if names.count * 4 >= names.mask:
        capacity = (names.mask + 1) * 2 if names.mask else 64
        moved = realloc(names.ends, capacity // 4 * sizeof(size_t))
        if moved == NULL:
            return -1
        names.ends = <size_t*>moved
        moved = calloc(capacity, sizeof(NameCell))
        if moved == NULL:
            return -1
        free(names.cells)
        names.cells = <NameCell*>moved
        names.mask = capacity - 1
        for number in range(names.count):
            _place_name(names, number)
    if size:
        memcpy(names.text + start, data, size)
    names.ends[names.count] = start + size
    _place_name(names, names.count)
    names.count += 1
    return names.count - 1


cdef inline void keep_names(Names* names, size_t count) noexcept nogil:
    """Forgets all but the first `count`. Newest first, so that no probe sequence is broken."""
    while names.count > count:
        names.count -= 1
        _place_name(names, names.count)[0] = NameCell(0, 0, 0)


cdef inline void free_names(Names* names) noexcept nogil:
    free(names.cells)
    free(names.ends)
    free(names.text)
    names[0] = Names(NULL, 0, 0, NULL, NULL, 0, names.seed)
