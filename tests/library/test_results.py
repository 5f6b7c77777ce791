"""The conventions that every job's Python result shares."""

import pickle
import sys

import pandas as pd
import pytest

import evenhand
from evenhand import InputError

PEOPLE, ITEMS = ["Ann", "<b>Bo</b>"], ["Attic", "Box"]
#: People × items. Every job gives each person the item that they prefer.
TABLE = pd.DataFrame([[70, 30], [40, 60]], index=PEOPLE, columns=ITEMS)


def ledger_result(table, folder):
    with evenhand.Ledger.create(folder / "ledger.db", list(table.index), "highest") as ledger:
        ledger.offer_many({item: table[item].tolist() for item in table})
        return ledger.result()


JOBS = {
    "rent": lambda table, _: evenhand.divide_rent(table),
    "assign": lambda table, _: evenhand.assign_items(table),
    "market": lambda table, _: evenhand.clear_market(table),
    "share": lambda table, _: evenhand.share_items(table.T),
    "stream": lambda table, _: evenhand.allocate_stream(table.T, "highest"),
    "ledger": ledger_result,
}
each_job = pytest.mark.parametrize("job", JOBS)


@pytest.fixture
def result(job, tmp_path):
    return JOBS[job](TABLE, tmp_path)


@each_job
def test_bundles_and_the_frame_say_who_got_what(result):
    assert result.status in ("optimal", "feasible")
    assert dict(result.bundles) == {"Ann": ("Attic",), "<b>Bo</b>": ("Box",)}
    frame = result.to_frame()
    assert list(frame.columns[:3]) == ["person", "item", "value"]
    assert frame.iloc[:, :3].to_numpy().tolist() == [["Ann", "Attic", 70], ["<b>Bo</b>", "Box", 60]]


@each_job
def test_names_are_text_in_a_notebook(result):
    assert "&lt;b&gt;Bo&lt;/b&gt;" in result._repr_html_()
    assert "<b>Bo" not in result._repr_html_()


@each_job
def test_the_repr_is_short_at_any_size(job, tmp_path):
    size = 12
    rows = [[10 * (i == j) + 1 for j in range(size)] for i in range(size)]
    names = [f"A person with a long name {k}" for k in range(size)]
    table = pd.DataFrame(rows, index=names, columns=[f"item {k}" for k in range(size)])
    result = JOBS[job](table, tmp_path)
    assert result.status in repr(result)
    assert len(repr(result)) < 120


@pytest.mark.parametrize("job", sorted(set(JOBS) - {"ledger"}))
def test_str_is_what_the_command_prints(job, result, cli, write):
    by_item = job in ("share", "stream")
    table = (TABLE.T if by_item else TABLE).to_csv(index_label="item" if by_item else "person")
    options = ["--policy", "highest"] if job == "stream" else []
    printed = cli(job, write("table.csv", table), *options).out.rstrip().splitlines()
    # In Python, the first line may also say who was taken for the people.
    assert str(result).splitlines()[1:] == printed[1:]
    assert set(printed[0].split()) <= set(str(result).splitlines()[0].split())


@each_job
def test_a_result_can_be_sent_to_another_process(result):
    assert pickle.loads(pickle.dumps(result)).to_dict() == result.to_dict()


@each_job
def test_without_pandas_the_frame_says_how_to_get_it(result, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match="pip install pandas"):
        result.to_frame()


@pytest.mark.parametrize("solve", ["divide_rent", "assign_items", "clear_market", "share_items"])
def test_an_error_names_the_keyword_and_not_the_flag(solve):
    with pytest.raises(InputError, match=r"^time_limit ") as caught:
        getattr(evenhand, solve)(TABLE, time_limit=-1)
    assert caught.value.field == "time_limit"


BACKWARDS = pd.Series({"<b>Bo</b>": 2, "Ann": 1})


@pytest.mark.parametrize(
    "solve",
    [
        lambda limits: evenhand.clear_market(TABLE, limits),
        lambda limits: evenhand.clear_market(TABLE.T, copies=limits),
        lambda limits: evenhand.assign_items(TABLE, limits),
        lambda limits: evenhand.assign_items(TABLE.T, (0, 2), limits),
        lambda limits: evenhand.share_items(TABLE.T, entitlements=limits),
        lambda limits: evenhand.allocate_stream(TABLE.T, entitlements=limits),
        lambda limits: evenhand.divide_rent(TABLE, budgets=limits * 58),
        lambda limits: evenhand.divide_rent(TABLE.T, 100, beds=limits, unbalanced="keep"),
    ],
)
def test_a_series_goes_by_its_labels(solve):
    assert solve(BACKWARDS).to_dict() == solve(BACKWARDS[PEOPLE]).to_dict()
