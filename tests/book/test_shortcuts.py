"""The engine's shortcuts stop where an event is not like the one before it."""

from decimal import Decimal

from tests.book.harness import add, event, feed, new_books


def test_a_ninth_decimal_after_prices_that_had_only_zeros_there():
    books = new_books()
    prices = [1_250_000_000, 1_500_000_000, 1_250_000_001]
    feed(books, [add(n, "bid", price, 1, price_scale=9) for n, price in enumerate(prices)])
    assert [level.price for level in books["A"].bids] == [
        Decimal(text) for text in ("1.5", "1.250000001", "1.25")
    ]


def test_a_run_of_levels_that_turns_to_another_book():
    books = new_books(names="AB")
    rows = [(0, 1, 5), (0, 2, 6), (1, 2, 7), (0, 3, -1), (0, 1, 0)]
    levels = [
        event("set_level", instrument=number, side="bid", price=price, quantity=quantity)
        for number, price, quantity in rows
    ]
    feed(books, [levels])
    found = {name: [(x.price, x.quantity) for x in book.bids] for name, book in books.items()}
    assert found == {"A": [(2, 6)], "B": [(2, 7)]}
    assert books.anomalies == {"bad_event": 1}


def test_levels_far_down_a_side():
    books = new_books()
    prices = [n * 37 % 401 for n in range(401)]
    feed(books, [[event("set_level", side="ask", price=p, quantity=1) for p in prices]])
    feed(books, [[event("set_level", side="ask", price=p, quantity=p % 3) for p in prices]])
    expected = [(price, price % 3) for price in range(401) if price % 3]
    assert [(level.price, level.quantity) for level in books["A"].asks] == expected
