from decimal import Decimal

import pytest

from tests.cli import wirebook
from tests.documents.writing import V1_1, repository
from tests.fix.wire import HEADER, ORDER, REPORT, VENUE, faults, message, sealed
from wirebook.emit import load_format

pytestmark = pytest.mark.usefixtures("either_path")


def found(data, *options):
    result = wirebook("validate", "-", "--json", *(options or ("-f", VENUE)), stdin=data)
    assert result.status == bool(result.json), result.err
    return [(finding["reason"], finding["tag"]) for finding in result.json]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("453=1|448=p|452=4000|200=202401w2|31=-.5|32=002.|", []),
        ("9001=x|", [(0, 9001)]),
        ("44=1|", [(2, 44)]),
        ("58=|", [(4, 58)]),
        ("453=1|448=p|452=3999|", [(5, 452)]),
        ("31=1e3|", [(6, 31)]),
        ("200=202413|", [(6, 200)]),
        ("55=ABC|", [(13, 55)]),
        ("43=Y|", [(14, 43)]),
        ("93=1|89=x|58=t|", [(14, 58)]),
        ("453=1|448=p|802=0|452=1|", [(15, 452)]),
        ("453=1|452=1|", [(15, 448)]),
        ("453=1|448=p|802=2|523=s|", [(16, 802)]),
        ("354=2|355=abc|", [(5, 354)]),
        ("355=abc|", [(1, 354)]),
        ("354=3|", [(1, 355)]),
    ],
)
def test_each_fault_has_its_reason_and_tag(venue, body, expected):
    data = message("8", REPORT + body)
    assert found(data) == faults(venue.validate(data)) == expected


def test_every_fault_of_a_message_is_reported():
    data = sealed("35=8|49=A|34=x|52=noon|54=9|9001=a|453=2|448=p|")[:-4] + b"000\x01"
    assert set(found(data)) == {
        (None, 10), (1, 56), (6, 34), (6, 52), (1, 37), (5, 54), (0, 9001), (16, 453),
    }  # fmt: skip


def test_each_of_several_values_is_checked():
    assert found(message("D", "18=1 G|" + ORDER)) == []
    assert found(message("D", "18=1 Z|" + ORDER)) == [(5, 18)]


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ("40=2|44=1|", []),
        ("40=1|", []),
        ("40=2|", [(1, 44)]),
        ("40=1|44=1|", [(2, 44)]),
        ("40=2|44=x|", [(6, 44)]),
    ],
)
def test_price_is_required_for_a_limit_order_and_forbidden_for_a_market_order(terms, expected):
    assert found(message("D", ORDER.replace("40=2|44=1.50|", terms))) == expected


ENVELOPE = '<componentRef name="Standard{}" presence="required"/>'
QUOTE = """
<codeSets><codeSet id="1" name="TermCodeSet" type="String"><code id="1" name="Spot" value="0"/>
</codeSet></codeSets>
<fields>
  <field id="5001" name="Term" codeSet="TermCodeSet" unionDataType="Tenor"/>
  <field id="5002" name="Note" type="int"/>
  <field id="5003" name="Desk" type="String" implMaxLength="3"/>
  <field id="5004" name="Source" type="String"/>
  <field id="5005" name="Lot" type="Qty" minInclusive="1" maxInclusive="100"/>
  <field id="5006" name="Version" type="int"/>
</fields>
<components>
  <component id="1" name="Origin">
    <fieldRef id="5003" presence="required"/><fieldRef id="5005"/>
    <fieldRef id="5004" presence="constant" value="X"/>
  </component>
  <component id="2" name="Size" which="oneOf"><fieldRef id="38"/><fieldRef id="32"/></component>
</components>
"""


def written(name, type, members, more="", after=""):
    structure = ENVELOPE.format("Header") + members + ENVELOPE.format("Trailer")
    attributes = f'name="{name}" msgType="{type}" {more}'
    return f"<message {attributes}><structure>{structure}</structure>{after}</message>"


@pytest.fixture(scope="module")
def rich(tmp_path_factory):
    quote = (
        '<fieldRef id="5006" presence="constant" value="2"/><fieldRef id="5001" value="0"/>'
        '<fieldRef id="5002" presence="ignored"/><fieldRef id="58" presence="forbidden"/>'
        '<componentRef id="1"/><groupRef name="Parties" implMaxOccurs="1"/>'
    )
    side, price = (f'<fieldRef id="{tag}" presence="required"/>' for tag in (54, 44))
    messages = [
        written("Quote", "S", quote),
        written("Choice", "C", '<componentRef id="2" presence="required"/>'),
        written("Trade", "T", side),
        written("Trade", "T", side + price, 'scenario="Sale"', "<when>Side == ^Sell</when>"),
        written("Trade", "T", side + '<fieldRef id="58"/>', 'scenario="Noted"'),
    ]
    path = tmp_path_factory.mktemp("rich") / "rich.xml"
    path.write_text(repository(f"{QUOTE}<messages>{''.join(messages)}</messages>", V1_1))
    return load_format(path, references=[VENUE]), ("-f", path, "--reference", VENUE)


@pytest.mark.parametrize(
    ("type", "body", "expected"),
    [
        ("S", "5006=2|5001=M3|5002=x|5003=abc|5005=100.0|5004=X|", []),
        ("S", "", []),
        ("S", "5006=3|", [(5, 5006)]),
        ("S", "5001=Q3|", [(5, 5001)]),
        ("S", "58=t|", [(2, 58)]),
        ("S", "5005=5|", [(1, 5003)]),
        ("S", "5003=abcd|", [(5, 5003)]),
        ("S", "5003=a|5005=100.01|", [(5, 5005)]),
        ("S", "5003=a|5005=0.99|", [(5, 5005)]),
        ("S", "453=2|448=p|448=q|", [(16, 453)]),
        ("C", "38=1|", []),
        ("C", "", [(1, 38)]),
        ("C", "38=1|32=1|", [(2, 32)]),
        ("T", "54=1|", []),
        ("T", "54=1|58=t|", []),
        ("T", "54=2|", [(1, 44)]),
        ("T", "54=1|44=1|", [(2, 44)]),
    ],
)
def test_presence_limits_unions_and_scenarios(rich, type, body, expected):
    assert found(message(type, body), *rich[1]) == expected


def test_a_scenario_is_chosen_by_its_condition_or_else_by_fit(rich):
    package = rich[0]
    data = b"".join(message("T", body) for body in ("54=1|", "54=2|44=3|", "54=1|58=t|"))
    classes = [package.Trade, package.TradeSale, package.TradeNoted]
    assert [type(each) for each in package.read(data)] == classes


def test_constants_and_defaults_are_written(rich):
    package = rich[0]
    assert package.encode(package.Quote()) == sealed("35=S|5006=2|5001=0|")
    quote = package.Quote(term=None, desk="d", lot=Decimal(1))
    assert package.encode(quote) == sealed("35=S|5006=2|5003=d|5005=1|5004=X|")
    assert package.decode(sealed(f"35=S|{HEADER}")).term is None


def test_validate_names_the_rules_that_it_does_not_enforce(tmp_path):
    spec, log = tmp_path / "stateful.md", tmp_path / "logs" / "day.log"
    rule = "forbidden when OrdType == ^Market"
    spec.write_text(VENUE.read_text().replace(rule, 'forbidden when $Venue.Phase == "closed"'))
    log.parent.mkdir()
    log.write_bytes(message("D", ORDER))
    for source in (log, log.parent):
        result = wirebook("validate", source, "-f", spec, "--json")
        assert (result.status, result.out) == (0, "")
        assert "is not enforced: it needs state across messages" in result.err
    assert wirebook("validate", log, "-f", VENUE).err == ""
