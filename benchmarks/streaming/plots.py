"""The two headline scenarios as bar charts."""

from pathlib import Path
from statistics import median

from matplotlib.figure import Figure

from benchmarks.streaming.report import RATE, Results, number, values_of
from benchmarks.streaming.scenarios.throughput import READING
from benchmarks.streaming.systems import DYNCOLOR, FAUST, FLOOR, KAFKA_STREAMS, QUIX

_LABELS = {
    DYNCOLOR: "dyncolor",
    KAFKA_STREAMS: "Kafka Streams",
    QUIX: "Quix Streams",
    FAUST: "plain Faust",
    READING: "only reading (confluent-kafka)",
    FLOOR: "bare loop",
}
_COLORS = {DYNCOLOR: "#1f6fb2", READING: "#d5d9de", FLOOR: "#d5d9de"}
_PEER_COLOR = "#8a939d"

# A scenario's figures, each with what it adds to a bar's label, and the axis' title.
_PLOTS = {
    "throughput": ({RATE: ""}, "single-edge records a second"),
    "latency": ({"p50, ms": ", p50", "p99, ms": ", p99"}, "ms from publish to committed change"),
}


def draw(results: Results, folder: Path) -> list[Path]:
    """Bars are medians, and whiskers reach from the lowest round to the highest."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = []
    for scenario, (figures, unit) in _PLOTS.items():
        bars = [
            (trial, _LABELS[trial] + suffix, values_of(rounds, figure))
            for figure, suffix in figures.items()
            for trial, rounds in results.get(scenario, {}).items()
            if trial in _LABELS
        ]
        if bars:
            paths.append(folder / f"streaming-{scenario}.png")
            _bar_chart(bars, unit).savefig(paths[-1], dpi=130)
    return paths


def _bar_chart(bars: list[tuple[str, str, list[float]]], unit: str) -> Figure:
    figure = Figure(figsize=(7.5, 0.9 + 0.42 * len(bars)), layout="constrained")
    axes = figure.subplots()
    for trial, label, values in bars:
        middle = median(values)
        whisker = [[middle - min(values)], [max(values) - middle]]
        bar = axes.barh(label, middle, 0.65, xerr=whisker, color=_COLORS.get(trial, _PEER_COLOR))
        axes.bar_label(bar, [number(middle)], padding=4)
    axes.invert_yaxis()
    axes.margins(x=0.15)
    axes.set_xlabel(unit)
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.locator_params(axis="x", nbins=5)
    axes.tick_params(left=False)
    axes.spines[["top", "right"]].set_visible(False)
    return figure
