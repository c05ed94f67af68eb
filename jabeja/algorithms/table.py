"""The partitioning algorithms that a run can name."""

from dataclasses import dataclass
from importlib import util

from jabeja.algorithms.jabeja import settings as engine
from jabeja.algorithms.multilevel import settings as multilevel
from jabeja.algorithms.peers import settings as baselines
from jabeja.errors import missing_extra
from jabeja.settings import Setting, Settings, declared


@dataclass(frozen=True)
class Algorithm:
    name: str
    settings: type[Settings]
    module: str  # Holds `partition(graph, settings, heartbeat)`. Slow to import, so only named.
    own_version: int
    library: str = ""  # An optional package that does the work; its extra bears our name.

    def version(self) -> str:
        """Changes whenever results may. Raises if the algorithm's library is not installed."""
        if not self.library:
            return str(self.own_version)
        if util.find_spec(self.library) is None:
            raise missing_extra(f"algorithm={self.name}", self.library, self.name)
        from importlib import metadata  # Slow to load, and most commands need none of it.

        return f"{self.own_version}+{self.library}-{metadata.version(self.library)}"


ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        Algorithm("jabeja", engine.JabejaSettings, "jabeja.algorithms.jabeja.run", engine.VERSION),
        Algorithm(
            "multilevel",
            multilevel.MultilevelSettings,
            "jabeja.algorithms.multilevel.run",
            multilevel.VERSION,
        ),
        Algorithm(
            "metis",
            baselines.MetisSettings,
            "jabeja.algorithms.peers.metis",
            baselines.VERSION,
            "pymetis",
        ),
        Algorithm(
            "kahip",
            baselines.KahipSettings,
            "jabeja.algorithms.peers.kahip",
            baselines.VERSION,
            "kahip",
        ),
    )
}

# Every setting of every algorithm. They share one namespace, and a run takes those of its own.
SETTINGS: dict[str, Setting] = {
    "algorithm": Setting("jabeja", "what partitions the graph", choices=tuple(ALGORITHMS)),
    **{key: s for each in ALGORITHMS.values() for key, s in declared(each.settings).items()},
}
