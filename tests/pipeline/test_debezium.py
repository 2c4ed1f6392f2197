"""From rows in PostgreSQL to the colors topic, with the settings file of the docs."""

import re
import tomllib
from pathlib import Path

import pytest
from msgspec.structs import replace

from tests.support.neighbors import postgresql, start_debezium
from tests.support.topics import Operator, color_table, read_records
from tests.support.workers import eventually

pytestmark = [pytest.mark.slow, pytest.mark.timeout(900)]  # the first run fetches jars

MANUAL = (Path(__file__).parents[2] / "docs/connecting.md").read_text()


def test_rows_come_out_as_a_proper_coloring(settings, start_worker, tmp_path):
    written = re.search(r"```toml\n(.*?)```", MANUAL, re.S)[1].replace(
        "net.", f"{settings.prefix}."
    )
    (tmp_path / "dyncolor.toml").write_text(written)
    tabled = replace(settings, **tomllib.loads(written))

    def expect(*edges, colors):
        def holds():
            table = color_table(tabled)
            if table.keys() != {(site, end) for site, *ends in edges for end in ends}:
                return False
            is_proper = all(table[site, u] != table[site, v] for site, u, v in edges)
            return is_proper and len(set(table.values())) == colors

        eventually(holds, f"the colors of {edges}")

    with postgresql() as (port, sql):
        sql(re.search(r"```sql\n(.*?)```", MANUAL, re.S)[1])
        sql("INSERT INTO neighbors VALUES (1, 7, 'a', 'b'), (2, 7, 'b', 'a'), (3, 7, 'b', 'c')")
        connect = start_debezium(tmp_path, settings.broker, port, settings.prefix)
        try:
            eventually(lambda: Operator(tabled).describe("edges"), "Debezium's topic", timeout=180)
            start_worker(variables={"DYNCOLOR_CONFIG": str(tmp_path / "dyncolor.toml")})
            expect("7ab", "7bc", colors=2)
            sql("INSERT INTO neighbors VALUES (4, 7, 'c', 'a'), (5, 8, 'x', 'é')")
            expect("7ab", "7bc", "7ca", "8xé", colors=3)
            sql("DELETE FROM neighbors WHERE id IN (1, 3, 4)")
            expect("7ab", "8xé", colors=2)
            sql("UPDATE neighbors SET site_id = 8, cell = 'x' WHERE id = 2")
            sql("UPDATE neighbors SET id = 6, neighbor = 'y' WHERE id = 5")
            expect("8xa", "8xy", colors=2)
            sql("TRUNCATE neighbors")
            expect(colors=0)
        finally:
            connect.stop(grace=0)
    assert read_records(tabled, "rejects") == []
