from decimal import Decimal

import pytest

from wirebook.sample import sample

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


def test_a_code_of_a_scaled_field_equals_its_value(package_from):
    venue = package_from("""
        wirebook: 1
        encoding: binary
        codes: {Price: {type: u32, scale: 4, open: true, values: {2147483647: Market}}}
        messages:
          Order:
            fields:
              price: Price
              size: {type: u8, rules: [{name: Small, when: price == ^Market, max: 5}]}
    """)
    assert [v.rule for v in venue.validate(venue.Order(price=0x7FFFFFFF, size=9))] == ["Small"]
    assert venue.validate(venue.Order(price=1, size=9)) == []


def test_in_binary_a_blank_leaves_a_forbidden_field_out(package_from):
    venue = package_from("""
        wirebook: 1
        encoding: binary
        messages:
          Order:
            fields:
              firm: {type: text(4), rules: [{name: Unnamed, when: "true", presence: forbidden}]}
    """)
    assert venue.validate(venue.decode(b"    ")) == []
    assert [v.rule for v in venue.validate(venue.decode(b"ACME"))] == ["Unnamed"]
    assert [order.firm for order in sample(venue, 3)] == [""] * 3
