"""What `--help` says of the algorithms. A test holds it to the library's table."""

import click

# Each paragraph starts with \b, which keeps click from wrapping it.
ALGORITHMS = """\
\b
Algorithms, for --algorithm:
  general             Any graph, in at most Δ+1 colors. The default.
  sparse              The same, and quicker with huge hubs in a sparse graph.
  bipartite           Two colors. Refuses an edge that closes an odd cycle.
  bipartite-implicit  The same and quicker, but with no deletes.
  bipartite-explicit  No deletes, and a query is one read.
  bipartite-log       No deletes, one recoloring an update, a few more colors.
  fewest-clashes      Takes every edge within max_colors, and keeps clashes few.
  randomized          Δ+1 colors in O(1) expected time, but more of them.
  buckets             Recolors in bulk, for a bound on colors that is free of Δ.

\b
Options, for --option. The first five are for general and sparse:
  budget=N              An insert may recolor N vertices to save a color.
  max_colors=N          Refuse an update that would need a higher color.
  lower_on_delete=true  A delete may move one end down to a free color.
  capacity=N            The sizes of one color's vertices add up to N at most.
  distance=2            Two neighbors of one vertex differ too.
  ttl=SECONDS           An edge lasts so long from when it was last seen.
  clock=event           That goes by the records' time field, not Kafka's.
  drop_isolated=true    A vertex goes with its last edge, as it does under ttl.
  seed=N                For randomized.
  depth=N               For buckets: the levels, 3 by default.
  big=true              For buckets: fewer colors, and more recolorings.
  emit_changes=false    Keep the colors, and announce no changes.

\b
Example:
  dyncolor {example} --algorithm sparse --option budget=64
"""

_EXAMPLES = {"publish": "publish edges.csv --graph city", "demo": "demo"}


def explain_algorithms(command: click.Command) -> click.Command:
    example = _EXAMPLES.get(command.name or "", "color edges.csv")
    command.epilog = ALGORITHMS.format(example=example)
    return command
