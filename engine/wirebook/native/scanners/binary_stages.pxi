# Compiles the stages of a binary record whose members depend on each other.
#
# A stage names a value by number: a slot, or below zero a local, which is `~number`. The locals are
# the fields borrowed from outer records, and then the counts, lengths and bitmaps.

cdef enum:
    MAX_LOCALS = 64
    MAX_DECIMALS = 50  # that another field can give to a decimal, either way
    UNNAMED = 0x7FFFFFFF

cdef enum WireAction:
    WIRE_RUN, WIRE_FIELD, WIRE_GROUP, WIRE_MEASURE, WIRE_BITMAP, WIRE_SIZED, WIRE_TAGGED, WIRE_WHEN,
    WIRE_BIT, WIRE_TRAILING, WIRE_TAG

cdef tuple WIRE_TESTS = ("and", "or", "not", "exists", "flag", "in", "==", "!=", "<", "<=", ">", ">=")
cdef enum WireForm:
    TEST_AND, TEST_OR, TEST_NOT, TEST_EXISTS, TEST_FLAG, TEST_IN, TEST_EQUAL, TEST_UNEQUAL,
    TEST_LESS, TEST_AT_MOST, TEST_GREATER, TEST_AT_LEAST

cdef struct WireTest:
    WireForm form
    int subject
    int count           # of operands or of constants
    WireTest* operands
    Value* constants

# An integer that is no member. Its size is 0 if there is none.
cdef struct WireInteger:
    int size
    bint little
    bint is_signed

cdef struct WireStage

cdef struct WireStages:
    int count
    WireStage* items

cdef struct WireStage:
    WireAction action
    FixedReads run
    int target           # the value that it sets
    int source           # the size, count, length or bitmap that it goes by
    int kept             # the slot for unused slots' bytes, or for a bitmap's size
    int64_t number       # a fixed count or size, a bit, a tag, or the bytes that a length adds
    int64_t slots, entry_size
    bint keeps_empty, tag_first
    WireInteger integer, tag, length
    int* values          # those that a group passes on; the groups that a measure counts
    int value_count
    const uint8_t* known  # a bitmap with the bits that have members
    size_t known_size
    WireTest test
    WireStages stages

cdef struct WireScaling:
    int slot, by, sign
    int count            # of codes; with none, the field is the number
    Value* codes
    int* decimals

cdef struct WireProgram:
    WireStages stages
    int borrowed, local_count
    const WireStage** counts  # the measures that count groups
    int count_count
    WireScaling* scalings
    int scaling_count
    # A record of fixed members, of which the last are trailing, without and with those.
    FixedReads shortest, longest  # otherwise their sizes are -1


cdef inline const FixedReads* reads_for(const Plan* plan, int64_t size) noexcept nogil:
    """Those of a message whose frame has that size. Their own is -1 if it has to be walked."""
    cdef const FixedReads* fixed = <const FixedReads*>plan.own
    if fixed.program == NULL:
        return fixed
    if size == fixed.program.shortest.size:
        return &fixed.program.shortest
    return &fixed.program.longest if size == fixed.program.longest.size else fixed


# The values of the record that is being read.
cdef struct Walk:
    Decoded* decoded
    Value* locals


@cython.final
cdef class _WireCompiler:
    cdef Arena* memory
    cdef Table table
    cdef const Record* record
    cdef dict numbers  # of the values, by name
    cdef list counts   # the addresses of the measures that count groups
    cdef int local_count
    cdef set needed    # the slots that a sink wants or that a stage may go by

    cdef const WireProgram* compile(self, Scanner scanner, const Plan* plan) except NULL:
        cold_path()
        cdef const Record* record = plan.record
        self.memory, self.table, self.record = &scanner.memory, scanner.table, record
        self.numbers = {self.field_json(slot)["name"]: slot for slot in range(record.count)}
        self.counts = []
        given = self.table.records[record.index]
        named = _named([entry(given, "stages", list, ...), given.get("scalings")], False, 0)
        self.needed = {slot for name, slot in self.numbers.items() if name in named}
        self.needed |= {slot for slot in range(record.count) if plan.wanted[slot]}
        cdef WireProgram* program = <WireProgram*>arena_need(self.memory, sizeof(WireProgram))
        for name in entry(given, "borrows", list, ()):
            self.local(name)
        program.borrowed = self.local_count
        self.stages(&program.stages, entry(given, "stages", list, ...), 0)
        program.local_count = self.local_count
        program.counts = <const WireStage**>arena_need(self.memory, len(self.counts) * sizeof(void*))
        for address in self.counts:
            program.counts[program.count_count] = <const WireStage*><size_t>address
            program.count_count += 1
        scalings = entry(given, "scalings", list, ())
        program.scalings = <WireScaling*>arena_need(self.memory, len(scalings) * sizeof(WireScaling))
        for scaling in scalings:
            self.scaling(&program.scalings[program.scaling_count], scaling)
            program.scaling_count += 1
        program.longest.reads = <Read*>arena_need(self.memory, record.count * sizeof(Read))
        program.shortest.size = -1
        if scalings or not self.flatten(program, given["stages"]):
            program.shortest.size = program.longest.size = -1
        return program

    cdef bint flatten(self, WireProgram* program, list stages) except -1:
        cold_path()
        for position, each in enumerate(stages, 1):
            if type(each) is not str:
                if program.shortest.size < 0:
                    program.shortest = program.longest
                return "trailing" in each and position == len(stages) and self.flatten(program, each["stages"])
            slot = self.slot(each)
            if program.longest.count == self.record.count or not add_read(
                &program.longest, self.table, self.record, slot, slot in self.needed
            ):
                return False
        return True

    cdef object field_json(self, int slot):
        return self.table.fields[self.record.members[slot].field.index]

    cdef object local(self, object name):
        cold_path()
        self.numbers[name] = ~self.local_count
        self.local_count += 1
        return self.numbers[name]

    cdef object value(self, object name):
        cold_path()
        if name not in self.numbers:
            raise ValueError(f"layout table: a stage names {name!r:.60}, which is not there")
        return self.numbers[name]

    cdef object slot(self, object name):
        return bounded(self.value(name), "a stage's member", 0, self.record.count - 1)

    cdef int value_list(self, WireStage* stage, object names) except -1:
        cold_path()
        stage.values = <int*>arena_need(self.memory, len(names) * sizeof(int))
        for name in names:
            stage.values[stage.value_count] = self.value(name)
            stage.value_count += 1
        return 0

    cdef int stages(self, WireStages* stages, list given, int depth) except -1:
        cold_path()
        bounded(depth, "the depth of stages", 0, 200)
        stages.items = <WireStage*>arena_need(self.memory, len(given) * sizeof(WireStage))
        cdef WireStage* run = NULL
        cdef WireStage* stage
        for each in given:
            slot = self.slot(each) if type(each) is str else -1
            if slot >= 0 and run != NULL and self.extend(run, slot):
                continue
            stage = run = &stages.items[stages.count]
            stages.count += 1
            stage.action = WIRE_RUN
            if slot >= 0:
                stage.run.reads = <Read*>arena_need(self.memory, len(given) * sizeof(Read))
            if slot < 0 or not self.extend(run, slot):
                run = NULL
                self.stage(stage, {"take": each} if slot >= 0 else each, depth)
        return 0

    cdef bint extend(self, WireStage* run, int slot) except -1:
        return add_read(&run.run, self.table, self.record, slot, slot in self.needed)

    cdef int stage(self, WireStage* stage, dict given, int depth) except -1:
        cold_path()
        stage.source = stage.kept = UNNAMED
        if "take" in given:
            return self.take(stage, given)
        if "measure" in given:
            stage.action, stage.target = WIRE_MEASURE, self.local(given["measure"])
            _wire_integer(&stage.integer, entry(given, "integer", list, ...))
            self.value_list(stage, entry(given, "groups", list, ()))
            self.counts += [<size_t>stage] if stage.value_count else []
            return 0
        if "bitmap" in given:
            return self.bitmap(stage, given)
        if "sized" in given:
            stage.action, stage.source = WIRE_SIZED, self.value(entry(given, "length", str, ...))
            stage.number = bounded(entry(given, "own_bytes", int, 0), "own_bytes", 0, 8)
        elif "tagged" in given:
            self.tagged(stage, given)
        elif "when" in given:
            stage.action = WIRE_WHEN
            self.test(&stage.test, entry(given, "when", list, ...), 0)
        elif "bit" in given:
            stage.action, stage.source = WIRE_BIT, self.value(entry(given, "of", str, ...))
            stage.number = bounded(given["bit"], "a bit", 0, 8 * MAX_MESSAGE)
        elif "tag" in given:
            stage.action, stage.number = WIRE_TAG, bounded(given["tag"], "a tag", 0, INT64_MAX)
        else:
            entry(given, "trailing", bool, ...)
            stage.action = WIRE_TRAILING
        return self.stages(&stage.stages, entry(given, "stages", list, ...), depth + 1)

    cdef int take(self, WireStage* stage, dict given) except -1:
        cold_path()
        stage.target = self.slot(given["take"])
        is_group = self.record.members[stage.target].field.kind == GROUP_FIELD
        stage.action = WIRE_GROUP if is_group else WIRE_FIELD
        amount = given.get("count" if is_group else "size")
        if type(amount) is str:
            stage.source = self.value(amount)
        elif amount is not None:
            stage.number = bounded(amount, "a count", 1, MAX_ENTRIES)
        if "slots" in given:
            stage.slots = bounded(given["slots"], "slots", 1, MAX_ENTRIES)
            stage.entry_size = bounded(given.get("entry_size"), "entry_size", 1, 2**40)
            stage.kept = self.slot(given.get("unused"))
        return self.value_list(stage, entry(given, "passes", list, ()))

    cdef int bitmap(self, WireStage* stage, dict given) except -1:
        cold_path()
        cdef Value known
        stage.action, stage.target = WIRE_BITMAP, self.local(given["bitmap"])
        if "count" in given:
            stage.kept = self.slot(given["count"])
            stage.keeps_empty = entry(given, "keeps_empty", bool, False)
            _wire_integer(&stage.integer, entry(given, "integer", list, ...))
        else:
            stage.number = bounded(given.get("size"), "a bitmap's size", 1, MAX_MESSAGE)
        mask = 0
        for bit in entry(given, "bits", list, ...):
            mask |= 1 << bounded(bit, "a bit", 0, 8 * MAX_MESSAGE)
        _keep_bytes(self.memory, mask.to_bytes(mask.bit_length() // 8 + 1, "little"), &known)
        stage.known, stage.known_size = <const uint8_t*>known.data, known.size
        return 0

    cdef int tagged(self, WireStage* stage, dict given) except -1:
        cold_path()
        stage.action, stage.target = WIRE_TAGGED, self.slot(given["tagged"])
        form = entry(self.field_json(stage.target), "elements", dict, ...)
        _wire_integer(&stage.tag, entry(form, "tag", list, ...))
        _wire_integer(&stage.length, entry(form, "length", list, ...))
        if "count" in form:
            _wire_integer(&stage.integer, entry(form, "count", list, ...))
        stage.number = bounded(entry(form, "overhead", int, 0), "overhead", 0, 16)
        stage.tag_first = entry(form, "tag_first", bool, False)
        stage.keeps_empty = entry(form, "keeps_empty", bool, False)
        return 0

    cdef int test(self, WireTest* test, list given, int depth) except -1:
        cold_path()
        bounded(depth, "the depth of a test", 0, 500)
        bounded(len(given), "the length of a test", 2, MAX_MESSAGE)
        test.form = <WireForm>choice(given[0], "a test", WIRE_TESTS)
        if test.form <= TEST_NOT:
            test.operands = <WireTest*>arena_need(self.memory, len(given) * sizeof(WireTest))
            for operand in given[1:]:
                self.test(&test.operands[test.count], operand, depth + 1)
                test.count += 1
            return 0
        test.subject = self.value(_operand(_operand(given[1], 1), 0))
        test.constants = <Value*>arena_need(self.memory, len(given) * sizeof(Value))
        for operand in given[2:]:
            self.constant(&test.constants[test.count], _operand(operand, 1))
            test.count += 1
        return 0

    cdef int constant(self, Value* value, object given) except -1:
        cold_path()
        if type(given) is str:
            return keep_text(self.memory, given, value)
        if type(given) is bool:
            set_bool(value, given)
        elif bounded(given, "a constant", -(2**63), 10**40) < 0:
            set_int(value, given)
        else:  # only digits can be larger, and the scanner declines those
            set_unsigned(value, min(given, 2**64 - 1))
        return 0

    cdef int scaling(self, WireScaling* scaling, dict given) except -1:
        cold_path()
        scaling.slot, scaling.by = self.slot(given.get("field")), self.value(given.get("by"))
        scaling.sign = bounded(entry(given, "sign", int, 1), "sign", -1, 1)
        codes = entry(given, "codes", list, ())
        scaling.codes = <Value*>arena_need(self.memory, len(codes) * sizeof(Value))
        scaling.decimals = <int*>arena_need(self.memory, len(codes) * sizeof(int))
        for pair in codes:
            self.constant(&scaling.codes[scaling.count], _operand(pair, 0))
            scaling.decimals[scaling.count] = bounded(_operand(pair, 1), "a scale", -18, 18)
            scaling.count += 1
        return 0


cdef set _named(object node, bint counts, int depth):
    """The text in stages, but for their bare names. So it has every value that they go by."""
    cold_path()
    bounded(depth, "the depth of stages", 0, 1000)
    found = {node} if counts and type(node) is str else set()
    for key, item in node.items() if type(node) is dict else ():
        found |= _named(item, key != "stages", depth + 1)
    for item in node if type(node) is list else ():
        found |= _named(item, counts, depth + 1)
    return found


cdef object _operand(list given, int position):
    cold_path()
    if given is None or len(given) <= position:
        raise ValueError(f"layout table: {given!r:.60} is too short")
    return given[position]


cdef int _wire_integer(WireInteger* integer, list given) except -1:
    cold_path()
    integer.size = bounded(_operand(given, 0), "an integer's size", 1, 8)
    integer.little = choice(_operand(given, 1), "byte_order", BYTE_ORDERS)
    integer.is_signed = len(given) > 2
    return 0
