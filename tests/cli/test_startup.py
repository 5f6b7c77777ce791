"""What the command loads, and how kernels are compiled."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import evenhand
from benchmarks.households import write_files
from evenhand.cli import COMMANDS
from evenhand.examples import example


def test_rent_loads_no_compiler_and_no_solver(write):
    path = write("house.csv", example("house.csv"))
    script = "import sys, evenhand.cli.main as cli; cli.run(sys.argv[1:]); print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", script, "rent", path], text=True
    ).split()
    assert "Attic" in loaded
    assert not {"numba", "ortools", "scipy"} & set(loaded)


def test_household_jobs_load_no_compiler_and_no_heavy_solver(tmp_path):
    write_files(tmp_path)
    jobs = [
        "stream arrivals.csv",
        "ledger init book.db --agents A,B",
        "ledger offer book.db rice 6 2",
        "share estate.csv",
        "assign chores.csv --ranks --per-item 1 --objective leximin",
        "assign club.csv --ranks --per-item 3-5 --may-close",
        "market papers.csv",
        "market studio.json",
        "market bundles.json",
    ]
    script = """import sys, evenhand.cli.main as cli
assert not any(cli.run(job.split()) for job in sys.argv[1:])
print(*sys.modules)"""
    loaded = subprocess.check_output(
        [sys.executable, "-c", script, *jobs],
        cwd=tmp_path,
        env=os.environ | {"EVENHAND_KERNELS": ""},
        text=True,
    ).split()
    assert not {"numba", "scipy.optimize", "ortools.sat.python.cp_model"} & set(loaded)


def test_kernels_compile_once_even_in_an_install_that_cannot_be_written(tmp_path, write):
    install = tmp_path / "install" / "evenhand"
    shutil.copytree(
        Path(evenhand.__file__).parent, install, ignore=shutil.ignore_patterns("__pycache__")
    )
    for module in list(install.rglob("__init__.py")):  # Unlike a mode, this stops root too.
        (module.parent / "__pycache__").touch()
    items = write("items.csv", example("donations.csv"))

    def stream(cache):
        arguments = ["-m", "evenhand", "stream", items, "--policy", "highest", "--no-bound"]
        places = {
            "PYTHONPATH": str(install.parent),
            "XDG_CACHE_HOME": str(cache),
            "HOME": str(cache),
            "NUMBA_CACHE_DIR": "",
            "EVENHAND_KERNELS": "compiled",
        }
        done = subprocess.run(
            [sys.executable, *arguments], env=os.environ | places, capture_output=True, text=True
        )
        assert (done.returncode, "Shelter" in done.stdout) == (0, True)
        return done.stderr.count("Compiling")

    assert [stream(tmp_path / "cache"), stream(tmp_path / "cache"), stream(items / "nowhere")] == [
        1,
        0,
        1,
    ]


def test_the_demo_checks_its_answers(cli):
    outcome = cli("demo")
    assert (outcome.status, outcome.out.count("The result is accepted")) == (0, 4)


def test_help_version_and_usage(cli):
    assert cli("--version").out == f"evenhand {evenhand.__version__}\n"
    assert all(name in cli("--help").out and cli(name, "--help").status == 0 for name in COMMANDS)
    assert cli("rent").status == cli("nothing").status == 2
