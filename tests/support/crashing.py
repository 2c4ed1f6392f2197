"""`python -m tests.support.crashing POINT... worker`: a worker that dies at each point in turn.

A point is "PHASE before|after REQUEST COUNT", such as "commit after Produce:state 3". For each
point, a child process runs the worker and kills itself there with SIGKILL. The children are forked
so that the imports are done only once. After the last point, the worker runs normally.
"""

import itertools
import os
import re
import signal
import sys
from contextvars import ContextVar

from aiokafka import AIOKafkaClient

import pipeline.worker.process  # noqa: F401
from pipeline import failure_points
from pipeline.cli import main
from pipeline.state import log


def die_at(point):
    wanted_phase, *step, count = point.split()
    # Each lane is an asyncio task, so a context variable gives each lane its own phase.
    phase, calls = ContextVar("phase", default="group"), itertools.count(1)

    async def listen(reached, request):
        if request is None:
            phase.set(reached)
            return
        names = [reached]
        if reached.endswith("Produce"):
            names = [f"{reached}:{topic.rpartition('.')[2]}" for topic, _ in request.topic_data]
        for name in names:
            is_step = re.fullmatch(wanted_phase, phase.get()) and name.split() == step
            if is_step and next(calls) == int(count):
                print(f"killed at {point}", flush=True)
                os.kill(os.getpid(), signal.SIGKILL)

    async def send(client, node, request, original=AIOKafkaClient.send, **options):
        """Report the consumer group's requests too. aiokafka sends them, with no failure points."""
        response = await original(client, node, request, **options)
        await listen(f"after {type(request).__name__.removesuffix('Request')}", request)
        return response

    failure_points.listeners.append(listen)
    AIOKafkaClient.send = send


if __name__ == "__main__":
    log._CHUNK_OPS = 40  # so that even a small graph's snapshot takes several transactions
    for point in sys.argv[1:-1]:
        child = os.fork()
        if child == 0:
            die_at(point)
            break
        if os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) != -signal.SIGKILL:
            sys.exit(f"the worker ended before {point}")
    sys.argv[1:] = ["worker"]
    main()
