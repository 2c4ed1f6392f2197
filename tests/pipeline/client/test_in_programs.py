"""The client among a program's forks, threads and signals, and beside other publishers."""

import json
import signal
import subprocess
import sys
import threading

import numpy
import pytest

from pipeline import Client
from tests.support.service import running_service
from tests.support.topics import read_records
from tests.support.workers import environment_for


@pytest.fixture(scope="module")
def service(broker, tmp_path_factory):
    with running_service(broker, tmp_path_factory.mktemp("logs")) as service:
        yield service


def run(settings, script):
    command = [sys.executable, "-W", "ignore::DeprecationWarning", "-c", script]
    done = subprocess.run(command, env=environment_for(settings), capture_output=True, timeout=120)
    assert (done.returncode, done.stderr) == (0, b"")
    return done.stdout


FORK = """
import json, os, sys
from pipeline import Client
client = Client()
client.subscribe(group="forking").close()
client.add_vertex("forked", "before")
client.wait()
colors, records = client.follow("forked"), client.subscribe("forked", group="forking")
client.add_vertex("forked", "queued")
if os.fork() == 0:
    client.add_vertex("forked", "child")
    client.wait()
    colors.catch_up()
    assert "child" in colors
    try:
        records.poll()
    except ValueError as error:
        assert "subscribe after the fork" in str(error)
        client.add_vertex("forked", "unflushed")
    sys.exit()
assert os.wait()[1] == 0
client.add_vertex("forked", "after")
client.wait()
colors.catch_up()
print(json.dumps([sorted(colors), sorted(records.poll(60).changes[0].vertex for _ in range(5))]))
"""


def test_a_forked_child_connects_anew_and_leaves_the_parent_whole(service):
    followed, subscribed = json.loads(run(service.settings, FORK))
    assert followed == subscribed == ["after", "before", "child", "queued", "unflushed"]
    sent = [one for one in read_records(service.settings, "edges") if one["graph"] == "forked"]
    assert len(sent) == 5


CHILDREN = """
import multiprocessing
from pipeline import Client
def publish(client, graph):
    (client or Client()).publish(graph, (("add_vertex", n) for n in range(3000)), batch_size=1)
with Client() as inherited:
    inherited.drop("parent")
    for arguments in [(None, "own"), (inherited, "inherited")]:
        child = multiprocessing.get_context("fork").Process(target=publish, args=arguments)
        child.start()
        child.join()
"""


def test_children_of_multiprocessing_flush_at_exit(settings):
    run(settings, CHILDREN)
    graphs = [event["graph"] for event in read_records(settings, "edges")]
    assert [graphs.count(graph) for graph in ("own", "inherited", "parent")] == [3000, 3000, 1]


@pytest.mark.parametrize("group", [None, "closing"])
@pytest.mark.parametrize("closer", ["thread", "signal handler"])
def test_close_ends_a_running_subscription(service, closer, group):
    client = Client(service.settings)
    records = client.subscribe("closed", group=group)
    client.add_vertex("closed", f"{closer} {group}")
    main = threading.get_ident()
    previous = signal.signal(signal.SIGUSR1, lambda *_: client.close())
    close = (
        client.close if closer == "thread" else lambda: signal.pthread_kill(main, signal.SIGUSR1)
    )
    timer = threading.Timer(0.3, close)
    try:
        for record in records:
            if record.changes[0].vertex == f"{closer} {group}":
                timer.start()
            records.commit()
    finally:
        timer.join()
        signal.signal(signal.SIGUSR1, previous)
    records.commit()
    with pytest.raises(ValueError, match="closed"):
        records.poll()


def test_a_followed_graph_takes_numpy_ids(service):
    service.insert(numpy.str_("numbers"), (1, numpy.str_("a")))
    with service.client.follow(numpy.str_("numbers")) as colors:
        assert {colors[numpy.int64(1)], colors[numpy.str_("a")]} == {1, 2}
        assert [colors.get(other) for other in (True, 1.0, None)] == [None] * 3


def test_a_client_collects_the_rejects_of_its_own_records(service):
    client = service.client
    client.insert("shared", "earlier", "earlier")
    with Client(service.settings) as other, client.collect_rejects() as rejects:
        for vertex in ("a", "b"):
            client.publish("shared", [("insert", 1, 2), ("insert", vertex, vertex)])
            client.flush()
            other.insert("shared", "theirs", "theirs")
            other.flush()
        client.send(b"not json")
    found = sorted((reject.reason, reject.index) for reject in rejects)
    assert found == [("malformed", None), ("self_loop", 1), ("self_loop", 1)]
    with client.collect_rejects() as rejects:
        client.insert("shared", 2, 3)
    assert rejects == []
