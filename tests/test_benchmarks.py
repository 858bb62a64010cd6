"""The benchmarks are not run here, but `make bench` must at least find them."""

from benchmarks.frame import all_jobs


def test_every_job_can_be_imported():
    assert {"itch-books-200", "validate-itch", "convert-itch-ore"} <= set(all_jobs())
