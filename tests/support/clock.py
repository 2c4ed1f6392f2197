"""A clock for child processes that a test can move, by way of libfaketime."""

from pathlib import Path

from tests.support.tools import skip_or_fail


class Clock:
    """A clock that a test can advance. Add `variables` to a child process's environment to use it.

    The child's wall clock and monotonic clock both move.
    """

    def __init__(self, folder):
        libraries = sorted(Path("/usr/lib").glob("*/faketime/libfaketimeMT.so.1"))
        self._file, self._ahead = folder / "clock", 0
        self.variables = {
            "LD_PRELOAD": (
                str(libraries[0]) if libraries else skip_or_fail("libfaketime is not installed")
            ),
            "FAKETIME_TIMESTAMP_FILE": str(self._file),
            "FAKETIME_NO_CACHE": "1",
            "FAKETIME_DONT_FAKE_MONOTONIC": "0",
        }
        self.advance(0)

    def advance(self, seconds):
        self._ahead += seconds
        draft = self._file.with_suffix(".next")
        draft.write_text(f"+{self._ahead}\n")
        draft.replace(self._file)
