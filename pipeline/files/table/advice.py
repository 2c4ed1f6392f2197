"""What to say of a doubtful table: the flags that settle it, each with its meaning."""

from pipeline.files.table.cells import Column

LISTS = (
    "--format adjacency if a line is a vertex and then its neighbors, "
    "--format groups if all on a line must differ in color"
)
READINGS = f"pass {LISTS}, or --columns u,v if it is an edge and then fields to ignore"
SPACES = "ids with spaces need quotes, tabs or commas"
PLAIN_ROWS = "write each edge as a row of CSV, with quotes around an id that has commas"


class DoubtError(Exception):
    """Why a table's ends are not evident, and what settles it."""


def numbers(u: Column, v: Column) -> str:
    return "--columns " + ",".join(str(place + 1) for place in sorted((u.place, v.place)))


def roles(u: Column, v: Column, first: str = "u", second: str = "v") -> str:
    given = {u.place: first, v.place: second}
    return "--columns " + ",".join(given.get(place, "_") for place in range(max(given) + 1))


def other_ends(u: Column, v: Column, a: Column, b: Column) -> str:
    return f"took {u} and {v} for the ends: if {a} and {b} are, pass {numbers(a, b)}"


def name_ends(*likely: Column) -> str:
    example = numbers(*likely) if len(likely) == 2 else "--columns 1,2"
    return f"say which columns are the ends, as in {example}"
