# Compiles a record's `cells` in the layout table, for the scanner of delimited text.

from wirebook.native._arena cimport arena_need
from wirebook.native._delimited_cells cimport Cell, Word
from wirebook.native._record cimport (
    ABSENT, CONSTANT, GROUP_FIELD, INT_FIELD, REQUIRED, TEXT_FIELD, Field, Value,
)
from wirebook.native._scanner cimport Plan, Scanner
from wirebook.native._table cimport bounded, entry, keep_text
from wirebook.native._text cimport parse_scientific

# What a plan's `own` points to.
cdef struct Cells:
    Cell* each
    int list_count
    int* lists     # the slots of required groups, which an empty cell leaves empty
    int needed


cdef inline char mark(object given, str key, int position) except? 0:
    text = entry(given, key, str, "")
    return bounded(ord(text[position]), key, 1, 127) if len(text) > position else 0


cdef inline int describe_cells(Scanner scanner, Plan* plan) except -1:
    cdef int slot, count = plan.layout.count
    cdef Cells* cells = <Cells*>arena_need(&scanner.memory, sizeof(Cells))
    cdef Cell* cell
    members = scanner.table.records[plan.layout.index]["members"]
    given = entry(scanner.table.records[plan.layout.index], "cells", list, ...)
    bounded(len(given), "the number of cells", count, count)
    cells.each = <Cell*>arena_need(&scanner.memory, count * sizeof(Cell))
    cells.lists = <int*>arena_need(&scanner.memory, count * sizeof(int))
    for slot in range(count):
        cell = &cells.each[slot]
        cell.member = &plan.layout.members[slot]
        cell.field = cell.member.field
        if cell.field.kind != GROUP_FIELD:
            _describe_value(scanner, cell, given[slot])
            cell.demanded = cell.needed and len(members[slot]) == 2
            cells.needed += cell.needed
            continue
        _describe_group(scanner, cell, given[slot])
        if cell.member.presence == REQUIRED:
            cells.lists[cells.list_count] = slot
            cells.list_count += 1
    plan.own = cells
    return 0


cdef inline int _describe_group(Scanner scanner, Cell* cell, object given) except -1:
    cell.holds_tags = entry(given, "tags", bool, False)
    cell.opening, cell.closing = mark(given, "brackets", 0), mark(given, "brackets", 1)
    cell.separator, cell.between = mark(given, "separator", 0), mark(given, "between", 0)
    if cell.holds_tags:
        bounded(scanner.table.record(cell.field.record).count, "a tag's number of members", 2, 2)
    return 0


cdef inline int _describe_value(Scanner scanner, Cell* cell, object given) except -1:
    cdef const Field* field = cell.field
    cdef Word* word
    cdef Value text
    words = dict(entry(given, "words", dict, {}))
    sentinels = list(entry(given, "sentinels", list, ()))
    cell.needed = cell.member.presence == REQUIRED  # Python fills in defaults
    cell.identifier = entry(given, "identifier", bool, False)
    cell.words = <Word*>arena_need(&scanner.memory, len(words) * sizeof(Word))
    for spelling, meaning in words.items():
        word = &cell.words[cell.word_count]
        cell.word_count += 1
        keep_text(&scanner.memory, spelling, &word.text)
        if meaning is not None:
            scanner.table.literal(field, meaning, &word.meaning)
            cell.only_words = field.kind == TEXT_FIELD
    cell.sentinels = <Value*>arena_need(&scanner.memory, len(sentinels) * sizeof(Value))
    for number in sentinels:
        keep_text(&scanner.memory, number, &text)
        # One that is too long for a Value equals none.
        cell.sentinel_count += parse_scientific(text.data, text.size, cell.sentinels + cell.sentinel_count)
    cell.ordinary = (
        field.kind == INT_FIELD
        and (field.size < 0 or (field.size == 8 and not field.digits))
        and not sentinels
        and field.null.tag == ABSENT
        and cell.member.presence != CONSTANT
    )
    return 0
