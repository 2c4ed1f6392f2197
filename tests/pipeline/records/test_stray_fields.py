"""Stray fields that ask for something, such as `dry_run`, must be refused and not ignored."""

import pytest

from tests.support.driver import Driver, batch, create, delete, drop, insert

MAPPINGS = [{}, {"input_graph": "g"}]


@pytest.mark.parametrize("settings", MAPPINGS)
@pytest.mark.parametrize("record", [delete(1, 2), drop(), batch([("remove_vertex", 1)])])
@pytest.mark.parametrize("field", ["dry_run", "dryRun", "dry-run", "DRY_RUN", "preview"])
def test_a_trial_run_is_refused_and_changes_nothing(field, record, settings):
    driver = Driver(**settings)
    driver.send(insert(1, 2))
    before = driver.contents()
    _, (reject,) = driver.send(record | {field: True})
    assert (reject["reason"], field in reject["message"]) == ("malformed", True)
    assert driver.contents() == before
    assert driver.send(record | {field: False}, record | {field: None})[1] == []
    assert driver.contents() != before


@pytest.mark.parametrize(
    "settings", [{"input_format": "rows"}, {"input_fields": {"v": "preview"}}], ids=str
)
def test_the_columns_of_other_people_ask_for_nothing(settings):
    assert Driver(**settings).send(insert(1, 2) | {"preview": "cover.png"})[1] == []


@pytest.mark.parametrize("settings", MAPPINGS)
@pytest.mark.parametrize("record", [create("buckets"), {"op": "configure", "options": {}}])
@pytest.mark.parametrize("option", ["depth", "big", "seed", "ttl"])
def test_a_misplaced_option_is_refused(option, record, settings):
    _, (reject,) = Driver(**settings).send(record | {"graph": "g", option: 2})
    assert reject["message"].startswith(f"{option} is an option")


def test_a_whole_number_may_be_written_with_a_point():
    driver = Driver()
    driver.send(create("fewest-clashes", max_colors=1.0), insert(1, 2) | {"weight": 5.0})
    assert driver.send(batch([("allow", 1, [1.0]), ("pin", 1, 1.0)]))[1] == driver.rejects == []
    assert driver.engine.graphs.get("g").graph.clash_weight == 5
