"""`dyncolor verify`."""

import click

from pipeline.cli.options import with_settings
from pipeline.cli.queries import url_option
from pipeline.client.audit import Finding, check_changes, check_edges
from pipeline.client.queries import Queries
from pipeline.settings import Settings


@click.command()
@click.argument("graph")
@url_option
@with_settings("url")
def verify(settings: Settings, graph: str) -> None:
    """Check GRAPH's colors against its edges and constraints, and against its changes.

    The graph may be changing meanwhile. The exit status is 1 if a check fails.
    """
    state = Queries(settings).edges_and_colors(graph)
    is_proper = _report("coloring", check_edges(state))
    agrees = _report("changes", check_changes(settings, state))
    if not (is_proper and agrees):
        raise click.ClickException(f"the graph {graph!r} fails verification at seq {state.seq}")


def _report(check: str, finding: Finding) -> bool:
    click.echo(f"{check}: {finding.verdict} ({finding.scope})")
    for fault in finding.faults:
        click.echo(f"  {fault}")
    return not finding.faults
