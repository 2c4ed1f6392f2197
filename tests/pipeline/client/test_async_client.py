import asyncio
import inspect
import itertools
import threading

import pytest

from pipeline import AsyncClient, BrokerError, Client, DeliveryError
from tests.support.ports import free_port
from tests.support.raw_kafka import change, write_topic
from tests.support.topics import read_records
from tests.support.workers import eventually


def test_it_has_each_of_the_clients_methods_as_a_coroutine():
    methods = {name for name in dir(Client) if not name.startswith("_")}
    assert {name for name in dir(AsyncClient) if not name.startswith("_")} == methods
    for name in methods - {"collect_rejects"}:
        assert inspect.iscoroutinefunction(getattr(AsyncClient, name)), name


def test_the_main_job_runs_and_the_loops_thread_never_waits(settings, start_worker, monkeypatch):
    """Every blocking call of kafka-python ends in a wait on an event."""

    def off_the_loop(wait):
        def checked(*arguments, **options):
            starts_a_thread = inspect.currentframe().f_back.f_code.co_name == "start"
            assert starts_a_thread or asyncio._get_running_loop() is None
            return wait(*arguments, **options)

        return checked

    async def job():
        async with AsyncClient(settings) as client:
            changes = await client.subscribe("g", group=settings.prefix, timeout=0)
            colors = await client.follow("g")
            async with client.collect_rejects() as rejects:
                await asyncio.gather(*(client.add_vertex("g", n) for n in range(20)))
                assert await client.publish("g", [("insert", 0, 1), ("insert", 1, 1)]) == 2
            assert [(reject.reason, reject.index) for reject in rejects] == [("self_loop", 1)]
            await colors.catch_up()
            assert (len(colors), {colors[0], colors[1]}) == (20, {1, 2})
            told = [record.changes[0].vertex async for record in changes]
            assert (told[:20], len(told)) == ([str(n) for n in range(20)], 21)
            await changes.commit()
        with pytest.raises(ValueError, match="closed"):
            await client.drop("g")

    start_worker()
    before = set(threading.enumerate())
    monkeypatch.setattr(threading.Event, "wait", off_the_loop(threading.Event.wait))
    asyncio.run(job())
    eventually(lambda: set(threading.enumerate()) <= before, "its threads to end")


@pytest.mark.usefixtures("topics")
def test_cancelled_reads_lose_no_record_and_commit_none_unseen(settings):
    async def job():
        async with AsyncClient(settings) as client:
            records = await client.subscribe(group=settings.prefix)
            seen = []
            for seq in range(5):
                reading = asyncio.create_task(anext(records))
                await asyncio.sleep(0.01)
                reading.cancel()  # its fetch goes on, and may get the record
                write_topic(settings, "changes", [change("g", seq)])
                if seq < 4:
                    seen.append((await records.poll(60)).seq)
            await records.commit()
            await records.close()
            rest = await client.subscribe(group=settings.prefix, timeout=0)
            assert (seen, [record.seq async for record in rest]) == ([0, 1, 2, 3], [4])

    asyncio.run(job())


def test_close_from_another_task_ends_the_iteration(settings):
    async def job():
        async with AsyncClient(settings) as client:
            reading = asyncio.create_task(anext(await client.subscribe(), "the end"))
            await asyncio.sleep(0.05)
        assert await reading == "the end"

    asyncio.run(job())


def test_an_endless_publish_and_wait_can_be_cancelled(settings):
    async def job():
        async with AsyncClient(settings) as client:
            await client.drop("g")
            endless = (("add_vertex", n) for n in itertools.count())
            for call in (client.publish("g", endless, batch_size=1), client.wait(3600)):
                with pytest.raises(TimeoutError):
                    await asyncio.wait_for(call, 0.3)
                await client.flush()
            await client.drop("g")

    asyncio.run(job())  # which waits for the thread of `wait`
    first, *updates, last = read_records(settings, "edges")
    assert first == last == {"graph": "g", "op": "drop"}
    assert [event["updates"][0][1] for event in updates] == list(range(len(updates)))


def test_a_loss_that_a_cancelled_call_met_is_raised_by_a_later_one(settings):
    started, cancelled = threading.Event(), threading.Event()

    def too_large():
        yield ("add_vertex", "v" * 2**23)
        started.set()
        cancelled.wait()

    async def job():
        async with AsyncClient(settings) as client:
            publishing = asyncio.create_task(client.publish("g", too_large()))
            await asyncio.to_thread(started.wait)
            publishing.cancel()
            await asyncio.wait([publishing])
            cancelled.set()

    with pytest.raises(DeliveryError, match="too large"):
        asyncio.run(job())


def test_an_unreachable_broker_is_named_on_entry():
    async def job():
        async with AsyncClient(f"127.0.0.1:{free_port()}"):
            pass

    with pytest.raises(BrokerError, match="connection refused"):
        asyncio.run(job())
