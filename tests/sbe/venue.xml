<?xml version="1.0" encoding="UTF-8"?>
<!-- A made-up venue, with every kind of member that SBE 1.0 has. -->
<sbe:messageSchema xmlns:sbe="http://fixprotocol.io/2016/sbe" xmlns:own="urn:example"
                   package="venue" id="7" version="2" byteOrder="littleEndian">
  <types>
    <composite name="messageHeader">
      <type name="blockLength" primitiveType="uint16"/>
      <type name="templateId" primitiveType="uint16"/>
      <type name="schemaId" primitiveType="uint16"/>
      <type name="version" primitiveType="uint16"/>
    </composite>
    <composite name="groupSizeEncoding">
      <type name="blockLength" primitiveType="uint16"/>
      <type name="numInGroup" primitiveType="uint8"/>
    </composite>
    <composite name="wideSize">
      <type name="numInGroup" primitiveType="uint32"/>
      <type name="blockLength" primitiveType="uint8" offset="5"/>
    </composite>
    <composite name="Note">
      <type name="length" primitiveType="uint8"/>
      <type name="varData" primitiveType="uint8" length="0" characterEncoding="UTF-8"/>
    </composite>
    <composite name="Blob">
      <type name="length" primitiveType="uint32"/>
      <type name="varData" primitiveType="uint8" length="0"/>
    </composite>
    <composite name="Price">
      <type name="mantissa" primitiveType="int64" presence="optional" nullValue="9223372036854775807"/>
      <type name="exponent" primitiveType="int8" presence="constant">-4</type>
    </composite>
    <composite name="Floating">
      <type name="Mantissa" primitiveType="int32" presence="optional"/>
      <type name="Exponent" primitiveType="int8" presence="optional"/>
    </composite>
    <composite name="Lots">
      <type name="mantissa" primitiveType="uint8"/>
      <type name="exponent" primitiveType="int8" presence="constant">2</type>
    </composite>
    <composite name="Stamp" semanticType="UTCTimestamp">
      <type name="time" primitiveType="uint64"/>
      <type name="unit" primitiveType="uint8" presence="constant" valueRef="Unit.micro"/>
    </composite>
    <composite name="Expiry">
      <type name="year" primitiveType="uint16" presence="optional" nullValue="0"/>
      <ref name="month" type="Month" offset="3"/>
    </composite>
    <type name="Month" primitiveType="uint8" minValue="1" maxValue="12"/>
    <type name="Symbol" primitiveType="char" length="4"/>
    <type name="City" primitiveType="char" length="4" characterEncoding="ISO-8859-1"/>
    <type name="Key" primitiveType="uint8" length="2"/>
    <type name="Weights" primitiveType="int16" length="2"/>
    <type name="Wide" primitiveType="uint8" length="16"/>
    <type name="Source" primitiveType="char" presence="constant">
      XMPL
    </type>
    <type name="OptionalChar" primitiveType="char" presence="optional" nullValue="0"/>
    <enum name="Unit" encodingType="uint8"><validValue name="micro">6</validValue></enum>
    <enum name="Side" encodingType="char">
      <validValue name="Buy">0</validValue>
      <validValue name="Sell">1</validValue>
    </enum>
    <enum name="Phase" encodingType="OptionalChar"><validValue name="Open">O</validValue></enum>
    <enum name="Answer" encodingType="uint8">
      <validValue name="None">0</validValue>
      <validValue name="True">1</validValue>
    </enum>
    <set name="Flags" encodingType="uint8">
      <choice name="Implied">0</choice>
      <choice name="Last">7</choice>
    </set>
  </types>
  <sbe:message name="Heartbeat" id="1"/>
  <sbe:message name="Book" id="2" blockLength="16">
    <field name="Time" id="1" type="Stamp"/>
    <field name="Symbol" id="2" type="Symbol"/>
    <field name="Flags" id="3" type="Flags"/>
    <field name="Source" id="4" type="Source"/>
    <field name="Session" id="5" type="uint16" offset="14" sinceVersion="1"/>
    <group name="Levels" id="6">
      <field name="Price" id="7" type="Price"/>
      <field name="Size" id="8" type="uint32"/>
      <field name="Side" id="9" type="Side"/>
      <field name="Orders" id="10" type="uint8" presence="optional" sinceVersion="2"/>
    </group>
    <group name="Marks" id="11" dimensionType="wideSize" sinceVersion="2">
      <field name="Kind" id="12" type="Side" presence="constant" valueRef="Side.Sell"/>
    </group>
    <data name="Note" id="13" type="Note" sinceVersion="2"/>
  </sbe:message>
  <sbe:message name="Definition" id="3">
    <field name="Strike" id="1" type="Floating"/>
    <field name="Lot" id="2" type="Lots"/>
    <field name="Expiry" id="3" type="Expiry"/>
    <field name="Weights" id="4" type="Weights"/>
    <field name="Key" id="5" type="Key"/>
    <field name="City" id="6" type="City"/>
    <field name="Phase" id="7" type="Phase"/>
    <field name="Listed" id="8" type="Answer" presence="optional"/>
    <field name="Delta" id="9" type="float" presence="optional"/>
    <field name="Gamma" id="10" type="double"/>
  </sbe:message>
  <sbe:message name="Trades" id="4">
    <field name="Power" id="1" type="int8"/>
    <field name="Volume" id="2" type="Wide" own:exponent="Power"/>
    <group name="Matches" id="3">
      <field name="Id" id="4" type="uint16"/>
      <group name="Fills" id="5">
        <field name="Price" id="6" type="int32" own:exponent="Power"/>
      </group>
      <data name="Proof" id="7" type="Blob"/>
    </group>
  </sbe:message>
</sbe:messageSchema>
