"""Finding a format by its name, its folder or an input's content, without the commands."""

import pickle
import subprocess
import sys

import pytest

from tests.paths import EXAMPLES
from wirebook.feed import Feed, FeedError, FormatError, Input, detect, import_format, import_package
from wirebook.formats import itch50, poe_v2
from wirebook.jobs import PortableFormat


def test_a_name_may_have_dashes_or_underscores():
    assert import_format("poe-v2") is import_format("poe_v2") is poe_v2
    with pytest.raises(FormatError, match="'nasdaq' is not a format; the formats are .*itch50"):
        import_format("nasdaq")


def test_detection_finds_the_framing_and_leaves_the_input_whole():
    messages = list(itch50.read(EXAMPLES / "day.itch"))
    encoder = itch50.Encoder(framing="moldudp64")
    source = Input(b"".join(map(encoder.feed, messages)) + encoder.close())
    assert detect(source) == (itch50, "moldudp64")
    assert list(Feed(itch50, source, framing="moldudp64").messages()) == messages


def test_detection_tells_too_many_formats_from_none():
    with pytest.raises(FormatError, match="could be itch50 or ouch5 or poe or poe-v2"):
        detect(Input(b"\0\2JA"))
    with pytest.raises(FeedError, match="cannot tell the format"):
        detect(Input(b"name,age\nAnn,7\n"))


def package_in(folder, layout_file):
    """The least that counts as a package. Its hook is its layout's text, read from a subfolder."""
    (folder / "inner").mkdir()
    (folder / "__init__.py").write_text("from .inner import text as __wirebook__\n")
    path = f"pathlib.Path(__file__).parents[1] / {layout_file!r}"
    (folder / "inner/__init__.py").write_text(f"import pathlib\ntext = ({path}).read_text()\n")
    (folder / layout_file).write_text("1")
    return import_package(folder)


@pytest.mark.parametrize("layout_file", ["layout.json", "_layout.py"])
def test_a_package_with_a_new_layout_is_another_format(tmp_path, layout_file):
    first = package_in(tmp_path, layout_file)
    digest = PortableFormat(first).digest
    assert import_package(tmp_path) is first
    (tmp_path / layout_file).write_text("2")
    second = import_package(tmp_path)
    assert (first.__wirebook__, second.__wirebook__) == ("1", "2")
    assert PortableFormat(second).digest != digest


@pytest.mark.parametrize("layout_file", ["layout.json", "_layout.py"])
def test_a_whole_package_travels_to_another_process(tmp_path, layout_file):
    pickled = pickle.dumps(PortableFormat(package_in(tmp_path, layout_file)))
    (tmp_path / layout_file).unlink()
    program = "import pickle, sys; print(pickle.load(sys.stdin.buffer).load().__wirebook__)"
    assert subprocess.check_output([sys.executable, "-c", program], input=pickled).strip() == b"1"
