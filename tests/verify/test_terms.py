"""The terms that a result brings, the options that the caller expects, and the headlines."""

import json
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from evenhand import InputError, clear_market, divide_rent, verify

HOUSE = {"Ann": {"Big": 700, "Small": 300}, "Bo": {"Big": 600, "Small": 400}}
BIDS = {"Ann": {"a": 9, "b": 8}, "Bo": {"a": 1, "b": 2}}
TABLE = "bidder,a,b\nAnn,9,8\nBo,1,2\n"


@pytest.fixture
def solved(cli, write):
    """The input and its result, as files."""

    def solve(job, text, *flags):
        path = write("input.csv", text)
        return path, write("result.json", cli(job, path, *flags, "--json").out)

    return solve


def test_what_the_input_implies_is_no_term():
    assert verify(HOUSE, divide_rent(HOUSE, 1000, seed=3, explain=True)).terms == {}
    assert verify(BIDS, clear_market(BIDS, vcg=True, method="flow")).terms == {}
    budgeted = {name: bids | {"budget": 640} for name, bids in HOUSE.items()}
    assert verify(budgeted, divide_rent(budgeted), strict=True).complete


@pytest.mark.parametrize(
    ("solve", "data", "terms", "respelt", "other"),
    [
        (divide_rent, HOUSE, {"rule": "gap"}, {}, {"rule": "fairest"}),
        (divide_rent, HOUSE, {"unit": 5}, {"unit": "5.00"}, {"unit": 1}),
        (divide_rent, HOUSE, {"total": 900, "unbalanced": "shift"}, {}, {"total": None}),
        (divide_rent, HOUSE, {"beds": [2, 1]}, {"beds": {"Big": 2}}, {"beds": None}),
        (
            divide_rent,
            HOUSE,
            {"budgets": [620, None]},
            {"budgets": pd.Series({"Bo": np.inf, "Ann": 620})},
            {"budgets": {"Bo": 620}},
        ),
        (clear_market, BIDS, {"capacity": 1}, {"capacity": np.array([1, 1])}, {"capacity": 2}),
        (clear_market, BIDS, {"copies": [2, 1]}, {"copies": {"a": 2}}, {"copies": 2}),
        (clear_market, BIDS, {"prices": "highest"}, {}, {"prices": None}),
        (clear_market, BIDS, {"allocate_all": True}, {}, {"allocate_all": False}),
        (
            clear_market,
            BIDS,
            {"forbidden": [("Bo", "a")]},
            {"forbidden": np.array([[False, False], [True, False]])},
            {"forbidden": None},
        ),
        (
            clear_market,
            BIDS,
            {"pairs": [("Bo", "a", "b", 20)]},
            {"pairs": [("bo", "b", "a", "20.0")]},
            {"pairs": [("Bo", "a", "b", 2)]},
        ),
    ],
    ids=lambda value: "+".join(value) if isinstance(value, dict) else "",
)
def test_a_term_is_shown_until_the_caller_confirms_it(solve, data, terms, respelt, other):
    result = solve(data, **terms)
    verdict = verify(data, result)
    assert verdict.complete
    assert set(verdict.terms) == set(terms)
    assert not verify(data, result, strict=True)
    for same in (terms, terms | respelt, verdict.terms):
        assert verify(data, result, terms=same, strict=True).complete
    assert "It was solved with" in verify(data, result, terms=terms | other).failures[0]


def test_an_option_that_the_checker_does_not_know():
    document = divide_rent(HOUSE).to_dict()
    with pytest.raises(InputError, match=r'budget.*did you mean "budgets"'):
        verify(HOUSE, document, terms={"budget": [1, 1]})
    document["options"]["discount"] = "10"
    assert '"discount"' in verify(HOUSE, document).failures[0]


def test_the_command_takes_each_jobs_own_flags(cli, solved, write):
    pairs = write("pairs.csv", "bidder,item,item,amount\nBo,a,b,20\n")
    flags = ["--capacity", 2, "--pairs", pairs, "--allocate-all", "--vcg"]
    files = solved("market", TABLE, *flags)
    assert cli("verify", *files, "--strict").status == 1
    assert cli("verify", *flags, *files, "--strict").status == 0
    outcome = cli("verify", *files, "--capacity", 1)
    assert outcome.status == 1
    assert "It was solved with --capacity 2, and you expect --capacity 1." in outcome.out
    outcome = cli("verify", *files, "--total", 5)
    assert outcome.status == 2
    assert "--total" in outcome.err

    flags = ["--total", "1,200.00", "--beds", "Big=2", "--unbalanced", "keep"]
    files = solved("rent", "person,Big,Small\nAnn,700,300\nBo,600,400\n", *flags)
    assert cli("verify", *files, *flags, "--strict").status == 0
    assert cli("verify", *files, *flags[:4], "--strict").status == 1


@pytest.mark.parametrize("flags", [["--transpose"], ["--ignore", "b"]], ids=str)
def test_another_reading_of_the_file_is_a_term(cli, solved, flags):
    files = solved("market", TABLE, *flags)
    assert list(cli("verify", *files, "--json").json["terms"]) == [flags[0][2:]]
    assert cli("verify", *files, "--strict").status == 1
    assert cli("verify", *files, *flags, "--strict").status == 0
    assert cli("verify", *solved("market", TABLE), *flags).status == 1


def test_the_two_headlines(cli, solved, write):
    assert "Everything is proved." in cli("verify", *solved("market", TABLE)).out
    items = [f"i{k}" for k in range(30)]
    rivals = [[a, b, -3] for a, b in pairwise(items)]
    own = {"type": "quadratic", "values": dict.fromkeys(items, 1), "pairs": rivals}
    market = {"items": items, "bidders": {"Ann": own}}
    files = (
        write("market.json", market),
        write("r.json", json.dumps(clear_market(market).to_dict())),
    )
    outcome = cli("verify", *files)
    assert outcome.status == 0
    assert "Nothing is wrong, but some claims are not proved." in outcome.out
    assert cli("verify", *files, "--strict").status == 1


def test_a_result_that_is_older_than_a_question_about_its_file(cli, solved, write):
    table = "Student,Ann,Bo\nJo,5,2\nKim,1,7\nLee,3,3\n"
    path, result = solved("share", table, "--no-transpose")
    assert cli("share", path).status == 2
    document = json.loads(result.read_text())
    del document["options"]["transpose"], document["reading"]
    files = path, write("old.json", document)
    assert cli("verify", *files, "--json").json["terms"] == {"transpose": False}
    assert cli("verify", *files, "--strict").status == 1
    assert cli("verify", *files, "--no-transpose", "--strict").status == 0
    assert cli("verify", *files, "--transpose").status == 1
    assert cli("verify", path, write("false.json", document | {"minimum": 99.0})).status


def test_the_caller_may_spell_out_a_reading_that_was_worked_out(cli, solved):
    files = solved("market", TABLE)
    assert cli("verify", *files, "--separator", ",", "--header", "--strict").status == 0
