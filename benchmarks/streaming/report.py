"""Results as Markdown: each scenario's medians, spread and ratios."""

from collections.abc import Iterable, Sequence
from statistics import median

from benchmarks.streaming.bench import Figures

Rounds = dict[str, list[Figures]]  # by trial
Results = dict[str, Rounds]  # by scenario

RATE = "updates a second"
_MAX_COLUMNS = 9


def values_of(rounds: Iterable[Figures], figure: str) -> list[float]:
    return [figures[figure] for figures in rounds if figure in figures]


def scenario_table(trials: Rounds) -> str:
    """A column a trial, or a row if they are many. Cells have the median, lowest and highest."""
    names = list(dict.fromkeys(name for rounds in trials.values() for name in rounds[0]))
    if len(trials) > _MAX_COLUMNS:
        cells = {trial: [_spread(values_of(r, n)) for n in names] for trial, r in trials.items()}
        return table(["", *names], [[trial, *row] for trial, row in cells.items()])
    rows = [[name, *(_spread(values_of(r, name)) for r in trials.values())] for name in names]
    if len(trials) > 1:
        first, *others = (values_of(rounds, names[0]) for rounds in trials.values())
        ratios = [_spread([a / b for a, b in zip(first, o, strict=False) if b]) for o in others]
        rows.insert(1, [f"{next(iter(trials))} over this, by round", "", *ratios])
    return table(["", *trials], rows)


def number(value: float) -> str:
    """Three significant digits, and no exponent for large numbers."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if abs(rounded) >= 100 else f"{rounded:g}"


def _spread(values: list[float]) -> str:
    if len(values) < 2:
        return number(values[0]) if values else ""
    return f"{number(median(values))} ({number(min(values))} to {number(max(values))})"


def table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    rule = ["---", *["---:"] * (len(header) - 1)]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])
