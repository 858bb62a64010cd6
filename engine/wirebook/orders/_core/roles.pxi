# A message's values by role. The enums are in the order of `runtime/conversation.py`.

cdef enum Role:
    SENDER, RECEIVER, NUMBER, RESENT, REISSUED, RESTARTS, FILLS_GAP, NEXT_NUMBER, REFUSED_NUMBER,
    VERSION, TIME, ORDER, PREVIOUS_ORDER, VENUE_ORDER, INSTRUMENT, SIDE, PRICE, QUANTITY, TRADE,
    PREVIOUS_TRADE, TRADE_PRICE, TRADE_QUANTITY, FILLED, REMAINING, AVERAGE_PRICE, STATE, REMARK,
    ROLE_COUNT

cdef enum Meaning:
    NOTHING, LOGON, SKIP, REFUSE_MESSAGE, SEND, ASK_CANCEL, ASK_CHANGE, REFUSE, REPORT,
    ACCEPT, REJECT, EXECUTE, BUST, CORRECT, CANCEL, EXPIRE, CHANGE, RESTATE, PENDING, STATUS, NOTE

cdef enum State:
    IS_SENT, IS_OPEN, IS_FILLED, IS_CANCELLED, IS_REJECTED, IS_BROKEN

cdef enum:
    MAX_CHOICES = 8  # fields for one role

MEANINGS = (None, *MESSAGES, *REPORTS)
STATE_NAMES = ("sent", *STATES, "broken")
cdef Value NO_VALUE
assert (len(ROLES), len(MEANINGS)) == (ROLE_COUNT, NOTE + 1)


@cython.final
cdef class Roles:
    """Where one kind of message has them. It shows one message at a time."""

    cdef str name
    cdef Meaning meaning
    cdef int slots[<int>ROLE_COUNT][<int>MAX_CHOICES + 1]  # each list ends with -1
    cdef list reports  # slots, each with its codes' meanings
    cdef const Decoded* decoded

    def __init__(self, binding):
        cold_path()
        self.name, self.meaning = binding.name, <Meaning><int>MEANINGS.index(binding.meaning)
        for role, name in enumerate(ROLES):
            for position, slot in enumerate([*binding.slots.get(name, ())[:MAX_CHOICES], -1]):
                self.slots[role][position] = slot
        self.reports = [
            (slot, by_text({code: MEANINGS.index(word) for code, word in codes.items()}))
            for slot, codes in binding.reports
        ]

    cdef inline const Value* value(self, Role role) noexcept:
        cdef const int* slot = self.slots[<int>role]
        while slot[0] >= 0:
            if self.decoded.values[slot[0]].tag != ABSENT:
                return &self.decoded.values[slot[0]]
            slot += 1
        return &NO_VALUE

    cdef inline bytes text(self, Role role):
        return text_of(self.value(role))

    cdef inline uint64_t hash(self, Role role) noexcept:
        return hash_of(self.value(role))

    cdef inline bint is_set(self, Role role) noexcept:
        cdef const Value* value = self.value(role)
        return value.number != 0 if value.tag == BOOL else value.tag == TEXT and value.data[0] == c'Y'

    cdef bint number(self, Role role, Number* number) noexcept:
        """False if it has none. A spec may type a number as text."""
        cdef Value value = self.value(role)[0]
        if value.tag == TEXT and not parse_decimal(value.data, value.size, &value):
            return False
        number[0] = number_of(&value)
        return value.tag == INT or value.tag == DECIMAL

    cdef int64_t whole(self, Role role) noexcept:
        """-1 if it has none."""
        cdef Number number
        is_whole = self.number(role, &number) and number.scale == 0
        return number.mantissa if is_whole and 0 <= number.mantissa < 1LL << 62 else -1

    cdef Meaning reported(self) except NOTHING:
        cdef Number quantity
        for slot, meanings in self.reports:
            meaning = (<Keyed>meanings).find(hash_of(&self.decoded.values[<int>slot]))
            if meaning is not None:
                return meaning
        return EXECUTE if self.number(TRADE_QUANTITY, &quantity) and quantity.mantissa > 0 else STATUS


cdef bytes text_of(const Value* value):
    cdef char digits[NUMBER_TEXT]
    if value.tag == TEXT:
        return value.data[: value.size]
    return digits[: format_number(value, digits)] if value.tag == INT or value.tag == DECIMAL else None


cdef inline int compare(Number a, Number b) noexcept:
    cdef Value x, y
    set_decimal(&x, a.mantissa, a.scale)
    set_decimal(&y, b.mantissa, b.scale)
    return compare_numbers(&x, &y)


cdef inline double roughly(Number number) noexcept:
    if 0 <= number.scale <= 18:
        return <double>number.mantissa / POWERS_OF_TEN[number.scale]
    return number.mantissa / pow(10, number.scale)


cdef object decimal_of(Number number):
    cdef char digits[NUMBER_TEXT]
    cdef Value value
    set_decimal(&value, number.mantissa, number.scale)
    return Decimal(digits[: format_number(&value, digits)].decode())


cdef str shown(Number number):
    return f"{decimal_of(number):f}"


cdef str readable(bytes text):
    return "?" if not text else text.decode("utf-8", "surrogateescape")
