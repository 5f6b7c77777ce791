"""What the three kinds of round promise, through their pages."""

import random
import re
from fractions import Fraction
from itertools import product

import pytest

from evenhand.web import limits
from evenhand.web.divisions.belongings import Belongings
from evenhand.web.divisions.choices import Choices
from evenhand.web.divisions.setup import first_terms
from evenhand.web.divisions.terms import Case
from tests.web.rounds import START, Round, token_of, words_of

ANSWER = {"rent": [1000, 1100, 900], "belongings": [50, 30, 20], "choices": [2, 0, 1]}


def lines(count, pattern="N{}"):
    return "\n".join(map(pattern.format, range(count)))


@pytest.mark.parametrize("kind", START)
def test_sending_twice_leads_to_the_same_own_link_even_for_the_last(client, kind):
    round_ = Round(client, kind)
    for person in range(3):
        key = re.search(r'name="key" value="(.+?)"', client.get(round_.link(person)).text)[1]
        first, second = (round_.answer(person, ANSWER[kind], key=key) for _ in range(2))
        assert (second.status_code, second.url) == (200, first.url)
        assert round_.view(second).role == "own"
        assert round_.answer(person, ANSWER[kind]).status_code == 409


def test_starting_again_keeps_everyones_own_link(client):
    round_ = Round(client, "rent")
    own = [round_.answer(k, ANSWER["rent"], budget="900").url.path for k in range(3)]
    assert "At least one budget has to rise" in words_of(client.get(own[0]))
    client.post(f"{round_.path}/reopen")
    assert "Please answer again" in words_of(client.get(own[0]))
    for person, link in enumerate(own):
        assert round_.answer(person, ANSWER["rent"], link).url.path == link
    assert "Ann, you get" in words_of(client.get(own[0]))


def test_a_solve_that_was_cut_short_can_be_tried_again(client, monkeypatch):
    round_ = Round(client, "belongings")
    monkeypatch.setattr(limits, "SOLVE_SECONDS", 0)
    pages = [round_.answer(person, ANSWER["belongings"]) for person in range(3)]
    assert "did not finish" in words_of(pages[-1])
    monkeypatch.undo()
    assert "Who gets what" in words_of(round_.act("retry"))


def test_whoever_took_anothers_name_sees_nothing_once_that_is_put_right(client):
    round_ = Round(client, "choices")
    joker = round_.answer(0, [0, 1])
    assert "Ann has answered already" in words_of(round_.answer(0, [2]))
    client.post(f"{round_.path}/reopen", data={"person": "0"})
    ann = round_.answer(0, [2])
    assert "answer" not in round_.view(joker).people[0]
    assert round_.answer(0, [1], joker.url.path).status_code == 409
    assert "Thank you, Bo" in words_of(round_.answer(1, [1], joker.url.path))
    assert round_.view(ann).people[0]["answer"] == {"order": [2]}


def test_a_closed_class_can_take_a_newcomer_and_late_answers(client):
    round_ = Round(client, "choices")
    assert round_.act("close").status_code == 409
    round_.answer(0, [1])
    round_.act("close")
    assert "Too late" in words_of(round_.answer(1, [1]))
    round_.act("resume")
    people = {"people": "Ann\nBo\nCy\nDi"}
    edit = f"{round_.path}/edit"
    assert "3 places for 4 people" in words_of(client.post(edit, data=START["choices"] | people))
    client.post(edit, data=people | {"items": "Art, 1\nChess, 2\nDrama, 1"})
    round_.act("publish")
    late = round_.answer(3, [1])
    round_.act("close")
    assert "2 of 2 got their first choice" in words_of(round_.act("publish"))
    assert "Di, you get Chess" in words_of(client.get(late.url))


@pytest.mark.parametrize(
    ("typed", "balanced"),
    [
        (["3000", "900", "0"], ["2550", "450", "0"]),
        (["2000", "1600", ""], ["1700", "1300", "0"]),
        (["1000", "", ""], ["1000", "1000", "1000"]),
    ],
)
def test_balance_makes_no_bid_negative(client, typed, balanced):
    page = Round(client, "rent").answer(0, typed, action="balance")
    assert re.findall(r'name="bids\.\d" value="(.*?)"', page.text) == balanced


@pytest.mark.parametrize(
    ("rooms", "people", "bids", "expected"),
    [
        ("Big, 2\nBox", "A\nB\nC", [[2000, 1000]] * 2 + [[1700, 1300]], "Big 900 Big 900 Box 1200"),
        ("Big\nBox\nHut", "A\nB", [[2000, 1000, 1], [1800, 1600, 2]], "Big 1700 Box 1300"),
        # The couple would gladly take one bed in the shared room, were that allowed.
        ("Big, 2\nBox", "A & D\nB\nC", [[2800, 200]] + [[1000, 2000]] * 2, None),
        ("Big, 2\nBox", "A & D\nB\nC", [[1600, 1400]] + [[2000, 1000]] * 2, "Box 1266.6"),
    ],
    ids=["shared", "spare", "couple-who-prefer-the-shared-room", "couple"],
)
def test_shared_rooms_spare_rooms_and_couples(client, rooms, people, bids, expected):
    round_ = Round(client, "rent", items=rooms, people=people)
    pages = [round_.answer(person, own) for person, own in enumerate(bids)]
    views = list(map(round_.view, pages))
    assert views[0].summary["verified"]
    rooms_of = views[0].terms.item_names
    deals = [(rooms_of[one["items"][0]], Fraction(one["pays"])) for one in views[0].people]
    assert sum(rent for _, rent in deals) == 3000
    for person, (room, rent) in enumerate(deals):
        worth = dict(zip(["Big", "Box", "Hut"], bids[person], strict=False))
        worth["Big"] /= 2 if "2" in rooms else 1
        others = [x for x in deals if person or "&" not in people or x[0] != "Big"]
        assert (room, rent) in others
        assert all(worth[room] - rent >= worth[x] - price - 0.011 for x, price in others)
    if expected:
        assert " ".join(f"{room} {float(rent):g}" for room, rent in deals).startswith(expected)


@pytest.mark.parametrize(("chores", "cash"), list(product([False, True], repeat=2)))
def test_what_heirs_are_told_is_true(notes, chores, cash):
    draw = random.Random(5)
    for _ in range(12):
        shares = [draw.choice("112") for _ in range(draw.randint(2, 3))]
        people = [{"name": str(k), "share": share} for k, share in enumerate(shares)]
        setup = {"items": list("abcd"), "people": people, "chores": chores, "cash": cash}
        terms = first_terms(Belongings, setup)
        cuts = [sorted(draw.choices(range(0, 101, 20), k=3)) for _ in shares]
        values = [[b - a for a, b in zip([0, *cut], [*cut, 100], strict=True)] for cut in cuts]
        outcome = terms.divide(Case([terms.checked({"values": own}) for own in values]))
        assert outcome["verified"]
        if cash:
            assert all(one["has_fair_share"] and not one["envied"] for one in outcome["people"])
            continue
        sign, fair = -1 if chores else 1, [100 * terms.due(k) for k in range(len(shares))]
        possible = any(
            all(
                sign * (sum(x for x, to in zip(own, owners, strict=True) if to == k) - fair[k]) >= 0
                for k, own in enumerate(values)
            )
            for owners in product(range(len(shares)), repeat=4)
        )
        assert all(one["has_fair_share"] for one in outcome["people"]) == possible


def test_the_worst_off_pupils_do_as_well_as_they_can(notes):
    draw = random.Random(2)
    for _ in range(25):
        places = [draw.choice(["1", "2", "2-3"]) for _ in range(3)] + ["2"]
        items = [{"name": name, "places": own} for name, own in zip("abcd", places, strict=True)]
        terms = first_terms(Choices, {"items": items, "people": list("ABCDE"), "choices": 4})
        orders = [draw.choice([[0, 1, 2, 3], draw.sample(range(4), 4)]) for _ in range(5)]
        best = min(
            sorted(
                (order.index(x) + 1 for order, x in zip(orders, given, strict=True)), reverse=True
            )
            for given in product(range(4), repeat=5)
            if all(given.count(k) in (0, *range(a, b + 1)) for k, (a, b) in enumerate(terms.places))
        )
        outcome = terms.divide(Case([{"order": order} for order in orders]))
        assert sorted((one["ranks"][0] for one in outcome["people"]), reverse=True) == best


def test_a_school_year_fits_and_its_list_comes_in_pages(client):
    options = lines(limits.OPTIONS, "Club {}, 5")
    round_ = Round(client, "choices", items=options, people=lines(limits.PUPILS))
    rounds, link = client.app.state.services.answering, round_.link(0).rsplit("/", 1)[1]
    for pupil in range(0, limits.PUPILS, 5):
        rounds.answer(link, {"order": [(pupil // 50 + k) for k in range(5)]}, person=pupil)
    page = round_.act("close")
    assert "Page 1 of 25" in words_of(page)
    assert client.get(f"{round_.path}?q=ｎ４９９").text.count('"row">N4') == 1
    assert (
        len(re.findall(r'"row">N\d+<', client.get(f"{round_.path}?page=all").text)) == limits.PUPILS
    )


def test_an_estate_of_200_items_fits(client):
    round_ = Round(client, "belongings", items=lines(limits.ITEMS), people="Ann\nBo")
    round_.answer(0, [10, 0] * 100)
    page = round_.answer(1, [0, 10] * 100)
    assert "your items are worth 1,000 points" in words_of(page)
    assert client.get(f"/answer/{token_of(page)}/result.xlsx").status_code == 200


@pytest.mark.parametrize(
    ("kind", "changes", "said"),
    [
        ("choices", {"people": lines(501)}, "from 2 to 500 names. This list has 501"),
        ("choices", {"items": lines(101)}, "from 2 to 100 names"),
        ("choices", {"choices": "21"}, "limit of 20"),
        ("choices", {"items": "a, 2-2\nb, 2-2"}, "exactly 3 people"),
        ("belongings", {"items": lines(201)}, "from 1 to 200 names"),
        ("belongings", {"people": "Ann, 50%\nBo"}, "everyone a share"),
        ("rent", {"people": lines(21)}, "from 2 to 20 names"),
        ("rent", {"people": lines(4)}, "There is room for 3"),
    ],
)
def test_a_refusal_names_the_limit(client, kind, changes, said):
    page = client.post(f"/{kind}", data=START[kind] | changes)
    assert (page.status_code, said in words_of(page)) == (422, True)


def test_names_that_hold_commas_are_told_apart_in_a_list(client):
    round_ = Round(client, "belongings", items="Car, blue\nRing")
    assert "Car, blue; Ring" in words_of(client.get(round_.path))
