"""``evenhand demo``."""

import shlex
import tempfile
from contextlib import chdir
from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from evenhand.base.feedback import NoteCollector, listening, note
from evenhand.base.messages import Message, bad_input, language_spoken, listed, sentences, worded
from evenhand.examples import NAMES, example

EXAMPLES = ("demo", "demo --save .")
_SHOWN = (
    "rent house.csv",
    "assign choices.csv --per-item 4-6",
    "stream donations.csv",
    "market studio.json",
)


def command(
    save: Annotated[
        Path | None, Option(metavar="FOLDER", help=Message("Instead, copy the example files here."))
    ] = None,
) -> None:
    """Run the main jobs on small examples, and check each answer."""
    if save is not None:
        return _save(save)
    from evenhand.cli.main import run

    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        with listening(NoteCollector()):
            _save(Path())
        for line in _SHOWN:
            for step in (f"{line} -o result.json", f"verify {line.split()[1]} result.json"):
                print(f"$ evenhand {step}", flush=True)
                if status := run([*shlex.split(step), "--language", language_spoken()]):
                    raise Exit(status)
            print()
    copy = Message("Next: `evenhand demo --save .` copies these files.")
    print(worded(sentences([copy, Message("`evenhand serve` starts the web app.")])))
    return None


def _save(folder: Path) -> None:
    for path in (folder / name for name in NAMES):
        if path.exists() and path.read_bytes() != example(path.name):
            raise bad_input("{path} exists already; choose another folder.", path=path)
    folder.mkdir(parents=True, exist_ok=True)
    for name in NAMES:
        (folder / name).write_bytes(example(name))
    note("Wrote {names}.", names=listed(str(folder / name) for name in NAMES))
