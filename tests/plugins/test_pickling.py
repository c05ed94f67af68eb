"""A user's modules reach workers by value, and cloudpickle's registry is left as it was."""

import importlib
import sys
import threading
from importlib.util import find_spec
from pathlib import Path

import cloudpickle
import pytest

import jabeja
from jabeja.algorithms.peers.settings import PARTITIONER
from jabeja.core.subprocesses import pickling
from jabeja.core.subprocesses.child import Child
from jabeja.plugins.loading import load_function
from tests.support import ring

MODULES = {
    "my_sizes": "WIDTH = 1\n",
    "my_functions": """\
import numpy as np
import my_sizes

def bands(graph, offset=0):
    return (np.arange(12) + offset) // my_sizes.WIDTH % 2

def cool(T):
    return T / my_sizes.WIDTH
""",
}


@pytest.fixture
def mine(tmp_path, monkeypatch):
    """Import a user's modules, and delete their files so that no worker can import them."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    ring("ring.graph")
    for name, text in MODULES.items():
        Path(f"{name}.py").write_text(text)
    module = importlib.import_module("my_functions")
    for name in MODULES:
        Path(f"{name}.py").unlink()
    module.my_sizes.WIDTH = 3
    yield module
    for name in MODULES:
        del sys.modules[name]


@pytest.mark.parametrize(
    "backend", ["threads", "processes", pytest.param("dask", marks=pytest.mark.slow)]
)
def test_workers_get_assigned_values_and_no_module_stays_registered(mine, missing, backend):
    if backend == "dask" and not find_spec("distributed"):
        missing("the dask extra is not installed")
    before = cloudpickle.list_registry_pickle_by_value()
    options = {"algorithm": [mine.bands, "jabeja"], "annealing": mine.cool, "rounds": 2}
    runs = jabeja.sweep("ring.graph", k=2, backend=backend, jobs=1, **options)
    assert runs["status"].tolist() == ["ok", "ok"]
    assert runs["edge_cut"][runs["algorithm"] != "jabeja"].tolist() == [4]
    assert cloudpickle.list_registry_pickle_by_value() == before


def test_partition_and_tune_leave_only_what_the_user_registered(mine):
    before = cloudpickle.list_registry_pickle_by_value()
    cloudpickle.register_pickle_by_value(mine.my_sizes)
    try:
        assert jabeja.partition("ring.graph", k=2, algorithm=mine.bands).edge_cut == 4
        jabeja.tune("ring.graph", k=2, algorithm=mine.bands, params={"offset": [0, 1]}, trials=2)
        assert cloudpickle.list_registry_pickle_by_value() == before | {"my_sizes"}
    finally:
        cloudpickle.unregister_pickle_by_value(mine.my_sizes)


def test_a_module_that_a_digest_read_is_never_imported_instead(mine):
    """A worker that imported it would compute with WIDTH = 1, under the digest of WIDTH = 3."""
    before = cloudpickle.list_registry_pickle_by_value()
    mine.my_sizes.LOCK = threading.Lock()
    with pytest.raises(jabeja.JabejaError, match="cannot be sent"):
        pickling.dumps({"label": load_function(mine.bands, PARTITIONER)})
    assert cloudpickle.list_registry_pickle_by_value() == before


KINDS = """
import abc, dataclasses, enum, functools, typing
class Color(enum.IntFlag): RED = 1; BLUE = 2
class Base(abc.ABC):
    __slots__ = ["unused"]
    @abc.abstractmethod
    def one(self): ...
@dataclasses.dataclass
class Shape(Base):
    width: int = 3
    def one(self): return 1
class Pair(typing.NamedTuple):
    first: int = 4
@functools.cache
def fib(n): return n if n < 2 else fib(n - 1) + fib(n - 2)
def values(): return [int(Color.RED | Color.BLUE), Shape().one(), Pair().first, fib(60)]
"""


def test_classes_and_cached_functions_of_a_file_arrive_whole_again_and_again(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    (tmp_path / "kinds.py").write_text(KINDS)
    function = load_function(f"{tmp_path / 'kinds.py'}:values", PARTITIONER)
    names = {"loads": pickling.loads, "pickled": pickling.dumps(function)}
    with Child() as child:
        for _ in range(2):
            assert child.call(eval, "loads(pickled).call()", names) == function.call()
