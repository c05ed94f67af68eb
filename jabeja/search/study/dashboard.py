"""Serving Optuna Dashboard to this machine alone."""

import json
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from socketserver import ThreadingMixIn
from typing import Any, cast
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer, make_server
from wsgiref.types import StartResponse, WSGIEnvironment

import optuna_dashboard  # type: ignore[import-untyped]

from jabeja.core.errors import JabejaError
from jabeja.search.study.reading import read_history
from jabeja.search.study.storage import Storage

HOST = "127.0.0.1"
_USUAL_PORT = 8080
_ANY_PORT = 0
_IMPORTANCES = re.compile(r"/api/studies/(\d{1,9})/param_importances")
_SCRIPT = Path(optuna_dashboard.__file__).with_name("public") / "bundle.js"
# The contour plot of Optuna Dashboard 0.21 gives the values of the complete trials to the places of
# the first trials, pruned ones too, and it skips a parameter that is 0. Each pattern finds one of
# these faults in the minified script, and leaves a script without it as it is.
_REPAIRS = {
    rb"(if\((\w+)\.length<2\|\|null===(\w+)\|\|null===(\w+)\)return [^;]+;const \w+=(\w+)\()"
    rb"\w+(,\3\),\w+=\5\()\w+(?=,\4\))": rb"\1\2\6\2",
    rb"if\((\w+\.values\[(\w+)\])&&(\w+\.values\[\2\])&&": rb"if(null!=\1&&null!=\3&&",
}


class _Server(ThreadingMixIn, WSGIServer):
    daemon_threads = True  # An open connection must not hold up Ctrl-C.
    allow_reuse_address = sys.platform != "win32"  # There it would let two servers share a port.


class _QuietHandler(WSGIRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


def dashboard_server(storage: Storage, port: int | None = None) -> WSGIServer:
    """Make a server that listens on loopback: by default at 8080, or else at any free port."""
    dashboard = optuna_dashboard.wsgi(storage.optuna)

    def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        # The dashboard can delete studies, and any web site can point a name of its own here.
        if environ.get("HTTP_HOST", "").partition(":")[0] not in (HOST, "localhost"):
            start_response("403 Forbidden", [("Content-Type", "text/plain")])
            return [f"Open the dashboard as {HOST} or localhost.".encode()]
        if environ.get("PATH_INFO") == f"/static/{_SCRIPT.name}" and _SCRIPT.is_file():
            start_response("200 OK", [("Content-Type", "text/javascript; charset=utf-8")])
            return [_script()]
        asked = _IMPORTANCES.fullmatch(environ.get("PATH_INFO", ""))
        if asked and (found := _importances(storage, int(asked[1]))):
            start_response("200 OK", [("Content-Type", "application/json")])
            return [json.dumps({"param_importances": found}).encode()]
        return cast(Iterable[bytes], dashboard(environ, start_response))

    for each in (_USUAL_PORT, _ANY_PORT) if port is None else (port,):
        try:
            return make_server(HOST, each, application, _Server, _QuietHandler)
        except OSError as error:
            cause = error.strerror
    raise JabejaError(f"cannot listen on port {port}: {cause}; choose another port=")


@cache
def _script() -> bytes:
    script = _SCRIPT.read_bytes()
    for fault, repaired in _REPAIRS.items():
        script = re.sub(fault, repaired, script)
    return script


def _importances(storage: Storage, study_id: int) -> list[list[dict[str, Any]]] | None:
    """Return the report's importances for a study of ours. Optuna's would ignore pruned trials."""
    with suppress(KeyError, JabejaError):  # The dashboard has its own answer to a missing study.
        history = read_history(storage, storage.optuna.get_study_name_from_id(study_id))
        if history.ours:
            return [
                [
                    {"name": name, "importance": share, "distribution": ""}
                    for name, share in history.importance(objective).shares.items()
                ]
                for objective in range(len(history.objectives))
            ]
    return None
