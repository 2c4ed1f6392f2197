"""How the page shows which updates were refused, and why."""

import itertools

from playwright.sync_api import expect

from tests.support.browser import edge_count, vertex, visit
from tests.support.workers import eventually


def rows_of(page, graph):
    return page.locator("#rejects li").filter(has=page.locator(f'a[href="#graph={graph}"]'))


def marked_edges(page):
    return edge_count(page, "cycle"), edge_count(page, "refused")


def test_a_row_shows_the_refused_record(page, service):
    records = [f'{{"graph": "typos", "op": "insert", "u": "{name}"}}' for name in ("a", "<b>")]
    for record in records:
        service.client.send(record, "typos")
    visit(page, graph="typos")
    expect(rows_of(page, "typos").locator(".record")).to_have_text(records[::-1])


def test_the_chosen_graphs_reject_comes_first_and_its_cycle_is_drawn(page, service):
    service.client.create("sides", "bipartite")
    service.client.publish("sides", [("insert", *edge) for edge in ("ab", "bc", "ca")])
    # Some of these graphs have the same home as "sides", so their rejects share its commit.
    for number in range(20):
        service.client.publish(f"noisy-{number}", [("insert", "x", "x")] * 12)
    service.client.wait()
    visit(page, graph="sides")
    row = page.locator("#rejects li").first
    expect(row).to_contain_text("odd_cycle")
    expect(row.locator(".chip")).to_have_text(["c", "b", "a"])
    row.get_by_role("button", name="Draw the cycle").click()
    eventually(lambda: marked_edges(page) == (2, 1), "the cycle")
    expect(page.locator("#caption")).to_contain_text("The dashed edge was refused")

    service.client.publish("sides", [("delete", "a", "b"), ("insert", "c", "a")])
    expect(page.locator("#caption")).to_have_text("The graph no longer has that cycle.")
    eventually(lambda: marked_edges(page) == (0, 0), "the cycle to go")


def test_a_graph_that_is_created_again_has_none_of_the_old_rejects(page, service):
    service.client.create("again", "bipartite")
    service.insert("again", "ab", "bc", "ca")
    visit(page, graph="again")
    expect(rows_of(page, "again")).to_have_count(1)
    service.client.drop("again")
    service.insert("again", "ab", "bc", "ca", "dd")
    expect(rows_of(page, "again").locator(".reason")).to_have_text(["self_loop"])
    eventually(lambda: edge_count(page) == 3, "the new graph")
    assert marked_edges(page) == (0, 0)
    expect(page.locator("#caption")).not_to_contain_text("refused")


def test_an_old_cycle_can_be_brought_back_and_a_long_one_says_what_is_drawn(page, service):
    service.client.create("road", "bipartite")
    service.insert("road", *itertools.pairwise(range(1000)), (700, 790), (100, 400))

    def a_minute_later(route):
        stats = route.fetch().json()
        for worker in stats.get("workers", ()):
            worker["uptime"] += 60
        route.fulfill(json=stats)

    visit(page, graph="road")
    page.route("**/stats?*", a_minute_later)
    long, short = (rows_of(page, "road").nth(at) for at in range(2))
    expect(long.locator("time")).to_contain_text("min ago")
    short.get_by_role("button", name="Draw the cycle").click()
    expect(page.locator("#caption")).to_contain_text("an odd cycle of 91, marked in part")
    expect(vertex(page, 790)).to_be_visible()
    eventually(lambda: edge_count(page, "refused") == 1, "the refused edge")
    long.get_by_role("button", name="Draw the cycle").click()
    expect(page.locator("#caption")).to_contain_text("The refused edge is not drawn")
    eventually(lambda: edge_count(page, "cycle") and not edge_count(page, "refused"), "the path")
    page.unroute_all(behavior="ignoreErrors")


def test_a_row_names_who_is_in_the_way(page, service):
    service.client.publish("pins", [("pin", "a", 1), ("pin", "b", 1), ("insert", "a", "b")])
    visit(page, graph="pins")
    blockers = rows_of(page, "pins").locator("p.line")
    expect(blockers).to_contain_text("the pin ofa")
    expect(blockers).to_contain_text("the pin ofb")
    blockers.get_by_role("button", name="b", exact=True).first.click()
    expect(page.locator("#panel-name")).to_have_text("b")
