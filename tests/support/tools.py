"""Programs that some tests need, and that pip does not install."""

import os
import shutil

import pytest


def tool(*names):
    """The path of the first that is installed. Without any, the test skips, but in CI it fails."""
    for path in filter(None, map(shutil.which, names)):
        return path
    return lack(f"{names[0]} is not on PATH")


def lack(what):
    give_up = pytest.fail if os.environ.get("DYNCOLOR_REQUIRE_TOOLS") else pytest.skip
    return give_up(what)
