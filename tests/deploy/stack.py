"""The containers' commands and settings, run as plain processes on loopback."""

import json
import os
import re
import shutil
import sys
import urllib.error
import urllib.parse
import urllib.request
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path

from pipeline.broker import LocalBroker
from pipeline.broker.tether import TetheredProcess
from tests.deploy.files import DEPLOY, SERVICES, WORKERS, image_environment, instruction
from tests.support.kafka_fixtures import QUICK_JVM
from tests.support.ports import free_port
from tests.support.tools import tool
from tests.support.workers import eventually

TOKEN = "a-token-for-tests"


def get(url, token=None):
    """Send a GET request. Returns the status and the body, or (None, "") if nothing listens."""
    headers = {"Authorization": f"Bearer {token}"} if token else {}
    try:
        with urllib.request.urlopen(urllib.request.Request(url, None, headers), timeout=30) as got:
            return got.status, got.read().decode()
    except urllib.error.HTTPError as error:
        with error:
            return error.code, error.read().decode()
    except (urllib.error.URLError, ConnectionError):
        return None, ""


def environment_of(service):
    """A service's variables in the Compose file, as if `.env` held TOKEN."""
    return {
        name: TOKEN if value.startswith("${DYNCOLOR_HTTP_TOKEN") else value
        for name, value in SERVICES[service].get("environment", {}).items()
    }


class WorkerContainer(TetheredProcess):
    """Runs the image's command as a local process that listens on a loopback port.

    The process gets the image's environment variables, overridden by `variables`.
    """

    def __init__(self, variables, port, log, arguments=None):
        self.url, self.log = f"http://127.0.0.1:{port}", log
        loopback = {"DYNCOLOR_HTTP_HOST": "127.0.0.1", "DYNCOLOR_HTTP_PORT": str(port)}
        self.environment = os.environ | image_environment() | variables | loopback
        (program,) = json.loads(instruction("ENTRYPOINT"))
        arguments = arguments or json.loads(instruction("CMD"))
        command = [Path(sys.executable).with_name(program), *arguments]
        super().__init__(command, log, self.environment)

    def answers(self, path):
        assert self.poll() is None, self.log.read_text()
        return get(self.url + path)[0] == 200


class Stack(ExitStack):
    """The Compose file's services except Grafana. Each of their addresses gets a free port."""

    def __init__(self, folder):
        super().__init__()
        self._folder = folder
        self._ports = defaultdict(free_port)
        self.broker = self.localize("kafka:9092")

    def localize(self, text, service=None):
        def replace(address):
            host = address[1] if address[1] in SERVICES else service
            assert host, f"{address[0]} is not a service"
            return f"127.0.0.1:{self._ports[host, address[2]]}"

        return re.sub(r"([\w.-]*):(\d{4,5})\b", replace, text)

    def start_kafka(self):
        # Kafka's image turns the variable KAFKA_A_B into the broker property a.b.
        properties = {
            name.removeprefix("KAFKA_").lower().replace("_", "."): self.localize(value, "kafka")
            for name, value in environment_of("kafka").items()
        }
        del properties["log.dirs"]
        port = self._ports["kafka", "9092"]
        self.enter_context(LocalBroker(port, properties=properties, jvm_options=QUICK_JVM))

    def start_workers(self):
        self.workers = [self._start_worker(name) for name in WORKERS]

    def _start_worker(self, service):
        variables = {name: self.localize(value) for name, value in environment_of(service).items()}
        port = self._ports[service, instruction("EXPOSE")]
        worker = WorkerContainer(variables, port, self._folder / f"{service}.log")
        self.callback(worker.stop, 0)
        return worker

    def start_prometheus(self):
        settings = shutil.copytree(DEPLOY / "prometheus", self._folder / "settings")
        config = settings / "prometheus.yml"
        quick = re.sub(r"(scrape_interval:) \w+", r"\1 500ms", config.read_text())
        config.write_text(self.localize(quick))
        flags = [
            flag.replace("=/prometheus", f"={self._folder}/data").replace(
                "=/etc/prometheus", f"={settings}"
            )
            for flag in SERVICES["prometheus"]["command"]
        ]
        address = self.localize("prometheus:9090")
        command = [tool("prometheus"), *flags, f"--web.listen-address={address}"]
        self.callback(TetheredProcess(command, self._folder / "prometheus.log").stop, 0)
        eventually(lambda: get(f"http://{address}/-/ready")[0] == 200, "Prometheus")

    def api(self, path, **parameters):
        query = urllib.parse.urlencode(parameters)
        status, body = get(f"http://{self.localize('prometheus:9090')}/api/v1/{path}?{query}")
        assert status == 200, body
        return json.loads(body)["data"]

    def query(self, expression):
        """Run a Prometheus query, and return the labels and the value of each series."""
        found = self.api("query", query=expression)["result"]
        return [(series["metric"], float(series["value"][1])) for series in found]

    def values(self, expression):
        return [value for _, value in self.query(expression)]
