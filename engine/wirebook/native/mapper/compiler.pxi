# Compiles the expression trees of a table's book section into trees of C nodes.

cdef enum Operator:
    SLOT, STORED,             # need no computing. STORED is a constant, a variable, `$index` or a
                              # value from outside the message
    RECALL,                   # a variable with keys; `slot` is its number
    SHARED,                   # works its operand out once for each entry at its level
    FIXED_POINT, CLOCK, TEXT_TIME, TIME_PART, COUNT, FLAG, CODE_NAME, FROM_DIGITS, EITHER,
    ENTRY, FIND, EXISTS, FIRST, SIDE_OF, NOT, AND, OR, AMONG, BETWEEN,
    EQUAL, UNEQUAL, LESS, AT_MOST, GREATER, AT_LEAST,
    PLUS, MINUS, TIMES, DIVIDED, QUOTIENT, REMAINDER, POWER,
    TIMES_TEN_TO, OVER_TEN_TO  # `x * 10 ** n` and `x / 10 ** n`, which only move the point

cdef struct Node:
    Operator op
    int level            # of the scope that a SLOT reads, or that ENTRY and FIND open
    int slot
    int count
    Node** operands
    const Field* field   # if the node is a field's value
    const Value* source  # STORED
    const Value* found   # if it is SHARED or a key, what it last gave
    uint64_t visit       # SHARED: when that was
    bint quick           # it is `slot == source`, which is an integer, a boolean or one character
    uint64_t mask        # if not 0, it tests these bits of `slot`, or with NOT that they are clear
    Value result

# Where evaluation stands. Level 0 is the message, and each group entry is one level further in.
cdef struct Evaluation:
    const Value* scopes[MAX_DEPTH + 1]
    Value indexes[MAX_DEPTH + 1]
    uint64_t visits[MAX_DEPTH + 1]  # a number that changes with the values at that level
    const char* fault    # why evaluation gave NULL; reads on from the name of an argument
    Memory memory

cdef enum:
    MAX_NESTING = 200

# Each form's operator, and its fewest and most operands.
cdef dict FORMS = {
    "exists": (EXISTS, 1, 1), "first": (FIRST, 1, 65535), "side": (SIDE_OF, 2, 2),
    "not": (NOT, 1, 1), "and": (AND, 2, 2), "or": (OR, 2, 2), "in": (AMONG, 1, 65535),
    "between": (BETWEEN, 3, 3), "==": (EQUAL, 2, 2), "!=": (UNEQUAL, 2, 2), "<": (LESS, 2, 2),
    "<=": (AT_MOST, 2, 2), ">": (GREATER, 2, 2), ">=": (AT_LEAST, 2, 2), "+": (PLUS, 2, 2),
    "-": (MINUS, 2, 2), "*": (TIMES, 2, 2), "/": (DIVIDED, 2, 2), "//": (QUOTIENT, 2, 2),
    "%": (REMAINDER, 2, 2), "flag": (FLAG, 2, 2), "name": (CODE_NAME, 1, 65535),
    "entry": (ENTRY, 3, 3), "find": (FIND, 3, 3), "**": (POWER, 2, 2), "if": (EITHER, 3, 3),
    "number": (FROM_DIGITS, 1, 1),
}


cdef class Compiler:
    cdef Table table
    cdef Arena memory
    cdef Evaluation state
    cdef list scopes       # the record at each level
    cdef dict wanted       # record index to the slots that expressions read
    cdef dict variable_numbers
    cdef dict outside      # the names of values from outside the message, to their cells' addresses
    cdef dict shared       # the addresses of SHARED nodes, by what they work out
    cdef bint varies       # since it was last reset, a variable has been read, or a group searched
    cdef int deepest       # the highest level read since it was last reset
    cdef bint in_time      # the expression is a time, which has no use for digits past the 18th

    def __cinit__(self, Table table not None):
        cold_path()
        self.table = table
        self.scopes = []
        self.wanted = {}
        self.variable_numbers = {}
        self.outside = {}
        self.shared = {}
        self.state.memory.keys.seed = <uint64_t><int64_t>hash("seeded per process")

    def __dealloc__(self):
        free_memory(&self.state.memory)
        arena_free(&self.memory)

    cdef int variable(self, object name) except -1:
        cold_path()
        if type(name) is not str:
            raise TypeError(f"layout table: {name!r:.60} is not a variable's name")
        number = self.variable_numbers.setdefault(name, len(self.variable_numbers))
        return bounded(number, "the number of variables", 0, MAX_VARIABLES - 1)

    cdef Node* recall(self, object name, list keys, int depth=0) except NULL:
        """Reads a variable. Its number is in `slot`."""
        cold_path()
        cdef Node* node = _new_node(self, RECALL if keys else STORED, bounded(len(keys), "the number of keys", 0, 255))
        node.slot = self.variable(name)
        node.source = &self.state.memory.plain[node.slot].value
        for i in range(node.count):
            node.operands[i] = self.compile(keys[i], True, depth + 1)
        self.varies = True
        return node

    cdef Node* open_group(self, object tree, int depth=0) except NULL:
        """Compiles a group, and opens the scope of its entries. Close it with `scopes.pop()`."""
        cold_path()
        cdef Node* node = self.compile(tree, False, depth)
        if node.op != COUNT:
            raise ValueError(f"layout table: {tree!r:.60} is not a group")
        bounded(len(self.scopes), "the depth of groups", 0, MAX_DEPTH)
        self.scopes.append(node.field.record)
        return node.operands[0]

    cdef Node* compile(self, object tree, bint as_written, int depth=0) except NULL:
        """With `as_written`, a text time stays text."""
        cold_path()
        if type(tree) is not list or not tree or type(tree[0]) is not str:
            raise TypeError(f"layout table: {tree!r:.60} is not an expression")
        bounded(depth, "the depth of an expression", 0, MAX_NESTING)
        cdef int deepest = self.deepest
        cdef bint varies = self.varies
        self.deepest, self.varies = 0, False
        cdef Node* node = self.compile_form(tree, as_written, depth)
        # These are costly, and a mapping tends to have the same one in many steps.
        if (node.op == FIRST or node.op == TEXT_TIME) and not self.varies:
            node = self.share(node, (repr(tree), as_written, self.in_time, *self.scopes))
        self.deepest, self.varies = max(self.deepest, deepest), self.varies or varies
        return node

    cdef Node* share(self, Node* node, tuple identity) except NULL:
        cold_path()
        cdef Node* outer
        if identity not in self.shared:
            outer = _new_node(self, SHARED, 1)
            outer.operands[0], outer.level = node, self.deepest
            self.shared[identity] = <size_t>outer
        return <Node*><size_t>self.shared[identity]

    cdef Node* compile_form(self, list tree, bint as_written, int depth) except NULL:
        cold_path()
        form, *parts = tree
        if form == "variable" and parts:
            return self.recall(parts[0], parts[1:], depth)
        if form not in FORMS:
            return _leaf_node(self, form, parts, as_written)
        op, fewest, most = FORMS[form]
        bounded(len(parts), f"the number of operands of {form!r}", fewest, most)
        cdef Node* node = _new_node(self, op, len(parts))
        cdef int i, opens = node.op == ENTRY or node.op == FIND
        if opens:
            self.varies = True  # it sets a level's values as it searches
            node.level = len(self.scopes)
            node.operands[0] = self.open_group(parts[0], depth + 1)
        for i in range(opens, node.count):
            node.operands[i] = self.compile(
                parts[i],
                node.op == CODE_NAME or node.op == EXISTS
                or (as_written and (node.op == FIRST or (opens and i == 2) or (node.op == EITHER and i > 0))),
                depth + 1,
            )
        if opens:
            self.scopes.pop()
        if node.op == EQUAL and node.operands[0].op == SLOT and node.operands[1].op == STORED:
            constant = &node.operands[1].result
            node.level, node.slot, node.source = node.operands[0].level, node.operands[0].slot, constant
            node.quick = constant.tag in (INT, BOOL) or (constant.tag == TEXT and constant.size == 1)
        if node.op == FLAG and node.operands[0].op == SLOT and is_constant(node.operands[1]):
            node.level, node.slot = node.operands[0].level, node.operands[0].slot
            node.mask = node.operands[1].result.bits if node.operands[1].result.tag == INT else 0
        if node.op == NOT and node.operands[0].op == FLAG:
            node.level, node.slot, node.mask = node.operands[0].level, node.operands[0].slot, node.operands[0].mask
        if (node.op == TIMES or node.op == DIVIDED) and _is_power_of_ten(node.operands[1]):
            node.op = TIMES_TEN_TO if node.op == TIMES else OVER_TEN_TO
            node.operands[1] = node.operands[1].operands[1]
        return node


cdef inline bint is_constant(const Node* node) noexcept nogil:
    return node.op == STORED and node.source == &node.result


cdef bint _is_power_of_ten(const Node* node) noexcept:
    if node.op != POWER or not is_constant(node.operands[0]):
        return False
    return node.operands[0].result.tag == INT and node.operands[0].result.number == 10


cdef Node* _new_node(Compiler compiler, Operator op, int count) except NULL:
    cdef Node* node = <Node*>arena_need(&compiler.memory, sizeof(Node) + count * sizeof(Node*))
    node.op = op
    node.count = count
    node.operands = <Node**>(node + 1)
    node.source = &node.result
    return node


cdef Node* _leaf_node(Compiler compiler, str form, list parts, bint as_written) except NULL:
    cold_path()
    cdef Node* node = _new_node(compiler, STORED, 0)
    cdef Value text
    if form == "field" and len(parts) == 3:
        return _field_node(compiler, node, parts[1], parts[2], as_written)
    if form == "absent" and not parts:
        return node
    given = parts[0] if len(parts) == 1 else None
    if form == "outside" and type(given) is str:
        if given not in compiler.outside:
            compiler.outside[given] = <size_t>arena_need(&compiler.memory, sizeof(Value))
        node.source = <Value*><size_t>compiler.outside[given]
    elif form == "index":
        node.source = &compiler.state.indexes[<int>bounded(given, "a level", 1, len(compiler.scopes) - 1)]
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


cdef Node* _field_node(Compiler compiler, Node* node, level, slot, bint as_written) except NULL:
    cold_path()
    node.level = bounded(level, "a level", 0, len(compiler.scopes) - 1)
    cdef const Record* record = compiler.table.record(compiler.scopes[level])
    node.slot = bounded(slot, "a slot", 0, record.count - 1)
    cdef const Field* field = record.members[node.slot].field
    cdef Node* outer
    node.field = field
    compiler.deepest = max(compiler.deepest, node.level)
    if record.members[node.slot].presence == CONSTANT:
        node.source = &record.members[node.slot].constant
    else:
        node.op = SLOT
        compiler.wanted.setdefault(record.index, set()).add(slot)
    if field.kind == GROUP_FIELD:
        outer = _new_node(compiler, COUNT, 1)
    elif field.kind == TEXT_FIELD and field.syntax != NOT_A_TIME and not as_written:
        outer = _new_node(compiler, TEXT_TIME, 1)
    elif field.unit > 1 or (field.unit and field.scale > 0):
        outer = _new_node(compiler, CLOCK, 1)
    elif field.scale > 0:
        outer = _new_node(compiler, FIXED_POINT, 1)
    elif field.kind == DECIMAL_FIELD and compiler.in_time:
        outer = _new_node(compiler, TIME_PART, 1)
    else:
        return node
    outer.operands[0] = node
    outer.field = field
    return outer
