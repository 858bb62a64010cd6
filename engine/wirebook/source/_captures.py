"""Tells a packet capture by its first bytes."""

MAGIC_BYTES = 12

_PCAP_MAGICS = (0xA1B2C3D4, 0xA1B23C4D, 0xA1B2CD34)
_PCAPNG_MAGIC = b"\n\r\r\n"
_PCAPNG_ORDER_MARK = 0x1A2B3C4D


def starts_capture(head: bytes) -> bool:
    """Four bytes will do unless they are white space, as pcapng's are and a text's may be."""
    is_pcapng = head.startswith(_PCAPNG_MAGIC)
    mark, magics = (head[8:12], [_PCAPNG_ORDER_MARK]) if is_pcapng else (head[:4], _PCAP_MAGICS)
    return int.from_bytes(mark, "big") in magics or int.from_bytes(mark, "little") in magics
