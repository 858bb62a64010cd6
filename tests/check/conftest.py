import pytest

from tests.cli import wirebook


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs the command in an empty folder, and gives its status, output and complaints."""
    monkeypatch.chdir(tmp_path)

    def command(*words):
        result = wirebook(*words)
        return result.status, result.out, result.err

    return command
