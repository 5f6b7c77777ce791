"""Where the tests find their cases and the public data."""

import json
import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
CASES = ROOT / "tests" / "cases"
EXAMPLES = json.loads((CASES / "examples.json").read_text())

#: The command as a real process.
COMMAND = [sys.executable, "-m", "evenhand"]

_DATA = Path(os.environ.get("EVENHAND_DATA", ROOT.parent / "shared" / "data"))


def seeds(count):
    """The first third of so many seeds, or with ``EVENHAND_THOROUGH`` all of them."""
    return range(count if os.environ.get("EVENHAND_THOROUGH") else -(-count // 3))


def public_data(name):
    """A file of the public data sets. They are no part of the project, so the test may skip."""
    if not _DATA.exists():
        pytest.skip("the public data is absent; set EVENHAND_DATA")
    path = _DATA / name
    assert path.exists(), f"the public data is here, but lacks {name}"
    return path
