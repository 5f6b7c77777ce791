import pytest

from evenhand.simulation import HiddenOrder, paper_results, simulate
from tests.stream.streams import Lottery

STUDY = (["adaptive", "random", Lottery], ["sparse", "deficiency", "hidden-order"], [30, 100])


def test_one_process_all_cores_and_a_cluster_agree():
    from distributed import LocalCluster

    alone = simulate(*STUDY, runs=4, jobs=1)
    assert len(alone.measurements) == 3 * (2 + 2 + 1)
    assert simulate(*STUDY, runs=4) == alone
    with LocalCluster(
        n_workers=2, threads_per_worker=1, dashboard_address=None, host="127.0.0.1"
    ) as cluster:
        assert simulate(*STUDY, runs=4, scheduler=cluster.scheduler_address) == alone
    assert simulate(*STUDY, runs=4, jobs=1, seed=1).measurements != alone.measurements


def test_intervals_cover_a_known_ratio():
    rows = [
        simulate(["highest"], [HiddenOrder(2)], runs=50, seed=seed, jobs=1).measurements[0]
        for seed in range(100)
    ]
    assert 88 <= sum(row.low <= 1 / 2 <= row.high for row in rows) < 100


def test_the_paper_preset_agrees_with_its_theorems():
    for row in paper_results().measurements:
        slack = 0.06 if "limit" in row.proven.source else 1e-9
        if row.proven.relation == "≤":
            assert row.low <= row.proven.ratio + slack, row
        else:
            assert row.high >= row.proven.ratio - slack, row


def test_the_command_on_a_users_table(cli, write, tmp_path):
    path = write("items.csv", "Ann,Bo\n10,2\n3,8\n5,5\n")
    options = ["--policy", "adaptive,proportional", "--items", "20,200", "--runs", 3, "--jobs", 1]
    outcome = cli("simulate", path, *options, "--plot", tmp_path / "ratios.png", "--json")
    assert [row["input"] for row in outcome.json["measurements"]] == ["resampled"] * 4 + [
        "shuffled"
    ] * 4
    assert (tmp_path / "ratios.png").read_bytes().startswith(b"\x89PNG")
    assert "proportional" in cli("simulate", *options).out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--input", "typo"], "--input is"),
        (["--policy", "typo"], "--policy is"),
        (["--items", "ten"], "--items is"),
        (["--input", "pairs", "--agents", 3], "even number"),
        (["--preset", "paper", "--runs", 3], "--preset chooses"),
        (["--epsilon", 2], "--epsilon is"),
    ],
)
def test_bad_options(cli, options, message):
    outcome = cli("simulate", *options)
    assert outcome.status == 2
    assert message in outcome.err
