"""Sets up the choice among scenarios for the scanner of tag=value, whatever its sink."""

from __future__ import annotations

from typing import Any

from wirebook.runtime.core.errors import DecodeError
from wirebook.runtime.core.layout import Layout, Record
from wirebook.runtime.core.sinks import Collector
from wirebook.runtime.tagvalue.parser import LogParser

from ._checks import CheckPlans
from ._conditions import term_of
from ._sinks import Checks, ScenarioChooser, Term


def scenario_chooser(table: Any, trial: object) -> ScenarioChooser:
    """`trial` is a scanner of its own, with which it reads a message as each scenario."""
    layout = Layout(table.layout, table.resolve)
    plans = CheckPlans(layout, is_exact=False)

    def plan(type: str) -> list[tuple[int, Term | None, Checks]]:
        records = [r for r in layout.records if r.use == "message" and str(r.type) == type]
        is_one_way = len({record.direction for record in records}) == 1
        if not is_one_way or any(record.guarded for record in records):
            return []
        records.sort(key=lambda record: ("when" not in record.json, record.scenario is not None))
        return [(record.number, _condition(record), plans.checks(record)) for record in records]

    def choose(data: bytes) -> int:
        parser = LogParser(layout, on_notice=lambda notice: None)
        try:
            record = layout.record_of(parser.only_message(data, Collector()))
        except DecodeError:
            return -1
        return record.number if record else -1

    chooser = ScenarioChooser(table)
    chooser.set_up(trial, plan, choose)
    return chooser


def _condition(record: Record) -> Term | None:
    return term_of(record.json["when"], [record]) if "when" in record.json else None
