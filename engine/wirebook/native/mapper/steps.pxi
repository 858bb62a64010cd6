# Compiles the steps of a table's book section: a Program for each mapped message.

# What an argument's value must be, and where in the Event it goes.
cdef enum Role:
    ORDER_ID, REF_ID, PRICE, QUANTITY, WHEN_RECEIVED, WHEN_AT_VENUE, WHICH_SIDE,
    ROW, ORDER_COUNT, PRIORITY, QUEUE_POSITION, ORDER_TEXT, REF_LABEL, SWITCH,
    FIRST_NUMBER, LAST_NUMBER, PREVIOUS_NUMBER, AS_OF_TIME, WHICH_SCOPE,
    PRICE_TICK, QUANTITY_TICK, PREVIOUS_PRICE, PREVIOUS_QUANTITY, PREVIOUS_TIME

cdef struct Term:
    const Value* const* scope  # the value is scope[0][slot]
    size_t slot
    int64_t factor

# A shortcut for an argument that is a field, or a sum of a few. It holds while they are integers
# and the sum is from `least` to `least + span`.
cdef struct Sum:
    int count             # 0 if there is no shortcut
    uint16_t flag
    uint8_t price_scale
    uint8_t quantity_scale
    size_t offset         # in the Event
    uint64_t least
    uint64_t span
    Term terms[4]

cdef struct Argument:
    Sum sum
    Node* node
    Node* exponent        # of a power in an optional price, which is no price without it
    Role role
    uint8_t side          # if it is a constant side or scope, that plus 1
    uint16_t if_true      # the flags that a SWITCH sets
    uint16_t if_false
    const char* label     # "AddOrder: the price of add", in front of a fault
    const char* missing   # the text of the BAD event; NULL if it is optional
    const char* negative  # likewise, for a value below zero

cdef enum Action:
    EMIT, EACH, REMEMBER, BLOCK, CHOOSE

# What stays the same for an EMIT in a loop, as it was in the message's first such event.
cdef struct Steady:
    uint64_t visit        # that of the message
    int count             # of the arguments in front of the times
    uint32_t instrument
    uint16_t layer
    int64_t time
    int64_t venue_time

cdef struct Step:
    Action action
    Step* next
    Argument when         # here and below, `node` is NULL if it is not mapped
    Argument value        # REMEMBER's value, or EACH's group
    Node* variable        # what reads the value that REMEMBER sets
    Lifetime lifetime
    Step* body
    int level             # of the entries of EACH
    bint is_row           # its body is one EMIT that is steady, with no condition
    int inherited_count
    int* inherited        # slots
    Argument unless
    Argument sorted_by
    uint8_t kind
    int count
    Argument* arguments
    Argument instrument
    bint numbered         # the instrument is a field, and there are no keys
    Argument layer
    Argument* keys        # one for each of the mapping's keys
    int channel_count
    Argument* channel     # its parts
    int steady_channel    # steps with one number have one channel throughout a message; or 0
    Steady* steady        # NULL unless its book and its times are the same for each entry

cdef struct Program:
    Step* steps
    Argument more
    Argument same_update
    const Step* home      # an EMIT that says which book the message is about, or NULL
    bint just_emits       # it is one EMIT, with no condition

# Where each argument of `wirebook.runtime.events` goes.
cdef dict ROLES = {
    "order": ORDER_ID, "new_trade": ORDER_ID, "new_order": REF_ID, "trade": REF_ID, "price": PRICE,
    "quantity": QUANTITY, "time": WHEN_RECEIVED, "venue_time": WHEN_AT_VENUE, "side": WHICH_SIDE,
    "position": ROW, "depth": ROW, "orders": ORDER_COUNT, "priority": PRIORITY,
    "symbol": ORDER_TEXT, "name": ORDER_TEXT, "status": REF_LABEL, "value": REF_LABEL,
    "price_tick": PRICE_TICK, "quantity_tick": QUANTITY_TICK, "previous_price": PREVIOUS_PRICE,
    "previous_quantity": PREVIOUS_QUANTITY, "previous_venue_time": PREVIOUS_TIME, "override": ROW,
    "count": ROW, "compare": ROW, "first": FIRST_NUMBER, "last": LAST_NUMBER, "as_of": LAST_NUMBER,
    "previous": PREVIOUS_NUMBER, "as_of_time": AS_OF_TIME, "scope": WHICH_SCOPE, "bid_price": PRICE,
    "bid_quantity": QUANTITY, "ask_price": PREVIOUS_PRICE, "ask_quantity": PREVIOUS_QUANTITY,
    "or_trade": REF_ID, "beside": REF_ID, "why": ORDER_TEXT, ("add", "position"): QUEUE_POSITION, ("checksum", "value"): LAST_NUMBER,
}
cdef dict SWITCHES = {
    "rests": (RESTING, NOT_RESTING), "printed": (0, NOT_PRINTED), "off_book": (OFF_BOOK, 0),
    "refresh": (REFRESH, 0), "previous_off_book": (OFF_BOOK, ON_BOOK), "unknown_size": (UNSIZED, 0),
    "keeps_priority": (KEEPS_PLACE, LOSES_PLACE), "reset": (RESETS, 0), "consecutive": (0, SPARSE),
    "begins": (BEGINS, CONTINUES), "ends": (0, UNENDED), "resent": (0, FRESH),
}
cdef tuple FOUND_BY_ID = (
    "reduce", "delete", "replace", "modify", "execute", "reject", "filled", "bust", "correct",
)
cdef dict LIFETIMES = {"message": ONE_MESSAGE, "feed": WHOLE_FEED, None: NUMBERS_ONLY}
cdef tuple SHOWN_AS_WRITTEN = ("instrument", "layer", "symbol", "status", "value")


cdef class Mapping:
    cdef Compiler compiler
    cdef Program** programs  # per record; NULL if it is not mapped
    cdef list keys
    cdef int key_count
    cdef dict lifetimes          # by variable
    cdef int channel_cell    # the mapper's own variables: the last channel that it named,
    cdef int update_cell     # and the last value of `same_update`
    cdef bint has_channels
    cdef bint has_same_update
    cdef const Step* packet_channel  # an EMIT whose channel is that of every event in a packet
    cdef dict channels       # their numbers from 1, by how their trees print
    cdef bint sided_ids
    cdef int marker_count
    cdef Value* markers
    cdef int64_t below_markers[10]  # by scale: a mantissa nearer to zero than this is no marker
    cdef bint has_layers
    cdef bint has_instruments
    cdef bint feed_wide_ids
    cdef bint batches_by_book
    cdef bint float_noise
    cdef bint has_hex_checksums  # the engine reads their text

    def __cinit__(self, Table table not None):
        cold_path()
        cdef Program* program
        cdef const Step* step
        cdef Node* marker
        book = entry(table.layout, "book", dict, None)
        if book is None:
            raise ValueError(f"the format {table.layout.get('name')} has no book mapping")
        self.compiler = Compiler(table)
        self.keys = list(entry(book, "keys", list, ()))
        self.key_count = bounded(len(self.keys), "the number of keys", 0, 255)
        order_ids = entry(book, "order_ids", str, "instrument")
        choice(order_ids, "order_ids", ("instrument", "feed", "either", "side"))
        self.feed_wide_ids = order_ids in ("feed", "either")
        self.sided_ids = order_ids == "side"
        self.lifetimes = {}
        self.channels = {}
        self.batches_by_book = choice(entry(book, "batches", str, "feed"), "batches", ("feed", "book"))
        self.float_noise = entry(book, "float_noise", bool, False)
        self.has_hex_checksums = entry(entry(book, "checksum", dict, {}), "base", int, 10) == 16
        markers = list(entry(book, "markers", list, ()))
        self.markers = <Value*>_allocate(self, len(markers) * sizeof(Value))
        for pair in markers:
            if type(pair) is not list or len(pair) != 2:
                raise TypeError(f"layout table: {pair!r:.60} is not a marker")
            marker = self.compiler.compile(["decimal", pair[1]], False)
            if marker.result.tag > BIG:
                raise ValueError(f"layout table: the marker {pair!r:.60} is not a price")
            self.markers[self.marker_count] = marker.result
            self.marker_count += 1
            for scale in range(10):
                zeros = <object>(scale - marker.result.scale)
                bound = abs(<object>marker.result.number) * 10 ** max(zeros, 0) // 10 ** max(-zeros, 0)
                known = self.below_markers[scale] if self.marker_count > 1 else 2**63 - 1
                self.below_markers[scale] = min(bound, known)

        self.programs = <Program**>_allocate(self, table.record_count * sizeof(void*))
        records = {
            _identity(given, "name"): index for index, given in enumerate(table.records)
            if entry(given, "use", str, "message") == "message"
        }
        for given in entry(book, "messages", list, ...):
            name, scenario = identity = _identity(given, "message")
            if identity not in records:
                raise ValueError(f"layout table: the book maps {name!r}, which is no message")
            self.compiler.scopes = [records[identity]]
            program = <Program*>_allocate(self, sizeof(Program))
            program.steps = _steps(self, program, name, entry(given, "steps", list, ...), 0)
            step = program.steps
            program.just_emits = step != NULL and step.action == EMIT and not (step.next or step.when.node)
            _argument(self, &program.more, given.get("more"), f"{name}: more")
            _argument(self, &program.same_update, given.get("same_update"), f"{name}: same_update", True)
            self.has_same_update |= program.same_update.node != NULL
            self.programs[<int>records[identity]] = program
        if self.has_same_update:
            self.update_cell = _own_variable(self, "the last update")
        if self.has_channels:
            self.channel_cell = _own_variable(self, "the last channel")
        if len(self.channels) > 1:
            self.packet_channel = NULL


cdef int _own_variable(Mapping mapping, str name) except -1:
    cold_path()
    while name in mapping.compiler.variable_numbers:
        name += "'"
    return mapping.compiler.variable(name)


cdef tuple _identity(object given, str key):
    cold_path()
    return entry(given, key, str, ...), entry(given, "scenario", str, "base")


cdef void* _allocate(Mapping mapping, size_t size) except NULL:
    return arena_need(&mapping.compiler.memory, size)


cdef const char* _keep(Mapping mapping, str text) except NULL:
    cold_path()
    cdef Value kept
    keep_text(&mapping.compiler.memory, text, &kept)
    return kept.data


cdef int _argument(Mapping mapping, Argument* argument, tree, str label, bint as_written=False) except -1:
    cold_path()
    argument.label = _keep(mapping, label)
    if tree is not None:
        argument.node = mapping.compiler.compile(tree, as_written)
    return 0


cdef Step* _steps(Mapping mapping, Program* program, str message, list steps, int depth) except? NULL:
    cold_path()
    bounded(depth, "the depth of steps", 0, MAX_NESTING)
    cdef Step* first = NULL
    cdef Step** link = &first
    cdef Step* step
    for given in steps:
        step = link[0] = <Step*>_allocate(mapping, sizeof(Step))
        link = &step.next
        _argument(mapping, &step.when, entry(given, "when", list, None), f"{message}: a condition")
        if "each" in given:
            step.action = EACH
            step.level = len(mapping.compiler.scopes)
            step.value.node = mapping.compiler.open_group(given["each"])
            step.value.label = _keep(mapping, f"{message}: a group")
            _inherit(mapping, step, message, given)
            _argument(mapping, &step.sorted_by, given.get("sorted_by"), f"{message}: sorted_by")
            step.body = _steps(mapping, program, message, entry(given, "steps", list, ...), depth + 1)
            mapping.compiler.scopes.pop()
            body = step.body
            step.is_row = body != NULL and body.steady != NULL and not (body.next or body.when.node)
        elif "remember" in given:
            _remember(mapping, step, message, given)
        elif "steps" in given:
            step.action = CHOOSE if entry(given, "chooses", bool, False) else BLOCK
            step.body = _steps(mapping, program, message, entry(given, "steps", list, ...), depth + 1)
        else:
            _emit(mapping, program, step, message, given)
    return first


cdef int _inherit(Mapping mapping, Step* step, str message, dict given) except -1:
    cold_path()
    cdef const Node* node
    fields = entry(given, "inherit", list, ())
    step.inherited = <int*>_allocate(mapping, len(fields) * sizeof(int))
    for tree in fields:
        node = mapping.compiler.compile(tree, True)
        if tree[0] != "field" or tree[2] != step.level or node.op == COUNT:
            raise ValueError(f"layout table: an entry cannot inherit {tree!r:.60}")
        step.inherited[step.inherited_count] = tree[3]
        step.inherited_count += 1
    return _argument(mapping, &step.unless, entry(given, "unless", list, None), f"{message}: unless")


cdef int _remember(Mapping mapping, Step* step, str message, dict given) except -1:
    cold_path()
    name, lasts = given["remember"], entry(given, "lasts", str, None)
    step.action = REMEMBER
    step.variable = mapping.compiler.recall(name, list(entry(given, "per", list, ())))
    if lasts not in LIFETIMES or mapping.lifetimes.setdefault(name, lasts) != lasts:
        raise ValueError(f"layout table: ${name} cannot last for the {lasts!r:.60}")
    step.lifetime = LIFETIMES[lasts]
    return _argument(mapping, &step.value, entry(given, "value", list, ...), f"{message}: ${name}")


cdef int _channel(Mapping mapping, Step* step, tree, str label) except -1:
    cold_path()
    number = mapping.channels.setdefault(repr(tree), len(mapping.channels) + 1)
    if tree is None:
        return 0
    parts = tree[1:] if type(tree) is list and tree[:1] == ["join"] else [tree]
    mapping.has_channels = True
    mapping.compiler.deepest, mapping.compiler.varies = 0, False
    step.channel = <Argument*>_allocate(mapping, len(parts) * sizeof(Argument))
    for part in parts:
        _argument(mapping, &step.channel[step.channel_count], part, label, True)
        step.channel_count += 1
    if not (mapping.compiler.deepest or mapping.compiler.varies):
        step.steady_channel = number
    if parts and all([type(part) is list and part[:1] == ["outside"] for part in parts]):
        mapping.packet_channel = step
    return 0


cdef Node* _exponent_in(Node* node) noexcept:
    """That of the power by which a product or a quotient is scaled, or NULL."""
    cold_path()
    cdef Node* found = NULL
    if node.op >= POWER:
        return node.operands[1]
    for i in range(node.count if node.op == TIMES or node.op == DIVIDED else 0):
        if found == NULL:
            found = _exponent_in(node.operands[i])
    return found


cdef int _emit(Mapping mapping, Program* program, Step* step, str message, dict given) except -1:
    cold_path()
    from wirebook.runtime.events import EVENTS, TIMES as TIME_NAMES, is_of_a_book  # decoding needs none
    cdef Argument* argument
    event = entry(given, "event", str, ...)
    choice(event, "an event", tuple(EVENTS))
    arguments = dict(entry(given, "arguments", dict, {}))
    keys = dict(entry(given, "keys", dict, {}))
    step.action = EMIT
    step.kind = KINDS.index(event)

    _channel(mapping, step, arguments.pop("channel", None), f"{message}: the channel of {event}")
    scope = None
    if "scope" in arguments:
        scope = entry(arguments, "scope", list, ...)[-1:]
        scope = scope and scope[0]
        arguments["scope"] = ["value", choice(scope, "a scope", SCOPES)]
    has_book = is_of_a_book(event, scope)

    mapping.compiler.deepest, mapping.compiler.varies = 0, False
    for name in ("instrument", "layer"):
        argument = &step.layer if name == "layer" else &step.instrument
        _argument(mapping, argument, arguments.pop(name, None), f"{message}: the {name} of {event}", True)
    if has_book and not (mapping.feed_wide_ids and (event in FOUND_BY_ID or "beside" in arguments)):
        step.instrument.missing = _keep(mapping, f"{message}: {event} has no instrument")
    step.keys = <Argument*>_allocate(mapping, mapping.key_count * sizeof(Argument))
    for position in range(mapping.key_count):
        name = mapping.keys[position]
        _argument(mapping, &step.keys[position], keys.pop(name, None), f"{message}: the key {name}", True)
    mapping.has_instruments |= step.instrument.node != NULL
    cdef const Node* name_node = step.instrument.node
    step.numbered = name_node != NULL and name_node.op == SLOT and not mapping.key_count
    mapping.has_layers |= step.layer.node != NULL
    if has_book and program.home == NULL and mapping.compiler.deepest == 0:
        program.home = step
    is_steady = len(mapping.compiler.scopes) > 1 and not (mapping.compiler.deepest or mapping.compiler.varies)

    required, names = EVENTS[event].required, EVENTS[event].arguments
    if mapping.sided_ids and event in FOUND_BY_ID and "side" in names:
        required += ("side",)
    time_count = 0
    step.arguments = <Argument*>_allocate(mapping, len(names) * sizeof(Argument))
    for name in names:
        tree = arguments.pop(name, ["absent"] if name in required else None)
        if tree is None:
            continue
        if name in ("previous_off_book", "resent"):  # a flag that is absent is not set
            tree = ["first", tree, ["value", False]]
        argument = &step.arguments[step.count]
        step.count += 1
        mapping.compiler.in_time = name in TIME_NAMES
        mapping.compiler.deepest, mapping.compiler.varies = 0, False
        _argument(mapping, argument, tree, f"{message}: the {name} of {event}", name in SHOWN_AS_WRITTEN)
        mapping.compiler.in_time = False
        argument.role = SWITCH if name in SWITCHES else ROLES.get((event, name), ROLES[name])
        if (event, name) == ("checksum", "value") and mapping.has_hex_checksums:
            argument.role = REF_LABEL
        if argument.role == WHEN_RECEIVED or argument.role == WHEN_AT_VENUE:  # they come last
            time_count += 1
            is_steady = is_steady and not (mapping.compiler.deepest or mapping.compiler.varies)
        _plan_sum(mapping, argument)
        _plan_constant_side(mapping, argument)
        argument.if_true, argument.if_false = SWITCHES.get(name, (0, 0))
        argument.negative = _keep(mapping, f"{message}: {event} has a negative {name}")
        if name in required:
            argument.missing = _keep(mapping, f"{message}: {event} has no {name}")
        elif argument.role == PRICE and _exponent_in(argument.node) != NULL:
            argument.exponent = _exponent_in(argument.node)
            argument.missing = _keep(mapping, f"{message}: {event} has no scale for its {name}")
    if is_steady:
        step.steady = <Steady*>_allocate(mapping, sizeof(Steady))
        step.steady.count = step.count - time_count
    if arguments or keys:
        raise ValueError(f"layout table: {event} does not take {[*arguments, *keys]!r:.60}")
    return 0


cdef void _plan_constant_side(Mapping mapping, Argument* argument) noexcept:
    cold_path()
    cdef Node* node = argument.node
    if argument.role == WHICH_SCOPE:
        argument.side = node.result.number + 1
    elif argument.role == WHICH_SIDE and node.op == SIDE_OF:
        if is_constant(node.operands[0]) and is_constant(node.operands[1]):
            found = side_of(node, &mapping.compiler.state)
            argument.side = found + 1 if found > 0 else 0


cdef bint _add_terms(Mapping mapping, Sum* sum, const Node* node, int sign) noexcept:
    cold_path()
    cdef Term term = Term(NULL, 0, sign)
    if (node.op == PLUS or node.op == MINUS) and node.operands[1].op not in (PLUS, MINUS):
        return _add_terms(mapping, sum, node.operands[0], 1) and _add_terms(
            mapping, sum, node.operands[1], 1 if node.op == PLUS else -1
        )
    if node.op == CLOCK and node.field.scale <= 0:
        term.factor, node = sign * node.field.unit, node.operands[0]
    if node.op == SLOT:
        term.scope, term.slot = &mapping.compiler.state.scopes[node.level], node.slot
    elif node.op == STORED:
        term.scope = &node.source
    if term.scope == NULL or sum.count == 4:
        return False
    sum.terms[sum.count] = term
    sum.count += 1
    return True


cdef void _plan_sum(Mapping mapping, Argument* argument) noexcept:
    cold_path()
    cdef Sum* sum = &argument.sum
    cdef const Node* node = argument.node
    cdef Role role = argument.role
    cdef Event event
    cdef void* target
    cdef int scale = 0
    cdef int64_t most = INT64_MAX, least = 0
    if node.op == FIXED_POINT and (role == PRICE or role == QUANTITY) and node.field.scale <= 9:
        scale, node = node.field.scale, node.operands[0]
    if role == ORDER_ID or role == ROW or role == FIRST_NUMBER:
        target, sum.flag = &event.order, HAS_ORDER
    elif role == REF_ID or role == ORDER_COUNT or role == LAST_NUMBER:
        target, sum.flag = &event.ref, HAS_REF
    elif role == QUANTITY:
        target, sum.flag, sum.quantity_scale = &event.quantity, HAS_QUANTITY, scale
    elif role == PRICE:
        target, sum.flag, sum.price_scale = &event.price, HAS_PRICE, scale
        most = mapping.below_markers[scale] - 1 if mapping.marker_count else INT64_MAX
        least = -most
    elif role == WHEN_RECEIVED or role == WHEN_AT_VENUE:
        target = &event.time if role == WHEN_RECEIVED else &event.venue_time
    else:
        return
    sum.offset = <char*>target - <char*>&event
    sum.least, sum.span = <uint64_t>least, <uint64_t>most - <uint64_t>least
    if most < least or not _add_terms(mapping, sum, node, 1):
        sum.count = 0
