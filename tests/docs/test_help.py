"""``help()`` on every public function is complete, and every docstring's example runs."""

import ast
import doctest
import inspect
import re
from importlib import import_module
from pathlib import Path

import pytest

import evenhand
from tests.stored.test_surface import PACKAGES

SOURCE = Path(evenhand.__file__).parent
FUNCTIONS = {
    thing.__name__: thing
    for package in map(import_module, (f"evenhand{name}" for name in PACKAGES))
    for thing in (getattr(package, name) for name in package.__all__)
    if inspect.isfunction(thing)
}
WITH_EXAMPLES = sorted(
    ".".join(path.relative_to(SOURCE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in SOURCE.rglob("*.py")
    if ">>> " in path.read_text(encoding="utf-8")
)


@pytest.mark.parametrize("name", sorted(FUNCTIONS))
def test_help_gives_the_arguments_the_answer_an_example_and_the_source(name):
    parts = re.split(r"^(\w+)\n-+$", inspect.getdoc(FUNCTIONS[name]), flags=re.MULTILINE)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    assert {"Returns", "Examples", "References"} <= set(sections)
    assert ">>> " in sections["Examples"]
    headings = re.findall(r"^\S.*", sections.get("Parameters", ""), flags=re.MULTILINE)
    described = set(re.findall(r"\w+", " ".join(headings)))
    assert set(inspect.signature(FUNCTIONS[name]).parameters) <= described


@pytest.mark.parametrize("module", WITH_EXAMPLES)
def test_the_examples_in_docstrings(module, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    outcome = doctest.testmod(import_module(module), optionflags=flags, verbose=False)
    assert outcome.attempted and not outcome.failed, capsys.readouterr().out


def test_only_the_command_writes_a_flag():
    """Everything else asks ``option()``, so that a Python caller is told of a keyword."""
    flags = []
    for path in SOURCE.rglob("*.py"):
        if path.relative_to(SOURCE).parts[0] in ("cli", "jobs"):
            continue
        tree = ast.parse(path.read_text(encoding="utf-8"))
        docstrings = {id(node.value) for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        for node in ast.walk(tree):
            is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
            if (
                is_text
                and id(node) not in docstrings
                and re.search(r"(?<![\w-])--[a-z]", node.value)
            ):
                flags.append(f"{path.relative_to(SOURCE)}:{node.lineno}")
    assert flags == []
