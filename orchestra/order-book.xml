<?xml version="1.0" encoding="UTF-8"?>
<repository xmlns="http://fixprotocol.io/2020/orchestra/repository"
            xmlns:dcterms="http://purl.org/dc/terms/"
            name="Order Book Example" version="1.0">
  <metadata>
    <dcterms:title>Order Book Example</dcterms:title>
    <dcterms:abstract>A small order-level feed: orders that join, change and leave a book, trades, and running statistics.</dcterms:abstract>
    <dcterms:source>The Order Book Example of Atomic Wire Technology Limited, 2024-11-01</dcterms:source>
    <dcterms:conformsTo>Orchestra v1.0</dcterms:conformsTo>
  </metadata>

  <sections>
    <section name="PreTrade">
      <annotation><documentation>What a trader looks at before dealing.</documentation></annotation>
    </section>
  </sections>

  <categories>
    <category name="MarketData" section="PreTrade" componentType="Message">
      <annotation><documentation>Orders, trades and the figures drawn from them.</documentation></annotation>
    </category>
  </categories>

  <datatypes>
    <datatype name="Timestamp">
      <mappedDatatype standard="XML" base="xs:dateTime" builtin="true"/>
      <annotation>
        <documentation>A moment in UTC, as ISO 8601 text that ends in Z, with up to nine decimals.</documentation>
        <documentation purpose="EXAMPLE">2023-11-13T16:37:09.974402382Z</documentation>
      </annotation>
    </datatype>
    <datatype name="String">
      <mappedDatatype standard="XML" base="xs:string" builtin="true"/>
      <annotation>
        <documentation>Text, in UTF-8.</documentation>
        <documentation purpose="EXAMPLE">Hello, world!</documentation>
      </annotation>
    </datatype>
    <datatype name="Double">
      <mappedDatatype standard="XML" base="xs:double" builtin="true"/>
      <annotation>
        <documentation>A number with a fraction. wirebook holds it as an exact decimal.</documentation>
        <documentation purpose="EXAMPLE">123.456</documentation>
      </annotation>
    </datatype>
    <datatype name="Price" baseType="Double">
      <annotation>
        <documentation>A price, with as many decimals as it needs.</documentation>
        <documentation purpose="EXAMPLE">123.456</documentation>
      </annotation>
    </datatype>
    <datatype name="Integer">
      <mappedDatatype standard="XML" base="xs:nonNegativeInteger" builtin="true"/>
      <annotation>
        <documentation>A whole number from zero up, written without leading zeros.</documentation>
        <documentation purpose="EXAMPLE">123</documentation>
      </annotation>
    </datatype>
    <datatype name="Quantity" baseType="Integer">
      <annotation>
        <documentation>A number of whole shares or units.</documentation>
        <documentation purpose="EXAMPLE">123</documentation>
      </annotation>
    </datatype>
  </datatypes>

  <codeSets>
    <codeSet id="7" name="ExecutionVenueCodeSet" type="Integer">
      <code id="7001" name="LondonStockExchange" value="1" sort="1">
        <annotation><documentation>The London Stock Exchange.</documentation></annotation>
      </code>
      <code id="7002" name="Turquoise" value="2" sort="2">
        <annotation><documentation>The Turquoise exchange.</documentation></annotation>
      </code>
      <code id="7003" name="TRADEcho" value="3" sort="3">
        <annotation><documentation>The TRADEcho reporting service.</documentation></annotation>
      </code>
      <annotation><documentation>The venue that the data comes from.</documentation></annotation>
    </codeSet>
    <codeSet id="9" name="MessageTypeCodeSet" type="String">
      <code id="9001" name="AddOrder" value="A" sort="1">
        <annotation><documentation>An order joins the book.</documentation></annotation>
      </code>
      <code id="9002" name="DeleteOrder" value="D" sort="2">
        <annotation><documentation>An order leaves the book.</documentation></annotation>
      </code>
      <code id="9003" name="ModifyOrder" value="M" sort="3">
        <annotation><documentation>An order changes.</documentation></annotation>
      </code>
      <code id="9004" name="Trade" value="T" sort="4">
        <annotation><documentation>A trade, or an amendment to one.</documentation></annotation>
      </code>
      <code id="9005" name="Statistics" value="S" sort="5">
        <annotation><documentation>The day's totals.</documentation></annotation>
      </code>
      <code id="9006" name="Analytics" value="a" sort="6">
        <annotation><documentation>Order activity over a window.</documentation></annotation>
      </code>
      <annotation><documentation>Tells which message this is. Case matters: A and a differ.</documentation></annotation>
    </codeSet>
    <codeSet id="13" name="OrderBookTypeCodeSet" type="String">
      <code id="13001" name="AllBooks" value="0" sort="1">
        <annotation><documentation>Every book together.</documentation></annotation>
      </code>
      <code id="13002" name="FirmQuote" value="1" sort="2">
        <annotation><documentation>The book of firm quotes.</documentation></annotation>
      </code>
      <code id="13003" name="OffBook" value="2" sort="3">
        <annotation><documentation>Business done away from the book.</documentation></annotation>
      </code>
      <code id="13004" name="Electronic" value="3" sort="4">
        <annotation><documentation>The electronic order book.</documentation></annotation>
      </code>
      <annotation><documentation>Which of the instrument's books is meant.</documentation></annotation>
    </codeSet>
    <codeSet id="126" name="OrderTypeCodeSet" type="Integer">
      <code id="126001" name="Limit" value="0" sort="1">
        <annotation><documentation>Trades at its price or better.</documentation></annotation>
      </code>
      <code id="126002" name="Market" value="1" sort="2">
        <annotation><documentation>Trades at any price.</documentation></annotation>
      </code>
      <annotation><documentation>Whether the order has a price limit.</documentation></annotation>
    </codeSet>
    <codeSet id="21" name="SecurityIDSourceCodeSet" type="String">
      <code id="21001" name="ISIN" value="1" sort="1">
        <annotation><documentation>An ISO 6166 securities number.</documentation></annotation>
      </code>
      <code id="21002" name="RIC" value="2" sort="2">
        <annotation><documentation>A Refinitiv instrument code.</documentation></annotation>
      </code>
      <code id="21003" name="Exchange" value="3" sort="3">
        <annotation><documentation>The venue's own symbol.</documentation></annotation>
      </code>
      <annotation><documentation>The scheme that SecurityID belongs to.</documentation></annotation>
    </codeSet>
    <codeSet id="25" name="SideCodeSet" type="String">
      <code id="25001" name="Buy" value="B" sort="1">
        <annotation><documentation>A bid.</documentation></annotation>
      </code>
      <code id="25002" name="Sell" value="S" sort="2">
        <annotation><documentation>An offer.</documentation></annotation>
      </code>
      <annotation><documentation>Whether the order buys or sells.</documentation></annotation>
    </codeSet>
    <codeSet id="30" name="TradeTypeCodeSet" type="Integer">
      <code id="30001" name="RegularOrContinuousTrade" value="0" sort="1">
        <annotation><documentation>Matched in continuous trading.</documentation></annotation>
      </code>
      <code id="30002" name="AuctionTradeBulk" value="1" sort="2">
        <annotation><documentation>An auction's trades, reported as one.</documentation></annotation>
      </code>
      <code id="30003" name="AuctionTradeIndividual" value="2" sort="3">
        <annotation><documentation>One trade of an auction.</documentation></annotation>
      </code>
      <code id="30004" name="Reserve" value="3" sort="4">
        <annotation><documentation>A trade of the reserve type.</documentation></annotation>
      </code>
      <code id="30005" name="TradeCancellation" value="4" sort="5">
        <annotation><documentation>Voids the trade with this TradeID.</documentation></annotation>
      </code>
      <code id="30006" name="TradeCorrection" value="5" sort="6">
        <annotation><documentation>Amends the trade with this TradeID.</documentation></annotation>
      </code>
      <annotation><documentation>How the trade came about, or how it is amended.</documentation></annotation>
    </codeSet>
  </codeSets>

  <fields>
    <field id="1" name="BidAskSpread" type="Price">
      <annotation><documentation>The best ask less the best bid, when the message was sent.</documentation></annotation>
    </field>
    <field id="2" name="BuyOrderCancellations" type="Integer">
      <annotation><documentation>How many buy orders were withdrawn during the window.</documentation></annotation>
    </field>
    <field id="3" name="BuyOrderCount" type="Integer">
      <annotation><documentation>How many buy orders arrived during the window.</documentation></annotation>
    </field>
    <field id="4" name="BuyOrderSize" type="Quantity">
      <annotation><documentation>The total size of the buy orders that arrived during the window.</documentation></annotation>
    </field>
    <field id="5" name="EndTime" type="Timestamp">
      <annotation><documentation>When the window closed.</documentation></annotation>
    </field>
    <field id="6" name="ExecutedSize" type="Quantity">
      <annotation><documentation>How much traded.</documentation></annotation>
    </field>
    <field id="7" name="ExecutionVenue" type="ExecutionVenueCodeSet">
      <annotation><documentation>The venue that the data comes from.</documentation></annotation>
    </field>
    <field id="9" name="MessageType" type="MessageTypeCodeSet">
      <annotation><documentation>Tells which message this is. Case matters: A and a differ.</documentation></annotation>
    </field>
    <field id="10" name="NewPrice" type="Price">
      <annotation><documentation>The order's price after the change.</documentation></annotation>
    </field>
    <field id="11" name="NewQuantity" type="Quantity">
      <annotation><documentation>The order's visible size after the change.</documentation></annotation>
    </field>
    <field id="12" name="NumberOfTrades" type="Integer">
      <annotation><documentation>How many trades there have been today.</documentation></annotation>
    </field>
    <field id="13" name="OrderBookType" type="OrderBookTypeCodeSet">
      <annotation><documentation>Which of the instrument's books is meant.</documentation></annotation>
    </field>
    <field id="14" name="OrderID" type="String">
      <annotation><documentation>Tells this order from every other.</documentation></annotation>
    </field>
    <field id="15" name="OrderType" type="OrderTypeCodeSet">
      <annotation><documentation>Whether the order has a price limit.</documentation></annotation>
    </field>
    <field id="16" name="Participant" type="String">
      <annotation><documentation>Who sent the order.</documentation></annotation>
    </field>
    <field id="17" name="PreviousPrice" type="Price">
      <annotation><documentation>The order's price until now.</documentation></annotation>
    </field>
    <field id="18" name="PreviousQuantity" type="Quantity">
      <annotation><documentation>The order's visible size until now.</documentation></annotation>
    </field>
    <field id="19" name="Price" type="Price">
      <annotation><documentation>An order's limit, or the price of a trade.</documentation></annotation>
    </field>
    <field id="20" name="SecurityID" type="String">
      <annotation><documentation>Names the security, in the scheme of SecurityIDSource.</documentation></annotation>
    </field>
    <field id="21" name="SecurityIDSource" type="SecurityIDSourceCodeSet">
      <annotation><documentation>The scheme that SecurityID belongs to.</documentation></annotation>
    </field>
    <field id="22" name="SellOrderCancellations" type="Integer">
      <annotation><documentation>How many sell orders were withdrawn during the window.</documentation></annotation>
    </field>
    <field id="23" name="SellOrderCount" type="Integer">
      <annotation><documentation>How many sell orders arrived during the window.</documentation></annotation>
    </field>
    <field id="24" name="SellOrderSize" type="Quantity">
      <annotation><documentation>The total size of the sell orders that arrived during the window.</documentation></annotation>
    </field>
    <field id="25" name="Side" type="SideCodeSet">
      <annotation><documentation>Whether the order buys or sells.</documentation></annotation>
    </field>
    <field id="26" name="Size" type="Quantity">
      <annotation><documentation>The order's visible size.</documentation></annotation>
    </field>
    <field id="27" name="StartTime" type="Timestamp">
      <annotation><documentation>When the window opened.</documentation></annotation>
    </field>
    <field id="28" name="Timestamp" type="Timestamp">
      <annotation><documentation>When the message was made.</documentation></annotation>
    </field>
    <field id="29" name="TradeID" type="String">
      <annotation><documentation>Tells this trade from every other.</documentation></annotation>
    </field>
    <field id="30" name="TradeType" type="TradeTypeCodeSet">
      <annotation><documentation>How the trade came about, or how it is amended.</documentation></annotation>
    </field>
    <field id="31" name="TransactionTime" type="Timestamp">
      <annotation><documentation>When the venue says the trade took place. An amendment repeats the original's time.</documentation></annotation>
    </field>
    <field id="32" name="Volume" type="Quantity">
      <annotation><documentation>How much has traded today.</documentation></annotation>
    </field>
    <field id="33" name="VWAP" type="Price">
      <annotation><documentation>Today's average trade price, weighted by size.</documentation></annotation>
    </field>
  </fields>

  <components>
    <component id="8" name="Instrument" category="MarketData">
      <fieldRef id="20" presence="required"/> <!-- SecurityID -->
      <fieldRef id="21" presence="required"/> <!-- SecurityIDSource -->
      <annotation><documentation>Says which security is meant.</documentation></annotation>
    </component>
  </components>

  <messages>
    <message id="1" name="AddOrder" msgType="A" category="MarketData">
      <structure>
        <fieldRef id="9" presence="required"/> <!-- MessageType -->
        <fieldRef id="28" presence="required"/> <!-- Timestamp -->
        <fieldRef id="14" presence="required"/> <!-- OrderID -->
        <fieldRef id="25" presence="required"/> <!-- Side -->
        <fieldRef id="26" presence="required"/> <!-- Size -->
        <componentRef id="8" presence="required"/> <!-- Instrument -->
        <fieldRef id="19" presence="required"/> <!-- Price -->
        <fieldRef id="7" presence="required"/> <!-- ExecutionVenue -->
        <fieldRef id="13" presence="required"/> <!-- OrderBookType -->
        <fieldRef id="15" presence="required"/> <!-- OrderType -->
        <fieldRef id="16" presence="required"/> <!-- Participant -->
      </structure>
      <annotation><documentation>A new order joins the book.</documentation></annotation>
    </message>
    <message id="2" name="ModifyOrder" msgType="M" category="MarketData">
      <structure>
        <fieldRef id="9" presence="required"/> <!-- MessageType -->
        <fieldRef id="28" presence="required"/> <!-- Timestamp -->
        <fieldRef id="14" presence="required"/> <!-- OrderID -->
        <componentRef id="8" presence="required"/> <!-- Instrument -->
        <fieldRef id="25" presence="required"/> <!-- Side -->
        <fieldRef id="13" presence="required"/> <!-- OrderBookType -->
        <fieldRef id="11" presence="required"/> <!-- NewQuantity -->
        <fieldRef id="10" presence="required"/> <!-- NewPrice -->
        <fieldRef id="7" presence="required"/> <!-- ExecutionVenue -->
        <fieldRef id="17" presence="required"/> <!-- PreviousPrice -->
        <fieldRef id="18" presence="required"/> <!-- PreviousQuantity -->
      </structure>
      <annotation><documentation>A resting order changes its price, its size or both.</documentation></annotation>
    </message>
    <message id="3" name="DeleteOrder" msgType="D" category="MarketData">
      <structure>
        <fieldRef id="9" presence="required"/> <!-- MessageType -->
        <fieldRef id="28" presence="required"/> <!-- Timestamp -->
        <fieldRef id="14" presence="required"/> <!-- OrderID -->
        <componentRef id="8" presence="required"/> <!-- Instrument -->
        <fieldRef id="25" presence="required"/> <!-- Side -->
        <fieldRef id="13" presence="required"/> <!-- OrderBookType -->
        <fieldRef id="7" presence="required"/> <!-- ExecutionVenue -->
        <fieldRef id="17" presence="required"/> <!-- PreviousPrice -->
        <fieldRef id="18" presence="required"/> <!-- PreviousQuantity -->
      </structure>
      <annotation><documentation>An order leaves the book.</documentation></annotation>
    </message>
    <message id="4" name="Trade" msgType="T" category="MarketData">
      <structure>
        <fieldRef id="9" presence="required"/> <!-- MessageType -->
        <fieldRef id="28" presence="required"/> <!-- Timestamp -->
        <fieldRef id="31" presence="required"/> <!-- TransactionTime -->
        <fieldRef id="7" presence="required"/> <!-- ExecutionVenue -->
        <fieldRef id="6" presence="required"/> <!-- ExecutedSize -->
        <componentRef id="8" presence="required"/> <!-- Instrument -->
        <fieldRef id="19" presence="required"/> <!-- Price -->
        <fieldRef id="29" presence="required"/> <!-- TradeID -->
        <fieldRef id="30" presence="required"/> <!-- TradeType -->
      </structure>
      <annotation><documentation>An order traded, in whole or in part, or an earlier trade is amended. It names no order.</documentation></annotation>
    </message>
    <message id="5" name="Statistics" msgType="S" category="MarketData">
      <structure>
        <fieldRef id="9" presence="required"/> <!-- MessageType -->
        <fieldRef id="28" presence="required"/> <!-- Timestamp -->
        <componentRef id="8" presence="required"/> <!-- Instrument -->
        <fieldRef id="7" presence="required"/> <!-- ExecutionVenue -->
        <fieldRef id="32" presence="required"/> <!-- Volume -->
        <fieldRef id="33" presence="required"/> <!-- VWAP -->
        <fieldRef id="12" presence="required"/> <!-- NumberOfTrades -->
      </structure>
      <annotation><documentation>The day's volume, average price and trade count so far, for one instrument.</documentation></annotation>
    </message>
    <message id="6" name="Analytics" msgType="a" category="MarketData">
      <structure>
        <fieldRef id="9" presence="required"/> <!-- MessageType -->
        <fieldRef id="28" presence="required"/> <!-- Timestamp -->
        <componentRef id="8" presence="required"/> <!-- Instrument -->
        <fieldRef id="7" presence="required"/> <!-- ExecutionVenue -->
        <fieldRef id="27" presence="required"/> <!-- StartTime -->
        <fieldRef id="5" presence="required"/> <!-- EndTime -->
        <fieldRef id="3" presence="required"/> <!-- BuyOrderCount -->
        <fieldRef id="23" presence="required"/> <!-- SellOrderCount -->
        <fieldRef id="4" presence="required"/> <!-- BuyOrderSize -->
        <fieldRef id="24" presence="required"/> <!-- SellOrderSize -->
        <fieldRef id="2" presence="required"/> <!-- BuyOrderCancellations -->
        <fieldRef id="22" presence="required"/> <!-- SellOrderCancellations -->
        <fieldRef id="1" presence="required"/> <!-- BidAskSpread -->
      </structure>
      <annotation><documentation>How many orders came and went during a window of time, for one instrument.</documentation></annotation>
    </message>
  </messages>
</repository>
