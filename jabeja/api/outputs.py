"""Checks the files that a command is to write, before anything runs, and writes them after."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from jabeja.core.errors import JabejaError, warn
from jabeja.core.files import IMAGE_FORMATS, check_image
from jabeja.graphs import write_partition
from jabeja.runs import documents, tables
from jabeja.runs.record import Run
from jabeja.runs.request import OUTPUTS, Files, Request
from jabeja.runs.spec import RunSpec
from jabeja.runs.store import Store

# Endings that promise something other than comma-separated or plain text.
_OTHER_IMAGES = (".jpg", ".jpeg", ".gif", ".webp", ".bmp", ".tif", ".tiff", ".eps")
_SPREADSHEETS = (".xlsx", ".xlsm", ".xls", ".ods", ".numbers")
_OTHER_FORMATS = (
    ".tsv", ".json", ".jsonl", ".yaml", ".yml", ".xml", ".html", ".md", ".tex", ".docx",
    ".parquet", ".feather", ".arrow", ".pkl", ".pickle", ".npy", ".npz", ".mat", ".h5", ".hdf5",
    ".sqlite", ".db", ".gz", ".bz2", ".xz", ".zst", ".zip", ".graphml", ".gexf", ".gml",
)  # fmt: skip


def check(files: Files, results: str, inputs: Iterable[object] = ()) -> None:
    """Refuse an output that is misnamed, or is a folder, the store, an input or another output."""
    read = (Path(results, "runs.sqlite"), *map(documents.file_of, inputs))
    taken = {file.expanduser().resolve() for file in read}
    for (key, path), runs in files.items():
        if OUTPUTS[key].one_run and len(runs) != 1:
            raise JabejaError(
                f"{key}={path} takes the partition of one run, and would get {len(runs)}: in a "
                "grid, put what varies in the name for a file each, as in "
                f"'{key}=${{k}}-${{seed}}{path.suffix}'"
            )
        if path.is_dir():
            raise JabejaError(f"{key}={path} is a folder: name a file")
        if path.resolve() in taken and (path.is_file() or not path.exists()):
            raise JabejaError(f"{key}={path} would overwrite another file of this command")
        taken.add(path.resolve())
        if file := next((each for each in path.parents if each.is_file()), None):
            raise JabejaError(f"cannot write {key}={path}: {file} is a file, not a folder")
        _check_ending(key, path)


def write(
    files: Files,
    runs: Sequence[Run],
    store: Store,
    specs: Sequence[RunSpec] = (),
    request: Request | None = None,
) -> list[Path]:
    """Write each file that there is something for, and return their paths.

    Only the outputs of one run need the `specs` of the runs. A `request` may set a plot's axes.
    """
    written = []
    for (key, path), positions in files.items():
        chosen = [runs[position] for position in positions]
        if key not in ("csv", "trace") and not any(run.ok for run in chosen):
            warn(f"no run succeeded, so {path} is not written")
            continue
        if key == "csv":
            tables.write_runs(path, chosen)
        elif key == "trace":
            tables.write_traces(path, chosen, store)
        elif key == "plot":
            from jabeja.report.images import write_plot

            write_plot(path, chosen, store, request)
        else:
            _write_one(key, path, specs[positions[0]], chosen[0], store)
        written.append(path)
    return written


def _write_one(key: str, path: Path, spec: RunSpec, run: Run, store: Store) -> None:
    if key == "picture":
        from jabeja.report.images import write_picture

        write_picture(path, spec.graph, run, store, spec.source)
    else:
        write_partition(path, spec.graph, store.colors(run), ids=key == "partition_ids")


def _check_ending(key: str, path: Path) -> None:
    output, ending = OUTPUTS[key], path.suffix.lower()
    if output.content == "image":
        check_image(f"{key}={path}", path)
    elif ending[1:] in IMAGE_FORMATS or ending in _OTHER_IMAGES:
        image = path.with_suffix(".png") if ending in _OTHER_IMAGES else path
        raise JabejaError(
            f"{key}= writes {output.content}, not an image: for that, give jabeja sweep "
            f"{'picture' if output.one_run else 'plot'}={image}"
        )
    elif ending in (*_SPREADSHEETS, *_OTHER_FORMATS):
        name = path.with_suffix(".csv" if output.content == "CSV" else ".txt")
        opens = ", which any spreadsheet opens" if ending in _SPREADSHEETS else ""
        raise JabejaError(f"{key}= writes {output.content}, not {ending}: say {key}={name}{opens}")
