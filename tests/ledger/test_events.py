"""Overrides, voids, joins and leaves; dates, periods and explanations."""

import datetime
import sqlite3
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

from evenhand import InputError, Ledger, allocate_stream
from evenhand.jobs.stream import read_history
from evenhand.ledger import LedgerError
from evenhand.stream.policies import POLICIES, wanted_by
from tests.stream.streams import Lottery

AGENTS = ["Ann", "Bo", "Cy"]
VALUES = np.random.default_rng(0).integers(1, 9, (900, 4)) / 8
MENDS = ["amend", "decline", "move"]


def rows(start, stop, agents=3):
    return {f"item {k}": VALUES[k, :agents].tolist() for k in range(start, stop)}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "food.db"


@pytest.fixture
def ledger(path):
    with Ledger.create(path, AGENTS) as made:
        yield made


@pytest.fixture(
    params=[*({"policy": name} for name in [*POLICIES, Lottery]), {"floor": 0.9}],
    ids=lambda options: str(*options.values()),
)
def options(request):
    return {"policy": "adaptive", "expected_items": 80, "seed": 3, **request.param}


def test_after_a_void_the_policy_goes_on_as_if_the_item_had_not_come(path, options):
    options |= {"max_value": 4000}
    clean = [AGENTS[k] for k in allocate_stream(VALUES[:80, :3], **options).owners]
    with Ledger.create(path, AGENTS, **options) as ledger:
        ledger.offer_many(rows(0, 20))
        ledger.offer("item 20", [4000, 1, 1])
        assert ledger.void("item 20").voided
        assert ledger.offer_many(rows(0, 80)) == clean
        assert (len(ledger), ledger.audit().accepted) == (80, True)


def test_a_late_void_leaves_other_items_where_they_went(tmp_path, options):
    """It equals a ledger that never had the slip, and in which people placed what followed it."""
    options |= {"max_value": 4000}
    with (
        Ledger.create(tmp_path / "slipped.db", AGENTS, **options) as slipped,
        Ledger.create(tmp_path / "clean.db", AGENTS, **options) as clean,
    ):
        slipped.offer_many(rows(0, 10))
        slipped.offer("slip", [4000, 1, 1])
        owners = slipped.offer_many(rows(0, 25))
        for (item, values), owner in zip(rows(0, 25).items(), owners, strict=True):
            clean.offer(item, values, to=owner)
        for ledger in (slipped, clean):
            ledger.join("Di")
        slipped.void("slip")
        assert slipped.members == clean.members
        assert slipped.offer_many(rows(25, 60, 4)) == clean.offer_many(rows(25, 60, 4))
        assert slipped.audit() and clean.audit()


def test_any_history_adds_up_and_passes_its_audit(path, options):
    """Each step reopens the file, beside a plain account of what has happened."""
    draw, own = np.random.default_rng(1), Lottery if options["policy"] is Lottery else None
    unequal = "entitlements" in wanted_by(options["policy"])
    Ledger.create(path, AGENTS, **options).close()
    present, held, kinds = list(AGENTS), {}, []
    for step in range(70):
        with Ledger(path, own) as ledger:
            kind = draw.choice(["offer"] * 6 + ["void", "join", "leave", "set", *MENDS])
            item = str(draw.choice([*held] or [""]))
            owner, values = held.get(item, (None, {}))
            takers = [agent for agent in present if values.get(agent, "x") != "x"]
            away = sorted({*AGENTS, "Di", "Ed"} - {*present})
            if kind == "void" and held:
                del held[item]
                ledger.void(item)
            elif kind == "amend" and owner:
                values[owner] = step / 64 + 1 / 128
                assert ledger.amend(item, {owner: values[owner]}).agent == owner
            elif kind == "decline" and owner:
                values[owner] = "x"
                held[item] = ledger.decline(item), values
                assert held[item][0] in ({*takers} - {owner} or {None})
            elif kind == "move" and takers and takers[0] != owner:
                held[item] = ledger.move(item, takers[0]).agent, values
            elif kind == "set" and unequal:
                ledger.update(present[0], 1 + step / 32 + 1 / 64)
            elif kind == "join" and away:
                present.append(str(draw.choice(away)))
                ledger.join(present[-1], int(draw.integers(1, 4)) if unequal else None)
            elif kind == "leave" and len(present) > 1:
                ledger.leave(present.pop(draw.integers(len(present))))
            else:
                values = {agent: ["x", 0, 0.5, 1][draw.integers(4)] for agent in present}
                takers = [agent for agent in present if values[agent] != "x"]
                to = takers[-1] if takers and draw.random() < 0.2 else None
                owner, kind = ledger.offer(f"item {step}", values, to=to), "offer"
                assert owner in ([to] if to else takers or [None])
                held[f"item {step}"] = owner, values
            kinds.append(kind)
    with Ledger(path, own) as ledger:
        assert set(ledger.agents) == set(present)
        assert {one.item: one.agent for one in ledger.decisions()} == {
            item: owner for item, (owner, _) in held.items()
        }
        for agent, total in ledger.utilities.items():
            assert total == sum(values[owner] for owner, values in held.values() if owner == agent)
        assert [event.kind for event in ledger.events()] == kinds
        assert all(datetime.datetime.fromisoformat(event.time) for event in ledger.events())
        assert ledger.audit(), ledger.audit().failures
        assert ledger.result().to_dict()["guarantee"]["kind"] == "none"
        for decision in list(ledger.decisions())[::5]:
            found = ledger.explain(decision.number)
            assert found.suggested == decision.agent or found.reason in ("by-hand", "floor")


@pytest.mark.parametrize("policy", ["adaptive", "plan", "discount", "proportional", "pace"])
@pytest.mark.parametrize("entitlement", [1, 3])
def test_a_newcomer_gets_a_fair_part_of_what_comes_next(path, policy, entitlement):
    told = {"expected_items": 900} if policy == "plan" else {}
    with Ledger.create(path, AGENTS, policy, **told) as ledger:
        ledger.offer_many(rows(0, 600))
        standing = ledger.join("Di", entitlement).standing
        assert (
            min(ledger.utilities[a] for a in AGENTS) <= standing <= max(ledger.utilities.values())
        )
        owners = ledger.offer_many(rows(600, 900, 4))
    due = entitlement / (3 + entitlement)
    assert owners.count("Di") / 300 == pytest.approx(due, rel=0.45)
    assert owners[:30].count("Di") < 24


def test_one_who_leaves_keeps_their_history_and_may_come_back(ledger):
    ledger.offer_many(rows(0, 30))
    total = ledger.leave("bo").total
    assert total > 0
    assert "Bo" not in ledger.offer_many(rows(30, 60, 2))
    assert (ledger.agents, ledger.utilities["Bo"]) == (("Ann", "Cy"), total)
    assert ledger.result().minimum > total
    assert ledger.join("Bo").standing == pytest.approx(ledger.result().minimum)
    assert len(ledger.offer_many(rows(0, 30))) == 30 and len(ledger) == 60


@pytest.mark.parametrize(
    ("attempt", "kind"),
    [
        (lambda ledger: ledger.offer("tea", [1, "x"], to="Bo"), "cannot-take"),
        (lambda ledger: ledger.offer("tea", [1, 1], to="Cy"), "agent-gone"),
        (lambda ledger: ledger.offer("tea", [1, 1], to="Di"), "no-such-agent"),
        (lambda ledger: ledger.offer("tea", [1]), "one-each"),
        (lambda ledger: ledger.offer("milk", [1, 1, 1], to="Bo"), "name-taken"),
        (lambda ledger: ledger.void("mlik"), "no-such-item"),
        (lambda ledger: ledger.void("rice"), "several-items"),
        (lambda ledger: ledger.void("rice", "2026-01-03"), "no-such-item"),
        (lambda ledger: ledger.join("ann"), "agent-present"),
        (lambda ledger: ledger.leave("Cy"), "agent-gone"),
        (lambda ledger: ledger.leave("Di"), "no-such-agent"),
    ],
)
def test_a_refusal_changes_nothing(ledger, attempt, kind):
    ledger.offer("milk", [1, 1, 1], to="Ann")
    for day in ("2026-01-01", "2026-01-02"):
        ledger.offer("rice", [1, 1, 1], date=day)
    ledger.leave("Cy")
    before = ledger.events()
    with pytest.raises(LedgerError) as caught:
        attempt(ledger)
    assert (caught.value.kind, ledger.events()) == (kind, before)
    assert ledger.offer("bread", [1, 1]) and ledger.audit()


def test_the_last_agent_stays_and_a_blind_policy_refuses_an_unequal_newcomer(path):
    with Ledger.create(path, ["Ann"], "round-robin") as ledger:
        with pytest.raises(LedgerError, match="only agent"):
            ledger.leave("Ann")
        with pytest.raises(InputError, match="treats all agents alike"):
            ledger.join("Bo", 2)
        assert (ledger.agents, ledger.events()) == (("Ann",), [])


def test_a_far_value_is_remarked_on_and_a_log_does_not_bring_it_back(cli, write, ledger, path):
    log = write("log.csv", "item,Ann,Bo,Cy\nrice,40,30,20\nmilk,90,20,10\ndry beans,4000,30,20\n")
    told = cli("ledger", "feed", path, log).err
    assert told.count("If that is a slip") == 1
    assert f"evenhand ledger amend {path} 'dry beans'" in told
    assert cli("ledger", "void", path, "dry beans").status == 0
    assert "voided earlier" in cli("ledger", "feed", path, log).err
    assert cli("ledger", "offer", path, "dry beans", 40, 30, 20).err == ""
    assert cli("ledger", "feed", path, log).status == 0
    assert [one.values[0] for one in ledger.decisions()] == [40, 90, 40]


@pytest.mark.parametrize(
    "style", ["%Y-%m-%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%d %b %Y", "%m/%d/%Y 14:05:09"]
)
def test_a_growing_log_of_dates_is_fed_again_and_reported_by_month(cli, write, ledger, path, style):
    days = pd.date_range("2026-02-02", periods=16, freq="5D")
    lines = [f"{day.strftime(style)},Rice,3,2,1\n" for day in days]
    for count in (2, 16, 16):  # The first two dates do not show their order.
        log = write("log.csv", "Date,Donation,Ann,Bo,Cy\n" + "".join(lines[:count]))
        assert cli("ledger", "feed", path, log).status == 0
        assert len(ledger) == count
    saved = write("march.json", "")
    march = cli("ledger", "show", path, "--period", "2026-03", "--json", "--output", saved).json
    expected = [str(day.date()) for day in days if day.month == 3]
    assert [date[:10] for date in march["dates"]] == expected
    assert sum(march["utilities"].values()) < sum(ledger.utilities.values())
    assert cli("verify", path, saved).status == 0
    why = cli("ledger", "show", path, "--period", "2026-03", "--explain", "--json").json
    assert [one["decision"]["date"] for one in why["explanations"]] == march["dates"]
    respelt = "".join(f"{date},Rice,3,2,1\n" for date in ledger.result().dates)
    cli("ledger", "feed", path, write("log.csv", "Date,Donation,Ann,Bo,Cy\n" + respelt))
    assert len(ledger) == 16
    with pytest.raises(LedgerError, match="with other values"):
        ledger.offer("Rice", [9, 9, 9], date=march["dates"][0])
    assert ledger.void("Rice", "2026-02-07").number == 2


@pytest.mark.parametrize("name", ["food.db", "export.csv", "export.xlsx"])
def test_last_years_ledger_or_its_export_is_a_history(cli, ledger, path, name):
    ledger.offer_many({"rice": [5, 4, 3], "milk": ["x", 2, 3], "fish": ["x"] * 3, "tea": [5, 0, 1]})
    if name != path.name:
        assert cli("ledger", "show", path, "--output", path.with_name(name)).status == 0
    assert read_history(str(path.with_name(name))).cells.clip(0).tolist() == [
        [5, 4, 3], [0, 2, 3], [0, 0, 0], [5, 0, 1]
    ]  # fmt: skip
    plan = ("--agents", "Cy,Ann", "--policy", "plan", "--history", path.with_name(name))
    assert cli("ledger", "init", path.with_name("next.db"), *plan).status == 0


def test_a_date_in_doubt_is_left_out_of_a_period_with_a_note(cli, write, ledger, path):
    cli("ledger", "feed", path, write("log.csv", "Date,Item,Ann,Bo,Cy\n3/5/2026,Rice,3,2,1\n"))
    outcome = cli("ledger", "show", path, "--period", "2026", "--json")
    assert (outcome.json["items"], "Left out 1 item" in outcome.err) == ([], True)
    ledger.offer("tea", [1, 1, 1])
    assert ledger.result(since=datetime.date.today()).items == ("tea",)


@pytest.mark.parametrize("policy", ["adaptive", "plan"])
def test_an_explanation_shows_the_moment_of_the_decision(path, policy):
    with Ledger.create(path, AGENTS, policy, entitlements=[2, 1, 1]) as ledger:
        for item, values in rows(0, 25).items():
            before = ledger.utilities
            owner, found = ledger.offer(item, values), ledger.explain(item)
            assert {one.agent: one.total for one in found.candidates} == before
            assert {one.agent: one.score for one in found.candidates}[owner] == pytest.approx(1)
        ledger.offer("milk", ["x", 1, "x"])
        ledger.offer("fish", ["x", "x", "x"])
        ledger.offer("tea", [0, 0, 1], to="Ann")
        reasons = [ledger.explain(item).reason for item in ("milk", "fish", "tea")]
        assert reasons == ["only-taker", "nobody", "by-hand"]
        assert str(ledger.explain("tea")).endswith("The policy would have chosen Cy.")


@pytest.mark.parametrize(
    "tampering",
    [
        "DELETE FROM events WHERE kind = 'void'",
        "UPDATE events SET item = 4 WHERE kind = 'void'",
        "UPDATE events SET entitlement = 5 WHERE kind = 'join'",
        "UPDATE events SET seen = seen - 1 WHERE kind = 'join'",
        "UPDATE events SET agent = 'Ann' WHERE kind = 'leave'",
        "UPDATE items SET by_hand = 0",
        "UPDATE ledgers SET roster = json_set(roster, '$.head_starts[3]', 0.0)",
    ],
)
def test_the_audit_reports_a_changed_event(ledger, path, tampering):
    ledger.offer_many(rows(0, 10))
    ledger.offer("gift", [0, 1, 1], to="Ann")
    ledger.void("item 2")
    ledger.join("Di", 2)
    ledger.leave("Bo")
    ledger.offer_many(rows(10, 20))
    assert ledger.audit()
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(tampering)
    assert not ledger.audit()
