"""Numbers are read and written as their speakers do."""

import pytest

from tests.web.rounds import START


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("6万円", "60,000円"),
        ("１２万５千円", "125,000円"),
        ("¥60,000", "¥60,000"),
        ("1.200,50 €", "€1,200.50"),
        ("12 000 kr", "12,000\xa0kr"),
        ("1,200", "1,200"),
        ("€3.000", "€3,000"),
        ("3k", "3,000"),
        ("3kr", "3\xa0kr"),
    ],
)
def test_a_rent_is_read_with_its_currency(client, typed, shown):
    assert (
        f"A rent of {shown}</h1>"
        in client.post("/rent", data=START["rent"] | {"total": typed}).text
    )


def test_the_language_is_the_browsers_until_one_is_chosen(client):
    assert "家賃を分ける" in client.get("/", headers={"accept-language": "fr, ja-JP;q=0.8"}).text
    client.get("/?lang=ja")
    assert 'lang="ja"' in client.get("/rent").text.split("\n")[1]
