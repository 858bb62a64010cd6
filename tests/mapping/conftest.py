import msgpack
import pytest

from tests.native import both_paths
from tests.paths import ROOT

UNSET = {"layer": 0, "price_scale": 0, "quantity_scale": 0, "flags": ()}
NAMES = ("open", "key", "layer")


class Venue:
    """Gives the events of some messages, having checked that both paths give the same."""

    def __init__(self, format):
        self.format = format

    def outcome(self, *rows, **options):
        data = [b"".join(map(msgpack.packb, rows))]
        native = both_paths.events(self.format, data, pure=False, **options)
        assert native == both_paths.events(self.format, data, pure=True, **options)
        return native

    def events(self, *rows):
        found, faults, _ = self.outcome(*rows)
        assert not faults
        return [brief(event) for event in found if event["kind"] not in NAMES]

    def fault(self, *rows):
        [(_, text, *_)] = self.outcome(*rows)[1]
        return text


def brief(event):
    event["flags"] = tuple(flag for flag in event["flags"] if flag != "more")
    return {k: v for k, v in event.items() if v is not None and k != "place" and v != UNSET.get(k)}


def venue_fixture(name):
    @pytest.fixture(scope="session", name=name)
    def fixture(package_from):
        return Venue(package_from((ROOT / f"tests/native/specs/{name}.yaml").read_text()))

    return fixture


_values = venue_fixture("values")
_numbered = venue_fixture("numbered")
