"""Every public name, parameter, command and flag of a release is still there."""

import importlib
import types

import pytest

from tests.promises import surface
from wirebook.emit import load_format


def test_modules_keep_their_names_and_parameters(recorded):
    losses = []
    for module, old in recorded("surface")["modules"].items():
        losses += surface.losses_of_module(old, importlib.import_module(module))
    assert losses == []


def test_a_regenerated_package_keeps_its_names_and_parameters(regenerated, name, recorded):
    package, losses = load_format(regenerated / "vendor" / name), []
    for part in ("", ".messages", ".enums"):
        old = recorded("surface")["vendored"][f"vendor.{name}{part}"]
        losses += surface.losses_of_module(old, importlib.import_module(package.__name__ + part))
    assert losses == []


def test_commands_keep_their_arguments_and_flags(recorded):
    old = recorded("surface")["commands"]
    assert list(surface.losses_of_commands(old, surface.describe_commands())) == []


@pytest.mark.parametrize(
    ("new", "losses"),
    [
        (lambda a, b=1, c=2, d=3: 0, []),
        (lambda a, b=1: 0, ["m.f: c is gone"]),
        (lambda a, *, b=1, c=2: 0, ["m.f: b has moved"]),
        (lambda a, b, *, c=2: 0, ["m.f: b has lost its default"]),
        (lambda a, b=1, *, c=2, d: 0, ["m.f: d is new, and has no default"]),
        (5, ["m.f cannot be called"]),
    ],
)
def test_the_comparison_notices_a_changed_function(new, losses):
    module = types.ModuleType("m")
    module.__all__, module.f = ["f"], lambda a, b=1, *, c=2: 0
    old = surface.describe_module(module)
    module.f = new
    assert list(surface.losses_of_module(old, module)) == losses
