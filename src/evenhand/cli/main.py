"""The ``evenhand`` command: its subcommands, and the exit status for each way it can end."""

import os
import sys
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer

import evenhand
from evenhand.base.feedback import listening
from evenhand.base.messages import spelling_options
from evenhand.base.options import as_flag
from evenhand.cli import COMMANDS
from evenhand.cli.console import TerminalListener, say
from evenhand.cli.groups import with_groups
from evenhand.cli.streams import portable_pipes, set_encodings
from evenhand.errors import EvenhandError, ImpossibleError


def build_app(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    """The command with the named subcommands."""
    app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_root)
    for name in names:
        command = import_module(f"evenhand.cli.{name}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(with_groups(command))
    return app


def run(arguments: list[str]) -> int:
    """Run the command and return its exit status. No traceback leaves here."""
    wanted = tuple(name for name in COMMANDS if name in arguments[:1])
    try:
        with listening(TerminalListener()), spelling_options(as_flag), portable_pipes():
            try:
                command = typer.main.get_command(build_app(wanted or COMMANDS))
                _hide_switch_types(command)
                command(arguments, prog_name="evenhand")
            finally:
                sys.stdout.flush()
    except SystemExit as ending:
        # Typer turns a closed pipe into status 1, which here means a rejected result.
        return 0 if isinstance(ending.__context__, BrokenPipeError) else int(ending.code or 0)
    except BrokenPipeError:
        return 0
    except KeyboardInterrupt:
        return 130
    except Exception as error:
        if os.environ.get("EVENHAND_DEBUG"):
            raise
        say(_complaint(error))
        return 3 if isinstance(error, ImpossibleError) else 2
    return 0


def main() -> NoReturn:
    """The installed entry point."""
    set_encodings()
    status = run(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError:  # Python would try again on exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.exit(status)


def _hide_switch_types(command: Any) -> None:
    """Typer's help would show ``<bool>`` beside a switch, as if it took a value."""
    for parameter in command.get_params(typer.Context(command)):
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    for subcommand in getattr(command, "commands", {}).values():
        _hide_switch_types(subcommand)


def _complaint(error: Exception) -> str:
    if isinstance(error, ImpossibleError):
        return f"Impossible: {error}"
    if isinstance(error, EvenhandError):
        return f"Error: {error}"
    if isinstance(error, OSError):
        return f"Error: {error.filename or 'input or output failed'}: {error.strerror or error}."
    if isinstance(error, MemoryError):
        return "Error: the problem does not fit in memory; try a smaller one."
    return (
        f"Error: evenhand failed unexpectedly ({type(error).__name__}: {error}); "
        "run it again with EVENHAND_DEBUG=1 and report what it prints."
    )


def _print_version(asked: bool) -> None:
    if asked:
        print(f"evenhand {evenhand.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Divide things that cannot be split, with answers that anyone can check."""
