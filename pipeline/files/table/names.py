"""The words that people give to columns, and put in them."""

import re

from pipeline.files.times import NAMES as TIME

OPS = {
    **dict.fromkeys(("insert", "add", "added", "+"), "insert"),
    **dict.fromkeys(("delete", "deleted", "del", "remove", "removed", "-"), "delete"),
}
MISSING = ("NaN", "nan", "NA", "N/A", "n/a", "NULL", "null", "None", "NAN", "inf", "Inf", "INF")
SPREADSHEET_ERROR = re.compile(r"#(N/A|NAME\?|(REF|VALUE|DIV/0|NUM|NULL)!)")
OP = re.compile(r"op|operation|action|event|update")
KEY = re.compile(r"id|idx|index|row|key")
_MEASURE = (
    "weights?|value|rating|score|count|cost|dist(ance)?|length|capacity|amount|duration|year|age"
    "|price|grade|freq(uency)?|total"
)
NOT_A_VERTEX = re.compile(
    rf"|{KEY.pattern}|({_MEASURE})[12abxy]?|unnamed\d*|edgeid|w|data|sign|label|type|kind"
    rf"|relation(ship)?|interaction|colou?r|notes?|comments?|directed|end|timeset|timeinterval"
    rf"|{TIME.pattern}|{OP.pattern}"
)

RELATED = re.compile("friend|neighbo|conflict|clash|other|partner|follow|adjacent|near|manager")
_QUALIFIER = "(node|vertex)?(id|name)?"
# The clearest pair comes first, for headers that have several.
_PAIRS = (
    ("source", "target"),
    ("source|src|origin", "target|tgt|trg|dst|dest|destination"),
    ("from", "to"),
    ("sender", "receiver|recipient"),
    ("start", "end"),
    ("head", "tail"),
    ("parent", "child"),
    ("left", "right"),
    ("caller", "callee"),
    ("follower", "followee|followed"),
    ("u", "v"),
    ("i", "j"),
    ("rows?", "cols?|columns?"),
)
# Neo4j's import files say which set of ids each end is from.
_NEO4J_END = re.compile(r".*:(START|END)_ID(?:\((.*)\))?")
_NOUN = re.compile(
    r"(node|vertex|person|user|name|friend|neighbou?r|item|product|actor|movie|film|author|paper"
    r"|hero|comic|character|job|task|resource|student|course|exam|gene|protein|city|airport"
    r"|station|radio|customer|employee|manager|company|member|group|player|team|id)s?(id|name)?"
)


def plain(name: str) -> str:
    """A column's name without case, spaces, punctuation or a unit in brackets."""
    if end := _NEO4J_END.fullmatch(name):
        return f"{end[1].lower()}id"
    return re.sub(r"[\W_]", "", re.sub(r"(?<=.)[(\[].*", "", name.casefold()))


def named_ends(names: list[str]) -> tuple[int, int] | None:
    """The two columns whose plain names say that they hold an edge's ends."""
    if all(name.isdecimal() for name in names if name):
        return None  # without compiling the patterns
    for pair in _PAIRS:
        us, vs = (_matching(f"{_QUALIFIER}({words}){_QUALIFIER}", names) for words in pair)
        if us and vs:
            # With both source and source_name, the shorter is the id.
            u, v = (min(found, key=lambda index: len(names[index])) for found in (us, vs))
            if pair[0] != "start" or len(names) == 2 or names[u] != "start":
                return u, v
    return None


def numbered_ends(names: list[str]) -> tuple[int, int] | None:
    """The first two columns that are named like node1 and node2, or gene_a and gene_b."""
    return _suffixed(names, ("1", "2"), ("a", "b"))


def matching_ends(names: list[str]) -> tuple[int, int] | None:
    """Two columns named like from_stop and to_stop, or as a merge in pandas or R leaves them."""
    for first, second in _PAIRS[:4]:
        for u, name in enumerate(names):
            affixed = re.fullmatch(f"(?:{first})(.+)|(.+?)(?:{first})", name)
            if affixed and not NOT_A_VERTEX.fullmatch(stem := affixed[1] or affixed[2]):
                for v in _matching(f"({second}){stem}|{stem}({second})", names):
                    return u, v
    return _suffixed(names, ("x", "y"), ("", "1"), ("", "2"))


def _suffixed(names: list[str], *suffixes: tuple[str, str]) -> tuple[int, int] | None:
    for u, name in enumerate(names):
        for first, second in suffixes:
            stem = name.removesuffix(first)
            if (
                stem
                and name.endswith(first)
                and stem + second in names
                and not NOT_A_VERTEX.fullmatch(name)
            ):
                return u, names.index(stem + second)
    return None


def is_surely_an_end(name: str) -> bool:
    """Whether the plain name of a pair's first column is given to nothing but an end."""
    return bool(re.search("source|src|sender|node|vertex|^u$|.id$", name))


def id_spaces(u: str, v: str) -> set[str]:
    """The sets of ids that two headings of a Neo4j file declare."""
    return {end[2] or "" for end in map(_NEO4J_END.fullmatch, (u, v)) if end}


def may_be_two_kinds(u: str, v: str) -> bool:
    """Whether two plain names are unrelated, as student and exam are."""
    if named_ends([u, v]) or matching_ends([u, v]) or min(len(u), len(v)) < 2:
        return False
    u, v = (re.sub(r"(id|name|no)?s?\d*$", "", name) for name in (u, v))
    return not (u in v or v in u or (u[1:] and u[:-1] == v[:-1]) or RELATED.search(u + v))


def is_noun(name: str) -> bool:
    """Whether a plain name is that of a kind of vertex."""
    return bool(_NOUN.fullmatch(name))


def is_usual(name: str) -> bool:
    """Whether a plain name is one that columns often have, and vertices seldom."""
    return len(name) > 1 and bool(_NOUN.fullmatch(name) or NOT_A_VERTEX.fullmatch(name))


def _matching(pattern: str, names: list[str]) -> list[int]:
    return [index for index, name in enumerate(names) if re.fullmatch(pattern, name)]
