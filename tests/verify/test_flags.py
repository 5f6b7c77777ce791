"""``verify`` takes each job's own flags: the same ones confirm a result, and others reject it."""

import json
import shlex

import pytest

from evenhand.jobs import JOBS, job_named

TABLES = {
    "rent": "person,Big,Small\nAnn,700,300\nBo,600,400\n",
    "market": "bidder,a,b\nAnn,9,yes\nBo,1,2\n",
    "assign": "pupil,a,b,c\nAnn,3,yes,1\nBo,1,2,3\nCy,2,3,1\n",
    "stream": "item,Ann,Bo\nx,0.5,0.25\ny,1,0.75\nz,0.125,0.5\n",
    "share": "item,Ann,Bo\nx,5,2\ny,9,7\nz,1,5\n",
}
FILES = {
    "pairs.csv": "bidder,item,item,amount\nBo,a,b,20\n",
    "pairs2.csv": "bidder,item,item,amount\nBo,a,b,2\n",
    "people.csv": "name,min,max,group\nAnn,1,2,old\nDi,0,1,\n",
    "people2.csv": "name,min,max,group\nAnn,1,2,young\nDi,0,1,\n",
    "items.csv": "name,max\na,2\nd,1\n",
    "items2.csv": "name,max\na,3\nd,1\n",
    "rules.csv": "people,items,each,min,max\nBo;Cy,,item,,1\n",
    "rules2.csv": "people,items,each,min,max\nAnn;Cy,,item,,1\n",
    "conflicts.csv": "Bo,a\n",
    "conflicts2.csv": "Bo,b\n",
    "first.json": {"problem": "assign", "bundles": {"Ann": ["c"]}},
    "first2.json": {"problem": "assign", "bundles": {"Ann": ["b"]}},
    "kin.csv": "name,year,grade\nAnn,9,1\nBo,9,2\nCy,8,4\n",
    "more.csv": "pupil,a,b\nAnn,1,7\nBo,0,4\n",
    "more2.csv": "pupil,a,b\nAnn,1,7\nBo,0,5\n",
    "carry.json": {"Ann": 2, "Bo": 0, "Cy": 1},
    "carry2.json": {"Ann": 2, "Bo": 1, "Cy": 1},
    "gifts.csv": "people,items,each,min,max\nBo,x,,1,\n",
    "gifts2.csv": "people,items,each,min,max\nBo,y,,1,\n",
    "had.json": {"Ann": 2, "Bo": 0},
    "had2.json": {"Ann": 3, "Bo": 0},
    "past.csv": "item,Ann,Bo\np,1,0.5\n",
    "past2.csv": "item,Ann,Bo\np,1,0.5\nq,0.5,1\n",
}
#: The flags that the table needs, and then each flag as it was given | as it was not.
FLAGS = {
    "rent": (
        "",
        "--total 1,000.00|--total 900; --rule gap|--rule robust; --negative never|--negative "
        "if-needed; --unbalanced shift|--unbalanced keep; --beds Big=2 --total 1000|--beds Big=3; "
        "--unit 5|--unit 1; --time-limit 3|--time-limit 4; --seed 1|--seed 2; --explain; "
        "--compare; --couple Ann|--couple Bo; --whole-rooms",
    ),
    "market": (
        "--scores yes=8",
        "--capacity 1|--capacity 2; --copies 2|--copies 1; --allocate-all; --pairs pairs.csv|"
        "--pairs pairs2.csv; --prices highest|--prices lowest; --vcg; --method flow|--method auto; "
        "--time-limit 3|--time-limit 4; --seed 1|--seed 2; --explain; --wide|--long; "
        "--scores yes=7|--scores yes=6",
    ),
    "assign": (
        "--scores yes=2",
        "--conflicts conflicts.csv|--conflicts conflicts2.csv; "
        "--per-person 1-2|--per-person 2; --per-item 2|--per-item 0-2; --people people.csv|"
        "--people people2.csv; --items items.csv|--items items2.csv; --per-item 2-3 --may-close; "
        "--fill|--no-fill; --unlisted forbidden|--unlisted allowed; --rules rules.csv|--rules "
        "rules2.csv; --previous first.json|--previous first2.json; --objective leximin|--objective "
        "nash; --objective maximin --fair-to items|--fair-to people; --minimise; --seed 1|"
        "--seed 2; --time-limit 3|--time-limit 4; --explain; --compare; --wide|--long; "
        "--scores yes=7|--scores yes=6; --ranks --scores yes=2,1=3,2=2,3=1|--no-ranks; "
        "--fix Ann=b|--fix Ann=c; --forbid Ann=a|--forbid Bo=a; --apart Ann;Bo|--apart Ann;Cy; "
        "--per-item 0-2 --together Ann;Bo|--together Ann;Cy; --periods Mon,Tue|--periods 3; "
        "--periods 2 --repeats; --people kin.csv --spread year|--spread grade; --people kin.csv "
        "--spread year --wishes last|--wishes first; --add more.csv|--add more2.csv; "
        "--add more.csv --weights 1,2|--weights 1,3; --carry carry.json|--carry carry2.json; "
        "--teams 2|--teams 3",
    ),
    "stream": (
        "",
        "--no-bound|--bound; --policy poorest|--policy highest; --entitlements Ann=2,Bo=1|"
        "--entitlements Ann=1,Bo=2; --policy discount --epsilon 0.2|--epsilon 0.3; --policy plan "
        "--expected-items 3 --history past.csv|--history past2.csv; --policy discount "
        "--expected-optimum 90|--expected-optimum 80; --max-value 2|--max-value 3; --floor 0.5|"
        "--floor 0.25; --policy random --seed 1|--seed 2",
    ),
    "share": (
        "",
        "--objective nash|--objective leximin; --entitlements Ann=2,Bo=1|--entitlements "
        "Ann=1,Bo=2; --normalise; --chores; --cash --unit 1|--unit 5; "
        "--time-limit 3|--time-limit 4; --seed 1|--seed 2; --per-person 1-9|--per-person 0-1; "
        "--chores --burdens positive|--burdens negative; --bequests extra|--bequests count; "
        "--rules gifts.csv|--rules gifts2.csv; --carry had.json|--carry had2.json",
    ),
}
#: These need tables of their own, and meet ``verify`` in the tests of priorities.
TRIED_ELSEWHERE = {
    "assign": "--priorities --priority-ranks --unranked --mechanism --max-chance --waiting-list "
    "--promote",
}
CASES = [(job, case) for job, (_, cases) in FLAGS.items() for case in cases.split("; ")]


@pytest.fixture
def solve(cli, write, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, content in FILES.items():
        write(name, content)

    def solved(job, *flags):
        outcome = cli(job, write("input.csv", TABLES[job]), *flags, "--json")
        assert outcome.status in (0, 3), outcome.err
        return "input.csv", write("result.json", outcome.out)

    return solved


@pytest.mark.parametrize(("job", "case"), CASES)
def test_the_same_flags_confirm_a_result_and_others_reject_it(cli, solve, job, case):
    needed, given, other = map(shlex.split, (FLAGS[job][0], *case.partition("|")[::2]))
    files = solve(job, *needed, *given)
    same = cli("verify", *files, *needed, *given, "--json").json
    assert (same["failures"], same["terms"]) == ([], {})
    # Only running a policy shows that it made the decisions.
    assert same["complete"] or job == "stream", same["unproved"]
    if not other:
        files, other = solve(job, *needed), given
    outcome = cli("verify", *files, *other)
    assert outcome.status == 1
    assert "It was solved with" in outcome.out


@pytest.mark.parametrize("job", JOBS)
def test_every_flag_of_a_job_is_among_the_cases(job):
    offered = [
        (option.flags or [option.name.replace("_", "-")])[0].partition("/")[0]
        for option in job_named(job).recorded.values()
        if option.kind.flag
    ]
    flags = {f"--{name}" for name in offered}
    tried = set(FLAGS[job][1].replace("|", " ").replace(";", " ").split())
    assert flags - tried <= {"--explain", *TRIED_ELSEWHERE.get(job, "").split()}


def test_a_flag_that_leaves_no_trace_is_noted(cli, solve):
    outcome = cli("verify", *solve("share", "--explain"), "--explain", "--strict")
    assert outcome.status == 0
    assert "--explain has no effect" in outcome.err


def test_a_flag_of_another_job_is_refused(cli, solve):
    outcome = cli("verify", *solve("share"), "--per-item", 1)
    assert outcome.status == 2
    assert "--per-item" in outcome.err


def test_the_order_of_ignored_columns_does_not_matter(cli, solve):
    files = solve("assign", "--ignore", "b", "--ignore", "Cy")
    assert cli("verify", *files, "--ignore", "Cy", "--ignore", "b", "--strict").status == 0


@pytest.mark.parametrize("job", ["rent", "market", "assign"])
def test_a_damaged_option_is_never_a_crash(cli, solve, write, job):
    """The file is read with the result's options, before the checker has seen them."""
    path, result = solve(job, *FLAGS[job][0].split())
    document = json.loads(result.read_text())
    for keyword in sorted({"total", "beds", "scores", "long"} & job_named(job).recorded.keys()):
        for value in (7.5, [[]], {"a": [1]}):
            damaged = document | {"options": document["options"] | {keyword: value}}
            assert cli("verify", path, write("damaged.json", damaged)).status == 1
