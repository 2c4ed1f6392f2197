"""Real services that tests run next to a worker: PostgreSQL, Debezium and a schema registry."""

import os
import shutil
import subprocess
import tarfile
import tempfile
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

import jgo
from jgo.maven import MavenContext

from pipeline.broker.tether import TetheredProcess
from tests.support.kafka_fixtures import QUICK_JVM
from tests.support.ports import free_port
from tests.support.tools import tool
from tests.support.workers import eventually

_CONNECT = "+".join(
    [
        "org.apache.kafka:connect-runtime:4.1.1",
        "io.debezium:debezium-connector-postgres:3.4.0.Final",
        "io.debezium:debezium-connector-jdbc:3.4.0.Final",
        "org.slf4j:slf4j-simple:1.7.36",
    ]
)


@contextmanager
def postgresql():
    """Run PostgreSQL. Yields its port, and a function that runs SQL and returns the rows."""
    found = sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin/initdb")))
    programs, port = Path(tool(*found, "initdb")).parent, free_port()
    user = "nobody" if os.getuid() == 0 else None  # PostgreSQL refuses to run as root

    def run(program, *arguments):
        command = [programs / program, *arguments]
        return subprocess.check_output(command, user=user, cwd=folder, encoding="utf-8")

    def sql(text):
        place = "-h127.0.0.1", f"-p{port}", "-Upostgres"
        lines = run("psql", *place, "-vON_ERROR_STOP=1", "-qAt", "-c", text).splitlines()
        return [line.split("|") for line in lines]

    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)
        run("initdb", "-Ddata", "-Upostgres", "-Atrust", "--no-sync", "--no-locale", "-EUTF8")
        options = f"-h127.0.0.1 -p{port} -k{folder} -cwal_level=logical -cfsync=off"
        run("pg_ctl", "start", "-Ddata", "-llog", "-o", options)
        try:
            yield port, sql
        finally:
            run("pg_ctl", "stop", "-Ddata", "-mimmediate")


def start_connect(folder, broker, port, prefix, sink):
    """Start Kafka Connect with a Debezium source, and a sink with the properties in `sink`.

    Both use the default JSON converters, which write a schema into each record.
    """
    converter = "org.apache.kafka.connect.json.JsonConverter"
    files = {
        "connect": {
            "bootstrap.servers": broker,
            "listeners": f"http://127.0.0.1:{free_port()}",
            "key.converter": converter,
            "value.converter": converter,
            "offset.storage.file.filename": "offsets",
            "plugin.discovery": "service_load",
            "consumer.isolation.level": "read_committed",
            "consumer.metadata.max.age.ms": 1000,  # the sink starts before its topic exists
            "consumer.allow.auto.create.topics": "false",
        },
        "connector": {
            "name": prefix,
            "connector.class": "io.debezium.connector.postgresql.PostgresConnector",
            "plugin.name": "pgoutput",
            "database.hostname": "127.0.0.1",
            "database.port": port,
            "database.user": "postgres",
            "database.dbname": "postgres",
            "topic.prefix": prefix,
            "table.include.list": "public.neighbors",
            "skipped.operations": "none",
            "topic.creation.default.partitions": 1,
            "topic.creation.default.replication.factor": 1,
            # A truncate event has no key, so a compacted topic would refuse it.
            "topic.creation.default.cleanup.policy": "delete",
        },
        "sink": {
            "name": f"{prefix}-sink",
            "connection.url": f"jdbc:postgresql://127.0.0.1:{port}/postgres",
            "connection.username": "postgres",
            "connection.password": "unused",
            **sink,
        },
    }
    for name, properties in files.items():
        (folder / name).write_text("".join(f"{k}={v}\n" for k, v in properties.items()))
    jars = os.pathsep.join(str(artifact.resolve()) for artifact in jgo.resolve(_CONNECT))
    main = "org.apache.kafka.connect.cli.ConnectStandalone"
    command = [tool("java"), *QUICK_JVM, "-cp", jars, main, *files]
    return TetheredProcess(command, folder / "connect.log", cwd=folder)


class SchemaRegistry:
    """Apicurio Registry, with in-memory storage. `url` is its Confluent-compatible API."""

    def __init__(self, folder):
        project = MavenContext().project("io.apicurio", "apicurio-registry-app")
        archive = project.at_version("2.3.1.Final").artifact("all", "tar.gz").resolve()
        with tarfile.open(archive) as files:
            files.extractall(folder, filter="data")
        self.port = free_port()
        self.url = f"http://127.0.0.1:{self.port}/apis/ccompat/v6"
        place = ["-Dquarkus.http.host=127.0.0.1", f"-Dquarkus.http.port={self.port}"]
        command = [tool("java"), *QUICK_JVM, *place, "-jar", next(folder.rglob("*runner.jar"))]
        self.process = TetheredProcess(command, folder / "registry.log", cwd=folder)
        eventually(self._answers, "the registry to start", timeout=120)

    def _answers(self):
        with suppress(OSError), urllib.request.urlopen(f"{self.url}/subjects", timeout=10):
            return True
