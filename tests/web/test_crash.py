"""A school year answers at once, and the server is killed in the middle."""

import threading
from concurrent.futures import ThreadPoolExecutor

import httpx

from evenhand.web.divisions.links import shared_link
from evenhand.web.divisions.records import Records
from evenhand.web.store import Store
from tests.web.rounds import numbered, words_of
from tests.web.server import Server

PUPILS, OPTIONS = 200, 20


def order_of(pupil):
    return [pupil % OPTIONS, (pupil + 1 + pupil // OPTIONS) % OPTIONS]


def test_no_acknowledged_answer_is_lost_and_the_rest_can_be_sent_again(tmp_path):
    options, names = (
        "\n".join(map("Club {}".format, range(OPTIONS))),
        map("P{}".format, range(PUPILS)),
    )
    own, third_are_in = {}, threading.Event()
    limits = httpx.Limits(max_connections=PUPILS, max_keepalive_connections=0)
    with (
        Server(tmp_path) as server,
        httpx.Client(base_url=server.url, trust_env=False, timeout=120, limits=limits) as client,
    ):
        start = {"items": options, "people": "\n".join(names), "choices": "2"}
        organiser = client.post("/choices", data=start).headers["location"]
        link = f"/answer/{shared_link(organiser.rsplit('/', 1)[1])}"

        def send(pupil):
            form = numbered("order", order_of(pupil)) | {"person": pupil, "key": f"key {pupil}"}
            response = client.post(link, data=form)
            assert response.status_code == 303
            assert (
                own.setdefault(pupil, response.headers["location"]) == response.headers["location"]
            )
            if len(own) >= PUPILS // 3:
                third_are_in.set()

        def send_until_killed(pupil):
            if pupil >= PUPILS - 10:  # However fast the server is, some come too late.
                server.process.wait()
            send(pupil)

        with ThreadPoolExecutor(PUPILS) as pool:
            sent = [pool.submit(send_until_killed, pupil) for pupil in range(PUPILS)]
            reached = third_are_in.wait(120)
            server.process.kill()
        assert reached
        assert all(isinstance(one.exception(), httpx.TransportError | None) for one in sent)
        assert PUPILS // 3 <= len(own) < PUPILS

        store = Store(tmp_path / "evenhand.db")
        with store.reading() as connection:
            for pupil, path in own.items():
                division, found = Records(connection).find(path.rsplit("/", 1)[1], organiser=False)
                assert (found.role, found.person) == ("own", pupil)
                assert division.current.answers[pupil] == {"order": order_of(pupil)}
        store.close()

        server.start()
        with ThreadPoolExecutor(PUPILS) as pool:
            list(pool.map(send, range(PUPILS)))
        page = client.post(organiser, data={"action": "close"}, follow_redirects=True)
        assert "200 of 200 got their first choice" in words_of(page)
