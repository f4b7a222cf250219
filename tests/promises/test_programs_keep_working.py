import json

import pytest

from tests.promises.interface import PINNED, current, lacking


@pytest.fixture(scope="module")
def interface():
    return current()


def test_nothing_public_is_gone_or_changed(interface):
    assert lacking(interface, json.loads(PINNED.read_text())) == {}


def test_everything_public_is_pinned(interface):
    assert lacking(json.loads(PINNED.read_text()), interface) == {}, "Run: python -m tests.promises.interface"
