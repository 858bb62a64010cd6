# cython: cdivision=True, auto_pickle=False
"""Compiles the expression trees of a table's book section, and evaluates them without the GIL."""

from libc.stdint cimport INT64_MIN, int64_t
from libc.string cimport memcmp

from wirebook.native._arena cimport arena_free, arena_need
from wirebook.native._numbers cimport (
    Number, add, compare_numbers, divide, multiply, number_of, remainder, shorten, subtract,
)
from wirebook.native._record cimport (
    BOOL, BYTES, CONSTANT, DECIMAL, GROUP, GROUP_FIELD, HUGE, INT, MAX_SCALE, NOT_A_TIME, TEXT,
    TEXT_FIELD, Layout, Record, add_overflows, first_entry, set_bool, set_decimal, set_int,
    subtract_overflows,
)
from wirebook.native._table cimport bounded, keep_text
from wirebook.native._text cimport parse_int, parse_scientific, parse_time

cdef enum:
    MAX_NESTING = 200
    UNORDERED = 2  # from `_order`: one of the two is absent
    FAULT = 3

# Each form's operator, and its fewest and most operands.
cdef dict FORMS = {
    "exists": (EXISTS, 1, 1), "first": (FIRST, 1, 65535), "side": (SIDE_OF, 2, 2),
    "not": (NOT, 1, 1), "and": (AND, 2, 2), "or": (OR, 2, 2), "in": (AMONG, 1, 65535),
    "between": (BETWEEN, 3, 3), "==": (EQUAL, 2, 2), "!=": (UNEQUAL, 2, 2), "<": (LESS, 2, 2),
    "<=": (AT_MOST, 2, 2), ">": (GREATER, 2, 2), ">=": (AT_LEAST, 2, 2), "+": (PLUS, 2, 2),
    "-": (MINUS, 2, 2), "*": (TIMES, 2, 2), "/": (DIVIDED, 2, 2), "//": (QUOTIENT, 2, 2),
    "%": (REMAINDER, 2, 2), "flag": (FLAG, 2, 2), "name": (CODE_NAME, 1, 65535),
    "entry": (ENTRY, 3, 3), "find": (FIND, 3, 3),
}

cdef Value NO_VALUE
cdef Value TRUTHS[2]
set_bool(&TRUTHS[0], False)
set_bool(&TRUTHS[1], True)


cdef class Compiler:
    def __cinit__(self, Table table not None):
        self.table = table
        self.scopes = []
        self.wanted = {}
        self.variable_numbers = {}
        self.variables = <Value*>arena_need(&self.memory, MAX_VARIABLES * sizeof(Value))

    def __dealloc__(self):
        arena_free(&self.memory)

    cdef Value* variable(self, object name) except NULL:
        if type(name) is not str:
            raise TypeError(f"layout table: {name!r:.60} is not a variable's name")
        number = self.variable_numbers.setdefault(name, len(self.variable_numbers))
        return self.variables + <int>bounded(number, "the number of variables", 0, MAX_VARIABLES - 1)

    cdef Node* open_group(self, object tree, int depth=0) except NULL:
        cdef Node* node = self.compile(tree, False, depth)
        if node.op != COUNT:
            raise ValueError(f"layout table: {tree!r:.60} is not a group")
        bounded(len(self.scopes), "the depth of groups", 0, MAX_DEPTH)
        self.scopes.append(node.field.record)
        return node.operands[0]

    cdef Node* compile(self, object tree, bint as_written, int depth=0) except NULL:
        if type(tree) is not list or not tree or type(tree[0]) is not str:
            raise TypeError(f"layout table: {tree!r:.60} is not an expression")
        bounded(depth, "the depth of an expression", 0, MAX_NESTING)
        form, *parts = tree
        if form not in FORMS:
            return _leaf(self, form, parts, as_written)
        op, fewest, most = FORMS[form]
        bounded(len(parts), f"the number of operands of {form!r}", fewest, most)
        cdef Node* node = _node(self, op, len(parts))
        cdef int i, opens = node.op == ENTRY or node.op == FIND
        if opens:
            node.level = len(self.scopes)
            node.operands[0] = self.open_group(parts[0], depth + 1)
        for i in range(opens, node.count):
            node.operands[i] = self.compile(
                parts[i],
                node.op == CODE_NAME or node.op == EXISTS
                or (as_written and (node.op == FIRST or (opens and i == 2))),
                depth + 1,
            )
        if opens:
            self.scopes.pop()
        if node.op == EQUAL and node.operands[0].op == SLOT and node.operands[1].op == STORED:
            constant = &node.operands[1].result
            node.level, node.slot, node.source = node.operands[0].level, node.operands[0].slot, constant
            node.quick = constant.tag in (INT, BOOL) or (constant.tag == TEXT and constant.size == 1)
        return node


cdef Node* _node(Compiler compiler, Operator op, int count) except NULL:
    cdef Node* node = <Node*>arena_need(&compiler.memory, sizeof(Node) + count * sizeof(Node*))
    node.op = op
    node.count = count
    node.operands = <Node**>(node + 1)
    node.source = &node.result
    return node


cdef Node* _leaf(Compiler compiler, str form, list parts, bint as_written) except NULL:
    cdef Node* node = _node(compiler, STORED, 0)
    cdef Value text
    if form == "field" and len(parts) == 3:
        return _field(compiler, node, parts[1], parts[2], as_written)
    if form == "absent" and not parts:
        return node
    given = parts[0] if len(parts) == 1 else None
    if form == "variable":
        node.source = compiler.variable(given)
    elif form == "index":
        node.source = &compiler.frame.indexes[<int>bounded(given, "a level", 1, len(compiler.scopes) - 1)]
        compiler.deepest = max(compiler.deepest, <int>given)
    elif form == "value" and type(given) is bool:
        set_bool(&node.result, given)
    elif form == "value" and type(given) is str:
        keep_text(&compiler.memory, given, &node.result)
    elif form == "value" and type(given) is int or form == "decimal" and type(given) is str:
        keep_text(&compiler.memory, str(given), &text)
        if not (
            parse_int(text.data, text.size, &node.result) if form == "value"
            else parse_scientific(text.data, text.size, &node.result)
        ):
            node.result = text
            node.result.tag = HUGE
    else:
        raise ValueError(f"layout table: {[form, *parts]!r:.60} is not an expression")
    return node


cdef Node* _field(Compiler compiler, Node* node, level, slot, bint as_written) except NULL:
    node.level = bounded(level, "a level", 0, len(compiler.scopes) - 1)
    cdef const Layout* layout = compiler.table.record(compiler.scopes[level])
    node.slot = bounded(slot, "a slot", 0, layout.count - 1)
    cdef const Field* field = layout.members[node.slot].field
    cdef Node* outer
    node.field = field
    compiler.deepest = max(compiler.deepest, node.level)
    if layout.members[node.slot].presence == CONSTANT:
        node.source = &layout.members[node.slot].constant
    else:
        node.op = SLOT
        compiler.wanted.setdefault(layout.index, set()).add(slot)
    if field.kind == GROUP_FIELD:
        outer = _node(compiler, COUNT, 1)
    elif field.kind == TEXT_FIELD and field.syntax != NOT_A_TIME and not as_written:
        outer = _node(compiler, TEXT_TIME, 1)
    elif field.unit > 1 or (field.unit and field.scale > 0):
        outer = _node(compiler, CLOCK, 1)
    elif field.scale > 0:
        outer = _node(compiler, FIXED_POINT, 1)
    else:
        return node
    outer.operands[0] = node
    outer.field = field
    return outer


cdef inline const Value* _fail(Frame* frame, const char* fault) noexcept nogil:
    frame.fault = fault
    return NULL


cdef inline const Value* _truth(int truth) noexcept nogil:
    return NULL if truth < 0 else &TRUTHS[truth]


cdef const Value* _no_number(const Value* value, Frame* frame) noexcept nogil:
    return _fail(frame, "overflows" if value.tag == BIG or value.tag == HUGE else "is not a number")


cdef const Value* _give(Node* node, Number number, bint whole, Frame* frame) noexcept nogil:
    if number.scale > MAX_SCALE:
        return _fail(frame, "has more than 18 decimals")
    set_decimal(&node.result, number.mantissa, number.scale)
    if whole and number.scale == 0:
        node.result.tag = INT
    return &node.result


cdef const Value* _calculate(Node* node, const Value* a, const Value* b, Frame* frame) noexcept nogil:
    cdef Operator op = node.op
    cdef bint fits, whole = a.tag != DECIMAL and b.tag != DECIMAL
    if a.tag == ABSENT or b.tag == ABSENT:
        return &NO_VALUE
    if a.tag > DECIMAL or b.tag > DECIMAL:
        return _no_number(a if a.tag > DECIMAL else b, frame)
    cdef Number x = number_of(a), y = number_of(b)
    if op == PLUS:
        fits = add(&x, y)
    elif op == MINUS:
        fits = subtract(&x, y)
    elif op == TIMES:
        fits = multiply(&x, y)
    elif y.mantissa == 0:
        return _fail(frame, "divides by zero")
    elif op == REMAINDER:
        fits = remainder(&x, y)
    elif op == QUOTIENT and whole:
        fits = x.mantissa != INT64_MIN or y.mantissa != -1
        x.mantissa //= y.mantissa if fits else 1
    elif not divide(&x, y):
        return _fail(frame, "is a quotient with too many digits")
    else:
        fits, whole = True, False
    return _give(node, x, whole, frame) if fits else _fail(frame, "overflows")


cdef int _order_slowly(const Value* a, const Value* b, Frame* frame) noexcept nogil:
    cdef int order
    if a.tag == ABSENT or b.tag == ABSENT:
        return UNORDERED
    if a.tag <= BIG and b.tag <= BIG:
        return compare_numbers(a, b)
    if TEXT <= a.tag <= BYTES and TEXT <= b.tag <= BYTES:
        order = memcmp(a.data, b.data, min(a.size, b.size))
        return (order > 0) - (order < 0) if order else (a.size > b.size) - (a.size < b.size)
    frame.fault = "overflows" if a.tag == HUGE or b.tag == HUGE else "compares unlike values"
    return FAULT


cdef inline int _order(const Value* a, const Value* b, Frame* frame) noexcept nogil:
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
    return _order_slowly(a, b, frame)


cdef const Value* _convert(Node* node, const Value* value, Frame* frame) noexcept nogil:
    """Turns what an attribute holds into what an expression sees."""
    cdef Number number
    if node.op == COUNT:
        if value.tag != GROUP:
            return _fail(frame, "is not a list")
        set_int(&node.result, value.size)
        return &node.result
    if node.op == TEXT_TIME:
        if value.tag == TEXT and value.size == 0:
            return &NO_VALUE
        node.result.tag = INT
        if value.tag == TEXT and parse_time(node.field.syntax, value.data, value.size, &node.result.number):
            return &node.result
        return _fail(frame, "is not a time from 1678 to 2262 in the field's syntax")
    if value.tag > DECIMAL:
        return _no_number(value, frame)
    number = number_of(value)
    number.scale += max(node.field.scale, 0)
    if node.op == CLOCK:
        if not multiply(&number, Number(node.field.unit, 0)):
            return _fail(frame, "overflows")
        shorten(&number, 0)
    return _give(node, number, node.op == CLOCK, frame)


cdef const Value* _in_entry(Node* node, const Value* group, Frame* frame) noexcept nogil:
    cdef const Record* record = first_entry(group) if group.tag == GROUP else NULL
    cdef const Value* chooser
    cdef int64_t position = 0
    cdef int chosen
    while record != NULL:
        frame.scopes[node.level] = record.values
        set_int(&frame.indexes[node.level], position)
        chooser = evaluate(node.operands[1], frame)
        if node.op == ENTRY and chooser != NULL:
            chosen = chooser.tag == INT and chooser.number == position
        else:
            chosen = truth_of(chooser, frame)
        if chosen < 0:
            return NULL
        if chosen:
            chooser = evaluate(node.operands[2], frame)
            if chooser == NULL:
                return NULL
            node.result = chooser[0]  # it may be this level's index, which the next search changes
            return &node.result
        record = record.next
        position += 1
    return &NO_VALUE


cdef const Value* _compute_rare(Node* node, const Value* a, Frame* frame) noexcept nogil:
    cdef Operator op = node.op
    cdef const Value* b
    cdef int i, order
    if op == FIRST:
        for i in range(1, node.count):
            if a != NULL and a.tag == ABSENT:
                a = evaluate(node.operands[i], frame)
        return a
    if op == EXISTS:
        if node.operands[0].op == COUNT or node.operands[0].op == FLAG:
            return _truth(truth_of(a, frame))
        return _truth(a.tag != ABSENT)
    if op == AMONG:
        for i in range(1, node.count):
            order = _order(a, evaluate(node.operands[i], frame), frame)
            if order == 0 or order == FAULT:
                return _truth(-1 if order else 1)
        return _truth(0)
    if op == BETWEEN:
        order = _order(evaluate(node.operands[1], frame), a, frame)
        if order <= 0:
            order = _order(a, evaluate(node.operands[2], frame), frame)
        return _truth(-1 if order == FAULT else order <= 0)
    if a.tag == ABSENT:
        return a
    if op == CODE_NAME:
        for i in range(1, node.count - 1, 2):
            if _order(a, evaluate(node.operands[i], frame), frame) == 0:
                return evaluate(node.operands[i + 1], frame)
        return a
    if op == FLAG:
        b = evaluate(node.operands[1], frame)
        if b == NULL or (a.tag != INT and a.tag != BIG) or (b.tag != INT and b.tag != BIG):
            return _fail(frame, "tests a flag of what is not an integer")
        return _truth(a.bits & b.bits != 0)
    if op == ENTRY or op == FIND:
        return _in_entry(node, a, frame)
    return _convert(node, a, frame)


cdef inline const Value* _compute_logic(Node* node, Frame* frame) noexcept nogil:
    cdef int found = side_of(node, frame) if node.op == SIDE_OF else test(node.operands[0], frame)
    if found < 0:
        return NULL
    if node.op == SIDE_OF:
        set_int(&node.result, found)
        return &node.result if found else &NO_VALUE
    if node.op == NOT:
        return _truth(not found)
    return _truth(found if found == (node.op == OR) else test(node.operands[1], frame))


cdef const Value* compute(Node* node, Frame* frame) noexcept nogil:
    cdef Operator op = node.op
    cdef const Value* a
    cdef const Value* b
    cdef int found
    if SIDE_OF <= op <= OR:
        return _compute_logic(node, frame)
    a = evaluate(node.operands[0], frame)
    if a == NULL:
        return NULL
    if op >= PLUS:
        b = evaluate(node.operands[1], frame)
        if b == NULL:
            return NULL
        if a.tag == INT and b.tag == INT and (
            not add_overflows(a.number, b.number, &node.result.number) if op == PLUS
            else op == MINUS and not subtract_overflows(a.number, b.number, &node.result.number)
        ):
            node.result.tag = INT
            return &node.result
        return _calculate(node, a, b, frame)
    if op >= EQUAL:
        found = _order(a, evaluate(node.operands[1], frame), frame)
        if found == FAULT:
            return NULL
        # Four bits for each operator from EQUAL on: whether less, equal, greater, unordered pass.
        return &TRUTHS[0x643152 >> (4 * (op - EQUAL) + found + 1) & 1]
    if op == FIXED_POINT and a.tag == INT:
        set_decimal(&node.result, a.number, node.field.scale)
        return &node.result
    return _compute_rare(node, a, frame)
