# Makes FIX messages from the scanner's marks.
#
# A FIX record has hundreds of slots and few of them set, so this follows the fields in wire order
# where `ObjectSink` would visit every slot. It also puts unknown tags in `extra`, by the same rule
# as the Python parser.

cdef enum:
    RECENT_BITS = 8

# A value whose text has at most 8 bytes. It is kept once it comes twice with no other between,
# so that ids, which never recur, do not push out codes and sizes, which do.
cdef struct Recent:
    uint64_t word
    PyObject* made
    uint32_t size
    uint32_t candidate  # a hash of the text that came last


@cython.final
cdef class _DictAttribute:
    cdef str name
    cdef dict codes    # enum members by value, or None
    cdef object flags  # the IntFlag class, or None
    cdef Recent recent[1 << RECENT_BITS]

    def __dealloc__(self):
        cdef int i
        for i in range(1 << RECENT_BITS):
            Py_XDECREF(self.recent[i].made)


@cython.final
cdef class _DictMaker:
    cdef object cls
    cdef list attributes  # per slot, made on first need
    cdef Py_ssize_t size  # of the last instance's dict; the next is likely to be the same


@cython.final
cdef class _Part:
    """The message, or an open group and its latest entry."""

    cdef const Decoded* decoded
    cdef _DictMaker maker
    cdef dict values   # None before the first entry
    cdef list entries
    cdef set custom    # the unknown tags of its entries, or None


@cython.final
@cython.boundscheck(False)
@cython.wraparound(False)
cdef class MessageSink(Sink):
    """Scan with the shape `("marked",)`."""

    cdef list messages
    cdef list makers
    cdef list parts

    def __cinit__(self, Table table not None):
        cold_path()
        self.messages = []
        self.makers = [None] * table.record_count
        self.parts = []

    def take(self):
        """Hands over the messages so far."""
        taken, self.messages = self.messages, []
        return taken

    cdef int consume(self, Run* run) except -1:
        cdef TagValueScanner scanner = <TagValueScanner?>self.scanner
        cdef Cursor cursor
        cdef const Mark* marks
        while run.index < run.stop and next_message(scanner, run, &cursor) != NULL:
            if scanner.notes.marks == NULL:
                raise ValueError('expected the shape ("marked",)')
            marks = scanner.notes.marks
            self.messages.append(self.make(marks, marks + scanner.notes.mark_count))
            move_on(run, &cursor)
        return 0

    cdef object make(self, const Mark* mark, const Mark* end):
        cdef const Decoded* decoded
        cdef const Value* value
        cdef _DictAttribute attribute
        cdef _Part part = self.open_part(0, None)
        cdef list unknown = None
        cdef int top = 0
        message = None
        while mark < end:
            decoded = mark.decoded
            if decoded == NULL:
                unknown = unknown or []
                unknown.append((mark.slot, _decode_text(&mark.text)))
                mark += 1
                continue
            if message is None:
                message = self.start(part, decoded)
            if unknown is not None:
                self.place_unknown(unknown, top, decoded.depth)
                unknown = None
            if decoded != part.decoded:
                top = decoded.depth
                part = <_Part>self.parts[top]
                if decoded != part.decoded:
                    part.entries.append(self.start(part, decoded))
            if decoded.record.members[mark.slot].presence != CONSTANT:
                attribute = <_DictAttribute>part.maker.attributes[mark.slot]
                if attribute is None:
                    attribute = self.new_attribute(decoded.record.members[mark.slot].field)
                    part.maker.attributes[mark.slot] = attribute
                value = &decoded.values[mark.slot]
                if value.tag == GROUP:
                    entries = part.values[attribute.name] = []
                    top += 1
                    part = self.open_part(top, entries)
                else:
                    part.values[attribute.name] = _cached_item(attribute, value, &mark.text)
                    part.maker.size = PyDict_GET_SIZE(part.values)
            mark += 1
        if unknown is not None:
            self.place_unknown(unknown, top, 0)
        return message

    cdef _Part open_part(self, int depth, list entries):
        if depth == len(self.parts):
            self.parts.append(_Part())
        cdef _Part part = <_Part>self.parts[depth]
        part.decoded, part.values, part.entries, part.custom = NULL, None, entries, None
        return part

    cdef object start(self, _Part part, const Decoded* decoded):
        """A new instance, which becomes the part's latest."""
        cdef _DictMaker maker = <_DictMaker>self.makers[decoded.record.index]
        if maker is None:
            maker = self.makers[decoded.record.index] = self.new_maker(decoded.record)
        part.decoded, part.maker, part.values = decoded, maker, new_dict(maker.size)
        made = allocate(maker.cls)
        set_dict(made, part.values)
        return made

    cdef int place_unknown(self, list unknown, int top, int depth) except -1:
        """Gives unknown tags to the groups that close after them, and the rest to what goes on."""
        cdef _Part part
        for part in self.parts[top:depth:-1]:
            while unknown and part.custom and unknown[0][0] in part.custom:
                part.values.setdefault("extra", []).append(unknown.pop(0))
        if unknown:
            part = self.parts[depth]
            if part.values is None:
                part = self.parts[depth - 1]
            part.values.setdefault("extra", []).extend(unknown)
            part.custom = part.custom or set()
            part.custom.update([tag for tag, _ in unknown])
        return 0

    cdef _DictMaker new_maker(self, const Record* record):
        cold_path()
        cdef _DictMaker maker = _DictMaker()
        maker.cls = self.table.resolve(entry(self.table.records[record.index], "class", str, ...))
        if not hasattr(object.__new__(maker.cls), "__dict__"):  # also refuses what is no plain class
            raise TypeError(f"layout table: instances of {maker.cls.__name__} have no __dict__")
        maker.attributes = [None] * record.count
        return maker

    cdef _DictAttribute new_attribute(self, const Field* field):
        cold_path()
        cdef _DictAttribute attribute = _DictAttribute()
        attribute.name = intern(entry(self.table.fields[field.index], "attribute", str, ...))
        if field.codes >= 0 and not field.multiple and field.kind in (INT_FIELD, TEXT_FIELD):
            code_set = self.table.code_sets[field.codes]
            name = entry(code_set, "class", str, None)
            if name is not None and entry(code_set, "flags", bool, False):
                attribute.flags = self.table.resolve(name)
            elif name is not None:
                attribute.codes = {member.value: member for member in self.table.resolve(name)}
        return attribute


cdef inline str _decode_text(const Value* text):
    return PyUnicode_DecodeUTF8(text.data, text.size, "surrogateescape")


cdef object _item(_DictAttribute attribute, const Value* value, const Value* text):
    if value.tag == DECIMAL:
        return decimal_class()(_decode_text(text))
    if value.tag == BOOL:
        return value.number != 0
    if value.tag == BYTES:
        return text.data[: text.size]
    if value.tag == INT:
        plain = <object>value.number
    elif value.tag == BIG:
        plain = <object>value.bits
    else:
        plain = _decode_text(text)
    if attribute.codes is not None:
        return attribute.codes.get(plain, plain)
    return plain if attribute.flags is None else attribute.flags(plain)


cdef inline object _cached_item(_DictAttribute attribute, const Value* value, const Value* text):
    if text.size > 8:
        return _item(attribute, value, text)
    cdef uint64_t word = load_short(text.data, text.size)
    cdef uint64_t mixed = word * 0x9E3779B97F4A7C15ULL
    cdef Recent* recent = &attribute.recent[mixed >> (64 - RECENT_BITS)]
    if recent.word == word and recent.size == text.size:
        return <object>recent.made
    made = _item(attribute, value, text)
    if recent.candidate == <uint32_t>(mixed >> 24):
        Py_INCREF(made)
        Py_XDECREF(recent.made)
        recent.word, recent.size, recent.made = word, text.size, <PyObject*>made
    recent.candidate = <uint32_t>(mixed >> 24)
    return made
