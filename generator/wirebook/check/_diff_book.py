"""Compares what two specs' messages mean to a book.

The bytes and the classes stay as they are, but a program that replays a file gets other books, so
such a change counts as breaking source.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from wirebook.spec import Location, Spec
from wirebook.spec.internal import unparse
from wirebook.spec.mapping import (
    Block,
    BookMapping,
    Emit,
    ForEach,
    MessageMapping,
    Remember,
    Step,
    all_steps,
)

from ._changes import SAFE, SOURCE, ChangeLog
from ._matching import differing, match


def compare_books(old: Spec, new: Spec, partners: Mapping[str, str], log: ChangeLog) -> None:
    """`partners` gives the new name of each message that both specs have."""
    top = Location(new.sources[0] if new.sources else "")
    if old.partial != new.partial:
        what = "are no longer an anomaly" if new.partial else "are now an anomaly"
        breaks = SAFE if new.partial else SOURCE
        log.add("book-changed", "Book mapping", f"unknown messages {what}", breaks, top)
    if old.book is None or new.book is None:
        if old.book is not new.book:
            what, breaks = ("added", SAFE) if new.book else ("removed", SOURCE)
            log.add(f"book-{what}", "Book mapping", what, breaks, top)
        return
    conventions = differing(old.book, new.book, "messages")
    if old.book.checksum and new.book.checksum:
        conventions = differing(old.book, new.book, "messages", "checksum")
        for name, *values in differing(old.book.checksum, new.book.checksum):
            conventions.append((f"checksum {name}", repr(values[0]), repr(values[1])))
    for name, before, after in conventions:
        log.add("book-changed", "Book mapping", f"{name} was {before}, is now {after}", SOURCE, top)
    before, after = _by_message(old.book), _by_message(new.book)
    for old_name, name in partners.items():
        was, now = before.get(old_name), after.get(name)
        location = now.steps[0].location if now and now.steps else top
        for what in _mapping_changes(was, now):
            log.add("book-changed", "Book mapping", f"{what}, in", SOURCE, location, [name])


def _by_message(book: BookMapping) -> dict[str, MessageMapping]:
    return {mapping.message: mapping for mapping in book.messages}


def _mapping_changes(old: MessageMapping | None, new: MessageMapping | None) -> Iterator[str]:
    before, after = (list(all_steps(each.steps)) if each else [] for each in (old, new))
    found = match(before, after, lambda step: step, _title)
    changes = [f"{_title(step)} removed" for step in found.removed]
    changes += [f"{_title(step)} added" for step in found.added]
    for old_step, new_step in found.pairs:
        was, now = _arguments(old_step), _arguments(new_step)
        changes += [
            f"{key} of {_title(new_step)} was {was.get(key, 'unset')}, "
            f"is now {now.get(key, 'unset')}"
            for key in was | now
            if was.get(key) != now.get(key)
        ]
    if found.reordered or (not changes and list(map(_shape, before)) != list(map(_shape, after))):
        changes.append("steps are in a new order")
    for name, *values in differing(old, new, "message", "steps") if old and new else ():
        first, second = (unparse(value) if value else "unset" for value in values)
        changes.append(f"{name} was {first}, is now {second}")
    yield from changes


def _shape(step: Step) -> int:
    return len(step.steps) if isinstance(step, ForEach | Block) else 0


def _title(step: Step) -> str:
    if isinstance(step, Emit):
        return f"event {step.event}"
    if isinstance(step, Block):
        return "choose" if step.chooses else "do"
    return f"each {step.group}" if isinstance(step, ForEach) else f"remember {step.name}"


def _arguments(step: Step) -> dict[str, str]:
    parts, words = {"when": step.when}, {}
    if isinstance(step, Emit):
        parts |= dict(step.arguments) | {f"key {name}": value for name, value in step.keys}
    elif isinstance(step, Remember):
        parts["value"] = step.value
        words = {"per": ", ".join(map(unparse, step.per)), "lasts": step.lasts}
    elif isinstance(step, ForEach):
        parts |= {"unless": step.unless, "sorted_by": step.sorted_by}
        words = {"inherit": ", ".join(step.inherit)}
    words |= {key: unparse(value) for key, value in parts.items() if value is not None}
    return {key: text for key, text in words.items() if text}
