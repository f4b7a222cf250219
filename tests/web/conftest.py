import httpx
import pytest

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
