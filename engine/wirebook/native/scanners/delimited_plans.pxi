# Compiles a record's `cells` in the layout table, for the scanner of delimited text.

# What a plan's `own` points to.
cdef struct CellPlan:
    Cell* each
    int list_count
    int* lists     # the slots of required groups, which an empty cell leaves empty
    int needed


cdef char read_mark(object given, str key, int position) except? 0:
    cold_path()
    text = entry(given, key, str, "")
    return bounded(ord(text[position]), key, 1, 127) if len(text) > position else 0


cdef int describe_cells(Scanner scanner, Plan* plan, const int* shows_values) except -1:
    cold_path()
    cdef int slot, count = plan.record.count
    cdef CellPlan* cells = <CellPlan*>arena_need(&scanner.memory, sizeof(CellPlan))
    cdef Cell* cell
    members = scanner.table.records[plan.record.index]["members"]
    given = entry(scanner.table.records[plan.record.index], "cells", list, ...)
    bounded(len(given), "the number of cells", count, count)
    cells.each = <Cell*>arena_need(&scanner.memory, count * sizeof(Cell))
    cells.lists = <int*>arena_need(&scanner.memory, count * sizeof(int))
    for slot in range(count):
        cell = &cells.each[slot]
        cell.member = &plan.record.members[slot]
        cell.field = cell.member.field
        if cell.field.kind != GROUP_FIELD:
            cell.shows_values = shows_values if entry(given[slot], "pretty", bool, False) else NULL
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


cdef int _describe_group(Scanner scanner, Cell* cell, object given) except -1:
    cold_path()
    cell.holds_tags = entry(given, "tags", bool, False)
    cell.opening, cell.closing = read_mark(given, "brackets", 0), read_mark(given, "brackets", 1)
    cell.separator, cell.between = read_mark(given, "separator", 0), read_mark(given, "between", 0)
    if cell.holds_tags:
        bounded(scanner.table.record(cell.field.record).count, "a tag's number of members", 2, 2)
    return 0


cdef int _describe_value(Scanner scanner, Cell* cell, object given) except -1:
    cold_path()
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
        cell.sentinel_count += (
            parse_int(text.data, text.size, cell.sentinels + cell.sentinel_count)
            or parse_scientific(text.data, text.size, cell.sentinels + cell.sentinel_count)
        )
    cell.ordinary = (
        field.kind == INT_FIELD
        and (field.size < 0 or (field.size == 8 and not field.digits))
        and not sentinels
        and not (cell.shows_values != NULL and field.scale > 0)
        and field.null.tag == ABSENT
        and cell.member.presence != CONSTANT
    )
    return 0
