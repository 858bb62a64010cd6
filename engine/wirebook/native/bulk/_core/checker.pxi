# The sink of `validate`. It takes the messages that conform, and declines one with a fault so that
# Python words its findings. Once told that Python has, it takes those with the same signature too.

cdef enum:
    MAX_LESSONS = 65536
    MAX_LISTED = 1000
    WORTH_RELEASING = 64  # messages; for fewer, getting the GIL back costs more than it frees

cdef struct Lesson:
    int64_t repeats
    bint has_findings
    bint is_loss  # the message cannot be read, so the books lack it

# A message whose findings are those of an earlier one.
cdef struct Repeat:
    int64_t lesson
    int64_t index
    int64_t offset
    int64_t line


cdef bint _is_flat(const Record* record) noexcept:
    cdef int slot
    for slot in range(0 if record == NULL else record.count):
        if record.members[slot].field.kind == GROUP_FIELD:
            return False
    return True


@cython.final
cdef class CheckSink(Sink):
    """`checks` has a Checks for each record. With `lists`, it notes where each repeat is.

    `wanted` has the slots that the checks read, if they do not read all.
    """

    cdef Arena memory
    cdef list held
    cdef void** checks
    cdef Definitions definitions
    cdef Doubts doubts
    cdef uint64_t seed
    cdef Names lessons   # signatures
    cdef Buffer learned  # a Lesson for each
    cdef Buffer repeats
    cdef object latest_shape
    cdef uint64_t shape_hash  # an oddity, such as a column's number, may go by the shape
    cdef readonly bint is_unread   # the doubted message had no values
    cdef public int64_t count      # of the messages that it has taken
    cdef public Sink follower      # gets each message that this one takes
    cdef public Sink events        # an EventSink, which gets them too
    cdef const Record* latest      # of the last message that it took
    cdef int64_t mapped            # the index up to which `events` has scanned for itself
    cdef public int64_t line_shift  # turns a finding's line into an event's
    cdef readonly int64_t doubted  # the offset of the message that it last declined, or -1

    def __cinit__(self, Table table not None, list checks, Definitions definitions, bint lists, dict wanted=None):
        cold_path()
        self.held = [<Checks?>checks[index] for index in range(table.record_count)]
        self.checks = pointers(&self.memory, self.held)
        self.definitions, self.doubts.is_exact, self.doubted = definitions, lists, -1
        self.wanted = wanted
        self.seed = <uint64_t><int64_t>hash("seeded per process")

    def __dealloc__(self):
        arena_free(&self.memory)
        free_names(&self.lessons)
        free(self.learned.data)
        free(self.repeats.data)

    @property
    def outside(self):
        return () if self.events is None else (<object>self.events).outside

    cdef Value* outside_cell(self, str name) except? NULL:
        return NULL if self.events is None else self.events.outside_cell(name)

    cdef bint fit(self, tuple shape) except -1:
        self.widen()
        return Sink.fit(self, shape)

    def scan(self, *arguments):
        self.widen()
        return Sink.scan(self, *arguments)

    def map(self, message, int64_t index, int64_t place):
        """Gives `events` a message that Python has read, unless it has had the bytes."""
        if index >= self.mapped:
            (<object>self.events).put(message, index, place)

    def learn(self, bint has_findings, bint is_loss):
        """Whether from now on it takes messages like the doubted one. Lessons count from 0."""
        cdef Lesson lesson = Lesson(0, has_findings, is_loss)
        cdef const char* signature = <const char*>&self.doubts.signature
        if self.doubts.is_unsure or self.lessons.count == MAX_LESSONS:
            return False
        if find_name(&self.lessons, signature, 8) >= 0:
            return False
        append(&self.learned, &lesson, sizeof(Lesson))
        if add_name(&self.lessons, signature, 8) < 0:
            raise MemoryError
        return True

    def repeats_of(self, size_t lesson):
        if lesson >= self.lessons.count:
            raise IndexError(lesson)
        return (<Lesson*>self.learned.data)[lesson].repeats

    def take(self):
        """The repeats since the last call, if it lists them: a lesson, an index, an offset, a line."""
        cdef const Repeat* repeat = <Repeat*>self.repeats.data
        cdef size_t i, count = self.repeats.size // sizeof(Repeat)
        self.repeats.size = 0
        return [(repeat[i].lesson, repeat[i].index, repeat[i].offset, repeat[i].line) for i in range(count)]

    cdef int widen(self) except -1:
        """Before the first scan: adds the slots that the other sinks read."""
        cdef Sink other
        if self.scanner is not None or self.wanted is None:
            return 0
        if self.follower is not None:  # it cannot say beforehand what it reads
            self.wanted = None
            return 0
        for other in (self.events, self.definitions and self.definitions.events):
            if other is not None:
                for record, slots in other.wanted.items():
                    self.wanted[record].update(slots)
        return 0

    cdef bint is_full(self) noexcept nogil:
        if self.events is not None and self.events.is_full():
            return True
        return self.has_listed_enough()

    cdef inline bint has_listed_enough(self) noexcept nogil:
        return self.repeats.size >= MAX_LISTED * sizeof(Repeat)

    cdef int consume(self, Run* run) except -1:
        if self.shape is not self.latest_shape:
            self.latest_shape, self.shape_hash = self.shape, <int64_t>hash(repr(self.shape))
        self.scanner.notes.lenient = WORDED_ALIKE if self.doubts.is_exact else RULED_ALIKE
        if self.follower is not None:
            self.follower.scanner = self.scanner
        if self.events is None or run.stop - run.index < WORTH_RELEASING:
            return self.check_run(run)
        cdef Run ahead = run[0]
        # A message's number is set afresh wherever a run starts, which may be behind a sink that read on.
        cdef bint may_read_on = self.wanted is not None and self.outside_cell("header.message_number") == NULL
        if may_read_on and run.index >= self.mapped and _is_flat(self.latest) and self.events.fit(self.shape):
            self.events.read_run(&ahead)  # on flat, fixed layouts, its own scan is quicker than `accept`
            self.mapped = ahead.index
        with nogil:  # another thread is applying the events
            self.check_run(run)
        return 0

    cdef int check_run(self, Run* run) except -1 nogil:
        cdef Cursor cursor
        cdef const Decoded* decoded
        cdef int64_t offset, line, lesson, doubted = self.doubted
        self.doubted = -1
        while run.index < run.stop and not (self.has_listed_enough() if run.index < self.mapped else self.is_full()):
            decoded = scan_next(self.scanner, run, &cursor)
            if decoded == NULL and not self.scanner.notes.oddity:
                break
            offset, line = run.base + (cursor.message - run.data), run.line + cursor.message_lines
            self.examine(decoded, offset == doubted)
            lesson = find_name(&self.lessons, <const char*>&self.doubts.signature, 8) if self.doubts.count else -1
            if (
                self.doubts.is_unsure
                or (self.doubts.count and lesson < 0)
                or not self.pass_on(decoded, lesson, run, offset, line)
            ):
                self.doubted, self.is_unread = offset, decoded == NULL
                break
            if lesson >= 0:
                self.repeat(Repeat(lesson, run.index, offset, line))
            if decoded != NULL:
                self.latest = decoded.record
            move_on(run, &cursor)
            self.count += 1
        return 0

    cdef inline bint pass_on(
        self, const Decoded* decoded, int64_t lesson, const Run* run, int64_t offset, int64_t line
    ) except -1 nogil:
        """Whether the follower and the event sink take it."""
        cdef int64_t place = line + self.line_shift if run.by_line else offset
        if decoded == NULL:
            if self.events is not None and (<Lesson*>self.learned.data)[lesson].is_loss:
                with gil:
                    (<object>self.events).skip(place, run.index)
            return True
        if self.follower is not None:
            self.scanner.notes.line = line
            return self.follower.accept(decoded, run.index, offset)
        return self.events is None or run.index < self.mapped or self.events.accept(decoded, run.index, place)

    cdef inline int examine(self, const Decoded* decoded, bint is_again) except -1 nogil:
        cdef Doubts* doubts = &self.doubts
        cdef size_t i
        begin(doubts, self.seed)
        if self.scanner.notes.oddity:
            doubt(doubts, NULL, self.scanner.notes.oddity ^ self.shape_hash)
        if self.definitions is not None and not is_again:
            self.definitions.take(decoded)
        if decoded == NULL:
            return 0
        check_record(<Checks>self.checks[decoded.record.index], decoded, doubts)
        if self.definitions is not None:
            for i in range(self.definitions.missing.size // 4):
                doubt(doubts, <void*>self, (<uint32_t*>self.definitions.missing.data)[i] * doubts.is_exact)
        if doubts.count:
            fold(doubts, decoded.record.index)
        return 0

    cdef int repeat(self, Repeat repeat) except -1 nogil:
        cdef Lesson* lesson = <Lesson*>self.learned.data + repeat.lesson
        lesson.repeats += lesson.has_findings
        if lesson.has_findings and self.doubts.is_exact:
            append(&self.repeats, &repeat, sizeof(Repeat))
        return 0
