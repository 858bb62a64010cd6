"""`wirebook fetch`, against a server on this machine. No test here can reach any other."""

import hashlib
import socket
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from tests.cli import wirebook
from tests.fix.test_faults import FAULTS, SMALL
from wirebook.spec import _dictionaries, dictionaries


@pytest.fixture(autouse=True)
def no_way_out(monkeypatch, tmp_path):
    look_up = socket.getaddrinfo

    def only_loopback(host, *arguments, **options):
        assert host == "127.0.0.1", f"a test tried to reach {host}"
        return look_up(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", only_loopback)
    monkeypatch.setattr(_dictionaries, "_HOME", str(tmp_path / "nowhere"))
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setenv("WIREBOOK_CACHE", str(tmp_path / "cache"))


class _Handler(SimpleHTTPRequestHandler):
    def log_request(self, *_):
        self.server.paths.append(self.path)

    def log_error(self, *_):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    """It is the home of the dictionaries, and a small one stands in for FIX 4.4."""
    (folder := tmp_path / "served").mkdir()
    (folder / "OrchestraFIX44.xml").write_bytes(content := SMALL.read_bytes())
    small = dictionaries()["fix44"]._replace(sha256=hashlib.sha256(content).hexdigest())
    monkeypatch.setitem(_dictionaries._DICTIONARIES, "fix44", small)
    with HTTPServer(("127.0.0.1", 0), partial(_Handler, directory=folder)) as served:
        served.paths, served.folder = [], folder
        monkeypatch.setattr(_dictionaries, "_HOME", f"http://127.0.0.1:{served.server_port}")
        threading.Thread(target=served.serve_forever, args=[0.01], daemon=True).start()
        yield served
        served.shutdown()


def test_a_dictionary_is_fetched_once_and_only_when_asked(server, tmp_path):
    (spec := tmp_path / "venue.yaml").write_text("wirebook: 2\nextends: fix44\n")
    log = FAULTS / "one.log"
    commands = [
        ("book", log, "-f", "fix44"),
        ("book", log, "-f", "fix-book", "--reference", "fix44"),
        ("book", log, "-f", spec),
        ("export", "fix44", "--to", "markdown"),
    ]
    for command in commands:
        assert "wirebook fetch fix44" in wirebook(*command).err, command
    assert server.paths == []
    assert [wirebook("fetch", "fix44").status for _ in range(2)] == [0, 0]
    assert [wirebook(*command).status for command in commands] == [0] * 4
    assert server.paths == ["/OrchestraFIX44.xml"]
    assert "fix44          fetched" in wirebook("fetch").out


def test_another_file_is_refused(server):
    (server.folder / "OrchestraFIX44.xml").write_text("<fix/>")
    run = wirebook("fetch", "fix44")
    assert (run.status, "SHA-256" in run.err) == (1, True)
    assert not dictionaries()["fix44"].path.exists()


def test_a_damaged_copy_is_fetched_again(server):
    wirebook("fetch", "fix44")
    dictionaries()["fix44"].path.write_text("damaged")
    wirebook("fetch", "fix44")
    assert dictionaries()["fix44"].path.read_bytes() == SMALL.read_bytes()


def test_a_missing_file_and_an_unknown_name(server):
    run = wirebook("fetch", "fix42")
    assert (run.status, "cannot get" in run.err, "--from" in run.err) == (1, True, True)
    assert wirebook("fetch", "fix45").status == 2


def test_the_hashes_are_those_of_the_published_files(shared):
    assert wirebook("fetch", *dictionaries(), "--from", shared / "data/orchestra").status == 0
