"""One request, one answer, and nothing stored. Each result is what the command prints."""

import json
from collections.abc import Mapping
from functools import partial
from typing import Any

from fastapi import APIRouter, Response

import evenhand
from evenhand import evaluation
from evenhand.allocation.evaluation.result import EvaluationDocument
from evenhand.base.documents import Document
from evenhand.base.feedback import NoteCollector, listening
from evenhand.base.forms import form_of, json_schema
from evenhand.base.messages import Message
from evenhand.files.options import ReadOptions
from evenhand.files.source import Source
from evenhand.jobs import JOBS, job_named
from evenhand.jobs.job import Given, Job
from evenhand.jobs.option import Kind, Option
from evenhand.web import limits
from evenhand.web.api.bodies import body_of
from evenhand.web.api.shared import AsciiJson
from evenhand.web.divisions.market import cleared
from evenhand.web.refusals import refusing, too_many
from evenhand.web.services import Served

router = APIRouter(tags=["solve"])

#: An evaluation makes this many searches, each within the time limit.
_SEARCHES = 4
_ALLOCATION = Option(
    "allocation",
    Kind(None, dict[str, list[str] | str | dict[str, str]] | list[list[str]]),
    Message("Each person's items, or rows of a person and an item."),
)
_IMPOSSIBLE = {"status": {"impossible"}, "reason": str}


def _add_route(job: Job) -> None:
    def solve(body: Any, services: Served) -> Response:
        table, given = _request(job, body)
        work = partial(_answer, job.name, table, given)
        with refusing(job.table.name, job.by_name):
            return AsciiJson(work() if _is_quick(job, table, given) else services.workers.run(work))

    options = [job.table, *(option for option in job.options if option.use == "keyword")]
    solve.__annotations__["body"] = body_of(f"{job.name.title()}Body", options, [job.table.name])
    schema = json_schema(
        (form_of(job.document()), _IMPOSSIBLE, {"rules": object})[: 2 + (job.name == "rent")]
    )
    router.post(
        f"/{job.name}",
        name=job.name,
        summary=job.summary,
        description="The result that the command prints. A proven impossibility is an answer too. "
        "`assign`, `share` and `market` add `verification`: what the checker made of it.",
        responses={200: {"content": {"application/json": {"schema": schema}}}},
    )(solve)


def _add_evaluation(job: Job) -> None:
    def evaluate(body: Any, services: Served) -> Response:
        table, given = _request(job, body)
        given["time_limit"] /= _SEARCHES
        with refusing(job.table.name, [*job.by_name, "allocation"]):
            return AsciiJson(services.workers.run(partial(_evaluated, job.name, table, given)))

    options = [job.table, _ALLOCATION, *evaluation.terms_of(job.name)]
    required = [job.table.name, "allocation"]
    evaluate.__annotations__["body"] = body_of(f"Evaluate{job.name.title()}Body", options, required)
    schema = json_schema(form_of(EvaluationDocument))
    router.post(
        f"/evaluate/{job.name}",
        name=f"evaluate {job.name}",
        summary=Message("Judge an allocation that anyone made."),
        responses={200: {"content": {"application/json": {"schema": schema}}}},
    )(evaluate)


def _request(job: Job, body: Any) -> tuple[Any, dict[str, Any]]:
    """The table and the options. A null leaves one out, and so does the library's own default."""
    given = {name: x for name, x in body if name in body.model_fields_set and x is not None}
    if "time_limit" in job.by_name:
        given.setdefault("time_limit", limits.SEARCH_SECONDS)
    table = given.pop(job.table.name)
    _require_size(job, table, given)
    return table, given


def _evaluated(name: str, table: Any, given: Given) -> Document:
    with listening(NoteCollector()):
        return dict(evaluation.evaluate(name, table, **given).to_dict())


def _answer(name: str, table: Any, given: Given) -> Document:
    """It may run in a worker. The job goes by name, so that the server never loads its solvers."""
    if name == "market":
        source = Source("market.json", json.dumps(table).encode(), limits.FILES)
        outcome = cleared(source, ReadOptions(), dict(given))
        return {**outcome["result"], "verification": outcome["verdict"]}
    try:
        with listening(NoteCollector()):
            result: Document = job_named(name).solved(table, given).to_dict()
    except evenhand.ImpossibleError as error:
        result = error.to_dict()
    if name in ("rent", "stream"):
        return result
    return {**result, "verification": evenhand.verify(table, result).to_dict()}


def _is_quick(job: Job, table: Any, given: Given) -> bool:
    """Whether it takes milliseconds, as most rules for rent do unless there are beds to choose."""
    if job.name != "rent":
        return job.name == "stream"
    searches = given.get("rule") in ("equitable", "robust") or given.keys() & {"beds", "compare"}
    return not searches and len(set(_shape(table))) == 1


def _require_size(job: Job, table: Any, given: Given) -> None:
    if job.name == "market":  # Its reader has limits of its own.
        return
    rows, columns = _shape(table)
    named = (rows + len(given.get("people", ()))) * (columns + len(given.get("items", ())))
    periods = given.get("periods") or [None]
    periods = periods.split(",") if isinstance(periods, str) else periods
    pairs = max(named, rows * given.get("teams", 0)) * len(periods)
    items, people = (columns, rows) if given.get("rows") == "people" else (rows, columns)
    sizes = {
        "rent": [(max(rows, columns), limits.PEOPLE)],
        "stream": [(columns, limits.AGENTS), (rows * columns, limits.STREAM_VALUES)],
        "assign": [(pairs, limits.PAIRS_IN_TABLE)],
        "share": [(items, limits.ITEMS), (people, limits.PEOPLE)],
    }
    for size, most in sizes[job.name]:
        if size > most:
            raise too_many(job.table.name, most, 413)


def _shape(table: Any) -> tuple[int, int]:
    rows = list(table.values() if isinstance(table, Mapping) else table)
    named = {key for row in rows if isinstance(row, Mapping) for key in row}
    return len(rows), max(len(named), *map(len, rows), 0)


for _name in JOBS:
    _add_route(job_named(_name))
for _name in evaluation.JOBS:
    _add_evaluation(job_named(_name))
