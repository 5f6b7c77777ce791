"""What whoever hosts the app can set, and what an earlier version left them."""

import json
import re
import shutil
import sqlite3
import time
from contextlib import closing

import pytest
import segno
from fastapi.testclient import TestClient

from evenhand.web.app import create_app
from tests.stored.record import STORED
from tests.web.rounds import START, Round, words_of

BASE = "https://example.org/tools/fair"


@pytest.mark.parametrize("prefix", ["", "/tools/fair"], ids=["proxy-strips", "proxy-keeps"])
def test_every_address_has_the_base_url(tmp_path, prefix, monkeypatch):
    encoded, make = [], segno.make
    monkeypatch.setattr(segno, "make", lambda text, **x: encoded.append(text) or make(text, **x))
    with TestClient(
        create_app(tmp_path / "db", base_url=f"{BASE}/"), follow_redirects=False
    ) as web:

        def get(address):
            response = web.get(prefix + address.removeprefix("/tools/fair"))
            assert response.status_code == 200, address
            return response

        pages = [get("/")]
        for flow, form in (*START.items(), ("arrivals", {"action": "example"})):
            pages += [
                get(f"/{flow}"),
                get(web.post(f"{prefix}/{flow}", data=form).headers["location"]),
            ]
        text = "".join(page.text for page in pages)
        addresses = set(re.findall(r'(?:href|src|action)="([^#"]+)', text))
        assert all(address.startswith("/tools/fair/") for address in addresses)
        for address in set(re.findall(r'(?:href|src)="([^#"]+)', text)):
            get(address)
        links = re.findall(r'<input readonly value="(.+?)"', text)
        assert len(links) == 11
        assert all(link.startswith(f"{BASE}/") for link in links)
        assert len(encoded) == 7
        assert set(encoded) < set(links)
        assert "only on this computer" not in text


@pytest.mark.parametrize("flags", [("--base-url", "example.org"), ("--expire-after", "0")])
def test_a_bad_setting_names_its_flag(cli, tmp_path, flags):
    outcome = cli("serve", "--port", 0, "--db", tmp_path / "db", *flags)
    assert (outcome.status, flags[0] in outcome.err) == (2, True)


def test_old_rounds_expire_only_if_the_host_asks(tmp_path):
    with TestClient(create_app(tmp_path / "db")) as web:
        old, changed = Round(web, "rent"), Round(web, "rent")
        ledger = web.post("/arrivals", data={"action": "example"}).url.path
        with closing(sqlite3.connect(tmp_path / "db")) as connection, connection:
            connection.execute("UPDATE divisions SET changed = changed - 31 * 86400")
        changed.answer(0, [1000] * 3)
    for days, status in ((None, 200), (32, 200), (30, 404)):
        with TestClient(create_app(tmp_path / "db", expire_after=days)) as web:
            assert [web.get(path).status_code for path in (old.path, old.link(0))] == [status] * 2
            assert web.get(changed.path).status_code == web.get(ledger).status_code == 200
            assert (f"deleted {days} days after" in words_of(web.get("/"))) == bool(days)


def test_the_pages_of_a_format_1_database_open(tmp_path):
    folder = STORED / "format-1" / "web"
    pages = {"houses": "house", "bids": "bid", "ledgers": "arrivals"}
    with TestClient(create_app(shutil.copy(folder / "web.db", tmp_path / "db"))) as web:
        for link in json.loads((folder / "answers.json").read_text()):
            page = re.sub(r"/api/(\w+)", lambda found: f"/{pages[found[1]]}", link)
            for language in ("ja", "en"):
                address = page.removesuffix("/result.json").split("?")[0]
                assert web.get(address, params={"lang": language}).status_code == 200, page


def test_a_browser_may_keep_the_style_sheets_and_no_page(client):
    page = client.get("/rent")
    sheet = client.get(re.search(r'"stylesheet" href="(.+?)"', page.text)[1])
    assert page.headers["cache-control"] == "no-store"
    assert sheet.headers["cache-control"].startswith("max-age")


@pytest.mark.parametrize("name", ["rent", "market"])
def test_a_prefix_may_be_the_name_of_a_page(tmp_path, name):
    with TestClient(create_app(tmp_path / "db", base_url=f"https://example.org/{name}")) as web:
        for prefix in ("", f"/{name}"):
            assert "<h1>What are you dividing?" in web.get(f"{prefix}/").text
            assert "<h1>Split the rent" in web.get(f"{prefix}/rent").text
            assert "<h1>Clear a market" in web.get(f"{prefix}/market").text
            assert web.get(f"{prefix}/market/examples/papers.csv").status_code == 200


def test_erasing_waits_for_no_reader_and_leaves_nothing_in_the_log(tmp_path):
    def is_on_disk():
        # Closing the main file here would drop this process's locks on it.
        return b"1151.11" in (tmp_path / "db-wal").read_bytes()

    with TestClient(create_app(tmp_path / "db")) as web:
        cleared, deleted = Round(web, "rent"), Round(web, "rent")
        cleared.answer(0, ["1151.11", "1000", "848.89"])
        assert is_on_disk()
        web.post(f"{cleared.path}/reopen", data={"person": "0"})
        assert not is_on_disk()
        deleted.answer(0, ["1151.11", "1000", "848.89"])
        with closing(sqlite3.connect(tmp_path / "db")) as backup:
            backup.executescript("BEGIN; SELECT * FROM sqlite_master")
            start = time.monotonic()
            web.post(f"{deleted.path}/delete")
            Round(web, "rent")
            assert time.monotonic() < start + 30
        while is_on_disk():
            assert time.monotonic() < start + 60
            time.sleep(0.05)
