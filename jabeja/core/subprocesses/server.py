"""The script of a child process: it reads calls from its input, and writes back their results.

A message is a pickled pair of a kind and a value.
"""

import os
import pickle
import sys
import threading
from contextlib import suppress
from typing import IO, Any

RETURNED, RAISED, NOTICE = "returned", "raised", "notice"

_replies: IO[bytes] | None = None
_sending = threading.Lock()


def notify(*values: Any) -> None:
    """Pass values to the `on_notice` of the call that is in progress."""
    with suppress(OSError):  # The parent has gone, and the guard is about to end this process.
        _send(NOTICE, values)


def _send(kind: str, value: Any) -> None:
    assert _replies is not None
    message = pickle.dumps((kind, value), pickle.HIGHEST_PROTOCOL)
    with _sending:
        _replies.write(message)
        _replies.flush()


def serve() -> None:
    """Answer calls until the input ends."""
    global _replies
    # The pipes move out of reach of whatever the called functions read or print.
    requests, _replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            path, call = pickle.load(requests)
            sys.path[:] = path  # Whatever the parent can import, so can the child.
            try:
                function, arguments = pickle.loads(call)
                _send(RETURNED, function(*arguments))
            except Exception as error:
                _send(RAISED, _portable(error))
    os._exit(0)  # Threads that the called functions left running must not keep it alive.


def _portable(error: Exception) -> Exception:
    """Return the error itself if it survives pickling, or else a `RuntimeError` with its text."""
    try:
        pickle.loads(pickle.dumps(error))
    except Exception:
        return RuntimeError(f"{type(error).__name__}: {error}")
    return error
