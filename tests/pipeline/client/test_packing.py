import json
import math

import numpy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pipeline.client.packing import encode, encode_operation, graph_id, graph_named_in, pack_updates

ids = st.integers(-5, 10**12) | st.text(max_size=40)


@settings(derandomize=True, database=None, deadline=None, max_examples=60)
@given(
    st.lists(st.tuples(st.just("insert"), ids, ids), max_size=60),
    st.integers(1, 30),
    st.integers(40, 600),
)
def test_records_keep_order_and_limits(updates, max_updates, max_bytes):
    unpacked = []
    for record, count in pack_updates("g", iter(updates), max_updates, max_bytes):
        event = json.loads(record)
        assert event["graph"] == "g"
        assert 1 <= count == len(event["updates"]) <= max_updates
        assert len(record) <= max_bytes or count == 1
        unpacked += map(tuple, event["updates"])
    assert unpacked == updates


def test_updates_before_a_failing_source_are_kept():
    def source():
        yield ("insert", 1, 2)
        raise OSError("broken file")

    records = pack_updates("g", source(), 10, 1000)
    assert next(records) == (b'{"graph":"g","updates":[["insert",1,2]]}', 1)
    with pytest.raises(OSError, match="broken file"):
        next(records)


def test_numpy_integers_are_ids():
    ((record, _),) = pack_updates(graph_id(numpy.int8(7)), [("insert", *numpy.arange(2))], 9, 99)
    assert record == b'{"graph":"7","updates":[["insert",0,1]]}'


@pytest.mark.parametrize("graph", [None, True, 1.5, b"g", ("g",)])
def test_other_graph_ids_are_refused(graph):
    with pytest.raises(TypeError, match="string or an integer"):
        graph_id(graph)


@pytest.mark.parametrize(
    "record",
    [b"", b"[]", b"{}", b'{"graph": 1.5}', b'{"graph": "\xff"}', b'{"x":' + b"[" * 100_000],
    ids=range(6),
)
def test_a_broken_record_names_no_graph(record):
    assert graph_named_in(record) is None


def test_numpy_strings_are_ids():
    graph, u, v = numpy.array(["g", "a", "é"])
    ((record, _),) = pack_updates(graph_id(graph), [("insert", u, v)], 9, 99)
    assert json.loads(record) == {"graph": "g", "updates": [["insert", "a", "é"]]}


@pytest.mark.parametrize(
    ("vertex", "fix"),
    [
        (b"a", "decode it"),
        (bytearray(b"a"), "decode it"),
        (numpy.bytes_(b"a"), "decode it"),
        (numpy.float64(1), r"astype\(int\)"),
        (numpy.float32("nan"), "dropna"),
        (object(), r"str\(\) or int\(\)"),
    ],
)
def test_what_is_no_id_is_refused_with_a_fix(vertex, fix):
    for fields in ({"u": 1, "v": vertex}, {"vertex": vertex}, {"updates": [("unpin", vertex)]}):
        with pytest.raises(TypeError, match=fix):
            encode({"graph": "g", **fields})


@pytest.mark.parametrize("number", [math.inf, -math.inf, math.nan])
def test_a_number_that_json_lacks_is_not_sent_as_null(number):
    for fields in (
        {"gap": number},
        {"if_revision": number},
        {"options": {"max_colors": number}},
        {"updates": [("allow", "a", number)]},
    ):
        with pytest.raises(ValueError, match="give a finite number"):
            encode_operation("g", "any", fields)
    assert encode({"op": "renumber", "score": number}) == b'{"op":"renumber","score":null}'


@pytest.mark.parametrize("colors", [range(3, 5), numpy.array([3, 4])])
def test_a_list_of_colors_may_be_any_collection(colors):
    assert encode({"updates": [("allow", "a", colors)]}) == b'{"updates":[["allow","a",[3,4]]]}'


def test_a_broken_update_is_left_to_the_worker():
    assert encode({"updates": [None, 1]}) == b'{"updates":[null,1]}'
