"""What the live page's panel shows of one vertex or one group, cut to a readable size."""

from coloring import Choice, Graph
from coloring.editor import survey_of
from pipeline.records.events import Blocker
from pipeline.records.page_answers import Alternative, Focus, GroupMembers, Reasons

MAX_NAMED = 200  # the most neighbors, groups, members, or facts of one rule to list
MAX_FREE, MAX_BLOCKED = 24, 60  # the most colors to list
MAX_BLOCKERS = 3  # the most blockers to list for one color
# `explain` visits each color and each neighbor. The page asks for it several times a second and the
# lane waits meanwhile, so it is skipped above these sizes.
MAX_EXPLAINED_COLOR, MAX_EXPLAINED_DEGREE = 5000, 5000


def focus_on(graph: Graph, vertex: str) -> Focus:
    groups, degree = graph.groups(vertex), graph.degree(vertex)
    rules = survey_of(graph).rules_of(vertex)
    rules.pop("groups", None)
    long = {name: facts for name, facts in rules.items() if isinstance(facts, list)}
    return Focus(
        vertex=vertex,
        color=graph.color(vertex),
        neighbors=_colored(graph, graph.neighbors(vertex)),
        degree=degree,
        groups=groups[:MAX_NAMED],
        num_groups=len(groups),
        rules=rules | {name: facts[:MAX_NAMED] for name, facts in long.items()},
        more_facts={name: max(0, len(facts) - MAX_NAMED) for name, facts in long.items()},
        reasons=_reasons(graph, vertex) if _is_quick_to_explain(graph, degree) else None,
    )


def group_named(graph: Graph, group: str) -> GroupMembers:
    members = graph.members(group)
    return GroupMembers(group, _colored(graph, members), len(members))


def _colored(graph: Graph, vertices: list[str]) -> list[tuple[str, int]]:
    return [(vertex, graph.color(vertex)) for vertex in vertices[:MAX_NAMED]]


def _is_quick_to_explain(graph: Graph, degree: int) -> bool:
    return max(graph.color_counts()) <= MAX_EXPLAINED_COLOR and degree <= MAX_EXPLAINED_DEGREE


def _reasons(graph: Graph, vertex: str) -> Reasons:
    choices = {choice.color: choice for choice in graph.explain(vertex)}
    own = choices.pop(graph.color(vertex))
    free = [choice for choice in choices.values() if not choice.blockers]
    blocked = [_alternative(choice) for choice in choices.values() if choice.blockers]
    blocked.sort(key=lambda one: len(one.blockers) + one.more_blockers)
    mates = {
        blocker.vertex: color
        for color, choice in sorted(choices.items())
        for blocker in choice.blockers
        if blocker.group is not None
    }
    return Reasons(
        cost=own.cost,
        free=[*map(_alternative, free[:MAX_FREE])],
        num_free=len(free),
        blocked=blocked[:MAX_BLOCKED],
        num_blocked=len(blocked),
        mates=list(mates.items())[:MAX_NAMED],
        num_mates=len(mates),
    )


def _alternative(choice: Choice) -> Alternative:
    """List each blocking vertex once for each rule: two exams may share hundreds of students."""
    firsts: dict[tuple[str, str | None], Blocker] = {}
    for blocker in choice.blockers:
        firsts.setdefault((blocker.rule, blocker.vertex), Blocker(*blocker))
    named = list(firsts.values())[:MAX_BLOCKERS]
    return Alternative(choice.color, choice.cost, named, len(firsts) - len(named))
