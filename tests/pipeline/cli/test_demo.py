import os
import re
import signal
import socket
import urllib.request

import pytest

from tests.support.ports import free_port
from tests.support.processes import all_ended, descendants, running
from tests.support.workers import eventually


@pytest.fixture
def demo(tmp_path):
    """Runs the demo with a temporary folder of its own, which it must leave empty."""
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    environment = os.environ | {"TMPDIR": str(scratch), "DYNCOLOR_HTTP_PORT": "0"}
    yield lambda *flags: running("demo", *flags, env=environment, cwd=tmp_path)
    assert not list(scratch.iterdir())


@pytest.fixture
def on_broker(settings):
    return "--broker", settings.broker, "--prefix", settings.prefix


def read_until(stream, pattern):
    seen = ""
    for line in stream:
        seen += line
        if found := re.search(pattern, line):
            return found
    pytest.fail(f"no {pattern!r} in:\n{seen}")


@pytest.mark.kafka
def test_it_starts_everything_and_stops_it_all(demo):
    port, http_port = free_port(), free_port()
    with demo("--port", port, "--http-port", http_port) as process:
        page = read_until(process.stderr, r"live page: (\S+)")[1]
        assert page == f"http://127.0.0.1:{http_port}"
        assert read_until(process.stderr, r"subscribe .*--broker (\S+)")[1] == f"127.0.0.1:{port}"
        read_until(process.stdout, r"^shop rejected, odd_cycle")
        read_until(process.stdout, r"^radios #\d+  radio-\d+ \d->\d")
        read_until(process.stderr, r"[1-9]\d* updates/s")
        with urllib.request.urlopen(f"{page}/graphs/radios/colors") as response:
            assert b"radio-80" in response.read()
        children = descendants(process)
        process.send_signal(signal.SIGTERM)
        _, errors = process.communicate(timeout=60)
    assert process.returncode == 0
    assert "Traceback" not in errors
    eventually(lambda: all_ended(children), "the broker and the worker to end")


def test_a_file_is_streamed_for_the_given_seconds(demo, on_broker, tmp_path):
    (tmp_path / "triangle.txt").write_text("a b\nb c\nc a\n")
    with demo("triangle.txt", "--seconds=1", "--algorithm=bipartite", *on_broker) as process:
        output, errors = process.communicate(timeout=120)
    assert process.returncode == 0, errors
    assert "triangle #1  a new->" in output
    assert "triangle rejected, odd_cycle" in output
    assert f"subscribe --graph triangle {' '.join(on_broker)}" in errors
    assert "Updates: 3. Recolorings: 0. Rejects: 1." in errors


def test_a_dead_worker_ends_it(demo, on_broker):
    with demo(*on_broker) as process:
        read_until(process.stdout, "radios")
        descendants(process)[0].kill()
        _, errors = process.communicate(timeout=60)
    assert process.returncode == 1
    assert errors.endswith("Error: the worker was killed by signal 9\n")


@pytest.mark.parametrize(
    ("flags", "message"),
    [(["missing.txt"], "missing.txt"), (["--algorithm=best"], "best"), (["--window=5"], "a FILE")],
)
def test_mistakes_are_named_before_anything_starts(demo, flags, message):
    with demo(*flags) as process:
        _, errors = process.communicate(timeout=60)
    assert process.returncode != 0
    assert message in errors.splitlines()[-1]
    assert "Starting" not in errors


@pytest.mark.parametrize("flag", ["--port", "--http-port"])
def test_a_port_that_was_asked_for_and_is_taken_is_named(demo, flag):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with demo(flag, port) as process:
            _, errors = process.communicate(timeout=60)
    assert process.returncode == 1
    assert re.search(f"cannot listen on port {port} .*another with {flag}", errors)
