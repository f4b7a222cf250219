import httpx
import pytest

from tests.support.browser import chromium
from tests.support.serving import serving
from tests.support.web import beam_study


@pytest.fixture
def study():
    return beam_study()


@pytest.fixture
def url(study):
    with serving(study) as url:
        yield url


@pytest.fixture
def client(url):
    with httpx.Client(base_url=url, trust_env=False, timeout=120) as client:
        yield client


@pytest.fixture(scope="module")
def browser():
    # By module, because no other test can run an event loop while Playwright's is up.
    with chromium() as browser:
        yield browser
