# Scans FIX tag=value: messages with right framing, right counts and each tag once.
#
# It reads SOH or any stand-in for it, after any prefix that holds no field. A tag that the message
# lacks is passed over if the sink wants only some slots, or reads `marks`; otherwise Python must keep
# it. To a lenient sink, such tags, a wrong order and wrong framing are oddities.

from wirebook.native.interface.notes cimport RULED_ALIKE, Mark, note_oddity

# The message, or an open group.
cdef struct Level:
    const Plan* plan
    Decoded* decoded  # the latest entry; NULL before the first
    Value* group
    uint64_t awaited  # entries still to come
    int latest        # the last slot that was set

cdef enum:
    MAX_INTEGER_TEXT = 40
    MAX_MARKS = 32768

cdef struct TagCell:
    int64_t tag  # 0 if the cell is empty
    int slot
    bint is_data

# A record's slots by tag.
cdef struct Tags:
    TagCell* cells  # by open addressing
    size_t mask
    int body_start
    int body_end


cdef inline bint _parse_field(const Field* field, const Value* text, Value* value) noexcept nogil:
    if field.kind == TEXT_FIELD:
        set_text(value, text.data, text.size)
        return True
    if field.kind == DECIMAL_FIELD:
        return parse_decimal(text.data, text.size, value)
    if field.kind == INT_FIELD:
        if text.size > MAX_INTEGER_TEXT or (field.codes >= 0 and text.data[0] == c'-'):
            return False
        return parse_int(text.data, text.size, value)
    if field.kind == BOOL_FIELD:
        set_bool(value, text.data[0] == c'Y')
        return text.size == 1 and (text.data[0] == c'Y' or text.data[0] == c'N')
    set_bytes(value, text.data, text.size)
    return field.kind == BYTES_FIELD


cdef inline TagCell* _tag_cell(const Tags* tags, int64_t tag) noexcept nogil:
    """The tag's cell, or the empty one where it would go."""
    cdef size_t at = tag
    while tags.cells[at & tags.mask].tag != tag and tags.cells[at & tags.mask].tag != 0:
        at += 1
    return &tags.cells[at & tags.mask]


cdef inline bint _starts_with(const Plan* plan, int64_t tag) noexcept nogil:
    return plan.record.count > 0 and plan.record.members[0].field.id == tag


cdef inline int _section(const Plan* plan, int slot) noexcept nogil:
    cdef const Tags* tags = <Tags*>plan.own
    return (slot >= tags.body_start) + (slot >= tags.body_end)


@cython.final
cdef class TagValueScanner(Scanner):
    cdef bint framed
    cdef bint is_open        # what the spec does not name is no fault
    cdef int other           # the record for any other type, or -1
    cdef Value begin_string  # ABSENT if any will do
    cdef int64_t type_tag
    cdef int64_t* pairs      # a length's tag, then its data's
    cdef size_t pair_count
    cdef set data_tags
    cdef bint has_scenarios
    cdef Scanner chooser     # among them; made on first need
    cdef bint has_unknown_tags, is_out_of_order  # of the message in hand

    def __init__(self, table, wanted=None):
        cold_path()
        encoding = self.table.encoding
        self.framed = entry(encoding, "framed", bool, ...)
        self.type_tag = bounded(entry(encoding, "type_tag", int, 0), "type_tag", 0, 2**62)
        begin_string = entry(encoding, "begin_string", str, None)
        if begin_string is not None:
            keep_text(&self.memory, begin_string, &self.begin_string)
        pairs = [(length, data) for length, data in entry(encoding, "data", list, ())]
        self.pairs = <int64_t*>arena_need(&self.memory, 2 * len(pairs) * sizeof(int64_t))
        for length, data in pairs:
            self.pairs[2 * self.pair_count] = bounded(length, "a tag", 1, 2**62)
            self.pairs[2 * self.pair_count + 1] = bounded(data, "a tag", 1, 2**62)
            self.pair_count += 1
        self.data_tags = {data for _, data in pairs}
        self.index_types(None)
        types = [entry(given, "type", object, None) for given in self.table.records]
        self.is_open = "*" in types
        self.has_scenarios = len(set(types) - {None}) < len(types) - types.count(None)
        self.other = types.index("*") if self.is_open and not self.has_scenarios else -1

    cdef bint configure(self, tuple shape) except -1:
        if shape == ("marked",) and not self.keep_marks():
            raise MemoryError
        return True

    cdef inline bint keep_marks(self) noexcept nogil:
        if self.notes.marks == NULL:
            self.notes.marks = <Mark*>arena_take(&self.memory, MAX_MARKS * sizeof(Mark))
        return self.notes.marks != NULL

    cdef int prepare(self, Plan* plan) except -1:
        cold_path()
        cdef Tags* tags = <Tags*>arena_need(&self.memory, sizeof(Tags))
        cdef int slot, count = plan.record.count
        cdef int64_t tag
        tags.mask = (1 << (4 * <object>count).bit_length()) - 1
        tags.cells = <TagCell*>arena_need(&self.memory, (tags.mask + 1) * sizeof(TagCell))
        start, end = entry(self.table.records[plan.record.index], "body", list, (0, count))
        tags.body_start = bounded(start, "body", 0, count)
        tags.body_end = bounded(end, "body", 0, count)
        for slot in range(count):
            tag = plan.record.members[slot].field.id
            _tag_cell(tags, tag)[0] = TagCell(tag, slot, tag in self.data_tags)
        plan.own = tags
        return 0

    cdef Decoded* next(self, Cursor* cursor) noexcept nogil:
        cdef TagReader reader = TagReader(<const char*>cursor.at, <const char*>cursor.end, SOH, "\x01", 1, 0, 0)
        cdef Decoded* decoded
        self.notes.mark_count = 0
        self.has_unknown_tags = self.is_out_of_order = False
        if self.notes.lenient and not self.keep_marks():
            return NULL
        if self.framed:
            if not skip_prefix(&reader):
                return NULL
        else:
            while reader.at < reader.end and (reader.at[0] == 10 or reader.at[0] == 13):
                reader.lines += reader.at[0] == 10
                reader.at += 1
        cursor.message = <const uint8_t*>reader.at
        cursor.message_lines += reader.lines
        if reader.end - reader.at > MAX_MESSAGE:
            reader.end = reader.at + <int>MAX_MESSAGE
        set_text(&self.notes.unread, reader.at, reader.end - reader.at)
        decoded = self.read_framed(&reader) if self.framed else self.read_line(&reader)
        cursor.at = <const uint8_t*>reader.at
        cursor.lines += reader.lines
        if decoded != NULL and self.notes.lenient and (self.has_unknown_tags or self.is_out_of_order):
            self.note_tags()
        return decoded

    cdef void note_tags(self) noexcept nogil:
        """Their sequence settles the findings, unless there are none."""
        cdef const Mark* marks = self.notes.marks
        cdef size_t i
        note_oddity(&self.notes, 0)
        if self.is_out_of_order or not (self.is_open and self.framed):
            for i in range(self.notes.mark_count):
                note_oddity(&self.notes, marks[i].slot << 8 | (0 if marks[i].decoded == NULL else 1 + marks[i].decoded.depth))

    cdef Decoded* read_framed(self, TagReader* reader) noexcept nogil:
        cdef const char* start = reader.at
        cdef Value begin_string, text
        cdef uint64_t size, check_sum
        if not self.read_begin_string(reader, &begin_string) or not skip_text(reader, "9=", 2):
            return NULL
        if not read_text(reader, &text) or not parse_unsigned(text.data, text.size, &size):
            return NULL
        cdef TagReader body = reader[0]
        if not skip_text(&body, "35=", 3) or not read_text(&body, &text):
            return NULL
        cdef Plan* plan = self.plan_of_type(&text)
        if plan == NULL or not _starts_with(plan, 8):
            return NULL
        blank_message(self, plan).values[0] = begin_string
        _mark(self, &plan.root, 0, &begin_string)
        body = reader[0]
        if not self.read_fields(reader, plan):
            return NULL
        # Each delimiter counts as one SOH.
        cdef const char* end = reader.at - 3
        cdef int wrong = size != <uint64_t>(end - body.at - (reader.fields - body.fields) * (reader.width - 1))
        cdef int surplus = byte_sum(reader.whole_delimiter, reader.width) - SOH
        if reader.end - reader.at < 4 or not parse_unsigned(reader.at, 3, &check_sum):
            return NULL
        wrong += 2 * (check_sum != <uint8_t>(byte_sum(start, end - start) - reader.fields * surplus))
        reader.at += 3
        if at_delimiter(reader, reader.at):
            reader.at += reader.width
        elif reader.at[0] != 10 and reader.at[0] != 13:
            return NULL
        if wrong:
            if self.notes.lenient != RULED_ALIKE:
                return NULL
            note_oddity(&self.notes, wrong)
        return &plan.root

    cdef bint read_begin_string(self, TagReader* reader, Value* value) noexcept nogil:
        """Learns the delimiter from what follows it."""
        if not skip_text(reader, "8=", 2):
            return False
        cdef const char* start = reader.at
        if self.begin_string.tag != ABSENT:
            if not skip_text(reader, self.begin_string.data, self.begin_string.size):
                return False
        elif skip_text(reader, "FIX", 3):
            while reader.at < reader.end and reader.at - start < 20 and (
                is_digit(reader.at[0]) or reader.at[0] == c'.' or c'A' <= reader.at[0] <= c'Z'
            ):
                reader.at += 1
        else:
            return False
        set_text(value, start, reader.at - start)
        reader.fields = 1
        return learn_delimiter(reader)

    cdef Decoded* read_line(self, TagReader* reader) noexcept nogil:
        """A line of fields that each end with SOH."""
        cdef const char* end = <const char*>memchr(reader.at, 10, reader.end - reader.at)
        cdef Value text
        cdef int64_t tag = 0
        if end == NULL or self.type_tag == 0:
            return NULL
        reader.end = end - (end[-1] == 13)  # the line is not empty
        cdef TagReader ahead = reader[0]
        while tag != self.type_tag:
            tag = read_tag(&ahead)
            if tag == 0 or not read_text(&ahead, &text):
                return NULL
        cdef Plan* plan = self.plan_of_type(&text)
        if plan == NULL or not _starts_with(plan, tag):
            return NULL
        blank_message(self, plan)
        if not self.read_fields(reader, plan) or plan.root.values[0].tag == ABSENT:
            return NULL
        return &plan.root

    cdef Plan* plan_of_type(self, const Value* text) noexcept nogil:
        cdef Value number
        cdef int index = self.notes.forced - 1 if self.notes.forced else self.find_type(text)
        if index < 0 and text.size == 1 and parse_int(text.data, 1, &number):
            index = self.find_type(&number)
        if index < 0:
            index = self.choose_scenario(text) if self.has_scenarios else self.other
        cdef Plan* plan = NULL if index < 0 else plan_for(self, index)
        return NULL if plan == NULL or plan.record.guarded else plan

    cdef int choose_scenario(self, const Value* text) noexcept with gil:
        if self.chooser is None:
            try:
                from wirebook.native.bulk._scenarios import scenario_chooser

                self.chooser = scenario_chooser(self.table, TagValueScanner(self.table))
            except BaseException as error:
                self.failure = error
                return -1
        self.chooser.notes.unread = self.notes.unread
        cdef int index = self.chooser.find_type(text)
        if self.chooser.failure is not None:
            self.failure, self.chooser.failure = self.chooser.failure, None
        return index

    cdef bint read_fields(self, TagReader* reader, Plan* plan) noexcept nogil:
        """Reads to the end of the line, or in a framed message, to just after `10=`."""
        cdef Level levels[MAX_DEPTH + 1]
        cdef Level* top = levels
        cdef Level* level
        cdef Value text
        cdef int64_t tag, length_tag
        cdef uint64_t size
        cdef const TagCell* cell
        cdef bint is_data
        levels[0] = Level(plan, &plan.root, NULL, 0, 0)
        while self.framed or reader.at < reader.end:
            tag = read_tag(reader)
            if tag == 10 and self.framed:
                break
            if tag == 0 or not (read_short_text(reader, &text) or read_text(reader, &text)):
                return False
            is_data = False
            level = _owner(levels, top, tag, &cell)
            if level == NULL:
                if not self.is_paired(tag, -1) and not self.is_paired(-1, tag):
                    if (self.wanted is None and self.notes.marks == NULL) or (self.framed and tag == 9):
                        return False
                    self.has_unknown_tags = True
                    if not _mark(self, NULL, tag, &text):
                        return False
                    continue
                if not parse_unsigned(text.data, text.size, &size):
                    return False
                length_tag, tag = tag, read_tag(reader)
                if not self.is_paired(length_tag, tag):
                    return False
                level = _owner(levels, top, tag, &cell)
                if level == NULL or not read_data(reader, size, &text):
                    return False
                is_data = True
            if is_data != cell.is_data:
                return False
            while top > level:
                if top.awaited:
                    return False
                top -= 1
            top = _store_field(self, levels, top, cell.slot, &text)
            if top == NULL or not _mark(self, level.decoded, cell.slot, &text):
                return False
        while top > levels and top.awaited == 0:
            top -= 1
        return top == levels

    cdef bint is_paired(self, int64_t length, int64_t data) noexcept nogil:
        """Whether these are the tags of a length and its data. -1 stands for any."""
        cdef size_t i
        for i in range(self.pair_count):
            if length in (-1, self.pairs[2 * i]) and data in (-1, self.pairs[2 * i + 1]):
                return True
        return False


cdef inline bint _mark(
    TagValueScanner scanner, const Decoded* decoded, int64_t slot, const Value* text
) noexcept nogil:
    if scanner.notes.marks == NULL:
        return True
    if scanner.notes.mark_count == MAX_MARKS:
        return False
    cdef Mark* mark = &scanner.notes.marks[scanner.notes.mark_count]
    mark.decoded, mark.slot = decoded, slot
    set_text(&mark.text, text.data, text.size)  # a copy of the whole struct would stall on its stores
    scanner.notes.mark_count += 1
    return True


cdef inline Level* _store_field(
    TagValueScanner scanner, Level* root, Level* level, int slot, const Value* text
) noexcept nogil:
    """Gives the innermost level afterwards, or NULL to decline."""
    if level != root and slot == 0:
        if level.awaited == 0:
            return NULL
        level.awaited -= 1
        level.decoded = scanner.add_entry(level[-1].decoded, level.group, level.decoded, level.plan)
    elif slot < level.latest:
        if not scanner.is_open if level != root else _section(level.plan, slot) < _section(level.plan, level.latest):
            scanner.is_out_of_order = True
    level.latest = slot
    if level.decoded == NULL or level.decoded.values[slot].tag != ABSENT:
        return NULL
    cdef const Member* member = &level.plan.record.members[slot]
    cdef Value* value = &level.decoded.values[slot]
    if member.field.kind != GROUP_FIELD:
        if not _parse_field(member.field, text, value):
            return NULL
        return level if member.presence != CONSTANT or same_value(value, &member.constant) else NULL
    if level - root >= MAX_DEPTH or text.size > MAX_INTEGER_TEXT:
        return NULL
    set_group(value)
    level += 1
    level[0] = Level(plan_for(scanner, member.field.record), NULL, value, 0, 0)
    return level if level.plan != NULL and parse_unsigned(text.data, text.size, &level.awaited) else NULL


cdef inline Level* _owner(Level* root, Level* top, int64_t tag, const TagCell** cell) noexcept nogil:
    """The innermost level that has the tag, or NULL."""
    while True:
        cell[0] = _tag_cell(<Tags*>top.plan.own, tag)
        if cell[0].tag != 0:
            return top
        if top == root:
            return NULL
        top -= 1

SCANNERS["tagvalue"] = TagValueScanner
