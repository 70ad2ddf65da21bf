import pytest

from tests.support.puppet import register_puppets


@pytest.fixture(autouse=True)
def _puppets(monkeypatch):
    register_puppets(monkeypatch)
