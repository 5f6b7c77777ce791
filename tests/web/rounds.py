"""Starting and answering rounds through their pages."""

import html
import re

from evenhand.web.divisions.links import invitation, shared_link

START = {
    "rent": {"items": "Attic\nGarden\nBox", "people": "Ann\nBo\nCy", "total": "3000"},
    "belongings": {"items": "Piano\nClock\nDesk", "people": "Ann\nBo\nCy"},
    "choices": {"items": "Art, 1\nChess, 1\nDrama, 1", "people": "Ann\nBo\nCy"},
}
FIELD = {"rent": "bids", "belongings": "values", "choices": "order"}


def words_of(page):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", page.text)).split())


def token_of(page):
    return page.url.path.rsplit("/", 1)[1]


def numbered(name, values):
    return {f"{name}.{k}": str(value) for k, value in enumerate(values)}


class Round:
    def __init__(self, client, kind, **changes):
        self.client, self.kind = client, kind
        page = client.post(f"/{kind}", data=START[kind] | changes)
        assert page.status_code == 200, words_of(page)
        self.path, self.token = page.url.path, token_of(page)

    def link(self, person):
        """What the organiser hands to this person."""
        if self.kind == "choices":
            return f"/answer/{shared_link(self.token)}"
        return f"/{'bid' if self.kind == 'rent' else 'answer'}/{invitation(self.token, person)}"

    def form(self, person, values, **more):
        return numbered(FIELD[self.kind], values) | {"person": str(person)} | more

    def answer(self, person, values, link=None, **more):
        """From a browser of their own. Gives the page that they end on."""
        self.client.cookies.clear()
        page = self.client.post(link or self.link(person), data=self.form(person, values, **more))
        self.client.cookies.clear()
        return page

    def act(self, action, **fields):
        return self.client.post(self.path, data={"action": action} | fields)

    def state(self):
        """What the API tells the organiser."""
        return self.client.get(f"/api/divisions/{self.token}").json()

    def revise(self, **terms):
        """Draft a change, and give the draft."""
        body = {"revision": self.state()["revision"], "terms": terms}
        response = self.client.patch(f"/api/divisions/{self.token}", json=body)
        assert response.status_code == 200, response.text
        return response.json()["draft"]

    def view(self, page):
        """What the pages of this person's link are given."""
        return self.client.app.state.services.divisions.view(token_of(page), organiser=False)
