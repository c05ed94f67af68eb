"""The files that a command writes: their table, the checks before any run, and the writing."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from jabeja.errors import JabejaError
from jabeja.graphs import write_partition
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
class Output:
    """One output key."""

    help: str
    write: Callable[[Path, Sequence[RunSpec], Sequence[Run], Store], None]
    content: str = "CSV"  # For messages.
    one_run: bool = False
    image: bool = False
    drawn_by: str = "plot"  # The key that gives an image of the same thing.


def _write_partition(
    path: Path, specs: Sequence[RunSpec], runs: Sequence[Run], store: Store, *, ids: bool
) -> None:
    if runs[0].ok:
        write_partition(path, specs[0].graph, store.colors(runs[0]), ids=ids)


OUTPUTS = {
    "csv": Output(
        "write this command's runs here, one a row",
        lambda path, specs, runs, store: export.write_runs(path, runs),
    ),
    "trace": Output(
        "write their traces here, one round a row",
        lambda path, specs, runs, store: export.write_traces(path, runs, store),
    ),
    "partition": Output(
        "one run: write its final colours here, one a line",
        partial(_write_partition, ids=False),
        content="plain text",
        one_run=True,
        drawn_by="picture",
    ),
    "partition_ids": Output(
        "one run: write node,part here, with the graph's own ids",
        partial(_write_partition, ids=True),
        one_run=True,
        drawn_by="picture",
    ),
}


def check(files: Files, results: str, inputs: Iterable[object] = ()) -> None:
    """Refuse, before anything runs, outputs that cannot be written or would destroy data."""
    for (key, path), runs in files.items():
        if OUTPUTS[key].one_run and len(runs) != 1:
            raise JabejaError(
                f"{key}={path} takes the partition of one run, and would get {len(runs)}: for a "
                "file each, put what varies in the name, as in "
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


def write(files: Files, specs: Sequence[RunSpec], runs: Sequence[Run], store: Store) -> None:
    """Write each file. `specs` pairs with `runs`, and only outputs of one run need it."""
    for (key, path), positions in files.items():
        output = OUTPUTS[key]
        own_specs = [specs[each] for each in positions] if output.one_run else []
        output.write(path, own_specs, [runs[each] for each in positions], store)


def _check_ending(key: str, path: Path) -> None:
    output, ending = OUTPUTS[key], path.suffix.lower()
    if output.image:
        if ending not in _IMAGES:
            raise JabejaError(f"{key}={path}: name a file that ends in {', '.join(_IMAGES)}")
    elif ending in (*_IMAGES, *_OTHER_IMAGES):
        image = path if ending in _IMAGES else path.with_suffix(".png")
        raise JabejaError(
            f"{key}= writes {output.content}, not an image: for that, give jabeja sweep "
            f"{output.drawn_by}={image}"
        )
    elif ending in (*_SPREADSHEETS, *_OTHER_FORMATS):
        name = path.with_suffix(".csv" if output.content == "CSV" else ".txt")
        opens = ", which any spreadsheet opens" if ending in _SPREADSHEETS else ""
        raise JabejaError(f"{key}= writes {output.content}, not {ending}: say {key}={name}{opens}")
