<?xml version="1.0" encoding="UTF-8"?>
<!-- Made up: big-endian, with a header of its own, and with the counts of parts that SBE 2.0 has. -->
<messageSchema xmlns="http://fixprotocol.io/2017/sbe" package="counted" id="3" version="1" byteOrder="bigEndian" headerType="head">
  <types>
    <composite name="head">
      <type name="templateId" primitiveType="uint8"/>
      <type name="sender" primitiveType="uint32"/>
      <type name="blockLength" primitiveType="uint8"/>
      <type name="schemaId" primitiveType="uint16" presence="constant">3</type>
      <type name="version" primitiveType="uint8"/>
      <type name="numGroups" primitiveType="uint8"/>
      <type name="numVarDataFields" primitiveType="uint8"/>
    </composite>
    <composite name="groupSizeEncoding">
      <type name="blockLength" primitiveType="uint8"/>
      <type name="numInGroup" primitiveType="uint8"/>
      <type name="numGroups" primitiveType="uint8"/>
      <type name="numVarDataFields" primitiveType="uint8"/>
    </composite>
    <composite name="Text">
      <type name="length" primitiveType="uint16"/>
      <type name="varData" primitiveType="char" length="0" characterEncoding="ASCII"/>
    </composite>
    <type name="Pair" primitiveType="double" length="2"/>
    <type name="Name" primitiveType="char" length="4"/>
  </types>
  <messages>
    <message name="Fills" id="1">
      <field name="order" id="1" type="uint64"/>
      <field name="change" id="2" type="int16" presence="optional"/>
      <field name="name" id="3" type="Name"/>
      <field name="range" id="4" type="Pair" sinceVersion="1"/>
      <group name="fills" id="5">
        <field name="size" id="6" type="int32"/>
        <data name="party" id="7" type="Text" sinceVersion="1"/>
      </group>
      <data name="text" id="8" type="Text"/>
    </message>
  </messages>
</messageSchema>
