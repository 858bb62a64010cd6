# A book mapping's expressions, as trees of C nodes. Each node keeps its own result.

from wirebook.native._arena cimport Arena
from wirebook.native._record cimport ABSENT, BIG, MAX_DEPTH, TEXT, Field, Value
from wirebook.native._table cimport Table

cdef enum Operator:
    SLOT, STORED,             # need no computing. STORED is a constant, a variable or `$index`
    FIXED_POINT, CLOCK, TEXT_TIME, COUNT, FLAG, CODE_NAME,
    ENTRY, FIND, EXISTS, FIRST, SIDE_OF, NOT, AND, OR, AMONG, BETWEEN,
    EQUAL, UNEQUAL, LESS, AT_MOST, GREATER, AT_LEAST,
    PLUS, MINUS, TIMES, DIVIDED, QUOTIENT, REMAINDER

cdef struct Node:
    Operator op
    int level            # of the scope that a SLOT reads, or that ENTRY and FIND open
    int slot
    int count
    Node** operands
    const Field* field   # if the node is a field's value
    const Value* source  # STORED
    bint quick           # it is `slot == source`, which is an integer, a boolean or one character
    Value result

# Where evaluation stands. Level 0 is the message, and each group entry is one level further in.
cdef struct Frame:
    const Value* scopes[MAX_DEPTH + 1]
    Value indexes[MAX_DEPTH + 1]
    const char* fault    # why evaluation gave NULL; reads on from the name of an argument

cdef class Compiler:
    cdef Table table
    cdef Arena memory
    cdef Frame frame
    cdef list scopes       # the record at each level
    cdef dict wanted       # record index to the slots that expressions read
    cdef dict variable_numbers
    cdef Value* variables
    cdef int deepest       # the highest level read since it was last reset

    # With `as_written`, a text time stays text.
    cdef Node* compile(self, object tree, bint as_written, int depth=*) except NULL
    cdef Value* variable(self, object name) except NULL
    # Compiles a group, and opens the scope of its entries. Close it with `scopes.pop()`.
    cdef Node* open_group(self, object tree, int depth=*) except NULL

cdef enum:
    MAX_VARIABLES = 256

cdef const Value* compute(Node* node, Frame* frame) noexcept nogil


cdef inline const Value* evaluate(Node* node, Frame* frame) noexcept nogil:
    """The node's value, which lasts until it is next evaluated. NULL on a fault."""
    if node.op == SLOT:
        return frame.scopes[node.level] + node.slot
    if node.op == STORED:
        return node.source
    return compute(node, frame)


cdef inline int truth_of(const Value* value, Frame* frame) noexcept nogil:
    """1 or 0, or -1 on a fault. An absent value is false."""
    if value == NULL:
        return -1
    if value.tag > BIG:
        frame.fault = "is neither true nor false"
        return -1
    return value.tag != ABSENT and value.bits != 0


cdef inline int test(Node* node, Frame* frame) noexcept nogil:
    """As `truth_of(evaluate(...))`."""
    cdef const Value* value
    if node.quick:
        value = frame.scopes[node.level] + node.slot
        if value.tag == node.source.tag:
            if value.tag == TEXT:
                return value.size == 1 and value.data[0] == node.source.data[0]
            return value.bits == node.source.bits
        if value.tag == ABSENT:
            return 0
    return truth_of(evaluate(node, frame), frame)


cdef inline int side_of(Node* node, Frame* frame) noexcept nogil:
    """For a SIDE_OF: 1 for bids, 2 for asks, 0 for neither, or -1 on a fault."""
    cdef int ask, bid = test(node.operands[0], frame)
    # Sides come at random, so a needless quick test costs less than a branch on the first.
    if bid < 0 or (not node.operands[1].quick and bid):
        return bid
    ask = test(node.operands[1], frame)
    return (bid or -1) if ask < 0 else bid | (ask & ~bid) << 1
