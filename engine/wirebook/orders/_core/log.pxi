# What happened to each order, packed. A row of Python objects would take ten times the memory.

cdef struct Buffer:
    char* data
    size_t size
    size_t capacity

cdef enum Tag:  # in front of each value
    NONE_TAG, POSITIVE_TAG, NEGATIVE_TAG
    TEXT_TAG   # bytes from the wire
    STR_TAG    # any text of Python's
    HUGE_TAG   # a number's digits
    SMALL_TAG  # and upwards: a number that needs no more than the tag


cdef inline void* extend(Buffer* buffer, size_t size) except NULL nogil:
    """Adds room at the end, and gives its address."""
    cdef void* moved
    if buffer.size + size >= buffer.capacity:
        moved = realloc(buffer.data, (buffer.size + size) * 2 + 64)
        if moved == NULL:
            with gil:
                raise MemoryError
        buffer.data, buffer.capacity = <char*>moved, (buffer.size + size) * 2 + 64
    buffer.size += size
    return buffer.data + buffer.size - size


@cython.final
cdef class Log:
    """Rows of `width` values, each None, an int or a str. A row is known by its offset.

    Each row is about one order. Orders are numbered from 0, in the order of their first rows.
    """

    cdef Buffer rows
    cdef Buffer latest  # for each order, the offset of its last row
    cdef Buffer trades  # the offsets of the rows that make or amend a fill
    cdef int width

    def __cinit__(self, int width):
        self.width = width

    def __dealloc__(self):
        free(self.rows.data)
        free(self.latest.data)
        free(self.trades.data)

    def __len__(self):
        return self.latest.size // 8

    @property
    def end(self):
        """The offset that the next row will have."""
        return self.rows.size

    def add(self, size_t order, bint is_trade, tuple row not None):
        if order > self.latest.size // 8 or len(row) != self.width:
            raise IndexError(order)
        self.begin(order, is_trade)
        for value in row:
            if value is None:
                self.put_tag(NONE_TAG)
            elif isinstance(value, str):
                self.put_text(STR_TAG, value.encode("utf-8", "surrogatepass"))
            elif abs(value) >> 63:
                self.put_text(HUGE_TAG, b"%d" % value)
            else:
                self.put_number(value, True)

    def rows_of(self, size_t order):
        """Oldest first."""
        if order >= self.latest.size // 8:
            raise IndexError(order)
        cdef size_t at, back = 1, offset = (<uint64_t*>self.latest.data)[order]
        rows = []
        while back:
            at = offset
            self.varint(&at)
            back = self.varint(&at)
            rows.append(self.values(&at))
            offset -= back
        rows.reverse()
        return rows

    def read(self, size_t offset):
        """The row's order, its values, and the next row's offset."""
        if offset >= self.rows.size:
            raise IndexError(offset)
        order = self.varint(&offset)
        self.varint(&offset)
        row = self.values(&offset)
        return order, row, offset

    def trade_offsets(self):
        return memoryview(self.trades.data[: self.trades.size] if self.trades.size else b"").cast("Q")

    # Writing

    cdef int begin(self, size_t order, bint is_trade) except -1 nogil:
        """A row starts with its order, and how far back that order's previous row is."""
        cdef uint64_t offset = self.rows.size
        if order == self.latest.size // 8:
            (<uint64_t*>extend(&self.latest, 8))[0] = offset
        if is_trade:
            (<uint64_t*>extend(&self.trades, 8))[0] = offset
        self.put_varint(order)
        self.put_varint(offset - (<uint64_t*>self.latest.data)[order])
        (<uint64_t*>self.latest.data)[order] = offset
        return 0

    cdef int put_tag(self, uint8_t tag) except -1 nogil:
        (<uint8_t*>extend(&self.rows, 1))[0] = tag
        return 0

    cdef int put_varint(self, uint64_t number) except -1 nogil:
        while number >= 128:
            self.put_tag(<uint8_t>number | 128)
            number >>= 7
        return self.put_tag(number)

    cdef int put_number(self, int64_t number, bint is_given) except -1 nogil:
        if not is_given or 0 <= number < 256 - <int>SMALL_TAG:
            return self.put_tag(<int>SMALL_TAG + number if is_given else <int>NONE_TAG)
        self.put_tag(NEGATIVE_TAG if number < 0 else POSITIVE_TAG)
        return self.put_varint(~number if number < 0 else number)

    cdef int put_token(self, Token token) except -1 nogil:
        if token.kind == NO_TOKEN or token.kind == SIGNED:
            return self.put_number(<int64_t>token.number, token.kind == SIGNED)
        self.put_tag(TEXT_TAG if token.kind == TEXTUAL else POSITIVE_TAG)
        self.put_varint(token.number)
        if token.kind == TEXTUAL:
            memcpy(extend(&self.rows, token.number), token.text, token.number)
        return 0

    cdef int put_text(self, Tag tag, bytes text) except -1:
        self.put_tag(tag)
        self.put_varint(len(text))
        memcpy(extend(&self.rows, len(text)), <const char*>text, len(text))
        return 0

    # Reading

    cdef uint64_t varint(self, size_t* at) noexcept:
        cdef uint64_t number = 0
        cdef int shift = 0
        cdef uint8_t byte = 128
        while byte & 128:
            byte = self.rows.data[at[0]]
            number |= <uint64_t>(byte & 127) << shift
            shift += 7
            at[0] += 1
        return number

    cdef list values(self, size_t* at):
        return [self.value(at) for _ in range(self.width)]

    cdef object value(self, size_t* at):
        cdef uint8_t tag = self.rows.data[at[0]]
        at[0] += 1
        if tag == NONE_TAG:
            return None
        if tag >= SMALL_TAG:
            return tag - <int>SMALL_TAG
        cdef uint64_t number = self.varint(at)
        if tag == POSITIVE_TAG:
            return number
        if tag == NEGATIVE_TAG:
            return <int64_t>~number
        at[0] += number
        cdef const char* text = self.rows.data + at[0] - number
        if tag == TEXT_TAG:
            return text[:number].decode("utf-8", "surrogateescape")
        return text[:number].decode("utf-8", "surrogatepass") if tag == STR_TAG else int(text[:number])
