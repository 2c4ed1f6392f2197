"""`dyncolor publish`."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import chain, islice
from typing import Any

import click

from pipeline.cli.file_options import (
    PositiveNumber,
    coloring_settings,
    compact_option,
    with_file_options,
)
from pipeline.cli.one_record import entries_of, report
from pipeline.cli.options import with_settings
from pipeline.cli.progress import say, showing_progress
from pipeline.cli.queries import url_option
from pipeline.cli.signals import until_stopped
from pipeline.client import Client
from pipeline.errors import BrokerError, InputError, SettingsError
from pipeline.files import GraphFile, ReadOptions
from pipeline.files.new_rejects import NewRejects
from pipeline.files.reading import counted, printable, shown
from pipeline.files.rejects import Rejects
from pipeline.files.sending import Sender
from pipeline.settings import Settings

_INTERRUPTED = 130
_REPLY_SECONDS = 120


@click.command()
@click.argument("path", metavar="FILE")
@click.option("--graph", metavar="ID", help="The graph to update. An event may name its own.")
@click.option(
    "--wait",
    is_flag=True,
    help="Wait until workers have applied every update, and report the rejects.",
)
@click.option("--rate", type=PositiveNumber(), metavar="N", help="Send N updates a second.")
@click.option(
    "--batch",
    type=click.IntRange(min=1),
    default=10_000,
    show_default=True,
    metavar="N",
    help="The most updates in a record. With 1, each update gets its own change record.",
)
@click.option("--atomic", is_flag=True, help="Apply all of FILE or nothing, and print the changes.")
@click.option("--preview", is_flag=True, help="Print what would change, and change nothing.")
@click.option(
    "--if-revision",
    type=click.IntRange(min=0),
    metavar="N",
    help="With --atomic or --preview: refuse FILE unless the graph is at this revision.",
)
@url_option
@with_file_options
@compact_option
@with_settings("url")
def publish(
    settings: Settings,
    path: str,
    graph: str | None,
    wait: bool,
    rate: float | None,
    batch: int,
    atomic: bool,
    preview: bool,
    if_revision: int | None,
    algorithm: str | None,
    options: dict[str, Any],
    read_options: ReadOptions,
    compact: int | None,
) -> None:
    """Send FILE to Kafka: a graph in any common format, or JSON lines of events.

    `-` is standard input, and a pipe's lines are sent as they arrive. With --algorithm or
    --option, the graph is created first. With --atomic or --preview, FILE must fit one record.
    """
    if graph is not None and not 0 < len(graph) <= settings.max_id_length:
        raise click.UsageError(f"--graph takes 1 to {settings.max_id_length} characters")
    create = None
    if algorithm or options:
        coloring_settings(settings, algorithm, options)
        create = {"algorithm": algorithm, "options": options}

    if atomic or preview:
        _refuse_flags_that_split(creates=bool(create and preview))
        with (
            Client(settings) as client,
            GraphFile(path, read_options, max_vertices=settings.max_vertices) as file,
        ):
            name, entries = entries_of(file, graph, settings)
            # One more than fits, so that too many are refused.
            updates = list(islice(entries, settings.max_updates + 1))
            updates += [("compact", compact)] if compact else []
            say([file.description(), *file.warnings()])
            if create:
                _create_first(client, name, create)
            ask = client.preview if preview else partial(client.apply, timeout=_REPLY_SECONDS)
            report(ask(name, updates, atomic=atomic, if_revision=if_revision), preview, atomic)
        return
    if if_revision is not None:
        raise click.UsageError("--if-revision is for one record: add --atomic or --preview")

    with Client(settings) as client:
        new_rejects = NewRejects(settings) if wait else None
        sender = Sender(client, graph, create, batch, rate)

        def check_create() -> None:
            # If the workers are slow or absent, the updates are sent anyway, and the final wait
            # reports any reject of the create.
            if new_rejects and create:
                with suppress(BrokerError):
                    client.wait(settings.connect_timeout)
                    _report_rejects(new_rejects, sender)

        finished = False
        try:
            with (
                until_stopped(),
                GraphFile(
                    path,
                    read_options,
                    live=True,
                    advances=options.get("clock") == "event",
                    max_vertices=settings.max_vertices,
                ) as file,
            ):
                with showing_progress(file, lambda: sender.count):
                    _send(file, graph, sender, settings, check_create)
                say([file.description(), *file.warnings()])
                finished = True
        except InputError as error:
            client.flush()
            raise InputError(f"{error} ({_sent(sender)})") from None
        if finished and compact:
            sender.compact(compact)
        client.flush()
        say([_sent(sender) if finished else f"stopped: {_sent(sender)}"])
        if not finished:
            raise click.exceptions.Exit(_INTERRUPTED)
        if new_rejects:
            client.wait()
            _report_rejects(new_rejects, sender)


def _refuse_flags_that_split(creates: bool) -> None:
    source = click.get_current_context().get_parameter_source
    for flag in ("rate", "batch"):
        if source(flag) is not click.core.ParameterSource.DEFAULT:
            raise click.UsageError(f"--atomic and --preview send one record: leave out --{flag}")
    if creates:
        raise click.UsageError("--preview creates no graph: leave out --algorithm and --option")


def _create_first(client: Client, graph: str, create: dict[str, Any]) -> None:
    with client.collect_rejects() as rejects:
        client.create(graph, **create)
    if rejects:
        fault = f"{rejects[0].reason} in graph {shown(graph)}: {rejects[0].message}"
        raise SettingsError(printable(f"{fault} (no update was sent)"))


def _send(
    file: GraphFile,
    graph: str | None,
    sender: Sender,
    settings: Settings,
    check_create: Callable[[], None],
) -> None:
    if file.holds_events:
        sender.send_events(file.events(), settings.max_event_bytes)
        if sender.graphs.keys() == {None}:
            raise InputError(f"{file.name} names no graph, so workers reject it: pass --graph ID")
        return
    if graph is None:
        raise click.UsageError(f"{file.name} names no graph: pass --graph ID")
    # A file that cannot be read at all should leave no graph behind.
    batches = file.batches()
    first = list(islice(batches, 1))
    sender.open(graph)
    check_create()
    sender.send_updates(graph, chain(first, batches))


def _sent(sender: Sender) -> str:
    if not sender.count:
        return "nothing was sent"
    named = [graph for graph in sender.graphs if graph is not None]
    where = f"graph {shown(named[0])}" if len(named) == 1 else f"{len(named):,} graphs"
    return f"sent {counted(sender.count, sender.unit)} to {where}"


def _report_rejects(new_rejects: NewRejects, sender: Sender) -> None:
    """Print the rejects. A refused `create` is an error, and so is a limit of the workers."""
    rejects, conflict, is_limited = Rejects(), None, False
    for reject in new_rejects.rejects():
        if reject.graph in sender.graphs:
            rejects.add(reject.reason, reject.message, reject.cycle)
            is_limited |= reject.reason == "limit"
            if reject.reason == "conflict" and sender.address(reject.record)[1] == "create":
                conflict = conflict or reject
    if sender.count or not conflict:
        say(rejects.report())
    if conflict:
        fate = "the updates went to the existing graph" if sender.count else "no update was sent"
        message = f"conflict in graph {shown(str(conflict.graph))}: {conflict.message} ({fate})"
        raise SettingsError(printable(message))
    if is_limited:
        raise SettingsError(
            "a limit of the workers kept updates out: raise it, or for max_record_work pass a "
            "smaller --batch, and publish the file again"
        )
