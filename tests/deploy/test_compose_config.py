"""Docker Compose itself validates and resolves the file. Its `config` command needs no engine."""

import json
import subprocess
from pathlib import Path

import pytest

from tests.deploy.files import DEPLOY, ROOT, SERVICES, WORKERS, instruction
from tests.deploy.stack import TOKEN, environment_of
from tests.support.tools import tool

pytestmark = pytest.mark.slow

COMPOSE_FILE = DEPLOY / "compose.yaml"


@pytest.fixture
def resolve(tmp_path):
    """A function that runs `docker-compose config`, isolated from the user's own settings.

    Compose sees neither the user's environment variables nor the user's `.env` file.
    """

    def resolve(compose_file=COMPOSE_FILE, dotenv=f"DYNCOLOR_HTTP_TOKEN={TOKEN}\n"):
        (tmp_path / ".env").write_text(dotenv)
        files = [f"--file={compose_file}", f"--env-file={tmp_path / '.env'}"]
        command = [tool("docker-compose"), *files, "config", "--format=json"]
        variables = {"HOME": str(tmp_path), "DOCKER_HOST": f"unix://{tmp_path}/no-engine"}
        return subprocess.run(command, env=variables, capture_output=True, text=True, timeout=60)

    return resolve


@pytest.fixture
def services(resolve):
    result = resolve()
    assert (result.returncode, result.stderr) == (0, "")  # Warnings go to stderr too.
    return json.loads(result.stdout)["services"]


def test_the_other_tests_give_each_service_the_variables_that_compose_gives_it(services):
    resolved = {name: service.get("environment", {}) for name, service in services.items()}
    assert resolved == {name: environment_of(name) for name in SERVICES}


def test_workers_are_built_from_our_dockerfile_and_publish_its_port(services):
    assert len(WORKERS) == 2
    for worker in map(services.get, WORKERS):
        assert worker["build"] == {"context": str(ROOT), "dockerfile": "deploy/Dockerfile"}
        assert [port["target"] for port in worker["ports"]] == [int(instruction("EXPOSE"))]
        assert worker["read_only"]


def test_every_service_gives_up_its_privileges(services):
    for service in services.values():
        assert service["cap_drop"] == ["ALL"]
        assert service["security_opt"] == ["no-new-privileges:true"]


def test_mounted_folders_exist_and_are_read_only(services):
    mounts = [mount for service in services.values() for mount in service.get("volumes", ())]
    folders = [mount for mount in mounts if mount["type"] == "bind"]
    assert len(folders) == 4
    assert all(Path(folder["source"]).is_dir() and folder["read_only"] for folder in folders)


@pytest.mark.parametrize("dotenv", ["", "DYNCOLOR_HTTP_TOKEN=\n"])
def test_without_a_token_compose_says_where_to_put_one(resolve, dotenv):
    result = resolve(dotenv=dotenv)
    assert result.returncode != 0
    assert "put a token of your choice in deploy/.env" in result.stderr


def test_a_misspelt_key_is_refused(resolve, tmp_path):
    misspelt = tmp_path / "compose.yaml"
    misspelt.write_text(COMPOSE_FILE.read_text().replace("read_only:", "readonly:"))
    result = resolve(misspelt)
    assert result.returncode != 0
    assert "readonly" in result.stderr
