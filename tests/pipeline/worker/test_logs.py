import json
import re
import subprocess
import sys
from datetime import datetime, timedelta

from pipeline.settings import Settings
from tests.support.workers import environment_for

# This script runs in its own process, because `configure_logs` would replace pytest's handlers.
SCRIPT = r"""
import logging
from pipeline.worker.logs import configure_logs
from pipeline.settings import load_settings

configure_logs(load_settings())
log = logging.getLogger("pipeline.worker")
"""


def logged(statements, **settings):
    command = [sys.executable, "-c", SCRIPT + statements]
    variables = environment_for(Settings(**settings))
    result = subprocess.run(command, env=variables, capture_output=True, text=True, check=True)
    assert result.stdout == ""
    return result.stderr.removesuffix("\n").split("\n")


def test_logs_are_plain_by_default():
    (line,) = logged("log.debug('hidden'); log.info('%d graphs', 3)")
    assert re.fullmatch(r"\d{4}-\d\d-\d\d [\d:,]+ INFO +3 graphs", line)


def test_a_json_log_is_one_object_a_line_whatever_the_text():
    text = 'é"}\n{"level": "forged"\x1b[2J'
    statements = f"""
log.info("hidden")
log.warning("graph %s", {text!r})
try:
    1 / 0
except ZeroDivisionError:
    log.exception("failed")
"""
    warning, error = map(json.loads, logged(statements, log_format="json", log_level="warning"))
    assert datetime.fromisoformat(warning.pop("time")).utcoffset() == timedelta(0)
    assert warning == {"level": "warning", "logger": "pipeline.worker", "message": f"graph {text}"}
    assert (error["level"], error["message"]) == ("error", "failed")
    assert error["exception"].endswith("ZeroDivisionError: division by zero")


def test_a_file_name_that_is_not_utf_8_is_still_logged_as_json():
    (line,) = logged(r"log.error('cannot read %s', 'caf\udce9.pem')", log_format="json")
    assert json.loads(line)["message"].startswith("cannot read caf")
