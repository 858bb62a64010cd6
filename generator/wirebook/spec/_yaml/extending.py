"""Follows `extends` from file to file, and merges the trees into one before anything is checked."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .._builtin import DOCUMENT_SUFFIXES, by_name
from .._dictionaries import missing_dictionary
from ..findings import Finding, FindingLog, Location, SpecError, suggestion
from .nodes import Items, Map, Remove, Text, placed, read, where
from .versions import LATEST, UNLISTED_FRAMINGS, VERSIONS, defaults_of, note_version

MAX_CHAIN = 16


@dataclass
class Chain:
    """YAML files, each after those that it extends, and the Orchestra file under them, if any."""

    layers: dict[Path, Map] = field(default_factory=dict)
    documents: list[Path] = field(default_factory=list)

    @property
    def has_messages(self) -> bool:
        sections = (tree.get("messages") for tree in self.layers.values())
        entries = (entry for each in sections if isinstance(each, Map) for entry in each.values())
        return bool(self.documents) or any(isinstance(e, Map) and "fields" in e for e in entries)


def read_file(path: Path, report: FindingLog) -> Map:
    """One file, which must say which version of the language it speaks."""
    tree = read(path, report)
    if not isinstance(tree, Map):
        text = f"a spec is a mapping that starts with `wirebook: {LATEST}`"
        raise SpecError([Finding("bad-value", "error", text, where(tree))])
    if "wirebook" not in tree:
        report.error("missing-key", f"a spec must start with `wirebook: {LATEST}`", tree.location)
    version = tree.get("wirebook")
    if isinstance(version, Text) and version.isdigit() and version not in VERSIONS:
        text = (
            f"this wirebook reads versions 1 to {LATEST} of the spec language, not {version}; "
            "a later version needs a newer wirebook"
        )
        raise SpecError([Finding("bad-value", "error", text, version.location)])
    note_version(tree.get("book"), str(version))
    return tree


def read_chain(path: Path, report: FindingLog) -> Chain:
    """The file at `path`, and all that it extends."""
    chain = Chain()
    _follow(path, (), chain, report)
    return chain


def _follow(path: Path, above: tuple[Path, ...], chain: Chain, report: FindingLog) -> None:
    if path.suffix.lower() in DOCUMENT_SUFFIXES:
        chain.documents.append(path)
        return
    tree = read_file(path, report)
    names = tree.get("extends", Items())
    for name in names if isinstance(names, Items) else [names]:
        if not isinstance(name, Text) or not name:
            continue  # the check of node types reports it
        target = _extended(name, (*above, path))
        if len(above) + len(chain.layers) >= MAX_CHAIN:
            raise _fatal("too-large", f"extends may take in {MAX_CHAIN} files", name.location)
        if not any(target.samefile(read) for read in (*chain.layers, *chain.documents)):
            _follow(target, (*above, path), chain, report)
        if len(chain.documents) > 1:
            text = "a spec extends one Orchestra file; give the others as references"
            raise _fatal("bad-value", text, name.location)
    chain.layers[path] = tree


def _extended(name: Text, sources: tuple[Path, ...]) -> Path:
    folder = sources[-1].parent
    target = folder / name if is_file(folder / name) else by_name().get(name)
    if target is None:
        known = [*by_name(), *(each.name for each in folder.glob("*.*"))]
        text = f"there is no file or built-in format {str(name)!r}{suggestion(name, known)}"
        raise _fatal("dangling-reference", missing_dictionary(name) or text, name.location)
    if any(target.samefile(source) for source in sources):
        chain = " -> ".join(source.name for source in (*sources, target))
        raise _fatal("cycle", f"a spec extends itself: {chain}", name.location)
    return target


def merged(chain: Chain, report: FindingLog, *, over_model: bool) -> Map:
    """One tree, in the last file's version. `over_model` says that a loaded spec lies under it."""
    tree = Map()
    layers = list(chain.layers.values())
    merger = _Merger(report, over_model, bool(layers) and defaults_of(layers[-1]).merges_groups)
    gets_all = bool(layers) and defaults_of(layers[-1]).all_builtin_framings
    for layer in layers:
        tree.pop("name", None)
        tree = merger.merge(tree, layer, ())
        listed = layer.get("framing")
        if isinstance(listed, Items) and gets_all and not defaults_of(layer).all_builtin_framings:
            tree["framing"] = _without_further_builtins(listed)
    return tree


def _without_further_builtins(listed: Items) -> Any:
    """A listed framing must carry the spec's directions, and one that comes unasked need not."""
    others = (node for node in listed[1:] if node not in UNLISTED_FRAMINGS)
    return placed(Items([*listed[:1], *others]), listed.location)


def is_file(path: Path) -> bool:
    """False also for a name that no file can have."""
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def _fatal(rule: str, text: str, location: Location) -> SpecError:
    return SpecError([Finding(rule, "error", text, location)])


def _holds_members(path: tuple[str, ...]) -> bool:
    match path:
        case ("components", _) | ("messages", _, "fields"):
            return True
        case (*owner, _, "fields"):
            return _holds_members(tuple(owner))
    return False


def _is_replaced_whole(path: tuple[str, ...]) -> bool:
    match path:
        case ("types" | "fields", _) | ("book", "messages" | "let", _) | ("book", "every"):
            return True
    return _holds_members(path[:-1])


def _may_be_in_model(path: tuple[str, ...]) -> bool:
    match path:
        case ("messages", _) | ("messages", _, "fields", *_) | ("codes", _, "values", _):
            return True
    return False


@dataclass
class _Merger:
    report: FindingLog
    over_model: bool
    merges_groups: bool

    def merge(self, base: Map, over: Map, path: tuple[str, ...]) -> Map:
        result: Map = placed(Map(base), over.location)
        for key, value in over.items():
            here = (*path, key)
            if isinstance(value, Remove):
                self.remove(result, value, here)
                continue
            old = result.get(key)
            if here == ("encoding",) and isinstance(old, Text) and isinstance(value, Map):
                old = Map({placed(Text("kind"), old.location): old})
            if isinstance(value, Map):
                is_whole = _is_replaced_whole(here) and not self.adds_to_group(old, value, here)
                merges = isinstance(old, Map) and not is_whole
                value = self.merge(old if merges and old else Map(), value, here)
            elif isinstance(value, Text) and value.blank and isinstance(old, Map):
                continue
            result[key] = value
            if _holds_members(path) and isinstance(value, Map) and not self.over_model:
                result = self.moved(result, key, value.pop("after", None))
        return result

    def adds_to_group(self, old: Any, new: Map, path: tuple[str, ...]) -> bool:
        are_groups = isinstance(old, Map) and "fields" in old and "fields" in new
        return self.merges_groups and are_groups and _holds_members(path[:-1])

    def remove(self, mapping: Map, marker: Remove, path: tuple[str, ...]) -> None:
        key = path[-1]
        if self.over_model and _may_be_in_model(path):
            mapping[key] = marker
        elif key in mapping:
            del mapping[key]
        else:
            text = f"there is no {str(key)!r} to remove{suggestion(key, map(str, mapping))}"
            self.report.error("dangling-reference", text, marker.location)

    def moved(self, members: Map, key: str, after: Any) -> Map:
        if after is None:
            return members
        if not isinstance(after, Text) or after == key or after not in members:
            others = [name for name in members if name != key]
            self.report.unknown("field", str(after), others, where(after))
            return members
        names = [name for name in members if name != key]
        names.insert(names.index(after) + 1, key)
        moved: Map = placed(Map({name: members[name] for name in names}), members.location)
        return moved
