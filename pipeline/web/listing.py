"""`/graphs`: a page of all the workers' graphs."""

import asyncio
import heapq
from operator import attrgetter

from aiohttp import web

from pipeline.records.answers import Listing
from pipeline.web import parameters
from pipeline.web.graphs import summary_of
from pipeline.web.peers import Peers
from pipeline.web.protocols import Lane, Lanes
from pipeline.web.replies import json_reply

DEFAULT_LIMIT, MAX_LIMIT = 1000, 10_000
_IDS_A_TURN = 20_000


async def list_graphs(lanes: Lanes, peers: Peers, request: web.Request) -> web.Response:
    after = parameters.text(request, "after") or ""
    contains = parameters.text(request, "contains") or ""
    limit = parameters.number(request, "limit", DEFAULT_LIMIT, MAX_LIMIT)
    peers.check_settled()
    owners = lanes.owners
    pages = await asyncio.gather(
        *(_page_of(lane, after, contains, limit) for lane in lanes.by_home.values()),
        *(peers.ask(url, request, Listing) for url in peers.others(request)),
    )
    peers.check_settled(since=owners)
    graphs = sorted((one for page in pages for one in page.graphs), key=attrgetter("graph"))
    # No page vouches for what follows its own `next`.
    ends = [page.next for page in pages if page.next is not None]
    if len(graphs) > limit:
        ends.append(graphs[limit - 1].graph)
    last = min(ends, default=None)
    shown = [one for one in graphs if last is None or one.graph <= last]
    return json_reply(Listing(shown, sum(page.total for page in pages), last))


async def _page_of(lane: Lane, after: str, contains: str, limit: int) -> Listing:
    async with lane.committed() as ownership:
        ids = ownership.engine.graphs.ids()
    first: list[str] = []
    total = 0
    for start in range(0, len(ids), _IDS_A_TURN):
        matching = [one for one in ids[start : start + _IDS_A_TURN] if contains in one]
        total += len(matching)
        first = heapq.nsmallest(limit + 1, first + [one for one in matching if one > after])
        await asyncio.sleep(0)
    async with lane.committed() as ownership:
        found = map(ownership.engine.graphs.get, first[:limit])
        graphs = [summary_of(stored) for stored in found if stored]
    return Listing(graphs, total, first[limit - 1] if len(first) > limit else None)
