"""What reaches a file or a screen."""

import io

import pytest
from rich.console import Console

from evenhand.base.terms import contrasted, stated
from evenhand.reports.model import Paragraph, Report, Table
from evenhand.reports.terminal import _draw, as_text

TIGHT = "person,Large,Small,budget\nAnn,700,300,600\nBo,700,300,650\n"


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "html"])
def test_an_impossible_run_leaves_an_earlier_answer_alone(cli, write, suffix):
    good = write(f"good.{suffix}", "an earlier answer")
    outcome = cli("rent", write("tight.csv", TIGHT), "-o", good)
    assert (outcome.status, good.read_text()) == (3, "an earlier answer")
    assert "is left as it was" in outcome.err
    assert "Wrote" not in outcome.err


def test_json_still_records_an_impossibility(cli, write):
    good = write("good.json", "{}")
    assert cli("rent", write("tight.csv", TIGHT), "-o", good).status == 3
    assert '"status": "impossible"' in good.read_text()


@pytest.mark.parametrize("job", ["rent", "market", "assign", "share", "stream"])
def test_control_characters_in_names_reach_no_csv_file(cli, write, tmp_path, job):
    table = {"A\x1b[2Jnn": {"B\x07ig": 7, "Small": 3}, "Bo": {"B\x07ig": 6, "Small": 4}}
    assert cli(job, write("table.json", table), "-o", tmp_path / "out.csv").status == 0
    text = (tmp_path / "out.csv").read_text("utf-8-sig")
    assert "A\\x1b[2Jnn" in text
    assert not {"\x1b", "\x07"} & set(text)


def test_a_terminal_gets_the_start_of_a_long_result_and_a_pipe_gets_it_all():
    rows = [[f"R{number}"] for number in range(1000)]
    reasons = [Paragraph(f"Reason {number}.") for number in range(700)]
    report = Report("Title", [Paragraph("Summary."), Table("Pairs", ["Who"], rows), *reasons])
    screen = io.StringIO()
    _draw(report, Console(file=screen, force_terminal=True, width=100))
    lines = screen.getvalue().splitlines()
    assert len(lines) < 35
    assert "990 more rows" in screen.getvalue()
    assert "For all of it" in lines[-1]
    assert "R999" in as_text(report)
    assert "Reason 699." in as_text(report)


def test_a_long_term_is_cut_and_still_shows_how_it_differs():
    conflicts = {f"R{number}": ["P1", "P2"] for number in range(5000)}
    assert len(stated("conflicts", conflicts)) < 400
    used, given = contrasted("conflicts", conflicts, conflicts | {"R4999": ["P3"]})
    assert '{"R4999": ["P1", "P2"]}' in used
    assert '{"R4999": ["P3"]}' in given
