"""The words of a spec's `conversation` section. See docs/fix-conversations.md.

The spec loader and the engine both read these lists.
"""

__all__ = ["MESSAGES", "REPORTS", "ROLES", "SIDES", "STATES"]

ROLES = {
    "sender": "Who sent the message.",
    "receiver": "Whom it is for.",
    "number": "Its number among those that the sender has sent to the receiver.",
    "resent": "True if it may have been sent before, with this number.",
    "reissued": "True if it may have been sent before, with another number.",
    "restarts": "True in a logon that starts the numbering again.",
    "fills_gap": "True in a skip that stands for messages which are not sent again.",
    "next_number": "In a skip, the number that comes next.",
    "refused_number": "The number of the message that this one refuses.",
    "version": "The version of the format that the message says it is in.",
    "time": "When it happened.",
    "order": "The client's id for the order, or for a request about it.",
    "previous_order": "An earlier id of the client's for the same order.",
    "venue_order": "The venue's id for the order.",
    "instrument": "The instrument's name.",
    "side": "The order's side, as a code that `sides` lists.",
    "price": "The order's price.",
    "quantity": "The order's whole size, with what has been filled.",
    "trade": "The id of this report.",
    "previous_trade": "The id of the report that this one breaks or corrects.",
    "trade_price": "The price of this execution.",
    "trade_quantity": "The size of this execution.",
    "filled": "The stated total of the order's executions.",
    "remaining": "The stated size that is left.",
    "average_price": "The stated average price of the order's executions.",
    "state": "The order's stated state, as a code that `states` lists.",
    "text": "A remark, such as the reason for a refusal.",
}
MESSAGES = (
    *("logon", "skip", "refuse_message"),
    *("send", "ask_cancel", "ask_change", "refuse", "report"),
)
REPORTS = (
    *("accept", "reject", "execute", "bust", "correct", "cancel", "expire"),
    *("change", "restate", "pending", "status", "note"),
)
STATES = ("open", "filled", "cancelled", "rejected")
SIDES = ("buy", "sell")
