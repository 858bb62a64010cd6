"""The limits of every codec. The native core has the same."""

MAX_MESSAGE_BYTES = 1 << 20
MAX_PREAMBLE_BYTES = 1 << 28  # a binary file's header, which only Python reads
MAX_GROUP_ENTRIES = 65_535
MAX_DECIMAL_DIGITS = 100
