import pytest
from click.testing import CliRunner

from pipeline.cli import main
from tests.support.service import running_service
from tests.support.topics import read_records


def test_compact_configure_and_drop_are_applied_or_refused(broker, tmp_path):
    with running_service(broker, tmp_path) as service:
        settings, client = service.settings, service.client

        def run(*arguments):
            place = ["--broker", settings.broker, "--prefix", settings.prefix]
            result = CliRunner().invoke(main, [*arguments, *place])
            return result.exit_code, result.stderr

        client.create("shop", "bipartite")
        service.insert("city", "ab", "bc", "ca")
        client.delete("city", "c", "a")
        client.wait()
        colors = client.follow("city")
        assert len(set(colors.values())) == 3
        assert run("compact", "city", "--wait") == (0, "applied compact to graph 'city'\n")
        colors.catch_up()
        assert len(set(colors.values())) == 2

        status, errors = run("compact", "shop", "--budget=7", "--wait")
        assert (status, errors.startswith("Error: unsupported: ")) == (1, True)
        assert {"graph": "shop", "op": "compact", "budget": 7} in read_records(settings, "edges")

        assert run("configure", "city", "max_colors=2", "--wait")[0] == 0
        status, errors = run("configure", "city", "max_colors=1", "--wait")
        assert (status, errors.startswith("Error: too_many_colors: ")) == (1, True)

        costly = [("assign", 1, 1), ("assign", 2, 1), ("assign", 3, 2), ("penalize", 1, 2, [9])]
        assert client.apply("costly", costly).cost == 9
        assert run("improve", "costly", "--budget=999", "--wait")[0] == 0
        assert client.apply("costly", []).cost == 0

        assert run("drop", "shop") == (0, "sent drop to graph 'shop'\n")
        assert {"graph": "shop", "op": "drop"} in read_records(settings, "edges")
        assert run("drop", "city", "--wait")[0] == 0
        colors.catch_up()
        assert not colors


@pytest.mark.parametrize("graph", ["", "g" * 257, "\udcff"], ids=["empty", "long", "not UTF-8"])
def test_what_cannot_be_a_graph_is_refused(graph):
    result = CliRunner().invoke(main, ["drop", graph])
    assert (result.exit_code, "1 to 256 characters" in result.stderr) == (2, True)


def test_a_misspelt_option_is_refused_before_anything_is_sent():
    result = CliRunner().invoke(main, ["configure", "g", "budget=4", "max_color=5"])
    assert (result.exit_code, "unknown option 'max_color'" in result.stderr) == (2, True)
