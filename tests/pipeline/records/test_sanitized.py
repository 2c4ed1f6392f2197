"""Runs the fuzzing of the readers and the engine on a build with AddressSanitizer."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]
FLAGS = "-fsanitize=address,undefined -fno-sanitize=nonnull-attribute -fno-sanitize-recover=all"
TESTS = ["records", "inputs", "engine", "kafka/test_fetch.py"]


@pytest.mark.slow
@pytest.mark.timeout(1800)
def test_no_record_makes_compiled_code_touch_memory_that_is_not_its_own(tmp_path):
    for name in ("coloring", "pipeline", "tests"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("*.so"))
    for name in ("setup.py", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, tmp_path)

    def run(*arguments, **variables):
        command = [sys.executable, *arguments]
        subprocess.run(command, cwd=tmp_path, env=os.environ | variables, check=True)

    build = {"CFLAGS": f"{FLAGS} -fwrapv", "DYNCOLOR_REQUIRE_COMPILED": "1"}
    run("setup.py", "--quiet", "build_ext", "--inplace", DYNCOLOR_OPTIMIZE="-O1", **build)
    runtime = subprocess.check_output(["cc", "-print-file-name=libasan.so"], text=True).strip()
    # Python's own allocator pools small blocks, which would hide overruns from AddressSanitizer.
    checked = {"LD_PRELOAD": runtime, "PYTHONMALLOC": "malloc", "ASAN_OPTIONS": "detect_leaks=0"}
    run("-m", "pytest", "-qs", *(f"tests/pipeline/{test}" for test in TESTS), **checked)
