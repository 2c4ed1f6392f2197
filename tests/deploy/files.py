"""The files under deploy/, and the tools that read them."""

import json
import re
import shlex
import subprocess
from pathlib import Path

import yaml

from tests.support.tools import tool

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"


def read_yaml(name):
    return yaml.safe_load((DEPLOY / name).read_text())


def read_yaml_documents(name):
    return list(yaml.safe_load_all((DEPLOY / name).read_text()))


SERVICES = read_yaml("compose.yaml")["services"]
WORKERS = [name for name, service in SERVICES.items() if "build" in service]
ALERTS = {
    rule["alert"]: rule["expr"]
    for group in read_yaml("prometheus/alerts.yml")["groups"]
    for rule in group["rules"]
}
DASHBOARD = json.loads((DEPLOY / "grafana/dashboards/dyncolor.json").read_text())
QUERIES = {
    f"{panel['id']}{target['refId']} {panel['title']}": target
    for panel in DASHBOARD["panels"]
    for target in panel.get("targets", ())
}


def instruction(name):
    """The arguments of an instruction in the Dockerfile's last stage."""
    last_stage = (DEPLOY / "Dockerfile").read_text().replace("\\\n", "").rpartition("\nFROM ")[2]
    (arguments,) = re.findall(rf"^{name} (.*)", last_stage, re.MULTILINE)
    return arguments


def image_environment():
    """The variables that the Dockerfile sets, except PATH, which only applies inside the image."""
    pairs = (pair.split("=", 1) for pair in shlex.split(instruction("ENV")))
    return {name: value for name, value in pairs if name != "PATH"}


def run_tool(name, *arguments, **options):
    result = subprocess.run([tool(name), *arguments], capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout
