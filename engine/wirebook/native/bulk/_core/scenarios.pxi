# Chooses among the scenarios that share a message type, for a scanner that cannot tell them apart.
#
# The first whose condition holds is the one, and then the first without a fault. Where that leaves
# it open, Python chooses, and its choice stands for every message with the same signature.

cdef struct Candidate:
    int record
    void* condition  # a Term, or NULL
    void* checks


@cython.final
cdef class ScenarioChooser(Scanner):
    """`plan` gives a type's candidates: a record, its condition or None, and its Checks. Those
    with a condition come first. `choose` gives the record of a message's bytes, or -1.
    """

    cdef Scanner trial
    cdef object plan, choose
    cdef list held
    cdef Names names
    cdef Buffer candidates  # a Candidate* for each of `names`; a record of -1 ends each list
    cdef Doubts doubts
    cdef Names signatures
    cdef Buffer choices     # an int for each of `signatures`

    def set_up(self, Scanner trial not None, plan, choose):
        cold_path()
        self.trial, self.plan, self.choose, self.held = trial, plan, choose, []
        self.trial.notes.lenient = RULED_ALIKE
        self.names.seed = <uint64_t><int64_t>hash("seeded per process")

    def __dealloc__(self):
        free_names(&self.names)
        free_names(&self.signatures)
        free(self.candidates.data)
        free(self.choices.data)

    cdef int find_type(self, const Value* value) noexcept nogil:
        """The value is the type's text, and `notes.unread` starts at the message."""
        cdef int found = -1
        with gil:
            try:
                found = self.chosen(value)
            except BaseException as error:
                self.failure = error
        return found

    cdef const Candidate* candidates_of(self, const Value* text) except NULL:
        cdef int64_t number = find_name(&self.names, text.data, text.size)
        return self.add_type(text) if number < 0 else (<Candidate**>self.candidates.data)[number]

    cdef const Candidate* add_type(self, const Value* text) except NULL:
        cold_path()
        cdef Term condition
        cdef Checks checks
        cdef size_t i = 0
        planned = self.plan(to_python(text, True))
        if not planned:
            return &NO_CANDIDATE
        cdef Candidate* listed = <Candidate*>arena_need(&self.memory, (len(planned) + 1) * sizeof(Candidate))
        self.held.append(planned)
        for record, condition, checks in planned:
            listed[i] = Candidate(record, pointer(condition), pointer(checks))
            i += 1
        listed[i].record = -1
        append(&self.candidates, &listed, sizeof(void*))
        if add_name(&self.names, text.data, text.size) < 0:
            raise MemoryError
        return listed

    cdef int chosen(self, const Value* text) except -2:
        cdef const Candidate* candidate = self.candidates_of(text)
        cdef const uint8_t* start = <const uint8_t*>self.notes.unread.data
        cdef const uint8_t* end = NULL
        cdef Doubts* doubts = &self.doubts
        cdef const Decoded* decoded
        cdef Cursor cursor
        cdef size_t before
        cdef bint is_first = True, are_all_read = True
        cdef int found
        begin(doubts, self.names.seed)
        while candidate.record >= 0:
            cursor = Cursor(start, start + self.notes.unread.size, 0, start, 0)
            self.trial.notes.forced, self.trial.notes.oddity = candidate.record + 1, 0
            decoded = doubts.scopes[0] = self.trial.next(&cursor)
            if self.trial.failure is not None:
                raise self.trial.failure
            if candidate.condition != NULL:
                found = UNSURE if decoded == NULL else holds(<Term>candidate.condition, doubts.scopes)
                if found:
                    return -1 if found == UNSURE else candidate.record
            elif decoded == NULL:
                is_first = are_all_read = False
                doubt(doubts, candidate, self.trial.notes.mark_count)
            else:
                before, end = doubts.count, cursor.at
                fold(doubts, <size_t>candidate)
                if self.trial.notes.oddity:
                    doubt(doubts, NULL, self.trial.notes.oddity)
                check_record(<Checks>candidate.checks, decoded, doubts)
                if doubts.is_unsure:
                    return -1
                if doubts.count == before:
                    return candidate.record if is_first else self.recall(start, end)
                is_first = False
            candidate += 1
        # Without a reading of each, the signature does not say which has the fewest faults.
        return self.recall(start, end) if are_all_read and end != NULL else -1

    cdef int recall(self, const uint8_t* start, const uint8_t* end) except -2:
        cdef const char* signature = <const char*>&self.doubts.signature
        cdef int64_t number = find_name(&self.signatures, signature, 8)
        cdef int record
        if number >= 0:
            return (<int*>self.choices.data)[number]
        if self.signatures.count == MAX_LESSONS:
            return -1
        record = self.choose((<const char*>start)[: end - start])
        append(&self.choices, &record, sizeof(int))
        if add_name(&self.signatures, signature, 8) < 0:
            raise MemoryError
        return record


cdef Candidate NO_CANDIDATE = Candidate(-1, NULL, NULL)
