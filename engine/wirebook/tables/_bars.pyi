from ._writer import Writer

class BarWriter(Writer):
    untimed: int
