"""Compares two packages of one spec: what they find wrong, what they write and what they read.

Each function takes (old package, new package), fails at a difference, and returns a count of the
rules that it met. Where the old package crashes, the new one may do as it likes.
"""

import contextlib
import functools
import re
import warnings
from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.promises.drafts import ANY_KIND, Change, Material, build, changed, draft_of, places

CRASH = "(the old package crashed)"
MARKS = [bytes([byte]) for byte in b'\0\x01\xff\xc0\xc1\x90\n\r ",;=|[]{}:-.019AeN']
_REPEATED_KEY = re.compile(r"a map has .{1,80} twice")
_BREAK = rb"(?:\r?\n)?"
_START, _END = _BREAK.join(b"8 = F I X".split()), _BREAK.join(rb"1 0 = \d \d \d".split())
_FIX_MESSAGE = re.compile(rb"%b(?:(?!%b).)*?[\x01\n]%b" % (_START, _START, _END), re.DOTALL)
# In an error's text, its offset and line, and a notice's place.
_PLACES = re.compile(r"(offset|line) [\d,]+ ?|(?<=\()\d+, (\d+|None)(?=, \d)|(?<=['\"], )\d+(?=\))")


@functools.cache
def _material(old):
    return Material(old, 30)


def compare_packages(old, new):
    return (
        compare_single_changes(old, new)
        + compare_conditions(old, new)
        + compare_several_changes(old, new)
        + compare_damaged_bytes(old, new)
    )


def compare_single_changes(old, new, *, by_type=False):
    """Every value in every attribute.

    Of attributes with one name and type, the later ones get a quarter of the values. For a large
    format, `by_type` treats all the attributes of a type so.
    """
    material, rules, tried, shared = _material(old), Counter(), set(), set()
    for draft in material.drafts:
        _compare_message(old, new, draft, rules)
        _compare_message(old, new, changed(draft, (), Change.SUBCLASS), rules)
    for draft in material.drafts:
        for path, part in places(draft):
            key = part.cls, path[-1]
            declared = by_type or path[-1], material.annotation(*key)
            if key in tried:
                continue
            values = material.values(*key)
            if declared in shared:
                values = [*values[:2], *values[2 + len(tried) % 4 :: 4]]
            tried.add(key)
            shared.add(declared)
            for value in values:
                _compare_message(old, new, changed(draft, path, value), rules)
    for stranger in ANY_KIND:
        _compare_message(old, new, stranger, rules)
    return rules


def compare_conditions(old, new):
    """Each attribute that a rule's condition reads, against each of the others."""
    material, rules = _material(old), Counter()
    by_size = sorted(material.drafts, key=lambda draft: len(list(places(draft))))
    for draft in {draft.cls: draft for draft in by_size}.values():
        paths = {(part.cls, path[-1]): path for path, part in places(draft)}
        for key in (key for key in paths if material.is_in_a_condition(key[1])):
            for value in material.plausible_values(*key):
                switched = changed(draft, paths[key], value)
                others = {(part.cls, path[-1]): path for path, part in places(switched)}
                for other, path in others.items():
                    for each in (None, *material.extreme_values(*other)):
                        _compare_message(old, new, changed(switched, path, each), rules)
    return rules


def compare_several_changes(old, new, examples=200):
    """Faults in several attributes at once, for their order and for the rules that span them."""
    material, rules = _material(old), Counter()

    @settings(max_examples=examples)
    @given(st.sampled_from(material.drafts), st.randoms(use_true_random=True))
    def compare(draft, random):
        for path, part in reversed(list(places(draft))):  # entries before their group
            if random.random() < 0.5:
                value = random.choice(material.plausible_values(part.cls, path[-1]))
                draft = changed(draft, path, value)
        _compare_message(old, new, draft, rules)
        for _ in range(2):
            if not (found := list(places(draft))):
                break
            path, part = random.choice(found)
            draft = changed(draft, path, random.choice(material.values(part.cls, path[-1])))
            _compare_message(old, new, draft, rules)

    compare()
    return rules


def compare_damaged_bytes(old, new, examples=150, framing=None):
    material, rules = _material(old), Counter()
    preamble = len(old.__wirebook__.layout["encoding"]["preamble"])

    @settings(max_examples=examples)
    @given(st.sampled_from(list(material.streams)), st.randoms(use_true_random=True))
    def compare(direction, random):
        stream, options = material.streams[direction], {"framing": framing, "direction": direction}
        messages = [*stream[:preamble], *random.choices(stream[preamble:], k=3)]
        encoder, data = old.Encoder(**options), b""
        for message in messages:
            with contextlib.suppress(old.EncodeError):  # a first message may go the other way
                data += encoder.feed(message)
        data += encoder.close()
        alone = old.encode(messages[-1])
        for _ in range(2):
            data, alone = _damaged(data, random), _damaged(alone, random)
            for action, subject in ((_read, data), (_decode, alone)):
                _compare_bytes(old, new, action, subject, options, rules)

    compare()
    return rules


def compare_wrapped_lines(old, new):
    """A FIX message with a line break at each place in turn, in front of a damaged one."""
    rules, options = Counter(), {"framing": None, "direction": None}
    whole = old.encode(next(iter(_material(old).streams.values()))[0])
    for at in range(1, len(whole) - 1):
        wrapped = whole[:at] + b"\n" + whole[at + (whole[at] == 1 and at % 2) :]
        assert _unwrapped(wrapped) == whole
        _compare_bytes(old, new, _read, wrapped + whole.replace(b"9=", b"9=1"), options, rules)
    return rules


def _compare_bytes(old, new, action, data, options, rules):
    unwrapped, as_it_is = _unwrapped(data), functools.partial(action, data, options)
    # Where BodyLength vouches for a line break, both take it for part of a value.
    if unwrapped == data or _outcome(as_it_is, old, []) == _outcome(as_it_is, new, []):
        return _compare(old, new, as_it_is, data, rules)

    def placeless(package, met):
        """bc8084b refused a wrapped message, so it gets the message on one line."""
        given = functools.partial(action, unwrapped if package is old else data, options)
        return _PLACES.sub("", repr(_outcome(given, package, met)))

    return _compare(old, new, placeless, data, rules)


def _unwrapped(data):
    """Each FIX message is put on one line, if its CheckSum is right without its line breaks."""

    def joined(found):
        for filling in (b"", b"\x01"):
            line = re.sub(rb"\r?\n", filling, found[0])
            if line.startswith(b"8=FIX") and line.endswith(b"\x0110=%03d" % (sum(line[:-6]) % 256)):
                return line
        return found[0]

    return _FIX_MESSAGE.sub(joined, data)


def _damaged(data, random):
    at = random.randrange(len(data) + 1)
    end = at + random.choice((1, 1, 2, 5, 12))
    mark = random.choice((random.choice(MARKS), random.randbytes(1)))
    return random.choice(
        (
            data[:at] + mark + data[at + 1 :],
            data[:at] + mark + data[at + 1 :],
            data[:at] + mark * (end - at) + data[end:],
            data[:at] + mark + data[at:],
            data[:at] + data[end:],
            data[:end] + data[at:],
            data[:at],
        )
    )


def _compare_message(old, new, draft, rules):
    messages = {package: build(draft, package) for package in (old, new)}
    for action in (_validate, _encode):
        _compare(old, new, lambda p, met, do=action: do(messages[p], p, met), draft, rules)


def _compare(old, new, action, subject, rules):
    met = []
    try:
        expected = _outcome(action, old, met)
    except Exception:
        rules[CRASH] += 1
        return
    try:
        got = _outcome(action, new, [])
    except Exception as error:
        error.add_note(f"with {subject!r:.3000}\nthe old package gave {expected!r:.3000}")
        raise
    assert got == expected or _is_corrected(expected, got, subject), (
        f"with {subject!r:.3000}\nold: {expected!r:.3000}\nnew: {got!r:.3000}"
    )
    rules.update(met or ["(no fault)"])


def _is_corrected(expected, got, subject):
    """Whether the two differ just where the release was wrong."""
    old, new = repr(expected), repr(got)
    if getattr(subject, "as_subclass", False) and isinstance(got, bytes):
        # It took a subclass of a message with `starts` for another message.
        return f"{got.decode()!r} would be read back as something else" in expected[1]
    if _REPEATED_KEY.search(new):
        return _differs_in_repeated_keys(expected, got)
    if "MessagePack: unhashable type" in old:
        # A map's keys are now examined at its end, so a cut within it is found first.
        unhashable = r"""\"([^"]*)unhashable type: '\w+'\""""
        return re.sub(unhashable, r"'\1Unpack failed: incomplete input'", old) == new
    # It did not name the limit on digits.
    too_long = r"expected an integer(?: or a code's name)?(?=, got '-?(?:\d{55}|\d+[eE]\d{3}))"
    old = re.sub(rf"'wrong-type'(?=, \"(?:in column \d+: )?{too_long})", "'limit'", old)
    return re.sub(too_long, "expected at most 100 digits", old) == new


def _differs_in_repeated_keys(expected, got):
    """It took the last value of a map's repeated key. Such a message is now refused, alone."""
    if isinstance(got[0], str):  # the error of a single message
        return True
    refused = {each[2][:3] for each in got[0] if _REPEATED_KEY.search(repr(each))}
    old, new = (
        [each for each in seen if not (len(each) == 4 and each[2][:3] in refused)]
        for seen in (expected[0], got[0])
    )
    rest = iter(expected[1])
    is_kept = all(message in rest for message in got[1])
    return old == new and is_kept and len(expected[1]) - len(got[1]) <= len(refused)


def _outcome(action, package, met):
    try:
        return action(package, met)
    except package.Error as error:
        return _error(error, met)


def _violations(found, met):
    met += [each.rule for each in found]
    return [(v.rule, v.text, v.field, v.severity, v.tag, v.reason) for v in found]


def _error(error, met):
    where = error.offset, error.line, error.index, error.message
    return type(error).__name__, str(error), where, _violations(error.faults, met)


def _validate(message, package, met):
    return _violations(package.validate(message), met)


def _encode(message, package, met):
    return package.encode(message)


def _seen(message, package, met):
    """Its draft shows which values are enum members, and the secrets that its repr hides."""
    written = _outcome(functools.partial(_encode, message), package, [])
    return repr(draft_of(message, package)), _validate(message, package, met), written


def _read(data, options, package, met):
    seen, empty = [], []

    def on_notice(notice):
        # bc8084b took a stream that starts late, or a row that may be cut, for a whole one.
        if notice.rule in ("late-start", "open-last-row"):
            return
        met.append(notice.rule)
        seen.append((notice.rule, notice.text, notice.place))

    def outcome(error):
        if empty:
            error.index -= len(empty)
        return _error(error, met)

    def on_error(error):
        # bc8084b refused an empty message in a packet, and counted it. MoldUDP64 allows one.
        is_empty = error.faults[0].text == "expected at least 1 bytes, got 0"
        if is_empty and options["framing"] == "moldudp64":
            empty.append(error)
        else:
            seen.append(outcome(error))

    messages = []
    try:
        messages.extend(package.read(data, on_error=on_error, on_notice=on_notice, **options))
    except package.Error as error:
        seen.append(("raised", outcome(error)))
    return seen, [_seen(message, package, met) for message in messages]


def _decode(data, options, package, met):
    if package.__wirebook__.layout["encoding"].get("reject_reasons"):
        return _validate(data, package, met)  # FIX's validator takes bytes too
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        message = package.decode(data)
    return _seen(message, package, met), [str(each.message) for each in caught]
