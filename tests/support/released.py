"""Earlier releases of dyncolor, installed from this repository's history into the user's cache."""

import fcntl
import os
import subprocess
import sys
import tempfile
from pathlib import Path

# Maps a state format to the commit of the release that wrote that format.
RELEASES = {1: "8175756", 2: "cd3ecc7"}
_REPOSITORY = Path(__file__).parents[2]


def released_python(commit):
    """The command that runs Python with that release installed, ignoring the working tree."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "dyncolor"
    cache.mkdir(parents=True, exist_ok=True)
    home = cache / f"release-{commit}-{sys.implementation.cache_tag}"
    python = str(home / "bin" / "python")
    with (cache / "release.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not (home / "installed").exists():
            subprocess.run([sys.executable, "-m", "venv", "--clear", home], check=True)
            with tempfile.TemporaryDirectory() as folder:
                source = Path(folder, "source.tar.gz")
                archive = ["git", "archive", "--prefix=source/", f"--output={source}", commit]
                subprocess.run(archive, cwd=_REPOSITORY, check=True)
                subprocess.run([python, "-I", "-m", "pip", "install", "-q", source], check=True)
            (home / "installed").touch()
    return [python, "-I"]
