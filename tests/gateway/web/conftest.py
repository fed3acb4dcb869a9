import pytest

from tests.gateway.web.site import running_site


@pytest.fixture(scope="package")
def site(tmp_path_factory):
    """One daemon for many tests, each of which keeps to bearings of its own."""
    with running_site(tmp_path_factory.mktemp("site")) as site:
        yield site
