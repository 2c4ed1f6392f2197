"""Seeded records of the edges topic: every op, every way to write JSON, and ways to break it."""

import json
import random

LIMITS = {
    "max_id_length": 12,
    "max_updates": 40,
    "max_edges": 40,
    "max_event_bytes": 1400,
    "max_depth": 5,
    "max_compact_budget": 100,
}
ALGORITHMS = ["general", "sparse", "bipartite", "bipartite-log", "bipartite-implicit", "best", None]
GOOD_IDS = [
    *(0, 1, "1", -1, "-1", 20, "007", "a", "a ", "abcdefgh", "abcdefghi", "abcdefghj", "[{,:}]"),
    *("é", "Zürich-17", "Zürich-18", "€", "🦊", "a\0", 'a"', "a\\", "a/\b\f\n\r\t", "\x7f"),
]
ODD_IDS = ["", "x" * 13, "é" * 12, "é" * 13, 1.0, 10**12, True, None, [], "\ud800", "\udc00a"]
ODD_NUMBERS = [0, -1, 2**31, 10**30, 10**150, 1.5, "1", True, None]
OPTIONS = [None, {}, {"budget": 8}, {"max_colors": 3}, {"emit_changes": False}, {"é": 1e3}, 5]
EXTRAS = [
    *(5, -0.0, 1766280000.25, 1e22, 1e300, True, None, "delete", "g", "größe 🦊", [], {}),
    *({"by": {"ids": [1, -2.5e-7, "x"]}, "ok": False}, [["insert", 1, 20]], [[[[1]]]], [[[[[]]]]]),
]
NAMES = ["ts", "a long name", "größe", "", "op", "u", "graph", "updates", "color", "options"]
DAMAGE = [
    *(b"", b"0", b"-", b".", b",", b":", b'"', b"]", b"}", b" ", b"\x0b", b"\0", b"e1", b"E+999"),
    *(b"\\", b"\\u", b"\\u00", b"\\ud83e", b"\\x", b"null", b"\xef\xbb\xbf"),
    *(
        b"\xff",
        b"\x80",
        b"\xc3",
        b"\xc0\xaf",
        b"\xe0\x80\xaf",
        b"\xed\xa0\x80",
        b"\xf4\x90\x80\x80",
    ),
]


def random_records(seed, count, graphs=("g", "h", 7, "Zürich", "a longer id", None)):
    """Make `count` tuples of a key, a value and a `traceparent`, any of which may be None."""
    rng = random.Random(seed)
    keys, traces = [b"g", b"h", "é".encode(), b'"g"', b"", b"\xff", None], [None, b"00-trace", b""]
    return [(rng.choice(keys), _value(rng, graphs), rng.choice(traces)) for _ in range(count)]


def _update(rng):
    def vertex():
        return rng.choice(ODD_IDS if rng.random() < 0.01 else GOOD_IDS)

    def number():
        return rng.choice(ODD_NUMBERS) if rng.random() < 0.2 else rng.randint(1, 4)

    if rng.random() < 0.8:
        return {"op": rng.choice(["insert", "insert", "delete"]), "u": vertex(), "v": vertex()}
    return rng.choice(
        [
            *({"op": op, "vertex": vertex()} for op in ("add_vertex", "remove_vertex", "unpin")),
            {"op": "pin", "vertex": vertex(), "color": number()},
            {"op": "compact", "budget": number()},
        ]
    )


def _event(rng):
    roll = rng.random()
    if roll < 0.03:
        return {"op": rng.choice(["drop", "drop", "compact", "Insert", None])}
    if roll < 0.08:
        return {"op": "create", "algorithm": rng.choice(ALGORITHMS), "options": rng.choice(OPTIONS)}
    if roll < 0.2:
        entries = [list(_update(rng).values()) for _ in range(rng.choice([0, 1, 3, 3, 9, 40, 41]))]
        odd = [[], "insert", ["drop"], ["insert", 1], ["unpin", 1, 2], ["compact"], [5, 1, 2]]
        return {"updates": entries + [rng.choice(odd)] * (rng.random() < 0.1)}
    return _update(rng)


def _value(rng, graphs):
    if rng.random() < 0.002:
        return None
    fields = [*_event(rng).items(), ("graph", rng.choice(graphs))]
    fields = [(name, value) for name, value in fields if value is not None or rng.random() < 0.3]
    while rng.random() < 0.25:
        fields.append((rng.choice(NAMES), rng.choice(EXTRAS)))
    rng.shuffle(fields)
    comma, colon = rng.choice([(",", ":"), (", ", ": "), ("\r\n\t,", " :")])
    style = {"separators": (comma, colon), "ensure_ascii": rng.random() < 0.5}
    text = comma.join(json.dumps(k, **style) + colon + json.dumps(v, **style) for k, v in fields)
    if rng.random() < 0.1:
        text = text.replace('"u"', '"\\u0075"').replace("/", "\\/").replace("ins", "i\\u006Es")
    value = ("{" + text + "}").encode(errors="surrogatepass")
    if rng.random() < 0.15:
        at = rng.randrange(len(value) + 1)
        value = value[:at] + rng.choice(DAMAGE) + value[at + rng.choice([0, 0, 1, 1, 2000]) :]
    return value
