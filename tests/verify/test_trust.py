"""What each checker may import, directly or not, and the sizes that the manual gives for that."""

import re
from fnmatch import fnmatch
from functools import cache
from pathlib import Path

import grimp
import pytest

import evenhand

SOURCE = Path(evenhand.__file__).parent
MANUAL = Path(__file__).parents[2] / "docs" / "guarantees.md"
#: Tables, amounts and messages, which every part of the package uses.
COMMON = ("base.*", "errors")
#: For each job: where its checker starts, and what it shares with its solver.
CHECKERS = {
    "assign": (
        "allocation.check.assign.document",
        "allocation.assign.documents allocation.assign.rows allocation.assign.spans "
        "allocation.assign.table allocation.priorities.documents allocation.priorities.terms",
    ),
    "share": (
        "allocation.check.share",
        "allocation.share.table allocation.share.cells allocation.share.columns "
        "allocation.share.terms allocation.share.documents allocation.share.whole "
        "allocation.entitlements allocation.carry allocation.assign.documents "
        "allocation.assign.rows allocation.assign.spans",
    ),
    "rent": ("rent.check", "rent.problem rent.layouts rent.options rent.documents"),
    "market": (
        "market.check",
        "market.build market.constraints market.definition market.documents market.large_tables "
        "market.problem market.schema market.tables market.terms market.valuations.* "
        # The value of some bundles is that of a best matching, or of a best independent set.
        "matroid* solvers.assignment* solvers.compile* solvers.interpreter solvers.linking",
    ),
    "stream": ("stream.check", "stream.problem stream.document allocation.entitlements"),
}


@cache
def imports():
    return grimp.build_graph("evenhand", exclude_type_checking_imports=True, cache_dir=None)


def trusted(start):
    """The modules that a checker rests on. It confirms what a search finds, so those are not."""
    found = [f"evenhand.{start}"]
    for module in found:
        imported = imports().find_modules_directly_imported_by(module)
        found += [name for name in imported if name not in found and ".refute" not in name]
    names = {name.removeprefix("evenhand.") for name in found}
    return {name for name in names if not any(fnmatch(name, pattern) for pattern in COMMON)}


def is_own(module):
    return "check" in module.split(".")


def lines_of(module):
    path = SOURCE.joinpath(*module.split("."))
    return (
        (path / "__init__.py" if path.is_dir() else path.with_suffix(".py"))
        .read_bytes()
        .count(b"\n")
    )


@pytest.mark.parametrize("job", CHECKERS)
def test_a_checker_imports_only_what_its_list_allows(job):
    start, allowed = CHECKERS[job]
    shared = {name for name in trusted(start) if not is_own(name)}
    assert shared
    assert not {name for name in shared if not any(fnmatch(name, x) for x in allowed.split())}


def test_the_list_would_catch_a_solver():
    assert "allocation.methods" in trusted("allocation.assign.assign")


@pytest.mark.parametrize("job", CHECKERS)
def test_the_manual_gives_its_size_to_within_a_tenth(job):
    row = re.search(rf"^\| `{job}` \| ([\d,]+) \| ([\d,]+) \|", MANUAL.read_text("utf-8"), re.M)
    modules = trusted(CHECKERS[job][0])
    sizes = [
        sum(lines_of(name) for name in modules if is_own(name) == own) for own in (True, False)
    ]
    assert [int(text.replace(",", "")) for text in row.groups()] == pytest.approx(sizes, rel=0.1)
    assert job != "assign" or sizes[1] <= 1200
