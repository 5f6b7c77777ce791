import json
import re
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from evenhand.base import feedback
from evenhand.base.feedback import NoteCollector, listening
from evenhand.cli.main import run

# The same examples on every run, and no deadline, since a first call may compile.
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

#: Whether these lines appear depends on the machine's speed, and on which test compiles first.
_PROGRESS = re.compile(r"^(Note: Compiling |[A-Z]\w+ing[^:\n]*…).*\n", re.MULTILINE)


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def _forget_notes():
    """The cases of one test share their lines, and a line gets a note only once."""
    feedback._given.clear()


@pytest.fixture
def cli(capsys):
    """Run the command in this process: ``cli("rent", path, "--json").json``."""

    def invoke(*arguments):
        capsys.readouterr()
        status = run([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        outcome = Outcome(status, out, _PROGRESS.sub("", err))
        assert "failed unexpectedly" not in outcome.err
        return outcome

    return invoke


@pytest.fixture
def write(tmp_path):
    """Save text, bytes or a JSON document under a name, and return the path."""

    def save(name, content):
        if not isinstance(content, str | bytes):
            content = json.dumps(content)
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def notes():
    """The notes that the library sends during the test."""
    collector = NoteCollector()
    with listening(collector):
        yield collector.notes
