"""Downloading into memory, so that an interrupted download leaves nothing behind."""

import io
import logging
import re
import threading
from typing import Any

PATIENCE_SECONDS = 5.0  # The first attempt waits this long, and each further one this much more.
MAX_BYTES = 2**26  # Several times the largest graph of the catalogue.
_ATTEMPTS = 3
_BUSY = (408, 429)  # HTTP's statuses for a request that was too slow, and for too many.


class DownloadError(Exception):
    """A failed download. The message gives the cause in a few words."""


class _Transient(DownloadError):
    """A failure that another attempt may not meet."""


class _Capped(io.BytesIO):
    def write(self, chunk: Any) -> int:
        if self.tell() > MAX_BYTES:
            raise DownloadError("the answer is far too long")
        return super().write(chunk)


def download(url: str) -> bytes:
    """Fetch the content at an address, and try again, more patiently, if that may help."""
    for attempt in range(1, _ATTEMPTS):
        try:
            return _fetch(url, attempt * PATIENCE_SECONDS)
        except _Transient as cause:
            logging.getLogger("jabeja").info("Trying %s again (%s).", url.rpartition("/")[2], cause)
    return _fetch(url, _ATTEMPTS * PATIENCE_SECONDS)


def _fetch(url: str, patience: float) -> bytes:
    """Try once, and give up when nothing has arrived for `patience` seconds."""
    import pooch

    content = _Capped()
    failures: list[Exception] = []

    def fetch() -> None:
        try:
            pooch.HTTPDownloader(timeout=2 * patience)(url, content, None)
        except Exception as error:
            failures.append(error)

    # A socket's timeout covers neither the name's look-up nor the sum over a host's addresses.
    thread = threading.Thread(target=fetch, daemon=True)
    thread.start()
    received = -1
    while thread.is_alive():
        if received == content.tell():
            raise _Transient(f"no answer for {patience:g} s")
        received = content.tell()
        thread.join(patience)
    if failures:
        raise _explained(failures[0], content.tell()) from failures[0]
    return content.getvalue()


def _explained(error: Exception, received: int) -> DownloadError:
    if isinstance(error, DownloadError):
        return DownloadError(error)
    if (response := getattr(error, "response", None)) is not None:
        busy = response.status_code >= 500 or response.status_code in _BUSY
        kind = _Transient if busy else DownloadError
        return kind(f"the server answered {response.status_code}")
    if received or re.search("Connection (aborted|broken)|timed out", str(error)):
        return _Transient("the connection broke")
    return DownloadError(f"no connection: {type(error).__name__}")
