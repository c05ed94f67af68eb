import os
from pathlib import Path

import pytest

from tests.support import finished, process

MODULE = """\
from jabeja.core.jit.decorators import jit

@jit
def double(x):
    return 2 * x

print(double(21), sum(double.stats.cache_hits.values()))
"""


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
