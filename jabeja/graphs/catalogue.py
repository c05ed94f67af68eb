"""Graphs known by name: the bundled ones, and public benchmarks that are fetched when needed."""

import csv
import hashlib
import os
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jabeja.core.errors import JabejaError
from jabeja.core.files import bundled, replacing
from jabeja.graphs.archives import read_bytes
from jabeja.graphs.download import DownloadError, download
from jabeja.graphs.text import user_path

BUNDLED = {
    "mesh": "an irregular triangulation of a plate with three holes",
    "small-world": "a Watts-Strogatz ring",
    "planted": "four planted communities",
}
CITATIONS = {
    "walshaw": "Chris Walshaw's Graph Partitioning Archive",
    "galuba": "a sample of the follower graph of Galuba et al., WOSN 2010",
    "viswanath": "the New Orleans crawl of Viswanath et al., WOSN 2009",
    "id2222": "the Ja-Be-Ja assignment of KTH's course ID2222",
}
# The repositories that hold public copies, each at a fixed commit.
_COPIES = {
    "id2222": "smkniazi/id2222/a464f222d94285a00e8b6936461abe94df6c9ae6",
    "skantz": "Skantz/expander-decomposition/e68c6e9bb409d5e37df03e7745172bb13e8cca4e",
}


class Entry(NamedTuple):
    """A public graph: its size, its checksum and where it comes from."""

    name: str
    nodes: int
    edges: int
    sha256: str  # Empty where only git's hash is known.
    git_blob_sha1: str
    source: str  # A key of `CITATIONS`.
    copy: str = "id2222"  # A key of `_COPIES`.

    @property
    def url(self) -> str:
        public = f"https://raw.githubusercontent.com/{_COPIES[self.copy]}/graphs"
        base = os.environ.get("JABEJA_GRAPHS_URL") or public
        return f"{base.rstrip('/')}/{self.name}.graph"

    def matches(self, content: bytes) -> bool:
        if self.sha256:
            return hashlib.sha256(content).hexdigest() == self.sha256
        return hashlib.sha1(b"blob %d\0" % len(content) + content).hexdigest() == self.git_blob_sha1


@cache
def catalogue() -> dict[str, Entry]:
    """Return the public graphs, by name."""
    _, *rows = csv.reader((bundled("graphs") / "catalogue.csv").read_text("utf-8").splitlines())
    return {name: Entry(name, int(n), int(m), *rest) for name, n, m, *rest in rows}


class BestKnown(NamedTuple):
    """The lowest cut that was on record in some year. It may have been beaten since."""

    cut: int
    year: int
    source: str


@cache
def best_known(name: str, k: int, imbalance: float = 0.0) -> BestKnown | None:
    """Look up the best known cut of a catalogue graph, for exactly this `k` and `imbalance`."""
    _, *rows = csv.reader((bundled("graphs") / "best_known.csv").read_text("utf-8").splitlines())
    for graph, parts, allowed, cut, year, source in rows:
        if (graph, int(parts), float(allowed)) == (name, k, imbalance):
            return BestKnown(int(cut), int(year), source)
    return None


def graph_names() -> list[str]:
    """List the names of the bundled graphs, and then those of the catalogue."""
    return [*BUNDLED, *catalogue()]


def is_available(name: str) -> bool:
    """Tell whether the graph of this name can be loaded with no download."""
    try:
        return name in graph_names() and _local_copy(name) is not None
    except JabejaError:
        return False


def mesh_points() -> NDArray[np.float64]:
    """Return the x and y of each node of the bundled mesh, for drawing it."""
    return np.loadtxt(bundled("graphs") / "mesh.xy")


def cache_folder() -> Path:
    if chosen := os.environ.get("JABEJA_CACHE"):
        return Path(chosen).expanduser()
    import platformdirs

    return platformdirs.user_cache_path("jabeja", appauthor=False)


def locate(name: str) -> Path:
    """Return the verified file of a known graph. Download it if there is no local copy."""
    if path := _local_copy(name):
        return path
    entry, path = catalogue()[name], cache_folder() / f"{name}.graph"
    try:
        content = download(entry.url)
        if not entry.matches(content):
            raise DownloadError("what arrived has the wrong checksum")
    except DownloadError as cause:
        state = "damaged" if os.path.exists(path) else "missing"  # noqa: PTH110
        raise JabejaError(
            f"{path.name} is {state} and could not be downloaded ({cause}): get it from "
            f"{entry.url} and put it in {path.parent} or in a folder that JABEJA_GRAPHS names"
        ) from cause
    with replacing(path) as scratch:
        scratch.write_bytes(content)
    return path


def _local_copy(name: str) -> Path | None:
    file = f"{name}.graph"
    if name in BUNDLED:
        return bundled("graphs") / file
    for folder in filter(None, os.environ.get("JABEJA_GRAPHS", "").split(os.pathsep)):
        path = user_path(folder) / file
        if _is_intact(path, name):
            return path
        if os.path.isfile(path):  # noqa: PTH113
            raise JabejaError(
                f"{path} is not the catalogue's {name}, as its checksum differs: "
                "replace it, or give its path to use it as it is"
            )
    path = cache_folder() / file
    return path if _is_intact(path, name) else None


def _is_intact(path: Path, name: str) -> bool:
    try:
        content = read_bytes(path)
    except JabejaError:
        return False
    matches = catalogue()[name].matches
    return matches(content) or matches(content.replace(b"\r\n", b"\n"))  # Git on Windows adds \r.
