"""Builds the Dockerfile with buildah, on stand-ins for its base images, and runs the result."""

import json
import os
import re
import shutil
from contextlib import contextmanager

import pytest

from pipeline import Client
from tests.deploy.files import DEPLOY, read_yaml_documents
from tests.deploy.images import Buildah, Container, variable_flags
from tests.deploy.stack import TOKEN, get
from tests.support.ports import free_port
from tests.support.processes import descendants
from tests.support.workers import eventually

pytestmark = [pytest.mark.slow, pytest.mark.timeout(1800)]

DOCKERFILE = DEPLOY / "Dockerfile"
USER = 10001


@pytest.fixture(scope="module")
def buildah(tmp_path_factory):
    folder = tmp_path_factory.mktemp("buildah")
    yield Buildah(folder)
    # The folder holds gigabytes, and pytest keeps the folders of its last runs.
    shutil.rmtree(folder)


@pytest.fixture(scope="module")
def container(buildah):
    for base_image in re.findall(r"^FROM (\S+)", DOCKERFILE.read_text(), re.MULTILINE):
        buildah.add_stand_in(base_image)
    buildah.build(DOCKERFILE, "--tag=dyncolor")
    return Container(buildah, "dyncolor")


@pytest.fixture
def variables(settings):
    """The container shares this machine's network, so its worker must listen on loopback only."""
    return {
        "DYNCOLOR_BROKER": settings.broker,
        "DYNCOLOR_PREFIX": settings.prefix,
        "DYNCOLOR_HTTP_HOST": "127.0.0.1",
        "DYNCOLOR_HTTP_PORT": free_port(),
        "DYNCOLOR_HTTP_TOKEN": TOKEN,
    }


def is_healthy(container, variables):
    _, *check = container.config["Healthcheck"]["Test"]
    return container.attempt(*check, flags=variable_flags(variables)).returncode == 0


@contextmanager
def healthy_worker(container, variables, log):
    """Run the image's default command, and enter the block once its health check passes.

    After the block, SIGTERM must end the worker without an error.
    """
    run = container.start(log, variable_flags(variables))

    def is_up():
        assert run.poll() is None, log.read_text()
        return is_healthy(container, variables)

    try:
        eventually(is_up, "the health check to pass", timeout=120)
        yield
        # Send SIGTERM to the worker itself. If buildah got the signal, it would kill the worker.
        (worker,) = (child for child in descendants(run) if child.name() == "dyncolor")
        assert worker.uids().real == USER
        worker.terminate()
        assert run.wait(timeout=40) == 0, log.read_text()
    finally:
        run.stop(grace=10)


def insert_edge(settings):
    with Client(settings) as client:
        client.publish("g", [("insert", "a", "b")])
        client.wait()


def test_only_the_package_s_sources_reach_the_build(buildah, tmp_path):
    dockerfile, context = tmp_path / "Dockerfile", tmp_path / "context"
    dockerfile.write_text("FROM scratch\nCOPY . /\n")
    buildah.build(dockerfile, f"--output=type=local,dest={context}")
    expected = {"coloring", "pipeline", "pyproject.toml", "setup.py", "README.md"}
    assert {path.name for path in context.iterdir()} == expected
    suffixes = {path.suffix for path in context.rglob("*")}
    assert suffixes >= {".py", ".pxd"}
    assert not suffixes & {".so", ".c", ".pyc"}


def test_the_image_has_the_compiled_package_and_protobuf_but_no_compiler(container):
    assert container.run(*container.config["Entrypoint"], "--version").endswith("(compiled)")
    container.run("python", "-c", "import google.protobuf, proto_schema_parser")
    assert container.run("sh", "-c", "command -v cc gcc || echo none") == "none"


def test_commands_run_as_a_user_who_cannot_change_the_package(container):
    assert [container.run("id", flag) for flag in ("-u", "-g")] == [str(USER)] * 2
    assert container.run("find", "/opt/dyncolor", "-writable") == ""


def test_a_worker_colors_an_edge_and_writes_no_file(container, settings, variables, tmp_path):
    assert not is_healthy(container, variables)
    with healthy_worker(container, variables, tmp_path / "log"):
        insert_edge(settings)
        url = f"http://127.0.0.1:{variables['DYNCOLOR_HTTP_PORT']}/graphs/g/colors"
        assert get(url)[0] == 401
        colors = json.loads(get(url, TOKEN)[1])["colors"]
    assert colors.keys() == {"a", "b"}
    assert colors["a"] != colors["b"]
    assert container.files_of(USER) == []


def test_the_cron_job_s_command_writes_a_backup_from_the_image(
    container, settings, variables, tmp_path
):
    with healthy_worker(container, variables, tmp_path / "log"):
        insert_edge(settings)
    cron_job, _ = read_yaml_documents("kubernetes/backups.yaml")
    pod = cron_job["spec"]["jobTemplate"]["spec"]["template"]["spec"]
    # Kubernetes lets the pod's `fsGroup` write to a volume in the same way.
    volume = tmp_path / "backups"
    volume.mkdir()
    volume.chmod(0o770)
    os.chown(volume, 0, pod["securityContext"]["fsGroup"])

    flags = [*variable_flags(variables), f"--volume={volume}:/backups"]
    container.run(*pod["containers"][0]["command"], flags=flags)
    (backup,) = volume.iterdir()
    assert re.fullmatch(r"(Mon|Tue|Wed|Thu|Fri|Sat|Sun)\.backup", backup.name)
    assert backup.stat().st_uid == USER
    assert container.files_of(USER) == []
