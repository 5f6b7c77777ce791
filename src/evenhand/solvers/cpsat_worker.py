"""The process in which CP-SAT runs. It is started as a script, and loads nothing but the solver.

Each request on standard input is a model and its parameters. The replies are the solutions and
bounds as they are found, and then the status. The process ends when its input closes.
"""

import os
import pickle
import sys
import threading
import time
from typing import Any

#: The bytes by which the process may grow: these, and more for each character of the model.
_MEMORY, _MEMORY_PER_CHARACTER = 3 * 2**29, 100


def main() -> None:
    from ortools.sat.python import cp_model_helper as native

    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # Whatever the solver prints must not be taken for a reply.

    def reply(kind: str, content: object) -> None:
        replies.write(pickle.dumps((kind, content)))
        replies.flush()

    class Reporter(native.SolutionCallback):  # type: ignore[misc]
        def OnSolutionCallback(self) -> None:  # noqa: N802
            reply("values", list(self.Response().solution))

    def solve(text: str, settings: str) -> None:
        try:
            model, parameters = native.CpModelProto(), native.SatParameters()
            if not (model.parse_text_format(text) and parameters.parse_text_format(settings)):
                return reply("status", "UNREADABLE")
            solver, reporter = native.SolveWrapper(), Reporter()
            solver.set_parameters(parameters)
            solver.add_solution_callback(reporter)
            solver.add_best_bound_callback(lambda bound: reply("bound", bound))
            response: Any = solver.solve(model)
            if response.status.name in ("OPTIMAL", "FEASIBLE"):
                reply("values", list(response.solution))
                reply("bound", response.best_objective_bound)
            return reply("status", response.status.name)
        except BaseException:
            os._exit(1)

    def watch(solving: threading.Thread, most: int) -> None:
        while solving.is_alive():
            if _peak_memory() > most:
                os._exit(1)
            time.sleep(0.05)

    reply("ready", None)
    at_start = _peak_memory()
    try:
        while True:
            text, settings = pickle.load(sys.stdin.buffer)
            (solving := threading.Thread(target=solve, args=(text, settings))).start()
            most = at_start + _MEMORY + _MEMORY_PER_CHARACTER * len(text)
            threading.Thread(target=watch, args=(solving, most)).start()
    finally:
        os._exit(0)


def _peak_memory() -> int:
    if sys.platform == "win32":
        return 0
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else 1024 * peak


if __name__ == "__main__":
    main()
