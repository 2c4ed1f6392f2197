"""Which columns of a table hold the edge's ends, its time and its operation."""

from typing import NamedTuple

from pipeline.errors import InputError
from pipeline.files import times
from pipeline.files.reading import Reading, is_whole_number
from pipeline.files.table import advice, names
from pipeline.files.table.cells import Column
from pipeline.files.table.ends import find_ends
from pipeline.files.table.header import Head

_ROLES = {
    **dict.fromkeys(("u", "source", "from"), "u"),
    **dict.fromkeys(("v", "target", "to"), "v"),
    **dict.fromkeys(("t", "time", "timestamp", "date"), "time"),
    **dict.fromkeys(("_", "-", "", "skip"), "_"),
    **dict.fromkeys(("weight", "w"), "weight"),
    **{role: role for role in ("op", "left", "right", "group", "vertex")},
}
EDGE, SIDES, MEMBERSHIP = _RELATIONS = ("u", "v"), ("left", "right"), ("group", "vertex")
_USAGE = (
    "give each column's role in order, as in time,u,v or left,right or _,group,vertex; or the two "
    "ends and perhaps the time, by name or number, as in From,To,When or 2,3,1; or both, as "
    "in group=Student,vertex=Exam"
)


class Columns(NamedTuple):
    """Positions from 0, and how the times are spelled where --columns says so."""

    u: int
    v: int
    time: int | None = None
    op: int | None = None
    time_of_day: int | None = None
    """Set where `time` has only the date."""
    spelling: str | None = None
    relation: tuple[str, str] = EDGE
    """The roles of `u` and `v`."""
    lists: int | None = None
    """The end whose cells are lists of ids."""
    weight: int | None = None


class Item(NamedTuple):
    """One of --columns, such as `u`, `3`, `When:ms` or `vertex=Exams:list`."""

    role: str
    name: str
    suffix: str


def asked_items(flag: str | None) -> list[Item]:
    items = []
    for item in map(str.strip, flag.split(",") if flag else ()):
        name, colon, suffix = item.rpartition(":")
        if not (colon and suffix.lower() in (*times.SPELLINGS, "list")):
            name, suffix = item, ""
        role, equals, column = name.partition("=")
        if not (equals and role.lower() in _ROLES):
            role, column = name, name
        items.append(Item(_ROLES.get(role.lower(), ""), column, suffix.lower()))
    return items


def choose_columns(reading: Reading, head: Head, table: list[Column]) -> Columns:
    if reading.options.columns:
        columns = _asked(reading, reading.options.columns, table, bool(head.header))
    elif table:
        u, v = find_ends(reading, head, table)
        spare = [column for column in table if column.values and column not in (u, v)]
        op = _op(spare, bool(head.header))
        columns = Columns(u.place, v.place, op=op, relation=_relation(reading, u, v))
    else:
        columns = Columns(0, 1)
    if columns.relation == MEMBERSHIP and (reading.timed or columns.op is not None):
        raise InputError("memberships take no --window and no op")
    if columns.time is None and reading.timed and head.rows:
        spare = [column for column in table if column.values and column.place not in columns[:4]]
        columns = columns._replace(time=_time(reading, head, spare))
    if reading.timed and columns.time is not None and _are_split(table[columns.time :][:2]):
        columns = columns._replace(time_of_day=columns.time + 1)
    return columns


def _asked(reading: Reading, flag: str, table: list[Column], has_header: bool) -> Columns:
    roles, items, suffixes = zip(*asked_items(flag), strict=True)
    ends = sorted(role for role in roles if role not in ("time", "op", "weight", "_"))
    relation = next((pair for pair in _RELATIONS if sorted(pair) == ends), None)
    wanted, plain = list(map(names.plain, items)), [column.name for column in table]
    if all(map(is_whole_number, items)) and not ("0" in wanted and "0" in plain):
        places = [int(item) - 1 for item in items]
    elif all(name and name in plain for name in wanted):
        places = list(map(plain.index, wanted))
        if relation == SIDES and "=" not in flag:
            relation = None
            reading.details.append("one kind of id (--columns left=left,right=right makes two)")
    elif relation and "=" not in flag:
        places = list(range(len(items)))
    else:
        known = f"the header has {', '.join(filter(None, plain))}; " if has_header else ""
        raise InputError(f"--columns {flag} does not fit the file: {known}{_USAGE}")
    if not (relation or 2 <= len(items) <= 3) or len(set(places)) < len(places):
        raise InputError(f"--columns {flag} does not name two different ends: {_USAGE}")
    found = dict(zip(roles if relation else ("u", "v", "time"), places, strict=False))
    if table and not all(0 <= place < len(table) for place in places):
        width = len(table)
        raise InputError(f"--columns {flag} does not fit the file, whose columns are 1 to {width}")
    u, v = map(found.__getitem__, relation or EDGE)
    lists = [place for place, suffix in zip(places, suffixes, strict=True) if suffix == "list"]
    if lists not in ([], [u], [v]):
        raise InputError(f"--columns {flag}: only one of the two ends can be a list")
    spelling = next(filter(times.SPELLINGS.__contains__, suffixes), None)
    time, op = found.get("time"), found.get("op")
    columns = Columns(u, v, time, op, None, spelling, relation or EDGE, *lists)
    return columns._replace(weight=found.get("weight"))


def _relation(reading: Reading, u: Column, v: Column) -> tuple[str, str]:
    """Two kinds of id are kept apart where the header declares them. Mere names get a warning."""
    may_collide = bool(u.ids & v.ids) or (u.is_numbers and v.is_numbers)
    are_declared = len(names.id_spaces(u.heading, v.heading)) > 1
    if are_declared and may_collide:
        return SIDES
    are_nouns = names.is_noun(u.name) and names.is_noun(v.name)
    # Names that are in both columns show one kind, as numbers do not.
    is_one_kind = u.is_words and may_collide and not are_nouns
    if are_declared or (names.may_be_two_kinds(u.name, v.name) and not is_one_kind):
        reading.warnings.append(
            f"{u} and {v} may be two kinds of id, and an id in both is one vertex: "
            f"{advice.roles(u, v, *SIDES)} keeps them apart, and {advice.roles(u, v, *MEMBERSHIP)} "
            f"colors only {v}, so that those with the same {u} differ"
        )
    return EDGE


def _op(spare: list[Column], has_header: bool) -> int | None:
    for column in spare:
        if names.OP.fullmatch(column.name) and column.values[0].lower() in names.OPS:
            return column.place
        # After the ends, + and - are the signs of a signed network unless a header says otherwise.
        are_signs = column.ids <= {"+", "-"} and (column.place > 0 or has_header)
        if column.is_ops and not are_signs:
            return column.place
    return None


def _time(reading: Reading, head: Head, spare: list[Column]) -> int:
    named = [column for column in spare if times.NAMES.fullmatch(column.name)]
    evident = [column for column in spare if column.may_be_times]
    numeric = [column for column in spare if not head.header and _may_be_counts(column.values)]
    candidates = named or evident or numeric
    if not candidates:
        raise reading.no_times("no column looks like one (--columns u,v,time points it out)")
    if candidates[1:] and not _are_split(candidates):
        numbers = " and ".join(str(column.place + 1) for column in candidates)
        raise reading.error(
            head.rows[0][0],
            f"columns {numbers} may each be the time: say which, as in --columns u,v,_,time",
        )
    if not (named or evident):
        reading.warnings.append(f"{candidates[0]} was taken for seconds, not for weights")
    return candidates[0].place


def _are_split(columns: list[Column]) -> bool:
    """Whether these are a column of dates, and the next one with their times of day."""
    if len(columns) != 2 or columns[1].place != columns[0].place + 1:
        return False
    return times.are_split_dates(columns[0].values, columns[1].values)


def _may_be_counts(cells: list[str]) -> bool:
    """Small numbers may be seconds from some start, but negative ones are ratings."""
    return any(map(times.is_number, cells)) and not any(cell.startswith("-") for cell in cells)
