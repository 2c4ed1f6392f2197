"""Each module has two real workers that need a token. Firefox runs the same tests, marked slow."""

import pytest

from tests.support.browser import BROWSERS, TOKEN, launched, watched_page
from tests.support.service import running_service


@pytest.fixture(scope="module", params=BROWSERS)
def browser(request):
    with launched(request.param) as browser:
        yield browser


@pytest.fixture(scope="module")
def service(browser, broker, tmp_path_factory):
    """Two workers with a long session timeout, so that a frozen worker keeps its homes."""
    folder = tmp_path_factory.mktemp("workers")
    with running_service(broker, folder, 2, http_token=TOKEN, session_timeout=60) as service:
        yield service


@pytest.fixture
def page(browser, service):
    with watched_page(browser, service.workers[0].url) as page:
        yield page
