"""The manifests on a real API server, in a namespace that enforces Pod Security `restricted`.

Enforcement acts on pods and not on their templates, so Kubernetes' own controllers make the pods.
"""

import json
import shutil

import pytest

from tests.deploy.control_plane import ControlPlane
from tests.deploy.files import DEPLOY
from tests.deploy.stack import TOKEN
from tests.support.workers import eventually

pytestmark = pytest.mark.slow

MANIFESTS = DEPLOY / "kubernetes"
WORKER, BACKUP = "dyncolor", "dyncolor-backup"


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """A control plane set up as docs/deployment.md says, with one backup job requested."""
    with ControlPlane(tmp_path_factory.mktemp("cluster")) as cluster:
        cluster.start()
        modes = [f"pod-security.kubernetes.io/{mode}=restricted" for mode in ("enforce", "warn")]
        cluster.kubectl("label", "namespace", "default", *modes)
        from_stdin = "--from-file=http-token=/dev/stdin"
        cluster.kubectl("create", "secret", "generic", "dyncolor", from_stdin, stdin=TOKEN)
        cluster.kubectl("apply", "--validate=strict", "--kustomize", MANIFESTS)
        cluster.kubectl("create", "job", "--from=cronjob/dyncolor-backup", "dyncolor-backup-now")
        yield cluster


def admitted_pods(cluster, name, count):
    def all_pods():
        pods = cluster.get("pods", f"--selector=app.kubernetes.io/name={name}")["items"]
        return pods if len(pods) >= count else None

    try:
        return eventually(all_pods, f"{count} pods of {name}")
    except AssertionError as error:
        # The events say why a pod was refused.
        error.add_note(cluster.kubectl("get", "events"))
        raise


def pod_from_template(cluster, name):
    if name == WORKER:
        workload = cluster.get("deployment", name)
    else:
        workload = cluster.get("cronjob", name)["spec"]["jobTemplate"]
    spec = workload["spec"]["template"]["spec"]
    return {"apiVersion": "v1", "kind": "Pod", "metadata": {"name": "trial"}, "spec": spec}


def edited_manifests(folder, name, old, new):
    copy = shutil.copytree(MANIFESTS, folder / "kubernetes")
    text = (copy / name).read_text()
    assert old in text
    (copy / name).write_text(text.replace(old, new))
    return copy


def try_apply(cluster, manifests):
    """Have the server validate the manifests in a dry run, which stores nothing."""
    flags = ["--dry-run=server", "--validate=strict", "--output=json"]
    return cluster.try_kubectl("apply", *flags, "--kustomize", manifests)


@pytest.mark.parametrize(("name", "count"), [(WORKER, 3), (BACKUP, 1)])
def test_the_pods_are_admitted_and_their_volumes_exist(cluster, name, count):
    pods = admitted_pods(cluster, name, count)
    assert len(pods) == count
    sources = {"configMap": "name", "secret": "secretName", "persistentVolumeClaim": "claimName"}
    for volume in pods[0]["spec"]["volumes"]:
        (kind,) = volume.keys() - {"name"}
        cluster.kubectl("get", kind, volume[kind][sources[kind]])


@pytest.mark.parametrize("name", [WORKER, BACKUP])
@pytest.mark.parametrize("setting", ["allowPrivilegeEscalation", "capabilities"])
def test_a_pod_that_lacks_one_security_setting_is_refused(cluster, name, setting):
    admitted_pods(cluster, name, 1)  # No pod is admitted until the service account exists.
    pod = pod_from_template(cluster, name)
    create = ["create", "--dry-run=server", "--filename=-"]
    cluster.kubectl(*create, stdin=json.dumps(pod))

    del pod["spec"]["containers"][0]["securityContext"][setting]
    error = cluster.try_kubectl(*create, stdin=json.dumps(pod)).stderr
    assert 'is forbidden: violates PodSecurity "restricted:latest"' in error
    assert setting in error


def test_a_misspelt_field_is_refused(cluster, tmp_path):
    manifests = edited_manifests(tmp_path, "backups.yaml", "backoffLimit", "backofLimit")
    result = try_apply(cluster, manifests)
    assert result.returncode != 0
    assert 'unknown field "spec.jobTemplate.spec.backofLimit"' in result.stderr


def test_the_disruption_budget_covers_the_workers_and_not_the_backup(cluster):
    admitted_pods(cluster, WORKER, 3)
    admitted_pods(cluster, BACKUP, 1)

    def status():
        return cluster.get("poddisruptionbudget", "dyncolor")["status"]

    eventually(lambda: status()["expectedPods"] == 3, "the budget to count three pods")
    assert status()["desiredHealthy"] == 2


def test_a_changed_setting_changes_the_template_so_that_pods_are_replaced(cluster, tmp_path):
    def template(manifests):
        result = try_apply(cluster, manifests)
        assert result.returncode == 0, result.stderr
        resources = json.loads(result.stdout)["items"]
        (deployment,) = (resource for resource in resources if resource["kind"] == "Deployment")
        return deployment["spec"]["template"]

    changed = edited_manifests(tmp_path, "dyncolor.toml", "standbys = 1", "standbys = 0")
    running = cluster.get("deployment", WORKER)["spec"]["template"]
    assert template(MANIFESTS) == running
    assert template(changed) != running
