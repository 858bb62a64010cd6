"""A user's program. It prints what it sees, a labelled line at a time.

Run it in the project's folder. With `--alone` it does without wirebook.
"""

import copy
import dataclasses
import datetime
import enum
import hashlib
import importlib
import io
import pickle
import sys
import tempfile
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

ALONE = "--alone" in sys.argv
if ALONE:
    sys.modules["wirebook"] = None

DAY = datetime.date(2024, 1, 2)
NAMES = sorted(path.name for path in Path("vendor").iterdir() if (path / "__init__.py").exists())
PACKAGES = {name: importlib.import_module(f"vendor.{name}") for name in NAMES}


def show(label, *values):
    print(f"{label}:", *map(ascii, values))


def digest(data):
    return len(data), hashlib.sha256(data).hexdigest()[:16]


def violation(found):
    return found.rule, found.text, found.field, found.severity, found.tag, found.reason, str(found)


def fault(error):
    where = error.file, error.offset, error.line, error.index, error.message, error.field
    return type(error).__name__, str(error), where, [violation(each) for each in error.faults]


def attempt(function, *arguments, **keywords):
    try:
        return function(*arguments, **keywords)
    except ValueError as error:
        return fault(error) if hasattr(error, "faults") else str(error)


def written(package, messages, **options):
    file = io.BytesIO()
    assert package.write(destination=file, messages=messages, **options) == len(messages)
    return file.getvalue()


def views(part):
    for name in sorted(dir(part)):
        if name.endswith(("_decimal", "_ns", "_datetime")) and not name.startswith("_"):
            yield name, str(getattr(part, name))
        elif name.endswith("_on") and not name.startswith("_"):
            on = getattr(part, name)
            yield name, str(on(DAY)), str(on(day=DAY, zone=ZoneInfo("Asia/Tokyo")))
    for field in dataclasses.fields(part):
        if field.name != "extra" and isinstance(entries := getattr(part, field.name), list):
            yield field.name, [list(views(entry)) for entry in entries]


def read_and_write(name, package, messages):
    path = Path(f"data/{name}/valid.dat")
    data = path.read_bytes()
    for message in messages:
        plain = package.to_dict(message=message)
        show(f"{name} message", message, plain, list(views(message)))
        show(f"{name} bytes", package.encode(message=message), package.validate(message=message))
        assert package.from_dict(data=plain) == message
    with path.open("rb") as file:
        assert list(package.read(source=file)) == list(package.read(data)) == messages
    show(f"{name} decode", attempt(package.decode, data=package.encode(messages[-1])))
    show(f"{name} write", digest(written(package, messages)))
    with tempfile.TemporaryDirectory() as folder:
        package.write(Path(folder, "copy.gz"), messages, framing=None, direction=None)
        assert list(package.read(f"{folder}/copy.gz", framing=None, direction=None)) == messages
    decoder = package.Decoder(framing=None, direction=None, on_error=None, on_notice=None)
    pieces = [decoder.feed(chunk=data[at : at + 97]) for at in range(0, len(data), 97)]
    assert [message for piece in (*pieces, decoder.close()) for message in piece] == messages
    show(f"{name} closed", attempt(decoder.feed, b""))
    encoder = package.Encoder(framing=None, direction=None)
    pieces = [encoder.feed(message=message) for message in messages]
    show(f"{name} Encoder", digest(b"".join(pieces) + encoder.close()))
    show(f"{name} no framing", attempt(package.Decoder, framing="bogus"))
    show(f"{name} no direction", attempt(package.Encoder, direction="bogus"))


def use_the_classes(name, package, messages):
    from_messages = importlib.import_module(f"vendor.{name}.messages")
    from_enums = importlib.import_module(f"vendor.{name}.enums")
    for public in Path(f"data/{name}/names.txt").read_text().split():
        cls = getattr(package, public)
        if issubclass(cls, enum.Enum):
            assert getattr(from_enums, public) is cls
            codes = {constant: code.value for constant, code in cls.__members__.items()}
            show(f"{name} codes", public, cls.__base__.__name__, codes)
        else:
            assert getattr(from_messages, public) is cls
            fields = [field.name for field in dataclasses.fields(cls)]
            show(f"{name} class", public, issubclass(cls, package.Message), fields)
    for message in {type(message): message for message in messages}.values():
        cls = type(message)
        values = {field.name: getattr(message, field.name) for field in dataclasses.fields(cls)}
        ours = type("Ours", (cls,), {})(**values)
        assert isinstance(ours, package.Message)
        if cls.__name__ != "Remark":  # a subclass of one cannot be written
            assert package.encode(ours) == package.encode(cls(**values))
        assert package.to_dict(ours) == package.to_dict(message)
        assert package.validate(ours) == []
        assert dataclasses.replace(message) == copy.deepcopy(message) == message
        assert pickle.loads(pickle.dumps(message)) == message
        wrong = dataclasses.replace(message, **{next(iter(values)): 1.5})
        show(f"{name} wrong", [violation(each) for each in package.validate(wrong)])
        show(f"{name} refused", attempt(written, package, [messages[0], wrong]))
    unknown = package.UnknownMessage(type="?", data=b"?", direction=None)
    assert isinstance(unknown, package.Message)
    show(f"{name} unknown", unknown, package.validate(unknown), package.to_dict(unknown))
    for other in PACKAGES.values():
        assert isinstance(messages[0], other.Message) == (other is package)
    foreign = PACKAGES["binary" if name != "binary" else "included_flat"].ServerHeartbeat()
    show(f"{name} foreign", package.validate(foreign), attempt(package.encode, foreign))
    for plain in (
        {},
        {"message": "Bogus", "fields": {}},
        {**package.to_dict(message), "fields": 1},
    ):
        show(f"{name} from_dict", attempt(package.from_dict, plain))


def meet_errors(name, package):
    assert issubclass(package.DecodeError, package.Error)
    assert issubclass(package.EncodeError, package.Error)
    assert issubclass(package.Error, ValueError)
    for path in sorted(Path(f"data/{name}/invalid").iterdir()):
        label, errors, notices = f"{name} {path.stem}", [], []
        reader = package.read(path, on_error=errors.append, on_notice=notices.append)
        messages = attempt(list, reader)
        show(label, messages, [fault(error) for error in errors])
        assert all(isinstance(error, package.DecodeError) for error in errors)
        assert all(isinstance(notice, package.Notice) for notice in notices)
        show(label, [(notice.rule, notice.text, notice.place) for notice in notices])
        for message in messages if isinstance(messages, list) else ():
            found = package.validate(message)
            assert all(isinstance(each, package.Violation) for each in found)
            show(label, [violation(each) for each in found], package.to_dict(message))
        if errors:
            show(label, attempt(list, package.read(path, on_notice=notices.append)))


def use_framings_that_the_spec_does_not_list():
    from vendor import binary, included_flat
    from vendor.binary.enums import LoginRejectReason, Marks, Side
    from vendor.binary.messages import (
        Add,
        ClientHeartbeat,
        Debug,
        EndOfSession,
        Enter,
        LoginAccepted,
        LoginRejected,
        LoginRequest,
        LogoutRequest,
        ServerHeartbeat,
    )

    add = Add(
        time=34_200_000_001, symbol="ACME", id=1, side=Side.BUY, price=15010, size=300,
        marks=Marks.ODD | Marks.LAST, firm="",
    )  # fmt: skip
    assert add.price_decimal == Decimal("150.10")
    assert str(add.time_on(DAY)) == "2024-01-02 09:30:00.000001-05:00"
    enter = Enter(id=1, key="sesame", rest="")
    session = [
        LoginRequest(username="alice", password="sesame", session="", sequence=1),
        LoginRejected(reason=LoginRejectReason.NOT_AUTHORIZED),
        LoginAccepted(session="DAY1", sequence=1),
        *(enter, add, ClientHeartbeat(), ServerHeartbeat(), Debug(text="hello")),
        *(LogoutRequest(), EndOfSession()),
    ]
    data = written(binary, session, framing="soupbintcp")
    assert list(binary.read(data, framing="soupbintcp")) == session
    assert all(isinstance(message, binary.Message) for message in session)
    assert not any(isinstance(message, included_flat.Message) for message in session)
    assert pickle.loads(pickle.dumps(session)) == session
    assert "sesame" not in repr(session)
    show("session", data, session, [binary.to_dict(message) for message in session])
    show("session", [binary.validate(message) for message in session])
    show("session unframed", attempt(written, binary, session))
    show("inbound", binary.decode(binary.encode(enter), direction="inbound"))
    show("inbound", list(binary.read(written(binary, [enter]), direction="inbound")))
    show("both ways", attempt(written, binary, [add, enter]))
    for name in ("binary", "included_flat", "orders_binary", "copied_flat"):
        package = PACKAGES[name]
        messages = list(package.read(f"data/{name}/valid.dat"))
        for framing in ("binaryfile", "soupbintcp", "moldudp64", "none", "inclusive"):
            data = attempt(written, package, messages, framing=framing)
            if isinstance(data, bytes):
                assert list(package.read(data, framing=framing)) == messages
                data = digest(data)
            show(f"{name} {framing}", data)


def use_fix():
    from vendor import fix
    from vendor.fix.enums import Side
    from vendor.fix.messages import ExecutionReport

    notices = []
    line = b"09:30 in: 8=FIX.4.4|35=8|37=1001|54=1|31=1e3|9001=desk 4|\n"
    report = fix.decode(line, on_notice=notices.append)
    assert isinstance(report, ExecutionReport)
    assert report.side is Side.BUY
    show("fix log", report, report.msg_type, notices, fix.validate(line), fix.encode(report))


def use_the_overrides():
    from vendor import copied_fix, copied_flat, copied_nested, included_flat, included_nested

    show("included", included_flat.ours(Path("data/included_flat/valid.dat").read_bytes()))
    show("included", included_flat.enums.OURS)
    for package in (included_flat, included_nested):
        names = {cls.__name__ for cls in package.messages.ours()}
        show("included", sorted(names & {"Add", "Cancel", "Fill", "NewOrderSingle", "Parties"}))
    show("copied", copied_flat.AddOrder.ours(), copied_nested.Order.ours())
    show("copied", copied_fix.NewOrderSingle.ours())
    for package in (copied_flat, copied_nested, copied_fix):
        show("copied", package.OURS, package.Side.ours())


def cell(scalar):
    """Python's own times would lose the nanoseconds."""
    if not scalar.is_valid:
        return None
    kind = str(scalar.type)
    if kind.startswith(("list", "large_list")):
        return [cell(each) for each in scalar.values]
    if kind.startswith("struct"):
        return [cell(each) for each in scalar.values()]
    return scalar.value if kind.startswith(("time", "duration")) else scalar.as_py()


def use_the_engine(name, package, messages):
    import pyarrow

    from wirebook import tables
    from wirebook.book import events, replay
    from wirebook.feed import Feed

    path = f"data/{name}/valid.dat"
    assert list(Feed(package, path).messages()) == messages
    streams = [tables.messages]
    if not name.startswith(("orders", "included_nested", "copied_fix")):
        streams += [tables.trades, tables.bbo]
        for key, book in replay(package, path).items():
            show(f"engine {name} book", key, list(book.bids), list(book.asks))
        show(f"engine {name} events", digest(ascii(list(events(package, path))).encode()))
    for stream in streams:
        day = {"date": DAY} if name in ("binary", "by_header", "copied_flat") else {}
        table = pyarrow.table(stream(package, path, **day))
        columns = [(field.name, str(field.type)) for field in table.schema]
        show(f"engine {name} {stream.__name__}", columns)
        for row in zip(*(map(cell, column) for column in table.columns), strict=True):
            show(f"engine {name} {stream.__name__}", row)


def use_the_native_core():
    """Compiled code does not list its parameters, so they are held by use."""
    from wirebook.native import EventSink, ObjectSink, Table

    package = PACKAGES["included_flat"]
    hook, messages = package.__wirebook__, list(package.read("data/included_flat/valid.dat"))
    table = Table(layout=hook.layout, resolve=hook.resolve)
    objects = ObjectSink(table=table, places=True, batch_size=None)
    events = EventSink(table=table, limit=None, batch_size=4096)
    for sink in (objects, events):
        parser = hook.parser(framing=None, direction=None, on_error=None, on_notice=None, name="")
        parser.push(Path("data/included_flat/valid.dat").read_bytes())
        parser.end()
        assert not parser.drain(sink)
    show("engine native", table.scannable, list(objects.places), events.count, events.done)
    assert objects.take() == messages
    show("engine native", len(events.take(reuse=None)))


def use_built_in_formats():
    from wirebook.formats import itch50, order_book, poe
    from wirebook.formats.itch50.enums import Side
    from wirebook.formats.itch50.messages import LoginAccepted, OrderDelete

    delete = OrderDelete(stock_locate=1, tracking_number=0, timestamp=5, order_ref=7)
    unknown = itch50.decode(b"?123")
    assert isinstance(unknown, itch50.UnknownMessage)
    for message in (delete, LoginAccepted(session="DAY1", sequence=1), unknown):
        assert isinstance(message, itch50.Message)
        show("engine built in", message, itch50.encode(message), itch50.validate(message))
    for other in (poe, order_book, PACKAGES["copied_flat"]):
        assert not isinstance(delete, other.Message)
        assert not issubclass(OrderDelete, other.Message)
        show("engine built in", other.validate(delete), attempt(other.encode, delete))
    show("engine built in", Side.BUY, delete.timestamp_on(DAY))


def main():
    for name, package in PACKAGES.items():
        messages = list(package.read(f"data/{name}/valid.dat"))
        read_and_write(name, package, messages)
        use_the_classes(name, package, messages)
        meet_errors(name, package)
        if not ALONE:
            use_the_engine(name, package, messages)
    use_framings_that_the_spec_does_not_list()
    use_fix()
    use_the_overrides()
    if not ALONE:
        use_the_native_core()
        use_built_in_formats()


if __name__ == "__main__":
    main()
