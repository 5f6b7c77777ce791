"""Real processes that are killed, run out of disk, and race."""

import random
import resource
import subprocess
import threading
import time
from contextlib import suppress

import numpy as np
import pytest

from evenhand import Ledger, allocate_stream
from tests.support import COMMAND, seeds

AGENTS = ["Ann", "Bo", "Cy"]
VALUES = np.random.default_rng(1).integers(0, 9, (60_000, 3))
LINES = [f"item {k},{a},{b},{c}\n" for k, (a, b, c) in enumerate(VALUES.tolist())]


def feeder(path, **options):
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([*COMMAND, "ledger", "feed", path], text=True, **pipes, **options)


def trickle(process, lines, size):
    with suppress(OSError, ValueError), process.stdin:  # It may be killed, and the pipe closed.
        for start in range(0, len(lines), size):
            process.stdin.write("".join(lines[start : start + size]))
            process.stdin.flush()
            time.sleep(0.001)


def stored(path):
    with Ledger(path) as ledger:
        assert ledger.audit()
        return [f"{decision.item},{decision.agent}\n" for decision in ledger.decisions()]


def unbroken(count, policy):
    owners = allocate_stream(VALUES[:count], policy).owners
    return [f"item {k},{AGENTS[owner]}\n" for k, owner in enumerate(owners)]


def new_ledger(folder, policy="adaptive"):
    Ledger.create(folder / "ledger.db", AGENTS, policy).close()
    unbroken(1, policy)  # Compiled here, so that no feeder has to.
    return folder / "ledger.db"


def test_feed_answers_each_line_without_waiting_for_more(tmp_path):
    with feeder(new_ledger(tmp_path)) as process:
        watchdog = threading.Timer(120, process.kill)
        watchdog.start()
        process.stdin.write("item,Ann,Bo,Cy\n")
        for line, expected in zip(LINES, unbroken(5, "adaptive"), strict=False):
            process.stdin.write(line)
            process.stdin.flush()
            assert process.stdout.readline() == expected
        watchdog.cancel()
    assert process.returncode == 0


@pytest.mark.parametrize("policy", ["adaptive", "give-way"])
def test_killing_a_feeder_loses_nothing_announced(tmp_path, policy):
    path, draw, count = new_ledger(tmp_path, policy), random.Random(0), 20_000
    expected, done = unbroken(count, policy), 0
    for _ in seeds(6):
        first = max(0, done - draw.randrange(10))  # Some rows are sent again.
        with suppress(BrokenPipeError), feeder(path) as process:
            threading.Thread(
                target=trickle, args=(process, LINES[first:count], draw.choice([1, 40]))
            ).start()
            announced = [process.stdout.readline()]
            time.sleep(draw.uniform(0, 0.06))
            process.kill()
            announced += [line for line in process.stdout if line.endswith("\n")]
        kept = stored(path)
        assert kept == expected[: len(kept)]
        assert announced == kept[first : first + len(announced)]
        done = first + len(announced)
    assert 0 < done < count
    feeder(path).communicate("".join(LINES[done:count]))
    assert stored(path) == expected


def test_a_full_disk_loses_nothing_announced(tmp_path):
    path = new_ledger(tmp_path)
    with (
        suppress(BrokenPipeError),
        feeder(
            path, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**6,) * 2)
        ) as process,
    ):
        threading.Thread(target=trickle, args=(process, LINES, 500)).start()
        announced, complaint = process.stdout.readlines(), process.stderr.read()
        process.wait()
    assert (process.returncode, "nothing stored is lost" in complaint) == (2, True), complaint
    assert 0 < len(announced) < len(LINES)
    assert stored(path)[: len(announced)] == announced
    assert feeder(path).communicate("".join(LINES))[0].splitlines(True) == unbroken(
        len(LINES), "adaptive"
    )


def test_racing_writers_neither_lose_nor_double_a_decision(tmp_path):
    path = new_ledger(tmp_path)
    processes = [feeder(path) for _ in range(4)]
    for process in processes:  # All are ready before the race starts.
        process.stdin.write(LINES[0])
        process.stdin.flush()
    first = {process.stdout.readline() for process in processes}
    for number, process in enumerate(processes):
        lines = random.Random(number).sample(LINES[:900], 600)
        threading.Thread(target=trickle, args=(process, lines, 2)).start()
    announced = first | {line for process in processes for line in process.stdout}
    assert [process.wait() for process in processes] == [0] * 4
    assert sorted(announced) == sorted(stored(path))
