"""Spoils a layout table at random, and runs everything in the core over it."""

import json
from contextlib import suppress

from wirebook.native import EventSink, ObjectSink, Table

NUMBERS = [-1, 0, 1, 2, 3, 7, 8, 9, 19, 255, 256, 65536, 2**20, 2**31 - 1, 2**31, 2**63, 2**64]
WORDS = "int decimal text bool bytes group constant optional little right book feed entry line date"
OTHERS = [None, True, False, "", "\udc80", 1.5, [], {}, ["absent"], ["index", 1], {"size": 8}]
KEYS = "size prefix digits null unit scale syntax codes record counter keyed bare byte_order signed"
READ = ("encoding", "directions", "framings", "code_sets", "fields", "records", "book")


def _places(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from _places(node[key])


def mutate(layout, below):
    """A copy with a few changes. `below(n)` chooses a number from 0 to n - 1."""
    layout = json.loads(json.dumps({key: layout[key] for key in ("version", *READ)}))
    places = list(_places(layout))

    def pick(options):
        return options[below(len(options))]

    for _ in range(1 + below(4)):
        (node, key), (other, other_key) = pick(places), pick(places)
        if isinstance(node, dict) and below(4) == 0:
            key = pick(KEYS.split())
        with suppress(LookupError):  # an earlier change has taken the place away
            now = node.get(key, 0) if isinstance(node, dict) else node[key]
            alike = NUMBERS if type(now) is int else WORDS.split()
            value = pick([pick(alike), pick(alike), below(12), pick(OTHERS), other[other_key], ...])
            if value is ...:
                del node[key]
            else:
                node[key] = json.loads(json.dumps(value))
    return layout


def exercise(layout, resolve, data, shape):
    """Gives how many bytes became objects. Raises only ValueError or TypeError."""

    def checked_resolve(name):
        try:
            return resolve(name)
        except (AttributeError, KeyError):
            raise ValueError(name) from None

    table = Table(layout, checked_resolve)
    objects = ObjectSink(table)
    end = objects.scan(data, 0, 1000, shape, 0, 0, 1)[0]
    if layout.get("book"):
        sink = EventSink(table)
        sink.scan(data, 0, 1000, shape, 0, 0, 1)
        for message in objects.messages:
            with suppress(AttributeError):  # the table no longer sets what the mapping reads
                sink.put(message)
        batch = sink.take()
        for position in range(len(batch)):
            batch[position]
    return end
