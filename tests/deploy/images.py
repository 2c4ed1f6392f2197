"""Building and running images with buildah, which needs neither a container engine nor a registry.

A container here is a chroot. It has its own files, user and variables, but this machine's network.
"""

import json
import os
import resource
import subprocess
from pathlib import Path

from pipeline.broker.tether import TetheredProcess
from tests.deploy.files import ROOT
from tests.support.tools import skip_or_fail, tool

BASE_IMAGES = ROOT / "build/base-images"  # .ci/install-deploy-tools creates these images
# By default buildah raises these resource limits, which not every machine allows. These flags keep
# the current limits.
LIMIT_FLAGS = [
    "--ulimit={}={}:{}".format(name, *resource.getrlimit(limit))
    for name, limit in [("nofile", resource.RLIMIT_NOFILE), ("nproc", resource.RLIMIT_NPROC)]
]


class Buildah:
    """Runs buildah, keeping all of its images and containers in `folder`."""

    def __init__(self, folder):
        if os.geteuid() != 0:
            skip_or_fail("these tests run buildah as root only")
        (folder / "tmp").mkdir()
        no_registries = folder / "registries.conf"
        no_registries.touch()
        self.environment = os.environ | {"BUILDAH_ISOLATION": "chroot", "TMPDIR": f"{folder}/tmp"}
        self.command = [
            tool("buildah"),
            "--storage-driver=vfs",
            f"--root={folder / 'storage'}",
            f"--runroot={folder / 'run'}",
            f"--registries-conf={no_registries}",
        ]
        # conda-forge's buildah comes with a signature policy, but looks for one only in /etc.
        policy = Path(tool("buildah")).parents[1] / "etc/containers/policy.json"
        self._policy_flags = [f"--signature-policy={policy}"] if policy.exists() else []

    def attempt(self, *arguments):
        command = [*self.command, *arguments]
        return subprocess.run(command, env=self.environment, capture_output=True, text=True)

    def __call__(self, *arguments):
        """Run buildah, assert that it succeeds, and return its output."""
        result = self.attempt(*arguments)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout.strip()

    def build(self, dockerfile, *flags):
        """Build from the project's root. Only Docker's image format can hold a health check."""
        flags = ["--pull=never", "--format=docker", *LIMIT_FLAGS, *self._policy_flags, *flags]
        self("build", *flags, f"--file={dockerfile}", ROOT)

    def create_container(self, image):
        """Create a container from the image, and return the container's name."""
        return self("from", "--pull=never", *LIMIT_FLAGS, *self._policy_flags, image)

    def add_stand_in(self, image):
        """Store a local image under the name of one of the official Python images."""
        archive = BASE_IMAGES / f"{image.removeprefix('python:')}.tar"
        if not archive.exists():
            skip_or_fail(f"there is no stand-in for {image}: run .ci/install-deploy-tools")
        container = self.create_container("scratch")
        self("add", container, archive, "/")
        variables = {
            "PATH": "/usr/local/bin:/usr/local/sbin:/usr/sbin:/usr/bin:/sbin:/bin",
            "LANG": "C.UTF-8",
            "DYNCOLOR_OPTIMIZE": "-O0",  # Optimizing would take most of the build's time.
        }
        # In the image, pip must reach the same index as it does on this machine.
        if index := os.environ.get("PIP_INDEX_URL"):
            variables["PIP_INDEX_URL"] = index
        if certificates := os.environ.get("PIP_CERT"):
            variables["PIP_CERT"] = "/etc/pip-certificates.pem"
            self("copy", container, certificates, variables["PIP_CERT"])
        self("config", *variable_flags(variables), container)
        self("commit", "--rm", "--format=docker", *self._policy_flags, container, image)


class Container:
    """Runs commands as the image's user, with the image's variables and no capabilities."""

    def __init__(self, buildah, image):
        self._buildah = buildah
        self._name = buildah.create_container(image)
        self._root = Path(buildah("mount", self._name))
        self.config = json.loads(buildah("inspect", "--type=image", image))["Docker"]["config"]

    def attempt(self, *command, flags=()):
        return self._buildah.attempt(*self._run_arguments(command, flags))

    def run(self, *command, flags=()):
        """Run a command in the container, assert that it succeeds, and return its output."""
        return self._buildah(*self._run_arguments(command, flags))

    def start(self, log, flags):
        """Start the image's default command in the background."""
        arguments = self._run_arguments(self.config["Entrypoint"] + self.config["Cmd"], flags)
        return TetheredProcess([*self._buildah.command, *arguments], log, self._buildah.environment)

    def files_of(self, user):
        """The container's files that `user` owns. These include all that the user created."""
        return [path for path in self._root.rglob("*") if path.lstat().st_uid == user]

    def _run_arguments(self, command, flags):
        return ["run", "--cap-drop=all", *flags, self._name, "--", *command]


def variable_flags(variables):
    return [f"--env={name}={value}" for name, value in variables.items()]
