"""How previews and explanations wait for their turn in a lane."""

import asyncio
import time

import pytest

from coloring.native.machine import yield_control
from pipeline.errors import Unavailable
from pipeline.web.throttle import Throttle
from pipeline.worker import questions
from pipeline.worker.questions import Questions


def with_queue(test):
    return lambda: asyncio.run(test(Questions(0, Throttle(), lambda: None)))


async def asked(queue, work):
    task = asyncio.create_task(queue.ask(work, KeyError))
    await asyncio.sleep(0)
    return task


@with_queue
async def test_a_rest_follows_each_and_the_end_of_the_lane_fails_those_that_wait(queue):
    first, second = await asked(queue, lambda: time.sleep(0.3) or 1), await asked(queue, int)
    assert queue.due_in == 0
    await queue.answer_next()
    assert (queue.due_in > 0, await first) == (True, 1)
    queue.close()
    with pytest.raises(Unavailable, match="moved"):
        await second


@with_queue
async def test_one_whose_caller_has_gone_is_finished_or_else_never_begun(queue):
    ended = []

    def work():
        while not all(task.done() for task in tasks):
            yield_control()
        ended.append(True)

    tasks = [await asked(queue, work), await asked(queue, work)]
    running = asyncio.create_task(queue.answer_next())
    await asyncio.sleep(0.01)
    for task in tasks:
        task.cancel()
    await running
    assert (ended, queue.due_in) == ([True], float("inf"))


@with_queue
async def test_only_a_harmless_error_spares_the_lane(queue):
    harmless, fatal = await asked(queue, lambda: {}[1]), await asked(queue, lambda: 1 / 0)
    await queue.answer_next()
    with pytest.raises(ZeroDivisionError):
        await queue.answer_next()
    errors = await asyncio.gather(harmless, fatal, return_exceptions=True)
    assert list(map(type, errors)) == [KeyError, Unavailable]


def test_one_that_gets_no_turn_is_told_to_ask_again(monkeypatch):
    monkeypatch.setattr(questions, "_WAIT_SECONDS", 0.01)
    with pytest.raises(Unavailable, match="too busy"):
        with_queue(lambda queue: queue.ask(int, KeyError))()
