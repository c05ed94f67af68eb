"""Reports from Python."""

import os
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from jabeja.core.errors import JabejaError
from jabeja.runs.store import Store

if TYPE_CHECKING:
    import pandas as pd


def write_report(
    runs: "pd.DataFrame",
    folder: str | os.PathLike[str],
    *,
    results: str | os.PathLike[str] | None = None,
) -> Path:
    """Write the tables, figures and verdicts of `jabeja report`, and return the page's path.

    The table's own values count, so it may be filtered, concatenated or relabelled. Only the curves
    need the store. Without it the report leaves them out, and says so.

    Args:
        runs: A DataFrame from `sweep` or `load_runs`.
        folder: Where to write. An earlier report there is replaced, and no other file is touched.
        results: The folder of the runs' store, for a table that no longer remembers it.

    Raises:
        JabejaError: If the table is empty or lacks a column, or a file in `folder` is in the way.

    Example:
        >>> from jabeja import sweep
        >>> runs = sweep("planted", policy=["local", "random"], rounds=400, repeats=3)
        >>> write_report(runs[runs["policy"] == "local"], "local").as_posix()
        'local/README.md'
    """
    from jabeja.report import build
    from jabeja.runs.from_table import runs_in

    with ExitStack() as stack:
        store = None
        try:
            remembered = getattr(runs, "attrs", {}).get("results", "results")
            store = stack.enter_context(Store.existing(Path(results or remembered)))
        except JabejaError:
            if results:
                raise
        return build.of_runs(runs_in(runs, store), store, Path(folder).expanduser()).page
