# One order's state and arithmetic. Each method that can find a fault returns its rule and text.

cdef Number ZERO = Number(0, 0)


@cython.final
@cython.no_gc
cdef class Order:
    cdef bytes id             # the first that it had
    cdef uint64_t venue_id    # its hash
    cdef uint64_t request     # the key of the latest request about it
    cdef Order hidden         # a live order whose id this one has taken
    cdef uint32_t direction   # the number of the one that first reported on it
    cdef public uint32_t entry  # the ledger's number for it, from 1
    cdef State _state
    cdef uint8_t is_whole     # its life has been seen from the start
    cdef uint8_t is_sized
    cdef uint8_t is_costed
    cdef uint8_t decimals     # the most that a price of its fills has had
    cdef Number quantity
    cdef Number filled
    cdef double cost          # only for checking a rounded average

    @property
    def state(self):
        return STATE_NAMES[self._state]

    @property
    def remaining(self):
        """None if its size is unknown."""
        return decimal_of(self.left()) if self.is_sized or not self.is_live() else None

    cdef inline bint is_live(self) noexcept:
        return self._state == IS_SENT or self._state == IS_OPEN

    cdef Number unfilled(self) noexcept:
        cdef Number rest = self.quantity
        return rest if subtract(&rest, self.filled) and rest.mantissa > 0 else ZERO

    cdef Number left(self) noexcept:
        return self.unfilled() if self.is_live() else ZERO

    cdef void resize(self, Roles roles) noexcept:
        cdef Number quantity
        if roles.number(QUANTITY, &quantity) and quantity.mantissa > 0:
            self.quantity, self.is_sized = quantity, True

    cdef int count(self, Trade trade, int sign) except -1:
        """Adds a trade to its totals, or with -1 takes it out."""
        if not (add(&self.filled, trade.quantity) if sign > 0 else subtract(&self.filled, trade.quantity)):
            self.is_costed = self.is_sized = False
        self.is_costed &= trade.is_priced
        self.cost += sign * roughly(trade.quantity) * roughly(trade.price)
        self.decimals = min(max(<int>self.decimals, trade.price.scale), 255)
        return 0

    cdef tuple check_filled(self, Roles roles, bint judges):
        """The stated total is then taken, so that one fault gives one finding."""
        cdef Number stated, known = self.filled
        if not roles.number(FILLED, &stated) or compare(stated, known) == 0:
            return None
        self.filled, self.is_costed = stated, False
        if judges:
            return "wrong_filled", f"{shown(stated)} is said to be filled, but its fills come to {shown(known)}"

    cdef tuple check_remaining(self, Roles roles, bint may_be_over):
        """An order that is over may state nothing left, or what was never filled."""
        cdef Number stated, rest = self.unfilled()
        if not self.is_sized or not roles.number(REMAINING, &stated) or compare(stated, rest) == 0:
            return None
        if stated.mantissa or not may_be_over:
            return "wrong_remaining", (
                f"{shown(stated)} is said to be left, but {shown(self.quantity)} less "
                f"{shown(self.filled)} filled is {shown(rest)}"
            )

    cdef tuple check_average(self, Roles roles):
        """It may be rounded or cut at its last digit. Venues that do not work it out send 0."""
        cdef Number stated
        if not (self.is_costed and self.filled.mantissa and roles.number(AVERAGE_PRICE, &stated)):
            return None
        cdef double average = self.cost / roughly(self.filled)
        cdef double unit = roughly(Number(1, max(stated.scale, <int>self.decimals, 2)))
        if stated.mantissa and fabs(roughly(stated) - average) > unit * 0.999 + fabs(average) * 1e-12:
            return "wrong_average", (
                f"the average price is said to be {shown(stated)}, but its fills average {average:.12g}"
            )

    cdef tuple check_state(self, State stated):
        if not self.is_sized:
            return None
        cdef bint is_used_up = self.unfilled().mantissa == 0
        if (stated == IS_FILLED and not is_used_up) or (stated == IS_OPEN and is_used_up):
            return "wrong_state", (
                f"it is said to be {STATE_NAMES[stated]}, with {shown(self.filled)} of "
                f"{shown(self.quantity)} filled"
            )


@cython.final
@cython.no_gc
cdef class Trade:
    cdef Order order
    cdef uint32_t direction  # the number of the one that reported it
    cdef public uint32_t entry  # the ledger's number for it
    cdef Number quantity
    cdef Number price
    cdef bint is_priced
    cdef bint is_broken

    cdef void read(self, Roles roles) noexcept:
        """What the message does not give stays as it was."""
        cdef Number number
        if roles.number(TRADE_QUANTITY, &number):
            self.quantity = number
        if roles.number(TRADE_PRICE, &number):
            self.price, self.is_priced = number, True


@cython.final
@cython.no_gc
@cython.freelist(2)
cdef class Step:
    """What one message did to an order."""

    cdef readonly Order order
    cdef readonly Trade trade  # that it made, broke or corrected
    cdef readonly bint is_repeat
    cdef readonly bint has_earlier_fills  # they came before the input began
    cdef Meaning _meaning

    @property
    def meaning(self):
        return MEANINGS[self._meaning]
