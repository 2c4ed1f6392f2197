"""`/graphs/{graph}/names`: the vertices and groups whose ids are like a text."""

import heapq

from aiohttp import web

from coloring.editor import survey_of
from pipeline.records.page_answers import Name, Names
from pipeline.web import parameters
from pipeline.web.graphs import find_graph
from pipeline.web.id_search import CONTAINING, matches
from pipeline.web.protocols import LaneProtocol
from pipeline.web.replies import THROTTLE, json_reply

_MAX_NAMES = 20
_IDS_PER_STEP = 5000


async def names(request: web.Request, lane: LaneProtocol, graph_id: str) -> web.Response:
    """Search a copy of the ids, so that the lane can go on applying records meanwhile."""
    like = parameters.text(request, "like") or ""
    async with lane.committed(graph_id) as ownership:
        stored, _ = find_graph(ownership, graph_id)
        group_ids = survey_of(stored.graph).group_ids()
        ids_by_is_group = {False: stored.editor.vertices.ids.copy(), True: group_ids}
    best: list[tuple[int, bool, int, str]] = []
    total = 0
    for is_group, ids in ids_by_is_group.items():
        for start in range(0, len(ids), _IDS_PER_STEP):
            await request.app[THROTTLE].wait()
            found = matches(
                [id for id in ids[start : start + _IDS_PER_STEP] if type(id) is str], like
            )
            total += len(found)
            ranked = [(closeness, is_group, len(id), id) for closeness, id in found]
            best = heapq.nsmallest(_MAX_NAMES, best + ranked)
    listed = [Name(id, is_group, closeness < CONTAINING) for closeness, is_group, _, id in best]
    return json_reply(Names(listed, total))
