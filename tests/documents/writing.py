"""Small Orchestra files for tests."""

from wirebook.spec._documents import load_document

V1_0 = "http://fixprotocol.io/2020/orchestra/repository"
V1_1 = "http://fixprotocol.io/2024/orchestra/repository"
V2016 = "http://fixprotocol.io/2016/fixrepository"

ORDER_FIELDS = """
<codeSets><codeSet id="40" name="OrdTypeCodeSet" type="char">
  <code id="1" name="Market" value="1"/><code id="2" name="Limit" value="2"/>
</codeSet></codeSets>
<fields>
  <field id="11" name="ClOrdID" type="String"/>
  <field id="38" name="OrderQty" type="Qty"/>
  <field id="40" name="OrdType" type="OrdTypeCodeSet"/>
  <field id="44" name="Price" type="Price"/>
  <field id="354" name="EncodedTextLen" type="Length"/>
  <field id="355" name="EncodedText" type="data" lengthId="354"/>
  <field id="453" name="NoParties" type="NumInGroup"/>
</fields>
"""


def repository(body, namespace=V1_0, attributes='name="Test" version="1.0"'):
    return (
        f'<repository xmlns="{namespace}" xmlns:xi="http://www.w3.org/2001/XInclude" {attributes}>'
        f"{body}</repository>"
    )


def message(members, attributes='id="1" name="Order" msgType="D"', after=""):
    structure = f"<structure>{members}</structure>"
    return f"<messages><message {attributes}>{structure}{after}</message></messages>"


def write(folder, text, name="spec.xml"):
    path = folder / name
    path.write_text(text, encoding="utf-8")
    return path


def loaded(folder, text, name="spec.xml", references=()):
    """The spec, and the findings above a notice."""
    spec, findings = load_document(write(folder, text, name), references)
    return spec, [finding for finding in findings if finding.severity != "notice"]


def named(elements, name):
    return next(element for element in elements if element.name == name)


def rules(findings):
    return [finding.rule for finding in findings]
