import pytest

from pipeline.settings import Settings
from tests.deploy import traffic
from tests.deploy.stack import Stack
from tests.support.tools import tool
from tests.support.topics import produce
from tests.support.workers import eventually


@pytest.fixture(scope="package")
def stack(tmp_path_factory):
    """A running stack in which Prometheus has seen both workers ready, each with half the homes."""
    tool("prometheus")
    with Stack(tmp_path_factory.mktemp("stack")) as stack:
        stack.start_prometheus()
        stack.start_kafka()
        stack.start_workers()
        shares = "count by (instance) (coloring_state_bytes and on (instance) coloring_ready == 1)"

        def settled():
            ready = all(worker.answers("/readyz") for worker in stack.workers)
            return ready and stack.values(shares) == [2, 2]

        eventually(settled, "the workers to share the partitions")
        yield stack


@pytest.fixture(scope="package")
def scraped(stack):
    produce(Settings(broker=stack.broker), traffic.records())
    # A rate needs two samples of a series, and this traffic has only just created some series. So
    # wait until the totals were already complete a second ago.
    done = (
        f"sum(coloring_updates_total offset 1s) >= {traffic.UPDATES}"
        " and sum(coloring_rejects_total offset 1s) >= 2"
    )
    eventually(lambda: stack.values(done), "Prometheus to see the work")
    return stack
