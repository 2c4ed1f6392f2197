"""Other releases of Kafka than the one that `dyncolor broker` runs."""

import functools
import os
import subprocess

import jgo

from pipeline.broker import LocalBroker
from pipeline.broker.ports import LOOPBACK
from pipeline.broker.tether import TetheredProcess
from tests.support.kafka_fixtures import QUICK_JVM


def broker_of(version):
    # Kafka 2.8 has no transactions without ZooKeeper.
    return (ZooKeeperBroker if version.startswith("2.") else KRaftBroker)(version)


@functools.cache
def class_path(version):
    """The Java class path of a Kafka release. jgo caches the jars in Maven's local repository."""
    artifacts = jgo.resolve(f"org.apache.kafka:kafka_2.13:{version}+org.slf4j:slf4j-simple:1.7.36")
    return os.pathsep.join(str(artifact.resolve()) for artifact in artifacts)


class KRaftBroker(LocalBroker):
    def __init__(self, version, data_dir=None):
        self._version = version
        super().__init__(data_dir=data_dir, jvm_options=QUICK_JVM)

    def _class_path(self):
        return class_path(self._version)

    def _format_storage(self, jvm):
        flags = ["--ignore-formatted", f"--cluster-id={self._cluster_id}"]
        command = [*jvm, "kafka.tools.StorageTool", "format", *flags, "--config=server.properties"]
        subprocess.run(command, cwd=self.data_dir, check=True)


class ZooKeeperBroker(KRaftBroker):
    def __init__(self, version):
        super().__init__(version)
        self._zookeeper = None
        self._jvm_options += ("-Dorg.slf4j.simpleLogger.log.kafka.server.KafkaServer=info",)

    def close(self):
        if self._zookeeper:
            self._zookeeper.stop(grace=0)
        super().close()

    def _server_properties(self):
        kraft_only = ("process.roles", "node.id", "controller.", "listener.security")
        properties = super()._server_properties()
        return {
            key: value for key, value in properties.items() if not key.startswith(kraft_only)
        } | {
            "listeners": f"PLAINTEXT://{self.address}",
            "zookeeper.connect": f"{LOOPBACK}:{self._controller_port}",
            # ZooKeeper starts at the same time as the broker, so it may be slow to answer.
            "zookeeper.connection.timeout.ms": 60_000,
        }

    def _format_storage(self, jvm):
        """Start ZooKeeper. A broker that uses ZooKeeper has no storage to format."""
        port = self._controller_port
        config = f"dataDir=zookeeper\nclientPortAddress={LOOPBACK}\nclientPort={port}\n"
        (self.data_dir / "zoo.cfg").write_text(config + "admin.enableServer=false\n")
        options = ["-Dzookeeper.jmx.log4j.disable=true"]
        command = [*jvm, *options, "org.apache.zookeeper.server.ZooKeeperServerMain", "./zoo.cfg"]
        self._zookeeper = TetheredProcess(command, self.log_file, cwd=self.data_dir)
