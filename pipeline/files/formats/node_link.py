"""A graph as one JSON document: the node-link form of networkx and D3, or Cytoscape's elements.

A worker's answer for a graph's edges is read too, with its groups, lists, sizes and pins.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

import msgspec

from pipeline.errors import InputError
from pipeline.files.formats.labels import ids_from_labels
from pipeline.files.reading import Reading, UpdateBatch, shown
from pipeline.files.text import Text

_LISTS = re.compile(r'"(nodes|links|edges|elements)"\s*:\s*[\[{]')
_EVENT = re.compile(r'\{[^\[{]*"(op|updates)"\s*:')
_END_KEYS = (("source", "target"), ("from", "to"))

_Item = dict[str, Any]


class _WorkerAnswer(msgspec.Struct):
    """The fields of a worker's answer that describe the graph itself."""

    edges: list[tuple[str, str]]
    colors: dict[str, int] = {}
    groups: dict[str, list[str]] = {}
    lists: dict[str, list[int]] = {}
    sizes: dict[str, int] = {}
    pins: dict[str, int] = {}


_ANSWER_KEYS = {*_WorkerAnswer.__struct_fields__, "position", "options", "clashes"}


def recognizes(text: Text) -> bool:
    start = "\n".join(text.sample).lstrip()
    return start.startswith("{") and not _EVENT.match(start) and bool(_LISTS.search(start))


def read(reading: Reading) -> Iterator[UpdateBatch]:
    try:
        document = json.loads("".join(reading.text.chunks()))
    except json.JSONDecodeError as error:
        raise reading.error(error.lineno, f"this is not one JSON document: {error.msg}") from None
    except (RecursionError, ValueError) as error:
        raise _fault(reading, str(error)) from None
    if isinstance(document, dict) and {"graph", "seq", "edges"} <= set(document):
        yield from _answer(reading, document)
        return
    nodes, edges = _parts(reading, document)
    ids = [_text(node.get("id", node.get("key", node.get("name")))) for node in nodes]
    ends = [end for edge in edges for end in _ends(reading, edge)]
    known = {id: id for id in ids or map(_text, ends) if id}
    # D3's links refer to nodes by their indexes in the list, unless the nodes have numeric ids.
    are_numbered = any(str(node.get("id", node.get("key"))).isdecimal() for node in nodes)
    if not all(ids) or (
        nodes and not are_numbered and ends and all(type(end) is int for end in ends)
    ):
        labels = {str(place): id or str(place) for place, id in enumerate(ids)}
        known = ids_from_labels(reading, labels)
    elif len(known) < len(ids):
        raise _fault(reading, "two nodes have the same id")
    for end in ends:
        if _text(end) not in known:
            raise _fault(reading, f"an edge's end, {shown(_text(end))}, is no node's id")
    reading.details.append(f"{len(nodes):,} vertices declared")
    yield reading.vertices(known.values())
    vertices = [known[_text(end)] for end in ends]
    yield reading.edges(vertices[::2], vertices[1::2])


def _answer(reading: Reading, document: _Item) -> Iterator[UpdateBatch]:
    facts = {key: value for key, value in document.items() if isinstance(value, dict | list)}
    try:
        answer = msgspec.convert(facts, _WorkerAnswer)
    except msgspec.ValidationError as error:
        raise _fault(reading, f"it is not a worker's answer: {error}") from None
    if unread := [key for key in facts if facts[key] and key not in _ANSWER_KEYS]:
        raise _fault(reading, f"the {shown(unread[0])} of a worker's answer cannot be read")
    yield reading.vertices(answer.colors)
    for op, by_vertex in (
        ("allow", answer.lists),
        ("set_size", answer.sizes),
        ("pin", answer.pins),
    ):
        yield UpdateBatch([(op, *fact) for fact in by_vertex.items()])
    yield reading.edges([u for u, _ in answer.edges], [v for _, v in answer.edges])
    for group, members in answer.groups.items():
        yield reading.memberships([group] * len(members), members)


def _parts(reading: Reading, document: Any) -> tuple[list[_Item], list[_Item]]:
    for wrapper in ("elements", "graph"):
        if isinstance(document, dict) and not {"nodes", "edges", "links"} & set(document):
            document = document.get(wrapper, document)
    if isinstance(document, list):
        items = _items(reading, document)
        return [i for i in items if "source" not in i], [i for i in items if "source" in i]
    if not isinstance(document, dict) or not (
        {"edges", "links"} & set(document) or set(document) == {"nodes"}
    ):
        raise _fault(reading, 'it has no "edges" or "links": write it with node_link_data')
    edges = document.get("edges") or document.get("links") or []
    return _items(reading, document.get("nodes", [])), _items(reading, edges)


def _items(reading: Reading, items: Any) -> list[_Item]:
    """The items as flat objects. Cytoscape's keys are moved up from under `data`."""
    if not isinstance(items, list):
        raise _fault(reading, "its nodes and its edges must be lists")
    found = []
    for item in items:
        if isinstance(item, dict):
            found.append(item["data"] | item if isinstance(item.get("data"), dict) else item)
        elif isinstance(item, list) and len(item) in (2, 3):
            found.append({"source": item[0], "target": item[1]})
        else:
            found.append({"id": item})
    return found


def _ends(reading: Reading, edge: _Item) -> list[Any]:
    for keys in _END_KEYS:
        if all(key in edge for key in keys):
            # After a simulation, D3 has replaced the ids with the node objects.
            return [end.get("id") if isinstance(end, dict) else end for end in map(edge.get, keys)]
    quoted = shown(json.dumps(edge, ensure_ascii=False))
    raise _fault(reading, f'the edge {quoted} lacks its "source" or its "target"')


def _text(id: Any) -> str:
    """An id as text. networkx's tuples are JSON lists, and are spelled as in its other formats."""
    if isinstance(id, float) and id.is_integer():
        id = int(id)
    text = "" if id is None else str(tuple(id) if isinstance(id, list) else id)
    return text.encode(errors="backslashreplace").decode()


def _fault(reading: Reading, fault: str) -> InputError:
    return InputError(f"{reading.text.name} is not a graph in JSON: {fault}")
