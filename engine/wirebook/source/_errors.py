"""The base of the engine's errors."""


class FeedError(ValueError):
    """Input that the engine cannot use. The text says where and why."""
