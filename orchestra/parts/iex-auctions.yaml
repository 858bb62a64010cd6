wirebook: 2
doc: What TOPS and DEEP say about the auctions of securities that IEX lists.
extends: iex.yaml

codes:
  OfficialPriceType: {type: char, values: {Q: Opening, M: Closing}}
  AuctionType: {type: char, values: {O: Opening, C: Closing, I: Ipo, H: Halt, V: Volatility}}
  ImbalanceSide: {type: char, values: {B: Buy, S: Sell, N: NoImbalance}}

messages:
  OfficialPrice:
    type: X
    length: 26
    doc: A security's official opening or closing price.
    fields: {price_type: OfficialPriceType, subject: Subject, price: Price}
  AuctionInformation:
    type: A
    length: 80
    doc: How an auction would end if it were held now.
    fields:
      auction_type: AuctionType
      subject: Subject
      paired_shares: u32
      reference_price: Price
      indicative_clearing_price: Price
      imbalance_shares: u32
      imbalance_side: ImbalanceSide
      extension_number: {type: u8, doc: How often the auction has been put off.}
      scheduled_time: {type: u32, unit: s, since: epoch}
      auction_book_clearing_price: Price
      collar_reference_price: Price
      lower_collar: Price
      upper_collar: Price
