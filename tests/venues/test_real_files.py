"""Each real file is detected by its content, and has nothing to complain of."""

import pytest

from tests.cli import wirebook
from wirebook.feed import Input, detect, import_format

RECORDED = {
    "*_message_*": "lobster",
    "databento-*": "databento-csv",
    "*.dbn*": "databento-dbn",
    "tardis-*": "tardis-l2",
}
CAPTURED = {
    "cboe-pitch-*": "cboe-pitch",
    "nyse-integrated": "nyse-integrated",
    **{name: name for name in ("iex-deep", "iex-deep-plus", "iex-tops")},
}
PATTERNS = {f"recorded/{files}": name for files, name in RECORDED.items()}
PATTERNS |= {f"venues/{folder}/*.pcap": name for folder, name in CAPTURED.items()}


def files_with_messages(shared, pattern):
    files = [path for path in (shared / "data").glob(pattern) if "Heartbeat" not in path.name]
    assert files
    return sorted(files)


@pytest.mark.parametrize("pattern", PATTERNS)
def test_it_is_detected_without_its_name(shared, pattern):
    for path in files_with_messages(shared, pattern):
        assert detect(Input(path, name="data"))[0] is import_format(PATTERNS[pattern]), path


@pytest.mark.parametrize("pattern", PATTERNS)
def test_no_message_breaks_its_spec(shared, pattern):
    for path in files_with_messages(shared, pattern):
        if path.stat().st_size > 500_000:  # other tests read the long files
            continue
        findings = wirebook("validate", path, "--json").json
        rules = {each["rule"] for each in findings if each["severity"] == "error"}
        assert rules <= {"unknown_instrument"}, path  # a lone packet lacks the definitions
