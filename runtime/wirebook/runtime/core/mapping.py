"""The layout's book section: what a format's messages mean to an order book."""

from __future__ import annotations

from typing import Any, Required, TypeAlias, TypedDict

Tree: TypeAlias = list[Any]  # an expression: its form, then its operands


class Step(TypedDict, total=False):
    """An `event`, a value to `remember`, or `steps`, perhaps for `each` entry."""

    when: Tree
    event: str
    arguments: dict[str, Tree]
    keys: dict[str, Tree]
    each: Tree
    inherit: list[Tree]
    unless: Tree
    sorted_by: Tree
    steps: list[Step]
    chooses: bool
    remember: str
    per: list[Tree]
    lasts: str
    value: Tree


class MappedMessage(TypedDict, total=False):
    """`message` is a record's name."""

    message: Required[str]
    steps: Required[list[Step]]
    scenario: str
    more: Tree
    same_update: Tree


class BookMapping:
    """A feed's conventions, and the steps of each message."""

    def __init__(self, json: dict[str, Any]) -> None:
        self.keys: list[str] = json["keys"]
        self.layer_name: str | None = json["layer_name"]
        self.markers: list[tuple[str, str]] = json["markers"]  # a name, and its price
        self.order_ids: str = json["order_ids"]
        self.batches: str = json["batches"]
        self.time_origin: str = json["time_origin"]
        self.time_zone: str | None = json["time_zone"]
        self.own_orders: bool = json["own_orders"]
        self.restates_orders: bool = json["restates_orders"]
        self.needs_definitions: bool = json["needs_definitions"]
        self.starts_incomplete: bool = json["starts_incomplete"]
        self.float_noise: bool = json["float_noise"]
        self.unique_order_ids: bool = json.get("unique_order_ids", False)
        self.faults: list[str] = json.get("faults", [])  # with any, it gives no books
        self.empty_rows: str | None = json.get("empty_rows")  # a marker's name
        self.joins_midstream: bool = json.get("joins_midstream", False)
        self.checksum: dict[str, Any] | None = json.get("checksum")  # the recipe
        self.order_id_base: int = json.get("order_id_base", 10)
        # What it reads from outside the message, such as `header.unit` or `file.date`.
        self.outside: list[str] = json.get("outside", [])
        # The most decimals that an event can have; None if the data decides.
        self.price_scale: int | None = json["price_scale"]
        self.quantity_scale: int | None = json["quantity_scale"]
        self.events: list[str] = json["events"]
        self.messages: list[MappedMessage] = json["messages"]
