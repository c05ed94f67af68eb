import gc
import hashlib
import socket
import threading
import time
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from jabeja.core.errors import JabejaError
from jabeja.graphs import catalogue, download, graph_names, is_available, load_graph

CONTENT = b"3 2\n2\n1 3\n2\n"
GIT_HASH = "600f271de87603fcc50b4c187ef8f0e7a8427595"  # From `git hash-object`.


class Mirror(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        status, body, length = self.server.answer
        if len(self.server.asked) == 1 and self.server.first:
            status, body, length = self.server.first()
        with suppress(ConnectionError):  # The client gives up on a slow answer.
            self.send_response(status)
            self.send_header("Content-Length", str(length or len(body)))
            self.end_headers()
            self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture(params=["sha256", "git"])
def tiny(request, monkeypatch, tmp_path):
    """A catalogue of one graph, known by either hash. Returns where it would be cached."""
    sha256 = hashlib.sha256(CONTENT).hexdigest() if request.param == "sha256" else ""
    entry = catalogue.Entry("tiny", 3, 2, sha256, GIT_HASH, "id2222")
    monkeypatch.setattr(catalogue, "catalogue", lambda: {"tiny": entry})
    monkeypatch.setenv("JABEJA_GRAPHS", str(tmp_path / "mine"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    return tmp_path / "cache" / "tiny.graph"


@pytest.fixture(scope="module", autouse=True)
def _collect_sockets():
    """Broken downloads leave sockets to the collector, whose warnings would reach other tests."""
    yield
    gc.collect()


@pytest.fixture
def mirror(monkeypatch):
    with ThreadingHTTPServer(("127.0.0.1", 0), Mirror) as server:
        server.asked, server.answer, server.first = [], (200, CONTENT, None), None
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("JABEJA_GRAPHS_URL", f"http://127.0.0.1:{server.server_port}/graphs/")
        yield server
        server.shutdown()


def test_a_graph_is_downloaded_once_and_again_if_damaged(tiny, mirror):
    assert not is_available("tiny")
    assert load_graph("tiny").edges == load_graph("tiny").edges == 2
    assert (mirror.asked, is_available("tiny")) == (["/graphs/tiny.graph"], True)
    tiny.write_bytes(b"2 1\n2\n1\n")
    assert load_graph("tiny").edges == 2
    assert (len(mirror.asked), tiny.read_bytes()) == (2, CONTENT)


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ((200, b"2 1\n2\n1\n", None), "wrong checksum"),
        ((404, b"", None), "answered 404"),
        ((200, b"1" * 3000, 9000), "connection broke"),
        ((200, b"1" * 9000, None), "far too long"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_download_leaves_nothing(tiny, mirror, monkeypatch, answer, cause):
    monkeypatch.setattr(download, "MAX_BYTES", 5000)
    mirror.answer = answer
    with pytest.raises(JabejaError, match=cause):
        load_graph("tiny")
    assert not list(tiny.parent.glob("*"))


@pytest.mark.parametrize(
    "first",
    [lambda: (503, b"", None), lambda: (200, b"3", 99), lambda: time.sleep(2) or (404, b"", None)],
    ids=["busy", "broken", "slow"],
)
def test_a_download_is_tried_again(tiny, mirror, monkeypatch, first):
    monkeypatch.setattr(download, "PATIENCE_SECONDS", 0.5)
    mirror.first = first
    assert load_graph("tiny").edges == 2
    assert len(mirror.asked) >= 2


@pytest.mark.parametrize("listening", [False, True], ids=["refused", "silent"])
def test_offline_says_what_to_get_and_where_to_put_it(tiny, monkeypatch, listening):
    monkeypatch.setattr(download, "PATIENCE_SECONDS", 0.05)
    with socket.socket() as server:
        server.bind(("127.0.0.1", 0))
        if listening:
            server.listen()
        url = f"http://127.0.0.1:{server.getsockname()[1]}"
        monkeypatch.setenv("JABEJA_GRAPHS_URL", url)
        with pytest.raises(JabejaError, match=r"tiny\.graph is missing") as error:
            load_graph("tiny")
    for needed in (f"{url}/tiny.graph", str(tiny.parent), "JABEJA_GRAPHS"):
        assert needed in str(error.value)


def test_the_users_folders_come_first_and_are_verified(tiny, mirror, saved):
    saved(CONTENT.replace(b"\n", b"\r\n"), "mine/tiny.graph")
    assert (load_graph("tiny").edges, mirror.asked) == (2, [])
    saved(b"2 1\n2\n1\n", "mine/tiny.graph")
    assert not is_available("tiny")
    with pytest.raises(JabejaError, match="checksum differs"):
        load_graph("tiny")


def test_the_catalogue_agrees_with_the_real_files(third_party):
    third_party("graphs/3elt.graph")
    assert graph_names()[:4] == ["mesh", "small-world", "planted", "3elt"]
    for name, entry in catalogue.catalogue().items():
        if is_available(name):
            graph = load_graph(name)
            assert (graph.name, graph.nodes, graph.edges) == (name, entry.nodes, entry.edges)
            assert entry._replace(sha256="").matches(catalogue.locate(name).read_bytes())


def test_a_best_known_cut_has_its_year_and_holds_for_one_instance():
    assert catalogue.best_known("add20", 4)[:2] == (1159, 2012)
    assert catalogue.best_known("add20", 2, 0.05)[:2] == (536, 2019)
    assert catalogue.best_known("add20", 2) is None
