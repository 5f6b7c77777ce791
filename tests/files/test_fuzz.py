"""Seeded damage to good files. Only ``InputError`` may come out."""

import os
import random
from contextlib import suppress

import pytest

from evenhand import InputError
from evenhand.examples import NAMES, example
from evenhand.files.limits import Limits
from evenhand.files.market import read_market
from evenhand.files.numbers import typed_amount
from evenhand.files.options import ReadOptions
from evenhand.files.pair_terms import read_pairs
from evenhand.files.preferences import read_preferences
from evenhand.files.rent import read_bids
from evenhand.files.sheet import load_sheet
from evenhand.files.source import Source
from evenhand.files.stream import read_items
from evenhand.market.build import with_problem
from evenhand.market.terms import Terms
from evenhand.rent.problem import build_problem
from tests.files.readings import cases
from tests.support import CASES, seeds

ROUNDS = int(os.environ.get("EVENHAND_FUZZ_ROUNDS", len(seeds(400))))

TABLES = [path.read_bytes() for path in sorted((CASES / "tables").glob("*.[ct]??"))] + [
    *map(example, NAMES)
]
MISREAD = [path.read_bytes() for path in sorted((CASES / "misread").glob("*.[cm][sd]*"))]
KINDS = [case.values[1].encode() for case in cases()]
LONG = [
    b"bidder,item,bid\nAnn,a,yes\nBo,a,1.5\nBo,b,x\n",
    b"bidder,item,item,amount\nAnn,a,b,1\nBo,b,c,-2\n",
]
PREFLIB = [
    b"# DATA TYPE: toi\n# NUMBER ALTERNATIVES: 4\n# NUMBER VOTERS: 3\n"
    b"# ALTERNATIVE NAME 1: a\n2: 1,{2,3}\n1: 4\n",
    b"# DATA TYPE: cat\n# NUMBER CATEGORIES: 2\n# CATEGORY NAME 1: yes\n"
    b"# CATEGORY NAME 2: conflict\n2: {1,3},2\n1: {},{1}\n",
]
CATS = [b"% comment\ngoods 3\nbids 3\ndummy 1\n0 5.5 0 1 3 #\n1 4 1 3 #\n2 3 0 2 #\n"]
WORKBOOKS = [path.read_bytes() for path in sorted((CASES / "workbooks").glob("house.*"))]
PIECES = [
    *(bytes([byte]) for byte in b",;\t\n\r \"'.-+0019{}[]:#%=xe/\0\xff\x82"),
    *(
        text.encode()
        for text in (
            "Total",
            "budget",
            "capacity",
            "copies",
            "nan",
            "1e999",
            "1e-999",
            "9" * 30,
            "²",
            "１",
            "€",
            "sep=",
            "\ufeff",
            "null",
            "999999",
        )
    ),
]


def damaged(draw, data):
    data = bytearray(data)
    for _ in range(draw.choice([1, 1, 2, 3, 8])):
        start = draw.randrange(len(data) + 1)
        end = start + draw.choice([0, 0, 1, 1, 3, 20, 200])
        other = draw.randrange(len(data) + 1)
        data[start:end] = draw.choice(
            [b"", draw.choice(PIECES), draw.choice(PIECES), data[other : other + 15]]
        )
    return bytes(data)


def as_market(source, options, _):
    with_problem(
        read_market(source, options, "yes=1" * (len(source.data) % 2) or None), Terms(), id
    )


def as_house(source, options, _):
    build_problem(
        read_bids(source, options, None, {}), None, None, beds=None, unit="0.01", unbalanced="shift"
    )


def as_stream(source, options, path):
    path.write_bytes(source.data)
    read_items(path, options)


def as_preferences(source, options, _):
    read_preferences(source, options)


def as_pairs(source, options, _):
    read_pairs(load_sheet(source, options), options)


@pytest.mark.parametrize(
    ("reader", "name", "samples"),
    [
        (as_house, "f.csv", TABLES + KINDS),
        (as_stream, "f.csv", TABLES + KINDS),
        (as_preferences, "f.csv", MISREAD + KINDS),
        (as_market, "f.csv", TABLES + KINDS + LONG * 20),
        (as_pairs, "f.csv", LONG),
        (as_market, "f.json", [example("studio.json")]),
        (as_market, "f.toi", PREFLIB),
        (as_market, "f.cats", CATS),
        (as_house, "f.xls", WORKBOOKS),
    ],
    ids=["rent", "stream", "assign", "market", "pairs", "json", "preflib", "cats", "workbooks"],
)
def test_damaged_files(notes, tmp_path, reader, name, samples):
    draw, accepted = random.Random(0), 0
    rounds = max(80, ROUNDS // 5) if samples is WORKBOOKS else ROUNDS
    for _ in range(rounds):
        data = damaged(draw, draw.choice(samples))
        choices = [{}] * 6 + [
            {"transpose": True},
            {"header": False},
            {"header": True},
            {"names": True},
            {"names": False},
            {"ranks": True},
            {"ignore": ("Ann", "B")},
            {"columns": "person=A,item=B,value=C"},
        ]
        options = ReadOptions(**draw.choice(choices))
        try:
            reader(Source(name, data, Limits(cells=10**5)), options, tmp_path / name)
            accepted += 1
        except InputError:
            pass
        except Exception as error:
            pytest.fail(f"{error!r} from {data[:600]!r} with {options}")
    assert 0 < accepted < rounds


def test_damaged_numbers():
    draw, accepted = random.Random(0), 0
    for _ in range(10 * ROUNDS):
        text = damaged(
            draw, draw.choice([b"-$1,200.50", b"1.234.567,8 EUR", b"(1'200.-)", b"1.5e3%"])
        )
        with suppress(InputError):
            accepted += typed_amount(text.decode(errors="replace"), "it").is_finite()
    assert ROUNDS < accepted < 10 * ROUNDS
