"""Writes QuantHouse rows with the standard library, for the tests."""

import csv
import io

from benchmarks.workloads._mbl import HEADER

TIME = 1289233360519123


def table(rows, header=HEADER, **dialect):
    text = io.StringIO()
    writer = csv.DictWriter(text, header, **{"lineterminator": "\n", **dialect})
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode()


def prefixed(prefix, **cells):
    return {prefix + name: value for name, value in cells.items()}


def delta(action, level, price=None, quantity=None, orders=None, more=False, code=7, layer=0):
    return {"Code": code, "LayerId": layer} | prefixed(
        "DeltaRefresh_",
        ServerTimestamp=TIME,
        DeltaAction=action,
        Level=level,
        Price=price,
        CumulatedUnits=quantity,
        NbOrders=orders,
        ContinuationFlag=more,
    )


def overlap(bids, asks, bid_indicator=-1, ask_indicator=-1, code=7, layer=0):
    def cell(levels):
        return "".join(f"[{','.join(map(str, level))}]" for level in levels)

    return {"Code": code, "LayerId": layer} | prefixed(
        "OverlapRefresh_",
        ServerTimestamp=TIME,
        BidChangeIndicator=bid_indicator,
        AskChangeIndicator=ask_indicator,
        BidLimits=cell(bids),
        AskLimits=cell(asks),
    )


def depth(levels, code=7, layer=0):
    return {"Code": code, "LayerId": layer, "MaxVisibleDepth_MaxVisibleDepth": levels}
