"""The command line. Each command imports its solver only when it runs."""

from evenhand.jobs import JOBS

#: Beside the jobs, each is a module here with ``EXAMPLES`` and a ``command``, which is a function
#: or a Typer app of subcommands.
COMMANDS = (*JOBS, "read", "verify", "evaluate", "ledger", "simulate", "serve", "demo")
