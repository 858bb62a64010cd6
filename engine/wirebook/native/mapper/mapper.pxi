# Runs a message's compiled steps, and appends its events to a batch.
#
# An event is built in place at the end of the batch. What must precede it (a new name, an EXPECT)
# is rare, and is slipped in front. All events start with MORE, and the last loses it if the update
# ends. A fault rolls the batch, the names and the variables back to where the message began.
# Methods that give an int give -1 on a fault.

cdef enum:
    MAX_EVENTS = 4194304   # from one message
    RECENT = 16384         # cells in the cache of numbered instruments
    UNCHANGED = 2          # what an absent `more` says

cdef enum Progress:  # of an update, after a message
    STANDS_ALONE, STAYS_OPEN, CLOSES

# An instrument that has an integer for its id.
cdef struct Numbered:
    int64_t id
    uint32_t instrument    # plus 1; 0 in an empty cell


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
    cdef Spelling name      # of an instrument, a layer or a channel
    cdef int steady_channel  # that of the last step to emit,
    cdef uint64_t channel_visit  # and of which message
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
        free(self.name.data)
        free(self.is_open)

    cdef bint map(self, const Program* program, const Decoded* decoded) noexcept nogil:
        """Appends a message's events to the batch, or returns False having changed nothing. Their
        `message` is the batch's `place_count`: the caller adds the place."""
        cdef size_t text_size = self.batch.text_size
        cdef size_t instruments = self.instruments.count, layers = self.layers.count
        cdef int more = -1
        self.first = self.batch.count
        visit(self.state, 0, decoded.values)
        if program.same_update.node != NULL:
            more = self.map_in_update(program)
        elif (self.emit(program.steps) if program.just_emits else self.run(program.steps, False)) == 0:
            more = self.goes_on(program)
        if more >= 0 and self.mapping.batches_by_book and (more == 1 or self.open_count):
            if self.end_book_update(program, more) == 0:
                return self.take_message()
        elif more >= 0 and (
            more or not self.open_count or self.batch.count > self.first or self.push(NOTHING) != NULL
        ):
            if more != UNCHANGED:
                self.open_count = more
            if not self.open_count and self.batch.count > self.first:
                _last_event(self).flags &= ~MORE
            return self.take_message()

        self.batch.count = self.first
        self.batch.text_size = text_size
        if self.instruments.count > instruments:
            memset(self.recent, 0, RECENT * sizeof(Numbered))
        memset(self.small_layers, 0, sizeof(self.small_layers))
        keep_names(&self.instruments, instruments)
        keep_names(&self.layers, layers)
        undo(&self.state.memory)
        return False

    cdef inline bint take_message(self) noexcept nogil:
        if self.state.memory.change_count:
            settle(&self.state.memory)
        return True

    cdef inline int goes_on(self, const Program* program) noexcept nogil:
        """What `more` says: 1, 0 or UNCHANGED."""
        if program.more.node == NULL:
            return UNCHANGED
        self.label = program.more.label
        if program.more.node.quick or NOT <= program.more.node.op <= OR:  # these are never absent
            return test(program.more.node, self.state)
        cdef const Value* value = evaluate(program.more.node, self.state)
        return UNCHANGED if value != NULL and value.tag == ABSENT else truth_of(value, self.state)

    cdef int map_in_update(self, const Program* program) noexcept nogil:
        """With `same_update`: a new value ends the open update. Then as `run` and `goes_on`."""
        cdef const Value* value = _value_of(self, &program.same_update)
        cdef const Value* last = &self.state.memory.plain[self.mapping.update_cell].value
        if value == NULL:
            return -1
        cdef int more, stays_open = UNCHANGED if value.tag == ABSENT else 1
        if value.tag != ABSENT and not is_same(value, last):
            self.state.fault = remember(&self.state.memory, self.mapping.update_cell, WHOLE_FEED, value)
            if self.state.fault != NULL or (self.open_count and self.end_update() < 0):
                return -1
        if self.run(program.steps, False) < 0:
            return -1
        more = self.goes_on(program)
        return stays_open if more == UNCHANGED else more

    cdef int end_update(self) noexcept nogil:
        cdef Event* event = self.push(NOTHING)
        if event == NULL:
            return -1
        event.flags = 0
        return 0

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

    cdef int run(self, const Step* step, bint chooses) noexcept nogil:
        cdef int holds
        while step != NULL:
            holds = 1 if step.when.node == NULL else test(step.when.node, self.state)
            if holds < 0:
                return self.fail(&step.when, NULL)
            if holds:
                if step.action == EMIT:
                    holds = self.emit(step)
                elif step.action == EACH:
                    holds = loop(self, step)
                elif step.action == REMEMBER:
                    holds = self.set_variable(step)
                else:
                    holds = self.run(step.body, step.action == CHOOSE)
                if holds < 0 or chooses:
                    return holds
            step = step.next
        return 0

    cdef int set_variable(self, const Step* step) noexcept nogil:
        cdef Memory* memory = &self.state.memory
        cdef const Value* value = _value_of(self, &step.value)
        cdef int64_t cell = step.variable.slot
        if value == NULL:
            return -1
        if step.variable.op == RECALL:
            cell = find_key(step.variable, self.state)
            if cell == -1:
                if value.tag == ABSENT:
                    return 0
                cell = memory.keys.count
                self.state.fault = add_key(memory)
                if self.state.fault != NULL:
                    return -1
            if cell < 0:
                return -1
            cell += MAX_VARIABLES
        self.state.fault = remember(memory, cell, step.lifetime, value)
        return 0 if self.state.fault == NULL else -1

    cdef inline int emit(self, const Step* step) noexcept nogil:
        cdef const Argument* argument = step.arguments
        cdef Steady* steady = step.steady
        cdef bint repeats = steady != NULL and steady.visit == self.state.visits[0]
        cdef const Argument* end = argument + (steady.count if repeats else step.count)
        cdef const Value* value
        cdef const char* fault
        cdef Event expected
        cdef int side
        cdef bint expects = False
        if self.mapping.has_channels and self.enter_channel(step) < 0:
            return -1
        cdef Event* event = self.push(step.kind)
        if event == NULL:
            return self.fail(&step.instrument, NULL)
        while argument < end:
            if argument.sum.count and put_sum(&argument.sum, event):
                argument += 1
                continue
            if argument.side:
                event.side = argument.side - 1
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
                if argument.missing != NULL and (argument.exponent == NULL or self.lacks(argument.exponent)):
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
        if repeats:
            event.instrument, event.layer = steady.instrument, steady.layer
            event.time, event.venue_time = steady.time, steady.venue_time
            return self.expect(&expected) if expects else 0
        if step.numbered and not expects and steady == NULL and self.address_again(step, event):
            return 0
        if address(self, step) < 0:
            return -1
        event = _last_event(self)
        if event.kind == BAD:
            return 0
        if steady != NULL:
            steady[0] = Steady(
                self.state.visits[0], steady.count, event.instrument, event.layer, event.time, event.venue_time
            )
        return self.expect(&expected) if expects else 0

    cdef inline bint address_again(self, const Step* step, Event* event) noexcept nogil:
        """Does what `address` would for numbers that it has lately seen, or returns False."""
        cdef const Value* value = self.state.scopes[step.instrument.node.level] + step.instrument.node.slot
        cdef const Numbered* cell = &self.recent[value.bits & (RECENT - 1)]
        if value.tag != INT or cell.id != value.number or not cell.instrument:
            return False
        if self.mapping.has_layers:
            if step.layer.node == NULL or step.layer.node.op != SLOT:
                return False
            value = evaluate(step.layer.node, self.state)
            if value.tag != INT or value.bits >= 256 or not self.small_layers[value.bits]:
                return False
            event.layer = self.small_layers[value.bits] - 1
        event.instrument = cell.instrument - 1
        return True

    cdef int enter_channel(self, const Step* step) noexcept nogil:
        if step.steady_channel == self.steady_channel != 0 and self.channel_visit == self.state.visits[0]:
            return 0
        self.steady_channel, self.channel_visit = step.steady_channel, self.state.visits[0]
        return name_channel(self, step)

    cdef int expect(self, Event* expected) noexcept nogil:
        """Puts it in front of the last event."""
        cdef Event* event = self.insert(EXPECT)
        if event == NULL:
            return -1
        expected.instrument, expected.layer = event[1].instrument, event[1].layer
        expected.time, expected.venue_time = event[1].time, event[1].venue_time
        event[0] = expected[0]
        return 0

    cdef bint lacks(self, Node* node) noexcept nogil:
        cdef const Value* value = evaluate(node, self.state)
        return value == NULL or value.tag == ABSENT

    cdef int make_bad(self, const char* why) noexcept nogil:
        """Turns the last event into a BAD one."""
        cdef Value text
        _start_event(_last_event(self), BAD, self.batch.place_count)
        set_text(&text, why, strlen(why))
        self.label = why
        self.state.fault = put_text(self.batch, &text, _last_event(self), False)
        return 0 if self.state.fault == NULL else -1

    cdef int end_book_update(self, const Program* program, int more) noexcept nogil:
        """With `batches: book`: opens or closes the update of the book that the message ends on."""
        cdef size_t count = self.batch.count
        if count == self.first and (more == UNCHANGED or program.home == NULL):
            return 0
        if more != UNCHANGED and program.home != NULL and (count == self.first or _last_event(self).kind == BAD):
            if self.push(NOTHING) == NULL or address(self, program.home) < 0:
                return -1
        cdef int progress = self.follow_update(_last_event(self), more)
        if progress < 0:
            return self.fail(&program.more, NO_MEMORY)
        if self.batch.count == count + 1 and progress != CLOSES:
            self.batch.count = count  # the added event closes nothing, and names nothing new
        if progress != STAYS_OPEN and self.batch.count > self.first:
            _last_event(self).flags &= ~MORE
        return 0

    cdef int follow_update(self, const Event* last, int more) noexcept nogil:
        """Notes whether the update of a message's last event goes on, and gives its Progress."""
        cdef uint64_t book = <uint64_t>last.layer << 32 | last.instrument
        cdef int64_t number = find_name(&self.books, <const char*>&book, 8)
        cdef bint was_open = self.is_open[number] if number >= 0 else self.open_count and not self.mapping.batches_by_book
        cdef bint stays_open = was_open if more == UNCHANGED else more
        if number < 0 and stays_open and self.mapping.batches_by_book:
            if _grow(<void**>&self.is_open, &self.open_capacity, self.books.count + 1, 1) < 0:
                return -1
            number = add_name(&self.books, <const char*>&book, 8)
            if number < 0:
                return -1
        if number >= 0:
            self.is_open[number] = stays_open
        self.open_count += <size_t>stays_open - <size_t>was_open
        return STAYS_OPEN if stays_open else CLOSES if was_open else STANDS_ALONE
