"""A target is a module here with `seeds()`, which yields first inputs, and `run(data)`.

`run` raises if it finds a fault.
"""
