"""Random faults under continuous load. The output must be that of an undisturbed worker.

    python -m tests.soak --faults 100 --seed 1

The seed fixes the records and the faults, but not the exact moment at which each fault happens.
"""

import random
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import click

from pipeline.broker import LocalBroker
from pipeline.kafka.topics import ensure_topics
from pipeline.settings import Settings
from tests.pipeline.backups.commands import dyncolor, kill_at
from tests.support import proxied_cluster as kafka
from tests.support.load import (
    RESTLESS_SETTINGS,
    Load,
    assert_as_if_undisturbed,
    mixed_records,
    wait_for_progress,
)
from tests.support.ports import free_port
from tests.support.proxied_cluster import ProxiedCluster, is_request
from tests.support.proxy import Proxy
from tests.support.workers import Worker, environment_for, eventually

MOST_WORKERS = 3
RESIZES = 3  # each resize doubles the number of homes
RESIZE_POINTS = ["after AddPartitionsToTxn", "after Produce", "before EndTxn", "after EndTxn"]
DELAYED = [kafka.END_TXN] * 3 + [kafka.PRODUCE, kafka.ADD_PARTITIONS, kafka.ADD_OFFSETS]
DELAYED += [kafka.TXN_OFFSET_COMMIT, kafka.INIT_PRODUCER_ID]


class Fleet:
    """The running workers, with one method for each fault that can be injected.

    Each method that `FAULTS` names leaves at least one worker that can keep working.
    """

    def __init__(self, cluster, settings, folder, generator):
        self.workers = []
        self._cluster, self._settings, self._folder = cluster, settings, folder
        self._random, self._homes = generator, 4
        self._add()

    def kill(self):
        self._take().stop(grace=0)
        self._add()

    def terminate(self):
        self._remove()
        self._add()

    def freeze(self):
        """Pause a worker with SIGSTOP, for either less or more than its session timeout."""
        worker = self._random.choice(self.workers)
        worker.send_signal(signal.SIGSTOP)
        time.sleep(self._random.uniform(0.2, 3) * RESTLESS_SETTINGS["session_timeout"])
        worker.send_signal(signal.SIGCONT)

    def scale(self):
        sizes = [size for size in range(1, MOST_WORKERS + 1) if size != len(self.workers)]
        size = self._random.choice(sizes)
        while len(self.workers) < size:
            self._add()
        while len(self.workers) > size:
            self._remove()

    def kill_standby(self):
        """Start a new worker, and kill it once it is the standby of a home."""
        self._add()
        eventually(lambda: "standby_lag_seconds{" in self.workers[-1].get("/metrics"), "a standby")
        self.workers.pop().stop(grace=0)

    def kill_in_move(self):
        """During a handover, kill either the departing worker or the newly started worker."""
        giver = self._take()
        self._add()
        giver.terminate()
        time.sleep(self._random.uniform(0, 1))
        if self._random.random() < 0.5:
            self.workers.pop().stop(grace=0)
            self._add()
            assert giver.exit_status() == 0, giver.log
        giver.stop(grace=0)

    def cut_link(self):
        """Briefly cut the HTTP links between the workers. Every worker can still reach Kafka."""
        for worker in self.workers:
            worker.link.cut()
        time.sleep(self._random.uniform(0.1, 2))
        for worker in self.workers:
            worker.link.allow_connections()

    def delay_request(self):
        """Hold back one request until a few seconds after its sender has timed out.

        The request then reaches Kafka in the middle of later transactions.
        """
        api_key, seconds = self._random.choice(DELAYED), self._random.uniform(15.5, 18)
        late = self._cluster.hold(lambda data: is_request(data, api_key), seconds)
        if api_key == kafka.INIT_PRODUCER_ID:
            self.kill()
        assert late.is_held.wait(90), "no such request was sent"
        time.sleep(seconds)

    def depose_broker(self):
        """Take away a broker's leadership without telling it, so that it still answers as a leader.

        Meanwhile the workers must keep committing, and a new worker must be able to start.
        """
        self._wait_until_ready()
        with self._cluster.deposed(self._random.choice([2, 3])) as node:
            wait_for_progress(self._settings)
            self._take().stop(grace=0)
            self._add(broker=f"{node.proxy.address},{self._cluster.nodes[1].proxy.address}")
            wait_for_progress(self._settings)

    def resize(self):
        """Kill `dyncolor resize` partway through, then run it again while a worker is killed."""
        self._homes *= 2
        arguments = "resize", str(self._homes)
        point = self._random.choice(RESIZE_POINTS)
        kill_at(point, self._settings, *arguments)
        finishing = subprocess.Popen(
            [sys.executable, "-m", "pipeline", *arguments], env=environment_for(self._settings)
        )
        self.kill()
        # The command may give up if a worker trims a state log that it is reading.
        if finishing.wait(120):
            dyncolor(self._settings, *arguments)

    def kill_broker(self):
        self._restart_broker(LocalBroker.kill)

    def restart_broker(self):
        self._restart_broker(LocalBroker.stop)

    def check_alive(self):
        for worker in self.workers:
            assert worker.poll() is None, f"a worker exited:\n{worker.log}"

    def _add(self, broker=None):
        link = Proxy(port := free_port())
        reach = {"http_port": port, "http_advertised_url": f"http://{link.address}"}
        reach["broker"] = broker or self._cluster.proxied_address
        worker = Worker(self._settings, self._folder, standbys=1, **reach, **RESTLESS_SETTINGS)
        worker.link = link
        self.workers.append(worker)
        # Do not wait until the worker is ready, so that the next fault can hit its join or
        # recovery.
        eventually(lambda: "serves" in worker.log or worker.poll(), "a worker to start")

    def _take(self):
        return self.workers.pop(self._random.randrange(len(self.workers)))

    def _remove(self):
        worker = self._take()
        worker.terminate()
        assert worker.exit_status() == 0, worker.log
        worker.stop(grace=0)

    def _restart_broker(self, end):
        self._wait_until_ready()
        node = self._cluster.nodes[self._random.randint(1, 3)]
        end(node)
        node.start()
        self._cluster.wait_until_in_sync()

    def _wait_until_ready(self):
        for worker in self.workers:
            # By design, a worker exits if it finds no broker while it starts.
            worker.wait_until_ready()


FAULTS = {"kill": 6, "freeze": 5, "terminate": 3, "scale": 4, "kill_broker": 1, "restart_broker": 1}
FAULTS |= {"kill_standby": 2, "kill_in_move": 3, "cut_link": 2, "delay_request": 3}
FAULTS |= {"depose_broker": 2}


@click.command(help=__doc__.partition("\n")[0])
@click.option("--faults", default=100, show_default=True)
@click.option("--seed", default=1, show_default=True)
def soak(faults, seed):
    folder = Path(tempfile.mkdtemp(prefix="dyncolor-soak-"))
    click.echo(f"seed {seed}; after a failure, the logs stay in {folder}")
    generator = random.Random(seed)
    plan = generator.choices(list(FAULTS), list(FAULTS.values()), k=faults)
    # Resizes come in the last third of the run. They multiply the homes, and two cores are slow to
    # recover many homes after each further fault.
    for place in generator.sample(range(faults * 2 // 3, faults), min(RESIZES, faults // 3)):
        plan[place] = "resize"
    with ProxiedCluster(folder) as cluster:
        settings = Settings(broker=cluster.address, connect_timeout=30)
        ensure_topics(settings)
        with Load(settings, mixed_records(seed)) as load:
            fleet = Fleet(cluster, settings, folder, generator)
            for number, fault in enumerate(plan, 1):
                click.echo(f"{number:4} {fault:15}{len(fleet.workers)} up, {load.sent:,} records")
                getattr(fleet, fault)()
                if generator.random() < 0.5:  # otherwise the next fault overlaps this one
                    wait_for_progress(settings)
                time.sleep(generator.uniform(0, 0.5))
                fleet.check_alive()
        compared = assert_as_if_undisturbed(settings, folder)
        fleet.check_alive()
    shutil.rmtree(folder)
    counts = ", ".join(f"{count} {fault}" for fault, count in Counter(plan).most_common())
    click.echo(f"{load.sent:,} records in, {compared:,} identical records out, through {counts}")


if __name__ == "__main__":
    soak()
