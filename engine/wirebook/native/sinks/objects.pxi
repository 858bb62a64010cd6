# Turns Decoded values into the generated package's own message objects, without calling `__init__`.
#
# Slots are filled in place, at offsets learnt from the class. Attributes that are not slots go in
# the instance's `__dict__`, where an absent one is left to a class-level None.
#
# Most programs drop a message once they have read it. As `zip` does with its tuples, the sink keeps
# the objects of the last batch, and fills again those that nobody else still holds, ints included.

cdef extern from "wirebook/native/sinks/slots.h":
    PyObject** slot_at "wb_slot" (object made, Py_ssize_t offset)
    int store_int "wb_store_int" (PyObject** at, int64_t number) except -1
    void replace "wb_replace" (PyObject** at, PyObject* stolen)
    bint is_spare "wb_is_spare" (PyObject* made, object cls)
    Py_ssize_t slot_offset "wb_slot_offset" (object cls, object descriptor)
    object allocate "wb_allocate" (object cls)
    int set_dict "wb_set_dict" (object made, object attributes) except -1
    dict new_dict "wb_new_dict" (Py_ssize_t size)

cdef extern from "Python.h":
    Py_ssize_t PyDict_GET_SIZE(object values)
    str PyUnicode_DecodeASCII(const char* data, Py_ssize_t size, const char* errors)
    str PyUnicode_DecodeUTF8(const char* data, Py_ssize_t size, const char* errors)

cdef enum:
    CACHE_BITS = 13
    MAX_SPARES = 2048  # of one class
    MAX_FLAG_SETS = 4096

# A short text or a decimal that was made lately.
cdef struct Cached:
    uint64_t word
    int64_t kind  # a text's size, or 1000 plus a decimal's scale
    PyObject* made

cdef struct Attribute:
    int slot
    Py_ssize_t offset  # 0: it goes in `__dict__`
    bint defaults_to_none
    bint plain_slot    # it has an offset, and no codes
    const Field* field
    PyObject* name
    PyObject* codes    # a _Codes, or NULL

cdef object object_new = object.__new__


@cython.final
cdef class _Codes:
    """Finds the enum member for a wire value."""

    cdef object flags  # the IntFlag class, or None
    cdef dict members
    cdef list by_byte  # what one character, or a number below 256, has given

    def __cinit__(self, cls, flags):
        cold_path()
        self.flags = cls if flags else None
        listed = getattr(cls, "__members__", {})
        self.members = {} if flags else {member.value: member for member in listed.values()}
        self.by_byte = [None] * 256

    cdef object find(self, object plain):
        member = self.members.get(plain)
        if member is not None:
            return member
        if self.flags is None:
            return plain
        member = self.flags(plain)
        if len(self.members) < MAX_FLAG_SETS:
            self.members[plain] = member
        return member


@cython.final
cdef class _Maker:
    """How to make instances of one record's class."""

    cdef object cls
    cdef list held  # what `attributes` points to
    cdef Arena memory
    cdef Attribute* attributes
    cdef int count
    cdef Py_ssize_t extra_offset
    cdef bint has_dict
    cdef PyObject** spares  # NULL if instances cannot be used again
    cdef int used           # of the spares, in this batch
    cdef int64_t batch_number

    def __dealloc__(self):
        if self.spares != NULL:
            for i in range(MAX_SPARES):
                Py_XDECREF(self.spares[i])
        arena_free(&self.memory)

    cdef inline object spare_or_new(self, int64_t batch_number):
        """An instance to fill: one from an earlier batch that nobody else holds, or a new one."""
        cdef PyObject** spare = NULL
        if self.batch_number != batch_number:
            # Holding on to no more than the last batch bounds the memory.
            while self.spares != NULL and self.used < MAX_SPARES and self.spares[self.used] != NULL:
                replace(self.spares + self.used, NULL)
                self.used += 1
            self.batch_number, self.used = batch_number, 0
        if self.spares != NULL and self.used < MAX_SPARES:
            spare = self.spares + self.used
            self.used += 1
            if spare[0] != NULL and is_spare(spare[0], self.cls):
                return <object>spare[0]
        made = allocate(self.cls)
        if spare != NULL:
            Py_INCREF(made)
            replace(spare, <PyObject*>made)
        return made


@cython.final
cdef class ObjectSink(Sink):
    """Collects message objects in `messages`, and if asked, where each lay in `places`.

    It is full at `batch_size` messages, and by default never.
    """

    cdef readonly list messages
    cdef readonly list places
    cdef Py_ssize_t batch_size
    cdef list makers
    cdef dict codes
    cdef Cached* cache
    cdef int64_t batch_number
    cdef dict extras  # of the message in hand, if it has any

    def __cinit__(self, Table table not None, *, bint places=False, batch_size=None):
        cold_path()
        self.messages = []
        self.places = [] if places else None
        self.batch_size = 1 << 30 if batch_size is None else max(batch_size, 1)
        self.makers = [None] * table.record_count
        self.codes = {}

    def __dealloc__(self):
        cdef size_t i
        if self.cache != NULL:
            for i in range(1 << CACHE_BITS):
                Py_XDECREF(self.cache[i].made)
            free(self.cache)

    @property
    def full(self):
        return len(self.messages) >= self.batch_size

    def put(self, message, index=0, place=0):
        """Takes one message that Python decoded."""
        self.messages.append(message)
        if self.places is not None:
            self.places.append(place)

    def take(self):
        """Hands over `messages`, and starts new lists for them and for `places`."""
        taken, self.messages = self.messages, []
        self.batch_number += 1
        if self.places is not None:
            self.places = []
        return taken

    cdef int consume(self, Run* run) except -1:
        cdef Cursor cursor
        cdef Decoded* decoded
        cdef JsonScanner json = self.scanner if type(self.scanner) is JsonScanner else None
        if json is not None:
            json.gives_extras = True
        if self.cache == NULL:
            self.cache = <Cached*>calloc(1 << CACHE_BITS, sizeof(Cached))
            if self.cache == NULL:
                raise MemoryError
        while run.index < run.stop and len(self.messages) < self.batch_size:
            decoded = next_message(self.scanner, run, &cursor)
            if decoded == NULL:
                break
            if json is not None:
                self.extras = None if json.unknown == NULL else json.extras()
            self.messages.append(self.make(decoded))
            if self.places is not None:
                self.places.append(place_of(run, &cursor))
            move_on(run, &cursor)
        return 0

    @cython.boundscheck(False)
    @cython.wraparound(False)
    cdef object make(self, const Decoded* decoded):
        cdef _Maker maker = <_Maker>self.makers[decoded.record.index]
        cdef const Attribute* attribute
        cdef const Value* value
        cdef dict attributes = None
        cdef int i
        if maker is None:
            maker = self.makers[decoded.record.index] = self.plan_maker(decoded.record)
        if maker.has_dict:
            made = object_new(maker.cls)
            attributes = {}
        else:
            made = maker.spare_or_new(self.batch_number)
        attribute = maker.attributes - 1
        for i in range(maker.count):
            attribute += 1
            value = &decoded.values[attribute.slot]
            if value.tag == INT and attribute.plain_slot:
                store_int(slot_at(made, attribute.offset), value.number)
                continue
            if value.tag == ABSENT:
                if attribute.defaults_to_none:
                    continue
                item = None
            elif attribute.codes != NULL:
                item = self.coded(<_Codes>attribute.codes, attribute.field, value)
            else:
                item = self.plain(attribute.field, value)
            if attribute.offset:
                _fill_slot(made, attribute.offset, item)
            else:
                attributes[<object>attribute.name] = item
        if maker.extra_offset:
            _fill_slot(made, maker.extra_offset, None if self.extras is None else self.extras.get(<size_t>decoded))
        if maker.has_dict:
            set_dict(made, attributes)
        return made

    @cython.boundscheck(False)
    @cython.wraparound(False)
    cdef inline object coded(self, _Codes codes, const Field* field, const Value* value):
        cdef size_t byte
        if field.kind == INT_FIELD and value.tag == INT and value.bits < 256:
            byte = value.bits
        elif field.kind == TEXT_FIELD and value.tag == TEXT and value.size == 1:
            byte = <uint8_t>value.data[0]
        elif value.tag == INT or value.tag == BIG or value.tag == TEXT:
            return codes.find(self.plain(field, value))
        else:
            return self.plain(field, value)
        found = codes.by_byte[byte]
        if found is None:
            found = codes.by_byte[byte] = codes.find(self.plain(field, value))
        return found

    cdef object plain(self, const Field* field, const Value* value):
        cdef const Decoded* decoded
        cdef uint64_t word
        if value.tag == TEXT:
            if value.size <= 8:
                word = load_short(value.data, value.size)
                if not word & 0x8080808080808080ULL:
                    return self.cached(word, value.size, value)
            if field.utf8:
                return PyUnicode_DecodeUTF8(value.data, value.size, "surrogateescape")
            return PyUnicode_DecodeASCII(value.data, value.size, "surrogateescape")
        if value.tag == BOOL:
            return value.number != 0
        if value.tag == DECIMAL:
            return self.cached(value.bits, 1000 + value.scale, value)
        if value.tag == INT:
            return value.number
        if value.tag == BIG:
            return value.bits
        if value.tag == BYTES:
            return value.data[: value.size]
        if value.tag != GROUP:
            return None
        entries = []
        decoded = first_entry(value)
        while decoded != NULL:
            entries.append(self.make(decoded))
            decoded = decoded.next
        return entries

    cdef inline object cached(self, uint64_t word, int64_t kind, const Value* value):
        cdef Cached* cell = &self.cache[((word + kind) * 0x9E3779B97F4A7C15ULL) >> (64 - CACHE_BITS)]
        if cell.word == word and cell.kind == kind and cell.made != NULL:
            return <object>cell.made
        if value.tag == TEXT:
            made = PyUnicode_DecodeASCII(value.data, value.size, NULL)
        else:
            made = decimal_class()(f"{value.number}E{-value.scale}")
        Py_INCREF(made)
        Py_XDECREF(cell.made)
        cell[0] = Cached(word, kind, <PyObject*>made)
        return made

    cdef _Maker plan_maker(self, const Record* record):
        cold_path()
        cdef _Maker maker = _Maker()
        cdef Attribute* attribute
        cdef const Field* field
        cls = self.table.resolve(entry(self.table.records[record.index], "class", str, ...))
        maker.has_dict = hasattr(object_new(cls), "__dict__")  # also refuses what is no plain class
        maker.cls = cls
        maker.held = []
        maker.attributes = <Attribute*>arena_need(&maker.memory, record.count * sizeof(Attribute))
        offsets, holds_lists = set(), False
        for slot in range(record.count):
            if record.members[slot].presence == CONSTANT:
                continue
            field = record.members[slot].field
            name = intern(entry(self.table.fields[field.index], "attribute", str, ...))
            default = getattr(cls, name, ...)
            codes = self.codes_of(field)
            maker.held += [name, codes]
            attribute = &maker.attributes[maker.count]
            maker.count += 1
            attribute[0] = Attribute(
                slot, slot_offset(cls, default), default is None, False, field, <PyObject*>name, NULL
            )
            if codes is not None:
                attribute.codes = <PyObject*>codes
            attribute.plain_slot = attribute.offset and codes is None
            if attribute.offset in offsets or not (attribute.offset or maker.has_dict):
                raise TypeError(f"layout table: {cls.__name__} has no slot of its own for {name!r}")
            if attribute.offset:
                offsets.add(attribute.offset)
            holds_lists |= field.kind == GROUP_FIELD
        maker.extra_offset = slot_offset(cls, getattr(cls, "extra", None))
        if maker.extra_offset in offsets:
            maker.extra_offset = 0
        # Filling it must leave no trace of its last use.
        filled = maker.count + (maker.extra_offset != 0)
        if cls.__basicsize__ == object.__basicsize__ + filled * sizeof(void*) and not (
            maker.has_dict or holds_lists or cls.__weakrefoffset__ or hasattr(cls, "__del__")
        ):
            maker.spares = <PyObject**>arena_need(&maker.memory, MAX_SPARES * sizeof(void*))
        return maker

    cdef _Codes codes_of(self, const Field* field):
        cold_path()
        if field.codes < 0 or field.multiple or field.kind not in (INT_FIELD, TEXT_FIELD):
            return None
        key = (field.codes, field.kind, field.utf8)
        if key not in self.codes:
            given = self.table.code_sets[field.codes]
            name = entry(given, "class", str, None)
            flags = entry(given, "flags", bool, False)
            self.codes[key] = None if name is None else _Codes(self.table.resolve(name), flags)
        return self.codes[key]


cdef inline void _fill_slot(object made, Py_ssize_t offset, object item) noexcept:
    Py_INCREF(item)
    replace(slot_at(made, offset), <PyObject*>item)
