import itertools
from collections import Counter

from pipeline.kafka.assignor import deal


def holdings(owners, members):
    return {member: [home for home in owners if owners[home] == member] for member in members}


def test_homes_stay_balanced_and_only_the_needed_ones_move():
    for homes in range(1, 13):
        owners = deal(homes, {"a": []})
        for before, after in itertools.pairwise(["a", "ab", "abc", "abcd", "bcd", "bd", "d"]):
            previous, owners = owners, deal(homes, holdings(owners, after))
            assert sorted(owners) == list(range(homes))
            loads = Counter(dict.fromkeys(after, 0))
            loads.update(owners.values())
            assert max(loads.values()) - min(loads.values()) <= 1
            for home in range(homes):
                moved = owners[home] != previous[home]
                assert not moved or previous[home] not in after or owners[home] not in before


def test_a_home_that_two_members_claim_gets_one_owner():
    owners = deal(4, {"thawed": [0, 1, 2, 3], "heir": [0, 1, 2, 3]})
    assert Counter(owners.values()) == {"thawed": 2, "heir": 2}
