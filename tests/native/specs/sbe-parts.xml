<?xml version="1.0" encoding="UTF-8"?>
<!-- Made up: one of each kind of field, group and variable data. -->
<sbe:messageSchema xmlns:sbe="http://fixprotocol.io/2016/sbe" xmlns:mbx="urn:example:exponents" package="parts" id="7" version="2">
  <types>
    <composite name="messageHeader">
      <type name="blockLength" primitiveType="uint16"/>
      <type name="templateId" primitiveType="uint16"/>
      <type name="schemaId" primitiveType="uint16"/>
      <type name="version" primitiveType="uint16"/>
    </composite>
    <composite name="groupSizeEncoding">
      <type name="blockLength" primitiveType="uint16"/>
      <type name="numInGroup" primitiveType="uint16"/>
    </composite>
    <composite name="padded">
      <type name="blockLength" primitiveType="uint16"/>
      <type name="numInGroup" primitiveType="uint8" offset="7"/>
    </composite>
    <composite name="countFirst">
      <type name="numInGroup" primitiveType="uint32"/>
      <type name="blockLength" primitiveType="uint8"/>
    </composite>
    <composite name="Utf8">
      <type name="length" primitiveType="uint8"/>
      <type name="varData" primitiveType="uint8" length="0" characterEncoding="UTF-8"/>
    </composite>
    <composite name="Latin">
      <type name="length" primitiveType="uint16"/>
      <type name="varData" primitiveType="uint8" length="0" characterEncoding="ISO-8859-1"/>
    </composite>
    <composite name="Raw">
      <type name="length" primitiveType="uint32"/>
      <type name="varData" primitiveType="uint8" length="0"/>
    </composite>
    <composite name="Cents">
      <type name="mantissa" primitiveType="int32" presence="optional"/>
      <type name="exponent" primitiveType="int8" presence="constant">-2</type>
    </composite>
    <composite name="Hundreds">
      <type name="mantissa" primitiveType="uint64"/>
      <type name="exponent" primitiveType="int8" presence="constant">2</type>
    </composite>
    <composite name="Floating">
      <type name="mantissa" primitiveType="int64" presence="optional"/>
      <type name="exponent" primitiveType="int8" presence="optional"/>
    </composite>
    <composite name="Month">
      <type name="year" primitiveType="uint16" presence="optional"/>
      <type name="month" primitiveType="uint8"/>
      <ref name="rate" type="Cents" offset="4"/>
    </composite>
    <type name="Name" primitiveType="char" length="6"/>
    <type name="LatinName" primitiveType="char" length="3" characterEncoding="ISO-8859-1"/>
    <type name="Letter" primitiveType="char" presence="optional"/>
    <type name="Digest" primitiveType="uint8" length="3"/>
    <type name="Triple" primitiveType="int16" length="3"/>
    <type name="mantissa128" primitiveType="uint8" length="16"/>
    <type name="Venue" primitiveType="char" length="4" presence="constant">DEMO</type>
    <type name="NonZero" primitiveType="uint64" presence="optional" nullValue="0"/>
    <type name="Ratio" primitiveType="float" presence="optional" nullValue="-1"/>
    <enum name="Side" encodingType="char">
      <validValue name="Buy">1</validValue>
      <validValue name="Sell">2</validValue>
    </enum>
    <set name="Marks" encodingType="uint16">
      <choice name="First">0</choice>
      <choice name="Last">15</choice>
    </set>
  </types>
  <sbe:message name="Values" id="1" blockLength="104">
    <field name="name" id="1" type="Name"/>
    <field name="venue" id="2" type="Venue"/>
    <field name="side" id="3" type="Side" presence="optional" offset="8"/>
    <field name="marks" id="4" type="Marks"/>
    <field name="cents" id="5" type="Cents"/>
    <field name="hundreds" id="6" type="Hundreds"/>
    <field name="floating" id="7" type="Floating"/>
    <field name="month" id="8" type="Month"/>
    <field name="letter" id="9" type="Letter"/>
    <field name="digest" id="10" type="Digest"/>
    <field name="triple" id="11" type="Triple"/>
    <field name="order" id="12" type="NonZero"/>
    <field name="ratio" id="13" type="Ratio"/>
    <field name="weight" id="14" type="double" presence="optional"/>
    <field name="latin" id="15" type="LatinName" sinceVersion="1"/>
    <field name="added" id="16" type="int8" sinceVersion="2"/>
  </sbe:message>
  <sbe:message name="Levels" id="300">
    <field name="name" id="1" type="Name"/>
    <field name="power" id="20" type="int8"/>
    <field name="turnover" id="21" type="mantissa128" mbx:exponent="power"/>
    <group name="levels" id="22" dimensionType="padded">
      <field name="side" id="3" type="Side"/>
      <field name="price" id="23" type="int32" mbx:exponent="power"/>
      <field name="size" id="24" type="uint16" sinceVersion="1"/>
      <group name="orders" id="25" dimensionType="countFirst">
        <field name="limit" id="26" type="int16" mbx:exponent="power"/>
        <data name="note" id="27" type="Utf8"/>
      </group>
    </group>
    <group name="ticks" id="28" sinceVersion="1">
      <field name="venue" id="2" type="Venue"/>
    </group>
    <data name="raw" id="29" type="Raw"/>
    <data name="remark" id="30" type="Latin" sinceVersion="2"/>
  </sbe:message>
  <sbe:message name="Empty" id="2"/>
</sbe:messageSchema>
