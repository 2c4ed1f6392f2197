"""Carries out updates: maps ids to vertex numbers, enforces limits, and rolls back refusals.

Programs use the library through `Graph`. A worker uses this module instead, so the module also
re-exports the other names that a worker needs.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from typing import Any

import cython
from cython import cast

from coloring import statements
from coloring.algorithms import BY_NAME
from coloring.errors import ColoringError, Refusal
from coloring.kinds import MAX_INT, MOMENT, unchecked, whole
from coloring.limits import NO_LIMIT, Limits, at_limit
from coloring.native.id_index import UNUSED
from coloring.ops import CODES, NAMES, REQUIRED, UNKNOWN, UPDATES, Op, Operand, checked
from coloring.options import DELETING, OPTIONS, changed_options, options_of
from coloring.postponed import Postponed
from coloring.results import Change
from coloring.rules import LISTED as RULES
from coloring.rules.clashes import Clashes
from coloring.rules.groups import Groups
from coloring.search.clique import CLIQUE_EFFORT, find_clique
from coloring.search.compaction import compact
from coloring.search.renumbering import renumber
from coloring.storage.journal import Effects, Journal
from coloring.storage.replay import Replay
from coloring.storage.snapshot import snapshot
from coloring.store import Store
from coloring.survey import Survey
from coloring.undo import Savepoint
from coloring.view import View

if not cython.compiled:
    from coloring.changes import ChangeLog
    from coloring.lifecycle import (
        after_constraint_removed,
        ensure_vertex,
        expire_due,
        is_same,
        refuse_nan,
        require_room,
    )
    from coloring.look_ahead import COLD_DISTANCE, DEPTHS, Edge, fetch_objects, look_ahead
    from coloring.native.id_index import as_object
    from coloring.postponed import make_repairs
    from coloring.search.improvement import lower_cost
    from coloring.search.repair import color_new_vertices, recolor_one_end, repair
    from coloring.statements import set_pinned

__all__ = ["BY_NAME", "CODES", "MAX_INT", "NAMES", "OPTIONS", "REQUIRED", "RULES", "UNKNOWN"]
__all__ += ["UPDATES", "ChangeLog", "Editor", "Limits", "Op", "Operand", "Store", "editor_of"]
__all__ += ["COLD_DISTANCE", "DEPTHS", "Edge", "fetch_objects", "look_ahead", "options_of"]
__all__ += ["survey_of", "time_argument", "unchecked"]

INSERT, DELETE, JOIN, LEAVE = CODES["insert"], CODES["delete"], CODES["join"], CODES["leave"]
ADD_VERTEX = CODES["add_vertex"]

# `_NEEDS_UNDO` says, by op code, whether the op can be refused half way through. `_OPS_OF` has, for
# each algorithm, a bit mask of the ops that it supports.
_NEEDS_UNDO = cython.declare(list, [bool(op.subject) for op in UPDATES])
_OPS_OF = {
    name: sum([1 << CODES[op.name] for op in UPDATES if name in op.algorithms]) for name in BY_NAME
}
_WEIGHT = whole(1)
# By op code, the op's function in `statements`, or None if the op is a method of `Editor`.
_STATEMENTS = cython.declare(list, [getattr(statements, op.name, None) for op in UPDATES])


def editor_of(graph: Any) -> Editor:
    return graph._editor


def survey_of(graph: Any) -> Survey:
    return Survey(graph._editor.store)


def time_argument(seconds: object) -> int:
    """Validate a time in seconds, and convert it to microseconds."""
    return checked(MOMENT, "time", seconds)


class Editor:
    """Updates one graph. `perform` takes every update through the same steps:

    1. The method named after the op, or the op's function in `statements`, changes the store. The
       rules report the *suspects*: the vertices whose colors may no longer be valid.
    2. The repair gives the suspects valid colors.
    3. If either step refuses, the store is rolled back. Otherwise the vertices that the update
       marked for review may move to better colors, or be dropped if they are isolated.

    Each op's method returns whether it changed anything. The ids that it takes may be `Span`s.
    """

    def __init__(self, name: str, options: dict[str, Any]) -> None:
        self.store = Store(name, options)
        self.vertices, self.recorder = self.store.vertices, self.store.recorder
        self.timeline, self._ops = self.store.timeline, _OPS_OF[name]
        self.busy = False
        self.known_groups: Any = None  # the `Groups` rule, cached by the first call of `groups`
        self.postponed: Any = None  # in an atomic batch, a queue of `Postponed`
        self.label: Any = None  # in an atomic batch, the caller's name for the current update

    # How a worker sets a graph up.

    def index_by_text(self) -> None:
        """Accept only strings as ids, so that a `Span` can be looked up without decoding it."""
        assert not self.vertices.ids, "the graph is new"
        self.vertices.by_text = True
        if self.store.rules is not None:  # an option may have created the `Groups` rule already
            self.groups().ids.by_text = True

    def share_changes(self, changes: ChangeLog) -> None:
        """Share one change log with other graphs.

        The changes of one graph must be taken before the next graph is updated.
        """
        if self.recorder.changes is not None:
            changes.entry_of.extend_to(len(self.vertices.ids))
            self.recorder.changes = changes

    def start_journal(self) -> None:
        """Keep the effects of all updates from now on, for `take_effects`."""
        self.recorder.journal = Journal()

    # Reading a graph, and restoring it.

    def take_changes(self, is_named: bool) -> list[Any] | None:
        """Remove and return the net changes: `Change`s if `is_named`, or else plain tuples.

        If no vertex was touched, this returns None, which saves most updates from creating a list.
        """
        if self.recorder.changes is None or self.recorder.changes.entries.size == 0:
            return None
        return self.recorder.changes.take(self.vertices.ids, is_named)

    def take_effects(self) -> Effects | None:
        """Remove and return the journal's contents, or None if the journal is empty."""
        return None if self.recorder.journal is None else self.recorder.journal.take()

    def size(self) -> int:
        return self.store.size()

    def groups(self) -> Groups:
        if self.known_groups is None:
            self.known_groups = cast(Groups, self.store.rule(Groups))
        return self.known_groups

    def clique(self) -> list[Any]:
        was_busy, self.busy = self.busy, True  # the search lets other threads run
        try:
            clique = [self.vertices.ids[v] for v in find_clique(self.store, CLIQUE_EFFORT)]
        finally:
            self.busy = was_busy
        return clique or [id for id in self.vertices.ids if id is not UNUSED][:1]

    def view(self, colors: bool, edges: bool) -> View:
        return View(self.store, colors, edges)

    def snapshot(self, chunk_ops: int) -> Iterator[Effects]:
        """Yield the whole graph in one or more chunks. The graph must not change meanwhile.

        A chunk has at most `chunk_ops` vertices and edges together, and 16 bytes of ops for each.
        """
        if chunk_ops < 1:
            raise ValueError("chunk_ops must be at least 1")
        return snapshot(self.store, chunk_ops)

    def replay(self, effects: Effects) -> None:
        """Apply the next chunk of effects from a graph with the same algorithm and options.

        A replay chooses no colors, and is neither logged nor counted. A damaged chunk raises
        ValueError, and the graph must then be discarded.
        """
        self.enter()
        try:
            Replay(self.store, effects).run()
        finally:
            self.busy = False

    def check(self) -> None:
        self.store.check()

    # Calls and transactions.

    def enter(self) -> None:
        """Mark the graph as busy, and refuse a call that would overlap another.

        Calls can overlap because a user's code may run during one: an `__eq__`, a generator, or
        another thread.
        """
        self.require_readable()
        if self.busy:
            raise RuntimeError("the graph is in the middle of another update")
        self.busy = True

    def require_readable(self) -> None:
        if self.store.fatal_error is not None:
            cause = self.store.fatal_error.__name__
            raise RuntimeError(f"the graph is unusable: a {cause} stopped an update half way")
        if self.recorder.is_searching:
            raise RuntimeError("the graph is in the middle of another update")

    def update(self, op: int, operands: Sequence[Any], time: object) -> tuple[Change, ...]:
        """Perform one update as a complete call, and return its changes.

        `time` is in seconds, or None for the graph's current time.
        """
        self.enter()
        try:
            if time is None:
                self.perform(op, operands)
            else:
                self._perform_at(op, operands, time_argument(time))
            self.count_update()
            return tuple(self.take_changes(True) or ())
        except MemoryError:
            self.store.fatal_error = MemoryError
            raise
        finally:
            self.busy = False

    def plain_insert(self, u: object, v: object) -> tuple[Change, ...]:
        """A shortcut for `update`, for an insert while `is_plain` is true.

        Building the tuple of operands would make such an insert a tenth slower.
        """
        self.enter()
        try:
            self.insert(u, v, None)
            self.count_update()
            return tuple(self.take_changes(True) or ())
        except MemoryError:
            self.store.fatal_error = MemoryError
            raise
        finally:
            self.busy = False

    def count_update(self) -> None:
        """Count an update toward `tidy_every`. Call this after each update that is accepted."""
        if self.store.tidy_every:
            self._tidy_if_due()

    def _tidy_if_due(self) -> None:
        """Run `improve` or `compact` once every `tidy_every` updates.

        While an atomic batch has postponed repairs, the colors are not valid, so this is left to a
        later update.
        """
        store = self.store
        is_due = store.updates_since_tidy + 1 >= store.tidy_every and not self.postponed
        store.set_updates_since_tidy(
            0 if is_due else min(store.updates_since_tidy + 1, store.tidy_every)
        )
        if is_due and store.rulebook().has_costs() and store.algorithm.is_proper:
            self.improve(store.move_budget())
        elif is_due:
            self.compact(store.move_budget())

    def begin(self, is_atomic: bool) -> Savepoint:
        """Start a batch that can be rolled back. Call `catch_up` before ending an atomic one."""
        if not self.store.algorithm.can_undo:
            message = f"the algorithm {self.store.name} cannot undo updates"
            raise ColoringError("unsupported", f"{message}, as a preview or an atomic batch must")
        self.postponed = deque() if is_atomic else None
        return self.store.begin()

    def catch_up(self) -> None:
        """Make the postponed repairs. A repair that fails again stays first in `postponed`."""
        if self.postponed:
            make_repairs(self.store, self.postponed)

    def end(self, point: Savepoint, is_kept: bool) -> None:
        self.postponed = self.label = None
        self.recorder.undo.awaits_repair = False
        if is_kept:
            self.store.commit(point)
        else:
            self.store.roll_back(point)

    def is_plain(self) -> bool:
        """Whether vertices and edges can be added on the fast path, without the undo log."""
        store = self.store
        if self.recorder.undo is not None or store.max_colors == 1:
            return False
        return store.rules is None or store.rules.num_in_force() == 0

    def perform(self, op: int, operands: Sequence[Any]) -> bool:
        """Perform any update. The caller must have checked the operands' count with `Op.fits`."""
        if op == INSERT and self.is_plain():
            return self.insert(operands[0], operands[1], None)
        if op > LEAVE:
            operands = UPDATES[op].checked(operands)
        self._require_op(op)
        if _NEEDS_UNDO[op] is False or (op == ADD_VERTEX and self.is_plain()):
            return self._apply_to_store(op, operands)
        return self._perform_undoably(op, operands)

    def _perform_undoably(self, op: int, operands: Sequence[Any]) -> bool:
        point, rules, undo = self.store.begin(), self.store.rules, self.recorder.undo
        undo.to_review = undo.also_to_review = undo.temporary_pin = -1
        # A plain insert does not track new vertices. A preview of that insert comes through here,
        # and must choose the same colors.
        undo.tracks_new_vertices = rules is not None and (op != INSERT or rules.num_in_force() > 0)
        try:
            is_changed = self._apply_and_repair(op, operands)
        except BaseException as error:
            self._abort(point, error)
            raise
        finally:
            undo.tracks_new_vertices = False
            if rules is not None:
                rules.new_vertices.clear()
        self.store.commit(point)
        return is_changed

    def _apply_and_repair(self, op: int, operands: Sequence[Any]) -> bool:
        store, undo = self.store, self.recorder.undo
        try:
            is_changed = self._apply_to_store(op, operands)
            if undo.suspects.size:
                self._repair(op, operands)
        except Refusal as refusal:
            raise self._public_error(refusal, op, operands) from None
        if undo.to_review >= 0:
            after_constraint_removed(store, undo.also_to_review, undo.to_review)
        if undo.tracks_new_vertices and store.rules.new_vertices.size and store.rules.soft_rules:
            color_new_vertices(store)
        if undo.temporary_pin >= 0:
            if undo.awaits_repair:
                self._postpone([], None, undo.temporary_pin)
            set_pinned(store, undo.temporary_pin, False)
        return is_changed

    def _abort(self, point: Savepoint, cause: object) -> None:
        if isinstance(cause, MemoryError):
            self.store.fatal_error = MemoryError
        self.store.roll_back(point)

    def _perform_at(self, op: int, operands: Sequence[Any], time: int) -> None:
        """Perform an update at a time in microseconds. A refusal also restores the old time."""
        if time < 0:
            raise ColoringError("malformed", "time must not be negative")
        if self.timeline is None:
            self.perform(op, operands)
            return
        self._require_op(op)
        if op == INSERT:
            _refuse_self_loop(operands[0], operands[1])
        point = None
        if time > self.timeline.now and self.store.algorithm.can_undo:
            point = self.store.begin()
        try:
            self.expire(time, NO_LIMIT)
            self.timeline.stamp = time
            self.perform(op, operands)
        except BaseException as error:
            if point is not None:
                self._abort(point, error)
            raise
        finally:
            self.timeline.stamp = -1
        if point is not None:
            self.store.commit(point)

    def _apply_to_store(self, op: int, operands: Sequence[Any]) -> bool:
        """Apply an op to the store without repairing the colors.

        The ops that arrive in bulk are called directly, which is several times faster than a
        look-up.
        """
        if op == INSERT:
            return self.insert(operands[0], operands[1], operands[2] if len(operands) > 2 else None)
        if op == DELETE:
            return self.delete(operands[0], operands[1])
        if op <= LEAVE:
            return self.join(operands) if op == JOIN else self.leave(operands)
        if _STATEMENTS[op] is not None:
            return _STATEMENTS[op](self.store, *operands)
        return getattr(self, NAMES[op])(*operands)

    def _repair(self, op: int, operands: Sequence[Any]) -> None:
        if self.postponed is None:
            repair(self.store)
            return
        suspects, point = self.recorder.undo.suspects.to_list(), self.store.begin()
        try:
            repair(self.store)
        except Refusal as refusal:
            error = self._public_error(refusal, op, operands)
            self.store.roll_back(point)
            self._postpone(suspects, error, -1)

    def _postpone(self, suspects: list[int], error: object, assigned: int) -> None:
        color = self.store.algorithm.color(assigned) if assigned >= 0 else 0
        self.postponed.append(Postponed(self.label, suspects, error, assigned, color))
        self.recorder.undo.awaits_repair = True

    def _public_error(self, refusal: Any, op: int, operands: Sequence[Any]) -> ColoringError:
        cycle = refusal.cycle and tuple([self.vertices.ids[v] for v in refusal.cycle])
        subject = UPDATES[op].describe([as_object(operand) for operand in operands])
        message = f"{subject} {refusal.predicate}"
        return ColoringError(refusal.reason, message, cycle, refusal.proved, refusal.blockers)

    def _require_op(self, op: int) -> None:
        if not self._ops >> op & 1:
            raise _unsupported(UPDATES[op])

    # Edges and memberships.

    def insert(self, u: object, v: object, weight: object) -> bool:
        a, b = self.vertices.find(u), self.vertices.find(v)
        if a == b:
            _refuse_self_loop(as_object(u), as_object(v))
        if self._is_too_late():
            return False
        if a < 0 or b < 0:
            refuse_nan(v)  # check before adding `u`, since the fast path cannot undo that
            self._require_edge_room()
            require_room(self.store, (a < 0) + (b < 0))
            try:
                self.store.algorithm.admit(a, b)
            except Refusal as refusal:
                raise self._public_error(refusal, INSERT, (u, v)) from None
            a = ensure_vertex(self.store, u, a)
            b = ensure_vertex(self.store, v, b)
        is_new = self.link(a, b)
        return (
            is_new
            if self.store.algorithm.is_proper
            else self._set_edge_weight(a, b, weight, is_new)
        )

    def link(self, a: int, b: int) -> bool:
        """Insert an edge by vertex numbers. Call this within `perform`, or when `is_plain`."""
        store = self.store
        if self._is_too_late():
            return False
        if store.adjacency.has_edge(a, b):
            if self.timeline is not None:
                store.mark_seen_again(a, b)
            return False
        self._require_edge_room()
        colors = store.algorithm.colors.data
        # Within a transaction, ends of the same color are left for the repair to separate.
        must_recolor = store.takes_rules and colors[a] == colors[b] and self.recorder.undo is None
        if must_recolor and not recolor_one_end(store, a, b):
            return self._perform_undoably(INSERT, (self.vertices.ids[a], self.vertices.ids[b]))
        try:
            store.link(a, b, True)
        except Refusal as refusal:
            ends = self.vertices.ids[a], self.vertices.ids[b]
            raise self._public_error(refusal, INSERT, ends) from None
        return True

    def delete(self, u: object, v: object) -> bool:
        return self.unlink(self.vertices.find(u), self.vertices.find(v))

    def unlink(self, a: int, b: int) -> bool:
        """Remove the edge and the rules between two vertex numbers. -1 is an absent vertex."""
        self._require_op(DELETE)
        if a < 0 or b < 0:
            return False
        is_changed = self.store.rules is not None and self.store.rules.remove_between(a, b)
        if self.store.adjacency.has_edge(a, b):
            self.store.unlink(a, b)
        elif not is_changed:
            return False
        after_constraint_removed(self.store, a, b)
        return True

    def join(self, operands: Sequence[Any]) -> bool:
        """Add the vertex `operands[0]` to the groups that the other operands name."""
        if self._is_too_late():
            return False
        for index in range(1, len(operands)):
            refuse_nan(operands[index])
        v = ensure_vertex(self.store, operands[0], self.vertices.find(operands[0]))
        return self.groups().join(v, operands, self.store.limits)

    def leave(self, operands: Sequence[Any]) -> bool:
        v = self.vertices.find(operands[0])
        if v < 0 or not self.groups().leave(v, operands):
            return False
        after_constraint_removed(self.store, -1, v)
        return True

    def _set_edge_weight(self, a: int, b: int, given: object, is_new: bool) -> bool:
        """Under `fewest-clashes`, set a new weight, and have the ends reviewed if it matters."""
        weight = 1 if given is None else checked(_WEIGHT, "weight", given)
        is_new_weight = cast(Clashes, self.store.rule(Clashes)).set_weight(a, b, weight)
        if is_new_weight or (
            is_new and self.store.algorithm.color(a) == self.store.algorithm.color(b)
        ):
            self.recorder.undo.also_to_review, self.recorder.undo.to_review = a, b
        return is_new or is_new_weight

    # Ops on the whole graph. They need valid colors, so they first make any postponed repairs.

    def compact(self, budget: int) -> bool:
        self.catch_up()
        return compact(self.store, min(budget, self.store.limits.max_compact_budget))

    def improve(self, budget: int) -> bool:
        self.catch_up()
        return lower_cost(self.store, min(budget, self.store.limits.max_compact_budget), 1)

    def renumber(self) -> bool:
        self.catch_up()
        return renumber(self.store)

    def configure(self, changes: object) -> bool:
        before = self.store.options or {}
        try:
            options = changed_options(self.store.name, before, changes)
        except (TypeError, ValueError) as error:
            raise ColoringError("malformed", str(error)) from None
        if options == before:
            return False
        if ("ttl" in options) != ("ttl" in before):
            raise Refusal("unsupported", "can change a ttl, but cannot add or remove one")
        for name, option in OPTIONS.items():
            if option.fixed_because and options.get(name) != before.get(name):
                raise Refusal("unsupported", f"cannot change {name}: {option.fixed_because}")
        self.catch_up()
        highest = self.recorder.highest_color()
        if highest > options.get("max_colors", MAX_INT):
            advice = "the highest color in use: compact and renumber may lower it"
            raise Refusal("too_many_colors", f"sets max_colors below {highest}, {advice}")
        self.store.set_options(options)
        return True

    # Time.

    def advance(self, time: int) -> bool:
        return self.expire(time, NO_LIMIT)

    def expire(self, time: int, max_work: int) -> bool:
        """Advance the time, given in microseconds, and return whether anything changed.

        Expired edges and facts are removed, oldest first. After `max_work` steps of work, the rest
        are left for the next call.
        """
        timeline = self.timeline
        if timeline is None or (time <= timeline.now and not timeline.is_due()):
            return False
        if time > timeline.now:
            self.store.set_time(time)
        expire_due(self.store, max_work)
        return True

    def _is_too_late(self) -> bool:
        return self.timeline is not None and self.timeline.rejects_as_expired()

    def _require_edge_room(self) -> None:
        if self.store.adjacency.num_arcs >= 2 * self.store.limits.max_edges:
            raise at_limit("graph", self.store.limits.max_edges, "edges")


def _unsupported(op: Op) -> ColoringError:
    if op.algorithms is DELETING:
        message = "this algorithm only inserts: to delete, use the algorithm bipartite"
    else:
        message = f"{op.name} needs one of the algorithms {', '.join(op.algorithms)}"
    return ColoringError("unsupported", message)


def _refuse_self_loop(u: object, v: object) -> None:
    if is_same(u, v):
        subject = UPDATES[INSERT].describe((u, v))
        raise ColoringError("self_loop", f"{subject} is a self-loop, which has no coloring")
