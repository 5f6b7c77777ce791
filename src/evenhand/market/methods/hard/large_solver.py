"""An ``IntegerProgram`` of any size, by CP-SAT, which works in exact integers."""

from dataclasses import dataclass, replace

from evenhand.base.deadline import Deadline
from evenhand.market.methods.hard.model import Attempt
from evenhand.solvers.cpsat import IntegerProgram

#: A timetable is a flow with some cliques, and its LP is nearly whole. So that LP is solved at
#: once, and is given the time to finish, since the next round would start it again.
_WHOLE_LP_FIRST = {
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "add_lp_constraints_lazily": False,
    "root_lp_iterations": 10**6,
}
_TIMETABLE_EFFORT = 40


@dataclass(frozen=True)
class LargeSolver:
    program: IntegerProgram
    seed: int
    is_timetable: bool

    def beat(self, value: int, effort: float, deadline: Deadline) -> Attempt:
        program = replace(self.program, rows=self.program.rows.copy())
        program.add_row(range(len(program.gains)), program.gains, low=value + 1)
        answer = program.solve(
            deadline,
            self.seed,
            None,
            max_deterministic_time=effort * (_TIMETABLE_EFFORT if self.is_timetable else 1),
            linearization_level=2,
            **(_WHOLE_LP_FIRST if self.is_timetable else {}),
        )
        if not answer.finished:
            return Attempt(answer.values, answer.bound)
        best = value if answer.values is None else int(answer.values @ program.gains)
        return Attempt(answer.values, best)
