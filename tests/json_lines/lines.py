"""Lines for the made-up venue, and ways to spoil them. `below(n)` chooses from 0 to n - 1."""

import re

from tests.native import both_paths

ORDINARY = [
    '17 {"data":{"e":"fill","q":150},"venue":"lit","maker":true}',
    '1.5: {"e":"fill","q":"100","venue":"otc","unknown":{"a":[1,2.50,null,"\\u00e9"],"b":{}}}',
    '{"e": 7, "s": "é\\n", "k": {"s": 12, "close": 1e-3, "x": 1}, "a.b": {"0": -4}}',
    '{"e":"7","s":"A","k":{"s":"B"},"last":{"price":"1.50","size":2,"y":0},"meta":{"region":"r"}}',
    '<a b> 12.5 +0.10[3,{"rows":[["b","9.50","2",-1],["s",9.75,0.001,3,"r"]]},"book-10","X/Y"]',
    'https://x.test/?a=b -> 1618678134.258889: [3,{},{"rows":[{"side":"b","price":1,"size":1}]},'
    '"book-25","Z"]',
    '1723161256172210766 [5,"hb"]',
    '{"notice":"x","code":1,"more":[[1],[2]]}',
]
_TOKEN = re.compile(r'"(?:[^"\\]|\\.)*"|[-0-9.e]+|[a-z]+|.')
_KEYS = "e E q s S k K data rows ROWS meta last last_size Venue ve_nue price fields message 0"
_ODD = [
    *(f'"{key}"' for key in _KEYS.split()), '" s"', '""', '"fill"', '"hb"', '"dark"', '"book-"',
    "null", "true", "false", "[]", "{}", "[[]]", '{"a":1,"a":1}', '{"meta":{}}',
    "0", "-0", "-0.0", "7", "7.0", "-1", "99", "100", "65536", "1E+2", "1e400",
    "1e99999999999999999999", "[" * 70 + "]" * 70,
    "18446744073709551615", "18446744073709551616", "0." + "3" * 30, "9" * 101, "NaN", "01",
    '"007"', '" 1"', '"+1"', '"1."', '".5"', '"-0"', '"1_0"', '"\\ud800"', '"\\u0000"', '"\u212a"',
    ",", ":", " ", "\t", "\r", "\n", "\ufeff", "\x0c", "\xa0", "wss://", "",
]  # fmt: skip


def spoilt(below):
    tokens = _TOKEN.findall(ORDINARY[below(len(ORDINARY))])
    for _ in range(below(3)):
        words = [n for n, token in enumerate(tokens) if token not in "{}[],: "]
        at, odd = words[below(len(words))], _ODD[below(len(_ODD))]
        key = _ODD[below(len(_KEYS.split()))]
        way = below(6)
        if way < 3:
            tokens[at] = odd
        elif way == 3:
            tokens.insert(below(len(tokens) + 1), odd)
        elif openings := [n for n, token in enumerate(tokens) if token in ("{", "[")]:
            at = openings[below(len(openings))]
            tokens.insert(at + 1, f"{key}:{odd}," if tokens[at] == "{" else f"{odd},")
    return "".join(tokens)


def both_ways(format, data):
    """Objects and events, natively and then in Python."""
    return [
        (
            both_paths.objects(format, [data], pure=pure, skip=True),
            both_paths.events(format, [data], pure=pure, skip=True),
        )
        for pure in (False, True)
    ]


def declined(data, sink):
    """The lines that the scanner leaves to Python."""
    left = []
    for line in data.splitlines(keepends=True):
        if sink.scan(line, 0, 1, (-1,), 0, 0, 1)[0] < len(line):
            left.append(line)
        sink.take()
    return left
