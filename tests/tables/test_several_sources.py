"""One table of many files from Python: here, in other processes and on Dask."""

import io
import pickle
import shutil
from pathlib import Path

import pandas
import polars
import pytest

from tests.tables.made_up import bust, data, level, trade
from wirebook import tables
from wirebook.feed import FeedError
from wirebook.jobs import Job
from wirebook.tables import TableError

FILES = ["days/part2.jsonl", "days/part10.jsonl"]
ROWS = [(FILES[0], 1.5), (FILES[0], 2.5), (FILES[1], 3.5)]


@pytest.fixture(autouse=True)
def days(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("days").mkdir()
    Path(FILES[0]).write_bytes(data(trade(1, "a", "1.5", "1"), trade(2, "b", "2.5", "1")))
    Path(FILES[1]).write_bytes(data(trade(3, "c", "3.5", "1"), level(4, "1", "1")))


def rows(frame):
    return list(zip(frame["file"], map(float, frame["price"]), strict=True))


@pytest.mark.parametrize("source", [FILES, "days", Path("days"), "days/*.jsonl", ["days"]])
def test_rows_say_which_file_they_came_from(venue, source):
    assert rows(tables.trades(venue, source).to_pandas()) == ROWS


def test_the_column_is_there_however_many_files_match(venue):
    assert rows(tables.trades(venue, "days/*10*").to_polars()) == ROWS[2:]
    assert "file" not in tables.trades(venue, FILES[0]).schema.names
    parts = [Path(FILES[1]).read_bytes(), io.BytesIO(Path(FILES[1]).read_bytes())]
    assert rows(tables.trades(venue, parts).to_polars()) == [("<data 1>", 3.5), ("<data 2>", 3.5)]


def test_each_file_is_a_feed_of_its_own_unless_they_are_joined(venue):
    Path("days/part11.jsonl").write_bytes(data(bust(5, "a")))
    apart, joined = (tables.trades(venue, "days", join=join) for join in (False, True))
    assert apart.to_polars()["price"].to_list() == [1.5, 2.5, 3.5, None]
    assert joined.to_polars()["price"].to_list() == [1.5, 2.5, 3.5, 1.5]
    assert (apart.anomalies, joined.anomalies) == ({"unknown_trade": 1}, {})


def test_options_serve_every_file(venue):
    stream = tables.trades(venue, "days", instruments=iter(["1", "X"]))
    assert rows(stream.to_polars()) == ROWS
    assert stream.warnings == [f"{file}: there is no instrument X" for file in FILES]
    names = tables.messages(venue, "days", compact=True).schema.names
    assert "layer" in names and "symbol" not in names  # only the second file has a layer
    assert rows(tables.messages_by_type(venue, "days").to_pandas()["Trade"]) == ROWS


def test_formats_are_detected_and_dates_found_for_each_file(examples):
    shutil.copy(examples / "day.itch", "01022024.itch")
    shutil.copy(examples / "day.pcap", "07032024.pcap")
    frame = tables.trades("0*", date="%m%d%Y").to_pandas()
    times = ["2024-01-02T14:30:02Z", "2024-07-03T13:30:02Z"]  # 09:30:02 in New York
    assert list(frame.time) == list(map(pandas.Timestamp, times))
    with pytest.raises(FeedError, match="one feed has one date"):
        tables.trades("0*", date="%m%d%Y", join=True)
    with pytest.raises(TableError, match="day.ore is ore, and the first file is itch50"):
        tables.trades(["01022024.itch", examples / "day.ore"]).read_all()


def test_a_stream_pickles_and_finds_its_files_from_elsewhere(venue, monkeypatch):
    pickled = pickle.dumps(tables.trades(venue, "days"))
    monkeypatch.chdir("days")
    assert rows(pickle.loads(pickled).to_pandas()) == ROWS
    for refused in (pickle.dumps, tables.Stream.to_dask):
        with pytest.raises(TypeError, match="only a table of paths or bytes"):
            refused(tables.trades(venue, io.BytesIO()))


def test_an_output_for_each_file_is_written_once(venue):
    def write(force=False, **options):
        paths = tables.trades(venue, "days", **options).write_each("days/out", force=force)
        return {path: path.stat().st_ino for path in paths}

    first = write()
    assert sorted(rows(polars.read_parquet("days/out"))) == sorted(ROWS)
    assert sorted(path.name for path in first) == ["part10.jsonl.parquet", "part2.jsonl.parquet"]
    assert write() == first
    forced = write(force=True)
    assert forced.keys() == first.keys() and forced != first
    assert write(floats=True) != forced


def test_a_bad_file_stops_a_frame_but_not_the_other_outputs(venue):
    Path("days/part3.jsonl").write_bytes(b"{not JSON\n")
    stream = tables.trades(venue, "days")
    with pytest.raises(venue.DecodeError, match=r"part3\.jsonl"):
        stream.to_pandas()
    with pytest.raises(TableError, match=r"1 of 3 files failed.*\n  days/part3\.jsonl: line 1"):
        stream.write_each("out", ".csv")
    assert rows(pandas.read_csv("out/part10.jsonl.csv")) == ROWS[2:]
    with pytest.raises(ValueError, match="the suffix should be .parquet"):
        stream.write_each("out", "csv")
    with pytest.raises(ValueError, match="not joined"):
        tables.trades(venue, "days", join=True).write_each("out")


def test_a_job_takes_one_path_as_text():
    job = Job(folder="out", suffix=".txt")
    assert [job.output(file) for file in job.inputs(FILES[0])] == [
        Path("out/part2.jsonl.txt").absolute()
    ]
    assert sorted(file.shown for file in job.inputs(Path("days"))) == sorted(FILES)


def test_dask_has_a_partition_for_each_file(venue):
    stream = tables.trades(venue, "days")
    frame = stream.to_dask()
    assert frame.npartitions == 2 and rows(frame.compute(scheduler="threads")) == ROWS
    assert frame.groupby("file").price.sum().compute().to_dict() == {FILES[0]: 4, FILES[1]: 3.5}
    assert tables.trades(venue, FILES[1]).to_dask().price.sum().compute() == 3.5


@pytest.mark.slow
def test_workers_need_no_spec(venue):
    from distributed import Client, LocalCluster

    stream = tables.trades(venue, "days")
    assert sorted(rows(polars.read_parquet(stream.write_each("a", processes=2)))) == sorted(ROWS)
    local = dict(host="127.0.0.1", dashboard_address=None, scheduler_kwargs={"dashboard": False})
    local["scheduler_kwargs"]["dashboard_address"] = "127.0.0.1:0"
    with LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster, Client(cluster):
        assert rows(stream.to_dask().compute()) == ROWS
        paths = stream.write_each("b", cluster=cluster.scheduler_address)
    assert sorted(rows(polars.read_parquet(paths))) == sorted(ROWS)
