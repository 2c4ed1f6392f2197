"""A Hypothesis state machine over `CheckedGraph`, with snapshot and restore as operations."""

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, precondition, rule, run_state_machine_as_test

from tests.support.checked_graph import COMPILED

VERTICES = st.integers(0, 7)


class GraphMachine(RuleBasedStateMachine):
    """Applies random updates. A subclass sets `self.checked`, and overrides `do` to check more."""

    checked = None

    def do(self, *update):
        return self.checked.do(*update)

    @rule(edges=st.lists(st.tuples(VERTICES, VERTICES), min_size=1, max_size=8))
    def insert(self, edges):
        for u, v in edges:
            self.do("insert", u, v)

    @rule(u=VERTICES, v=VERTICES)
    def delete_any(self, u, v):
        self.do("delete", u, v)

    @precondition(lambda self: self.checked.oracle.edges)
    @rule(pick=st.integers(0, 27))
    def delete_present(self, pick):
        edges = list(self.checked.oracle.edges)
        self.do("delete", *edges[pick % len(edges)])

    @rule(op=st.sampled_from(["add_vertex", "remove_vertex"]), vertex=VERTICES)
    def add_or_remove(self, op, vertex):
        self.do(op, vertex)

    @rule(chunk_ops=st.integers(1, 20))
    def snapshot(self, chunk_ops):
        self.checked.snapshot(chunk_ops)

    @rule()
    def restore(self):
        self.checked.restore()


def run_machine(make_machine, examples=25, steps=40):
    seeded = settings(
        max_examples=examples if COMPILED else max(3, examples // 4),
        stateful_step_count=steps,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    run_state_machine_as_test(make_machine, settings=seeded)
