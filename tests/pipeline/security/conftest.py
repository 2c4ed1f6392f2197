import pytest

from tests.pipeline.security.secure_broker import SecureBroker


@pytest.fixture(scope="package")
def broker(tmp_path_factory):
    """A secured broker, which replaces the plain `broker` fixture for the tests in this folder."""
    with SecureBroker(tmp_path_factory.mktemp("certificates")) as kafka:
        yield kafka
