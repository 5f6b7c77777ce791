"""``random`` with no seed favours no place in the table, and says which seed it used."""

from collections import Counter

from evenhand import Ledger, allocate_stream


def test_no_column_always_wins():
    tables = ({"seat": {f"{name}{k}": 1 for name in "abc"}} for k in range(300))
    wins = Counter(int(allocate_stream(table, "random").owners[0]) for table in tables)
    assert all(70 < wins[column] < 130 for column in range(3))


def test_the_seed_is_recorded_and_later_items_do_not_change_it(cli, tmp_path):
    rows = {f"item {k}": {"Ann": k + 1, "Bo": 2} for k in range(30)}
    whole = allocate_stream(rows, "random").to_dict()
    seed = whole["options"]["seed"]
    assert allocate_stream(rows, "random", seed=seed).to_dict() == whole
    path = tmp_path / "start.csv"
    path.write_text("item,Ann,Bo\n" + "".join(f"item {k},{k + 1},2\n" for k in range(20)))
    start = cli("stream", path, "--policy", "random", "--json").json
    assert (start["options"]["seed"], start["owners"]) == (seed, whole["owners"][:20])


def test_each_ledger_draws_its_own_seed(tmp_path):
    seeds = set()
    for k in range(3):
        with Ledger.create(tmp_path / f"{k}.db", ["Ann", "Bo"], "random") as ledger:
            ledger.offer_many({str(item): [1, 1] for item in range(20)})
            seeds.add(ledger.result().to_dict()["options"]["seed"])
            assert ledger.audit()
    assert len(seeds) == 3
