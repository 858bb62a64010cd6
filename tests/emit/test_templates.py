"""A user's templates: blocks add to ours, and one that no longer applies is refused."""

from decimal import Decimal

import pytest

from tests.paths import EXAMPLES
from wirebook.emit import generate, load_format
from wirebook.spec import SpecError

NOTIONAL = """\
{% extends original %}
{% block imports %}
import math
{% endblock %}
{% block methods %}
{% if cls.name in ("Add", "NewOrderSingle") %}

    def root(self) -> Decimal:
        return Decimal(math.isqrt(49))
{% endif %}
{% endblock %}
{% block footer %}

VENUE = {{ spec.name | literal }}
{% endblock %}
"""


def generated(tmp_path, templates, spec="acme.yaml"):
    for name, text in templates.items():
        (tmp_path / "ours" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "ours" / name).write_text(text)
    generate(EXAMPLES / spec, tmp_path / "package", templates=tmp_path / "ours")
    return load_format(tmp_path / "package")


@pytest.mark.parametrize(
    "path", ["messages.py.j2", "common/messages.py.j2", "binary/messages.py.j2"]
)
def test_a_block_adds_a_method(tmp_path, either_path, path):
    acme = generated(tmp_path, {path: NOTIONAL})
    add = next(acme.read(EXAMPLES / "acme.bin"))
    assert (add.root(), add.price_decimal) == (7, Decimal("150.00"))
    assert not hasattr(acme.Cancel, "root")
    assert acme.messages.VENUE == "acme"


def test_the_same_blocks_serve_fix(tmp_path):
    venue = generated(tmp_path, {"messages.py.j2": NOTIONAL}, "fix-venue.md")
    assert venue.NewOrderSingle().root() == 7


def test_a_block_adds_a_method_to_the_code_sets(tmp_path):
    method = "\n    def lower_name(self) -> str:\n        return self.name.lower()\n"
    text = f"{{% extends original %}}{{% block methods %}}{method}{{% endblock %}}"
    assert generated(tmp_path, {"enums.py.j2": text}).Side.BUY.lower_name() == "buy"


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("_decode.py.j2", "", "_decode.py.j2 no longer applies"),
        ("common/_base.py.j2", "", "_base.py.j2 no longer applies"),
        ("delimited/by_header.j2", "", "by_header.j2 no longer applies"),
        ("enums.py.j2", "from ._schema import LAYOUT\n", "enums.py.j2.*imports _schema"),
        ("enums.py.j2", "def f():\n    from . import _wire\n", "enums.py.j2.*imports _wire"),
        ("enums.py.j2", '{% include "common/_base.py.j2" %}', "no template common/_base.py.j2"),
        ("common/enums.py.j2", '{% include "common/enums.py.j2" %}', "write `original`"),
        ("enums.py.j2", "class\n", "enums.py.j2.*not Python"),
    ],
)
def test_an_override_that_cannot_work_is_refused_by_name(tmp_path, name, text, said):
    with pytest.raises(SpecError, match=said):
        generated(tmp_path, {name: text})
    assert not (tmp_path / "package").exists()
