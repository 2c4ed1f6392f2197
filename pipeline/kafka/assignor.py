"""Deals homes out to workers: evenly, whole, and moving as few as it can."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import msgspec
from aiokafka.coordinator.protocol import (
    ConsumerProtocolMemberAssignment,
    ConsumerProtocolMemberMetadata,
)


class _Claim(msgspec.Struct):
    """What a worker tells the group's leader."""

    url: str
    homes: list[int]


class _Verdict(msgspec.Struct):
    """What the leader tells every worker."""

    owners: dict[int, str]


def deal(homes: int, held: Mapping[str, Iterable[int]]) -> dict[int, str]:
    """Each home's member, given the homes that the members hold now."""
    claims = {member: sorted(home for home in held[member] if home < homes) for member in held}
    members = sorted(claims, key=lambda member: (-len(claims[member]), member))
    even, extra = divmod(homes, len(members))
    room = {member: even + (rank < extra) for rank, member in enumerate(members)}
    owners: dict[int, str] = {}
    for wishes in (claims, dict.fromkeys(members, range(homes))):
        for member in members:
            taken = [home for home in wishes[member] if home not in owners][: room[member]]
            owners |= dict.fromkeys(taken, member)
            room[member] -= len(taken)
    return owners


class Assignor:
    """aiokafka's assignor interface. Partition p of every input goes with home p mod `homes`."""

    name = "dyncolor-1"

    def __init__(self, homes: int, url: str, held: Callable[[], list[int]]) -> None:
        self.owners: dict[int, str] = {}
        self._homes, self._url, self._held = homes, url, held

    def metadata(self, topics: Iterable[str]) -> ConsumerProtocolMemberMetadata:
        claim = msgspec.json.encode(_Claim(self._url, self._held()))
        return ConsumerProtocolMemberMetadata(0, sorted(topics), claim)

    def assign(
        self, cluster: Any, members: Mapping[str, ConsumerProtocolMemberMetadata]
    ) -> dict[str, ConsumerProtocolMemberAssignment]:
        claims = {m: msgspec.json.decode(members[m].user_data, type=_Claim) for m in members}
        owners = deal(self._homes, {member: claim.homes for member, claim in claims.items()})
        verdict = _Verdict({home: claims[member].url for home, member in owners.items()})

        def share(member: str, topic: str) -> tuple[str, list[int]]:
            numbers = cluster.partitions_for_topic(topic) or ()
            return topic, sorted(n for n in numbers if owners[n % self._homes] == member)

        return {
            member: ConsumerProtocolMemberAssignment(
                0,
                [share(member, topic) for topic in metadata.subscription],
                msgspec.json.encode(verdict),
            )
            for member, metadata in members.items()
        }

    def on_assignment(self, assignment: ConsumerProtocolMemberAssignment) -> None:
        self.owners = msgspec.json.decode(assignment.user_data, type=_Verdict).owners
