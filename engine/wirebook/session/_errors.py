"""How a session can fail. No text here ever holds a password."""

from wirebook.feed import FeedError


class SessionError(FeedError):
    """A session cannot go on."""


class LoginRejectedError(SessionError):
    """The server refused a login."""


class ProtocolError(SessionError):
    """The peer sent something malformed, or out of turn."""


class ConnectionLostError(SessionError):
    """The connection could not be made, or ended before the session did."""


class SilenceError(ConnectionLostError):
    """The peer has said nothing for too long."""
