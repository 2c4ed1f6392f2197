"""Real worker processes, and the `start_worker` fixture that cleans them up."""

import json
import os
import re
import sys
import time
import urllib.error
import urllib.request

import msgspec
import pytest

from pipeline.broker.tether import TetheredProcess
from pipeline.settings import Settings
from tests.support.ports import free_port


def environment_for(settings):
    """The variables that give a child process these settings."""
    defaults = msgspec.structs.asdict(Settings())
    changed = {k: v for k, v in msgspec.structs.asdict(settings).items() if v != defaults[k]}
    return os.environ | {
        f"DYNCOLOR_{name.upper()}": value if isinstance(value, str) else json.dumps(value)
        for name, value in changed.items()
    }


def eventually(condition, what, timeout=60):
    """Poll `condition()` until its value is true, and return that value. Fails on a timeout."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"timed out waiting for {what}"
        time.sleep(0.05)
    return value


class Worker(TetheredProcess):
    def __init__(
        self,
        settings,
        folder,
        launcher=("-m", "pipeline"),
        python=(sys.executable,),
        variables=(),
        **overrides,
    ):
        self.settings = msgspec.structs.replace(settings, **{"http_port": free_port(), **overrides})
        self.url = f"http://127.0.0.1:{self.settings.http_port}"
        self._log = folder / f"worker-{self.settings.http_port}.log"
        command = [*python, *launcher, "worker"]
        super().__init__(command, self._log, environment_for(self.settings) | dict(variables))

    @property
    def log(self):
        return self._log.read_text()

    def get(self, path):
        with urllib.request.urlopen(self.url + path, timeout=30) as response:
            return response.read().decode()

    def metric(self, name):
        """The value of the metric `coloring_<name>`, summed over all of its label sets."""
        values = re.findall(rf"^coloring_{name}(?:{{.*}})? (.+)", self.get("/metrics"), re.M)
        return sum(map(float, values))

    def exit_status(self, timeout=60):
        eventually(lambda: self.poll() is not None, "the worker to exit", timeout)
        return self.returncode

    def recoveries(self):
        """The homes that this worker has recovered so far, with one entry for each recovery."""
        return [int(home) for home in re.findall(r"partition (\d+): recovered", self.log)]

    def is_ready(self):
        assert self.poll() is None, f"the worker exited with {self.returncode}:\n{self.log}"
        try:
            return bool(self.get("/readyz"))
        except (urllib.error.URLError, ConnectionError):
            return False

    def wait_until_ready(self):
        eventually(self.is_ready, "the worker to be ready")
        return self


@pytest.fixture
def start_worker(settings, tmp_path):
    """`start_worker(**settings)` starts one more worker on the test's topics."""
    workers = []

    def start(wait=True, **overrides):
        workers.append(Worker(settings, tmp_path, **overrides))
        return workers[-1].wait_until_ready() if wait else workers[-1]

    yield start
    for worker in workers:
        worker.stop(grace=0)
        print(worker.log)  # pytest shows it if the test failed
