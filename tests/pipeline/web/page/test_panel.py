"""The panel of the chosen vertex, the costs, and the zoom."""

import math

import pytest
from playwright.sync_api import expect

from tests.support.browser import PHONE, search, vertex, vertex_positions, visit
from tests.support.workers import eventually


@pytest.fixture
def exams(service, request):
    """Create a graph of exams, and return its id.

    Algebra has color 1. Biology, which shares a student with algebra, has color 2.
    """
    graph = request.node.name
    service.client.create(graph, "general", max_colors=5)
    colors = {"algebra": 1, "biology": 2, "chemistry": 3, "drama": 4}
    updates = [
        *(("assign", exam, color) for exam, color in colors.items()),
        ("join", "algebra", "ann"),
        ("join", "biology", "ann"),
        ("insert", "algebra", "chemistry"),
        ("penalize", "algebra", "drama", [9, 4, 0, 2]),
        ("allow", "algebra", [1, 2, 3, 4]),
    ]
    service.client.publish(graph, updates)
    service.client.wait()
    return graph


def lines(page, section):
    return page.locator(f"#panel-{section} li")


@pytest.mark.parametrize("view", ["drawing", "colors"])
def test_the_panel_says_why_and_follows_the_graph(page, service, exams, view):
    visit(page, graph=exams, view=view)
    name = vertex(page, "algebra") if view == "drawing" else page.locator("#by-color .chip").first
    name.dispatch_event("click")
    expect(page.locator("#panel-facts")).to_have_text("Color 1, at a cost of 2")
    expect(lines(page, "free")).to_have_text(["4costs 9"])
    expect(lines(page, "blocked")).to_have_text(["2biologyinann", "3edge tochemistry", "5its list"])
    expect(lines(page, "rules")).to_have_text(
        ["May only take 1\N{EN DASH}4", "Costs 9, 4, 0, 2 by distance, withdrama"]
    )
    expect(lines(page, "neighbors")).to_have_text(["3chemistry"])
    expect(lines(page, "mates")).to_have_text(["2biology"])
    expect(page.locator("#cost")).to_have_text("2")
    expect(page.locator("#costliest li")).to_have_text(["algebradrama2"])
    if view == "drawing":
        expect(page.locator("#caption")).to_have_text("Groups and penalties are not drawn.")

    service.client.pin(exams, "algebra", 4)
    expect(page.locator("#panel-facts")).to_have_text("Color 4, at a cost of 9")
    expect(lines(page, "rules").first).to_have_text("Pinned to4")
    expect(page.locator("#panel-free p")).to_have_text("No other color that is in use.")
    expect(page.locator("#cost")).to_have_text("9")


def test_rules_between_two_vertices_are_told_from_both_ends(page, service):
    updates = [("order", "a", "b", 2), ("separate", "b", "c", 1, 3), ("tie", "d", "b")]
    service.client.publish("pairs", [*updates, ("set_move_cost", "a", 50)])
    visit(page, graph="pairs", vertex="b")
    expect(lines(page, "rules")).to_have_text(
        ["Shares its color withd", "At least 2 abovea", "At least 1 apart modulo 3 fromc"]
    )
    page.locator("#panel-rules").get_by_role("button", name="a", exact=True).click()
    expect(lines(page, "rules")).to_have_text(["Costs 50 to move", "At least 2 belowb"])


def test_every_name_is_reached_by_keyboard(page, exams):
    visit(page, graph=exams)
    expect(page.locator("#by-color .chip")).to_have_count(4)
    page.get_by_label("Find a vertex").focus()
    for key in ("Tab", "ArrowDown", "ArrowRight", "ArrowLeft", "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#panel-name")).to_have_text("biology")
    group = page.locator("#panel-groups .chip")
    eventually(
        lambda: page.keyboard.press("Tab") or group.evaluate("it => it.matches(':focus')"),
        "Tab to reach the group",
    )
    page.keyboard.press("Enter")
    expect(lines(page, "members")).to_have_text(["1algebra", "2biology"])
    expect(page.locator("#by-color .related")).to_have_text(["algebra", "biology"])
    expect(page.locator("#panel-name")).to_be_focused()
    page.keyboard.press("Escape")
    expect(page.locator("#panel")).to_be_hidden()
    search(page, "ANN")
    expect(page.locator("#panel-facts")).to_contain_text("A group of 2 vertices")


def test_on_a_phone_the_panel_leaves_the_drawing_in_view(page, exams):
    page.set_viewport_size(PHONE)
    visit(page, graph=exams, view="drawing", vertex="algebra")
    expect(page.locator("#panel")).to_be_in_viewport(ratio=0.99)
    expect(vertex(page, "algebra")).to_be_in_viewport()
    canvas, panel = (page.locator(name).bounding_box() for name in ("#canvas", "#panel"))
    assert canvas["y"] + canvas["height"] <= panel["y"] + 1
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    page.get_by_label("Close the panel").click()
    expect(page.locator("#panel")).to_be_hidden()


def test_the_drawing_is_zoomed_dragged_and_fitted(page, service):
    service.insert("ring", *((number, (number + 1) % 60) for number in range(60)))
    visit(page, graph="ring")
    expect(page.locator(".vertex[transform]")).to_have_count(60)

    def width():
        places = vertex_positions(page)
        return max(math.dist(places["0"], place) for place in places.values())

    fitted = width()
    for _ in range(3):
        page.get_by_label("Zoom in").click()
    eventually(lambda: width() > 2 * fitted, "the buttons to zoom")
    box, before = page.locator("#drawing").bounding_box(), vertex_positions(page)["0"][0]
    page.mouse.move(box["x"] + 100, box["y"] + 100)
    page.mouse.down()
    page.mouse.move(box["x"] + 500, box["y"] + 100, steps=3)
    page.mouse.up()
    eventually(lambda: vertex_positions(page)["0"][0] > before + 300, "the drag")
    assert "vertex" not in page.url
    page.mouse.wheel(0, 2000)
    eventually(lambda: width() < 0.7 * fitted, "the wheel to zoom")
    page.get_by_role("button", name="Fit").click()
    eventually(lambda: 0.7 * fitted < width() < 1.5 * fitted, "all to fit")
