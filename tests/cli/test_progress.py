"""What the terminal shows while a file is read."""

import pytest

from evenhand.cli import console


@pytest.mark.parametrize("command", ["rent", "market", "stream"])
def test_solving_and_verifying_show_the_readers_own_progress(cli, write, monkeypatch, command):
    shown = []
    monkeypatch.setattr(
        console._ShownTask, "_log", lambda task: shown.append((task._title, task._total))
    )
    table = write("table.csv", "name,a,b\nAnn,6,4\nBo,5,5\n")
    reading = ("Reading", table.stat().st_size if command == "stream" else None)
    result = write("result.json", cli(command, table, "--json").out)
    assert reading in shown
    shown.clear()
    assert cli("verify", table, result).status == 0
    assert shown[0] == reading
