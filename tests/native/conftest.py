import pytest

from tests.native.venues import venue


@pytest.fixture(scope="session", params=["big", "little"])
def binary(request, tmp_path_factory):
    order = ("kind: binary, byte_order: big", f"kind: binary, byte_order: {request.param}")
    return venue(tmp_path_factory.mktemp("binary"), "binary", order)


@pytest.fixture(scope="session")
def packed(tmp_path_factory):
    return venue(tmp_path_factory.mktemp("msgpack"), "msgpack")


@pytest.fixture(scope="session")
def mapped(tmp_path_factory):
    return venue(tmp_path_factory.mktemp("mapping"), "mapping")


@pytest.fixture(scope="session")
def mapped_by_book(tmp_path_factory):
    by_book = ("  more: goes_on\n", "  more: goes_on\n  batches: book\n")
    return venue(tmp_path_factory.mktemp("by-book"), "mapping", by_book)
