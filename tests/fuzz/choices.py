"""Random choices that the fuzzer makes, so that its mutations steer them."""

from random import Random


class Choices(Random):
    """Draws from the input's bytes, and gives zeros once they run out."""

    def __init__(self, data: bytes) -> None:
        super().__init__()
        self.data, self.at = data, 0

    @property
    def left(self) -> bool:
        return self.at < len(self.data)

    def getrandbits(self, bits: int, /) -> int:
        start, self.at = self.at, self.at + (bits + 7) // 8
        return int.from_bytes(self.data[start : self.at], "little") % (1 << bits)

    def random(self) -> float:
        return self.getrandbits(16) / 65536
