"""Among ties, no name and no position has an advantage, and chores keep their meaning."""

from collections import Counter

import numpy as np
import pytest

from evenhand import InputError, share_items, verify

PLEASURE = "chore,Ann,Bo,Cy\nDishes,5,1,4\nBathroom,9,8,1\nGarden,-40,4,3\n"


@pytest.mark.parametrize("options", [{}, {"objective": "nash"}, {"cash": True}], ids=str)
def test_neither_the_alphabet_nor_the_column_wins_the_draw(options):
    places, columns = Counter(), Counter()
    for number in range(60):
        names = [f"{letter}{number}" for letter in np.roll(list("abc"), number)]
        owner = share_items({"Ring": dict.fromkeys(names, 5)}, **options).owners[0]
        places[names[owner][0]] += 1
        columns[owner] += 1
    assert len(places) == len(columns) == 3
    assert min(*places.values(), *columns.values()) >= 10


def test_the_order_of_the_table_has_no_part_and_the_recorded_seed_repeats_it():
    random = np.random.default_rng(0)
    for _ in range(10):
        rows = random.integers(0, 3, (7, 4)).tolist()
        table = {f"i{k}": dict(zip("ABCD", row, strict=True)) for k, row in enumerate(rows)}
        turned = {item: dict(reversed(row.items())) for item, row in reversed(table.items())}
        first = share_items(table)
        seed = first.to_dict()["options"]["seed"]
        for other in (share_items(turned), share_items(table, seed=seed)):
            assert {k: tuple(sorted(own)) for k, own in other.bundles.items()} == first.bundles


def test_a_large_pleasure_does_not_reverse_the_chores(cli, write, tmp_path):
    path, saved = write("chores.csv", PLEASURE), tmp_path / "r.json"
    asked = cli("share", path, "--chores")
    assert (asked.status, "--burdens positive" in asked.err) == (2, True)
    flags = ["--chores", "--burdens", "positive"]
    bundles = cli("share", path, *flags, "--json", "-o", saved).json["bundles"]
    assert "Garden" in bundles["Ann"]
    assert cli("verify", path, saved, *flags, "--strict").status == 0


def test_a_large_pleasure_among_negative_burdens_is_asked_about_too():
    with pytest.raises(InputError, match="not plain"):
        share_items([[-5, -1], [-9, -8], [40, -4]], chores=True)
    plain = share_items([[-5, -1], [-9, -8], [4, -4]], chores=True)
    assert plain.owners[2] == 0


def test_a_released_result_with_the_reversed_reading_is_not_confirmed():
    values = [[5, 1, 4], [9, 8, 1], [-40, 4, 3]]
    released = share_items(values).to_dict()
    released["options"]["chores"] = True
    assert "sign" in verify(values, released).unproved[0]
    assert not verify(values, released, {"chores": True}, strict=True)
