"""Live sessions, for any binary format with a session framing. See docs/sessions.md."""

from ._client import Client, connect
from ._client_state import ClientState
from ._endpoint import Timing
from ._errors import (
    ConnectionLostError,
    LoginRejectedError,
    ProtocolError,
    SessionError,
    SilenceError,
)
from ._recorder import Recorder
from ._recording import Recording
from ._server import Connection, Server, serve
from ._server_state import Login, ServerState
from ._transcripts import Transcript

__all__ = [
    "Client",
    "ClientState",
    "Connection",
    "ConnectionLostError",
    "Login",
    "LoginRejectedError",
    "ProtocolError",
    "Recorder",
    "Recording",
    "Server",
    "ServerState",
    "SessionError",
    "SilenceError",
    "Timing",
    "Transcript",
    "connect",
    "serve",
]
