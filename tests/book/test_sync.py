"""Sequences, channels and snapshots, one rule of docs/sync.md at a time."""

import pytest

from tests.book.harness import add, event, feed, new_books, rows


def bid(price, quantity=1, **values):
    return event("set_level", side="bid", price=price, quantity=quantity, **values)


def number(first, last=None, previous=None, **values):
    return event("sequence", order=first, ref=last, price=previous, **values)


def snapshot(as_of=None, **values):
    return event("snapshot", ref=as_of, **values)


def on(channel, first=None, last=None, **values):
    numbered = [number(first, last, scope="channel", instrument=None, **values)]
    return [event("channel", order=channel, instrument=None), *(numbered if first else ())]


def states(books):
    return [book.state for book in books.values()]


def awaiting(**conventions):
    return new_books(uses=["snapshot.as_of"], starts_incomplete=True, **conventions)


def test_an_update_that_comes_before_its_snapshot_but_is_newer_is_kept():
    books = feed(awaiting(), [[number(9, 10), bid(8)], [number(11, 12), bid(10, 0)]])
    assert (books["A"].state, rows(books["A"].bids)) == ("incomplete", [])
    assert books.passed_over == {"held_event": 4}
    feed(books, [[snapshot(10), bid(10), bid(9)]])
    assert (books["A"].state, rows(books["A"].bids)) == ("live", [("9", 1)])
    assert books.passed_over == books.anomalies == {}


def test_a_hole_after_a_snapshot_is_named():
    books = feed(awaiting(), [[snapshot(10), bid(10)], [number(500, 501), bid(9)]])
    assert books["A"].state == "stale"
    assert str(books.first_anomalies[0]) == "sequence_gap: A: updates 11 to 499 were lost"


@pytest.mark.parametrize(("previous", "state"), [(20, "live"), (25, "stale"), (-1, "stale")])
def test_numbers_may_skip_if_each_names_the_one_before(previous, state):
    books = feed(new_books(), [[number(10, 20), bid(1)], [number(30, 40, previous), bid(2)]])
    assert books["A"].state == state


def test_a_link_to_the_last_number_may_start_a_lower_numbering():
    books = feed(new_books(), [[number(20), bid(1)], [number(3, 3, 20), bid(2)], [number(4)]])
    assert (books["A"].state, len(books["A"].bids), books.passed_over) == ("live", 2, {})


def test_each_entry_may_have_its_own_number():
    def entry(instrument, first, price):
        return [number(first, instrument=instrument), bid(price, instrument=instrument)]

    books = new_books(names="AB")
    feed(books, [entry(0, 1, 1) + entry(1, 7, 1), entry(0, 1, 2) + entry(1, 9, 2)])
    assert [len(book.bids) for book in books.values()] == [1, 2]
    assert states(books) == ["live", "stale"]


def test_books_of_one_instrument_may_be_numbered_apart():
    layers = [event("layer", layer=n, ref=n) for n in range(2)]
    updates = [[number(n, scope="book", layer=n % 2), bid(n, layer=n % 2)] for n in (4, 1, 3)]
    assert states(feed(new_books(), [[*layers, event("nothing")], *updates])) == ["live", "stale"]


@pytest.fixture(params=["feed", "book"])
def channels(request):
    """A is on channel x, and B and C are on y."""
    books = new_books(names="ABC", batches=request.param)
    both = [bid(1, instrument=1), bid(1, instrument=2)]
    return feed(books, [[*on("x", 1), bid(1)], [*on("y", 1), *both]])


def test_a_hole_on_a_channel_spoils_only_its_books(channels):
    assert states(feed(channels, [on("y", 3)])) == ["live", "stale", "stale"]
    feed(channels, [[*on("y", 4), snapshot(instrument=1)]])
    assert states(channels) == ["live", "live", "stale"]


def test_so_does_a_gap_that_the_reader_found_there(channels):
    feed(channels, [[*on("x"), event("gap", order=5, ref=6, scope="channel")]])
    assert states(channels) == ["stale", "live", "live"]


def test_a_hole_in_the_feed_spoils_books_that_come_later_too():
    books = new_books(names="AB")
    feed(books, [[number(n, scope="feed"), bid(1, instrument=n // 4)] for n in (1, 3, 4)])
    assert states(books) == ["stale", "stale"]


def test_a_repeated_message_is_dropped_with_its_trade(channels):
    feed(channels, [[*on("x", 1), bid(2), event("trade", price=1, quantity=1)]])
    assert (len(channels["A"].bids), channels["A"].trades) == (1, [])
    assert channels.passed_over == {"repeated_update": 1}


@pytest.mark.parametrize("flag", ["resets", "fresh"])
def test_a_numbering_may_start_again(channels, flag):
    feed(channels, [on("x", 2), [*on("x", 1, flags=[flag]), bid(2)], [*on("x", 2), bid(3)]])
    assert (len(channels["A"].bids), channels.anomalies) == (3, {})


def test_a_channel_that_starts_again_renumbers_its_books_too():
    books = feed(awaiting(), [[*on("x", 7), snapshot(50), bid(1)], on("x", 1, flags=["resets"])])
    feed(books, [[*on("x", 2), snapshot(3), bid(5)]])
    assert (states(books), rows(books["A"].bids), books.anomalies) == (["live"], [("5", 1)], {})


def test_a_gap_fill_shows_that_nothing_was_lost(channels):
    assert states(feed(channels, [[*on("x", 5), bid(2)], on("x", 2)]))[0] == "stale"
    assert states(feed(channels, [on("x", 3, 4)]))[0] == "live"


def test_a_late_update_is_taken_only_by_a_book_that_has_not_moved_on():
    books = new_books(names="AB")
    late = [*on("y", 2), bid(2), bid(2, instrument=1)]
    feed(books, [[*on("y", 1), bid(1), bid(1, instrument=1)], [*on("y", 3), bid(3)], late])
    assert states(books) == ["stale", "live"]
    assert rows(books["B"].bids) == [("2", 1), ("1", 1)]


def test_a_late_order_does_not_mend_a_book_that_missed_its_removal():
    messages = [on("y", 1), [*on("y", 3), event("delete", order=7, instrument=None)]]
    books = feed(new_books(order_ids="feed"), [*messages, [*on("y", 2), add(7, "bid", 1, 1)]])
    assert books["A"].state == "stale"


def test_a_message_that_cannot_be_read_excuses_one_number(channels):
    feed(channels, [event("unknown", order="Z"), on("x", 3)])
    assert states(channels)[0] == "live"
    assert states(feed(channels, [on("x", 5)]))[0] == "stale"


def test_own_numbers_show_which_books_a_gap_touched():
    def update(instrument, first):
        return [number(first, instrument=instrument), bid(first, instrument=instrument)]

    books = new_books(names="ABC")
    feed(books, [update(0, 5), update(1, 5), event("gap", order=8, ref=8)])
    assert states(books) == ["stale"] * 3
    feed(books, [update(0, 6), update(1, 7), update(2, 5), update(2, 6)])
    assert states(books) == ["live", "stale", "stale"]


def test_own_numbers_do_not_vouch_for_updates_that_lack_them():
    messages = [[number(5), bid(1)], bid(2), event("gap", order=8, ref=8), [number(6), bid(3)]]
    assert states(feed(new_books(), messages)) == ["stale"]


def test_clearing_a_channel_makes_its_books_live_even_those_not_yet_seen():
    books = new_books(names="ABC", starts_incomplete=True)
    feed(books, [[*on(1), number(9), add(1, "bid", 1, 1)], [*on(2), bid(1, instrument=1)]])
    feed(books, [[*on(1), event("clear_channel", instrument=None, flags=["resets"])]])
    feed(books, [[number(1), bid(2)], bid(3, instrument=2)])
    assert [rows(book.bids) for book in books.values()] == [[("2", 1)], [("1", 1)], [("3", 1)]]
    assert states(books) == ["live", "incomplete", "live"]


def test_after_a_stated_loss_any_snapshot_will_do():
    books = feed(awaiting(), [[snapshot(50), bid(1)], [number(51), bid(2)], event("lost")])
    assert states(books) == ["stale"]
    feed(books, [[snapshot(3), bid(5)], [number(4), bid(6)]])
    assert (states(books), rows(books["A"].bids)) == (["live"], [("6", 1), ("5", 1)])


def test_a_snapshot_may_be_as_of_a_packet():
    """Several messages share a packet's number, and only the reader knows of a loss."""

    def packet(first, price):
        return [*on("x", first, flags=["sparse"]), bid(price)]

    def as_of(first, price):
        return [*on("x"), snapshot(first, scope="channel"), bid(price)]

    books = feed(awaiting(), [packet(10, 1), packet(12, 2), packet(12, 3), as_of(8, 7)])
    assert (states(books), books.passed_over["unusable_snapshot"]) == (["incomplete"], 1)
    feed(books, [as_of(11, 7)])
    assert (states(books), rows(books["A"].bids)) == (["live"], [("7", 1), ("3", 1), ("2", 1)])
    feed(books, [event("gap", order=13, ref=14), as_of(12, 7), packet(15, 4), as_of(13, 7)])
    assert states(books) == ["stale"]
    feed(books, [as_of(14, 8)])
    assert (states(books), rows(books["A"].bids)) == (["live"], [("8", 1), ("4", 1)])


def test_a_book_that_moves_to_its_snapshots_channel_needs_a_snapshot_there():
    def as_of(channel, number, price):
        return [*on(channel), snapshot(number, scope="channel"), bid(price)]

    books = feed(awaiting(), [[*on("x", 90), bid(1)], as_of("x", 90, 1), as_of("y", 4, 2)])
    assert states(feed(books, [[*on("y", 5), bid(3)]])) == ["stale"]
    assert (states(feed(books, [as_of("y", 4, 2)])), len(books["A"].bids)) == (["live"], 2)


def test_a_restart_voids_a_snapshot_that_may_be_of_the_old_numbering():
    other = [*on("x", 90), bid(1, instrument=1)]
    books = feed(awaiting(names="AB"), [other, [*on("y"), snapshot(90, scope="channel"), bid(1)]])
    assert books["A"].state == "live"
    feed(books, [[*on("x", 1, flags=["resets"]), bid(2)]])
    assert (books["A"].state, len(books["A"].bids)) == ("stale", 2)


def test_nobody_sees_a_snapshot_before_its_last_part():
    books = feed(new_books(), [bid(1), [snapshot(flags=["unended"]), bid(2)]])
    assert rows(books["A"].bids) == [("1", 1)]
    feed(books, [bid(4), [snapshot(), bid(3)]])
    assert rows(books["A"].bids) == [("4", 1), ("3", 1), ("2", 1)]


def test_a_snapshot_that_lost_a_part_is_passed_over(channels):
    first = [*on("x", 2), snapshot(flags=["unended"]), bid(2)]
    feed(channels, [first, [*on("x", 4), snapshot(), bid(3)]])
    assert (channels["A"].state, rows(channels["A"].bids)) == ("stale", [("1", 1)])


def test_a_snapshot_may_be_ended_by_the_next_message_or_by_the_input():
    part = [snapshot(flags=["unended"])]
    books = feed(new_books(), [bid(1), [*part, bid(2)], [event("end_snapshot"), bid(3)]])
    assert rows(feed(books, [[*part, bid(9)]])["A"].bids) == [("3", 1), ("2", 1)]
    books.finish()
    assert (rows(books["A"].bids), books["A"].pending) == ([("9", 1)], True)


@pytest.mark.parametrize("conventions", [{"starts_incomplete": True}, {"joins_midstream": True}])
def test_a_held_execution_makes_one_trade(conventions):
    books = new_books(uses=["snapshot.as_of"], **conventions)
    fill = event("execute", order=1, price=5, quantity=2)
    feed(books, [[number(1), add(1, "bid", 5, 9)], [number(2), fill]])
    feed(books, [[snapshot(1), add(1, "bid", 5, 9)]])
    assert (rows(books["A"].bids), books["A"].volume) == ([("5", 7)], 2)


def test_an_update_that_could_not_be_held_rules_out_older_snapshots():
    books = awaiting(order_ids="feed")
    feed(books, [[*on("x", 5), event("delete", order=1, instrument=None)]])
    feed(books, [[snapshot(4, scope="channel"), add(1, "bid", 5, 9)]])
    assert states(books) == ["incomplete"]


def test_held_updates_are_bounded():
    books = awaiting(tuning={"hold_limit": 5})
    feed(books, [*([number(n), bid(n)] for n in (1, 2, 3, 4)), [snapshot(1)]])
    assert states(books) == ["incomplete"]
    assert "the limit of 5 held events" in books.first_anomalies[0].text
    assert (states(feed(books, [[snapshot(3)]])), rows(books["A"].bids)) == (["live"], [("4", 1)])


@pytest.mark.parametrize("scope", ["instrument", "feed"])
def test_a_loss_within_a_snapshots_message_outlasts_it(scope):
    books = feed(new_books(), [[snapshot(), bid(1), event("lost", scope=scope)]])
    assert (states(books), rows(books["A"].bids)) == (["stale"], [("1", 1)])
    feed(books, [[event("lost", scope=scope), snapshot(), bid(2)]])
    assert states(books) == ["live"]


@pytest.mark.parametrize("flags", [[], ["resets"]])
@pytest.mark.parametrize(("previous", "state"), [(10, "live"), (50, "stale")])
def test_a_restart_does_not_hide_the_updates_lost_before_it(previous, state, flags):
    restart = [number(None, 2, previous, flags=flags), bid(2)]
    books = feed(awaiting(), [[snapshot(10), bid(1)], restart, [number(3), bid(3)]])
    assert (states(books), len(books["A"].bids)) == ([state], 3)


def test_a_snapshot_that_is_read_late_does_not_backdate_newer_updates():
    update = [number(11, time=900), bid(2, time=900)]
    books = feed(awaiting(), [update, [snapshot(10, time=100), bid(1, time=100)]])
    assert (books.time, len(books["A"].bids)) == (900, 2)
