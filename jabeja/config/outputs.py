"""The files that a command writes: their table, the checks before any run, and the writing."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from jabeja.core.errors import JabejaError
from jabeja.core.files import check_image
from jabeja.graphs import Graph, write_partition
from jabeja.runs import documents, export
from jabeja.runs.record import Run
from jabeja.runs.spec import RunSpec
from jabeja.runs.store import Store

# For each key and file, the positions of the runs that go into it.
Files = Mapping[tuple[str, Path], Sequence[int]]

_IMAGES = (".png", ".svg", ".pdf")
# Endings that promise something other than comma-separated or plain text.
_OTHER_IMAGES = (".jpg", ".jpeg", ".gif", ".webp", ".bmp", ".tif", ".tiff", ".eps")
_SPREADSHEETS = (".xlsx", ".xlsm", ".xls", ".ods", ".numbers")
_OTHER_FORMATS = (
    ".tsv", ".json", ".jsonl", ".yaml", ".yml", ".xml", ".html", ".md", ".tex", ".docx",
    ".parquet", ".feather", ".arrow", ".pkl", ".pickle", ".npy", ".npz", ".mat", ".h5", ".hdf5",
    ".sqlite", ".db", ".gz", ".bz2", ".xz", ".zst", ".zip", ".graphml", ".gexf", ".gml",
)  # fmt: skip


@dataclass(frozen=True)
class _Selection:
    """The runs that go into one file. An output of one run also gets its graph."""

    runs: Sequence[Run]
    store: Store
    graph: Graph | None = None
    source: object = None  # The value of `graph=` that named it.


@dataclass(frozen=True)
class Output:
    """One output key."""

    help: str
    write: Callable[[Path, _Selection], None]
    content: str = "CSV"  # For messages.
    one_run: bool = False
    image: bool = False


def _write_partition(path: Path, chosen: _Selection, *, ids: bool) -> None:
    if chosen.graph and chosen.runs[0].ok:
        write_partition(path, chosen.graph, chosen.store.colors(chosen.runs[0]), ids=ids)


def _write_plot(path: Path, chosen: _Selection) -> None:
    from jabeja.report.images import write_plot

    write_plot(path, chosen.runs, chosen.store)


def _write_picture(path: Path, chosen: _Selection) -> None:
    from jabeja.report.images import write_picture

    if chosen.graph and chosen.runs[0].ok:
        write_picture(path, chosen.graph, chosen.runs[0], chosen.store, chosen.source)


OUTPUTS = {
    "csv": Output(
        "write this command's runs here, one a row",
        lambda path, chosen: export.write_runs(path, chosen.runs),
    ),
    "trace": Output(
        "write their traces here, one round a row",
        lambda path, chosen: export.write_traces(path, chosen.runs, chosen.store),
    ),
    "partition": Output(
        "one run: write its final colours here, one a line",
        partial(_write_partition, ids=False),
        content="plain text",
        one_run=True,
    ),
    "partition_ids": Output(
        "one run: write node,part here, with the graph's own ids",
        partial(_write_partition, ids=True),
        one_run=True,
    ),
    "plot": Output(
        "draw the runs' cut, swaps and migrations by round: .png, .svg or .pdf",
        _write_plot,
        image=True,
    ),
    "picture": Output(
        "one run: draw its partition: .png, .svg or .pdf", _write_picture, one_run=True, image=True
    ),
}


def check(files: Files, results: str, inputs: Iterable[object] = ()) -> None:
    """Refuse, before anything runs, outputs that cannot be written or would destroy data."""
    for (key, path), runs in files.items():
        if OUTPUTS[key].one_run and len(runs) != 1:
            raise JabejaError(
                f"{key}={path} takes the partition of one run, and would get {len(runs)}: in a "
                "grid, put what varies in the name for a file each, as in "
                f"'{key}=${{k}}-${{seed}}{path.suffix}'"
            )
    check_paths(files, results, inputs)


def check_paths(
    outputs: Iterable[tuple[str, Path]], results: str, inputs: Iterable[object] = ()
) -> None:
    """Raise if an output is a folder, the store, an input or another output, or is misnamed."""
    files = (Path(results, "runs.sqlite"), *map(documents.file_of, inputs))
    taken = {file.expanduser().resolve() for file in files}
    for key, path in outputs:
        if path.is_dir():
            raise JabejaError(f"{key}={path} is a folder: name a file")
        if path.resolve() in taken and (path.is_file() or not path.exists()):
            raise JabejaError(f"{key}={path} would overwrite another file of this command")
        taken.add(path.resolve())
        if file := next((each for each in path.parents if each.is_file()), None):
            raise JabejaError(f"cannot write {key}={path}: {file} is a file, not a folder")
        if key in OUTPUTS:
            _check_ending(key, path)


def write(
    files: Files,
    specs: Sequence[RunSpec],
    runs: Sequence[Run],
    store: Store,
    sources: Mapping[Graph, object] | None = None,
) -> None:
    """Write each file.

    Only outputs of one run need `specs`, which pair with `runs`, and each graph's `sources`.
    """
    for (key, path), positions in files.items():
        chosen = _Selection([runs[each] for each in positions], store)
        if OUTPUTS[key].one_run:
            graph = specs[positions[0]].graph
            chosen = replace(chosen, graph=graph, source=(sources or {}).get(graph))
        OUTPUTS[key].write(path, chosen)


def _check_ending(key: str, path: Path) -> None:
    output, ending = OUTPUTS[key], path.suffix.lower()
    if output.image:
        check_image(f"{key}={path}", path)
    elif ending in (*_IMAGES, *_OTHER_IMAGES):
        image = path if ending in _IMAGES else path.with_suffix(".png")
        raise JabejaError(
            f"{key}= writes {output.content}, not an image: for that, give jabeja sweep "
            f"{'picture' if output.one_run else 'plot'}={image}"
        )
    elif ending in (*_SPREADSHEETS, *_OTHER_FORMATS):
        name = path.with_suffix(".csv" if output.content == "CSV" else ".txt")
        opens = ", which any spreadsheet opens" if ending in _SPREADSHEETS else ""
        raise JabejaError(f"{key}= writes {output.content}, not {ending}: say {key}={name}{opens}")
