"""The two state machines, against bytes made by hand and a clock that the test moves."""

import traceback

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.session.talking import (
    accepted,
    cancel,
    canceled,
    login,
    order,
    packet,
    sequenced,
    taken,
    unsequenced,
)
from wirebook.formats import ore, poe
from wirebook.session import (
    ClientState,
    Login,
    LoginRejectedError,
    ProtocolError,
    ServerState,
    SessionError,
    SilenceError,
)


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


def client(**options):
    """One that has logged in."""
    state = ClientState(poe, username="alice", password="example", **options)
    state.connection_made()
    state.receive_data(accepted())
    state.data_to_send()
    return state


def messages(state):
    return list(iter(state.next_message, None))


def resent(state):
    state.connection_lost()
    state.connection_made()
    state.data_to_send()
    state.receive_data(accepted())
    return state.data_to_send()


def test_both_sides_of_paritys_recording(shared):
    inbound, outbound = (
        (shared / f"data/poe/session_v1_{way}.bin").read_bytes()
        for way in ("client_to_server", "server_to_client")
    )
    own = (poe.LoginRequest, poe.LoginAccepted, poe.ClientHeartbeat, poe.ServerHeartbeat)
    own += (poe.LogoutRequest, poe.EndOfSession)
    requests, replies = (
        [message for message in poe.read(data) if not isinstance(message, own)]
        for data in (inbound, outbound)
    )
    state = ClientState(poe, username="alice", password="example", session="SESS1")
    state.connection_made()
    assert state.data_to_send() == inbound[:49]
    state.receive_data(outbound)
    assert (messages(state), state.failure) == (replies, None)
    server = ServerState(poe, authenticate=lambda *given: given == ("alice", "example"))
    server.receive_data(inbound[:49])
    assert server.login == Login("alice", "SESS1", 1)
    server.accept("SESS1", 1)
    assert server.data_to_send() == outbound[:33]
    server.receive_data(inbound[49:])
    assert (messages(server), server.failure) == (requests, None)


@given(st.lists(st.integers(1, 70), min_size=1))
def test_bytes_may_be_split_anywhere(sizes):
    state = ClientState(poe)
    state.connection_made()
    data = accepted(7) + packet(b"+hello") + sequenced(taken(1)) + packet(b"H")
    data += sequenced(canceled(1)) + packet(b"Z")
    for size in [*sizes, len(data)]:
        state.receive_data(data[:size])
        data = data[size:]
    assert (state.sequence, state.session) == (7, "DAY1")
    assert messages(state) == [taken(1), canceled(1)]
    assert (state.sequence, state.is_ended, state.failure) == (9, True, None)


def test_heartbeats_and_the_time_out():
    clock = Clock()
    state = client(clock=clock)
    clock.now = 0.75
    assert (state.tick(), state.data_to_send()) == (0.25, b"")
    clock.now = 1
    assert (state.tick(), state.data_to_send()) == (1, packet(b"R"))
    state.receive_data(packet(b"H"))
    clock.now = 15.5
    assert (state.tick(), state.failure) == (0.5, None)
    clock.now = 16
    state.tick()
    assert isinstance(state.failure, SilenceError)
    assert str(state.failure) == "timed out: nothing came from the peer for 15 s"


def test_a_login_without_an_answer():
    clock = Clock()
    state = ClientState(poe, clock=clock)
    state.connection_made()
    clock.now = 15
    state.tick()
    assert str(state.failure) == "timed out: the server did not answer the login for 15 s"


def test_chatter_does_not_stand_in_for_a_login():
    clock = Clock()
    server = ServerState(poe, clock=clock)
    clock.now = 14
    server.receive_data(packet(b"R"))
    clock.now = 15
    server.tick()
    assert (str(server.failure), server.data_to_send()) == (
        "timed out: no login came for 15 s",
        b"",
    )


def test_a_slow_reader_does_not_blame_its_peer():
    clock = Clock()
    state = client(clock=clock)
    state.receive_data(sequenced(taken(1)) * 5000)
    assert not state.wants_data
    clock.now = 100
    assert len(messages(state)) == 5000
    state.tick()
    assert (state.failure, state.data_to_send()) == (None, packet(b"R"))


def test_resuming():
    state = client()
    for id in "abc":
        state.send(order(id))
    assert state.data_to_send() == unsequenced(*map(order, "abc"))
    state.receive_data(sequenced(taken("b"), taken("c"))[:-1])
    state.connection_lost()
    state.send(order("d"))
    state.connection_made()
    assert state.data_to_send() == login(2, b"DAY1")
    state.receive_data(accepted(1) + sequenced(taken("b"), taken("c")))  # from too early
    assert state.data_to_send() == unsequenced(*map(order, "acd"))
    assert messages(state) == [taken("b"), taken("c")]
    assert state.unacknowledged == [order("a"), order("d")]


@pytest.mark.parametrize(
    ("reply", "text"),
    [(accepted(5), "cannot resend messages 1 to 4"), (accepted(1, b"DAY2"), "session 'DAY2'")],
)
def test_a_resumption_that_would_lose_messages(reply, text):
    state = client()
    state.connection_made()
    state.receive_data(reply)
    with pytest.raises(SessionError, match=text):
        state.connection_made()


def test_two_cancels_need_two_replies():
    state = client()
    state.send(cancel("a", 5))
    state.send(cancel("a", 0))
    state.receive_data(sequenced(canceled("a")))
    assert resent(state) == unsequenced(cancel("a", 0))
    state.receive_data(sequenced(canceled("a"), canceled("a")))  # the first is a repeat
    assert state.unacknowledged == []


def test_an_idle_cancel_does_not_hit_a_later_order():
    state = client()
    state.send(cancel("a"))
    state.send(order("a "))
    state.send(cancel("a", 3))
    state.receive_data(sequenced(taken("a")))
    assert resent(state) == unsequenced(cancel("a", 3))


def test_requests_without_replies_give_way_only_once_they_were_read():
    clock = Clock()
    state = client(clock=clock, max_unacknowledged=2)
    state.send(cancel("gone"))
    state.send(order("a"))
    with pytest.raises(SessionError, match="too many"):
        state.send(order("b"))
    state.receive_data(sequenced(taken("a")))
    state.send(cancel("b"))
    state.send(cancel("c"))
    assert (state.unacknowledged, state.can_send) == ([cancel("b"), cancel("c")], False)
    clock.now = 16
    assert not state.can_send
    state.receive_data(packet(b"H"))
    state.send(order("d"))
    assert state.unacknowledged == [cancel("c"), order("d")]


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (b"\0\0", "its length is 0"),
        (b"HTTP/1.1", "expected a type of +, A, H, J, S, Z, got b'T'"),
        (packet(b"SA12"), "OrderAccepted"),
        (unsequenced(order(1)), "got b'U'"),
        (accepted(), "LoginAccepted came after the login was accepted"),
    ],
)
def test_a_faulty_server(data, text):
    state = client()
    state.receive_data(sequenced(taken(1)) + data + sequenced(taken(2)))
    assert isinstance(state.failure, ProtocolError) and text in str(state.failure)
    assert messages(state) == [taken(1)]


@pytest.mark.parametrize(
    ("data", "text"),
    [
        (unsequenced(order(1)), "EnterOrder came before a login"),
        (login() * 2, "LoginRequest came a second time"),
        (packet(b"L" + b"example" * 7)[:49].replace(b"\x32", b"\x2f"), "LoginRequest of 47 bytes"),
        (packet(b"Lalice example"), "LoginRequest of 14 bytes"),
    ],
)
def test_a_faulty_client(data, text):
    server = ServerState(poe)
    server.receive_data(data)
    assert text in str(server.failure)
    assert "example" not in "".join(traceback.format_exception(server.failure))


def test_rejections():
    server = ServerState(poe, authenticate=lambda user, password: False)
    server.receive_data(login() + unsequenced(order(1)))
    assert (server.data_to_send(), server.login, messages(server)) == (packet(b"JA"), None, [])
    server = ServerState(poe)
    server.receive_data(login())
    server.reject()
    assert server.data_to_send() == packet(b"JS")
    state = ClientState(poe)
    state.receive_data(packet(b"JS"))
    assert isinstance(state.failure, LoginRejectedError)
    assert str(state.failure) == "the server rejected the login: session not available"


@pytest.mark.parametrize("password", ["far-too-long-secret", "s\xe9cret"])
def test_a_password_that_does_not_fit_is_not_shown(password):
    with pytest.raises(poe.EncodeError, match="password") as caught:
        ClientState(poe, password=password)
    text = "".join(traceback.format_exception(caught.value)) + repr(caught.value)
    assert "cret" not in text and "xe9" not in text


def test_misuse():
    with pytest.raises(ValueError, match="OrderAccepted is not among the inbound messages"):
        client().send(taken(1))
    with pytest.raises(SessionError, match="ore has no session framing"):
        ClientState(ore)
    with pytest.raises(SessionError, match="expected soupbintcp"):
        ServerState(poe, framing="none")


def test_another_session_framing(package_from):
    venue = package_from("""
        wirebook: 1
        encoding: {kind: binary, byte_order: little, type: char}
        directions: [down, up]
        framing:
          name: chat
          length: u32
          length_counts_itself: true
          carriers: {d: down, u: up}
          messages:
            Hello: {type: h, direction: up, role: login, fields: {username: text(2), sequence: u16}}
            Welcome: {type: w, direction: down, role: accepted, fields: {sequence: u16}}
            Ping: {type: p, role: heartbeat}
        messages:
          Ask: {type: Q, direction: up, acknowledged_by: {Answer: [desk, id]}, fields: {desk: u8, id: u8}}
          Note: {type: N, direction: up, fields: {id: u8}}
          Answer: {type: R, direction: down, fields: {id: u8, desk: u8}}
    """)  # noqa: E501
    state = ClientState(venue, username="al", sequence=3)
    state.send(venue.Note(id=7))
    state.connection_made()
    assert state.data_to_send() == b"\x09\0\0\0hal\3\0"
    state.receive_data(b"\7\0\0\0w\3\0" + b"\5\0\0\0p")
    assert state.data_to_send() == b"\7\0\0\0uN\7"
    for message in (venue.Ask(desk=1, id=2), venue.Ask(desk=2, id=2), venue.Note(id=8)):
        state.send(message)
    state.receive_data(b"\x08\0\0\0dR\2\2")
    assert state.unacknowledged == [venue.Ask(desk=1, id=2)]
