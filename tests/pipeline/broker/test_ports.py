import subprocess
import sys

from pipeline.broker.ports import free_port

ASK_FOR = """
import sys
from pipeline.broker import ports
ports._SERVER_PORTS = [int(sys.argv[1])] * 200
print(ports.free_port())
"""


def ask_another_process_for(port):
    command = [sys.executable, "-c", ASK_FOR, str(port)]
    return subprocess.run(command, capture_output=True, text=True)


def test_two_processes_are_never_given_one_port():
    assert "found no free port" in ask_another_process_for(free_port()).stderr
