from decimal import Decimal

import pytest

from tests.documents.writing import ORDER_FIELDS, message, repository, write
from wirebook.check import check
from wirebook.emit import load_format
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


@pytest.mark.parametrize("kind", ["jsonl", "tagvalue"])
def test_a_rule_may_name_a_counter_and_one_that_needs_state_is_listed(tmp_path, kind):
    rules = "".join(
        f'<rule name="{name}" presence="required"><when>{when}</when></rule>'
        for name, when in (("Many", "NoParties > 1"), ("Open", "$state == 1"))
    )
    group = '<group id="5" name="Parties"><numInGroup id="453"/><fieldRef id="11"/></group>'
    order = message(f'<groupRef id="5"/><fieldRef id="44">{rules}</fieldRef>')
    spec = write(tmp_path, repository(f"{ORDER_FIELDS}<groups>{group}</groups>{order}"))
    assert [f for f in check(spec, encoding=kind) if f.severity == "error"] == []
    venue = load_format(spec, encoding=kind)
    for count, broken in ((1, False), (2, True)):
        order = venue.from_dict(
            {"message": "Order", "fields": {"Parties": [{"ClOrdID": "A"}] * count}}
        )
        assert ("Many" in [fault.rule for fault in venue.validate(order)]) is broken
    assert venue.__wirebook__.layout["unenforced"] == [
        "rule 'Open' is not enforced: it needs state across messages"
    ]
