"""What the command costs beyond the kernel, by the wall clock."""

import os
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.timing import Measure, python, sweep, tiny_runs

HEADLINE = "annealing=exp,custom delta=0.8,0.9,0.99"


def measures() -> Iterator[Measure]:
    """Time whole commands in an empty folder."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)

        def median(arguments: str, repeats: int = 5) -> float:
            return statistics.median(sweep(arguments, folder).seconds for _ in range(repeats))

        cold = sweep(HEADLINE, folder, os.environ | {"NUMBA_CACHE_DIR": str(folder / "numba")})
        yield "headline sweep, compiling first", f"{cold.seconds:.1f} s"
        sweep(f"{HEADLINE} results=full", folder)
        yield "headline sweep", f"{median(HEADLINE):.2f} s"
        yield "headline sweep, cached", f"{median(f'{HEADLINE} results=full'):.2f} s"
        yield "--help", f"{median('--help'):.2f} s"

        tiny = tiny_runs(folder)
        sweep(tiny, folder)
        one, some, many = (sweep(f"{tiny} seed=range({n})", folder) for n in (1, 2_000, 20_000))
        yield "each of 2,000 tiny runs", f"{(some.seconds - one.seconds) / 1_999 * 1e3:.2f} ms"
        memory = ", ".join(f"{each.megabytes:.0f}" for each in (one, some, many))
        yield "peak memory of 1, 2,000 and 20,000 runs", f"{memory} MB"

        grid = f"{tiny} seed=range(500)"
        theirs = python(
            Path(__file__).with_name("hydra_launcher.py"), "-m",
            "hydra/output=default", "hydra/hydra_logging=disabled", "hydra/job_logging=disabled",
            *grid.replace("graph=", "graph.name=").split(), cwd=folder,
        ).seconds  # fmt: skip
        ours = median(grid, 3)
        figure = f"{theirs:.1f} s / {ours:.2f} s = {theirs / ours:.0f}x"
        yield "500 tiny runs: Hydra's launcher / ours", figure

        single, double = (
            sweep(f"annealing=exp repeats=160 jobs={n}", folder).seconds for n in (1, 2)
        )
        figure = f"{single:.1f} s / {double:.1f} s = {single / double:.2f}x"
        yield "160 runs: one core / two", figure
