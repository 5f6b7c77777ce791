"""Files in other people's shapes: each is right at once, or within two questions."""

import json
import shlex
from fractions import Fraction

import pytest

from tests.support import CASES

FOLDER = CASES / "unfamiliar"
UNFAMILIAR = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
#: What a file implies, and its result records as an option.
_IMPLIED = {"priorities", "per_person"}


def command_of(case):
    job, *options = shlex.split(case["run"])
    return [
        job,
        FOLDER / case["file"],
        *(FOLDER / x if (FOLDER / x).exists() else x for x in options),
    ]


def outcomes(cli, command, questions=2):
    """Each run that the offered answers lead to, the likeliest first. None may be a dead end."""
    outcome = cli(*command, "--json")
    if outcome.status != 2:
        yield command, outcome
        return
    assert outcome.out, outcome.err
    assert 0 < len(outcome.json["answers"]) <= 6
    for answer in outcome.json["answers"] if questions else ():
        yield from outcomes(cli, command + answer["args"], questions - 1)


def is_right(case, result):
    bundles = result.get("bundles", {})
    pairs = {(person, item) for person, own in bundles.items() for item in own}
    found = {
        "total": Fraction(result.get("total", 0)),
        "profile": [count for count in result.get("profile") or () if count],
        "bundles": {name: bundles.get(name) for name in case.get("bundles", ())},
        "people": list(bundles),
        "count": len(bundles),
        "items": len(result.get("holders", ())),
        "each": min(map(len, bundles.values()), default=0),
        "always": [pair for pair in case.get("always", ()) if tuple(pair) in pairs],
        "never": [pair for pair in case.get("never", ()) if tuple(pair) not in pairs],
    }
    return all(found[key] == case[key] for key in case.keys() & found.keys())


@pytest.mark.parametrize("case", UNFAMILIAR, ids=lambda case: case["file"])
def test_each_is_right_within_two_questions_and_verifies(cli, write, case):
    if case.get("no_answer"):
        outcome = cli(*command_of(case))
        assert (outcome.status, "nobody's preferences" in outcome.err) == (2, True)
        return
    command, outcome = next(x for x in outcomes(cli, command_of(case)) if is_right(case, x[1].json))
    result = write("result.json", outcome.out)
    assert (
        cli("verify", command[1], result, *command[2:], "--json").json["terms"].keys() <= _IMPLIED
    )
    again = cli(*command_of(case), "--reading", result, "--json", *_job_flags(command))
    assert again.json["bundles"] == outcome.json["bundles"]


def _job_flags(command):
    return [word for word in command if word in ("--minimise", "--priority-ranks")]
