"""A real Kubernetes control plane on loopback. It has no node, so its pods never start."""

import json
import secrets
import subprocess
from contextlib import ExitStack

from pipeline.broker.tether import TetheredProcess
from tests.support.certificates import Authority
from tests.support.ports import free_port
from tests.support.tools import tool
from tests.support.workers import eventually

# These controllers create the workloads' pods, and find the pods that the disruption budget covers.
CONTROLLERS = "deployment,replicaset,job,serviceaccount,disruption"


class ControlPlane(ExitStack):
    """etcd, the API server and the controller manager, with their files and logs in `folder`."""

    def __init__(self, folder):
        super().__init__()
        self._folder = folder
        self._config = folder / "kubeconfig"
        self._servers = {}

    def start(self):
        self._start_api_server(self._start_etcd())
        self._start(
            "kube-controller-manager",
            f"--kubeconfig={self._config}",
            f"--controllers={CONTROLLERS}",
            "--leader-elect=false",
            "--secure-port=0",
        )

    def try_kubectl(self, *arguments, stdin=""):
        """Run kubectl and return the finished process. A server warning counts as a failure."""
        own_files = [f"--kubeconfig={self._config}", f"--cache-dir={self._folder / 'cache'}"]
        command = [tool("kubectl"), *own_files, "--warnings-as-errors", *arguments]
        return subprocess.run(command, input=stdin, capture_output=True, text=True, timeout=60)

    def kubectl(self, *arguments, stdin=""):
        """Run kubectl, assert that it succeeds, and return its output."""
        result = self.try_kubectl(*arguments, stdin=stdin)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    def get(self, *arguments):
        return json.loads(self.kubectl("get", *arguments, "--output=json"))

    def _start(self, program, *flags):
        server = TetheredProcess([tool(program), *flags], self._folder / f"{program}.log")
        self.callback(server.stop, 0)
        self._servers[program] = server

    def _start_etcd(self):
        url, peer_url = (f"http://127.0.0.1:{free_port()}" for _ in range(2))
        self._start(
            "etcd",
            f"--data-dir={self._folder / 'etcd'}",
            f"--listen-client-urls={url}",
            f"--advertise-client-urls={url}",
            f"--listen-peer-urls={peer_url}",
            f"--initial-advertise-peer-urls={peer_url}",
            f"--initial-cluster=default={peer_url}",
        )
        return url

    def _start_api_server(self, etcd_url):
        port, token = free_port(), secrets.token_hex()
        authority = Authority(self._folder, "authority")
        certificate, key = authority.issue("api-server")
        accounts_certificate, accounts_key = authority.issue("service-accounts")
        tokens = self._folder / "tokens.csv"
        tokens.write_text(f"{token},admin,admin,system:masters\n")
        url = f"https://127.0.0.1:{port}"
        self._write_config(url, authority.file, token)
        self._start(
            "kube-apiserver",
            f"--etcd-servers={etcd_url}",
            "--bind-address=127.0.0.1",
            f"--secure-port={port}",
            # The server refuses to advertise a loopback address unless it publishes no endpoint.
            "--advertise-address=127.0.0.1",
            "--endpoint-reconciler-type=none",
            f"--tls-cert-file={certificate}",
            f"--tls-private-key-file={key}",
            f"--token-auth-file={tokens}",
            "--authorization-mode=RBAC",
            f"--service-account-issuer={url}",
            f"--service-account-key-file={accounts_certificate}",
            f"--service-account-signing-key-file={accounts_key}",
        )
        eventually(self._is_ready, "the API server", timeout=120)

    def _write_config(self, url, authority_file, token):
        cluster = {"server": url, "certificate-authority": str(authority_file)}
        config = {
            "apiVersion": "v1",
            "kind": "Config",
            "clusters": [{"name": "test", "cluster": cluster}],
            "users": [{"name": "admin", "user": {"token": token}}],
            "contexts": [{"name": "test", "context": {"cluster": "test", "user": "admin"}}],
            "current-context": "test",
        }
        self._config.write_text(json.dumps(config))

    def _is_ready(self):
        for program, server in self._servers.items():
            assert server.poll() is None, (self._folder / f"{program}.log").read_text()
        return self.try_kubectl("get", "--raw=/readyz").returncode == 0
