"""The limits of every codec. The native core has the same."""

MAX_MESSAGE_BYTES = 1 << 20
MAX_GROUP_ENTRIES = 65_535
MAX_DECIMAL_DIGITS = 100
