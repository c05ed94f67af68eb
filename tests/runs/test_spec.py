from dataclasses import dataclass, replace

import numpy as np

from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.core.settings import declared, setting
from jabeja.runs.planner import Planner

OTHER_VALUES = {
    "k": 3, "seed": 1, "rounds": 9, "init": "batch", "policy": "local", "neighbor_sample": 2,
    "random_sample": 2, "alpha": 1, "annealing": "exp", "T": 3, "delta": 0.5, "T_min": 0.5,
    "restart": 1, "restart_mode": "stall", "acceptance": "power", "rank": "utility",
    "reject_ties": True, "skip_same_color": True, "discount_shared_edge": True,
    "turns": "shuffled", "activity": 0.5, "walk_length": 2, "utility": "mine@0",
    "sizes": [2, 1, 1, 1],
}  # fmt: skip


def test_every_setting_the_graph_and_the_version_are_in_the_identity():
    planner = Planner()
    spec = planner.spec({})
    assert OTHER_VALUES.keys() == declared(JabejaSettings).keys()
    others = [replace(spec, settings=JabejaSettings(**{k: v})) for k, v in OTHER_VALUES.items()]
    others += [planner.spec({"graph": "planted"}), replace(spec, version="2")]
    assert len({spec.id, *(other.id for other in others)}) == len(others) + 1


def test_equal_numbers_have_one_identity():
    spellings = [
        {"T": 3, "delta": 0.85, "k": 8},
        {"T": 3.0, "delta": 0.8500000000000001, "k": 8.0},
        {"T": np.float32(3), "delta": np.float64(0.85), "k": np.int8(8)},
    ]
    assert len({Planner().spec(point).id for point in spellings}) == 1


def test_a_setting_added_later_leaves_identities_alone():
    @dataclass(frozen=True)
    class Later(JabejaSettings):
        novelty: int = setting(0, "off by default")

    spec = Planner().spec({"T": 3})
    assert replace(spec, settings=Later(T=3)).id == spec.id
    assert replace(spec, settings=Later(T=3, novelty=1)).id != spec.id
