# Puts the value of one argument into an Event. Functions give NULL, or else the fault.


cdef inline const char* put_text(
    EventBatch batch, const Value* value, Event* event, bint in_ref
) noexcept nogil:
    cdef char digits[NUMBER_TEXT]
    cdef const char* data = digits
    cdef size_t size
    if has_text(value):
        data, size = value.data, value.size
    elif value.tag <= BIG:
        size = format_number(value, digits)
    else:
        return "is neither text nor a number"
    if batch.store_text(data, size, &event.ref if in_ref else &event.order) < 0:
        return "does not fit in memory"
    event.flags |= (HAS_REF | REF_IS_TEXT) if in_ref else (HAS_ORDER | ORDER_IS_TEXT)
    return NULL


cdef inline const char* put_label(EventBatch batch, const Value* value, Event* event) noexcept nogil:
    """In `ref`, as text or a signed number."""
    if value.tag != INT and value.tag != BOOL:
        return put_text(batch, value, event, True)
    event.ref = value.bits
    event.flags |= HAS_REF
    return NULL


cdef inline const char* _whole_number(const Value* value, int64_t* result, bint floors) noexcept nogil:
    if value.tag > DECIMAL:
        return _no_number(value)
    cdef Number number = number_of(value)
    shorten(&number, 0)
    while floors and number.scale > 0:
        number = Number(quotient(number.mantissa, 10) - (modulo(number.mantissa, 10) < 0), number.scale - 1)
    if number.scale > 0:
        return "is not a whole number"
    if not widen(&number, 0):
        return "overflows"
    result[0] = number.mantissa
    return NULL


cdef inline const char* _put_id(
    EventBatch batch, const Value* value, Event* event, bint in_ref
) noexcept nogil:
    cdef int64_t whole = value.number
    if value.tag != BIG and (_whole_number(value, &whole, False) != NULL or whole < 0):
        return put_text(batch, value, event, in_ref)
    (&event.ref if in_ref else &event.order)[0] = whole
    event.flags |= HAS_REF if in_ref else HAS_ORDER
    return NULL


cdef inline void _drop_noise(Number* number) noexcept nogil:
    """Rounds to nine decimals if that changes it by no more than a part in 10**12."""
    if not 9 < number.scale <= 27:
        return
    cdef int64_t step = POWERS_OF_TEN[number.scale - 9]
    cdef int64_t sign = -1 if number.mantissa < 0 else 1
    cdef int64_t below = modulo(number.mantissa, step) * sign
    cdef bint up = below * 2 >= step
    if (step - below if up else below) <= quotient(number.mantissa, 1000000000000LL) * sign:
        number[0] = Number(quotient(number.mantissa, step) + up * sign, 9)


cdef bint _is_long_noise(const Value* value, Number* number) noexcept nogil:
    """Whether it is a float printed in full. If so, `number` is its value without the noise."""
    if value.tag != HUGE:
        return False
    number[0] = leading_digits(value)
    if number.scale <= 9:
        return False
    _drop_noise(number)
    return number.scale == 9


cdef inline const char* _put_amount(
    Mapping mapping, const Value* value, Role role, Event* event
) noexcept nogil:
    cdef bint is_price = role == PRICE or role == PREVIOUS_PRICE
    cdef Value rounded
    cdef int i
    cdef Number number = number_of(value)
    if value.tag > DECIMAL and not (is_price and mapping.float_noise and _is_long_noise(value, &number)):
        return _no_number(value)
    if is_price:
        if mapping.float_noise:
            _drop_noise(&number)
        set_decimal(&rounded, number.mantissa, number.scale)
        for i in range(mapping.marker_count):
            if compare_numbers(&rounded, &mapping.markers[i]) == 0:
                number = Number(i, 0)
                event.flags |= MARKER
                break
    elif number.mantissa <= 0 and (role == PRICE_TICK or role == QUANTITY_TICK):
        return "is zero or less"
    if not 0 <= number.scale <= 18:
        shorten(&number, 18)
        if number.scale > 18:
            return "has more than 18 decimals"
        if not widen(&number, 0):
            return "overflows"
    if is_price or role == PRICE_TICK:
        event.price, event.price_scale = number.mantissa, number.scale
        event.flags |= HAS_PRICE
    else:
        event.quantity, event.quantity_scale = number.mantissa, number.scale
        event.flags |= HAS_QUANTITY
    return NULL


cdef inline bint is_negative(Role role, const Value* value) noexcept nogil:
    """Whether it is below zero, where that makes the event a bad one."""
    return value.tag <= DECIMAL and value.number < 0 and (
        role == QUANTITY or role == PREVIOUS_QUANTITY or role == QUEUE_POSITION
    )


cdef inline const char* put_argument(
    Mapping mapping, EventBatch batch, const Argument* argument, const Value* value, Event* event
) noexcept nogil:
    """The value is not absent."""
    cdef Role role = argument.role
    cdef int64_t whole = INT64_MAX
    cdef const char* fault = NULL
    if role == ORDER_ID or role == REF_ID:
        return _put_id(batch, value, event, role == REF_ID)
    if role == PRICE or role == QUANTITY or PRICE_TICK <= role <= PREVIOUS_QUANTITY:
        return _put_amount(mapping, value, role, event)
    if role == ORDER_TEXT:
        return put_text(batch, value, event, False)
    if role == REF_LABEL:
        return put_label(batch, value, event)
    if role == SWITCH:
        if value.tag > BIG:
            return "is neither true nor false"
        event.flags |= argument.if_true if value.bits else argument.if_false
        return NULL
    # Any position that large is past the end.
    if not (value.tag == BIG and (role == QUEUE_POSITION or role == ROW)):
        fault = _whole_number(value, &whole, role in (WHEN_RECEIVED, WHEN_AT_VENUE, PREVIOUS_TIME, AS_OF_TIME))
    if fault != NULL:
        return fault
    if role == WHEN_RECEIVED or role == WHEN_AT_VENUE:
        if whole == NO_TIME:
            return "overflows"
        (&event.time if role == WHEN_RECEIVED else &event.venue_time)[0] = whole
    elif role == WHICH_SIDE:
        if value.tag != INT or not 1 <= whole <= 2:
            return "is not a side"
        event.side = <uint8_t>whole
    elif role == PREVIOUS_NUMBER:
        event.price = whole
        event.flags |= HAS_PRICE
    elif role == ROW or role == FIRST_NUMBER or role == AS_OF_TIME:
        event.order = <uint64_t>whole
        event.flags |= HAS_ORDER
    elif role != ORDER_COUNT or whole >= 0:
        event.ref = <uint64_t>whole
        event.flags |= HAS_REF
        if role == PRIORITY or role == QUEUE_POSITION:
            event.kind = ADD_BY_PRIORITY if role == PRIORITY else ADD_AT_POSITION
    return NULL


cdef inline bint put_sum(const Sum* sum, Event* event) noexcept nogil:
    """Does what `put_argument` would, or returns False."""
    cdef const Term* term = &sum.terms[0]
    cdef const Value* value = term.scope[0] + term.slot
    cdef int64_t total, part
    cdef int i
    if value.tag != INT or multiply_overflows(value.number, term.factor, &total):
        return False
    for i in range(1, sum.count):
        term += 1
        value = term.scope[0] + term.slot
        if (
            value.tag != INT
            or multiply_overflows(value.number, term.factor, &part)
            or add_overflows(total, part, &total)
        ):
            return False
    if <uint64_t>total - sum.least > sum.span:
        return False
    (<int64_t*>(<char*>event + sum.offset))[0] = total
    event.flags |= sum.flag
    event.price_scale |= sum.price_scale
    event.quantity_scale |= sum.quantity_scale
    return True


cdef inline bint put_decimal(Mapping mapping, Role role, const Value* value, Event* event) noexcept nogil:
    """Does what `put_argument` would for an everyday price or quantity, or returns False."""
    if value.tag != DECIMAL or not 0 <= value.scale <= 9 or value.number < 0:
        return False
    if role == PRICE and (not mapping.marker_count or value.number < mapping.below_markers[value.scale]):
        event.price, event.price_scale = value.number, value.scale
        event.flags |= HAS_PRICE
    elif role == QUANTITY:
        event.quantity, event.quantity_scale = value.number, value.scale
        event.flags |= HAS_QUANTITY
    else:
        return False
    return True
