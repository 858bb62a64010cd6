"""A synthetic QuantHouse market-by-level file: 35 columns, and books ten levels deep."""

from __future__ import annotations

import random
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

DEPTH = 10
_TIMES = ["ServerTimestamp", "MarketTimestamp"]
_DELTA = ["DeltaAction", "Level", "Price", "CumulatedUnits", "NbOrders", "ContinuationFlag"]
_OVERLAP = ["BidChangeIndicator", "AskChangeIndicator", "BidLimits", "AskLimits"]
_TAGS = [
    "OtherValues_" + tag
    for tag in (
        "TradeExecutionTimestamp", "MARKET_TradingStatus", "LastTradeQty", "LastTradePrice",
        "TradeID", "DailyOpeningPrice", "MARKET_GroupTradingStatus", "AggressorSide",
        "MARKET_CME_MatchEventIndicator",
    )
]  # fmt: skip
HEADER = [
    "Code",
    "LayerId",
    *("DeltaRefresh_" + name for name in (*_TIMES, *_DELTA, *_TAGS)),
    *("OverlapRefresh_" + name for name in (*_TIMES, *_OVERLAP, *_TAGS)),
    "MaxVisibleDepth_MaxVisibleDepth",
]


def write(path: Path, instruments: int, rows: int) -> None:
    with path.open("w", newline="") as file:
        file.write(",".join(HEADER) + "\n")
        file.writelines(islice(_rows(instruments), rows))


def _rows(instruments: int) -> Iterator[str]:
    draw = random.Random(1).randrange
    codes = [1_019_215_872 + number for number in range(instruments)]
    books: dict[int, list[list[int]]] = {}  # each side's prices in cents, best first
    time = 1_704_205_800_000_000
    for code in codes:
        yield f"{code},0{',' * 33}{DEPTH}\n"
    while True:
        code = codes[draw(instruments)]
        time += draw(2000)
        times = f"{time},{time - draw(50, 500)}"
        if code not in books or draw(100) == 0:
            middle = 5000 + code % 997 * 10
            books[code] = [[middle + way * 4 * n for n in range(1, DEPTH + 1)] for way in (-1, 1)]
            bids, asks = (
                "".join(f"[{cents / 100},{draw(1, 9000)},{draw(1, 30)}]" for cents in side)
                for side in books[code]
            )
            yield f'{code},0{"," * 18}{times},-1,-1,"{bids}","{asks}"{"," * 10}\n'
            continue
        is_ask, kind = draw(2), draw(100)
        side, away = books[code][is_ask], 1 if is_ask else -1
        level = min(draw(len(side)), draw(len(side)))
        action, cents = 7, side[level]
        if kind < 35 and level and abs(cents - side[level - 1]) > 1:
            action, cents = 3, cents - away
            side[level:] = [cents, *side[level : DEPTH - 1]]
        elif kind >= 92 and len(side) > 3:
            action = 5
            del side[level]
        elif kind >= 82:
            action, cents = 9, side[-1] + 4 * away
            side[level:] = [*side[level + 1 :], cents]
        change = f"{action + is_ask},{level},{cents / 100},{draw(1, 9000)},{draw(1, 30)}"
        tags = (
            f"{time},,{draw(1, 99)},{cents / 100},{draw(10**8)},,,1," if not draw(20) else "," * 8
        )
        yield f"{code},0,{times},{change},{'false' if draw(10) else 'true'},{tags}{',' * 16}\n"
