"""``python -m benchmarks [SUITE ...]`` prints Markdown tables, and fails if a target is missed."""

import sys
from importlib import import_module

SUITES = (
    "rent",
    "assign",
    "priorities",
    "wishes",
    "fairness",
    "stream",
    "plan",
    "share",
    "market",
    "square",
    "startup",
    "substitutes",
    "oracles",
    "quadratic",
    "timetables",
    "auto",
    "ledger",
    "files",
)
_OUTCOMES = {True: "met", False: "**missed**", None: ""}


def main(names: list[str]) -> int:
    if unknown := sorted(set(names) - set(SUITES)):
        print(f"No suite is called {unknown[0]}; choose from {', '.join(SUITES)}.", file=sys.stderr)
        return 2
    missed = 0
    for name in names or SUITES:
        print(f"\n## {name}\n\n| Work | Measured | Target | |\n|---|---|---|---|", flush=True)
        for row in import_module(f"benchmarks.{name}").run():
            print(
                f"| {row.work} | {row.measured} | {row.target} | {_OUTCOMES[row.met]} |", flush=True
            )
            missed += row.met is not None and not row.met
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
