# Evaluates a spec's conditions as the runtime's `Scope` does, or says that it cannot.
#
# A result is a Value. FOREIGN means that only Python can tell, and spreads to whatever uses it.

cdef enum Form:
    CONSTANT_FORM, FIELD_FORM, PRESENT, FLAG, ENTRY, FIND, NOT, AND, OR,
    EQUAL, UNEQUAL, LESS, AT_MOST, GREATER, AT_LEAST, PLUS, MINUS, TIMES, QUOTIENT, REMAINDER

cdef enum:
    MAX_LEVELS = 64
    UNSURE = -1

FORMS = (
    "value", "field", "present", "flag", "entry", "find", "not", "and", "or",
    "==", "!=", "<", "<=", ">", ">=", "+", "-", "*", "//", "%",
)
LEVELS = MAX_LEVELS


@cython.final
cdef class Term:
    """A node of a condition. `_conditions.py` says what each form takes."""

    cdef Form form
    cdef Term left, right, inner
    cdef Value constant
    cdef bytes held
    cdef int level, slot
    cdef int64_t low, high  # of a field's integer, or its size; it has no value beyond them

    def __cinit__(
        self, str form, Term left=None, Term right=None, Term inner=None, *, value=None,
        int level=0, int slot=0, int64_t low=INT64_MIN, int64_t high=INT64_MAX,
    ):
        cold_path()
        self.form = <Form><int>FORMS.index(form)
        self.left, self.right, self.inner = left, right, inner
        self.held = from_python(value, &self.constant)
        self.level, self.slot, self.low, self.high = level, slot, low, high


cdef inline int truth(const Value* value) noexcept nogil:
    if value.tag == FOREIGN:
        return UNSURE
    if value.tag == TEXT or value.tag == BYTES:
        return value.size != 0
    return value.tag != ABSENT and value.bits != 0


cdef inline int holds(Term term, const Decoded** scopes) noexcept nogil:
    """1, 0 or UNSURE."""
    cdef Value value
    evaluate(term, scopes, &value)
    return truth(&value)


cdef inline void set_truth(Value* value, int found) noexcept nogil:
    set_bool(value, found)
    if found == UNSURE:
        value.tag = FOREIGN


cdef void evaluate(Term term, const Decoded** scopes, Value* out) noexcept nogil:
    cdef Value other
    cdef const Value* raw
    cdef int found
    if term.form == CONSTANT_FORM:
        out[0] = term.constant
    elif term.form == FIELD_FORM:
        _read_field(term, scopes[term.level], out)
    elif term.form <= FLAG:
        raw = &scopes[term.level].values[term.slot]
        if not _is_writable(term, raw):
            out.tag = FOREIGN
        elif term.form == PRESENT:
            set_bool(out, raw.tag != ABSENT and (raw.tag != GROUP or raw.size != 0))
        elif raw.tag == INT and raw.number >= 0:
            set_bool(out, raw.bits & term.constant.bits != 0)
        else:
            out.tag = ABSENT if raw.tag == ABSENT else FOREIGN
    elif term.form <= FIND:
        _in_entry(term, scopes, out)
    elif term.form <= OR:
        found = holds(term.left, scopes)
        if term.form == NOT:
            found = found if found == UNSURE else not found
        elif found == (term.form == AND):
            found = holds(term.right, scopes)
        set_truth(out, found)
    else:
        evaluate(term.left, scopes, out)
        evaluate(term.right, scopes, &other)
        if term.form <= AT_LEAST:
            set_truth(out, _compare(term.form, out, &other))
        elif not _calculate(term.form, out, &other):
            out.tag = FOREIGN


cdef inline bint _is_writable(Term term, const Value* value) noexcept nogil:
    if value.tag == INT:
        return term.low <= value.number <= term.high
    if value.tag == TEXT or value.tag == BYTES:
        return term.low <= <int64_t>value.size <= term.high
    return value.tag < BIG or value.tag == GROUP


cdef void _read_field(Term term, const Decoded* decoded, Value* out) noexcept nogil:
    cdef const Field* field = decoded.record.members[term.slot].field
    cdef int64_t nanoseconds
    out[0] = decoded.values[term.slot]
    if not _is_writable(term, out):
        out.tag = FOREIGN
    elif out.tag == GROUP:
        set_int(out, out.size)
    elif out.tag == TEXT and field.syntax != NOT_A_TIME:
        if is_time(field.syntax, out.data, out.size, &nanoseconds):
            set_int(out, nanoseconds)
        else:
            out.tag = FOREIGN
    elif out.tag != ABSENT:
        if out.tag == INT and field.scale > 0:
            set_decimal(out, out.number, field.scale)
        if field.unit and (
            out.tag not in (INT, DECIMAL) or multiply_overflows(out.number, field.unit, &out.number)
        ):
            out.tag = FOREIGN


cdef void _in_entry(Term term, const Decoded** scopes, Value* out) noexcept nogil:
    """`left` is the group. The entry is the one at `low`, or the first in which `right` holds."""
    cdef const Value* group = &scopes[term.left.level].values[term.left.slot]
    cdef const Decoded* decoded = first_entry(group) if group.tag == GROUP else NULL
    cdef int64_t position = 1
    cdef int found
    out[0] = term.constant
    while decoded != NULL:
        scopes[term.level] = decoded
        found = position == term.low if term.form == ENTRY else holds(term.right, scopes)
        if found == UNSURE:
            out.tag = FOREIGN
            return
        if found:
            evaluate(term.inner, scopes, out)
            return
        decoded = decoded.next
        position += 1


cdef int _as_number(Value* value) noexcept nogil:
    """Turns text into a number. Gives whether it is one, or UNSURE."""
    cdef Value text = value[0]
    cdef size_t i
    if text.tag != TEXT or parse_scientific(text.data, text.size, value):
        return True
    for i in range(text.size):
        if memchr(b"0123456789+-.eE", text.data[i], 15) == NULL:
            return False
    return <int>UNSURE if text.size else 0


cdef int _compare(Form form, Value* a, Value* b) noexcept nogil:
    cdef int order
    if a.tag == ABSENT or b.tag == ABSENT:
        return False
    if a.tag > TEXT or b.tag > TEXT:
        return UNSURE
    if a.tag == BOOL and b.tag == TEXT and b.size == 1 and b.data[0] in b"YN":
        set_bool(b, b.data[0] == c'Y')
    if a.tag == TEXT and b.tag == TEXT:
        order = memcmp(a.data, b.data, min(a.size, b.size)) or (a.size > b.size) - (a.size < b.size)
        if (order == 0 or form > UNEQUAL) and not (is_ascii(a.data, a.size) and is_ascii(b.data, b.size)):
            return UNSURE  # it depends on their character sets
    else:
        order = _as_number(a if a.tag == TEXT else b)
        if order != 1:
            return UNSURE if order == UNSURE else form == UNEQUAL
        order = compare_numbers(a, b)
    if form <= UNEQUAL:
        return (order == 0) == (form == EQUAL)
    if order == 0:
        return form == AT_MOST or form == AT_LEAST
    return (order < 0) == (form <= AT_MOST)


cdef bint _calculate(Form form, Value* a, const Value* b) noexcept nogil:
    """Leaves the result in `a`. False if only Python can tell it."""
    if a.tag == ABSENT or b.tag == ABSENT or (form >= QUOTIENT and b.tag <= DECIMAL and b.bits == 0):
        a.tag = ABSENT
        return True
    if a.tag > DECIMAL or b.tag > DECIMAL:
        return False
    cdef bint are_whole = a.tag != DECIMAL and b.tag != DECIMAL
    cdef Number x = number_of(a), y = number_of(b)
    cdef bint fits = x.mantissa != INT64_MIN
    if form == PLUS:
        fits = add(&x, y)
    elif form == MINUS:
        fits = subtract(&x, y)
    elif form == TIMES:
        fits = multiply(&x, y)
    elif form == REMAINDER:
        fits = remainder(&x, y)
    elif not are_whole:
        fits = divide(&x, y)
    elif fits:
        x.mantissa = quotient(x.mantissa, y.mantissa)
    set_decimal(a, x.mantissa, x.scale)
    if are_whole:
        a.tag = INT
    return fits and -<int>MAX_SCALE <= x.scale <= <int>MAX_SCALE
