"""The live page in Chromium, served by one of two real workers that need a token."""

import itertools
import math
import re
from contextlib import closing
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.support.browser import chromium
from tests.support.service import ODD_IDS, fetch, running_service
from tests.support.workers import Worker, eventually

TOKEN = "s3cret"
MARKUP = "<img src=x onerror=alert(1)>"

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="module")
def service(browser, broker, tmp_path_factory):
    folder = tmp_path_factory.mktemp("workers")
    with running_service(broker, folder, workers=2, http_token=TOKEN) as service:
        yield service


@pytest.fixture
def page(browser, service):
    """Fails the test on a script error, a breach of the policy, or a request to another host."""
    url, faults = service.workers[0].url, []
    with closing(browser.new_page(base_url=url)) as page:
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda line: "Failed to load" in line.text or faults.append(line.text))
        page.on("request", lambda sent: sent.url.startswith(url) or faults.append(sent.url))
        yield page
    assert faults == []


def visit(page, token=TOKEN, **choice):
    page.goto(f"/#{urlencode(choice)}")
    page.get_by_label("Token").fill(token)
    page.get_by_role("button", name="Unlock").click()


def vertex(page, name):
    return page.locator(f'.vertex[data-id="{name}"]')


def drawn(page):
    """Each vertex's middle, by id."""
    return page.evaluate("""() => Object.fromEntries(
        [...document.querySelectorAll(".vertex")].map((vertex) => {
            const { e, f } = vertex.getCTM();
            return [vertex.dataset.id, [e, f]];
        }))""")


def edge_count(page):
    return (page.locator(".edges.steady").get_attribute("d") or "").count("M")


def test_from_a_wrong_token_to_the_first_graph(page, service):
    """First, because it needs a service with no graph."""
    visit(page, token="wrong")
    expect(page.get_by_text("refused that token")).to_be_visible()
    page.get_by_label("Token").fill(TOKEN)
    page.keyboard.press("Enter")
    expect(page.get_by_text("No graphs yet")).to_be_visible()
    service.insert("first", ("a", "b"))
    expect(page.locator(".vertex")).to_have_count(2)
    page.reload()
    expect(page.locator("#status")).to_have_text("Live")
    service.client.drop("first")
    expect(page.locator("#gone")).to_be_visible()


def test_a_published_edge_changes_a_color_on_the_page(page, service):
    service.insert("path", ("a", "b"), ("b", "c"))
    visit(page, graph="path")
    expect(page.locator(".vertex .number")).to_have_text(["1", "2", "1"])
    page.evaluate("""() => {
        const animate = Element.prototype.animate;
        window.pulsed = [];
        Element.prototype.animate = function (...how) {
            pulsed.push(this.parentNode.dataset.id);
            return animate.apply(this, how);
        };
    }""")
    service.client.insert("path", "a", "c")
    third = page.locator('.vertex[data-color="3"]')
    expect(third.locator(".shape")).to_have_css("fill", "rgb(0, 158, 115)")
    name = third.get_attribute("data-id")
    assert page.evaluate("pulsed") == [name]
    expect(page.locator("#colors")).to_have_text("3")
    expect(page.locator("#bound")).to_contain_text("Δ+1 = 3")

    eventually(lambda: edge_count(page) == 3, "the new edge")
    service.client.delete("path", "a", "b")  # no color changes
    eventually(lambda: edge_count(page) == 2, "the edge to go")
    third.locator(".number").hover(force=True)
    expect(page.locator("#tooltip b")).to_have_text(name)
    expect(page.locator("#tooltip span")).to_have_text(f"color 3 · degree {1 + (name == 'c')}")


def test_the_layout_drifts_and_never_jumps(page, service):
    service.insert("ring", *((number, (number + 1) % 30) for number in range(30)))
    visit(page, graph="ring")
    eventually(lambda: edge_count(page) == 30, "the ring")
    before = drawn(page)
    assert min(itertools.starmap(math.dist, itertools.combinations(before.values(), 2))) > 20
    page.evaluate("""() => {
        const places = new Map();
        window.longestStep = 0;
        const watch = () => {
            for (const vertex of document.querySelectorAll(".vertex[transform]")) {
                const { e, f } = vertex.getCTM();
                const [x, y] = places.get(vertex) ?? [e, f];
                longestStep = Math.max(longestStep, Math.hypot(e - x, f - y));
                places.set(vertex, [e, f]);
            }
            requestAnimationFrame(watch);
        };
        watch();
    }""")
    service.insert("ring", (0, 15), (7, "new"))

    def has_closed_in():
        now = drawn(page)
        return math.dist(now["0"], now["15"]) < 0.7 * math.dist(before["0"], before["15"])

    eventually(has_closed_in, "the new edge to pull")
    assert 0 < page.evaluate("longestStep") < 40


def test_ids_are_text_and_any_id_can_be_chosen(page, service):
    names = [MARKUP, *ODD_IDS]
    for name in names:
        service.client.insert(name, name, "other")
    service.insert(MARKUP, (MARKUP, MARKUP))
    visit(page)
    for name in names:
        page.locator(f'#graphs a[href="#{urlencode({"graph": name})}"]').click()
        eventually(lambda name=name: set(drawn(page)) == {name, "other"}, f"the graph {name!r}")
        assert page.locator("#graph-name").text_content() == name
    expect(page.locator("#rejects li").first).to_contain_text(f"self_loop{MARKUP}")
    assert page.locator('img[src="x"]').count() == 0
    page.get_by_label("Filter the graphs").fill("onerror")
    expect(page.locator("#graphs b")).to_have_text([MARKUP])


def test_a_large_graph_shows_a_searched_neighborhood_and_fits_a_phone(page, service):
    service.client.pin("large", "far", 1234)
    service.insert("large", *itertools.pairwise(range(1000)), (500, "far"))
    page.set_viewport_size({"width": 360, "height": 740})
    visit(page, graph="large")
    search = page.get_by_label("Find a vertex")
    search.fill("500")
    search.press("Enter")
    expect(page.locator("#caption")).to_contain_text("120 of 1,001 vertices")
    assert set(drawn(page)) == {"far", *map(str, range(441, 560))}
    expect(vertex(page, "far").locator(".number")).to_have_text("1234")
    expect(page.locator("#classes li > span")).to_have_text(["500", "500", "1"])
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    vertex(page, "559").dispatch_event("click")
    expect(vertex(page, "600")).to_be_visible()
    search.fill("nobody")
    search.press("Enter")
    expect(page.locator("#caption")).to_contain_text("There is no vertex")
    expect(vertex(page, "504")).to_be_visible()


def test_the_figures_cover_all_workers(page, service):
    bearer, hop = {"Authorization": f"Bearer {TOKEN}"}, {"Dyncolor-Hop": "1"}
    url = service.workers[0].url
    elsewhere = next(n for n in range(99) if fetch(url, f"/graphs/{n}", bearer | hop).status == 503)
    visit(page, graph=elsewhere)
    expect(page.locator("#workers")).to_have_text("2 workers")
    expect(page.locator("#updates b")).to_have_text("0")
    service.insert(elsewhere, *itertools.combinations(range(10), 2))
    expect(page.locator("#updates b")).not_to_have_text("0")
    expect(page.locator("#recolorings b")).not_to_have_text("0")
    expect(page.locator("#percentiles dd").last).to_contain_text("s")


def test_rates_and_percentiles(page):
    page.goto("/")
    figures = page.evaluate("""async () => {
        const { Rates } = await import("./static/rates.js");
        const worker = (url, started, uptime, updates, quick, slow) => ({
            url, started, uptime, updates, recolorings: updates / 2, lag: 3,
            latency: [[0.01, quick], [0.05, quick + slow], [null, quick + slow]],
        });
        const rates = new Rates();
        return [
            rates.add([worker("a", 0, 10, 1000, 7, 7), worker("b", 0, 10, 5000, 0, 0)]),
            rates.add([worker("a", 0, 12, 1200, 87, 7), worker("b", 0, 12, 5100, 0, 20)]),
            rates.add([worker("a", 0, 14, 1400, 87, 7), worker("b", 13, 1, 9, 0, 0)]),
        ];
    }""")
    assert [one["updates"] for one in figures] == [None, 150, 100]  # b restarts before the third
    assert (figures[1]["recolorings"], figures[1]["lag"]) == (75, 6)
    assert figures[0]["percentiles"] == [None] * 3
    assert figures[1]["percentiles"] == pytest.approx([0.00625, 0.04, 0.048])


def test_it_says_when_the_worker_is_gone_and_comes_back(page, service, tmp_path):
    """Last, because it replaces a worker."""
    service.insert("lasting", ("a", "b"))
    visit(page, graph="lasting")
    expect(page.locator(".vertex")).to_have_count(2)
    worker = service.workers[0]
    worker.stop(grace=10)
    expect(page.locator("#status")).to_have_text("Disconnected")
    expect(page.locator("#trouble")).to_be_visible()
    expect(page.locator(".vertex")).to_have_count(2)
    service.workers[0] = Worker(service.settings, tmp_path, http_port=worker.settings.http_port)
    service.client.insert("lasting", "b", "c")
    expect(page.locator(".vertex")).to_have_count(3)
    expect(page.locator("#status")).to_have_text("Live")


def test_a_dense_graph_opens_by_color_with_its_ids_as_text(page, service):
    service.client.publish("exams", [("join", exam, "ann") for exam in ("algebra", MARKUP)])
    service.client.wait()
    visit(page, graph="exams")
    expect(page.locator("#by-color ul")).to_have_text(["algebra", MARKUP])
    expect(page.locator("#bound-note")).to_have_text("That is the best possible.")
    page.get_by_role("button", name="Drawing").click()
    expect(vertex(page, "algebra")).to_be_visible()


def test_it_shows_the_cap_the_pins_and_the_clashes(page, service):
    service.client.create("wifi", "fewest-clashes", max_colors=2)
    service.client.pin("wifi", "a", 1)
    service.insert("wifi", "ab", "bc", "ca")
    visit(page, graph="wifi")
    expect(page.locator("#bound")).to_have_text("of at most 2")
    expect(page.locator("#bound-note")).to_have_text("No proper coloring has fewer than 3.")
    expect(page.locator(".vertex.pinned")).to_have_attribute("data-id", "a")
    expect(page.locator(".edges.clashing")).to_have_attribute("d", re.compile(r"^M[^M]+$"))


def test_the_chosen_graphs_reject_comes_first_and_its_cycle_is_drawn(page, service):
    service.client.create("sides", "bipartite")
    service.insert("sides", "ab", "bc", "ca")
    for number in range(12):
        service.insert("noisy", (number, number))
    visit(page, graph="sides")
    expect(page.locator("#rejects li").first).to_contain_text("odd_cycle")
    expect(page.locator(".edges.cycle")).to_have_attribute("d", re.compile(r"^(M[^M]+){2}$"))
    expect(page.locator(".edges.refused")).to_have_attribute("d", re.compile(r"^M[^M]+$"))
