# Scans rows of delimited text, through the forms that the Python parser has bound.
#
# One pass lists a row's filled cells, and narrows down the forms that have a place for them all. A
# second converts them. A row with an escaped quote or a line break in a cell is declined.

from wirebook.native.interface.notes cimport note_oddity

cdef extern from *:
    """
    #if defined(__GNUC__) || defined(__clang__)
    #define wb_lowest_bit(word) __builtin_ctzll(word)
    #else
    static inline int wb_lowest_bit(uint64_t word) {
        int bit = 0;
        while (!(word >> bit & 1)) bit++;
        return bit;
    }
    #endif
    """
    int lowest_bit "wb_lowest_bit" (uint64_t word) nogil

cdef enum:
    UNUSED = -1  # in a form's slots: not this message's column
    TAG = -2
    SPREAD = -3
    MAX_COLUMNS = 65535
    QUOTE = 34

cdef uint64_t ONES = 0x0101010101010101ULL

cdef struct Span:  # a filled cell
    const char* data
    size_t size
    int column

cdef struct TagColumn:
    int column
    int slot
    Value name

cdef struct EntryColumn:  # one value of an entry of the spread group in `slot`
    int slot
    int entry
    int entry_slot
    int column

cdef struct Assumed:  # the value of a member that has no column
    int slot
    Value value

cdef struct Form:
    Plan* plan
    int width
    int* slots
    int tag_count
    TagColumn* tags
    int spread_count
    EntryColumn* spread
    int assumed_count
    Assumed* assumed
    bint complete  # every required member has a column
    int demanded   # how many of its cells are demanded


cdef inline const char* _cell_end(const char* at, const char* end, char delimiter) noexcept nogil:
    """The next delimiter, or `end`. It reads 8 bytes at a time, and so up to 7 past `end`."""
    cdef uint64_t word, pattern = ONES * <uint8_t>delimiter
    while at < end:
        word = load_little(at) ^ pattern
        word = (word - ONES) & ~word & (ONES << 7)
        if word:
            at += lowest_bit(word) >> 3
            return at if at < end else end
        at += 8
    return end


cdef inline bint _is_ascii(const char* at, const char* end) noexcept nogil:
    """It may read, and count, up to 7 bytes past `end`."""
    cdef uint64_t seen = 0
    while at < end:
        seen |= load_little(at)
        at += 8
    return not seen & (ONES << 7)


cdef class DelimitedScanner(Scanner):
    cdef Arena shaped         # what lives until the shape changes
    cdef char delimiter
    cdef char terminator
    cdef bint stops[256]      # first bytes of lines that may be no row
    cdef bint has_header
    cdef bint keeps_spelling  # only Python notes how a cell was spelled
    cdef Value first_title
    cdef int type_column      # or -1
    cdef int width            # of the widest form
    cdef int form_count
    cdef Form* forms
    cdef uint64_t* owners     # per column, the forms that have it; all of them, if none has
    cdef Span* spans
    cdef int span_count
    cdef const Span** by_column  # for spread groups; NULL where a cell is empty
    cdef int shows_values     # whether pretty fixed-point cells have a point; -1 until one tells

    def __init__(self, table, wanted):
        cold_path()
        starts = [entry(given, "starts", str, "") for given in self.table.records]
        for start in [*starts, entry(self.table.encoding, "comment", str, "")]:
            if start:
                self.stops[<uint8_t>start.encode()[0]] = True
        self.terminator = read_mark(self.table.encoding, "terminator", 0)
        self.keeps_spelling = wanted is None and entry(self.table.encoding, "keeps_spelling", bool, False)

    def __dealloc__(self):
        arena_free(&self.shaped)

    cdef bint configure(self, tuple shape) except -1:
        cold_path()
        delimiter, first_title, type_column, forms, *rest = shape
        self.shows_values = bool(rest[0]) if rest and rest[0] is not None else -1
        arena_free(&self.shaped)
        self.form_count = self.width = 0
        self.delimiter = bounded(ord(delimiter), "the delimiter", 1, 127)
        self.has_header = first_title is not None
        keep_text(&self.shaped, first_title or "", &self.first_title)
        self.forms = <Form*>arena_need(&self.shaped, len(forms) * sizeof(Form))
        for given in forms:
            if len(given[1]) > MAX_COLUMNS:
                return False
            self.add_form(&self.forms[self.form_count], given)
            self.width = max(self.width, self.forms[self.form_count].width)
            self.form_count += 1
        self.type_column = bounded(type_column, "the type's column", -1, self.width - 1)
        self.spans = <Span*>arena_need(&self.shaped, self.width * sizeof(Span))
        self.by_column = <const Span**>arena_need(&self.shaped, self.width * sizeof(Span*))
        self.owners = <uint64_t*>arena_need(&self.shaped, self.width * sizeof(uint64_t))
        cdef int column, number
        for column in range(self.width):
            for number in range(min(self.form_count, 64)):
                if column < self.forms[number].width and self.forms[number].slots[column] != UNUSED:
                    self.owners[column] |= <uint64_t>1 << number
            if self.owners[column] == 0:
                self.owners[column] = ~<uint64_t>0
        return 0 < self.form_count and (self.form_count <= 64 or self.type_column >= 0)

    cdef int add_form(self, Form* form, object given) except -1:
        cold_path()
        index, slots, tags, complete, *rest = given
        form.plan = self.plan(bounded(index, "a form's record", 0, self.table.record_count - 1))
        cdef Cell* cells = (<CellPlan*>form.plan.own).each
        cdef TagColumn* tag
        last = form.plan.record.count - 1
        form.width = len(slots)
        form.complete = complete and not form.plan.record.guarded
        form.slots = <int*>arena_need(&self.shaped, form.width * sizeof(int))
        for column in range(form.width):
            form.slots[column] = bounded(slots[column], "a column's slot", SPREAD, last)
            form.demanded += form.slots[column] >= 0 and cells[form.slots[column]].demanded
        form.tags = <TagColumn*>arena_need(&self.shaped, len(tags) * sizeof(TagColumn))
        for column, slot, name in tuple(tags):
            tag = &form.tags[form.tag_count]
            tag.column = bounded(column, "a tag's column", 0, form.width - 1)
            tag.slot = bounded(slot, "a tag's slot", 0, last)
            if not cells[tag.slot].holds_tags:
                raise ValueError("layout table: a tag's slot holds no tags")
            keep_text(&self.shaped, name, &tag.name)
            form.tag_count += 1
        self.add_spread(form, tuple(rest[1]) if rest[1:] else ())
        return self.add_assumed(form, tuple(rest[0]) if rest else ())

    cdef int add_spread(self, Form* form, tuple given) except -1:
        cold_path()
        cdef EntryColumn* each
        cdef const Field* group
        form.spread = <EntryColumn*>arena_need(&self.shaped, len(given) * sizeof(EntryColumn))
        for slot, number, entry_slot, column in given:
            each = &form.spread[form.spread_count]
            each.slot = bounded(slot, "a spread group's slot", 0, form.plan.record.count - 1)
            group = form.plan.record.members[each.slot].field
            if group.kind != GROUP_FIELD:
                raise ValueError("layout table: a spread slot holds no group")
            each.entry = bounded(number, "an entry's number", 0, MAX_ENTRIES)
            each.entry_slot = bounded(entry_slot, "an entry's slot", 0, self.plan(group.record).record.count - 1)
            each.column = bounded(column, "an entry's column", 0, form.width - 1)
            form.spread_count += 1
        return 0

    cdef int add_assumed(self, Form* form, tuple given) except -1:
        cold_path()
        cdef const Cell* cells = (<CellPlan*>form.plan.own).each
        cdef Assumed* assumed
        cdef Value text
        form.assumed = <Assumed*>arena_need(&self.shaped, len(given) * sizeof(Assumed))
        for slot, cell in given:
            assumed = &form.assumed[form.assumed_count]
            assumed.slot = bounded(slot, "an assumed cell's slot", 0, form.plan.record.count - 1)
            keep_text(&self.shaped, cell, &text)
            if not (text.size and read_cell(cells + assumed.slot, text.data, text.size, &assumed.value)):
                form.complete = False
            form.assumed_count += 1
        return 0

    cdef Plan* plan(self, int index) except NULL:
        cdef Plan* plan = plan_for(self, index)
        if plan == NULL:
            failure, self.failure = self.failure, None
            raise failure
        return plan

    cdef int prepare(self, Plan* plan) except -1:
        return describe_cells(self, plan, &self.shows_values)

    cdef Decoded* next(self, Cursor* cursor) noexcept nogil:
        cdef const char* start = <const char*>cursor.at
        cdef size_t room = min(cursor.end - cursor.at, <Py_ssize_t>MAX_MESSAGE)
        # Lines in the last 8 bytes are left to Python, so that words may be read past a line's end.
        cdef const char* newline = <const char*>memchr(start, 10, room - 8) if room > 8 else NULL
        if newline == NULL:
            return NULL
        cdef const char* end = newline - (newline > start and newline[-1] == 13)
        if end == start or end[-1] == self.terminator or <uint8_t>start[0] > 126:
            return NULL
        if self.stops[<uint8_t>start[start[0] == QUOTE]]:
            return NULL
        if not _is_ascii(start, end) and not is_utf8(start, end - start):
            return NULL
        cdef uint64_t owners = ~<uint64_t>0
        cdef int width = self.cut(start, end, &owners)
        if width < 0 or self.span_count == 0 or self.repeats_header():
            return NULL
        cdef const Form* form = self.choose(width, owners)
        if form == NULL or not form.complete:
            return NULL
        cdef Decoded* decoded = self.fill(form)
        if decoded == NULL:
            self.notes.oddity = 0
        if self.keeps_spelling and decoded != NULL and not self.notes.lenient and not self.is_usual(form, decoded):
            decoded = NULL
        cursor.at = <const uint8_t*>newline + 1
        cursor.lines += 1
        return decoded

    cdef inline int cut(self, const char* at, const char* end, uint64_t* owners) noexcept nogil:
        """Lists the filled cells, and returns the number of cells, or -1."""
        cdef char delimiter = self.delimiter
        cdef uint64_t word, pattern = ONES * <uint8_t>delimiter
        cdef Span* span = self.spans
        cdef const char* stop
        cdef int run, column = 0
        while True:
            # A run of delimiters cannot pass `end`, where the line's ending is.
            word = load_little(at) ^ pattern
            run = lowest_bit(word) >> 3 if word else 8
            at += run
            column += run
            if run == 8:
                continue
            if at == end:
                break
            if column >= self.width or <uint8_t>at[0] <= 32 or <uint8_t>at[0] > 126:
                return -1
            if at[0] == QUOTE:
                stop = _cell_end(at + 1, end, QUOTE)
                if stop == end or (stop + 1 != end and stop[1] != delimiter):
                    return -1
                span[0] = Span(at + 1, stop - at - 1, column)
                at = stop + 1
            else:
                stop = _cell_end(at, end, delimiter)
                span[0] = Span(at, stop - at, column)
                at = stop
            if span.size:
                owners[0] &= self.owners[column]
                span += 1
        self.span_count = span - self.spans
        return column + 1

    cdef inline bint repeats_header(self) noexcept nogil:
        if not self.has_header:
            return False
        if self.spans[0].column:
            return self.first_title.size == 0
        return self.spans[0].size == self.first_title.size and not memcmp(
            self.spans[0].data, self.first_title.data, self.first_title.size
        )

    cdef inline const Span* span_at(self, int column) noexcept nogil:
        cdef int i
        for i in range(self.span_count):
            if self.spans[i].column >= column:
                return &self.spans[i] if self.spans[i].column == column else NULL
        return NULL

    cdef inline const Form* choose(self, int width, uint64_t owners) noexcept nogil:
        cdef const Form* form = self.forms
        cdef const Form* found = NULL
        cdef const Span* span
        cdef const Cell* cell
        cdef Value value
        cdef int number
        if self.type_column < 0 and self.has_header:
            owners &= ~<uint64_t>0 >> (64 - self.form_count)
            if width != self.width or owners == 0:
                return NULL
            if owners & (owners - 1) == 0:
                return form + lowest_bit(owners)
            for number in range(self.form_count):
                if owners >> number & 1 and self.may_fill(form + number):
                    if found != NULL:
                        return NULL
                    found = form + number
            return found
        span = self.span_at(self.type_column) if self.type_column >= 0 else NULL
        for number in range(self.form_count):
            if form[number].width != width:
                continue
            if self.type_column < 0:
                return form + number
            if span == NULL or self.type_column >= width or form[number].slots[self.type_column] < 0:
                return NULL
            cell = (<CellPlan*>form[number].plan.own).each + form[number].slots[self.type_column]
            if read_cell(cell, span.data, span.size, &value):
                return form + number if value.tag != ABSENT else NULL
        return NULL

    cdef bint may_fill(self, const Form* form) noexcept nogil:
        """Whether the row has every cell that Python would demand of this form."""
        cdef int i, slot, filled = 0
        for i in range(self.span_count):
            slot = form.slots[self.spans[i].column]
            filled += slot >= 0 and (<CellPlan*>form.plan.own).each[slot].demanded
        return filled == form.demanded

    cdef inline Decoded* fill(self, const Form* form) noexcept nogil:
        cdef Decoded* decoded = blank_message(self, form.plan)
        cdef const CellPlan* cells = <CellPlan*>form.plan.own
        cdef const Span* span = self.spans
        cdef const Span* last = span + self.span_count
        cdef const Cell* cell
        cdef int i, slot, needed = cells.needed
        cdef bint has_tags = False
        for i in range(cells.list_count):
            set_group(&decoded.values[cells.lists[i]])
        for i in range(form.assumed_count):
            decoded.values[form.assumed[i].slot] = form.assumed[i].value
        while span < last:
            slot = form.slots[span.column]
            if slot >= 0:
                cell = &cells.each[slot]
                needed -= cell.needed
                if cell.field.kind == GROUP_FIELD:
                    if not self.read_list(cell, decoded, &decoded.values[slot], span):
                        return NULL
                elif not read_cell(cell, span.data, span.size, &decoded.values[slot]):
                    return NULL
            elif slot == TAG:
                has_tags = True
            elif slot == UNUSED and self.wanted is None:
                if not self.notes.lenient:
                    return NULL  # only Python fills `extra`
                note_oddity(&self.notes, span.column)
            span += 1
        if needed or (has_tags and not self.read_tags(form, decoded)):
            return NULL
        return decoded if form.spread_count == 0 or self.read_spread(form, decoded) else NULL

    cdef bint read_spread(self, const Form* form, Decoded* decoded) noexcept nogil:
        """It declines an empty entry in front of a filled one."""
        cdef const EntryColumn* each = form.spread
        cdef const EntryColumn* stop = each + form.spread_count
        cdef const Span* span
        cdef const Plan* plan = NULL
        cdef const Cell* cell
        cdef Decoded* last = NULL
        cdef Value* group = NULL
        cdef int i, needed = 0
        memset(self.by_column, 0, self.width * sizeof(Span*))
        for i in range(self.span_count):
            self.by_column[self.spans[i].column] = &self.spans[i]
        while each < stop:
            span = self.by_column[each.column]
            if span != NULL:
                if group != &decoded.values[each.slot]:
                    group, last = &decoded.values[each.slot], NULL
                    plan = plan_for(self, decoded.record.members[each.slot].field.record)
                    set_group(group)
                if last == NULL or each.entry != <int>group.size - 1:
                    last = self.add_entry(decoded, group, last, plan)
                    if last == NULL or each.entry != <int>group.size - 1:
                        return False
                    needed += (<CellPlan*>plan.own).needed
                cell = (<CellPlan*>plan.own).each + each.entry_slot
                needed -= cell.needed
                if not read_cell(cell, span.data, span.size, &last.values[each.entry_slot]):
                    return False
            each += 1
        return needed == 0

    cdef bint is_usual(self, const Form* form, const Decoded* decoded) noexcept nogil:
        """Whether writing these values surely gives this row."""
        cdef const Cell* cells = (<CellPlan*>form.plan.own).each
        cdef int i, slot
        if self.span_count != form.width:
            return False
        for i in range(form.width):
            slot = form.slots[i]
            if slot < 0 or not is_usual_spelling(
                cells + slot, self.spans[i].data, self.spans[i].size, &decoded.values[slot]
            ):
                return False
        return True

    cdef bint read_tags(self, const Form* form, Decoded* decoded) noexcept nogil:
        cdef const TagColumn* tag
        cdef const Span* span
        cdef const Plan* plan
        cdef const Cell* cell
        cdef Decoded* last = NULL
        cdef Value* group
        cdef int i
        for i in range(form.tag_count):
            tag = &form.tags[i]
            span = self.span_at(tag.column)
            if span == NULL:
                continue
            group = &decoded.values[tag.slot]
            if group.tag != GROUP or group.size == 0:
                set_group(group)
                last = NULL
            plan = plan_for(self, decoded.record.members[tag.slot].field.record)
            last = self.add_entry(decoded, group, last, plan)
            if last == NULL:
                return False
            last.values[0] = tag.name
            cell = (<CellPlan*>plan.own).each + 1
            if not read_cell(cell, span.data, span.size, &last.values[1]):
                return False
        return True

    cdef bint read_list(self, const Cell* cell, Decoded* decoded, Value* group, const Span* span) noexcept nogil:
        cdef const Plan* plan = plan_for(self, cell.field.record)
        cdef const char* at = span.data
        cdef const char* end = at + span.size
        cdef const char* stop
        cdef Decoded* last = NULL
        set_group(group)
        if cell.holds_tags:
            return False
        if cell.opening and span.size == 2 and at[0] == cell.opening and at[1] == cell.closing:
            return True
        while at < end:
            if cell.opening:
                at += last != NULL and (at[0] == cell.between or at[0] == cell.separator)
                stop = _cell_end(at, end, cell.closing)
                if stop == end or at[0] != cell.opening:
                    return False
                at += 1
            else:
                stop = _cell_end(at, end, cell.between)
            last = self.add_entry(decoded, group, last, plan)
            if last == NULL or not _read_entry(cell, <CellPlan*>plan.own, last, at, stop):
                return False
            at = stop + 1
        return True


cdef inline bint _read_entry(
    const Cell* group, const CellPlan* cells, Decoded* decoded, const char* at, const char* end
) noexcept nogil:
    cdef const Cell* cell = cells.each
    cdef const char* stop
    cdef int slot, needed = cells.needed
    for slot in range(decoded.record.count):
        stop = _cell_end(at, end, group.separator)
        if stop > at:
            if not read_cell(cell, at, stop - at, &decoded.values[slot]):
                return False
            if cell.field.kind == TEXT_FIELD and memchr(at, group.opening, stop - at) != NULL:
                return False
            needed -= cell.needed
        if stop == end:
            return needed == 0
        at = stop + 1
        cell += 1
    return False

SCANNERS["delimited"] = DelimitedScanner
