# The sink: finds each message's session and order, and has the order take it.

@cython.final
cdef class Direction:
    """What one party sends to another."""

    cdef bytes sender, receiver
    cdef uint32_t number        # the scope of the ids that the sender chooses as a client
    cdef uint32_t party         # and that of those which it chooses as a venue
    cdef Direction back
    cdef object numbering
    cdef int64_t expected       # as `numbering` has it, but for a run of ordinary messages
    cdef bint has_messages
    cdef bint has_orders
    cdef bint is_whole          # it has been seen from its first message


@cython.final
cdef class Follower(Sink):
    """The sink of `validate` hands it the messages that it takes. `faults` is for the taking."""

    cdef public list faults
    cdef object bind
    cdef list roles             # by record, made on first need
    cdef Keyed states, placeholders
    cdef bytes version
    cdef dict directions, parties
    cdef Direction latest
    cdef Ids ids
    cdef dict requests          # those with no answer yet, by key
    cdef dict request_keys      # of the same, by the keys of their messages' numbers
    cdef int64_t index, offset, line
    cdef str name               # of the message in hand

    def __init__(self, Table table, bind, dict states, placeholders, version, most_ids):
        cold_path()
        self.bind, self.roles, self.wanted = bind, [None] * table.record_count, {}
        self.states = by_text({code: STATE_NAMES.index(word) for code, word in states.items()})
        self.placeholders = by_text(dict.fromkeys(placeholders, True))
        self.version = version and version.encode()
        self.faults, self.directions, self.parties = [], {}, {}
        self.requests, self.request_keys = {}, {}
        self.ids = Ids(most_ids)

    def put(self, message, int64_t index, int64_t offset, int64_t line):
        """Takes a message that Python decoded. Returns a Step if it is about an order."""
        cdef int record = self.table.record_of(type(message))
        if record < 0:
            raise TypeError(f"expected one of the format's messages, got {type(message).__name__}")
        self.roles_of(record)
        self.index, self.offset, self.line = index, offset, line
        return self.follow(self.load(record, message))

    def count(self, bytes sender, bytes receiver, int64_t number, bint resent, tuple place):
        """Takes a message of which only the header is known."""
        self.index, self.offset, self.line = place
        self.name = None
        self.is_new(self.direction(sender, receiver), number, resent)

    def finish(self):
        """Adds the faults that only the end shows."""
        cdef Direction direction
        cdef Order order
        for direction in self.directions.values():
            direction.numbering.give_up()
        for key, (direction, order, meaning, place, _) in self.requests.items():
            if direction.back.has_messages and order.is_live():
                what = {SEND: "it", ASK_CANCEL: "a request to cancel it", ASK_CHANGE: "a request to change it"}
                text = f"order {readable(order.id)}: {what[meaning]} was never answered"
                self.faults.append(("unanswered_request", text, place))
        self.requests.clear()

    cdef bint accept(self, const Decoded* decoded, int64_t index, int64_t place) noexcept nogil:
        with gil:
            self.index, self.offset, self.line = index, place, self.scanner.notes.line
            try:
                self.follow(decoded)
            except BaseException as error:
                self.scanner.failure = error
                return False
        return True

    cdef Roles roles_of(self, int record):
        if self.roles[record] is None:
            binding = self.bind(record)
            self.roles[record] = Roles(binding)
            self.wanted[record] = {slot for slots in binding.slots.values() for slot in slots}
            self.wanted[record].update([slot for slot, _ in binding.reports])
        return <Roles>self.roles[record]

    cdef tuple place(self):
        """The name, index, offset and line of the message in hand."""
        return self.name, self.index, self.offset, self.line

    cdef inline int note(self, Order order, tuple fault) except -1:
        if fault is not None:
            self.faults.append((fault[0], f"order {readable(order.id)}: {fault[1]}", self.place()))
        return 0

    # Sessions

    cdef Step follow(self, const Decoded* decoded):
        cdef Roles roles = self.roles_of(decoded.record.index)
        roles.decoded, self.name = decoded, roles.name
        cdef Direction direction = self.latest
        if not (
            direction is not None
            and _is(roles.value(SENDER), direction.sender)
            and _is(roles.value(RECEIVER), direction.receiver)
        ):
            direction = self.direction(roles.text(SENDER) or b"", roles.text(RECEIVER) or b"")
        cdef int64_t number = roles.whole(NUMBER)
        if self.version is not None and roles.value(VERSION).tag != ABSENT:
            self.check_version(roles.text(VERSION))
        if roles.meaning == LOGON and (number == 1 or roles.is_set(RESTARTS)):
            direction.numbering.give_up()
            direction.expected = -1
        if roles.meaning == SKIP and roles.whole(NEXT_NUMBER) >= 0:
            direction.has_messages = True
            direction.expected = direction.numbering.skip(
                direction.expected, number, roles.whole(NEXT_NUMBER), roles.is_set(FILLS_GAP),
                roles.is_set(RESENT), self.place(),
            )
            return None
        if not self.is_new(direction, number, roles.is_set(RESENT)) or roles.meaning < REFUSE_MESSAGE:
            return None
        if roles.meaning == REFUSE_MESSAGE:
            return self.take_refusal_by_number(direction.back, roles)
        if roles.meaning < REFUSE:
            return self.take_request(direction, roles)
        return self.take_answer(direction, roles)

    cdef Direction direction(self, bytes sender, bytes receiver):
        cdef Direction found = self.directions.get((sender, receiver))
        if found is None:
            found = self.directions[sender, receiver] = Direction()
            found.sender, found.receiver, found.number = sender, receiver, len(self.directions)
            found.party = self.parties.setdefault(sender, len(self.parties))
            found.numbering = Numbering(readable(sender), readable(receiver), self.faults)
            found.expected = -1
            found.back = self.direction(receiver, sender)
        self.latest = found
        return found

    cdef bint is_new(self, Direction direction, int64_t number, bint resent) except -1:
        """False for a message that has been seen before."""
        direction.has_messages = True
        if number < 0:
            return True
        if number == direction.expected:
            direction.expected += 1
            return True
        direction.is_whole |= direction.expected < 0 and number == 1
        direction.expected, is_new = direction.numbering.take(direction.expected, number, resent, self.place())
        return is_new

    cdef int check_version(self, bytes stated) except -1:
        if stated != self.version:
            text = f"it says that it is in version {readable(stated)}, but the spec is of version {readable(self.version)}"
            self.faults.append(("wrong_version", text, self.place()))
        return 0

    # Requests

    cdef Step take_request(self, Direction client, Roles roles):
        cdef uint64_t key = key_of(CLIENT_ID, client.number, roles.hash(ORDER))
        cdef Order order = self.ids.find(key)
        cdef Order earlier
        cdef bint may_repeat = roles.is_set(REISSUED) or roles.is_set(RESENT)
        if order is not None and may_repeat:
            return _step(order, roles.meaning, True)
        client.has_orders = True
        if roles.meaning == SEND:
            earlier, order = order, _new_order(roles.text(ORDER), IS_SENT, True)
            order.resize(roles)
            if earlier is not None and earlier.is_live():
                order.hidden, earlier.hidden = earlier, None
                self.note(order, ("duplicate_order", "it is sent while one with that id is live"))
        else:
            order = (
                self.ids.find(key_of(CLIENT_ID, client.number, roles.hash(PREVIOUS_ORDER)))
                or self.ids.find(key_of(VENUE_ID, client.back.party, self.id_of(roles, VENUE_ORDER)))
                or order
            )
            if order is None:
                order = _new_order(roles.text(PREVIOUS_ORDER) or self.venue_text(roles), IS_OPEN, False)
                self.ids.keep(key_of(CLIENT_ID, client.number, roles.hash(PREVIOUS_ORDER)), order)
                self.ids.keep(key_of(VENUE_ID, client.back.party, self.id_of(roles, VENUE_ORDER)), order)
        if key:
            self.ids.keep(key, order)
            if <size_t>max(len(self.requests), len(self.request_keys)) >= self.ids.most:
                self.requests, self.request_keys = {}, {}  # as in a log of one direction
            number = key_of(MESSAGE_NUMBER, client.number, roles.hash(NUMBER)) or None
            order.request, self.requests[key] = key, (client, order, roles.meaning, self.place(), number)
            self.request_keys[number] = key
        return _step(order, roles.meaning, False)

    cdef Step take_refusal_by_number(self, Direction client, Roles roles):
        key = self.request_keys.get(key_of(MESSAGE_NUMBER, client.number, roles.hash(REFUSED_NUMBER)), 0)
        request = self.answered(key)
        if request is None:
            return None
        if request[2] == SEND:
            self.reject(request[1], key)
        return _step(request[1], REJECT if request[2] == SEND else REFUSE, False)

    cdef int reject(self, Order order, uint64_t key) except -1:
        order._state = IS_REJECTED
        if order.hidden is not None:
            self.ids.keep(key, order.hidden)
        return 0

    cdef tuple answered(self, uint64_t key):
        """Takes out the request with that key, if there is one."""
        cdef tuple request = self.requests.pop(key, None) if self.requests else None
        if request is not None and self.request_keys.get(request[4]) == key:
            del self.request_keys[request[4]]
        return request

    cdef uint64_t id_of(self, Roles roles, Role role) noexcept:
        """The hash of an id of the venue's. 0 for a placeholder."""
        cdef uint64_t hash = roles.hash(role)
        return 0 if self.placeholders.find(hash) is not None else hash

    cdef bytes venue_text(self, Roles roles):
        return roles.text(VENUE_ORDER) if self.id_of(roles, VENUE_ORDER) else None

    # Answers

    cdef Step take_answer(self, Direction venue, Roles roles):
        cdef uint64_t key = key_of(CLIENT_ID, venue.back.number, roles.hash(ORDER))
        cdef uint64_t id = self.id_of(roles, VENUE_ORDER)
        self.ids.expect(key)
        self.ids.expect(key_of(VENUE_ID, venue.party, id))
        self.ids.expect(key_of(TRADE_ID, venue.party, roles.hash(TRADE)))
        cdef Step step = _step(None, roles.reported() if roles.meaning == REPORT else REFUSE, False)
        stated_state = self.states.find(roles.hash(STATE))
        cdef int stated = -1 if stated_state is None else stated_state
        cdef bint is_first = self.find_order(venue, roles, key, id, step)
        cdef Order order = step.order
        request = self.answered(key)
        if request is None and order.request and step._meaning in (REFUSE, CHANGE, PENDING):
            self.answered(order.request)  # some venues answer with the order's own id
        if step._meaning == REJECT and request is not None and request[2] != SEND:
            step._meaning = REFUSE
        order.direction = order.direction or venue.number
        if order.direction != venue.number and step._meaning not in (EXECUTE, BUST, CORRECT, CANCEL):
            step.is_repeat = True  # a drop copy of what the order's own session says
        elif step._meaning == REFUSE:
            if not order.is_whole and order.is_live() and stated >= 0 and not order.is_sized:
                order._state = <State>stated
        elif step._meaning == REJECT:
            if is_first:
                order.resize(roles)
            self.reject(order, key)
        elif step._meaning != NOTE:
            self.take_report(venue, roles, step, stated, is_first)
        return step

    cdef bint find_order(self, Direction venue, Roles roles, uint64_t key, uint64_t id, Step step) except -1:
        """Sets the step's order, and returns whether it is new. All of its ids then find it."""
        cdef uint64_t venue_key = key_of(VENUE_ID, venue.party, id)
        cdef uint64_t previous = key_of(CLIENT_ID, venue.back.number, roles.hash(PREVIOUS_ORDER))
        cdef Order named = self.ids.find(key)
        cdef Order order = self.ids.find(venue_key)
        cdef Meaning meaning = step._meaning
        if named is not None and named._state == IS_SENT:
            if order is None or not order.is_live() or meaning == REJECT:
                order = named
        elif order is not None and named is None and meaning == ACCEPT and not order.is_live():
            order = None  # the venue has used its id again
        elif order is None and previous:
            order = named or self.ids.find(previous)
        elif order is None and named is not None:
            # On a drop copy, several clients may choose one id.
            is_other = id != 0 and named.venue_id not in (0, id)
            order = None if is_other and meaning in (ACCEPT, PENDING, REJECT, EXECUTE) else named
        cdef bint is_first = order is None
        if is_first:
            order = _new_order(roles.text(PREVIOUS_ORDER) or roles.text(ORDER) or self.venue_text(roles), IS_OPEN, meaning == ACCEPT)
            self.ids.keep(previous, order)
            if venue.back.has_orders and venue.back.is_whole and not self.ids.older.count and meaning in (ACCEPT, EXECUTE):
                self.note(order, ("unknown_order", "it was never sent"))
        if named is not order and (named is None or named._state != IS_SENT):
            self.ids.keep(key, order)
        if id and order.venue_id != id and (meaning != REJECT or order.hidden is None):
            order.venue_id = id
            self.ids.keep(venue_key, order)
        step.order = order
        return is_first

    cdef int take_report(self, Direction venue, Roles roles, Step step, int stated, bint is_first) except -1:
        cdef Order order = step.order
        cdef Meaning meaning = step._meaning
        cdef State before = order._state
        cdef bint was_live = order.is_live()
        cdef bint is_known = not is_first and (order.is_whole or order.is_sized)
        if meaning == PENDING and is_first and roles.value(PREVIOUS_ORDER).tag == ABSENT:
            order._state, order.is_whole = IS_SENT, True
        if not order.is_sized or meaning not in (PENDING, CANCEL, EXPIRE):
            order.resize(roles)
        if meaning in (EXECUTE, BUST, CORRECT):
            is_known &= self.take_trade(venue, roles, step)
            if step.is_repeat:
                return 0
        if meaning == EXECUTE and was_live and order.is_sized and compare(order.filled, order.quantity) > 0:
            self.note(order, ("overfill", f"its fills come to {shown(order.filled)} of {shown(order.quantity)}"))
        if not was_live and meaning in (ACCEPT, EXECUTE, CHANGE, CANCEL) and not roles.is_set(REISSUED):
            if meaning != CANCEL or before != IS_CANCELLED:
                self.note(order, ("order_ended", f"{_ACTIONS[meaning]} comes after it was {order.state}"))
        cdef Number seen = order.filled
        if meaning == PENDING and is_known:
            return 0  # its totals may be from before a fill that has overtaken it
        self.note(order, order.check_filled(roles, is_known))
        step.has_earlier_fills = not is_known and compare(order.filled, seen) > 0
        self.move_on(order, roles, meaning, stated)
        self.note(order, order.check_remaining(roles, not order.is_live()))
        self.note(order, order.check_average(roles))
        if stated >= 0 and was_live and meaning not in (BUST, CORRECT):
            self.note(order, order.check_state(<State>stated))
        return 0

    cdef int move_on(self, Order order, Roles roles, Meaning meaning, int stated) except -1:
        """A stated end holds. Only a restatement, a break or a correction can reopen an order."""
        cdef Number rest
        cdef bint states_rest = roles.number(REMAINING, &rest)
        if not order.is_live():
            if meaning in (RESTATE, BUST, CORRECT) and states_rest and rest.mantissa > 0 and stated <= IS_OPEN:
                order._state = IS_OPEN
            elif meaning == BUST and order._state == IS_FILLED:
                order._state = IS_BROKEN
        elif meaning == CANCEL or meaning == EXPIRE:
            order._state = IS_CANCELLED
        elif stated > IS_OPEN:
            order._state = <State>stated
        elif order.filled.mantissa and (
            order.unfilled().mantissa == 0 if order.is_sized else states_rest and rest.mantissa == 0
        ):
            order._state = IS_FILLED
        elif meaning != PENDING:
            order._state = IS_OPEN
        if not order.is_sized and order.is_live() and states_rest and add(&rest, order.filled):
            order.quantity, order.is_sized = rest, rest.mantissa > 0
        return 0

    cdef bint take_trade(self, Direction venue, Roles roles, Step step) except -1:
        """False if it amends a trade from before the input began, so that no total can be checked."""
        cdef Order order = step.order
        cdef uint64_t key = key_of(TRADE_ID, venue.party, self.id_of(roles, TRADE))
        cdef uint64_t previous = key_of(TRADE_ID, venue.party, roles.hash(PREVIOUS_TRADE))
        cdef Trade trade = self.ids.find(key)
        if trade is not None and trade.order is order and (step._meaning == EXECUTE or previous not in (0, key)):
            step.is_repeat = not self.adds_to_total(order, roles, step._meaning)
            if trade.direction == venue.number and not (roles.is_set(REISSUED) or roles.is_set(RESENT)):
                self.note(order, ("duplicate_trade", f"trade {readable(roles.text(TRADE))} has been reported before"))
            if step.is_repeat:
                return True
        if step._meaning == EXECUTE:
            trade = Trade.__new__(Trade)
            trade.order, trade.direction = order, venue.number
        else:
            trade = self.ids.find(previous or key)
            if trade is None or trade.order is not order or trade.is_broken:
                if order.is_whole:
                    id = roles.text(PREVIOUS_TRADE) or roles.text(TRADE)
                    self.note(order, ("unknown_trade", f"{_ACTIONS[step._meaning]} names trade {readable(id)}, which does not stand"))
                return False
            order.count(trade, -1)
        trade.is_broken = step._meaning == BUST
        if not trade.is_broken:
            trade.read(roles)
            order.count(trade, 1)
        self.ids.keep(key, trade)
        step.trade = trade
        return True

    cdef bint adds_to_total(self, Order order, Roles roles, Meaning meaning) noexcept:
        """Whether the stated total shows a fill to be another, though its id has been used."""
        cdef Number stated, total
        if meaning != EXECUTE or not (roles.number(FILLED, &stated) and roles.number(TRADE_QUANTITY, &total)):
            return False
        return add(&total, order.filled) and compare(stated, total) == 0


cdef dict _ACTIONS = {
    ACCEPT: "an acceptance", EXECUTE: "an execution", CHANGE: "a change", CANCEL: "a cancellation",
    BUST: "a break", CORRECT: "a correction",
}


cdef inline bint _is(const Value* value, bytes text) noexcept:
    if value.tag != TEXT:
        return value.tag == ABSENT and len(text) == 0
    return value.size == len(text) and memcmp(value.data, PyBytes_AS_STRING(text), value.size) == 0


cdef inline Order _new_order(bytes id, State state, bint is_whole):
    cdef Order order = Order.__new__(Order)
    order.id, order._state, order.is_whole, order.is_costed = id, state, is_whole, True
    return order


cdef inline Step _step(Order order, Meaning meaning, bint is_repeat):
    cdef Step step = Step.__new__(Step)
    step.order, step._meaning, step.is_repeat = order, meaning, is_repeat
    return step
