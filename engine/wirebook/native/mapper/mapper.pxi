# Runs a message's compiled steps, and appends its events to a batch.
#
# An event is built in place at the end of the batch. What must precede it (a new name, an EXPECT)
# is rare, and is slipped in front. All events start with MORE, and the last loses it if the update
# ends. A fault rolls the batch, the names and the variables back to where the message began.
# Methods that give an int give -1 on a fault.

cdef enum:
    MAX_INSTRUMENTS = 16777216
    MAX_LAYERS = 65535
    MAX_EVENTS = 4194304   # from one message
    RECENT = 16384         # cells in the cache of numbered instruments
    UNCHANGED = 2          # what an absent `more` says

# An instrument that has an integer for its id.
cdef struct Numbered:
    int64_t id
    uint32_t instrument    # plus 1; 0 in an empty cell

cdef Value NO_NAME
set_text(&NO_NAME, <const char*>"", 0)
cdef const char* NO_MEMORY = "does not fit in memory"


cdef inline void _start_event(Event* event, int kind, size_t message) noexcept nogil:
    memset(event, 0, sizeof(Event))
    event.kind = kind
    event.instrument = NO_INSTRUMENT
    event.flags = MORE
    event.message = message
    event.time = event.venue_time = NO_TIME


cdef inline Event* _last_event(Mapper mapper) noexcept nogil:
    return mapper.batch.events + mapper.batch.count - 1


cdef inline const Value* _value_of(Mapper mapper, const Argument* argument) noexcept nogil:
    if argument.node == NULL:
        return &NO_VALUE
    mapper.label = argument.label
    return evaluate(argument.node, mapper.state)


@cython.final
cdef class Mapper:
    cdef Mapping mapping
    cdef EventBatch batch
    cdef Evaluation* state
    cdef const char* label  # with `state.fault`, why `map` failed
    cdef size_t first       # the first event of this message
    cdef Names instruments
    cdef Names layers
    cdef Numbered* recent
    cdef uint32_t small_layers[256]  # by their value, plus 1
    cdef char* name         # room to spell out an instrument or a layer
    cdef size_t name_size
    cdef size_t name_capacity
    cdef size_t open_count  # of updates that go on in a later message
    cdef Names books        # with `batches: book`, those that have ever been left open
    cdef uint8_t* is_open
    cdef size_t open_capacity

    def __cinit__(self, Mapping mapping not None):
        cold_path()
        self.mapping = mapping
        self.state = &mapping.compiler.state
        self.batch = EventBatch()
        self.instruments.seed = self.layers.seed = <uint64_t><int64_t>hash("seeded per process")
        self.recent = <Numbered*>calloc(RECENT, sizeof(Numbered))
        if self.recent == NULL:
            raise MemoryError

    def __dealloc__(self):
        free_names(&self.instruments)
        free_names(&self.layers)
        free_names(&self.books)
        free(self.recent)
        free(self.name)
        free(self.is_open)

    cdef bint map(self, const Program* program, const Decoded* decoded) noexcept nogil:
        """Appends a message's events to the batch, or returns False having changed nothing. Their
        `message` is the batch's `place_count`: the caller adds the place."""
        cdef Value variables[MAX_VARIABLES]
        cdef size_t text_size = self.batch.text_size
        cdef size_t instruments = self.instruments.count, layers = self.layers.count
        cdef const Value* value
        cdef int i, more = -1
        self.first = self.batch.count
        self.state.scopes[0] = decoded.values
        if program.remembers:
            memcpy(variables, self.mapping.compiler.variables, self.mapping.variable_count * sizeof(Value))
        if (self.emit(program.steps) if program.just_emits else self.run(program.steps)) == 0:
            self.label = program.more.label
            if program.more.node == NULL:
                more = UNCHANGED
            elif program.more.node.quick:
                more = test(program.more.node, self.state)
            else:
                value = evaluate(program.more.node, self.state)
                more = UNCHANGED if value != NULL and value.tag == ABSENT else truth_of(value, self.state)
        if program.remembers:
            for i in range(self.mapping.variable_count):
                if self.mapping.compiler.variables[i].tag == TEXT:  # it points into the message
                    self.mapping.compiler.variables[i].tag = ABSENT
        if more >= 0 and self.mapping.batches_by_book and (more == 1 or self.open_count):
            if self.end_book_update(program, more) == 0:
                return True
        elif more >= 0 and (
            more or not self.open_count or self.batch.count > self.first or self.push(NOTHING) != NULL
        ):
            if more != UNCHANGED:
                self.open_count = more
            if not self.open_count and self.batch.count > self.first:
                _last_event(self).flags &= ~MORE
            return True

        self.batch.count = self.first
        self.batch.text_size = text_size
        if self.instruments.count > instruments:
            memset(self.recent, 0, RECENT * sizeof(Numbered))
        memset(self.small_layers, 0, sizeof(self.small_layers))
        keep_names(&self.instruments, instruments)
        keep_names(&self.layers, layers)
        if program.remembers:
            memcpy(self.mapping.compiler.variables, variables, self.mapping.variable_count * sizeof(Value))
        return False

    cdef inline Event* push(self, int kind) noexcept nogil:
        if self.batch.count - self.first >= MAX_EVENTS:
            self.state.fault = "is past the limit of 4,194,304 events from one message"
            return NULL
        if self.batch.count == self.batch.capacity and self.batch.reserve(1, 0, 0) < 0:
            self.state.fault = NO_MEMORY
            return NULL
        self.batch.count += 1
        _start_event(_last_event(self), kind, self.batch.place_count)
        return _last_event(self)

    cdef Event* insert(self, int kind) noexcept nogil:
        """A new event in front of the last."""
        cdef Event* event = self.push(kind)
        if event == NULL:
            return NULL
        event[0], event[-1] = event[-1], event[0]
        return event - 1

    cdef int fail(self, const Argument* argument, const char* fault) noexcept nogil:
        self.label = argument.label
        if fault != NULL:
            self.state.fault = fault
        return -1

    cdef int run(self, const Step* step) noexcept nogil:
        cdef const Value* value
        cdef const Decoded* decoded
        cdef int64_t position
        cdef int holds
        while step != NULL:
            holds = 1 if step.when.node == NULL else test(step.when.node, self.state)
            if holds < 0:
                return self.fail(&step.when, NULL)
            if holds and step.action == EMIT:
                if self.emit(step) < 0:
                    return -1
            elif holds:
                value = _value_of(self, &step.value)
                if value == NULL:
                    return -1
                if step.action == REMEMBER:
                    if value.tag > TEXT:
                        return self.fail(&step.value, "is neither text nor a number")
                    step.variable[0] = value[0]
                elif value.tag == GROUP:
                    decoded = first_entry(value)
                    for position in range(value.size):
                        self.state.scopes[step.level] = decoded.values
                        set_int(&self.state.indexes[step.level], position)
                        if self.run(step.body) < 0:
                            return -1
                        decoded = decoded.next
                elif value.tag != ABSENT:
                    return self.fail(&step.value, "is not a list")
            step = step.next
        return 0

    cdef inline int emit(self, const Step* step) noexcept nogil:
        cdef const Argument* argument = step.arguments
        cdef const Argument* end = argument + step.count
        cdef const Value* value
        cdef const char* fault
        cdef Event expected
        cdef const Numbered* cell
        cdef int side
        cdef bint expects = False
        cdef Event* event = self.push(step.kind)
        if event == NULL:
            return self.fail(&step.instrument, NULL)
        while argument < end:
            if argument.sum.count and put_sum(&argument.sum, event):
                argument += 1
                continue
            if argument.role == WHICH_SIDE and argument.node.op == SIDE_OF:
                side = side_of(argument.node, self.state)
                if side > 0:
                    event.side = side
                    argument += 1
                    continue
            value = evaluate(argument.node, self.state)
            if value == NULL:
                return self.fail(argument, NULL)
            if put_decimal(self.mapping, argument.role, value, event):
                pass
            elif value.tag == ABSENT:
                if argument.missing != NULL:
                    return self.make_bad(argument.missing)
            elif is_negative(argument.role, value):
                return self.make_bad(argument.negative)
            else:
                if argument.role >= PREVIOUS_PRICE and not expects:
                    expects = True
                    _start_event(&expected, EXPECT, event.message)
                fault = put_argument(
                    self.mapping, self.batch, argument, value,
                    &expected if argument.role >= PREVIOUS_PRICE else event,
                )
                if fault != NULL:
                    return self.fail(argument, fault)
            argument += 1
        if step.numbered:
            value = self.state.scopes[step.instrument.node.level] + step.instrument.node.slot
            cell = &self.recent[value.bits & (RECENT - 1)]
            if value.tag == INT and cell.id == value.number and cell.instrument and not (
                expects or self.mapping.has_layers
            ):
                event.instrument = cell.instrument - 1
                return 0
        if self.address(step) < 0:
            return -1
        if expects and _last_event(self).kind != BAD:
            event = self.insert(EXPECT)
            if event == NULL:
                return -1
            expected.instrument, expected.layer = event[1].instrument, event[1].layer
            expected.time, expected.venue_time = event[1].time, event[1].venue_time
            event[0] = expected
        return 0

    cdef int make_bad(self, const char* why) noexcept nogil:
        """Turns the last event into a BAD one."""
        cdef Value text
        _start_event(_last_event(self), BAD, self.batch.place_count)
        set_text(&text, why, strlen(why))
        self.label = why
        self.state.fault = put_text(self.batch, &text, _last_event(self), False)
        return 0 if self.state.fault == NULL else -1

    cdef int address(self, const Step* step) noexcept nogil:
        """Gives the last event its instrument and layer."""
        cdef const Value* value = _value_of(self, &step.instrument)
        cdef Numbered* cell
        cdef int64_t number
        if value == NULL:
            return -1
        if value.tag == ABSENT:
            if step.instrument.missing == NULL:
                return 0
            if step.instrument.node != NULL:
                return self.make_bad(step.instrument.missing)
            if self.mapping.has_instruments:
                return 0
            value = &NO_NAME
        if value.tag == INT and not self.mapping.key_count:
            cell = &self.recent[value.bits & (RECENT - 1)]
            if cell.id != value.number or cell.instrument == 0:
                cell[0] = Numbered(value.number, self.find_instrument(step, value) + 1)
            number = <int64_t>cell.instrument - 1
        else:
            number = self.find_instrument(step, value)
        if number < 0:
            return -1
        _last_event(self).instrument = number
        if self.mapping.has_layers:
            value = _value_of(self, &step.layer)
            if value != NULL and value.tag == INT and value.bits < 256:
                if self.small_layers[value.bits] == 0:
                    self.small_layers[value.bits] = self.find_layer(step) + 1
                number = <int64_t>self.small_layers[value.bits] - 1
            else:
                number = self.find_layer(step)
            if number < 0:
                return -1
            _last_event(self).layer = number
        return 0

    cdef int append_to_name(self, const Value* value, bint delimited) noexcept nogil:
        """Appends a value's text to `name`; if `delimited`, after its size plus 1, or 0 if absent."""
        if value == NULL:
            return -1
        cdef size_t size = value.size if has_text(value) else 0
        cdef size_t needed = self.name_size + size + NUMBER_TEXT + 4
        cdef uint32_t prefix
        cdef char* at
        if needed > self.name_capacity:
            at = <char*>realloc(self.name, needed * 2)
            if at == NULL:
                self.state.fault = NO_MEMORY
                return -1
            self.name, self.name_capacity = at, needed * 2
        at = self.name + self.name_size + 4 * delimited
        if has_text(value):
            memcpy(at, value.data, size)
        elif value.tag > BIG:
            self.state.fault = "is neither text nor a number"
            return -1
        elif value.tag != ABSENT:
            size = format_number(value, at)
        if delimited:
            prefix = size + (value.tag != ABSENT)
            memcpy(at - 4, &prefix, 4)
        self.name_size += size + 4 * delimited
        return 0

    cdef int64_t find_instrument(self, const Step* step, const Value* value) noexcept nogil:
        cdef int position, key_count = self.mapping.key_count
        cdef int64_t number
        cdef Event* event
        if key_count == 0 and has_text(value):
            number = find_name(&self.instruments, value.data, value.size)
            if number >= 0:
                return number
        self.name_size = 0
        if self.append_to_name(value, key_count > 0) < 0:
            return -1
        for position in range(key_count):
            if self.append_to_name(_value_of(self, &step.keys[position]), True) < 0:
                return -1
        number = find_name(&self.instruments, self.name, self.name_size)
        if number >= 0:
            return number
        if self.instruments.count >= MAX_INSTRUMENTS:
            return self.fail(&step.instrument, "is past the limit of 16,777,216 instruments")
        self.state.fault = NO_MEMORY  # unless `insert` says otherwise
        number = add_name(&self.instruments, self.name, self.name_size)
        event = self.insert(OPEN)
        if number < 0 or event == NULL or put_text(self.batch, value, event, False) != NULL:
            return self.fail(&step.instrument, NULL)
        event.instrument = number
        for position in range(key_count):
            value = _value_of(self, &step.keys[position])
            event = self.insert(KEY)
            if event == NULL or (value.tag != ABSENT and put_label(self.batch, value, event) != NULL):
                return self.fail(&step.keys[position], NULL)
            event.instrument = number
            event.order = position
            event.flags |= HAS_ORDER
        return number

    cdef int64_t find_layer(self, const Step* step) noexcept nogil:
        cdef const Value* value = _value_of(self, &step.layer)
        cdef Event* event
        self.name_size = 0
        if self.append_to_name(value, True) < 0:
            return -1
        cdef int64_t number = find_name(&self.layers, self.name, self.name_size)
        if number >= 0:
            return number
        if self.layers.count >= MAX_LAYERS:
            return self.fail(&step.layer, "is past the limit of 65,535 layers")
        self.state.fault = NO_MEMORY
        number = add_name(&self.layers, self.name, self.name_size)
        event = self.insert(LAYER)
        if number < 0 or event == NULL or (
            value.tag != ABSENT and put_label(self.batch, value, event) != NULL
        ):
            return self.fail(&step.layer, NULL)
        event.layer = number
        return number

    cdef int end_book_update(self, const Program* program, int more) noexcept nogil:
        """With `batches: book`: opens or closes the update of the book that the message ends on."""
        cdef size_t count = self.batch.count
        cdef void* moved
        if count == self.first and (more == UNCHANGED or program.home == NULL):
            return 0
        if more != UNCHANGED and program.home != NULL and (count == self.first or _last_event(self).kind == BAD):
            if self.push(NOTHING) == NULL or self.address(program.home) < 0:
                return -1
        cdef uint64_t book = <uint64_t>_last_event(self).layer << 32 | _last_event(self).instrument
        cdef int64_t number = find_name(&self.books, <const char*>&book, 8)
        cdef bint was_open = number >= 0 and self.is_open[number]
        cdef bint stays_open = was_open if more == UNCHANGED else more
        if number < 0 and stays_open:
            if self.books.count == self.open_capacity:
                moved = realloc(self.is_open, self.open_capacity * 2 + 64)
                if moved == NULL:
                    return self.fail(&program.more, NO_MEMORY)
                self.is_open, self.open_capacity = <uint8_t*>moved, self.open_capacity * 2 + 64
            number = add_name(&self.books, <const char*>&book, 8)
            if number < 0:
                return self.fail(&program.more, NO_MEMORY)
        if number >= 0:
            self.is_open[number] = stays_open
        self.open_count += <size_t>stays_open - <size_t>was_open
        if self.batch.count == count + 1 and (stays_open or not was_open):
            self.batch.count = count  # the added event closes nothing, and names nothing new
        if not stays_open and self.batch.count > self.first:
            _last_event(self).flags &= ~MORE
        return 0
