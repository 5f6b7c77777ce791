"""A job is described once, and whatever is written by hand agrees with that description."""

import inspect
import json
import shlex
from dataclasses import replace
from importlib import import_module

import pytest
from fastapi.testclient import TestClient

import evenhand
from evenhand.base.messages import Message
from evenhand.cli import COMMANDS, main
from evenhand.jobs import JOBS, job_named
from evenhand.jobs.option import WHOLE, Option
from evenhand.web.api.bodies import body_of
from evenhand.web.app import create_app

FUNCTIONS = {
    "rent": "divide_rent",
    "assign": "assign_items",
    "stream": "allocate_stream",
    "share": "share_items",
    "market": "clear_market",
}
HOUSE = "person,Big,Small\nAnn,700,300\nBo,600,400\n"


@pytest.mark.parametrize("name", JOBS)
def test_the_public_function_takes_the_declared_options_with_their_defaults(name):
    _, *parameters = inspect.signature(getattr(evenhand, FUNCTIONS[name])).parameters.values()
    declared = {
        each.name: each.default for each in job_named(name).options if each.use == "keyword"
    }
    if name == "rent":
        del declared["compare"]  # That is `compare_rules`.
    assert {each.name for each in parameters} == declared.keys()
    for each in parameters:  # None on either side leaves the default to the other.
        assert None in (each.default, declared[each.name]) or each.default == declared[each.name]


def test_a_new_option_needs_only_its_declaration_and_its_use(cli, write, monkeypatch):
    job = job_named("rent")

    class Floored:
        def __init__(self, bids, floors=1, **options):
            self.division, self.floors = job.solve(bids, **options), floors

        def to_dict(self):
            document = self.division.to_dict()
            return document | {"options": document["options"] | {"floors": self.floors}}

    floors = Option("floors", WHOLE, Message("How many storeys."), 1)
    changed = replace(job, options=(*job.options, floors), solve=Floored)
    monkeypatch.setattr("evenhand.jobs.rent.JOB", changed)
    monkeypatch.setattr(main, "_command", main._command.__wrapped__)
    assert "How many storeys. By default, 1." in cli("rent", "--help").out
    house = write("house.csv", HOUSE)
    result = write("result.json", cli("rent", house, "--floors", 3, "--json").out)
    assert cli("verify", house, result, "--json").json["terms"] == {"floors": 3}
    assert body_of("Body", changed.options).model_fields["floors"].default == 1


def test_the_api_describes_each_result(tmp_path):
    with TestClient(create_app(tmp_path / "web.db")) as client:
        paths = client.get("/openapi.json").json()["paths"]
        answer = client.post("/api/rent", json={"bids": [[7, 3], [6, 4]]}).json()
    for name in JOBS:
        content = paths[f"/api/{name}"]["post"]["responses"]["200"]["content"]
        schema = content["application/json"]["schema"]["anyOf"][0]
        assert schema["properties"]["problem"] == {"enum": [name]}
        if name == "rent":
            assert set(schema["required"]) <= answer.keys() <= schema["properties"].keys()


@pytest.mark.parametrize("name", COMMANDS)
def test_help_ends_with_examples_that_work(name, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")
    own = (
        job_named(name).examples if name in JOBS else import_module(f"evenhand.cli.{name}").EXAMPLES
    )
    assert 2 <= len(own) <= 3
    assert " ".join(cli(name, "--help").out.split()).endswith(f"evenhand {own[-1]}")
    cli("demo", "--save", ".")
    for line in own if name not in ("serve", "simulate") else ():
        assert cli(*shlex.split(line)).status == 0, line


def test_verify_explains_its_options(cli):
    text = " ".join(cli("verify", "--help").out.split())
    assert "How many items each gets" in text
    assert "As in rent" not in text


def test_the_command_speaks_japanese_only_when_asked(cli, write, monkeypatch):
    monkeypatch.setenv("LANG", "ja_JP.UTF-8")
    house = write("house.csv", HOUSE)
    assert "No one would swap" in cli("rent", house).out
    assert "誰も交換を望みません" in cli("rent", house, "--language", "ja").out
    assert (
        cli("--language=ja", "rent", house, "--unit", 0).err.splitlines()[-1].startswith("エラー")
    )
    assert (
        json.loads(cli("rent", house, "--json", "--language", "ja").out)
        == cli("rent", house, "--json").json
    )
    assert cli("rent", house, "--language", "xx").status == 2


def test_the_api_evaluates_an_allocation(tmp_path):
    values = {"Ann": {"Art": 2, "Judo": 1}, "Bo": {"Art": 1, "Judo": 2}}
    body = {"values": values, "allocation": {"Ann": ["Judo"], "Bo": ["Art"]}}
    with TestClient(create_app(tmp_path / "web.db")) as client:
        for job in ("assign", "share"):
            judged = client.post(f"/api/evaluate/{job}", json=body | {"rows": "people"}).json()
            assert judged["properties"]["pareto_optimal"] is False
