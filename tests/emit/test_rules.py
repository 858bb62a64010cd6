from decimal import Decimal

import pytest

SPEC = """
wirebook: 1
encoding: {kind: jsonl, type: text}
codes:
  Kind: {type: char, values: {L: Limit, M: Market}}
messages:
  Order:
    type: O
    fields:
      kind: Kind
      price:
        type: decimal
        optional: true
        rules:
          - {name: LimitNeedsPrice, when: kind == ^Limit, presence: required}
          - {name: MarketHasNoPrice, when: "kind in {^Market}", presence: forbidden}
      size:
        type: int
        max: 100
        rules:
          - {name: PennyLots, when: price * 3 between 0.3 and 0.6, max: 1000}
      legs:
        optional: true
        entry: Leg
        fields:
          ratio:
            type: int
            rules: [{name: OddLotsAreFlat, when: size % 2 != 0, max: 1}]
"""


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"kind": "L", "price": Decimal(1), "size": 2}, []),
        ({"kind": "L", "size": 2}, [("LimitNeedsPrice", "price")]),
        ({"kind": "M", "size": 2}, []),
        ({"kind": "M", "price": Decimal(1), "size": 2}, [("MarketHasNoPrice", "price")]),
        ({"kind": "M", "size": 500}, [("out-of-range", "size")]),
        ({"kind": "L", "price": Decimal("0.1"), "size": 500}, []),
        ({"kind": "L", "price": Decimal("0.2"), "size": 5000}, [("PennyLots", "size")]),
        ({"kind": "M", "size": 2, "legs": [{"ratio": 2}]}, []),
        ({"kind": "M", "size": 3, "legs": [{"ratio": 2}]}, [("OddLotsAreFlat", "legs[0].ratio")]),
    ],
)
def test_conditional_rules(package_from, fields, expected):
    format = package_from(SPEC)
    message = format.from_dict({"message": "Order", "fields": fields})
    assert [(v.rule, v.field) for v in format.validate(message)] == expected
