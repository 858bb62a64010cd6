# Gives events their instruments, layers and channels, and announces each that is new.
# Functions give -1 on a fault.

cdef enum:
    MAX_INSTRUMENTS = 16777216
    MAX_LAYERS = 65535

cdef Value NO_NAME
set_text(&NO_NAME, <const char*>"", 0)
cdef Value BETWEEN_PARTS
set_text(&BETWEEN_PARTS, <const char*>" / ", 3)


cdef int address(Mapper mapper, const Step* step) noexcept nogil:
    """Gives the last event its instrument and layer."""
    cdef const Value* value = _value_of(mapper, &step.instrument)
    cdef Numbered* cell
    cdef int64_t number
    if value == NULL:
        return -1
    if value.tag == ABSENT:
        if step.instrument.missing == NULL:
            return 0
        if step.instrument.node != NULL:
            return mapper.make_bad(step.instrument.missing)
        if mapper.mapping.has_instruments:
            return 0
        value = &NO_NAME
    if value.tag == INT and not mapper.mapping.key_count:
        cell = &mapper.recent[value.bits & (RECENT - 1)]
        if cell.id != value.number or cell.instrument == 0:
            cell[0] = Numbered(value.number, find_instrument(mapper, step, value) + 1)
        number = <int64_t>cell.instrument - 1
    else:
        number = find_instrument(mapper, step, value)
    if number < 0:
        return -1
    _last_event(mapper).instrument = number
    if mapper.mapping.has_layers:
        value = _value_of(mapper, &step.layer)
        if value != NULL and value.tag == INT and value.bits < 256:
            if mapper.small_layers[value.bits] == 0:
                mapper.small_layers[value.bits] = find_layer(mapper, step) + 1
            number = <int64_t>mapper.small_layers[value.bits] - 1
        else:
            number = find_layer(mapper, step)
        if number < 0:
            return -1
        _last_event(mapper).layer = number
    return 0


cdef int append_to_name(Mapper mapper, const Value* value, bint delimited) noexcept nogil:
    cdef const char* fault = NULL if value == NULL else spell(&mapper.name, value, delimited)
    if fault != NULL:
        mapper.state.fault = fault
    return 0 if value != NULL and fault == NULL else -1


cdef int64_t find_instrument(Mapper mapper, const Step* step, const Value* value) noexcept nogil:
    cdef int position, key_count = mapper.mapping.key_count
    cdef int64_t number
    cdef Event* event
    if key_count == 0 and has_text(value):
        number = find_name(&mapper.instruments, value.data, value.size)
        if number >= 0:
            return number
    mapper.name.size = 0
    if append_to_name(mapper, value, key_count > 0) < 0:
        return -1
    for position in range(key_count):
        if append_to_name(mapper, _value_of(mapper, &step.keys[position]), True) < 0:
            return -1
    number = find_name(&mapper.instruments, mapper.name.data, mapper.name.size)
    if number >= 0:
        return number
    if mapper.instruments.count >= MAX_INSTRUMENTS:
        return mapper.fail(&step.instrument, "is past the limit of 16,777,216 instruments")
    mapper.state.fault = NO_MEMORY  # unless `insert` says otherwise
    number = add_name(&mapper.instruments, mapper.name.data, mapper.name.size)
    event = mapper.insert(OPEN)
    if number < 0 or event == NULL or put_text(mapper.batch, value, event, False) != NULL:
        return mapper.fail(&step.instrument, NULL)
    event.instrument = number
    for position in range(key_count):
        value = _value_of(mapper, &step.keys[position])
        event = mapper.insert(KEY)
        if event == NULL or (value.tag != ABSENT and put_label(mapper.batch, value, event) != NULL):
            return mapper.fail(&step.keys[position], NULL)
        event.instrument = number
        event.order = position
        event.flags |= HAS_ORDER
    return number


cdef int64_t known_layer(Mapper mapper, const Step* step) noexcept nogil:
    """Its number; or -1 if it is new, and spelt in `mapper.name`; or -2 on a fault."""
    mapper.name.size = 0
    if append_to_name(mapper, _value_of(mapper, &step.layer), True) < 0:
        return -2
    return find_name(&mapper.layers, mapper.name.data, mapper.name.size)


cdef int64_t find_layer(Mapper mapper, const Step* step) noexcept nogil:
    cdef int64_t number = known_layer(mapper, step)
    if number != -1:
        return max(number, -1)
    cdef const Value* value = _value_of(mapper, &step.layer)
    cdef Event* event
    if mapper.layers.count >= MAX_LAYERS:
        return mapper.fail(&step.layer, "is past the limit of 65,535 layers")
    mapper.state.fault = NO_MEMORY
    number = add_name(&mapper.layers, mapper.name.data, mapper.name.size)
    event = mapper.insert(LAYER)
    if number < 0 or event == NULL or (
        value.tag != ABSENT and put_label(mapper.batch, value, event) != NULL
    ):
        return mapper.fail(&step.layer, NULL)
    event.layer = number
    return number


cdef int name_channel(Mapper mapper, const Step* step) noexcept nogil:
    """Says so if the step's channel is not that of the last event."""
    cdef const Value* value = &NO_VALUE
    cdef const Value* part
    cdef Value joined
    cdef Event* event
    cdef int i
    if step.channel_count == 1:
        value = _value_of(mapper, step.channel)
    elif step.channel_count:
        mapper.name.size = 0
        for i in range(step.channel_count):
            part = _value_of(mapper, &step.channel[i])
            if (i and append_to_name(mapper, &BETWEEN_PARTS, False) < 0) or append_to_name(mapper, part, False) < 0:
                return -1
            if part.tag != ABSENT:
                value = &joined
        set_text(&joined, mapper.name.data, mapper.name.size)
    if value == NULL:
        return -1
    if is_same(value, &mapper.state.memory.plain[mapper.mapping.channel_cell].value):
        return 0
    event = mapper.push(CHANNEL)
    if event == NULL:
        return -1
    mapper.state.fault = remember(&mapper.state.memory, mapper.mapping.channel_cell, WHOLE_FEED, value)
    if mapper.state.fault == NULL and value.tag != ABSENT:
        mapper.state.fault = _put_id(mapper.batch, value, event, False)
    return 0 if mapper.state.fault == NULL else -1
