"""What is said to someone who gets nothing is true, by trying every allocation."""

from itertools import product

import pytest

from evenhand import share_items
from tests.share.reference import key, table, totals_of


@pytest.mark.parametrize("objective", ["leximin", "maximin", "nash"])
def test_each_reason_is_true(objective):
    seen = set()
    kinds = ("ties", "zeros", "chores")[: 2 if objective == "nash" else 3]
    for kind, seed in product(kinds, range(25)):
        values = table(kind, seed)[:4]
        people, result = range(len(values[0])), share_items(values, 60, objective=objective)
        owners, ones = result.owners.tolist(), [1] * len(people)
        keys = {
            each: key(objective, totals_of(values, each), ones)
            for each in product(people, repeat=len(values))
        }
        own = keys[tuple(owners)]
        for person, reason in enumerate(result.reasons.values()):
            wanted = [item for item, row in enumerate(values) if row[person]]
            as_good = [j for j in wanted if keys[(*owners[:j], person, *owners[j + 1 :])] >= own]
            goods = [
                sum(row[k] > 0 for row, x in zip(values, owners, strict=True) if x == k)
                for k in people
            ]
            if reason.empty is not None:
                seen.add((reason.empty, reason.tie is not None))
                assert totals_of(values, owners)[person] == 0
                assert own == max(keys.values())
                assert (reason.tie is None) == (not as_good)
                assert reason.tie is None or int(reason.tie) - 1 in as_good
            if reason.empty == "values_nothing":
                assert not wanted
            elif reason.empty == "too_few_items":
                assert sum(max(row) > 0 for row in values) < len(people)
            elif reason.empty == "outbid":
                assert {goods[owners[item]] for item in wanted} == {1}
    assert {("too_few_items", True), ("too_few_items", False)} <= seen


def test_a_tie_is_called_a_tie():
    assert "that was a tie" in " ".join(str(share_items([[-3, -3]])).split())
    assert "tie" not in str(share_items([[-3, -4]]))
