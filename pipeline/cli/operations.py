"""The commands that send one record: `drop`, `compact`, `improve` and `configure`."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

import click

from coloring.editor import CODES, OPTIONS, UPDATES
from pipeline.cli.file_options import parse_options
from pipeline.cli.options import Command, check_graph_id, with_settings
from pipeline.client import Client
from pipeline.files.reading import printable
from pipeline.settings import Settings

_wait_option = click.option(
    "--wait", is_flag=True, help="Wait until a worker has applied this, and fail if it is refused."
)


def _budget_option(op: str) -> Callable[[Command], Command]:
    (budget,) = UPDATES[CODES[op]].operands
    text = f"The most moves to try.  [default: {budget.default}]"
    return click.option("--budget", type=click.IntRange(min=1), metavar="N", help=text)


@click.command()
@click.argument("graph")
@_wait_option
@with_settings()
def drop(settings: Settings, graph: str, wait: bool) -> None:
    """Remove GRAPH with its edges and colors. Its id may be used again."""
    _operate(settings, graph, wait, lambda client: client.drop(graph))


@click.command()
@click.argument("graph")
@_budget_option("compact")
@_wait_option
@with_settings()
def compact(settings: Settings, graph: str, budget: int | None, wait: bool) -> None:
    """Try to color GRAPH with fewer colors. If that fails, nothing changes."""
    _operate(settings, graph, wait, lambda client: client.compact(graph, budget))


@click.command()
@click.argument("graph")
@_budget_option("improve")
@_wait_option
@with_settings()
def improve(settings: Settings, graph: str, budget: int | None, wait: bool) -> None:
    """Try to lower the cost of GRAPH by more than the moves cost. If it cannot, nothing changes."""
    _operate(settings, graph, wait, lambda client: client.improve(graph, budget))


@click.command()
@click.argument("graph")
@click.argument("options", metavar="KEY=VALUE...", nargs=-1, required=True, callback=parse_options)
@_wait_option
@with_settings()
def configure(settings: Settings, graph: str, options: dict[str, Any], wait: bool) -> None:
    """Change options of GRAPH, as in budget=256 max_colors=none. Its colors stay."""
    if unknown := sorted(options.keys() - OPTIONS.keys()):
        raise click.UsageError(f"unknown option {unknown[0]!r}: choose from {', '.join(OPTIONS)}")
    event = {"graph": graph, "op": "configure", "options": options}
    _operate(settings, graph, wait, lambda client: client.send(event))


def _operate(settings: Settings, graph: str, wait: bool, send: Callable[[Client], None]) -> None:
    check_graph_id(settings, graph, "GRAPH")
    with Client(settings) as client, client.collect_rejects() if wait else nullcontext() as rejects:
        send(client)
    if rejects:
        raise click.ClickException(printable(f"{rejects[0].reason}: {rejects[0].message}"))
    command = click.get_current_context().info_name
    click.echo(printable(f"{'applied' if wait else 'sent'} {command} to graph {graph!r}"), err=True)
