# The layout's keys for Simple Binary Encoding, checked and compiled.

# A member of a header. One with no size is a constant, and with no constant either it is missing.
cdef struct SbeNumber:
    int offset
    int size
    int64_t constant  # -1 if it has none

# A message's header, or a group's dimension.
cdef struct SbeHeader:
    int size
    SbeNumber block_length, template_id, schema_id, version, entry_count, group_count, data_count
    bint counts_parts

cdef struct SbeMember:
    const Field* field
    int slot
    int64_t since
    # In a block:
    int offset
    int end
    bint is_nullable
    int shift            # for an integer of up to 8 bytes: 64 less its bits. Otherwise -1
    uint64_t mask        # of the integer's bits; all ones if it is signed
    const char* null     # the bytes that mean absent, where `field.null` cannot say it; or NULL
    int count            # of an array's numbers
    int exponent         # of a mantissa: the number of its exponent's name. Otherwise -1
    # Anywhere:
    int least_foreign    # of text: a byte from here on may not mean what it does to a sink
    const SbeHeader* dimension

# What a plan's `own` points to.
cdef struct SbeRecord:
    int block_length
    int needed           # a block of this length has every field that cannot be null
    int reaches_back     # the bytes in front of the block that are read: the header's own members
    SbeMember* fields    # those that are wanted or can be malformed come first
    int read_count, field_count
    SbeMember* parts     # groups and variable data, in wire order
    int part_count
    const SbeMember** decimals
    int decimal_count
    int* exponent_slots  # by the number of an exponent's name; -1 where the record has none


cdef int compile_sbe_header(SbeHeader* header, dict given) except -1:
    cold_path()
    header.size = bounded(entry(given, "size", int, ...), "a header's size", 0, MAX_MESSAGE)
    _compile_sbe_number(&header.block_length, given, "blockLength")
    _compile_sbe_number(&header.template_id, given, "templateId")
    _compile_sbe_number(&header.schema_id, given, "schemaId")
    _compile_sbe_number(&header.version, given, "version")
    _compile_sbe_number(&header.entry_count, given, "numInGroup")
    _compile_sbe_number(&header.group_count, given, "numGroups")
    _compile_sbe_number(&header.data_count, given, "numVarDataFields")
    header.counts_parts = "numGroups" in given or "numVarDataFields" in given
    return 0


cdef int _compile_sbe_number(SbeNumber* number, dict header, str name) except -1:
    cold_path()
    number[0] = SbeNumber(0, 0, -1)
    if type(header.get(name)) is list:
        offset, size = header[name]
        number.size = bounded(size, f"the size of {name}", 1, 8)
        number.offset = bounded(offset, f"the offset of {name}", 0, header["size"] - size)
    else:
        number.constant = _optional(header, name, INT64_MAX - 1)
    return 0


cdef SbeRecord* compile_sbe_record(Scanner scanner, const Plan* plan, dict exponents) except NULL:
    cold_path()
    cdef int slot, count = plan.record.count
    cdef SbeRecord* record = <SbeRecord*>arena_need(&scanner.memory, sizeof(SbeRecord))
    cdef SbeMember* member
    given = scanner.table.records[plan.record.index]
    offsets, since = entry(given, "offsets", list, ...), entry(given, "since", list, [0] * count)
    if not len(offsets) == len(since) == count:
        raise ValueError("layout table: offsets and since should have an item for each member")
    record.block_length = bounded(entry(given, "block_length", int, ...), "block_length", 0, INT32_MAX)
    record.fields = <SbeMember*>arena_need(&scanner.memory, count * sizeof(SbeMember))
    record.parts = <SbeMember*>arena_need(&scanner.memory, count * sizeof(SbeMember))
    record.decimals = <const SbeMember**>arena_need(&scanner.memory, count * sizeof(void*))
    record.exponent_slots = <int*>arena_need(&scanner.memory, len(exponents) * sizeof(int))
    memset(record.exponent_slots, 0xFF, len(exponents) * sizeof(int))
    read, unread, parts = [], [], []
    for slot in range(count):
        field = scanner.table.fields[plan.record.members[slot].field.index]
        if is_exponent := field["name"] in exponents:
            record.exponent_slots[<int>exponents[field["name"]]] = slot
        if plan.record.members[slot].presence == CONSTANT:
            continue
        can_fail = field.get("exponent") is not None or _least_foreign(field) <= 128
        is_read = plan.wanted[slot] or is_exponent or can_fail
        (parts if offsets[slot] is None else read if is_read else unread).append(slot)
    record.read_count, record.field_count, record.part_count = len(read), len(read + unread), len(parts)
    for position, slot in enumerate(read + unread + parts):
        is_part = position >= record.field_count
        member = record.parts + <int>position - record.field_count if is_part else record.fields + <int>position
        member.field, member.slot = plan.record.members[slot].field, slot
        field = scanner.table.fields[member.field.index]
        member.since = bounded(since[slot], "since", 0, INT64_MAX)
        member.least_foreign = _least_foreign(field)
        if is_part:
            _compile_sbe_part(member, scanner, field)
            continue
        _compile_sbe_field(member, scanner, field, offsets[slot])
        record.reaches_back = max(record.reaches_back, -member.offset)
        record.needed = max(record.needed, 0 if member.is_nullable else member.end)
        if member.field.has_exponent:
            member.exponent = exponents[field["exponent"]]
            record.decimals[record.decimal_count] = member
            record.decimal_count += 1
    return record


cdef int _compile_sbe_field(SbeMember* member, Scanner scanner, dict given, object offset) except -1:
    cold_path()
    cdef const Field* field = member.field
    cdef Value kept
    size, null = field.size, entry(given, "null", int, None)
    if field.kind == GROUP_FIELD:
        member.count = bounded(entry(given, "max_entries", int, ...), "an array's length", 1, INT32_MAX)
        size = member.count * entry(scanner.table.records[field.record], "block_length", int, ...)
    member.offset = bounded(offset, "an offset", -<int>MAX_MESSAGE, INT32_MAX // 2)
    member.end = member.offset + bounded(size, "a field's size", field.kind == BOOL_FIELD, INT32_MAX // 2)
    member.is_nullable = null is not None or entry(given, "nullable", bool, False)
    member.shift = member.exponent = -1
    if (field.kind == INT_FIELD or field.has_exponent) and size <= 8 and not field.digits:
        member.shift = 64 - 8 * size
        member.mask = UINT64_MAX if field.is_signed else UINT64_MAX >> member.shift
    elif null is not None and field.kind != GROUP_FIELD:
        bounded(null, "null", -(256**min(size, 16)) // 2, 256**min(size, 16) - 1)
        _keep_bytes(&scanner.memory, null.to_bytes(size, BYTE_ORDERS[field.little], signed=null < 0), &kept)
        member.null = kept.data
    return 0


cdef int _compile_sbe_part(SbeMember* member, Scanner scanner, dict given) except -1:
    cold_path()
    cdef SbeHeader* dimension
    if member.field.kind == GROUP_FIELD:
        member.dimension = dimension = <SbeHeader*>arena_need(&scanner.memory, sizeof(SbeHeader))
        return compile_sbe_header(dimension, entry(given, "dimension", dict, ...))
    if member.field.kind not in (TEXT_FIELD, BYTES_FIELD) or not member.field.prefix_size:
        raise ValueError(f"layout table: {given['name']!r:.60} has neither an offset nor a length")
    return 0


cdef int _least_foreign(dict field) except -1:
    """Most character sets agree with ASCII on its bytes, and a few, such as UTF-16, on none."""
    cold_path()
    charset = entry(field, "charset", str, "ascii")
    if charset in ("ascii", "utf-8"):
        return 256
    try:
        return 128 if all([bytes([byte]).decode(charset) == chr(byte) for byte in range(128)]) else 0
    except (LookupError, ValueError):
        return 0
