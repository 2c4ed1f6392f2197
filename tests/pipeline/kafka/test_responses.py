import asyncio
import random

import pytest

from pipeline.kafka.responses import _Responses


@pytest.mark.parametrize("most", [1, 3, 50, 10_000])
def test_responses_come_out_whole_however_the_stream_is_cut(most):
    generator = random.Random(most)
    bodies = [generator.randbytes(generator.choice([0, 1, 4, 300])) for _ in range(40)]
    stream = b"".join(len(body).to_bytes(4, "big") + body for body in bodies) + b"\0\0\0\7cut"

    async def feed(reader):
        at = 0
        while at < len(stream):
            start, at = at, at + generator.randint(1, most)
            reader.feed_data(stream[start:at])
            await asyncio.sleep(0)
        reader.feed_eof()

    async def read():
        reader = _Responses()
        reader.start()
        feeding = asyncio.create_task(feed(reader))
        for body in bodies:
            size = int.from_bytes(await reader.readexactly(4), "big")
            assert await reader.readexactly(size) == body
        with pytest.raises(asyncio.IncompleteReadError):
            await reader.readexactly(4)
        await feeding

    asyncio.run(read())
