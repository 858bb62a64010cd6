"""The native shortcuts must give what Python gives: the bytes, the report, or the error."""

from random import Random
from unittest import mock

import pytest

from tests.convert.both_paths import SOURCES, TARGETS, converted, market, package
from tests.paths import EXAMPLES
from wirebook.convert._translator import Translator
from wirebook.formats import itch50, ore


def assert_same(format, data, to):
    result = converted(format, data, to, pure=False)
    assert result == converted(format, data, to, pure=True)
    return result


@pytest.mark.parametrize("target", TARGETS)
@pytest.mark.parametrize("source", SOURCES)
def test_made_up_markets(source, target):
    format, random = package(source), Random(f"{source} {target}")
    results = [assert_same(format, market(format, random, 250), package(target)) for _ in range(4)]
    assert any(isinstance(written, bytes) for written, _ in results)


def steady_itch(orders):
    def at(n):
        return dict(stock_locate=1, tracking_number=0, timestamp=34_200 * 10**9 + n * 10**7)

    encoder, messages = itch50.Encoder(), []
    for n in range(1, orders + 1):
        terms = dict(shares=300, price=1_000_000 + n % 7 * 100)
        messages += [
            itch50.AddOrder(**at(n), order_ref=n, side="B", stock="ACME", **terms),
            itch50.OrderExecuted(**at(n), order_ref=n, shares=50, match_number=n),
            itch50.OrderCancel(**at(n), order_ref=n, shares=20),
            itch50.OrderReplace(**at(n), old_order_ref=n, new_order_ref=n + 10**6, **terms),
        ]
        if n > 20:
            messages.append(itch50.OrderDelete(**at(n), order_ref=n + 10**6 - 20))
    return b"".join(map(encoder.feed, messages))


@pytest.mark.parametrize("target", [ore, itch50])
def test_python_sees_few_events_of_an_ordinary_feed(target):
    data = steady_itch(300)
    with mock.patch.object(Translator, "_take", autospec=True, side_effect=Translator._take) as spy:
        native = converted(itch50, data, target, pure=False)
    assert native == converted(itch50, data, target, pure=True)
    assert native[1].read == 1480 and spy.call_count < 30


@pytest.mark.parametrize("seed", range(12))
def test_damaged_input(seed):
    random = Random(seed)
    format, to, data = random.choice(
        [(itch50, ore, steady_itch(40)), (ore, itch50, (EXAMPLES / "day.ore").read_bytes())]
    )
    damaged = bytearray(data)
    for _ in range(3):
        damaged[random.randrange(len(data) // 2, len(data))] = random.randrange(256)
    assert_same(format, bytes(damaged), to)


def test_outside_itch(shared):
    assert_same(itch50, shared / "data/itch50/ritch.itch", ore)
