# Reads datagrams that are the next of their channel, and drops copies of recent ones.

@cython.final
cdef class _Channel:
    """An arbiter's channel, for as long as one run lasts."""

    cdef object source
    cdef Recent recent
    cdef int64_t expected
    cdef bint is_quiet  # a heartbeat has nothing to change

    def __cinit__(self, source):
        self.source, self.recent = source, source.recent
        self.expected = source.expected if source.is_started and source.expected < _LARGE else -1
        self.is_quiet = source.overtaken_at is None


@cython.final
cdef class _Line:
    """As `_Channel`. It has no `channel` if the arbiter has not seen it, or it has no numbers."""

    cdef object source
    cdef _Channel channel
    cdef bytes key
    cdef int64_t number  # of its channel, for a mapping
    cdef int64_t reached, recheck_at, agreed


@cython.final
cdef class _Reading:
    """One call of `read_run`."""

    cdef Segments batch
    cdef dict lanes
    cdef list lane_by_flow, line_by_flow  # the latest line
    cdef dict lines, channels
    cdef Lane lane        # whose sink is ready for it
    cdef bint can_scan
    cdef int64_t index    # of the next message
    cdef int64_t taken    # messages of the datagram in hand

    def __cinit__(self, Segments batch, dict lanes, int64_t index, int64_t taken):
        self.batch, self.lanes, self.index, self.taken = batch, lanes, index, taken
        self.lane_by_flow, self.line_by_flow = [None] * len(batch.flows), [None] * len(batch.flows)
        self.lines, self.channels = {}, {}

    cdef bint take(self, Py_ssize_t at) except -1:
        """Whether it has dealt with the segment."""
        cdef const Item* item = self.batch.items + at
        cdef Datagram found
        if item.kind < 0:
            return False
        cdef Lane lane = <Lane>self.lane_by_flow[item.kind]
        if lane is None:
            self.lane_by_flow[item.kind] = lane = self.lanes.get(self.batch.flows[item.kind])
            if lane is None:
                return False
        if item.start >= 0:
            found.memory, found.memory_size, found.base = self.batch.data, len(self.batch.data), self.batch.base
        else:
            segment = self.batch.made[at]
            found.memory, found.memory_size, found.base = <bytes>segment[4], item.size, segment[1]
        found.start = found.memory + max(item.start, 0)
        found.end = found.start + item.size
        if not lane.read(&found) or (self.taken and not (lane.cutter.cuts_frames and self.taken < found.frames)):
            return False
        cdef _Line line = <_Line>self.line_by_flow[item.kind]
        if line is None or len(line.key) != found.key_size or memcmp(<const char*>line.key, found.key, found.key_size):
            self.line_by_flow[item.kind] = line = self.find_line(lane, item, &found)
        if found.sequence < 0:
            return found.frames == 0 or self.scan(lane, line, &found)
        cdef _Channel channel = line.channel
        cdef int64_t reached = found.sequence + found.numbers
        cdef int64_t due = found.sequence + (0 if lane.numbers_packets else self.taken)
        if channel is None or reached > line.recheck_at or due > channel.expected:
            return False
        if found.numbers == 0:
            if not channel.is_quiet:
                return False
        elif due < channel.expected:
            if lane.restarts and found.sequence < line.reached:  # it may begin another lap
                return False
            if reached > channel.expected or not channel.recent.has_copy(
                found.sequence, found.numbers, found.start, item.size, found.parts.end - found.start
            ):
                return False
            line.agreed += 1
        elif found.frames == 0 or self.scan(lane, line, &found):
            channel.expected = reached
            channel.recent.add(found.sequence, found.numbers, found.start, item.size)
            if channel.recent.count > lane.max_recent:
                channel.source.forget()
        else:
            channel.expected = found.sequence + (0 if lane.numbers_packets else self.taken)
            return False
        line.reached = max(line.reached, reached)
        return True

    cdef _Line find_line(self, Lane lane, const Item* item, const Datagram* found):
        flow, key = self.batch.flows[item.kind], found.key[: found.key_size]
        cdef _Line line = self.lines.get((flow, key))
        if line is not None:
            return line
        self.lines[flow, key] = line = _Line.__new__(_Line)
        line.key, line.source = key, lane.lines.get((flow, key))
        if lane.channel_cell != NULL:
            line.number = lane.channel_of(flow, found.start[: item.size])
        if (source := line.source) is not None and source.reached < _LARGE:
            if source.channel not in self.channels:
                self.channels[source.channel] = _Channel(source.channel)
            line.channel = self.channels[source.channel]
            line.reached, line.agreed = source.reached, source.agreed
            line.recheck_at = min(source.recheck_at, _LARGE)
        return line

    cdef bint scan(self, Lane lane, _Line line, const Datagram* found) except -1:
        """Whether the sink took all of a datagram's messages."""
        cdef Run run
        cdef bint is_whole
        cdef Parts parts
        if lane is not self.lane:
            self.leave()
            if lane.sink is None:
                return False
            lane.sink.enter()
            self.lane = lane
            self.can_scan = lane.sink.fit(lane.shape)
        if not self.can_scan:
            return False
        lane.show(found, line.number, self.taken)
        run.data, run.base, run.line, run.by_line = found.memory, found.base, 1, False
        run.index, run.stop = self.index, self.index + found.frames - self.taken
        # Frames that have been measured cannot run over, and scanners are quicker with room to spare.
        run.cursor = Cursor(found.parts.end, found.end, 0, NULL, 0)
        if lane.cutter.cuts_frames:
            run.cursor.end = found.memory + found.memory_size
        for _ in range(self.taken):
            run.cursor.at = frame_end(&lane.cutter.framing, run.cursor.at, found.end, &parts)
        lane.sink.read_run(&run)
        if found.frames == UNCOUNTED:
            is_whole = lane.is_stated_padding(run.cursor.at, found.end)
        else:
            is_whole = run.index == run.stop and (lane.cutter.cuts_frames or lane.is_padding(run.cursor.at, found.end))
        self.taken, self.index = 0 if is_whole else self.taken + run.index - self.index, run.index
        return is_whole

    cdef void leave(self) noexcept:
        if self.lane is not None:
            self.lane.show(NULL, 0, 0)  # text would point into the chunk
            self.lane.sink.busy, self.lane = False, None

    cdef int finish(self) except -1:
        """Tells the arbiter how far its lines and channels have come."""
        cdef _Line line
        cdef _Channel channel
        self.leave()
        for line in self.lines.values():
            if line.channel is not None:
                line.source.reached, line.source.agreed = line.reached, line.agreed
        for channel in self.channels.values():
            if channel.expected >= 0:
                channel.source.expected = channel.expected
        return 0


def read_run(Segments batch not None, Py_ssize_t at, int64_t taken, dict lanes not None, merger):
    """Returns the position of the first other segment, and how many of its messages were read.

    Given those two again, it carries on.
    """
    if not (0 <= at < batch.count and batch.items[at].kind >= 0 and lanes):
        return at, taken
    cdef _Reading reading = _Reading(batch, lanes, merger.index, max(taken, 0))
    try:
        while at < batch.count and reading.take(at):
            at += 1
    finally:
        merger.index = reading.index
        reading.finish()
    return at, reading.taken
