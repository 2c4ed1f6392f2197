"""Random faults under continuous load. The output must be that of an undisturbed worker.

    python -m tests.soak --faults 100 --seed 1

The seed fixes the records and the faults, though not the moment at which each strikes.
"""

import random
import shutil
import signal
import tempfile
import time
from collections import Counter
from pathlib import Path

import click

from pipeline.kafka.topics import ensure_topics
from pipeline.settings import Settings
from tests.support.kafka_releases import KRaftBroker
from tests.support.load import (
    RESTLESS,
    Load,
    assert_as_if_undisturbed,
    mixed_records,
    wait_for_progress,
)
from tests.support.ports import free_port
from tests.support.proxy import Proxy
from tests.support.workers import Worker, eventually

MOST_WORKERS = 3
# Neither 4.1.1 nor 4.4.0 always survives a kill: see "Kafka's own faults" in docs/guarantees.md.
KAFKA = "4.2.1"


class Fleet:
    """Each method in `FAULTS` leaves at least one worker that can go on."""

    def __init__(self, broker, settings, folder, generator):
        self.workers = []
        self._broker, self._settings, self._folder = broker, settings, folder
        self._random = generator
        self._add()

    def kill(self):
        self._take().stop(grace=0)
        self._add()

    def terminate(self):
        self._remove()
        self._add()

    def freeze(self):
        """For less than a session, or for more."""
        worker = self._random.choice(self.workers)
        worker.send_signal(signal.SIGSTOP)
        time.sleep(self._random.uniform(0.2, 3) * RESTLESS["session_timeout"])
        worker.send_signal(signal.SIGCONT)

    def scale(self):
        sizes = [size for size in range(1, MOST_WORKERS + 1) if size != len(self.workers)]
        size = self._random.choice(sizes)
        while len(self.workers) < size:
            self._add()
        while len(self.workers) > size:
            self._remove()

    def kill_standby(self):
        """A newcomer, once it follows a home."""
        self._add()
        eventually(lambda: "standby_lag_seconds{" in self.workers[-1].get("/metrics"), "a standby")
        self.workers.pop().stop(grace=0)

    def kill_in_move(self):
        """The worker that hands its homes over, or the one that is to get them."""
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
        """Between the workers, which all still reach Kafka."""
        for worker in self.workers:
            worker.link.cut()
        time.sleep(self._random.uniform(0.1, 2))
        for worker in self.workers:
            worker.link.mend()

    def kill_broker(self):
        self._restart_broker(self._broker.kill)

    def restart_broker(self):
        self._restart_broker(self._broker.stop)

    def check_alive(self):
        for worker in self.workers:
            assert worker.poll() is None, f"a worker exited:\n{worker.log}"

    def _add(self):
        link = Proxy(port := free_port())
        reach = {"http_port": port, "http_advertised_url": f"http://{link.address}"}
        worker = Worker(self._settings, self._folder, standbys=1, **reach, **RESTLESS)
        worker.link = link
        self.workers.append(worker)
        # The next fault may strike as it joins or recovers.
        eventually(lambda: "serves" in worker.log or worker.poll(), "a worker to start")

    def _take(self):
        return self.workers.pop(self._random.randrange(len(self.workers)))

    def _remove(self):
        worker = self._take()
        worker.terminate()
        assert worker.exit_status() == 0, worker.log
        worker.stop(grace=0)

    def _restart_broker(self, end):
        for worker in self.workers:
            worker.wait_until_ready()  # one that finds no broker at its start exits, by design
        end()
        self._broker.start()


FAULTS = {"kill": 6, "freeze": 5, "terminate": 3, "scale": 4, "kill_broker": 1, "restart_broker": 1}
FAULTS |= {"kill_standby": 2, "kill_in_move": 3, "cut_link": 2}


@click.command(help=__doc__.partition("\n")[0])
@click.option("--faults", default=100, show_default=True)
@click.option("--seed", default=1, show_default=True)
def soak(faults, seed):
    folder = Path(tempfile.mkdtemp(prefix="dyncolor-soak-"))
    click.echo(f"seed {seed}; after a failure, the logs stay in {folder}")
    generator = random.Random(seed)
    plan = generator.choices(list(FAULTS), list(FAULTS.values()), k=faults)
    with KRaftBroker(KAFKA, folder / "kafka") as broker:
        settings = Settings(broker=broker.address, connect_timeout=30)
        ensure_topics(settings)
        with Load(settings, mixed_records(seed)) as load:
            fleet = Fleet(broker, settings, folder, generator)
            for number, fault in enumerate(plan, 1):
                click.echo(f"{number:4} {fault:15}{len(fleet.workers)} up, {load.sent:,} records")
                getattr(fleet, fault)()
                if generator.random() < 0.5:  # otherwise the faults overlap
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
