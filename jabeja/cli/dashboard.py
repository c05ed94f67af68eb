"""Inspect the sweeps and searches in Optuna Dashboard."""

import os
import sys
import threading
import webbrowser
from contextlib import suppress

from jabeja.cli.console import Parser, read_values, say
from jabeja.core.errors import JabejaError
from jabeja.core.privacy import without_credentials


def main(argv: list[str]) -> int:
    parser = Parser(prog="jabeja dashboard", description=__doc__)
    parser.add_overrides(
        "results=FOLDER or search.storage=URL, as the sweep or search had them; "
        "port=NUMBER (default: 8080, or any free one if that is taken)"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    flags = parser.parse_intermixed_args(argv)
    values = _read(flags.overrides)

    from jabeja.search.dashboard.server import HOST, dashboard_server
    from jabeja.search.optuna_log import quiet_optuna

    results, url = values["results"] or "results", values["search.storage"]
    port = int(values["port"]) if values["port"] else None
    with dashboard_server(results, url, port) as server, suppress(KeyboardInterrupt):
        address = f"http://{HOST}:{server.server_port}/"
        print(address, flush=True)
        shown = f"{results} and {without_credentials(url)}" if url else results
        say(f"Optuna Dashboard shows {shown} at that address, until Ctrl-C.")
        if not flags.no_browser and _has_desktop():
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        with quiet_optuna():
            server.serve_forever()
    return 0


def _read(arguments: list[str]) -> dict[str, str]:
    values = read_values(arguments, ("results", "search.storage", "port"))
    if (port := values["port"]) and not (port.isdecimal() and float(port) < 2**16):
        raise JabejaError(f"port={port} is out of range: port must be a whole number up to 65535")
    return values


def _has_desktop() -> bool:
    """Tell whether there is a desktop. Without one, `webbrowser` may start a text browser here."""
    display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    return sys.stdout.isatty() and (sys.platform in ("darwin", "win32") or bool(display))
