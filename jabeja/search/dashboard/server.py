"""Serving Optuna Dashboard to this machine alone."""

import json
import re
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from http import HTTPStatus
from pathlib import Path
from socketserver import ThreadingMixIn
from typing import Any, NamedTuple
from urllib.parse import parse_qs
from wsgiref.simple_server import WSGIRequestHandler, WSGIServer, make_server
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import optuna
import optuna_dashboard  # type: ignore[import-untyped]

from jabeja.core.errors import JabejaError
from jabeja.runs.store import Store
from jabeja.search.dashboard import study_view
from jabeja.search.dashboard.script import SCRIPT, repaired_script
from jabeja.search.dashboard.sweep_study import importances
from jabeja.search.dashboard.sweeps import (
    FIRST_STUDY_ID,
    FIRST_TRIAL_ID,
    SweepViews,
    without_formulas,
)
from jabeja.search.history import mark_of
from jabeja.search.study.names import rename_study
from jabeja.search.study.reading import read_history
from jabeja.search.study.storage import Storage

HOST = "127.0.0.1"
_USUAL_PORT = 8080
_ANY_PORT = 0
_STUDIES_PATH = "/api/studies"
_STUDY_PATH = re.compile(r"/api/studies/(\d{1,9})(/\w+)?")
_NUMBERED_PATH = re.compile(r"(/api/studies|/api/trials|/csv)/(\d{1,18})(/.*)?")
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
    """A WSGI application that passes each request on to Optuna Dashboard, but for a few."""

    def __init__(self, results: Path, storage: Storage, stack: ExitStack) -> None:
        self._results, self._storage, self._stack = results, storage, stack
        self._sweeps = SweepViews(results)
        self._optunas = optuna_dashboard.wsgi(optuna.storages.InMemoryStorage())  # See `open`.
        self._opening = threading.Lock()
        # Our own answers to requests about a study, by the method and the end of the path.
        self._routes: dict[tuple[str, str], Callable[[WSGIEnvironment, int], _Reply]] = {
            ("GET", ""): self._show,
            ("GET", "/param_importances"): self._importances,
            ("POST", "/rename"): self._rename,
            ("DELETE", ""): self._delete,
        }

    def open(self) -> None:
        """Open the database of studies once it exists. Merely to look must not create it."""
        with self._opening:
            if not self._storage.is_open and self._storage.exists():
                self._stack.enter_context(self._storage)
                self._storage.writable = True
                with (
                    suppress(JabejaError),
                    self._storage.locked(),
                ):  # The file may be read-only.
                    self._storage.protect_ids()
                self._optunas = optuna_dashboard.wsgi(self._storage.optuna)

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
        method = request["REQUEST_METHOD"]
        if (numbered := _NUMBERED_PATH.fullmatch(path)) and _is_of_a_sweep(numbered):
            return self._about_a_sweep(request, numbered)
        self.open()
        if (method, path) == ("GET", _STUDIES_PATH):
            return self._list(request)
        if not self._storage.is_open:
            if method != "GET":
                raise JabejaError("there is no database of studies yet: the first search makes it")
            return self._passed_on(request)
        asked = _STUDY_PATH.fullmatch(path)
        if asked and (route := self._routes.get((method, asked[2] or ""))):
            return route(request, int(asked[1]))
        return self._passed_on(request)

    def _passed_on(self, request: WSGIEnvironment) -> _Reply:
        return _reply_of(self._optunas, request)

    def _list(self, request: WSGIEnvironment) -> _Reply:
        """Answer with the studies, and then the sweeps."""
        reply = self._passed_on(request)
        if reply.status != HTTPStatus.OK:
            return reply
        studies = json.loads(reply.body)["study_summaries"]
        return _Reply.of({"study_summaries": studies + self._sweeps.summaries()})

    def _about_a_sweep(self, request: WSGIEnvironment, path: re.Match[str]) -> _Reply:
        """Answer from a sweep's view, or refuse a request that would change it."""
        section, study_id, rest = path[1], int(path[2]), path[3] or ""
        if request["REQUEST_METHOD"] != "GET":
            raise JabejaError(
                "a sweep can only be looked at here: name= names one, and jabeja history NAME "
                "--delete removes its record"
            )
        is_detail = (section, rest) == (_STUDIES_PATH, "")
        # A page that has trials already keeps them, so only a new page may get a newer view.
        view = self._sweeps.view(study_id, afresh=is_detail and not _trials_known(request))
        if rest == "/param_importances":
            shares = study_view.listed_shares(importances(view.sweep))
            return _Reply.of({"param_importances": [shares]})
        inner = request | {"PATH_INFO": f"{section}/0{rest}"}
        reply = _reply_of(view.application, inner | {"QUERY_STRING": ""} if is_detail else inner)
        if reply.status != HTTPStatus.OK or not is_detail:
            return reply
        detail = json.loads(reply.body)
        view.correct(detail, study_id)
        del detail["trials"][: _trials_known(request)]
        return _Reply.of(detail)

    def _show(self, request: WSGIEnvironment, study_id: int) -> _Reply:
        """Answer with a study's details, in which the best trial is the search's winner."""
        # The page asks only for the trials after those that it has, but we need them all.
        reply = self._passed_on(request | {"QUERY_STRING": ""})
        if reply.status != HTTPStatus.OK:
            return reply
        detail = json.loads(reply.body)
        if mark_of(attributes := self._storage.studies().get(detail["name"], {})):
            study_view.correct(detail, attributes)
        del detail["trials"][: _trials_known(request)]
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
        with Store(self._results) as store:
            rename_study(self._storage, study_id, name, store)
        listing = self._passed_on(request | {"REQUEST_METHOD": "GET", "PATH_INFO": _STUDIES_PATH})
        summaries = json.loads(listing.body)["study_summaries"]
        return _Reply.of(next(each for each in summaries if each["study_id"] == study_id))

    def _delete(self, request: WSGIEnvironment, study_id: int) -> _Reply:
        """Delete a study and its record, at a moment when no search is writing into it."""
        with self._storage.locked():
            self._storage.protect_ids()
            name, reply = self._storage.name_of(study_id), self._passed_on(request)
        if name and reply.status == HTTPStatus.OK:
            with Store(self._results) as store:
                store.searches.delete(name, self._storage.place)
        return reply


def _reply_of(application: WSGIApplication, request: WSGIEnvironment) -> _Reply:
    """Return Optuna Dashboard's own answer. Its page takes an empty one for a failure."""
    heads: list[Any] = []
    is_table = request["PATH_INFO"].startswith("/csv/")
    chunks = application(request, lambda *head: heads.append(head))  # type: ignore[arg-type]
    try:
        body = b"".join(chunks)
    finally:
        getattr(chunks, "close", lambda: None)()
    status, headers = int(heads[-1][0].split()[0]), heads[-1][1]
    if is_table and status == HTTPStatus.OK:
        headers = [header for header in headers if header[0] != "Content-Length"]
        body = without_formulas(body)
    return _Reply.of({}) if status == HTTPStatus.NO_CONTENT else _Reply(body, status, headers)


def _is_of_a_sweep(path: re.Match[str]) -> bool:
    return int(path[2]) >= (FIRST_TRIAL_ID if path[1] == "/api/trials" else FIRST_STUDY_ID)


def _trials_known(request: WSGIEnvironment) -> int:
    """Return how many of a study's trials the page says that it has."""
    after = parse_qs(request.get("QUERY_STRING", "")).get("after", ["0"])[0]
    return int(after) if after.isdecimal() else 0


class _Server(ThreadingMixIn, WSGIServer):
    daemon_threads = True  # An open connection must not hold up Ctrl-C.
    allow_reuse_address = sys.platform != "win32"  # There it would let two servers share a port.


class _QuietHandler(WSGIRequestHandler):
    def log_message(self, *_: object) -> None:
        pass


@contextmanager
def dashboard_server(results: str, url: str = "", port: int | None = None) -> Iterator[WSGIServer]:
    """Serve the sweeps in `results`, and the studies there or in the database at `url`.

    The server listens on loopback: by default at 8080, or else at any free port. Raises
    `JabejaError` if there is nothing to show.
    """
    storage = Storage(results, url, create=False)
    with Store(results) as store:
        if not storage.exists() and (url or not store.sweeps.all()):
            lacks = f"{storage} has no studies yet" + ("" if url else f", and {results} no sweeps")
            raise JabejaError(f"{lacks}: run jabeja sweep first")
    with ExitStack() as stack:
        application = _Dashboard(store.folder, storage, stack)
        application.open()
        yield stack.enter_context(_listening(application, port))


def _listening(application: WSGIApplication, port: int | None) -> WSGIServer:
    for each in (_USUAL_PORT, _ANY_PORT) if port is None else (port,):
        try:
            return make_server(HOST, each, application, _Server, _QuietHandler)
        except OSError as error:
            cause = error.strerror
    raise JabejaError(f"cannot listen on port {port}: {cause}; choose another port=")
