wirebook: 1
name: promised-orders
extends: orders.xml
encoding: {kind: binary, byte_order: little, type: char}
framing: soupbintcp
types:
  char: char
  String: text(8)
  MultipleValueString: text(4)
  int: {type: i32, absent: -1}
  NumInGroup: u8
  Price: {type: u32, scale: 2}
  Qty: {type: u32, absent: 0}
messages: {Login: !remove }
