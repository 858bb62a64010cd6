# A format's layout table, checked and compiled to C structs one record at a time.

VERSIONS = (1,)

cdef tuple FIELD_KINDS = ("int", "decimal", "text", "bool", "bytes", "group")
cdef tuple PRESENCES = ("required", "optional", "forbidden", "ignored", "constant")
cdef tuple BYTE_ORDERS = ("big", "little")
cdef dict SYNTAXES = {
    "iso-timestamp": 1, "timestamp": 2, "zoned-timestamp": 3, "date": 4, "time": 5,
    "zoned-time": 6, "compact-time": 7,
}


# Checked reads of the table's JSON. A key that is missing or null gives the default, and is an
# error if that is `...`. All raise ValueError or TypeError.
cdef object entry(object mapping, str key, object kind, object default):
    if type(mapping) is not dict:
        raise TypeError(f"layout table: expected an object with {key!r}, not {mapping!r:.60}")
    value = (<dict>mapping).get(key)
    if value is None:
        if default is ...:
            raise ValueError(f"layout table: {key!r} is missing")
        return default
    if kind is not object and type(value) is not kind:
        raise TypeError(f"layout table: {key!r} should be {kind.__name__}, not {value!r:.60}")
    return value


cdef object bounded(object value, str what, object low, object high):
    if type(value) is not int:
        raise TypeError(f"layout table: {what} should be int, not {value!r:.60}")
    if not low <= value <= high:
        raise ValueError(f"layout table: {what} should be from {low} to {high}")
    return value


cdef int choice(object value, str what, tuple options) except -1:
    cold_path()
    if value not in options:
        raise ValueError(f"layout table: {what} cannot be {value!r:.60}")
    return options.index(value)


cdef int keep_text(Arena* memory, str text, Value* value) except -1:
    """Copies text into the arena as a TEXT value."""
    return _keep_bytes(memory, text.encode("utf-8", "surrogateescape"), value)


cdef int _keep_bytes(Arena* memory, bytes data, Value* value) except -1:
    cdef void* kept = arena_need(memory, len(data) + 1)
    set_text(value, memcpy(kept, <const char*>data, len(data)), len(data))
    return 0


cdef object _optional(object mapping, str key, object high):
    """A number from 0 to `high`, or -1 if it is left out."""
    cold_path()
    value = entry(mapping, key, int, None)
    return -1 if value is None else bounded(value, key, 0, high)


cdef class Table:
    """What the native core knows of a format.

    `resolve` gives the class of a record or code set by its Python name. A fault in the table
    raises ValueError or TypeError, at the latest when the faulty part is first needed.
    """

    def __cinit__(self, layout, resolve):
        cold_path()
        version = entry(layout, "version", int, ...)
        if version not in VERSIONS:
            raise ValueError(f"layout table: version {version} is not one of {VERSIONS}")
        if not callable(resolve):
            raise TypeError("resolve should be a function from names to classes")
        self.layout = layout
        self.resolve = resolve
        self.encoding = entry(layout, "encoding", dict, ...)
        self.kind = entry(self.encoding, "kind", str, ...)
        places = entry(self.encoding, "places", str, "offset")
        self.by_line = choice(places, "places", ("offset", "line"))
        self.records = list(entry(layout, "records", list, ...))
        self.fields = list(entry(layout, "fields", list, ...))
        self.code_sets = list(entry(layout, "code_sets", list, ()))
        self.record_count = len(self.records)
        self.field_count = len(self.fields)
        self.code_set_count = len(self.code_sets)
        self.preamble = [
            bounded(index, "preamble", 0, self.record_count - 1)
            for index in entry(self.encoding, "preamble", list, ())
        ]
        self.compiled_records = <Record**>arena_need(&self.memory, self.record_count * sizeof(void*))
        self.compiled_fields = <Field**>arena_need(&self.memory, self.field_count * sizeof(void*))
        self.record_by_class = {}

    def __dealloc__(self):
        arena_free(&self.memory)

    @property
    def scannable(self):
        """Whether the core can read this encoding's bytes."""
        return self.kind in SCANNERS

    cdef const Record* record(self, int64_t index) except NULL:
        bounded(index, "a record's index", 0, self.record_count - 1)
        if self.compiled_records[index] != NULL:
            return self.compiled_records[index]
        return self.compile_record(index)

    cdef const Record* compile_record(self, int64_t index) except NULL:
        cold_path()
        given = self.records[index]
        entry(given, "name", str, ...)
        cdef list members = list(entry(given, "members", list, ...))
        cdef Record* record = <Record*>arena_need(&self.memory, sizeof(Record))
        cdef Member* member
        record.index = index
        record.count = bounded(len(members), "the number of members", 0, 65535)
        record.members = <Member*>arena_need(&self.memory, record.count * sizeof(Member))
        record.guarded = entry(given, "guarded", bool, False)
        record.bare = entry(given, "bare", bool, False)
        record.keyed = entry(given, "keyed", bool, False)
        record.preamble = index in self.preamble
        use = choice(entry(given, "use", str, "message"), "use", ("message", "entry", "session"))
        record.counted = use == 0 and not record.preamble and not entry(given, "role", str, None)
        for slot, parts in enumerate(members):
            if type(parts) is not list or len(parts) < 2:
                raise TypeError(f"layout table: {parts!r:.60} is not a member")
            member = &record.members[<int>slot]
            member.field = self.field(bounded(parts[0], "a field's index", 0, self.field_count - 1))
            member.presence = <Presence>choice(parts[1], "presence", PRESENCES)
            if member.presence == CONSTANT:
                self.literal(member.field, parts[2] if len(parts) > 2 else None, &member.constant)
        self.compiled_records[index] = record
        return record

    cdef const Field* field(self, int64_t index) except NULL:
        cold_path()
        bounded(index, "a field's index", 0, self.field_count - 1)
        if self.compiled_fields[index] != NULL:
            return self.compiled_fields[index]
        given = self.fields[index]
        entry(given, "name", str, ...)
        cdef Field* field = <Field*>arena_need(&self.memory, sizeof(Field))
        field.index = index
        field.kind = <Kind>choice(entry(given, "kind", str, ...), "kind", FIELD_KINDS)
        _compile_width(field, given, entry(self.encoding, "byte_order", str, "big"))
        _compile_text(field, given)
        also = entry(given, "also", list, ())
        field.also_bool = "bool" in also
        field.also_decimal = "decimal" in also
        field.scale = _optional(given, "scale", MAX_SCALE)
        field.unit = max(_optional(given, "unit", 2**63 - 1), 0)
        field.id = _optional(given, "id", 2**63 - 1)
        field.length_id = _optional(given, "length_id", 2**63 - 1)
        field.codes = _optional(given, "codes", self.code_set_count - 1)
        field.record = -1
        null = entry(given, "null", object, None)
        if null is not None and (field.kind == INT_FIELD or field.has_exponent):
            self.literal(field, bounded(null, "null", -(10**400), 10**400), &field.null)
        if field.kind == GROUP_FIELD:
            field.record = bounded(entry(given, "record", int, ...), "record", 0, self.record_count - 1)
            counter = _optional(given, "counter", self.field_count - 1)
            if counter >= 0:
                if entry(self.fields[counter], "kind", str, ...) == "group":
                    raise ValueError("layout table: a group cannot be a counter")
                field.counter = self.field(counter)
        self.compiled_fields[index] = field
        return field

    cdef int literal(self, const Field* field, object given, Value* value) except -1:
        cold_path()
        if field.kind == GROUP_FIELD or type(given) not in (str, int, bool):
            raise TypeError(f"layout table: {given!r:.60} is not a value of a {FIELD_KINDS[field.kind]} field")
        if field.kind == BOOL_FIELD:
            spellings = ("false", "n", "0", "true", "y", "1")
            set_bool(value, choice(str(given).lower(), "a bool", spellings) >= 3)
            return 0
        if field.kind == BYTES_FIELD:
            _keep_bytes(&self.memory, bytes.fromhex(given), value)
            value.tag = BYTES
            return 0
        keep_text(&self.memory, str(given), value)
        cdef Value text = value[0]
        if (
            not parse_int(text.data, text.size, value) if field.kind == INT_FIELD or field.has_exponent
            else field.kind == DECIMAL_FIELD and not parse_scientific(text.data, text.size, value)
        ):
            float(given)  # raises ValueError unless it is a number after all
            value[0] = text
            value.tag = HUGE
        return 0

    cdef int record_of(self, object cls) except -2:
        known = self.record_by_class.get(cls)
        return self.find_record(cls) if known is None else known

    cdef int find_record(self, object cls) except -2:
        cold_path()
        found = -1
        for base in reversed(cls.__mro__):
            for index, given in enumerate(self.records):
                if (
                    entry(given, "class", str, None) == base.__name__
                    and entry(given, "use", str, None) != "entry"
                    and self.resolve(base.__name__) is base
                ):
                    found = index
                    break
        self.record_by_class[cls] = found
        return found


cdef int _compile_width(Field* field, object given, str byte_order) except -1:
    cold_path()
    field.size = _optional(given, "size", 2**31 - 1)
    field.is_signed = entry(given, "signed", bool, True)
    field.base = bounded(entry(given, "base", int, 10), "base", 2, 36)
    field.digits = entry(given, "digits", bool, False)
    field.little = choice(entry(given, "byte_order", str, byte_order), "byte_order", BYTE_ORDERS)
    if field.kind == DECIMAL_FIELD:
        field.is_float = entry(given, "float", bool, False)
        field.nan_is_absent = entry(given, "nan_is_absent", bool, False)
        field.has_exponent = entry(given, "exponent", str, None) is not None
    if field.is_float:
        choice(field.size, "a float's size", (4, 8))
    if (field.kind == INT_FIELD and field.size >= 0) or field.has_exponent:
        bounded(field.size, "an integer's size", 1, MAX_MESSAGE if field.digits else 16 if field.has_exponent else 8)
    prefix = entry(given, "prefix", dict, None)
    if prefix is not None:
        field.prefix_size = bounded(entry(prefix, "size", int, ...), "a prefix's size", 1, 8)
        field.prefix_little = choice(
            entry(prefix, "byte_order", str, byte_order), "byte_order", BYTE_ORDERS
        )
    return 0


cdef int _compile_text(Field* field, object given) except -1:
    cold_path()
    pad = entry(given, "pad", str, " ")
    if len(pad) != 1:
        raise ValueError("layout table: pad should be one character")
    field.pad = <char><int>bounded(ord(pad), "pad", 0, 255)
    field.right = choice(entry(given, "align", str, "left"), "align", ("left", "right"))
    field.utf8 = entry(given, "charset", str, "ascii") == "utf-8"
    field.multiple = entry(given, "multiple", bool, False)
    field.syntax = <Syntax><int>SYNTAXES.get(entry(given, "syntax", str, None), 0)
    return 0
