"""A partitioner of one's own that wraps an outside program, here METIS's `gpmetis`.

jabeja sweep -m algorithm=examples/outside_program.py:gpmetis params.tries=1,10 imbalance=0.03
"""

import subprocess
from pathlib import Path


def gpmetis(
    metis_file: str, k: int, seed: int, imbalance: float, tries: int = 1, program: str = "gpmetis"
) -> list[int]:
    """Run the program on the graph's file, and read the partition that it writes beside it."""
    options = [f"-seed={seed}", f"-ufactor={max(round(1000 * imbalance), 1)}", f"-ncuts={tries}"]
    subprocess.run([program, *options, metis_file, str(k)], check=True, stdout=subprocess.DEVNULL)
    return [int(part) for part in Path(f"{metis_file}.part.{k}").read_text().split()]
