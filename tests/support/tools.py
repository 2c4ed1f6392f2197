"""Programs that some tests need, and that pip does not install."""

import os
import shutil
from pathlib import Path

import pytest

# `make test-slow` installs programs here. This folder is searched before PATH, because the versions
# in it are compatible with each other.
INSTALLED_TOOLS = Path(__file__).parents[2] / "build/tools/bin"


def tool(*names):
    """The path of the first of these programs that is installed. If none is, skip or fail."""
    for name in names:
        if path := shutil.which(name, path=INSTALLED_TOOLS) or shutil.which(name):
            return path
    return skip_or_fail(f"{names[0]} is not on PATH")


def skip_or_fail(what):
    """Skip the test, or fail it if DYNCOLOR_REQUIRE_TOOLS is set, as it is in CI."""
    give_up = pytest.fail if os.environ.get("DYNCOLOR_REQUIRE_TOOLS") else pytest.skip
    return give_up(what)
