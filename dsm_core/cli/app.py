"""`foundry-dsm app`"""

import os
import socket
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from dsm_core.errors import InputError

LOOPBACK = "127.0.0.1"
Port = Annotated[int | None, typer.Option(min=1, max=65535, help="By default the first free one from 8501.")]
Browser = Annotated[bool, typer.Option(help="Whether to open a browser window.")]
Hosts = Annotated[
    list[str] | None,
    typer.Option(metavar="NAME", help="A name under which a proxy passes the app on. Repeat it for several."),
]


def app(port: Port = None, browser: Browser = True, allow_host: Hosts = None) -> None:
    """Open the app in the browser. It listens on this computer only."""
    from dsm_core.paths import APP_DIR

    if port is not None:
        _check_free(port)
    command = streamlit_command(port, browser, allow_host or ())
    for name in ("FOUNDRY_DSM_DATA", "FOUNDRY_DSM_CACHE"):
        if os.environ.get(name):
            os.environ[name] = str(Path(os.environ[name]).resolve())
    os.chdir(APP_DIR)  # Streamlit reads the theme from .streamlit/ in the current folder
    if os.name != "nt":
        os.execv(sys.executable, command)  # whoever stops this process stops the app
    raise typer.Exit(subprocess.call(command))


def by_default(context: typer.Context) -> None:
    """Open the app if no command is given."""
    if context.invoked_subcommand is None:
        app()


def streamlit_command(port: int | None, browser: bool, hosts: Sequence[str] = ()) -> list[str]:
    """The command line that serves the app on loopback, and sends no statistics.

    It answers to loopback's names and to `hosts` alone, so no web page can reach it under a name of its own.
    """
    from dsm_core.paths import APP_DIR

    options = {
        "server.address": LOOPBACK,
        "browser.serverAddress": LOOPBACK,
        "browser.gatherUsageStats": "false",
        "server.showEmailPrompt": "false",
        "server.fileWatcherType": "none",
        "server.port": port,
        "server.headless": None if browser else "true",
    }
    flags = [f"--{name}={value}" for name, value in options.items() if value is not None]
    flags += [f"--server.allowedHosts={host}" for host in (LOOPBACK, "localhost", *hosts)]
    return [sys.executable, "-m", "dsm_core.cli.server", "run", str(APP_DIR / "app.py"), *flags]


def _check_free(port: int) -> None:
    """It does not listen, or a program that waits for the app could take this for it."""
    try:
        with socket.socket() as probe:
            if os.name != "nt":  # the connections of a server that has just stopped may linger
                probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            probe.bind((LOOPBACK, port))
    except OSError:
        raise InputError(f"Port {port} is in use or not allowed; choose another with --port.") from None
