"""The deadline and Ctrl-C hold whatever the solver does, and its best solution is kept."""

import _thread
import itertools
import sys
import threading

import numpy as np
import pytest

from evenhand.base.deadline import Deadline
from evenhand.solvers import cpsat
from evenhand.solvers.cpsat import IntegerProgram

REPORTS = """
import pickle, sys, time
pickle.load(sys.stdin.buffer)
sys.stdout.buffer.write(pickle.dumps(("values", [1, 0])) + pickle.dumps(("bound", 7.0)))
sys.stdout.flush()
"""


def stand_in(monkeypatch, script):
    monkeypatch.setattr(cpsat, "_IDLE", [])
    monkeypatch.setattr(cpsat, "_COMMAND", (sys.executable, "-c", script))


def test_small_programs_agree_with_enumeration():
    random = np.random.default_rng(0)
    points = np.array(list(itertools.product((0, 1), repeat=6)))
    for _ in range(30):
        program, fits = IntegerProgram(), np.ones(len(points), bool)
        variables = [program.variable(gain) for gain in random.integers(-9, 10, 6).tolist()]
        for weights, only_if in zip(random.integers(-3, 4, (3, 6)), (None, 0, ~1), strict=True):
            low, high = random.integers(-3, 3, 2) + np.array([0, 3])
            program.add_row(variables, weights, low, high, only_if)
            applies = {None: True, 0: points[:, 0] == 1, ~1: points[:, 1] == 0}[only_if]
            fits &= ~(applies & ((points @ weights < low) | (points @ weights > high)))
        answer = program.solve(Deadline(60))
        assert answer.finished
        best = None if answer.values is None else answer.values @ program.gains
        assert best == max(points[fits] @ program.gains, default=None)


@pytest.mark.parametrize("then", ["time.sleep(600)", "sys.exit(1)"])
def test_a_solver_that_hangs_or_dies_leaves_its_best(monkeypatch, then):
    stand_in(monkeypatch, REPORTS + then)
    answer = IntegerProgram().solve(Deadline(1.5))
    assert (answer.values.tolist(), answer.finished, answer.bound) == ([1, 0], False, 7)
    assert not cpsat._IDLE


def test_ctrl_c_stops_a_solver_that_hangs(monkeypatch):
    stand_in(monkeypatch, REPORTS + "time.sleep(600)")
    rescued = []
    threading.Timer(1.5, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        IntegerProgram().solve(Deadline(600), rescue=rescued.append)
    assert rescued[0].tolist() == [1, 0]


def test_a_solver_that_cannot_start_is_an_error(monkeypatch):
    stand_in(monkeypatch, "")
    with pytest.raises(RuntimeError, match="could not be started"):
        IntegerProgram().solve(Deadline(60))
