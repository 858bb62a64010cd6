wirebook: 2
framing:
  name: soupbintcp
  doc: Nasdaq SoupBinTCP 3.00. A length and a packet type go in front of each message.
  length: u16
  byte_order: big
  carriers: {S: outbound, U: inbound}
  codes:
    LoginRejectReason: {type: char, values: {A: NotAuthorized, S: SessionNotAvailable}}
  messages:
    LoginRequest:
      type: L
      direction: inbound
      role: login
      doc: Opens a session. A blank session asks for the current one, sequence 0 for the newest message.
      fields:
        username: text(6)
        password: {type: text(10), secret: true}
        session: {type: text(10), align: right}
        sequence: digits(20)
    ClientHeartbeat: {type: R, direction: inbound, role: heartbeat, doc: The client is still there.}
    LogoutRequest: {type: O, direction: inbound, role: logout, doc: The client leaves.}
    LoginAccepted:
      type: A
      direction: outbound
      role: accepted
      doc: Names the session, and the number of the next sequenced message.
      fields:
        session: {type: text(10), align: right}
        sequence: digits(20)
    LoginRejected:
      type: J
      direction: outbound
      role: rejected
      doc: The server refuses a login, and closes the connection.
      fields: {reason: LoginRejectReason}
    ServerHeartbeat: {type: H, direction: outbound, role: heartbeat, doc: The server is still there.}
    EndOfSession: {type: Z, direction: outbound, role: end, doc: The session has no more messages.}
    Debug: {type: +, role: debug, doc: Free text from either side., fields: {text: text}}
