# Evaluates compiled expressions without the GIL. Each node keeps its own result.

cdef enum:
    MAX_EXPONENT = 200
    UNORDERED = 2  # from `_order`: one of the two is absent
    FAULT = 3

cdef const char* OVERFLOWS = "overflows"
cdef Value NO_VALUE
cdef Value TRUTHS[2]
set_bool(&TRUTHS[0], False)
set_bool(&TRUTHS[1], True)


cdef inline void visit(Evaluation* state, int level, const Value* values) noexcept nogil:
    state.scopes[level] = values
    state.visits[level] += 1


cdef inline const Value* evaluate(Node* node, Evaluation* state) noexcept nogil:
    """The node's value, which lasts until it is next evaluated. NULL on a fault."""
    if node.op == SLOT:
        return state.scopes[node.level] + node.slot
    if node.op == STORED:
        return node.source
    return compute(node, state)


cdef inline int truth_of(const Value* value, Evaluation* state) noexcept nogil:
    """1 or 0, or -1 on a fault. An absent value is false."""
    if value == NULL:
        return -1
    if value.tag > BIG:
        state.fault = "is neither true nor false"
        return -1
    return value.tag != ABSENT and value.bits != 0


cdef inline int test(Node* node, Evaluation* state) noexcept nogil:
    """As `truth_of(evaluate(...))`."""
    cdef const Value* value
    if node.mask:
        value = state.scopes[node.level] + node.slot
        if value.tag == INT:
            return (value.bits & node.mask != 0) != (node.op == NOT)
    elif node.quick:
        value = state.scopes[node.level] + node.slot
        if value.tag == node.source.tag:
            if value.tag == TEXT:
                return value.size == 1 and value.data[0] == node.source.data[0]
            return value.bits == node.source.bits
        if value.tag == ABSENT:
            return 0
    return _test_in_full(node, state)


cdef int _test_in_full(Node* node, Evaluation* state) noexcept nogil:
    cdef int found
    if NOT <= node.op <= OR:
        found = test(node.operands[0], state)
        if found < 0 or found == (node.op == OR) and node.op != NOT:
            return found
        return not found if node.op == NOT else test(node.operands[1], state)
    return truth_of(evaluate(node, state), state)


cdef inline int side_of(Node* node, Evaluation* state) noexcept nogil:
    """For a SIDE_OF: 1 for bids, 2 for asks, 0 for neither, or -1 on a fault."""
    cdef int ask, bid = test(node.operands[0], state)
    # Sides come at random, so a needless quick test costs less than a branch on the first.
    if bid < 0 or (not node.operands[1].quick and bid):
        return bid
    ask = test(node.operands[1], state)
    return (bid or -1) if ask < 0 else bid | (ask & ~bid) << 1


cdef inline const Value* _fail(Evaluation* state, const char* fault) noexcept nogil:
    state.fault = fault
    return NULL


cdef inline const Value* _truth(int truth) noexcept nogil:
    return NULL if truth < 0 else &TRUTHS[truth]


cdef inline const char* _no_number(const Value* value) noexcept nogil:
    if value.tag == BIG or value.tag == HUGE:
        return "overflows the limit of 64 bits, or 18 digits"
    return "is not a number"


cdef const Value* _fail_as_no_number(const Value* value, Evaluation* state) noexcept nogil:
    return _fail(state, _no_number(value))


cdef const Value* _give(Node* node, Number number, bint whole, Evaluation* state) noexcept nogil:
    if number.scale > MAX_SCALE:
        return _fail(state, "has more than 18 decimals")
    set_decimal(&node.result, number.mantissa, number.scale)
    if whole and number.scale == 0:
        node.result.tag = INT
    return &node.result


cdef const char* _raise_to(Number* number, Operator op, Number exponent) noexcept nogil:
    """For POWER, TIMES_TEN_TO and OVER_TEN_TO. Gives NULL, or the fault."""
    cdef Number base = number[0]
    shorten(&exponent, 0)
    if exponent.scale > 0:
        return "has an exponent that is not a whole number"
    if not (widen(&exponent, 0) and -MAX_EXPONENT <= exponent.mantissa <= MAX_EXPONENT):
        return "overflows"
    if op != POWER:
        number.scale += exponent.mantissa if op == OVER_TEN_TO else -exponent.mantissa
        return NULL if widen(number, 0) else OVERFLOWS
    number[0] = Number(1, 0)
    for _ in range(exponent.mantissa):
        if not multiply(number, base):
            return "overflows"
    for _ in range(-exponent.mantissa):
        if base.mantissa == 0:
            return "divides by zero"
        if not divide(number, base):
            return "is a quotient with too many digits"
    return NULL


cdef const Value* _calculate(Node* node, const Value* a, const Value* b, Evaluation* state) noexcept nogil:
    cdef Operator op = node.op
    cdef bint fits, whole = a.tag != DECIMAL and b.tag != DECIMAL
    if a.tag == ABSENT or b.tag == ABSENT:
        return &NO_VALUE
    if a.tag > DECIMAL or b.tag > DECIMAL:
        return _fail_as_no_number(a if a.tag > DECIMAL else b, state)
    cdef Number x = number_of(a), y = number_of(b)
    if op == PLUS:
        fits = add(&x, y)
    elif op == MINUS:
        fits = subtract(&x, y)
    elif op == TIMES:
        fits = multiply(&x, y)
    elif op >= POWER:
        state.fault = _raise_to(&x, op, y)
        return _give(node, x, whole and op != OVER_TEN_TO, state) if state.fault == NULL else NULL
    elif y.mantissa == 0:
        return _fail(state, "divides by zero")
    elif op == REMAINDER:
        fits = remainder(&x, y)
    elif op == QUOTIENT and whole:
        fits = x.mantissa != INT64_MIN or y.mantissa != -1
        x.mantissa //= y.mantissa if fits else 1
    elif not divide(&x, y):
        return _fail(state, "is a quotient with too many digits")
    else:
        fits, whole = True, False
    return _give(node, x, whole, state) if fits else _fail(state, "overflows")


cdef int _order_slowly(const Value* a, const Value* b, Evaluation* state) noexcept nogil:
    cdef int order
    if a.tag == ABSENT or b.tag == ABSENT:
        return UNORDERED
    if a.tag <= BIG and b.tag <= BIG:
        return compare_numbers(a, b)
    if TEXT <= a.tag <= BYTES and TEXT <= b.tag <= BYTES:
        order = memcmp(a.data, b.data, min(a.size, b.size))
        return (order > 0) - (order < 0) if order else (a.size > b.size) - (a.size < b.size)
    state.fault = "overflows" if a.tag == HUGE or b.tag == HUGE else "compares unlike values"
    return FAULT


cdef inline int _order(const Value* a, const Value* b, Evaluation* state) noexcept nogil:
    """-1, 0, 1, UNORDERED or FAULT."""
    if a == NULL or b == NULL:
        return FAULT
    if a.tag == b.tag:
        if a.tag == INT or a.tag == BOOL:
            return (a.number > b.number) - (a.number < b.number)
        if a.tag == TEXT and a.size == 1 and b.size == 1:
            return (<unsigned char>a.data[0] > <unsigned char>b.data[0]) - (
                <unsigned char>a.data[0] < <unsigned char>b.data[0]
            )
    return _order_slowly(a, b, state)


cdef Number leading_digits(const Value* value) noexcept nogil:
    """Of a DECIMAL, all. Of a HUGE, the first 18 that are significant."""
    if value.tag != HUGE:
        return number_of(value)
    cdef const char* at = value.data + (value.data[0] == c'-')
    cdef const char* end = value.data + value.size
    cdef int64_t mantissa = 0, scale = 0
    cdef uint64_t exponent
    cdef bint in_fraction = False
    while at < end and at[0] | 32 != c'e':
        if at[0] == c'.':
            in_fraction = True
        elif mantissa < POWERS_OF_TEN[17]:
            mantissa = mantissa * 10 + at[0] - 48
            scale += in_fraction
        else:
            scale -= not in_fraction
        at += 1
    if end - at > 2 and parse_unsigned(at + 2, end - at - 2, &exponent):  # Python signs it
        scale += <int64_t>exponent if at[1] == c'-' else -<int64_t>exponent
    scale = max(-<int64_t>MAX_SCALE, min(scale, <int64_t>MAX_SCALE))
    return Number(-mantissa if value.data[0] == c'-' else mantissa, <int>scale)


cdef const Value* _convert(Node* node, const Value* value, Evaluation* state) noexcept nogil:
    """Turns what an attribute holds into what an expression sees."""
    cdef Number number
    if node.op == COUNT:
        if value.tag != GROUP:
            return _fail(state, "is not a list")
        set_int(&node.result, value.size)
        return &node.result
    if node.op == TEXT_TIME:
        if value.tag == TEXT and value.size == 0:
            return &NO_VALUE
        node.result.tag = INT
        if value.tag == TEXT and parse_time(node.field.syntax, value.data, value.size, &node.result.number):
            return &node.result
        return _fail(state, "is not a time from 1678 to 2262 in the field's syntax")
    if node.op == FROM_DIGITS:
        if value.tag != TEXT or value.size == 0:
            return &NO_VALUE if value.tag == TEXT else value
        if parse_int(value.data, value.size, &node.result) or parse_scientific(value.data, value.size, &node.result):
            return &node.result
        return _fail(state, "is not a number of up to 18 digits")
    if node.op == TIME_PART and (value.tag == DECIMAL or value.tag == HUGE):
        number = leading_digits(value)
        while number.scale > 18:
            number = Number(quotient(number.mantissa, 10), number.scale - 1)
        return _give(node, number, False, state)
    if value.tag > DECIMAL and not (value.tag == HUGE and node.op == CLOCK and node.field.kind == DECIMAL_FIELD):
        return _fail_as_no_number(value, state)
    number = leading_digits(value)
    number.scale += max(node.field.scale, 0)
    if node.op == CLOCK:
        if not multiply(&number, Number(node.field.unit, 0)):
            return _fail(state, "overflows")
        shorten(&number, 0)
    return _give(node, number, node.op == CLOCK, state)


cdef const Value* _in_entry(Node* node, const Value* group, Evaluation* state) noexcept nogil:
    cdef const Decoded* decoded = first_entry(group) if group.tag == GROUP else NULL
    cdef const Value* value
    cdef int64_t position = 0, wanted = -1
    cdef int chosen
    while decoded != NULL:
        if position >= wanted:
            visit(state, node.level, decoded.values)
            set_int(&state.indexes[node.level], position)
            value = evaluate(node.operands[1], state)
            if node.op == ENTRY and value != NULL:
                if value.tag != INT or value.number < position:
                    break
                wanted = value.number
                chosen = wanted == position
            else:
                chosen = truth_of(value, state)
            if chosen:
                value = evaluate(node.operands[2], state) if chosen > 0 else NULL
                if value == NULL:
                    return NULL
                node.result = value[0]  # it may be this level's index, which the next search changes
                return &node.result
        decoded = decoded.next
        position += 1
    return &NO_VALUE


cdef int64_t find_key(Node* node, Evaluation* state) noexcept nogil:
    """For a RECALL: the number of its key, or -1 if it is new and in hand, or -2 on a fault."""
    cdef Memory* memory = &state.memory
    cdef const Value* part = NULL
    cdef int64_t number
    cdef int i
    for i in range(node.count):  # first, since a part may itself have keys
        part = node.operands[i].found = evaluate(node.operands[i], state)
        if part == NULL:
            return -2
    if node.count == 1 and part.tag == INT and part.bits >> 48 == 0:
        number = find_short_name(&memory.keys, small_key(node.slot, part.bits), 8)
        if number >= 0:
            return number
    state.fault = start_key(memory, node.slot)
    for i in range(node.count):
        if state.fault == NULL:
            state.fault = spell(&memory.key, node.operands[i].found, True)
    if state.fault != NULL:
        return -2
    if node.count == 1:
        shorten_key(memory)
    return find_name(&memory.keys, memory.key.data, memory.key.size)


cdef const Value* _recall(Node* node, Evaluation* state) noexcept nogil:
    cdef int64_t number = find_key(node, state)
    if number < 0:
        return &NO_VALUE if number == -1 else NULL
    node.result = state.memory.keyed[number].value  # the cells move when a key is added
    return &node.result


cdef const Value* _compute_rare(Node* node, const Value* a, Evaluation* state) noexcept nogil:
    cdef Operator op = node.op
    cdef const Value* b
    cdef int i, order
    if op == FIRST:
        for i in range(1, node.count):
            if a != NULL and a.tag == ABSENT:
                a = evaluate(node.operands[i], state)
        return a
    if op == EITHER:
        i = truth_of(a, state)
        return NULL if i < 0 else evaluate(node.operands[2 - i], state)
    if op == EXISTS:
        if node.operands[0].op == COUNT or node.operands[0].op == FLAG:
            return _truth(truth_of(a, state))
        return _truth(a.tag != ABSENT)
    if op == AMONG:
        for i in range(1, node.count):
            order = _order(a, evaluate(node.operands[i], state), state)
            if order == 0 or order == FAULT:
                return _truth(-1 if order else 1)
        return _truth(0)
    if op == BETWEEN:
        order = _order(evaluate(node.operands[1], state), a, state)
        if order <= 0:
            order = _order(a, evaluate(node.operands[2], state), state)
        return _truth(-1 if order == FAULT else order <= 0)
    if a.tag == ABSENT:
        return a
    if op == CODE_NAME:
        for i in range(1, node.count - 1, 2):
            if _order(a, evaluate(node.operands[i], state), state) == 0:
                return evaluate(node.operands[i + 1], state)
        return a
    if op == FLAG:
        b = evaluate(node.operands[1], state)
        if b == NULL or (a.tag != INT and a.tag != BIG) or (b.tag != INT and b.tag != BIG):
            return _fail(state, "tests a flag of what is not an integer")
        return _truth(a.bits & b.bits != 0)
    if op == ENTRY or op == FIND:
        return _in_entry(node, a, state)
    return _convert(node, a, state)


cdef const Value* compute(Node* node, Evaluation* state) noexcept nogil:
    cdef Operator op = node.op
    cdef const Value* a
    cdef const Value* b
    cdef int found
    if op == SHARED:
        if node.visit != state.visits[node.level] or node.found == NULL:
            node.found, node.visit = evaluate(node.operands[0], state), state.visits[node.level]
        return node.found
    if op == SIDE_OF:
        found = side_of(node, state)
        set_int(&node.result, found)
        return NULL if found < 0 else &node.result if found else &NO_VALUE
    if NOT <= op <= OR:
        return _truth(_test_in_full(node, state))
    if op == RECALL:
        return _recall(node, state)
    a = evaluate(node.operands[0], state)
    if a == NULL:
        return NULL
    if op >= PLUS:
        b = evaluate(node.operands[1], state)
        if b == NULL:
            return NULL
        if a.tag == INT and b.tag == INT and (
            not add_overflows(a.number, b.number, &node.result.number) if op == PLUS
            else op == MINUS and not subtract_overflows(a.number, b.number, &node.result.number)
        ):
            node.result.tag = INT
            return &node.result
        return _calculate(node, a, b, state)
    if op >= EQUAL:
        found = _order(a, evaluate(node.operands[1], state), state)
        if found == FAULT:
            return NULL
        # Four bits for each operator from EQUAL on: whether less, equal, greater, unordered pass.
        return &TRUTHS[0x643152 >> (4 * (op - EQUAL) + found + 1) & 1]
    if op == FIXED_POINT and a.tag == INT:
        set_decimal(&node.result, a.number, node.field.scale)
        return &node.result
    if op == CLOCK and a.tag == INT and node.field.scale <= 0:
        node.result.tag = INT
        return _fail(state, OVERFLOWS) if multiply_overflows(a.number, node.field.unit, &node.result.number) else &node.result
    if op == FIRST and a.tag != ABSENT:
        return a
    return _compute_rare(node, a, state)
