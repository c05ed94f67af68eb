"""Where the graphs of stored runs were read from. The store keeps no graph itself."""

import json
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from jabeja.core.errors import JabejaError
from jabeja.graphs import Graph, as_graph, graph_names
from jabeja.graphs.load import name_of_file
from jabeja.runs.database import Database
from jabeja.runs.record import Run
from jabeja.runs.spec import RunSpec


class GraphSources:
    """The file and the reading options of each graph in a store, by the graph's checksum."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._graphs: dict[str, Graph] = {}

    def add(self, spec: RunSpec) -> None:
        """Note where a run's graph came from, unless the store is read-only."""
        checksum = spec.graph.checksum
        if checksum in self._graphs:
            return
        self._graphs[checksum] = spec.graph
        if not isinstance(spec.source, str | os.PathLike):
            return
        file = Path(spec.source).expanduser()
        source = str(file.resolve()) if os.path.exists(file) else str(spec.source)  # noqa: PTH110
        text = json.dumps({"source": source, **spec.reading})
        with suppress(JabejaError):
            if text not in self._stored(checksum):
                with self._database.writing() as connection:
                    connection.execute("INSERT INTO graph_sources VALUES (?, ?)", (checksum, text))

    def graph_of(self, run: Run) -> Graph:
        """Return a run's graph, from the latest of its sources that still holds just that graph."""
        checksum = run.graph_checksum
        by_name = [{"source": run.graph}] if run.graph in graph_names() else []
        sources = [*map(json.loads, self._stored(checksum)), *by_name]
        for source in () if checksum in self._graphs else sources:
            with suppress(JabejaError):
                if (graph := as_graph(source.pop("source"), **source)).checksum == checksum:
                    self._graphs[checksum] = graph
                    break
        if checksum not in self._graphs:
            raise JabejaError(
                f"the measure needs the graph {run.graph}, whose file is unknown, gone or changed: "
                "repeat the sweep with this measure=, which takes its runs from the store"
            )
        return self._graphs[checksum]

    def keys_for(self, run: Run) -> dict[str, Any]:
        """Return the `graph` and `graph_*` keys that read a run's graph, where they are known."""
        sources = [json.loads(text) for text in self._stored(run.graph_checksum)]
        # Copies of one graph share a checksum, so the run's own name comes first.
        sources.sort(key=lambda each: name_of_file(each["source"]) != run.graph)
        if not sources:
            return {"graph": run.graph} if run.graph in graph_names() else {}
        reading = sources[0]
        return {"graph": reading.pop("source")} | {f"graph_{k}": x for k, x in reading.items()}

    def _stored(self, checksum: str) -> list[str]:
        query = "SELECT source FROM graph_sources WHERE graph_checksum = ? ORDER BY rowid DESC"
        return [
            source for (source,) in self._database.optional_rows("graph_sources", query, [checksum])
        ]
