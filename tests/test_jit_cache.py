"""numba's disk cache neither goes stale nor breaks a run, and its private names may go."""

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


def test_the_private_names_that_we_use_are_still_there():
    """A failure here breaks nothing, but says that a new numba has cost us speed or recovery."""
    options = dict.fromkeys(decorators._UNDOCUMENTED, True)
    assert decorators._supported(options) == options
    assert kernel.play_round._cache.load_overload.__name__ == "load_or_forget"
    assert kernel.play_round._cache.save_overload.__name__ == "save_if_possible"


def test_an_unknown_option_is_not_taken_for_one_that_is_gone():
    with pytest.raises(KeyError, match="fastmaths"):
        decorators.jit(lambda: 1, on_disk=False, fastmaths=True)()


# Each of these changes numba as a later release might, as far as jabeja can see. numba's own
# overloads pass some of the options, so the whole engine cannot be compiled without those.
HIDING = {
    "_nrt": "del numba.core.cpu.CPUTargetOptions.__mro__[1]._nrt",
    "options": """
from numba.core.cpu import CPUTargetOptions
for name in ("_nrt", "no_cpython_wrapper", "no_cfunc_wrapper", "forceinline"):
    delattr(CPUTargetOptions.__mro__[1], name)
""",
    "table of options": "del numba.core.cpu.CPUTargetOptions",
    "cache": "hide(numba.core.dispatcher.Dispatcher, '_cache')",
    "cache's loader": "hide(numba.core.caching.Cache, 'load_overload')",
    "cache's inner loader": "hide(numba.core.caching.Cache, '_load_overload')",
    "cache's saver": "hide(numba.core.caching.Cache, 'save_overload')",
}
HIDE = """\
import sys
import numba

def hide(kind, hidden):
    def look_up(self, name):
        if name == hidden and sys._getframe(1).f_globals["__name__"].startswith("jabeja"):
            raise AttributeError(name)
        return object.__getattribute__(self, name)

    kind.__getattribute__ = look_up
"""
KERNELS = """
import numpy as np
from jabeja.core.jit.decorators import NO_ALLOCATION, inline, inner, jit

@inline
def first(numbers):
    return numbers[0]

@inner
def last(numbers):
    return numbers[-1]

def ends(numbers):
    return first(numbers) + last(numbers)

ends = jit(ends, standalone=True, no_cfunc_wrapper=True, **NO_ALLOCATION)
print(ends(np.array([40, 7, 2])), sum(ends.stats.cache_hits.values()))
"""


def printed(script, folder):
    (folder / "module.py").write_text(script)
    os.utime(folder / "module.py", (0, 0))  # numba takes a newer file for a changed one.
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    with process("module.py", cwd=folder, env=environment) as running:
        result = finished(running)
    assert result.status == 0, result.err
    return result.out.split()


@pytest.mark.slow
@pytest.mark.parametrize("hidden", HIDING)
def test_functions_compile_and_are_cached_without_a_private_name(tmp_path, hidden):
    script = f"{HIDE}\n{HIDING[hidden]}\n{KERNELS}"
    assert printed(script, tmp_path) == ["42", "0"]
    assert printed(script, tmp_path) == ["42", "1"]


@pytest.mark.slow
def test_the_engine_gives_the_same_cut_without_nrt_and_cache(tmp_path):
    run = (
        "import jabeja\nprint(jabeja.sweep('mesh', rounds=5, jobs=1, results='{}').edge_cut.item())"
    )
    hiding = f"{HIDE}\n{HIDING['_nrt']}\n{HIDING['cache']}\n"
    assert printed(hiding + run.format("a"), tmp_path) == printed(run.format("b"), tmp_path)
