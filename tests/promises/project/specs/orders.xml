<repository xmlns="http://fixprotocol.io/2020/orchestra/repository" name="Orders" version="1.0">
<codeSets>
  <codeSet id="40" name="OrdTypeCodeSet" type="char">
    <code id="1" name="Market" value="1"/><code id="2" name="Limit" value="2"/><code id="3" name="Stop" value="3"/>
  </codeSet>
  <codeSet id="18" name="ExecInstCodeSet" type="MultipleValueString">
    <code id="1" name="NotHeld" value="1"/><code id="2" name="AllOrNone" value="G"/>
  </codeSet>
  <codeSet id="452" name="PartyRoleCodeSet" type="int">
    <code id="1" name="Firm" value="1"/><code id="2" name="Client" value="3"/>
  </codeSet>
</codeSets>
<fields>
  <field id="1" name="Account" type="String" implMinLength="2" implMaxLength="6"/>
  <field id="15" name="Currency" type="String"/>
  <field id="18" name="ExecInst" type="ExecInstCodeSet"/>
  <field id="38" name="OrderQty" type="Qty" minInclusive="1" maxInclusive="900"/>
  <field id="40" name="OrdType" type="OrdTypeCodeSet"/>
  <field id="44" name="Price" type="Price"/>
  <field id="48" name="SecurityID" type="String"/>
  <field id="55" name="Symbol" type="String"/>
  <field id="58" name="Text" type="String"/>
  <field id="99" name="StopPx" type="Price"/>
  <field id="100" name="ExDestination" type="String"/>
  <field id="152" name="CashOrderQty" type="Qty"/>
  <field id="211" name="PegOffset" type="int"/>
  <field id="448" name="PartyID" type="String"/>
  <field id="452" name="PartyRole" type="PartyRoleCodeSet" unionDataType="Reserved4000Plus"/>
  <field id="453" name="NoParties" type="NumInGroup"/>
  <field id="554" name="Password" type="String"/>
  <field id="835" name="PegMove" type="int"/>
</fields>
<components>
  <component id="1" name="Instrument" which="anyOf"><fieldRef id="55"/><fieldRef id="48"/></component>
  <component id="2" name="Amount" which="oneOf"><fieldRef id="38"/><fieldRef id="152"/></component>
  <component id="3" name="Peg"><fieldRef id="211" presence="required"/><fieldRef id="835"/></component>
</components>
<groups>
  <group id="5" name="Parties" implMaxOccurs="3">
    <numInGroup id="453"/><fieldRef id="448" presence="required"/><fieldRef id="452"/>
  </group>
</groups>
<messages>
  <message id="1" name="Order" msgType="D"><structure>
    <fieldRef id="40" presence="required"/>
    <componentRef id="1" presence="required"/>
    <componentRef id="2" presence="required"/>
    <componentRef id="3">
      <rule name="StopIsNotPegged" presence="forbidden"><when>OrdType == ^Stop</when></rule>
    </componentRef>
    <fieldRef id="99"><rule name="StopHasPrice" presence="required"><when>OrdType == ^Stop</when></rule></fieldRef>
    <fieldRef id="1">
      <rule name="ManyParties" presence="required"><when>NoParties > 1</when></rule>
      <rule name="NeedsState" presence="required"><when>$open == 1</when></rule>
    </fieldRef>
    <fieldRef id="15"><rule name="CashIsInEuros" presence="constant" value="EUR"><when>CashOrderQty > 500</when></rule></fieldRef>
    <fieldRef id="18"/>
    <groupRef id="5"/>
  </structure></message>
  <message id="1" name="Order" msgType="D" scenario="Limit"><structure>
    <fieldRef id="40" presence="required"/>
    <fieldRef id="44" presence="required"/>
    <fieldRef id="99" presence="forbidden"/>
    <fieldRef id="38" presence="ignored"/>
    <fieldRef id="100" presence="constant" value="XA"/>
  </structure><when>OrdType == ^Limit</when></message>
  <message id="2" name="Login" msgType="A"><structure which="oneOf">
    <fieldRef id="554"/><fieldRef id="58"/>
  </structure></message>
</messages>
</repository>
