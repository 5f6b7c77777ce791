"""Amending, declining and moving an item; keys, standing rules, and changes to an agent."""

import shutil
import sqlite3
from contextlib import closing
from itertools import permutations
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks.streams import alike
from evenhand import InputError, Ledger, allocate_stream, verify
from evenhand.ledger import LedgerError
from evenhand.ledger.reading import stored_items

AGENTS = ["Ann", "Bo", "Cy"]
VALUES = np.random.default_rng(0).integers(1, 9, (60, 3))


def rows(start, stop):
    return {f"item {k}": VALUES[k].tolist() for k in range(start, stop)}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "food.db"


@pytest.fixture
def ledger(path):
    with Ledger.create(path, AGENTS) as made:
        yield made


@pytest.mark.parametrize("policy", ["adaptive", "plan", "give-way"])
def test_an_amended_ledger_goes_on_like_one_that_was_right_at_first(tmp_path, policy):
    with (
        Ledger.create(tmp_path / "slipped.db", AGENTS, policy) as slipped,
        Ledger.create(tmp_path / "clean.db", AGENTS, policy) as clean,
    ):
        slipped.offer_many(rows(0, 10) | {"item 4": [4000, 1, 1]})
        before = slipped.find("item 4")
        after = slipped.amend("item 4", VALUES[4].tolist())
        assert (after.agent, after.number, after.time) == (before.agent, 5, before.time)
        for decision in slipped.decisions():
            clean.offer(decision.item, decision.values, to=decision.agent)
        assert slipped.offer_many(rows(0, 60)) == clean.offer_many(rows(0, 60))
        assert slipped.members == clean.members and slipped.audit()


def test_a_log_may_hold_the_slip_or_its_correction(ledger):
    ledger.offer("rice", [4000, 1, "x"])
    assert ledger.amend("rice", 40).values == (40, 40, "x")
    assert ledger.amend("rice", {"bo": 3}).values == (40, 3, "x")
    assert ledger.amend("rice", [40, 3, "x"]).revision == 2
    for values in ([4000, 1, "x"], [40, 3, "x"]):
        assert ledger.offer_many({"rice": values}) == ["Ann"]
    assert ledger.utilities == {"Ann": 40, "Bo": 0, "Cy": 0}
    with pytest.raises(LedgerError, match="decline it"):
        ledger.amend("rice", {"Ann": "x"})


def test_a_refused_item_goes_round_until_nobody_is_left(cli, path, ledger):
    ledger.offer_many({"a": [9, 0, 0], "b": [0, 2, 0], "c": [0, 0, 50]})
    assert ledger.offer("ham", 5, date="2026-03-02") == "Bo"
    assert [ledger.decline("ham", by="Bo") for _ in "ab"] == ["Ann", "Ann"]
    assert "Bo turned it down" in str(ledger.explain("ham"))
    with pytest.raises(LedgerError, match="cannot turn it down"):
        ledger.decline("ham", by="Cy")
    assert [ledger.decline("ham"), ledger.decline("ham")] == ["Cy", None]
    assert ledger.utilities == {"Ann": 9, "Bo": 2, "Cy": 50}
    assert ledger.offer("ham", 5, date="2026-03-02") is None
    cli("ledger", "show", path, "-o", result := path.with_suffix(".json"))
    assert cli("verify", path, result).status == 0
    moved = ledger.move("ham", "Ann")
    assert (moved.date, moved.declined, ledger.utilities["Ann"]) == ("2026-03-02", ("Bo", "Cy"), 14)
    assert ledger.audit()


def test_a_key_tells_two_lots_apart_and_a_retry_is_one(ledger):
    told = [ledger.submit("Bread", 5, date="2026-03-02", key=key) for key in "abab"]
    assert [(one.decision.number, one.is_new) for one in told] == [
        (1, True),
        (2, True),
        (1, False),
        (2, False),
    ]
    for item, values in (("Bread", 6), ("Rice", 5)):
        with pytest.raises(LedgerError, match='the key "a" belongs to "Bread"'):
            ledger.offer(item, values, key="a")
    with pytest.raises(LedgerError, match="by its number: 1 or 2"):
        ledger.void("Bread")
    assert ledger.amend("Bread", 7, key="b").number == ledger.amend("b", 8).number == 2
    assert (ledger.void(1).key, len(ledger)) == ("a", 1)


def test_a_retry_repeats_the_warning_until_the_slip_is_mended(ledger):
    ledger.offer_many(rows(0, 9))
    assert [ledger.submit("rice", 4000, key="k").outlier.value for _ in "ab"] == [4000, 4000]
    ledger.amend("rice", 4)
    assert ledger.explain("rice").outlier is None


def test_a_standing_rule_holds_from_when_it_is_stated(ledger, notes):
    ledger.offer("old milk", 5, to="Ann", tags="chilled")
    ledger.update("Ann", cannot_take="Chilled, pork")
    ledger.update("Ann", name="Anna")
    assert "Anna" not in [ledger.offer(f"milk {k}", 5, tags=["chilled"]) for k in range(9)]
    assert (ledger.decline("milk 0") != "Anna", ledger.decline("milk 0")) == (True, None)
    assert ledger.amend("milk 1", [3, 3, 3]).values == ("x", 3, 3)
    notes.clear()
    assert ledger.offer("ice", 5, tags="chiled") == "Anna"
    assert notes == ['No agent has a standing rule about "chiled" (did you mean "chilled"?).']
    ledger.update("Anna", cannot_take="")
    assert not ledger.submit("milk 2", 5, tags="chilled").is_new
    assert ledger.offer("milk 9", 5, tags="chilled") == "Anna" and ledger.audit()


def test_a_renamed_agent_keeps_their_items_and_their_column(ledger):
    owners = ledger.offer_many(log := pd.DataFrame(rows(0, 9), index=AGENTS).T)
    ledger.update("Bo", name="Bob")
    assert ledger.offer_many(log) == [owner.replace("Bo", "Bob") for owner in owners]
    with pytest.raises(LedgerError, match="an agent already"):
        ledger.update("Bob", name="ann")
    assert ledger.audit()


@pytest.mark.parametrize("policy", ["adaptive", "plan", "poorest"])
def test_new_entitlements_share_what_comes_next_in_any_order(tmp_path, policy):
    shares, standings = {"Ann": 120, "Bo": 80, "Cy": 40}, []
    amounts = np.random.default_rng(1).integers(10, 40, 90)[:, None].repeat(3, axis=1)
    log = {str(k): row for k, row in enumerate(amounts.tolist())}
    for k, order in enumerate(list(permutations(shares))[::3]):
        with Ledger.create(tmp_path / f"{k}.db", AGENTS, policy, expected_items=90) as ledger:
            ledger.offer_many(dict(list(log.items())[:30]))
            before = ledger.utilities
            for agent in order:
                ledger.update(agent, shares[agent])
            standings.append([member.standing for member in ledger.members])
            ledger.offer_many(log)
            for agent, total in ledger.utilities.items():
                due = amounts[30:, 0].sum() * shares[agent] / 240
                assert abs(total - before[agent] - due) < 100
            assert ledger.audit()
            result = ledger.result()
        assert verify(stored_items(tmp_path / f"{k}.db"), result)
    assert standings[0] == pytest.approx(standings[1])


def test_one_unit_is_kept_and_a_strange_year_is_remarked_on(ledger, notes):
    assert ledger.submit("rice", {"": "40 kg", "Bo": "x"}).decision.values == (40, "x", 40)
    ledger.offer("beans", "3 ＫＧs", date="2062-03-01")
    assert (ledger.unit, notes) == ("kg", ["2062-03-01 is a long way from today; check the year."])
    with pytest.raises(InputError, match="counts in kg"):
        ledger.offer("salt", "500 g")


@pytest.mark.parametrize(
    "tampering",
    [
        "UPDATE events SET worth = zeroblob(24) WHERE kind = 'amend'",
        "UPDATE events SET worth = NULL WHERE kind = 'amend'",
        "UPDATE events SET owner = 2 WHERE kind = 'decline'",
        "UPDATE events SET owner = 7 WHERE kind = 'move'",
        "UPDATE events SET entitlement = 3 WHERE kind = 'set'",
        """UPDATE items SET tags = '["chilled"]'""",
        "UPDATE ledgers SET state = '{}'",
        "DELETE FROM items WHERE number = 4",
    ],
)
def test_the_audit_reports_a_changed_correction(path, tampering):
    with Ledger.create(path, AGENTS) as ledger:
        ledger.offer_many({"a": [9, 1, 1], "b": [1, 1, 9], "c": [1, 5, 1]})
        ledger.amend("a", {"Ann": 2})
        assert ledger.decline("c") == "Ann"
        ledger.move("c", "Bo")
        ledger.update("Cy", 2, cannot_take="chilled")
        ledger.offer("d", 1)
        assert ledger.audit()
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute(tampering)
    with Ledger(path) as ledger:
        assert not ledger.audit()


def test_a_released_plan_that_starved_an_agent_passes_its_audit_and_feeds_them(path):
    """``unpaced.db`` is of format 2, with 40 items that were worth the same to all."""
    shutil.copy(Path(__file__).with_name("unpaced.db"), path)
    with Ledger(path) as ledger:
        starved = min(ledger.members, key=lambda member: member.standing)
        assert starved.total == 0 and ledger.audit()
        assert [ledger.offer(f"new {k}", 20) for k in range(2)] == [starved.name] * 2
        assert "From item 41 on" in ledger.audit().proved[0]
        assert all(one.suggested == one.decision.agent for one in ledger.explanations(41)[::5])
    with closing(sqlite3.connect(path)) as connection, connection:
        connection.execute("UPDATE ledgers SET unpaced = 0")
    with Ledger(path) as ledger:
        assert not ledger.audit()


@pytest.mark.parametrize("policy", ["adaptive", "plan", "pace", "highest"])
def test_each_reason_is_true_of_the_figures(path, policy):
    draw, shares = np.random.default_rng(2), None if policy == "highest" else [3, 2, 1]
    values = np.vstack([alike(draw, 20, 3, 0), alike(draw, 25, 3, 0.4)]).round()
    with Ledger.create(path, AGENTS, policy, expected_items=900, entitlements=shares) as ledger:
        ledger.offer_many(values)
        found = ledger.explanations(45)
    owners = allocate_stream(values, policy, expected_items=900, entitlements=shares).owners
    units, totals = np.array(shares or [1] * 3), np.zeros(3)
    for row, owner, one in zip(values, owners, found, strict=True):
        behind = totals / units < totals[owner] / units[owner]
        most = (row / units).max() == row[owner] / units[owner]
        assert {
            "values-most-and-behind": most and not behind.any(),
            "furthest-behind": not most and not behind.any(),
            "values-most": most and behind.any(),
            "balance": behind.any() and row[behind].max() < row[owner],
            "outlook": behind.any() and row[behind].max() >= row[owner],
            "rule": policy in ("pace", "highest"),
        }[one.reason]
        totals[owner] += row[owner]


def test_the_commands_and_a_months_workbook(cli, path):
    def run(command, *words):
        outcome = cli("ledger", command, path, *words)
        assert outcome.status == 0, outcome
        return outcome.out.strip()

    run("init", "--agents", "Ann,Bo,Cy", "--name", "Town bank")
    run("set", "Ann", "--cannot-take", "chilled")
    assert run("offer", "Ham", "4000", "kg", "--tag", "chilled", "--date", "2026-11-02") == "Bo"
    assert run("amend", "Ham", "40kg") == '"Ham" of 2026-11-02 is now worth 40, and stays with Bo.'
    assert run("decline", "Ham") == "Cy"
    for key in "12":
        run("offer", "Bread", "5", "Cy=x", "--key", key, "--date", "2026-10-02")
    assert cli("ledger", "void", path, "Bread", "--number", 1).status == 2
    run("move", "Bread", "Ann", "--number", 3)
    run("report", "--period", "2026-11", "-o", book := path.with_suffix(".xlsx"))
    sheets = pd.read_excel(book, None, engine="openpyxl")
    assert list(sheets) == ["Totals", "Donations", "Corrections", "Summary"]
    assert sheets["Totals"]["Value (kg)"].tolist() == [0, 0, 40, 40]
    assert sheets["Donations"].to_numpy()[:, 1:5].tolist() == [["2026-11-02", "Ham", "Cy", 40]]
    assert sheets["Corrections"]["What changed"].tolist() == [
        '"Ham" of 2026-11-02 was amended: it is worth 40, and not 4,000',
        '"Ham" of 2026-11-02 was turned down by Bo, and went to Cy',
    ]
    assert list(sheets["Summary"]) == ["Town bank: 1 donation in 2026-11"]
