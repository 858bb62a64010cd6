"""A format and a source as a caller gives them: by name, as a glob, or with the format left out."""

from __future__ import annotations

import errno
import os
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, Protocol, TypeVar, cast, overload

from wirebook.source import FeedError, Input, name_order

from ._feed import Feed
from ._packages import FormatError, FormatLike, builtin_formats, find_format
from ._search import is_search, search

P = ParamSpec("P")
R = TypeVar("R", covariant=True)

READING = ("framing", "direction", "port", "on_error", "on_notice")  # the options of a Feed

if TYPE_CHECKING:

    class FormatOptional(Protocol[P, R]):
        @overload
        def __call__(
            self, format: FormatLike | None, source: Any, *args: P.args, **kwargs: P.kwargs
        ) -> R: ...
        @overload
        def __call__(self, source: Any, *args: P.args, **kwargs: P.kwargs) -> R: ...
        @overload
        def __call__(self, source: Any, /, *args: Any, format: FormatLike, **kwargs: Any) -> R: ...


def format_optional(
    function: Callable[Concatenate[FormatLike | None, Any, P], R],
) -> FormatOptional[P, R]:
    """Lets `f(format, source)` be called as `f(source)` and `f(source, format=...)` too.

    The function gets None for a format that was left out. Its options must be keyword-only.
    """
    code = function.__code__
    after_format = code.co_varnames[1 : code.co_argcount]

    @wraps(function)
    def call(*arguments: Any, **options: Any) -> R:
        if len(arguments) <= sum(name not in options for name in after_format):
            arguments = (options.pop("format", None), *arguments)
        return function(*arguments, **options)

    return cast("FormatOptional[P, R]", call)


def open_feed(format: FormatLike | None, source: Any, **reading: Any) -> Feed:
    """The source as one feed, whose format is detected if it is None. A `Feed` is itself."""
    found = None if format is None else format_for(format, source)
    if isinstance(source, Feed):
        if found not in (None, source.format) or any(v is not None for v in reading.values()):
            raise ValueError("a Feed brings its own format, framing, direction and handlers")
        if source.count:
            raise FeedError(f"{source.name}: this Feed has been read; each reading needs a new one")
        return source
    opened = source if isinstance(source, Input) else Input(sources_in(source))
    if found is not None:
        return Feed(found, opened, **reading)
    from ._detect import detect  # on demand, to keep start-up short

    known = {name: reading.get(name) for name in ("framing", "direction", "port")}
    try:
        found, reading["framing"] = detect(opened, **known)
    except (FeedError, FormatError) as error:
        if error is opened.fault:  # the input is damaged, so naming its format would not help
            raise
        raise type(error)(
            f"{error}. In Python, the format is the first argument: a name, "
            "or what wirebook.emit.load_format makes of a spec"
        ) from None
    return Feed(found, opened, **reading)


def format_for(format: FormatLike, source: Any) -> Any:
    """As `find_format`, with a word for arguments that are the wrong way round."""
    if _is_format(source) and not _is_format(format):
        raise TypeError(
            f"the format comes first and the source second, but {format!r:.80} is first"
        )
    return find_format(format)


def names_several(source: Any) -> bool:
    """Whether it is a list, a folder or a glob, however many files that comes to."""
    if isinstance(source, str | os.PathLike):
        return is_search(_path_of(source))
    is_one = isinstance(source, bytes | bytearray | memoryview | Mapping | Input)
    return isinstance(source, Iterable) and not (is_one or hasattr(source, "read"))


def sources_in(source: Any) -> list[Any]:
    """Each path, bytes or file, in the order given. A folder or a glob is in name order."""
    is_list = names_several(source) and not isinstance(source, str | os.PathLike)
    found = [each for part in (source if is_list else [source]) for each in _sources_of(part)]
    if not found:
        raise ValueError("expected at least one source")
    return found


def _sources_of(source: Any) -> list[Any]:
    if _is_format(source):
        name = getattr(source, "__name__", source)
        raise TypeError(f"{name} is a format; give a source after it, such as a path")
    if isinstance(source, bytes | bytearray | memoryview) or hasattr(source, "read"):
        return [source]
    if not isinstance(source, str | os.PathLike):
        raise TypeError(
            f"a source is a path, bytes, a binary file or a list of those, not {source!r:.80}"
        )
    path = _path_of(source)
    if not is_search(path):
        return [path]
    if not (files := search(path)):
        raise FileNotFoundError(errno.ENOENT, "No files there", path)
    return sorted(files, key=name_order)


def _path_of(source: str | os.PathLike[str]) -> str:
    path = os.fsdecode(source)
    return path if os.path.lexists(path) else os.path.expanduser(path)


def _is_format(value: object) -> bool:
    if isinstance(value, str):
        return not os.path.lexists(value) and value.replace("_", "-") in builtin_formats()
    return hasattr(value, "__wirebook__")
