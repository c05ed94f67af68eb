"""The keys that describe a run: its algorithm's settings, and where its graph comes from."""

from collections.abc import Iterable

from jabeja.algorithms.table import SETTINGS
from jabeja.core.errors import unknown
from jabeja.core.settings import PARAMS, Setting
from jabeja.graphs.load import GRAPH_OPTIONS

# Where a run's graph and settings come from. They reach its identity only through what they load.
SOURCES = {
    "graph": Setting("mesh", "a name or suite that `jabeja graphs` lists, a file, folder or glob"),
    **GRAPH_OPTIONS,
    "preset": Setting("", "a preset's name or file: settings that go together"),
    "depends": Setting(
        "", "files, folders or globs that are part of your own partitioner", listed=True
    ),
}
KEYS = {**SOURCES, **SETTINGS}
# The keys whose values may name files that a command reads.
FILE_KEYS = (
    "graph",
    *(k for k, x in SETTINGS.items() if x.function or x.partition),
    "preset",
    "sweep",
)


def is_key(key: str) -> bool:
    """Whether a run can have this key: one of `KEYS`, or `params.NAME`."""
    return key in KEYS or (key.startswith(PARAMS) and key.removeprefix(PARAMS).isidentifier())


def check_settings(keys: Iterable[object]) -> list[str]:
    """Return the names of some settings or params. Raises `JabejaError` if one is neither."""
    for key in (names := list(map(str, keys))):
        if not is_key(key) or key in SOURCES:
            raise unknown("setting", key, SETTINGS)
    return names
