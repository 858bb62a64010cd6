<?xml version="1.0" encoding="UTF-8"?>
<!-- Made up for the tests. It has the names and template numbers of MDP 3.0, and only the fields that books need. -->
<sbe:messageSchema xmlns:sbe="http://fixprotocol.io/2016/sbe" package="small" id="1" version="1" byteOrder="littleEndian">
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
    <composite name="Price">
      <type name="mantissa" primitiveType="int64" presence="optional" nullValue="9223372036854775807"/>
      <type name="exponent" primitiveType="int8" presence="constant">-9</type>
    </composite>
    <type name="Count" primitiveType="int32" presence="optional" nullValue="2147483647"/>
    <type name="Name" primitiveType="char" length="8"/>
    <set name="Indicator" encodingType="uint8">
      <choice name="EndOfEvent">7</choice>
    </set>
    <enum name="EntryType" encodingType="char">
      <validValue name="Bid">0</validValue>
      <validValue name="Offer">1</validValue>
      <validValue name="Trade">2</validValue>
      <validValue name="ImpliedBid">E</validValue>
      <validValue name="ImpliedOffer">F</validValue>
      <validValue name="BookReset">J</validValue>
    </enum>
    <enum name="Action" encodingType="uint8">
      <validValue name="New">0</validValue>
      <validValue name="Change">1</validValue>
      <validValue name="Delete">2</validValue>
      <validValue name="DeleteThru">3</validValue>
      <validValue name="DeleteFrom">4</validValue>
      <validValue name="Overlay">5</validValue>
    </enum>
    <enum name="OrderAction" encodingType="uint8">
      <validValue name="New">0</validValue>
      <validValue name="Update">1</validValue>
      <validValue name="Delete">2</validValue>
    </enum>
    <enum name="Aggressor" encodingType="uint8">
      <validValue name="NoAggressor">0</validValue>
      <validValue name="Buy">1</validValue>
      <validValue name="Sell">2</validValue>
    </enum>
    <enum name="Status" encodingType="uint8">
      <validValue name="TradingHalt">2</validValue>
      <validValue name="ReadyToTrade">17</validValue>
      <validValue name="NoChange">103</validValue>
    </enum>
  </types>
  <sbe:message name="ChannelReset4" id="4">
    <field name="TransactTime" id="60" type="uint64" semanticType="UTCTimestamp"/>
    <field name="MatchEventIndicator" id="5799" type="Indicator"/>
  </sbe:message>
  <sbe:message name="AdminHeartbeat12" id="12"/>
  <sbe:message name="SecurityStatus30" id="30">
    <field name="SecurityID" id="48" type="Count"/>
    <field name="SecurityTradingStatus" id="326" type="Status"/>
  </sbe:message>
  <sbe:message name="MDIncrementalRefreshVolume37" id="37">
    <field name="TransactTime" id="60" type="uint64" semanticType="UTCTimestamp"/>
    <field name="MatchEventIndicator" id="5799" type="Indicator"/>
    <group name="NoMDEntries" id="268">
      <field name="SecurityID" id="48" type="int32"/>
      <field name="RptSeq" id="83" type="uint32"/>
    </group>
  </sbe:message>
  <sbe:message name="MDIncrementalRefreshBook46" id="46">
    <field name="TransactTime" id="60" type="uint64" semanticType="UTCTimestamp"/>
    <field name="MatchEventIndicator" id="5799" type="Indicator"/>
    <group name="NoMDEntries" id="268">
      <field name="SecurityID" id="48" type="int32"/>
      <field name="RptSeq" id="83" type="uint32"/>
      <field name="MDUpdateAction" id="279" type="Action"/>
      <field name="MDEntryType" id="269" type="EntryType"/>
      <field name="MDPriceLevel" id="1023" type="uint8"/>
      <field name="MDEntryPx" id="270" type="Price"/>
      <field name="MDEntrySize" id="271" type="Count"/>
      <field name="NumberOfOrders" id="346" type="Count"/>
    </group>
    <group name="NoOrderIDEntries" id="37705">
      <field name="ReferenceID" id="9633" type="uint8"/>
      <field name="OrderUpdateAction" id="37708" type="OrderAction"/>
      <field name="OrderID" id="37" type="uint64"/>
      <field name="MDDisplayQty" id="37706" type="Count"/>
      <field name="MDOrderPriority" id="37707" type="uint64"/>
    </group>
  </sbe:message>
  <sbe:message name="MDIncrementalRefreshOrderBook47" id="47">
    <field name="TransactTime" id="60" type="uint64" semanticType="UTCTimestamp"/>
    <field name="MatchEventIndicator" id="5799" type="Indicator"/>
    <group name="NoMDEntries" id="268">
      <field name="SecurityID" id="48" type="int32"/>
      <field name="MDUpdateAction" id="279" type="Action"/>
      <field name="MDEntryType" id="269" type="EntryType"/>
      <field name="OrderID" id="37" type="uint64"/>
      <field name="MDEntryPx" id="270" type="Price"/>
      <field name="MDDisplayQty" id="37706" type="Count"/>
      <field name="MDOrderPriority" id="37707" type="uint64"/>
    </group>
  </sbe:message>
  <sbe:message name="MDIncrementalRefreshTradeSummary48" id="48">
    <field name="TransactTime" id="60" type="uint64" semanticType="UTCTimestamp"/>
    <field name="MatchEventIndicator" id="5799" type="Indicator"/>
    <group name="NoMDEntries" id="268">
      <field name="SecurityID" id="48" type="int32"/>
      <field name="RptSeq" id="83" type="uint32"/>
      <field name="MDUpdateAction" id="279" type="Action"/>
      <field name="AggressorSide" id="5797" type="Aggressor"/>
      <field name="MDTradeEntryID" id="37711" type="uint32"/>
      <field name="MDEntryPx" id="270" type="Price"/>
      <field name="MDEntrySize" id="271" type="Count"/>
    </group>
  </sbe:message>
  <sbe:message name="SnapshotFullRefresh52" id="52">
    <field name="SecurityID" id="48" type="int32"/>
    <field name="RptSeq" id="83" type="uint32"/>
    <group name="NoMDEntries" id="268">
      <field name="MDEntryType" id="269" type="EntryType"/>
      <field name="MDPriceLevel" id="1023" type="uint8"/>
      <field name="MDEntryPx" id="270" type="Price"/>
      <field name="MDEntrySize" id="271" type="Count"/>
      <field name="NumberOfOrders" id="346" type="Count"/>
    </group>
  </sbe:message>
  <sbe:message name="SnapshotFullRefreshOrderBook53" id="53">
    <field name="SecurityID" id="48" type="int32"/>
    <field name="LastMsgSeqNumProcessed" id="369" type="uint32"/>
    <field name="CurrentChunk" id="37710" type="uint32"/>
    <field name="NoChunks" id="37709" type="uint32"/>
    <group name="NoMDEntries" id="268">
      <field name="MDEntryType" id="269" type="EntryType"/>
      <field name="OrderID" id="37" type="uint64"/>
      <field name="MDEntryPx" id="270" type="Price"/>
      <field name="MDDisplayQty" id="37706" type="Count"/>
      <field name="MDOrderPriority" id="37707" type="uint64"/>
    </group>
  </sbe:message>
  <sbe:message name="MDInstrumentDefinitionFuture54" id="54">
    <field name="SecurityID" id="48" type="int32"/>
    <field name="Symbol" id="55" type="Name"/>
    <field name="DisplayFactor" id="9787" type="Price"/>
    <group name="NoMDFeedTypes" id="1141">
      <field name="MDFeedType" id="1022" type="Name"/>
      <field name="MarketDepth" id="264" type="int8"/>
    </group>
  </sbe:message>
</sbe:messageSchema>
