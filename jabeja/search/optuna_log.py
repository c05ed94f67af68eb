"""A way to keep Optuna's INFO lines, such as "A new study created", out of our own calls."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import optuna

_LOCK = threading.RLock()  # Without it, one thread could restore the level that another has set.


@contextmanager
def quiet_optuna() -> Iterator[None]:
    """Let Optuna log only warnings and errors, and then restore the user's level."""
    with _LOCK:
        log = logging.getLogger("optuna")
        level = log.level
        log.setLevel(max(optuna.logging.get_verbosity(), logging.WARNING))
        try:
            yield
        finally:
            log.setLevel(level)
