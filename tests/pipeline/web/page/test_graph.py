"""A graph on the page, as it changes, and the figures beside it."""

import itertools
import math
import re
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from tests.support.browser import edge_count, graph_elsewhere, vertex, vertex_positions, visit
from tests.support.service import ODD_IDS
from tests.support.workers import eventually

MARKUP = "<img src=x onerror=alert(1)>"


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


def test_the_layout_drifts_and_never_jumps(page, service):
    service.insert("ring", *((number, (number + 1) % 30) for number in range(30)))
    visit(page, graph="ring")
    eventually(lambda: edge_count(page) == 30, "the ring")
    before = vertex_positions(page)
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
        now = vertex_positions(page)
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
        eventually(
            lambda name=name: set(vertex_positions(page)) == {name, "other"}, f"the graph {name!r}"
        )
        assert page.locator("#graph-name").text_content() == name
    expect(page.locator("#rejects li").first).to_contain_text(f"self_loop{MARKUP}")
    assert page.locator('img[src="x"]').count() == 0
    page.get_by_label("Filter the graphs").fill("onerror")
    expect(page.locator("#graphs b")).to_have_text([MARKUP])


def test_the_figures_cover_all_workers(page, service):
    elsewhere = graph_elsewhere(service.workers[0])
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
    # Worker b restarts before the third sample.
    assert [one["updates"] for one in figures] == [None, 150, 100]
    assert (figures[1]["recolorings"], figures[1]["lag"]) == (75, 6)
    assert figures[0]["percentiles"] == [None] * 3
    assert figures[1]["percentiles"] == pytest.approx([0.00625, 0.04, 0.048])


def test_a_dense_graph_opens_by_color_with_its_ids_as_text(page, service):
    service.client.publish("exams", [("join", exam, "ann") for exam in ("algebra", MARKUP)])
    service.client.wait()
    visit(page, graph="exams")
    expect(page.locator("#by-color div")).to_have_text(["algebra", MARKUP])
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
