"""A real Prometheus scrapes two busy workers, and runs the dashboard's and the alerts' queries."""

import math
import re

import pytest

from pipeline.settings import Settings
from tests.deploy.files import ALERTS, DASHBOARD, QUERIES, ROOT
from tests.deploy.traffic import AWKWARD_IDS, STARS, UPDATES

pytestmark = pytest.mark.kafka

CAP = Settings().max_graph_series


def has_data(scraped, expression):
    return any(map(math.isfinite, scraped.values(expression)))


@pytest.fixture(scope="module")
def variables(scraped):
    """The dashboard's variables, filled from Prometheus as Grafana fills them."""
    chosen = {"__rate_interval": "5m"}
    for variable in DASHBOARD["templating"]["list"]:
        if variable["type"] == "query":
            call = re.fullmatch(r"label_values\((.+), (\w+)\)", filled(variable["query"], chosen))
            first, *_ = scraped.api(f"label/{call[2]}/values", **{"match[]": call[1]})
            chosen[variable["name"]] = variable.get("allValue", first)
    return chosen


def filled(expression, variables):
    return re.sub(r"\$(\w+)", lambda name: variables[name[1]], expression)


@pytest.mark.parametrize("name", QUERIES)
def test_a_dashboard_query_returns_data_with_the_labels_of_its_legend(scraped, variables, name):
    expression = filled(QUERIES[name]["expr"], variables)
    assert has_data(scraped, expression)
    in_legend = set(re.findall(r"\{\{(\w+)\}\}", QUERIES[name].get("legendFormat", "")))
    assert all(in_legend <= labels.keys() for labels, _ in scraped.query(expression))


@pytest.mark.parametrize("name", ALERTS)
def test_an_alert_without_its_threshold_returns_data(scraped, name):
    measure = re.fullmatch(r"(.+)\s[<>] [\d.]+", ALERTS[name], re.DOTALL)[1]
    # The fallback `or vector(0)` would return data even for a misspelled metric.
    assert has_data(scraped, measure.replace(" or vector(0)", ""))


def test_prometheus_has_loaded_the_alerts(scraped):
    (group,) = scraped.api("rules")["groups"]
    assert [rule["name"] for rule in group["rules"]] == list(ALERTS)


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("sum(up)", 2),
        ("sum(coloring_updates_total)", UPDATES),
        ('sum(coloring_updates_total{outcome="rejected", algorithm="bipartite"})', 1),
        ("sum(coloring_rejects_total)", 2),
        ("sum(coloring_graphs)", len(STARS) + 1),
        ("sum(coloring_edges)", sum(STARS) + 2),
        ("sum(coloring_vertices)", sum(STARS) + len(STARS) + 3),
        ("max(coloring_colors_in_use)", 2),
        ("max(coloring_graph_max_degree)", max(STARS)),
        ("sum(coloring_lag_records)", 0),
    ],
)
def test_figures_are_those_of_the_work_done(scraped, expression, expected):
    assert scraped.values(expression) == [expected]


def test_only_a_worker_s_largest_graphs_have_series(scraped):
    assert min(scraped.values("coloring_graphs")) > CAP
    assert scraped.values('count by (__name__, instance) ({graph!=""})') == [CAP] * 10
    assert set(sorted(STARS)[-CAP:]) <= set(scraped.values("coloring_graph_edges"))


def test_graph_ids_stay_text_in_labels(scraped):
    found = {int(size): labels["graph"] for labels, size in scraped.query("coloring_graph_edges")}
    assert found.items() <= STARS.items()
    assert set(AWKWARD_IDS) <= set(found.values())
    assert scraped.query('{forged!=""}') == []


def test_the_docs_list_every_metric_with_its_type_and_labels(scraped):
    page = (ROOT / "docs/monitoring.md").read_text()
    documented = {
        name: (kind, set(re.findall(r"\w+", labels)))
        for name, kind, labels in re.findall(r"^\| `(coloring_\w+)` \| (\w+) \|(.*?)\|", page, re.M)
    }
    served = {}
    for name, (about,) in scraped.api("metadata").items():
        if name.startswith("coloring_"):
            series = scraped.query(f'{{__name__=~"{name}(_bucket)?"}}')
            labels = {label for labels, _ in series for label in labels}
            served[name] = (about["type"], labels - {"__name__", "job", "instance", "le"})
    assert documented == served
