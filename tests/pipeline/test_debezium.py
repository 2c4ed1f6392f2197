"""Streams PostgreSQL rows through a worker into a table of colors, with the documented settings."""

import random
import re
import tomllib
from pathlib import Path
from uuid import UUID

import pytest
from msgspec.structs import replace

from tests.support.neighbors import postgresql, start_connect
from tests.support.topics import Operator, read_messages, read_records
from tests.support.workers import eventually

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]  # the first run fetches jars

MANUAL = (Path(__file__).parents[2] / "docs/connecting.md").read_text()
# PostgreSQL stores a value this long outside its row (TOAST), and Debezium omits it from updates
# that do not change it.
LONG = random.Random(0).randbytes(1200).hex()


def block(language, prefix):
    return re.search(rf"```{language}\n(.*?)```", MANUAL, re.S)[1].replace("net.", f"{prefix}.")


def id(number):
    return f"'{UUID(int=number)}'"


def test_rows_come_back_as_a_proper_coloring(settings, start_worker, tmp_path):
    written = block("toml", settings.prefix)
    (tmp_path / "dyncolor.toml").write_text(written)
    tabled = replace(settings, **tomllib.loads(written))
    sink = dict(line.split("=") for line in block("properties", settings.prefix).split())
    # A second deployment has a graph for each day, and takes the rows' keys for vertices.
    daily = {
        "prefix": f"{settings.prefix}-daily",
        "edges_topic": tabled.edges_topic,
        "input_format": "debezium",
        "input_fields": {"graph": "seen", "u": "id", "v": "site_id", "time": "seen"},
        "options": {"ttl": 86_400, "clock": "event"},
    }

    def insert(*rows):
        values = [f"({id(key)}, {site}, '{u}', '{v}', '2024-02-29')" for key, site, u, v in rows]
        sql(f"INSERT INTO neighbors VALUES {', '.join(values)}")

    def expect(colors):
        def holds():
            edges = sql("SELECT site_id, cell, neighbor FROM neighbors WHERE neighbor IS NOT NULL")
            table = {(site, cell): color for site, cell, color in sql("SELECT * FROM colors")}
            if table.keys() != {(site, end) for site, *ends in edges for end in ends}:
                return False
            is_proper = all(table[site, u] != table[site, v] for site, u, v in edges)
            return is_proper and len(set(table.values())) == colors

        eventually(holds, f"a coloring with {colors} colors", timeout=120)

    with postgresql() as (port, sql):
        sql(block("sql", settings.prefix))
        insert((1, 1001, "a", "b"), (2, 1001, "b", "a"), (3, 1001, "b", "c"))
        connect = start_connect(tmp_path, settings.broker, port, settings.prefix, sink)
        try:
            eventually(lambda: Operator(tabled).describe("edges"), "Debezium's topic", timeout=300)
            variables = {"DYNCOLOR_CONFIG": str(tmp_path / "dyncolor.toml")}
            start_worker(variables=variables, max_id_length=len(LONG))
            expect(colors=2)
            start_worker(**daily)
            first, *_ = eventually(
                lambda: read_records(replace(settings, **daily), "changes"), "a day"
            )
            assert first["graph"] == "2024-02-29"
            assert {one["vertex"] for one in first["changes"]} == {str(UUID(int=1)), "1001"}

            insert((4, 1001, "c", "a"), (5, -8, "x", "é"))
            expect(colors=3)
            sql(f"DELETE FROM neighbors WHERE id IN ({id(1)}, {id(3)}, {id(4)})")
            expect(colors=2)
            sql(f"UPDATE neighbors SET site_id = -8, cell = 'x' WHERE id = {id(2)}")
            sql(f"UPDATE neighbors SET id = {id(6)}, neighbor = 'y' WHERE id = {id(5)}")
            expect(colors=2)
            sql("TRUNCATE neighbors")
            expect(colors=0)
            assert read_records(tabled, "rejects") == []

            insert((7, 9, LONG, "b"))
            sql("UPDATE neighbors SET neighbor = 'c'")
            expect(colors=2)
            assert b"__debezium_unavailable_value" in read_messages(tabled, "edges")[-1].value()
            sql("UPDATE neighbors SET neighbor = NULL")
            expect(colors=0)
        finally:
            connect.stop(grace=0)
