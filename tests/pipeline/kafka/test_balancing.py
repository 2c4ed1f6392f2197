import itertools
import random
from collections import Counter

import pytest

from pipeline.kafka.group.balancing import MemberReport, plan_assignment


class Group:
    """A simulated consumer group, whose members report what the last assignment gave them."""

    def __init__(self, homes, standbys):
        self.homes, self.standbys, self.reports = homes, standbys, {}
        self.owners, self.moves = {}, []

    def join(self, member):
        self.reports[member] = MemberReport(member, [], process=member)

    def rebalance(self):
        plan = plan_assignment(self.homes, self.standbys, self.reports)
        assert sorted(plan.owners) == list(range(self.homes))
        for home, owner in plan.owners.items():
            before = self.owners.get(home)
            if before != owner:
                self.moves.append((before, owner, home in self.reports[owner].warm))
        for member, report in self.reports.items():
            report.homes = [home for home, owner in plan.owners.items() if owner == member]
            report.standbys = [
                home
                for home, standbys in plan.standbys.items()
                if member in [*standbys, plan.next_owners.get(home)]
            ]
            assert not {*report.homes} & {*report.standbys}
            report.warm = [home for home in report.warm if home in report.standbys]
        self.owners = plan.owners
        return plan

    def settle(self, chance):
        """Rebalance until no home is waiting to move, and return the moves that were made.

        The standbys become warm in a random order.
        """
        self.moves = []
        for _ in range(200):
            next_owners = self.rebalance().next_owners
            for report in self.reports.values():
                report.warm = [
                    home
                    for home in report.standbys
                    if not next_owners or home in report.warm or chance.random() < 0.5
                ]
            if not next_owners:
                return self.moves
        raise AssertionError("the group never settles")

    def spread(self, field):
        loads = [len(getattr(report, field)) for report in self.reports.values()]
        return max(loads) - min(loads)


@pytest.mark.parametrize("standbys", [0, 1, 2])
def test_a_group_evens_out_by_warm_moves_alone(standbys):
    for homes, seed in itertools.product(range(1, 14), range(5)):
        group, chance = Group(homes, standbys), random.Random(seed)
        for name in map(str, range(14)):
            victim = chance.choice(list(group.reports)) if len(group.reports) > 1 else None
            event = chance.choice(["join", "join", "leave", "die"]) if victim else "join"
            if event == "join":
                group.join(name)
            elif event == "leave":
                group.reports[victim].is_leaving = True
            else:
                del group.reports[victim]
            moves = group.settle(chance)
            for before, owner, was_warm in moves:
                assert was_warm or before is None or (event == "die" and not standbys)
                assert standbys or (owner == name if event == "join" else before == victim)
            if event == "leave":
                assert group.reports.pop(victim).homes == []
            assert group.spread("homes") <= 1
            assert group.spread("standbys") <= 1
            follows = Counter(home for report in group.reports.values() for home in report.standbys)
            assert {follows[home] for home in range(homes)} == {
                min(standbys, len(group.reports) - 1)
            }


def test_of_two_members_that_report_a_home_the_newer_generation_keeps_it():
    reports = {
        "z": MemberReport("", [0, 1, 2, 3], 1, "z"),
        "newer": MemberReport("", [0, 1, 2, 3], 2, "newer"),
    }
    plan = plan_assignment(4, 0, reports)
    assert set(plan.owners.values()) == {"newer"}
    assert list(plan.next_owners.values()) == ["z", "z"]


def test_when_all_leave_nobody_is_waited_for():
    reports = {
        name: MemberReport("", homes, 1, name, is_leaving=True)
        for name, homes in [("a", [0, 1]), ("b", [])]
    }
    assert plan_assignment(2, 1, reports) == ({0: "a", 1: "a"}, {}, {})
