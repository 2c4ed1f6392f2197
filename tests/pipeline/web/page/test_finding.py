"""Finding a graph among thousands, and a vertex among thousands."""

import itertools

import pytest
from playwright.sync_api import expect

from tests.support.browser import PHONE, TOKEN, search, vertex, vertex_positions, visit
from tests.support.service import fetch

LARGEST = "North Campus"


@pytest.fixture(scope="module", autouse=True)
def graphs(service):
    for number in range(1, 4990):
        service.client.add_vertex(number, "v")
    service.client.publish("4000", [("add_vertex", name) for name in "ab"])
    exams = [*(f"exam {number}" for number in range(3100)), "Linear Algebra", "art", "ART"]
    joins = [("join", exam, f"student {at // 12}") for at, exam in enumerate(exams)]
    service.client.publish(LARGEST, joins)
    service.client.wait()


def test_the_filter_puts_an_exact_match_first_and_forgives_spaces_and_case(page):
    visit(page, graph=1)
    names, field = page.locator("#graphs b"), page.get_by_label("Filter the graphs")
    field.fill("7")
    expect(names.first).to_have_text("7")
    expect(names).to_have_count(100)
    field.fill(" northCAMPUS ")
    expect(names).to_have_text([LARGEST])
    field.fill("south")
    expect(page.locator("#graphs-note")).to_have_text("No id contains that.")
    field.fill("49")
    field.press("Enter")
    expect(page.locator("#graph-name")).to_have_text("49")


def test_the_list_grows_on_demand_and_sorts_by_size(page):
    visit(page, graph=1)
    page.get_by_role("button", name="Show 100 more").click()
    expect(page.locator("#graphs b")).to_have_text(sorted(map(str, range(1, 4990)))[:200])
    page.get_by_label("Sort the graphs").select_option("size")
    for at, name in enumerate([LARGEST, "4000", "1"]):
        expect(page.locator("#graphs b").nth(at)).to_have_text(name)


def test_a_list_that_is_not_by_id_has_no_next_page(service):
    def get(query):
        return fetch(
            service.workers[0].url, f"/graphs?{query}", {"Authorization": f"Bearer {TOKEN}"}
        )

    listing = get("like=400&sort=size&limit=3").json
    assert [one["graph"] for one in listing["graphs"]] == ["400", "4000", "1400"]
    assert (listing["total"], listing["next"]) == (15, None)
    for query in ("like=4&after=4", "sort=size&after=4", "sort=age"):
        assert get(query).problem == (400, "bad_request")


def test_the_list_is_as_wide_as_a_phone(page):
    page.set_viewport_size(PHONE)
    visit(page, graph=LARGEST)
    expect(page.get_by_label("Filter the graphs")).to_be_visible()
    assert page.locator("#graph-scroller").bounding_box()["width"] > 0.8 * PHONE["width"]
    page.locator("#graphs a").nth(1).click()
    expect(page.locator("#graph-name")).to_have_text("10")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


@pytest.mark.parametrize("is_phone", [False, True], ids=["laptop", "phone"])
def test_a_search_by_color_brings_its_match_into_view_though_it_was_not_listed(page, is_phone):
    if is_phone:
        page.set_viewport_size(PHONE)
    visit(page, graph=LARGEST)
    expect(page.locator("#caption")).to_contain_text("not listed")
    match = page.locator("#by-color .chosen")
    for typed, name in (("linearalgebra ", "Linear Algebra"), ("exam 2999", "exam 2999")):
        search(page, typed)
        expect(page.locator("#panel-name")).to_have_text(name)
        expect(match).to_have_text(name)
        expect(match).to_be_in_viewport(ratio=0.9)
        box, panel = match.bounding_box(), page.locator("#panel").bounding_box()
        assert box["y"] + box["height"] <= panel["y"] or box["x"] + box["width"] <= panel["x"]


def test_a_search_says_when_nothing_matches_and_offers_a_choice_when_several_do(page):
    visit(page, graph=LARGEST)
    search(page, "nobody")
    expect(page.locator("#found-note")).to_contain_text("Nothing here is named like")
    search(page, "Art")
    expect(page.locator("#matches li")).to_have_text(["ART", "art"])
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#panel-name")).to_have_text("art")
    page.get_by_label("Find a vertex").fill("EXAM 30")
    expect(page.locator("#matches li").first).to_have_text("exam 30")
    expect(page.locator("#found-note")).to_have_text("and 91 more")
    page.evaluate("location.hash = 'graph=7&vertex=nobody'")
    expect(page.locator("#panel-facts")).to_contain_text("There is no vertex")


def test_a_large_graph_shows_a_searched_neighborhood(page, service):
    service.client.pin("large", "far", 1234)
    service.insert("large", *itertools.pairwise(range(1000)), (500, "far"))
    visit(page, graph="large")
    search(page, "500")
    expect(page.locator("#panel-name")).to_have_text("500")
    expect(page.locator("#caption")).to_contain_text("120 of 1,001 vertices")
    assert set(vertex_positions(page)) == {"far", *map(str, range(441, 560))}
    expect(vertex(page, "far").locator(".number")).to_have_text("1234")
    expect(page.locator("#classes li > span")).to_have_text(["500", "500", "1"])
    vertex(page, "559").dispatch_event("click")
    expect(vertex(page, "600")).to_be_visible()
    service.client.remove_vertex("large", 559)
    expect(page.locator("#panel-facts")).to_contain_text("There is no vertex")
    expect(page.locator(".vertex")).to_have_count(120)
    service.client.drop("large")
