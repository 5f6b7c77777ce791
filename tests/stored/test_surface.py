"""Every name, argument, flag and route that has been released is still there.

``python -m tests.stored.test_surface`` adds the new ones to ``surface.txt``. No line ever leaves.
"""

import dataclasses
import inspect
import tempfile
from functools import cached_property
from importlib import import_module
from pathlib import Path

import typer
from fastapi.testclient import TestClient

from evenhand.cli.main import build_app
from evenhand.web.app import create_app

RELEASED = Path(__file__).with_name("surface.txt")
PACKAGES = ("", ".rent", ".stream", ".market", ".matroid", ".ledger", ".simulation")


def python_surface():
    seen = set()
    for package in map(import_module, (f"evenhand{name}" for name in PACKAGES)):
        for name in package.__all__:
            label, thing = f"{package.__name__}.{name}", getattr(package, name)
            yield label
            if thing not in seen:
                seen.add(thing)
                yield from members(label, thing) if inspect.isclass(thing) else call(label, thing)


def members(label, kind):
    if dataclasses.is_dataclass(kind):
        yield from (f"{label}.{f.name}" for f in dataclasses.fields(kind) if f.name[0] != "_")
    ours = [base for base in kind.__mro__ if base.__module__.startswith("evenhand")]
    for name, member in (pair for base in ours for pair in vars(base).items()):
        if name.startswith("_") and name != "__init__":
            continue
        if isinstance(member, property | cached_property):
            yield f"{label}.{name}"
        elif inspect.isroutine(member):
            yield from call(f"{label}.{name}", getattr(kind, name))


def call(label, function):
    """Each argument with its position, if it has one, and whether it may be left out."""
    parts = []
    for name, parameter in inspect.signature(function).parameters.items():
        if name == "self":
            continue
        if name.startswith("_"):  # A result's constructor, which only the library calls.
            return
        place = "*" if parameter.kind >= parameter.VAR_POSITIONAL else len(parts)
        parts.append(
            f"{label}({place}: {name}{'' if parameter.default is parameter.empty else '='})"
        )
    yield from parts
    if all(part.endswith("=)") for part in parts):  # It can be called with nothing.
        yield f"{label}()"


def command_surface(label, command):
    for parameter in command.params:
        yield from (f"{label} {flag}" for flag in (*parameter.opts, *parameter.secondary_opts))
    for name, inner in getattr(command, "commands", {}).items():
        yield from command_surface(f"{label} {name}", inner)


def web_surface():
    with tempfile.TemporaryDirectory() as folder, TestClient(create_app(Path(folder, "db"))) as web:
        description = web.get("/openapi.json").json()
    for path, methods in description["paths"].items():
        yield from (f"{method.upper()} {path}" for method in methods)
    for name, body in description["components"]["schemas"].items():
        yield from (f"{name}: {field}" for field in body["properties"])


def surface():
    command = typer.main.get_command(build_app())
    return {*python_surface(), *command_surface("evenhand", command), *web_surface()}


def test_nothing_released_has_gone_and_nothing_is_public_by_accident():
    released, present = set(RELEASED.read_text().splitlines()), surface()
    assert sorted(released - present) == [], "these were released, so they must keep working"
    assert sorted(present - released) == [], "make these private, or add them to surface.txt"


if __name__ == "__main__":
    RELEASED.touch()
    lines = surface() | set(RELEASED.read_text().splitlines())
    RELEASED.write_text("".join(f"{line}\n" for line in sorted(lines)))
