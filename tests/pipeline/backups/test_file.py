"""format-N.backup is a file of that format. Never write one anew: users have such files."""

import asyncio
import json
from pathlib import Path

import pytest

from pipeline.backups.contents import Contents
from pipeline.backups.file import GraphsBlock, writing
from pipeline.backups.replay import InputReplay
from pipeline.errors import InputError
from pipeline.kafka.layout import Layout
from pipeline.settings import Settings
from pipeline.state.restorer import Restorer
from tests.pipeline.state.test_formats_2_and_3 import described

FIXTURE = Path(__file__).with_name("format-1.backup")


def check(file, content):
    file.write_bytes(content)
    with file.open("rb") as stream:
        Contents(stream)


def test_format_1_is_restored_whole():
    restorer = Restorer()
    with FIXTURE.open("rb") as stream:
        contents = Contents(stream)
        replay = InputReplay(Settings(), Layout({"edges": 2}, 2**20, None), contents, False, print)
        asyncio.run(replay.apply_forwarded())
        for delta in replay.deltas():
            restorer.replay(delta)
    found = {id: [*described(*one[:2]), one.revision] for id, one in restorer.graphs.items()}
    assert found == json.loads(FIXTURE.with_suffix(".json").read_text())
    assert replay.metadata == {b"icalls": True}
    assert len(contents.forwarded) == 1
    assert (contents.summary.homes, contents.summary.offsets) == (2, {0: 6, 1: 4})


def test_every_cut_and_every_changed_byte_is_noticed(file):
    whole = FIXTURE.read_bytes()
    for at in range(len(whole)):
        for content in (whole[:at], whole[:at] + bytes([whole[at] ^ 16]) + whole[at + 1 :]):
            with pytest.raises(InputError, match=file.name):
                check(file, content)
    with pytest.raises(InputError, match="goes on after its end"):
        check(file, whole + whole)


def test_a_newer_format_is_named(file):
    with pytest.raises(InputError, match=r"has format 2 .* the release that wrote it"):
        check(file, FIXTURE.read_bytes().replace(b"backup\n\x01", b"backup\n\x02"))


def test_an_interrupted_backup_leaves_the_earlier_file_alone(file):
    file.write_bytes(earlier := FIXTURE.read_bytes())
    with pytest.raises(KeyboardInterrupt), writing(file) as writer:
        writer.add(GraphsBlock(["g"], []))
        raise KeyboardInterrupt
    assert [one.read_bytes() for one in file.parent.iterdir()] == [earlier]


def test_a_backup_replaces_an_empty_file_but_no_other_kind(file):
    file.touch()
    with writing(file):
        pass
    assert file.read_bytes().startswith(b"dyncolor backup")
    file.write_bytes(b"u,v\n")
    with pytest.raises(InputError, match="is not a backup"), writing(file):
        pass
    assert file.read_bytes() == b"u,v\n"


def test_a_place_that_takes_no_file_is_named(file):
    for path, cause in ((file.parent, "not a regular file"), (file / "below", "No such file")):
        with pytest.raises(InputError, match=cause), writing(path):
            pass
