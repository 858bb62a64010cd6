# A Stencil is a Plan's solvers in 64-bit integers; `_stencils.py` sets it up. It only ever declines:
# whatever may not fit, or would move a variable, is left to the Plan, which words the refusal.

cdef enum:
    MOST_KNOWN = 4096

cdef struct Given:       # an argument's value
    int64_t numerator
    int64_t denominator  # positive, or 0 if it is no number of 64 bits
    PyObject* source     # borrowed; a number may have none


cdef inline bint read_integer(value, int64_t* number) except -1:
    cdef int overflow = 1
    if type(value) is int:
        number[0] = PyLong_AsLongLongAndOverflow(value, &overflow)
    return not overflow


cdef int read_given(value, Given* given) except -1:
    given.source = <PyObject*>value
    given.denominator = read_integer(value, &given.numerator)
    if type(value) is Fraction:
        numerator, denominator = value.as_integer_ratio()
        if not (read_integer(numerator, &given.numerator) and read_integer(denominator, &given.denominator)):
            given.denominator = 0
    return 0


cdef object python_given(const Given* given):
    if given.source != NULL:
        return <object>given.source
    return <object>given.numerator if given.denominator == 1 else ratio(given.numerator, given.denominator)


cdef inline bint multiple_of(const Given* given, int64_t times, int64_t per, int64_t* number) noexcept:
    """`given * times / per`, if that is whole."""
    if given.denominator == times and per == 1:
        number[0] = given.numerator
        return True
    if multiply_overflows(given.numerator, times, number) or multiply_overflows(given.denominator, per, &per):
        return False
    if per == 0 or modulo(number[0], per):
        return False
    number[0] = quotient(number[0], per)
    return True


@cython.final
cdef class Cell:
    """A field to fill. Numbers of steps from `low` to `high` fit, and `write` judges all else.

    `slots` lead to it from the message, through the first entry of each group on the way.
    """

    cdef object key, write, step
    cdef tuple slots
    cdef int64_t low, high
    cdef dict known      # what `write` has said
    cdef int64_t steps
    cdef object written  # the wire value, or None if that is `steps`
    cdef Value* value    # in the stencil's message

    def __init__(self, key, tuple slots not None, write, step, int64_t low, int64_t high):
        cold_path()
        self.key, self.slots, self.write, self.step = key, slots, write, step
        self.low, self.high, self.known = low, high, {}

    cdef inline bint take_steps(self, int64_t steps) noexcept:
        self.steps, self.written = steps, None
        return self.low <= steps <= self.high

    cdef bint take(self, const Given* given) except -1:
        cdef object key = (given.numerator, given.denominator)
        if not given.denominator:
            key = <object>given.source
        self.written = self.known.get(key)
        if self.written is None:
            if len(self.known) >= MOST_KNOWN:
                self.known.clear()
            try:
                self.written = self.known[key] = self.write(python_given(given))
            except Unfit:
                return False
        return True

    cdef inline bint fill_value(self) except -1:
        cdef Py_ssize_t size
        cdef const char* text
        if type(self.written) is str:
            text = PyUnicode_AsUTF8AndSize(self.written, &size)
            set_text(self.value, text, min(size, MAX_MESSAGE + 1))
            return True
        set_int(self.value, self.steps)
        return self.written is None or read_integer(self.written, &self.value.number)


@cython.final
cdef class Term:
    """A cell or a variable in a sum. A cell's step, or a variable's 1, counts `factor`.

    A term that `is_open` takes as many times `stride` as the sum has left, or all if that is 0.
    """

    cdef Cell cell
    cdef object variable
    cdef int64_t factor, stride
    cdef bint is_open

    def __init__(self, Cell cell, variable, int64_t factor, int64_t stride, bint is_open):
        cold_path()
        self.cell, self.variable, self.factor, self.stride, self.is_open = cell, variable, factor, stride, is_open

    cdef inline bint take_from(self, int64_t* rest, dict memory) except -1:
        cdef int64_t count = 0, part
        cdef Given given
        if rest[0] == INT64_MIN:
            return False
        if self.cell is None:
            if not read_integer(memory.get(self.variable), &count):
                return False
        elif not self.is_open:
            count = self.cell.steps
        elif self.stride:
            count = rest[0] if self.stride == 1 else rest[0] // self.stride
            if not self.cell.take_steps(count):
                amount = count * self.cell.step
                read_given(amount, &given)
                if not self.cell.take(&given):
                    return False
        else:
            given, rest[0] = Given(rest[0] if self.factor > 0 else -rest[0], abs(self.factor), NULL), 0
            return self.cell.take(&given)
        if multiply_overflows(count, self.factor, &part) or subtract_overflows(rest[0], part, rest):
            return False
        if self.cell is None and self.is_open:  # it must already be where the Plan would put it
            return self.stride > 0 and 0 <= rest[0] < self.stride and modulo(part, self.stride) == 0
        return True


@cython.final
cdef class Equation:
    """An argument, `times / per` of which is put in `cell`, or else is `constant` plus the terms."""

    cdef object argument, stand_in
    cdef int place  # among a Shortcut's terms, or -1
    cdef int64_t times, per, constant
    cdef Cell cell
    cdef tuple terms
    cdef bint may_cut

    def __init__(
        self, argument, stand_in, int64_t times, int64_t per, Cell cell=None, int64_t constant=0,
        tuple terms not None=(), bint may_cut=False,
    ):
        cold_path()
        self.argument, self.stand_in, self.times, self.per = argument, stand_in, times, per
        self.cell, self.constant, self.terms, self.may_cut = cell, constant, terms, may_cut
        if stand_in is None:
            self.place = TERMS.index(argument) if argument in TERMS else -1
        else:
            self.place = LATEST_TIME if argument in ("time", "venue_time") else -1

    cdef bint solve(self, const Given* given, dict memory, bint* cut) except -1:
        cdef int64_t rest = 0
        cdef bint is_whole = multiple_of(given, self.times, self.per, &rest)
        if self.cell is not None:
            return (is_whole and self.cell.take_steps(rest)) or self.cell.take(given)
        if not is_whole or subtract_overflows(rest, self.constant, &rest):
            return False
        for term in self.terms:
            if not (<Term?>term).take_from(&rest, memory):
                return False
        cut[0] |= rest != 0 and self.stand_in is None
        return rest == 0 or self.may_cut


@cython.final
cdef class Stencil:
    """`constants` are the wire values of the fields that are not `cells`."""

    cdef object plan, lost
    cdef tuple equations, cells, losses
    cdef dict constants, memory
    cdef list pending
    cdef Sink sink               # the encoder's, if it has one
    cdef Sink keeper             # owns `message`, which lasts since it loads no other
    cdef const Decoded* message

    def __init__(self, writer, plan, tuple equations not None, tuple cells not None, dict constants not None):
        cold_path()
        self.plan, self.equations, self.cells, self.constants = plan, equations, cells, constants
        self.losses, self.lost = tuple(plan.lost), writer.lost
        self.memory, self.pending = writer.memory, writer.pending

    def press(self, dict values not None):
        """Adds the event to the writer's update, or returns False and changes nothing."""
        if not self.solve(NULL, values):
            return False
        self.pending.append((self.plan, self.wire(), values.get("instrument")))
        return True

    def connect(self, Sink sink not None, example):
        """From now on `stamp` puts the cells in a copy of that message, and gives it to the sink."""
        cold_path()
        cdef const Decoded* decoded
        cdef Cell cell
        self.keeper = Sink(sink.table)
        self.message = self.keeper.load(sink.table.record_of(type(example)), example)
        for cell in self.cells:
            decoded = self.message
            for slot in cell.slots:
                if decoded == NULL or not 0 <= slot < decoded.record.count:
                    raise IndexError(slot)
                cell.value = &decoded.values[<int>slot]
                decoded = first_entry(cell.value) if cell.value.tag == GROUP else NULL
        self.sink = sink

    cdef bint solve(self, const Given* terms, dict values) except -1:
        """Fills the cells, and counts the losses. The arguments are `values`, or else `terms`."""
        cdef Equation equation
        cdef Given given
        cdef bint cut = False
        for equation in self.equations:
            if terms != NULL and equation.place >= 0:
                given = terms[equation.place]
            else:
                value = values[equation.argument] if equation.stand_in is None else equation.stand_in()
                read_given(value, &given)
            if not equation.solve(&given, self.memory, &cut):
                return False
        for loss in self.losses:
            self.lost[loss] += 1
        if cut:
            self.lost["time_precision"] += 1
        return True

    cdef dict wire(self):
        cdef dict wire = self.constants.copy()
        cdef Cell cell
        for cell in self.cells:
            wire[cell.key] = <object>cell.steps if cell.written is None else cell.written
        return wire

    cdef bint stamp(self) except -1:
        """Encodes what has been solved, unless that takes Python."""
        cdef Cell cell
        if self.sink is None:
            return False
        for cell in self.cells:
            if not cell.fill_value():
                return False
        return self.sink.accept(self.message, 0, 0)
