"""Runs `dyncolor` commands, and checks whether they leave processes behind."""

import subprocess
import sys
from contextlib import contextmanager, suppress

import psutil


@contextmanager
def running(*arguments, **options):
    """A `dyncolor` command with text pipes, killed at the end of the block if it still runs."""
    command = [sys.executable, "-m", "pipeline", *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes | options) as process:
        try:
            yield process
        finally:
            process.kill()


def descendants(process):
    return psutil.Process(process.pid).children(recursive=True)


def all_ended(processes):
    def is_alive(process):
        with suppress(psutil.NoSuchProcess):
            return process.status() != psutil.STATUS_ZOMBIE
        return False

    return not any(map(is_alive, processes))
