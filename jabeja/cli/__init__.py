"""The `jabeja` command. Each subcommand is a module here, loaded only when it is called."""

import atexit
import errno
import gc
import importlib
import logging
import os
import sys
import warnings
from collections.abc import Sequence

from jabeja.cli.console import say
from jabeja.core.errors import JabejaError, JabejaWarning, unknown
from jabeja.core.version import __version__

COMMANDS = {
    "partition": "split a graph into K parts, and write them to FILE.part.K",
    "sweep": "run one configuration, a grid or a search",
    "runs": "list, sort, export, delete and merge stored runs",
    "history": "list past sweeps and searches, show one, or delete it",
    "report": "make tables and figures",
    "dashboard": "inspect the sweeps and searches in Optuna Dashboard",
    "graphs": "list the graphs known by name, or show what is read from a file",
    "evaluate": "give the cut and balance of a partition file",
    "check": "say how a Java program's output differs from the algorithm",
}
_BAD_INPUT, _INTERRUPTED = 2, 130


class _Notes(logging.Handler):
    """Shows what the library logs, such as how it read a file."""

    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage())


def main(argv: Sequence[str] | None = None) -> int:
    """Run a subcommand, and return the exit status: 1 if runs failed, 2 for an error."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    # Hydra and numba load many lasting objects. Searching them for garbage slows a short command.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # Idle BLAS threads would waste the cores.
    for stream in (sys.stdout, sys.stderr):  # A legacy console must not choke on a file's name.
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    log, notes = logging.getLogger("jabeja"), _Notes()
    log.setLevel(logging.INFO)
    log.addHandler(notes)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", JabejaWarning)
            warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
            status = _dispatch(arguments)
            sys.stdout.flush()
            return status
    except KeyboardInterrupt:
        say("Interrupted. Finished runs are kept, and the same command resumes the rest.")
        return _INTERRUPTED
    except (JabejaError, OSError) as error:
        if _is_closed_pipe(error):  # The reader, such as `head`, has seen enough.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 0
        say(f"error: {error}")
    except MemoryError:
        say("error: out of memory")
    finally:
        log.removeHandler(notes)
    return _BAD_INPUT


def _is_closed_pipe(error: Exception) -> bool:
    if sys.platform == "win32" and isinstance(error, OSError) and error.filename is None:
        return error.errno in (errno.EINVAL, errno.EPIPE) and not sys.stdout.isatty()
    return isinstance(error, BrokenPipeError)


def _dispatch(arguments: list[str]) -> int:
    command = arguments[0] if arguments else "--help"
    if command in ("-h", "--help"):
        print("usage: jabeja COMMAND [--help]\n\nSweep, tune and benchmark Ja-Be-Ja.\n")
        print("\n".join(f"  {name:<11}{purpose}" for name, purpose in COMMANDS.items()))
        return 0
    if command == "--version":
        print(f"jabeja {__version__}")
        return 0
    if command not in COMMANDS:
        raise unknown("command", command, COMMANDS)
    return int(importlib.import_module(f"{__name__}.{command}").main(arguments[1:]))
