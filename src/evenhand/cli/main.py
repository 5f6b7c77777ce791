"""The ``evenhand`` command: its subcommands, and the exit status for each way it can end."""

import gc
import os
import sys
from functools import cache, partial
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer

import evenhand
from evenhand.base.feedback import listening
from evenhand.base.messages import (
    LANGUAGES,
    Message,
    language_spoken,
    message_of,
    speaking,
    spelling_options,
    worded,
)
from evenhand.base.options import as_flag, one_of, option
from evenhand.cli import COMMANDS
from evenhand.cli.asking import run_asking
from evenhand.cli.console import TerminalListener, say
from evenhand.cli.groups import as_epilog, with_groups
from evenhand.cli.jobs import command_for
from evenhand.cli.streams import portable_pipes, set_encodings
from evenhand.errors import EvenhandError, ImpossibleError
from evenhand.jobs import JOBS, job_named

_SUMMARY = Message("Divide things that cannot be split, with answers that anyone can check.")


def build_app(names: tuple[str, ...] = COMMANDS) -> typer.Typer:
    """The command with the named subcommands."""
    # Rich wraps help only at spaces, and would cut off a language that has none.
    style: Any = "rich" if language_spoken() == "en" else None
    app = typer.Typer(no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=style)
    app.callback(help=_SUMMARY, epilog=as_epilog(["demo", "rent --help"]))(_root)
    for name in names:
        if name in JOBS:
            job = job_named(name)
            command: Any = command_for(job)
            examples = job.examples
        else:
            module = import_module(f"evenhand.cli.{name}")
            command, examples = module.command, module.EXAMPLES
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name, epilog=as_epilog(examples))
        else:
            app.command(name, epilog=as_epilog(examples))(with_groups(command))
    return app


@cache
def _command(names: tuple[str, ...], language: str) -> Any:
    """Building it takes longer than a small job, so a process that runs many does that once."""
    with speaking(language):
        command = typer.main.get_command(build_app(names))
        _polish_help(command)
    return command


def run(arguments: list[str]) -> int:
    """Run the command and return its exit status. No traceback leaves here."""
    arguments, language = _without_language(arguments)
    with speaking(language if language in LANGUAGES else "en"), spelling_options(as_flag):
        return _run(arguments, language)


def _run(arguments: list[str], language: str) -> int:
    wanted = tuple(name for name in COMMANDS if name in arguments[:1])
    try:
        with listening(TerminalListener()), portable_pipes():
            one_of(language, LANGUAGES, option("language"))
            try:
                command = _command(wanted or COMMANDS, language)
                run_asking(partial(command, prog_name="evenhand"), arguments)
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
    gc.set_threshold(50_000, 20, 100)  # A large table is millions of objects, and few are cycles.
    status = run(sys.argv[1:])
    try:
        sys.stdout.flush()
    except OSError:  # Python would try again on exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    sys.exit(status)


def _without_language(arguments: list[str]) -> tuple[list[str], str]:
    """``--language`` may stand anywhere, and is needed before the help is built."""
    rest, language, words = [], "en", iter(arguments)
    for word in words:
        flag, equals, value = word.partition("=")
        if word == "--":
            rest += [word, *words]
        elif flag == "--language":
            language = value if equals else next(words, "")
        else:
            rest.append(word)
    return rest, language


def _polish_help(command: Any) -> None:
    """Word what Typer kept as plain text, and hide the ``<bool>`` that it shows beside a switch."""
    parameters = command.get_params(typer.Context(command))
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    if language_spoken() != "en":
        for part in (command, *parameters):
            if getattr(part, "help", None) and "{" not in part.help:
                part.help = worded(Message(part.help))
    for subcommand in getattr(command, "commands", {}).values():
        _polish_help(subcommand)


def _complaint(error: Exception) -> Message:
    said = message_of(error)
    if isinstance(error, ImpossibleError):
        return Message("Impossible: {reason}", reason=said)
    if isinstance(error, EvenhandError):
        return Message("Error: {fault}", fault=said)
    if _is_out_of_memory(error):
        return Message("Error: the problem does not fit in memory; try a smaller one.")
    if isinstance(error, OSError):
        where = error.filename or Message("input or output failed")
        return Message("Error: {where}: {fault}.", where=where, fault=error.strerror or said)
    return Message(
        "Error: evenhand failed unexpectedly ({kind}: {fault}); run it again with "
        "EVENHAND_DEBUG=1 and report what it prints.",
        kind=type(error).__name__,
        fault=said,
    )


def _is_out_of_memory(error: BaseException | None) -> bool:
    """A library that finds no room to load says so in the loader's words, under other errors."""
    if error is None or isinstance(error, MemoryError):
        return error is not None
    signs = ("failed to map segment", "cannot map zero-fill", "Cannot allocate memory")
    no_room = isinstance(error, ImportError | OSError) and any(x in str(error) for x in signs)
    return no_room or _is_out_of_memory(error.__cause__ or error.__context__)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"evenhand {evenhand.__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help=Message("Show the version.")
        ),
    ] = False,
    language: Annotated[
        str, typer.Option(metavar="en|ja", help=Message("The language of any command's output."))
    ] = "en",
) -> None:
    """The options before a command, which have done their work by now."""
