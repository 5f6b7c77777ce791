"""``evenhand serve``."""

import socket
from pathlib import Path
from typing import Annotated

from typer import Option

from evenhand.base.messages import Message, bad_input, worded
from evenhand.cli.console import say

EXAMPLES = (
    "serve",
    "serve --host 0.0.0.0 --port 8080",
    "serve --base-url https://example.org/evenhand --expire-after 90",
)


def command(
    port: Annotated[
        int, Option(metavar="P", min=0, max=65535, help=Message("0 takes any free port."))
    ] = 8000,
    db: Annotated[Path, Option(metavar="FILE", help=Message("Where everything is kept."))] = Path(
        "evenhand.db"
    ),
    host: Annotated[
        str,
        Option(
            metavar="ADDRESS", help=Message("Any other than this machine's needs HTTPS in front.")
        ),
    ] = "127.0.0.1",
    base_url: Annotated[
        str | None,
        Option(
            metavar="URL", help=Message("The address that visitors use, if a proxy is in front.")
        ),
    ] = None,
    expire_after: Annotated[
        float | None,
        Option(
            metavar="DAYS",
            help=Message("Delete divisions that nobody has changed for this long. Ledgers stay."),
        ),
    ] = None,
) -> None:
    """Start the web app."""
    import uvicorn

    from evenhand.web.app import create_app

    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except OSError as error:
        raise bad_input(
            "cannot listen on {host}, port {port} ({strerror}); choose another {option.port} or "
            "{option.host}.",
            host=host,
            port=port,
            strerror=error.strerror,
        ) from error
    with listener:
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        app = create_app(db, warm_up=True, base_url=base_url, expire_after=expire_after)
        address = f"[{host}]" if ":" in host else host
        url = f"http://{address}:{listener.getsockname()[1]}"
        say(worded(Message("evenhand is at {url} (Ctrl-C stops it).", url=url)))
        if base_url:
            say(worded(Message("Its links start with {url}.", url=base_url)))
        # No access log: a link is a secret, and it is in the path.
        settings = uvicorn.Config(
            app, log_level="warning", access_log=False, timeout_graceful_shutdown=5
        )
        uvicorn.Server(settings).run([listener])
