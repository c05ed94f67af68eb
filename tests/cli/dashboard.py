"""The dashboard's server in a thread, for tests that ask it as its page would."""

import http.client
import json
import threading
from contextlib import closing, contextmanager

from jabeja.search.dashboard.server import dashboard_server


@contextmanager
def serving(url=""):
    """Serve `results`, and give a function that returns a request's status and JSON."""

    def ask(method, path, body=None, headers=None):
        with closing(http.client.HTTPConnection("127.0.0.1", server.server_port)) as connection:
            sent = {"Content-Type": "application/json", **(headers or {})}
            connection.request(method, path, json.dumps(body or {}), sent)
            reply = connection.getresponse()
            is_json = "json" in reply.getheader("Content-Type", "")
            return reply.status, json.load(reply) if is_json else reply.read()

    with dashboard_server("results", url, 0) as server:
        (thread := threading.Thread(target=server.serve_forever, args=[0.01])).start()
        try:
            yield ask
        finally:
            server.shutdown()
            thread.join()
