"""numba's disk cache neither goes stale nor breaks a run."""

import os
from pathlib import Path

import pytest

from jabeja.check.model import java_random, kernel, switches
from jabeja.core.jit import decorators
from tests.support import finished, process

MODULE = """\
from jabeja.core.jit.decorators import jit

@jit
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("suffix", "damage"),
    [(".nbi", lambda content: b""), (".nbc", lambda content: content[: len(content) // 2])],
    ids=["empty index", "truncated code"],
)
def test_a_damaged_cache_file_is_replaced(tmp_path, suffix, damage):
    def answer_and_hits():
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        with process("module.py", cwd=tmp_path, env=environment) as running:
            return finished(running).out.split()

    (tmp_path / "module.py").write_text(MODULE)
    assert answer_and_hits() == ["42", "0"]
    (file,) = Path(tmp_path, "cache").rglob(f"*{suffix}")
    file.write_bytes(damage(file.read_bytes()))
    assert answer_and_hits() == ["42", "0"]
    assert answer_and_hits() == ["42", "1"]


def test_the_key_of_checks_kernel_covers_each_file_that_is_compiled_into_it():
    folder = decorators._package_of(kernel.play_round.py_func)
    assert all(Path(each.__file__).is_relative_to(folder) for each in (java_random, switches))
    assert kernel.play_round.py_func.__qualname__.endswith(decorators._digest(folder))
