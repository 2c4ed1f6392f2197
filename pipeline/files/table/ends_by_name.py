"""The ends that a header names, or leaves over."""

from itertools import combinations

from pipeline.files.reading import Reading, shown
from pipeline.files.table import advice, names
from pipeline.files.table.advice import DoubtError
from pipeline.files.table.cells import Column, Ends, are_kin, are_odd_ids, are_synonyms, self_loops

_MAX_CANDIDATES = 30
_HOURS_A_DAY = 24


def ends_by_name(reading: Reading, table: list[Column]) -> Ends:
    free = list(filter(_may_be_an_end, table))[:_MAX_CANDIDATES]
    plain = [column.name for column in table]
    if places := names.named_ends(plain) or names.numbered_ends(plain):
        u, v = (table[place] for place in places)
        if not names.is_surely_an_end(u.name):
            _check_are_no_measures(reading, u, v, [other for other in free if other not in (u, v)])
        return u, v
    if len(free) == 2:
        return free[0], free[1]
    if len(table) == 2 and are_odd_ids(*table):
        return table[0], table[1]
    # Names such as age_x and age_y are as often those of the first two columns' attributes.
    places = names.matching_ends([column.name for column in free])
    if places and (min(places) < 2 or not are_kin(free[0], free[1])):
        return free[places[0]], free[places[1]]
    return _by_shared_ids(reading, table, free)


def _may_be_an_end(column: Column) -> bool:
    if names.KEY.fullmatch(column.name):
        # An edge's own id or number never repeats.
        return not column.is_distinct
    return not (names.NOT_A_VERTEX.fullmatch(column.name) or column.other_content)


def _by_shared_ids(reading: Reading, table: list[Column], free: list[Column]) -> Ends:
    kin = [pair for pair in combinations(free, 2) if are_kin(*pair)]
    cleanest = min(kin, key=lambda pair: self_loops(*pair), default=None)
    if len(kin) == 1 and kin[0][0].is_words:
        return kin[0]
    is_first = kin[:1] == [tuple(free[:2])]
    if is_first and (cleanest == kin[0] or 5 * self_loops(*kin[0]) < len(free[0].cells)):
        if kin[1:]:
            reading.warnings.append(advice.other_ends(*kin[0], *kin[1]))
        return kin[0]
    raise DoubtError(
        f"the header {shown(', '.join(column.heading for column in table))} does not say which "
        f"two columns hold an edge's ends: {advice.name_ends(*(cleanest or free[:2]))}"
    )


def _check_are_no_measures(reading: Reading, u: Column, v: Column, others: list[Column]) -> None:
    """Names such as from and to, or x1 and x2, are given to times and measures too."""
    others = _without_attributes(others, u, v)
    rivals = [pair for pair in combinations(others, 2) if _are_rivals(*pair, u, v)]
    remedy = advice.name_ends(*(rivals[0] if rivals else others[:2]))
    are_times = u.other_content == "dates or times"
    if u.other_content and v.other_content and (are_times or others[1:] or not are_odd_ids(u, v)):
        raise DoubtError(f"{u} and {v} hold {u.other_content}, not vertices: {remedy}")
    if not (u.is_whole and v.is_whole):
        return
    spans = list(zip(u.numbers, v.numbers, strict=False))
    are_spans = bool(spans) and all(a < b for a, b in spans)
    before = [column for column in others if column.place < u.place]
    are_hours = are_spans and max(v.numbers) <= _HOURS_A_DAY
    if (rivals and (rivals[0][1] in before or (u.may_be_times and v.may_be_times))) or (
        are_hours and sum(column.is_words for column in before) > 1
    ):
        raise DoubtError(
            f"{u} and {v} may be times or measures, not vertices: {remedy}, "
            f"or {advice.numbers(u, v)} if these are"
        )
    if rivals:
        reading.warnings.append(advice.other_ends(u, v, *rivals[0]))
    elif are_spans and before:
        reading.warnings.append(f"took {u} and {v} for the ends: if they are times, {remedy}")


def _without_attributes(others: list[Column], u: Column, v: Column) -> list[Column]:
    """Pairs such as from_name and to_name describe the ends."""
    pairs = [(a, b) for a, b in combinations(others, 2) if a.name.replace(u.name, v.name) == b.name]
    return [column for column in others if not any(column in pair for pair in pairs)]


def _are_rivals(a: Column, b: Column, u: Column, v: Column) -> bool:
    """Whether two columns look like ends, and are not just the labels of these."""
    if are_synonyms(a, u) and are_synonyms(b, v) and not u.is_distinct:
        return False
    are_names = a.is_words and b.is_words and are_kin(a, b)
    return are_names or bool(names.numbered_ends([a.name, b.name]))
