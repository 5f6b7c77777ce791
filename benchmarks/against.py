"""``python -m benchmarks.against COMMIT [WORD ...]`` lists what is slower or worse than there.

Each side is one process, and they take turns, so that both meet the same machine. A difference in
time counts only if it is still there after more turns.
"""

import json
import os
import subprocess
import sys
import tarfile
from io import BytesIO
from pathlib import Path

from benchmarks.harness import RESULTS, duration
from benchmarks.workloads import WORKLOADS

_ROOT = Path(__file__).parents[1]
#: Two runs of the same code differ by this much here.
_NOISE, _NOISE_SECONDS, _NOISE_IN_QUALITY = 1.15, 0.003, 0.001
_TURNS, _MOST_TURNS, _LONG_SECONDS = 2, 6, 1.5


class _Side:
    def __init__(self, source: Path) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-m", "benchmarks.workloads"],
            cwd=_ROOT,
            env=os.environ | {"PYTHONPATH": str(source), "PYTHONDONTWRITEBYTECODE": ""},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def run(self, name: str) -> tuple[float, float] | str:
        """The seconds and the quality, or why it could not be done."""
        print(name, file=self._process.stdin, flush=True)
        assert self._process.stdout
        return json.loads(self._process.stdout.readline())


def _exported(commit: str) -> Path:
    """The commit's source, which is kept so that its kernels are compiled only once."""
    name = subprocess.check_output(["git", "rev-parse", commit], cwd=_ROOT, text=True).strip()
    if not (folder := RESULTS / name).exists():
        archive = subprocess.check_output(["git", "archive", name, "src"], cwd=_ROOT)
        with tarfile.open(fileobj=BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
    return folder / "src"


def _compare(name: str, here: _Side, there: _Side) -> tuple[str, str]:
    """What was measured, and what is wrong with it."""
    for side, fault in ((there, ""), (here, "fails")):  # The first run warms up.
        if isinstance(outcome := side.run(name), str):
            return f"not run {'here' if fault else 'there'}: {outcome}", fault
    runs = []
    for turn in range(1, _MOST_TURNS + 1):
        runs.append([side.run(name) for side in (here, there)])
        (ours, quality), (theirs, before) = (
            (min(run[k][0] for run in runs), max(run[k][1] for run in runs)) for k in (0, 1)
        )
        slower = ours > _NOISE * theirs + _NOISE_SECONDS
        worse = quality < before - _NOISE_IN_QUALITY * abs(before)
        if not (slower or worse) and (turn >= _TURNS or ours > _LONG_SECONDS):
            break
        if ours * turn > 10 * _LONG_SECONDS:
            break
    measured = f"{duration(ours)} against {duration(theirs)}: {ours / theirs:.2f}×"
    measured += f"; {quality:,.6g} against {before:,.6g}" * (quality != before)
    return measured, " and ".join(["slower"] * slower + ["worse"] * worse)


def main(commit: str, *words: str) -> int:
    here, there = _Side(_ROOT / "src"), _Side(_exported(commit))
    print(f"| Work | Here, against {commit} | |\n|---|---|---|")
    faults = []
    for name in WORKLOADS:
        if not words or any(word in name for word in words):
            measured, fault = _compare(name, here, there)
            print(f"| {name} | {measured} | {fault and f'**{fault}**'} |", flush=True)
            faults += [f"{name}: {fault}"] * bool(fault)
    print("", *faults or ["Nothing is slower or worse."], sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if sys.argv[1:] else __doc__)
