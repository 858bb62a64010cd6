# cython: auto_pickle=False
"""Compiles the steps of a table's book section. EVENTS says where each argument goes."""

from libc.stdint cimport INT64_MAX

from wirebook.native._arena cimport arena_need
from wirebook.native._events cimport (
    HAS_ORDER, HAS_PRICE, HAS_QUANTITY, HAS_REF, NOT_PRINTED, NOT_RESTING, OFF_BOOK, REFRESH,
    RESTING, Event,
)
from wirebook.native._expressions cimport CLOCK, FIXED_POINT, MINUS, PLUS, SLOT, STORED
from wirebook.native._record cimport BIG
from wirebook.native._table cimport Table, bounded, choice, entry, keep_text

from wirebook.native._events import KINDS

# An event's own arguments; `?` marks an optional one.
cdef str PREVIOUS = " previous_price? previous_quantity?"
cdef dict EVENTS = {
    "define": "symbol? price_tick? quantity_tick?",
    "add": "order side quantity price? position? priority? rests?",
    "reduce": "order quantity" + PREVIOUS,
    "delete": "order" + PREVIOUS,
    "replace": "order new_order price? quantity?" + PREVIOUS,
    "modify": "order price? quantity? rests?" + PREVIOUS,
    "execute": "order quantity? price? trade? printed?" + PREVIOUS,
    "send": "order side quantity price?",
    "reject": "order",
    "filled": "order",
    "set_level": "side price quantity orders?",
    "insert_level": "side price quantity position? orders?",
    "remove_level": "side position price? quantity? orders?",
    "change_level": "side position quantity orders?",
    "overwrite_level": "side position price quantity orders?",
    "crop": "depth side? refresh?",
    "limit_depth": "depth",
    "top": "side price? quantity? orders?",
    "trade": "price quantity trade? side? off_book? printed?",
    "bust": "trade? order? price? quantity?",
    "correct": "trade? new_trade? price? quantity?" + PREVIOUS,
    "status": "status",
    "clear": "side? refresh?",
    "attribute": "name value",
}
cdef dict ROLES = {
    "order": ORDER_ID, "new_trade": ORDER_ID, "new_order": REF_ID, "trade": REF_ID, "price": PRICE,
    "quantity": QUANTITY, "time": WHEN_RECEIVED, "venue_time": WHEN_AT_VENUE, "side": WHICH_SIDE,
    "position": ROW, "depth": ROW, "orders": ORDER_COUNT, "priority": PRIORITY,
    "symbol": ORDER_TEXT, "name": ORDER_TEXT, "status": REF_LABEL, "value": REF_LABEL,
    "price_tick": PRICE_TICK, "quantity_tick": QUANTITY_TICK, "previous_price": PREVIOUS_PRICE,
    "previous_quantity": PREVIOUS_QUANTITY,
}
cdef dict SWITCHES = {
    "rests": (RESTING, NOT_RESTING), "printed": (0, NOT_PRINTED), "off_book": (OFF_BOOK, 0),
    "refresh": (REFRESH, 0),
}
cdef tuple FOUND_BY_ID = (
    "reduce", "delete", "replace", "modify", "execute", "reject", "filled", "bust", "correct",
)
cdef tuple SHOWN_AS_WRITTEN = ("instrument", "layer", "symbol", "status", "value")


cdef class Mapping:
    def __cinit__(self, Table table not None):
        cdef Program* program
        cdef const Step* step
        cdef Node* marker
        book = entry(table.layout, "book", dict, None)
        if book is None:
            raise ValueError(f"the format {table.layout.get('name')} has no book mapping")
        self.compiler = Compiler(table)
        self.keys = list(entry(book, "keys", list, ()))
        self.key_count = bounded(len(self.keys), "the number of keys", 0, 255)
        self.feed_wide_ids = choice(
            entry(book, "order_ids", str, "instrument"), "order_ids", ("instrument", "feed")
        )
        self.batches_by_book = choice(entry(book, "batches", str, "feed"), "batches", ("feed", "book"))
        self.float_noise = entry(book, "float_noise", bool, False)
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
            program.steps = _steps(self, program, name, entry(given, "steps", list, ...))
            step = program.steps
            program.just_emits = step != NULL and step.action == EMIT and not (step.next or step.when.node)
            _argument(self, &program.more, given.get("more"), f"{name}: more")
            self.programs[<int>records[identity]] = program
        self.variable_count = len(self.compiler.variable_numbers)


cdef tuple _identity(object given, str key):
    return entry(given, key, str, ...), entry(given, "scenario", str, "base")


cdef void* _allocate(Mapping mapping, size_t size) except NULL:
    return arena_need(&mapping.compiler.memory, size)


cdef const char* _keep(Mapping mapping, str text) except NULL:
    cdef Value kept
    keep_text(&mapping.compiler.memory, text, &kept)
    return kept.data


cdef int _argument(Mapping mapping, Argument* argument, tree, str label, bint as_written=False) except -1:
    argument.label = _keep(mapping, label)
    if tree is not None:
        argument.node = mapping.compiler.compile(tree, as_written)
    return 0


cdef Step* _steps(Mapping mapping, Program* program, str message, list steps) except? NULL:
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
            step.body = _steps(mapping, program, message, entry(given, "steps", list, ...))
            mapping.compiler.scopes.pop()
        elif "remember" in given:
            step.action = REMEMBER
            step.variable = mapping.compiler.variable(given["remember"])
            value = entry(given, "value", list, ...)
            _argument(mapping, &step.value, value, f"{message}: ${given['remember']}")
            program.remembers = True
        else:
            _emit(mapping, program, step, message, given)
    return first


cdef int _emit(Mapping mapping, Program* program, Step* step, str message, dict given) except -1:
    cdef Argument* argument
    event = entry(given, "event", str, ...)
    choice(event, "an event", tuple(EVENTS))
    arguments = dict(entry(given, "arguments", dict, {}))
    keys = dict(entry(given, "keys", dict, {}))
    step.action = EMIT
    step.kind = KINDS.index(event)

    mapping.compiler.deepest = 0
    for name in ("instrument", "layer"):
        argument = &step.layer if name == "layer" else &step.instrument
        _argument(mapping, argument, arguments.pop(name, None), f"{message}: the {name} of {event}", True)
    if not (mapping.feed_wide_ids and event in FOUND_BY_ID):
        step.instrument.missing = _keep(mapping, f"{message}: {event} has no instrument")
    step.keys = <Argument*>_allocate(mapping, mapping.key_count * sizeof(Argument))
    for position in range(mapping.key_count):
        name = mapping.keys[position]
        _argument(mapping, &step.keys[position], keys.pop(name, None), f"{message}: the key {name}", True)
    mapping.has_instruments |= step.instrument.node != NULL
    cdef const Node* name_node = step.instrument.node
    step.numbered = name_node != NULL and name_node.op == SLOT and not mapping.key_count
    mapping.has_layers |= step.layer.node != NULL
    if program.home == NULL and mapping.compiler.deepest == 0:
        program.home = step

    names = (EVENTS[event] + " time? venue_time?").split()
    step.arguments = <Argument*>_allocate(mapping, len(names) * sizeof(Argument))
    for spelling in names:
        name = spelling.rstrip("?")
        tree = arguments.pop(name, ["absent"] if name == spelling else None)
        if tree is None:
            continue
        argument = &step.arguments[step.count]
        step.count += 1
        _argument(mapping, argument, tree, f"{message}: the {name} of {event}", name in SHOWN_AS_WRITTEN)
        argument.role = QUEUE_POSITION if (event, name) == ("add", "position") else ROLES.get(name, SWITCH)
        _plan_sum(mapping, argument)
        argument.if_true, argument.if_false = SWITCHES.get(name, (0, 0))
        argument.negative = _keep(mapping, f"{message}: {event} has a negative {name}")
        if name == spelling:
            argument.missing = _keep(mapping, f"{message}: {event} has no {name}")
    if arguments or keys:
        raise ValueError(f"layout table: {event} does not take {[*arguments, *keys]!r:.60}")
    return 0


cdef bint _add_terms(Mapping mapping, Sum* sum, const Node* node, int sign) noexcept:
    cdef Term term = Term(NULL, 0, sign)
    if (node.op == PLUS or node.op == MINUS) and node.operands[1].op not in (PLUS, MINUS):
        return _add_terms(mapping, sum, node.operands[0], 1) and _add_terms(
            mapping, sum, node.operands[1], 1 if node.op == PLUS else -1
        )
    if node.op == CLOCK and node.field.scale <= 0:
        term.factor, node = sign * node.field.unit, node.operands[0]
    if node.op == SLOT:
        term.scope, term.slot = &mapping.compiler.frame.scopes[node.level], node.slot
    elif node.op == STORED:
        term.scope = &node.source
    if term.scope == NULL or sum.count == 4:
        return False
    sum.terms[sum.count] = term
    sum.count += 1
    return True


cdef void _plan_sum(Mapping mapping, Argument* argument) noexcept:
    cdef Sum* sum = &argument.sum
    cdef const Node* node = argument.node
    cdef Role role = argument.role
    cdef Event event
    cdef void* target
    cdef int scale = 0
    cdef int64_t most = INT64_MAX, least = 0
    if node.op == FIXED_POINT and (role == PRICE or role == QUANTITY) and node.field.scale <= 9:
        scale, node = node.field.scale, node.operands[0]
    if role == ORDER_ID or role == ROW:
        target, sum.flag = &event.order, HAS_ORDER
    elif role == REF_ID or role == ORDER_COUNT:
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
