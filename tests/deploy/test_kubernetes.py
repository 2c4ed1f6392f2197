import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

import kubernetes_validate
import pytest
import yaml

from pipeline.kafka.topics import ensure_topics
from tests.deploy.files import DEPLOY, instruction, run_tool
from tests.deploy.stack import TOKEN, WorkerContainer, get
from tests.support.ports import free_port
from tests.support.workers import eventually


@pytest.fixture(scope="module")
def resources(tmp_path_factory):
    # Some builds of kubectl first ask the cluster for its version. This configuration points at an
    # unused port, so that they never contact the user's own cluster.
    nowhere = {
        "clusters": [{"name": "none", "cluster": {"server": f"http://127.0.0.1:{free_port()}"}}],
        "contexts": [{"name": "none", "context": {"cluster": "none"}}],
        "current-context": "none",
    }
    config = tmp_path_factory.mktemp("kubectl") / "config"
    config.write_text(json.dumps(nowhere))
    variables = os.environ | {"KUBECONFIG": str(config)}
    built = run_tool("kubectl", "kustomize", DEPLOY / "kubernetes", env=variables)
    return list(yaml.safe_load_all(built))


def of_kind(resources, kind):
    return [resource for resource in resources if resource["kind"] == kind]


@pytest.fixture
def template(resources):
    (deployment,) = of_kind(resources, "Deployment")
    return deployment["spec"]["template"]


@pytest.mark.parametrize("release", ["1.27", "1.34"])
def test_resources_fit_the_strict_kubernetes_schemas(resources, release):
    kinds = {resource["kind"] for resource in resources}
    for_backups = {"CronJob", "PersistentVolumeClaim"}
    assert kinds == {"ConfigMap", "Deployment", "PodDisruptionBudget", "Service", *for_backups}
    for resource in resources:
        kubernetes_validate.validate(resource, release, strict=True)


def test_selectors_find_the_pods(resources, template):
    selectors = [r["spec"]["selector"] for r in resources if "selector" in r.get("spec", ())]
    assert len(selectors) == 4
    for selector in selectors:
        assert selector.get("matchLabels", selector) == template["metadata"]["labels"]


def test_the_pod_fits_the_image(template):
    (container,) = template["spec"]["containers"]
    assert container["image"] == "dyncolor:latest"  # as `docker build --tag dyncolor` names it
    assert [str(port["containerPort"]) for port in container["ports"]] == [instruction("EXPOSE")]
    user = template["spec"]["securityContext"]
    assert instruction("USER") == f"{user['runAsUser']}:{user['runAsGroup']}" != "0:0"


@pytest.mark.kafka
def test_the_pod_s_worker_passes_its_probes_guards_its_graphs_and_stops_in_time(
    resources, template, settings, tmp_path
):
    pod, port = template["spec"], free_port()
    (container,) = pod["containers"]
    (config_map,) = of_kind(resources, "ConfigMap")

    # The volumes are laid out under tmp_path, and the pod's paths and address are moved to match.
    def moved(text):
        for mount in container["volumeMounts"]:
            text = text.replace(mount["mountPath"], f"{tmp_path}/{mount['name']}")
        return text.replace(f"$(POD_IP):{instruction('EXPOSE')}", f"127.0.0.1:{port}")

    for volume in pod["volumes"]:
        contents = {"http-token": TOKEN} if "secret" in volume else config_map["data"]
        (tmp_path / volume["name"]).mkdir()
        for name, text in contents.items():
            (tmp_path / volume["name"] / name).write_text(moved(text))
    variables = {entry["name"]: moved(entry.get("value", "")) for entry in container["env"]}
    variables |= {"DYNCOLOR_BROKER": settings.broker, "DYNCOLOR_PREFIX": settings.prefix}

    worker = WorkerContainer(variables, port, tmp_path / "log", container["args"])
    try:
        probes = [container[f"{kind}Probe"] for kind in ("startup", "liveness", "readiness")]
        eventually(lambda: all(worker.answers(p["httpGet"]["path"]) for p in probes), "the probes")
        assert [get(f"{worker.url}/graphs", token)[0] for token in (None, TOKEN)] == [401, 200]
    finally:
        _, pause = container["lifecycle"]["preStop"]["exec"]["command"]
        worker.stop(pod["terminationGracePeriodSeconds"] - int(pause))
    assert worker.returncode == 0

    messages = [json.loads(line)["message"] for line in worker.log.read_text().splitlines()]
    partitions = tomllib.loads(config_map["data"]["dyncolor.toml"])["partitions"]
    assert sum("recovered" in message for message in messages) >= partitions
    assert "stopping" in messages


@pytest.mark.kafka
def test_the_cron_job_writes_a_backup_to_its_volume(resources, template, settings, tmp_path):
    (cron_job,), (config_map,) = of_kind(resources, "CronJob"), of_kind(resources, "ConfigMap")
    pod = cron_job["spec"]["jobTemplate"]["spec"]["template"]
    (container,) = pod["spec"]["containers"]
    assert pod["metadata"]["labels"] != template["metadata"]["labels"]
    assert container["image"] == "dyncolor:latest"
    assert pod["spec"]["volumes"][0]["configMap"]["name"] == config_map["metadata"]["name"]

    (tmp_path / "dyncolor.toml").write_text(config_map["data"]["dyncolor.toml"])
    variables = {
        "DYNCOLOR_CONFIG": str(tmp_path / "dyncolor.toml"),
        "DYNCOLOR_BROKER": settings.broker,
        "DYNCOLOR_PREFIX": settings.prefix,
        "PATH": f"{Path(sys.executable).parent}:{os.defpath}",
    }
    command = [word.replace("/backups", str(tmp_path)) for word in container["command"]]
    ensure_topics(settings)
    subprocess.run(command, env=os.environ | variables, check=True, timeout=60)
    assert len(list(tmp_path.glob("*.backup"))) == 1
