"""The page never shows what is not true, whatever fails."""

import signal
from contextlib import closing

import pytest
from playwright.sync_api import expect

from pipeline import Client
from pipeline.broker import LocalBroker
from tests.support.browser import TOKEN, graph_elsewhere, visit, watched_page
from tests.support.kafka_fixtures import QUICK_JVM
from tests.support.service import running_service
from tests.support.workers import Worker


def test_from_a_wrong_token_to_the_first_graph_and_out_again(page, service):
    """This test must come first in the module, because it needs a service with no graphs."""
    page.add_init_script("""
        window.statuses = new Set();
        new MutationObserver(() => statuses.add(document.getElementById("status")?.textContent))
            .observe(document, { childList: true, subtree: true });
    """)
    visit(page, token="wrong")
    expect(page.get_by_text("refused that token")).to_be_visible()
    statuses = page.evaluate("[...statuses]")
    assert ("Locked" in statuses, "Live" in statuses) == (True, False)
    page.get_by_label("Token").fill(TOKEN)
    page.keyboard.press("Enter")
    expect(page.get_by_text("No graphs yet")).to_be_visible()
    service.insert("first-graph", ("a", "b"))
    expect(page.locator(".vertex")).to_have_count(2)
    page.reload()
    expect(page.locator("#status")).to_have_text("Live")
    service.client.drop("first-graph")
    expect(page.locator("#gone")).to_be_visible()

    page.get_by_role("button", name="Sign out").click()
    expect(page.locator("#status")).to_have_text("Locked")
    expect(page.get_by_text("refused that token")).to_be_hidden()
    assert "first-graph" not in page.content() + page.url
    assert TOKEN not in page.evaluate("Object.values(sessionStorage)")


def test_the_degree_is_no_bound_under_lists(page, service):
    service.insert("listed", "ab", "bc", "cd")
    visit(page, graph="listed")
    expect(page.locator("#bound")).to_have_text("against Δ+1 = 3")
    service.client.allow("listed", "a", [7])
    expect(page.locator("#colors")).to_have_text("3")
    expect(page.locator("#bound")).to_have_text("")
    service.client.allow("listed", "d", [8])
    expect(page.locator("#colors")).to_have_text("4")
    expect(page.locator("#bound")).to_have_text("")


def test_a_frozen_workers_graph_is_neither_live_nor_the_last_graph(page, service):
    near, far = (graph_elsewhere(worker) for worker in reversed(service.workers))
    service.insert(near, "ab")
    service.insert(far, "xy", "yz")
    visit(page, graph=near)
    expect(page.locator(".vertex")).to_have_count(2)
    expect(page.locator("#status")).to_have_text("Live")
    service.workers[1].send_signal(signal.SIGSTOP)
    try:
        page.locator(f'#graphs a[title="{far}"]').click()
        expect(page.locator("#loading")).to_be_visible()
        expect(page.locator("#loading")).to_contain_text(far)
        expect(page.locator("#drawing")).to_be_hidden()
        expect(page.locator("#workers")).to_have_text("2 workers, 1 not answering")
        expect(page.locator("#status")).to_have_text("Waiting")
        expect(page.locator("#trouble")).to_contain_text(service.workers[1].url)
        expect(page.locator("#lag b")).to_have_text("\N{EN DASH}")
    finally:
        service.workers[1].send_signal(signal.SIGCONT)
    expect(page.locator(".vertex")).to_have_count(3)
    expect(page.locator("#status")).to_have_text("Live")


def test_a_worker_with_no_home_counts_and_a_dead_workers_rejects_do(browser, start_worker):
    owner, spare = (start_worker(partitions=1) for _ in range(2))
    with closing(Client(owner.settings)) as client:
        for worker in (owner, spare):
            with watched_page(browser, worker.url) as page:
                page.goto("/")
                expect(page.locator("#workers")).to_have_text("2 workers")
                client.insert("loops", "a", "a")
                expect(page.locator("#reject-total")).to_have_text("1 since you came")
                if worker is spare:
                    owner.kill()
                    expect(page.locator("#workers")).to_have_text("1 worker")
                    expect(page.locator("#reject-total")).to_have_text("1 since you came")
                    client.insert("loops", "b", "b")
                    expect(page.locator("#reject-total")).to_have_text("2 since you came")


@pytest.mark.slow
def test_it_is_not_live_while_kafka_is_down(browser, tmp_path):
    with (
        LocalBroker(jvm_options=QUICK_JVM) as kafka,
        running_service(kafka, tmp_path, workers=2) as service,
        watched_page(browser, service.workers[0].url) as page,
    ):
        service.insert("lasting", "ab")
        page.goto("/")
        expect(page.locator("#status")).to_have_text("Live")
        expect(page.locator("#lag b")).to_have_text("0")
        kafka.kill()
        expect(page.locator("#workers")).to_have_text("2 workers, 2 not ready", timeout=90_000)
        expect(page.locator("#status")).to_have_text("Waiting")
        expect(page.locator("#trouble")).to_contain_text("out of touch with Kafka")
        expect(page.locator("#lag b")).to_have_text("\N{EN DASH}")
        kafka.start()
        expect(page.locator("#status")).to_have_text("Live", timeout=90_000)


def test_it_says_when_the_worker_is_gone_and_comes_back(page, service, tmp_path):
    """This test must come last in the module, because it replaces a worker."""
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
