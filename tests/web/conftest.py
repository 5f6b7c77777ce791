import pytest
from fastapi.testclient import TestClient

from evenhand.web.app import create_app


@pytest.fixture(scope="module")
def database(tmp_path_factory):
    return tmp_path_factory.mktemp("web") / "web.db"


@pytest.fixture(scope="module")
def started(database):
    with TestClient(create_app(database)) as client:
        yield client


@pytest.fixture
def client(started):
    started.cookies.clear()
    return started
