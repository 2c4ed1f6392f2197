"""`python -m tests.support.crashing POINT... worker`: a worker that dies at each point in turn.

A point is "PHASE before|after REQUEST COUNT", such as "commit after Produce:state 3". Each life is
a fork, which saves the imports, and ends by SIGKILL. After the last point it lives on.
"""

import itertools
import os
import re
import signal
import sys

from aiokafka import AIOKafkaClient

import pipeline.worker.process  # noqa: F401
from pipeline.cli import main
from pipeline.kafka.transactions import Transactions
from pipeline.state import log
from pipeline.worker.commit_protocol import Ownership


def die_at(point):
    phase, *step, count = point.split()
    phases, calls = {}, itertools.count(1)  # phases by the lane's client

    def enter(owner, method, phase_of):
        original = getattr(owner, method)

        def wrapped(self, *arguments):
            transactions = getattr(self, "_transactions", self)
            phases[transactions._producer.client] = phase_of(self)
            return original(self, *arguments)

        setattr(owner, method, wrapped)

    def reach(client, when, request):
        name = type(request).__name__.removesuffix("Request")
        names = [name]
        if name == "Produce":
            names = [f"Produce:{topic.rpartition('.')[2]}" for topic, _ in request._topics]
        for name in names:
            is_step = re.fullmatch(phase, phases.get(client, "group")) and [when, name] == step
            if is_step and next(calls) == int(count):
                print(f"killed at {point}", flush=True)
                os.kill(os.getpid(), signal.SIGKILL)

    async def send(client, node, request, original=AIOKafkaClient.send, **options):
        reach(client, "before", request)
        response = await original(client, node, request, **options)
        reach(client, "after", request)
        return response

    enter(Transactions, "__aenter__", lambda _: "recovery")
    enter(Ownership, "_process", lambda _: "commit")
    enter(Ownership, "_trim", lambda _: "routed")
    enter(Ownership, "_snapshot", lambda owner: "chunk" if owner.log.mid_graph else "snapshot")
    AIOKafkaClient.send = send


if __name__ == "__main__":
    log._CHUNK_OPS = 40  # so that small graphs, too, take several transactions
    for point in sys.argv[1:-1]:
        child = os.fork()
        if child == 0:
            die_at(point)
            break
        if os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) != -signal.SIGKILL:
            sys.exit(f"the worker ended before {point}")
    sys.argv[1:] = ["worker"]
    main()
