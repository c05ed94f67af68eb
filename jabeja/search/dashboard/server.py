"""Serving Optuna Dashboard to this machine alone."""

import json
import re
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path
from socketserver import ThreadingMixIn
from typing import Any, NamedTuple
from urllib.parse import parse_qs
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer, make_server
from wsgiref.types import StartResponse, WSGIEnvironment

import optuna_dashboard  # type: ignore[import-untyped]

from jabeja.core.errors import JabejaError
from jabeja.search.dashboard import study_view
from jabeja.search.dashboard.script import SCRIPT, repaired_script
from jabeja.search.history import mark_of
from jabeja.search.study.names import rename_study
from jabeja.search.study.reading import read_history
from jabeja.search.study.storage import Storage

HOST = "127.0.0.1"
_USUAL_PORT = 8080
_ANY_PORT = 0
_STUDY_PATH = re.compile(r"/api/studies/(\d{1,9})(/\w+)?")
_JSON = "application/json"


class _Reply(NamedTuple):
    """An answer to a request."""

    body: bytes
    status: int = HTTPStatus.OK
    headers: Iterable[tuple[str, str]] = (("Content-Type", _JSON),)

    @classmethod
    def of(cls, content: object, status: int = HTTPStatus.OK) -> "_Reply":
        """Make an answer in JSON."""
        return cls(json.dumps(content).encode(), status)


class _Dashboard:
    """A WSGI application that passes each request on to Optuna Dashboard, but for a few.

    `presets` is the folder in which a renamed study's preset is copied.
    """

    def __init__(self, storage: Storage, presets: Path) -> None:
        self._storage, self._presets = storage, presets
        self._optunas = optuna_dashboard.wsgi(storage.optuna)
        # Our own answers to requests about a study, by the method and the end of the path.
        self._routes: dict[tuple[str, str], Callable[[WSGIEnvironment, int], _Reply]] = {
            ("GET", ""): self._show,
            ("GET", "/param_importances"): self._importances,
            ("POST", "/rename"): self._rename,
            ("DELETE", ""): self._delete,
        }

    def __call__(self, request: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        try:
            reply = self._answer(request)
        except JabejaError as error:
            reply = _Reply.of({"reason": str(error)}, HTTPStatus.BAD_REQUEST)
        start_response(f"{reply.status:d} {HTTPStatus(reply.status).phrase}", list(reply.headers))
        return [reply.body]

    def _answer(self, request: WSGIEnvironment) -> _Reply:
        # The dashboard can delete studies, and any web site can point a name of its own here.
        if request.get("HTTP_HOST", "").partition(":")[0] not in (HOST, "localhost"):
            refusal = f"Open the dashboard as {HOST} or localhost.".encode()
            return _Reply(refusal, HTTPStatus.FORBIDDEN, [("Content-Type", "text/plain")])
        path = request.get("PATH_INFO", "").rstrip("/")
        if path == f"/static/{SCRIPT.name}":
            kind = ("Content-Type", "text/javascript; charset=utf-8")
            return _Reply(repaired_script(), headers=[kind])
        asked = _STUDY_PATH.fullmatch(path)
        if asked and (route := self._routes.get((request["REQUEST_METHOD"], asked[2] or ""))):
            return route(request, int(asked[1]))
        return self._passed_on(request)

    def _passed_on(self, request: WSGIEnvironment) -> _Reply:
        """Return Optuna Dashboard's own answer. Its page takes an empty one for a failure."""
        heads: list[Any] = []
        chunks = self._optunas(request, lambda *head: heads.append(head))
        try:
            body = b"".join(chunks)
        finally:
            getattr(chunks, "close", lambda: None)()
        status, headers = int(heads[-1][0].split()[0]), heads[-1][1]
        return _Reply.of({}) if status == HTTPStatus.NO_CONTENT else _Reply(body, status, headers)

    def _show(self, request: WSGIEnvironment, study_id: int) -> _Reply:
        """Answer with a study's details, in which the best trial is the search's winner."""
        # The page asks only for the trials after those that it has, but we need them all.
        after = parse_qs(request.get("QUERY_STRING", "")).get("after", ["0"])[0]
        reply = self._passed_on(request | {"QUERY_STRING": ""})
        if reply.status != HTTPStatus.OK:
            return reply
        detail = json.loads(reply.body)
        if mark_of(attributes := self._storage.studies().get(detail["name"], {})):
            study_view.correct(detail, attributes)
        del detail["trials"][: int(after) if after.isdecimal() else 0]
        return _Reply.of(detail)

    def _importances(self, request: WSGIEnvironment, study_id: int) -> _Reply:
        name = self._storage.name_of(study_id)
        if name and (history := read_history(self._storage, name)).ours:
            return _Reply.of({"param_importances": study_view.importances(history)})
        return self._passed_on(request)

    def _rename(self, request: WSGIEnvironment, study_id: int) -> _Reply:
        """Rename a study in place. Optuna Dashboard would copy a part, and delete the rest."""
        # A browser lets another site send plain text here, but not JSON.
        if request.get("CONTENT_TYPE", "").partition(";")[0] != _JSON:
            raise JabejaError(f"the request must be {_JSON}")
        try:
            body = request["wsgi.input"].read(int(request.get("CONTENT_LENGTH") or 0))
            name = json.loads(body)["study_name"]
        except (ValueError, TypeError, KeyError):
            raise JabejaError("the request must hold a study_name") from None
        rename_study(self._storage, study_id, name, self._presets)
        listing = self._passed_on(request | {"REQUEST_METHOD": "GET", "PATH_INFO": "/api/studies"})
        summaries = json.loads(listing.body)["study_summaries"]
        return _Reply.of(next(each for each in summaries if each["study_id"] == study_id))

    def _delete(self, request: WSGIEnvironment, study_id: int) -> _Reply:
        """Delete a study, at a moment when no search is writing into it."""
        with self._storage.locked():
            self._storage.protect_ids()
            return self._passed_on(request)


class _Server(ThreadingMixIn, WSGIServer):
    daemon_threads = True  # An open connection must not hold up Ctrl-C.
    allow_reuse_address = sys.platform != "win32"  # There it would let two servers share a port.


class _QuietHandler(WSGIRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


def dashboard_server(storage: Storage, presets: Path, port: int | None = None) -> WSGIServer:
    """Make a server that listens on loopback: by default at 8080, or else at any free port."""
    storage.writable = True
    with suppress(JabejaError), storage.locked():  # A read-only database can still be shown.
        storage.protect_ids()
    application = _Dashboard(storage, presets)
    for each in (_USUAL_PORT, _ANY_PORT) if port is None else (port,):
        try:
            return make_server(HOST, each, application, _Server, _QuietHandler)
        except OSError as error:
            cause = error.strerror
    raise JabejaError(f"cannot listen on port {port}: {cause}; choose another port=")
