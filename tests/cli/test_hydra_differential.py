"""Whatever the command accepts resolves to the values that `hydra.compose` gives.

Each case is a random config folder and a random command line. Hydra gets every override itself.

We differ on purpose where Hydra 1.3 would not run what was typed:

- `sort` changes the values of a range whose length is no multiple of its step, and does not undo
  a `shuffle`;
- a range of fractions may include its end, as `range(0.1,0.4,0.1)` does;
- a sweep over files loses their `hydra.sweeper.params`, which `test_as_typed.py` covers.
"""

import itertools
import random
import warnings
from pathlib import Path

import pytest
import yaml
from hydra import compose, initialize_config_dir
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from jabeja.config import source
from jabeja.config.command_line import read_request
from jabeja.config.interpolation import default_resolver, register_resolver
from jabeja.config.overrides import parse
from jabeja.config.schema import DEFAULT_RESOLVER
from jabeja.config.search_path import VERSION_BASE, SearchPath
from jabeja.core.errors import JabejaError
from jabeja.core.files import bundled
from jabeja.runs.keys import KEYS

# The spellings of an interpolation of a top-level key, from a node at the given depth.
SPELLINGS = [
    lambda key, depth: f"${{{key}}}",
    lambda key, depth: f"${{ {key} }}",
    lambda key, depth: f"${{{'.' * (depth + 1)}{key}}}",
    lambda key, depth: f"${{[{key}]}}",
    lambda key, depth: f"${{oc.select:{key},1}}",
    lambda key, depth: f"${{oc.select: '{key}', 1}}",
    lambda key, depth: f"${{oc.select:absent,${{{key}}}}}",
    lambda key, depth: f"${{oc.decode:'${{{key}}}'}}",
    lambda key, depth: f"${{${{oc.env:ABSENT_VARIABLE,{key}}}}}",
]
NUMBERS = ["alpha", "k", "seed", "rounds", "neighbor_sample", "T", "restart", "T_min"]
GROUP_OPTIONS = {
    "annealing": ["linear", "exp", "custom", "slow", "wide"],
    "acceptance": ["ratio", "sigmoid", "aged", "strict"],
    "policy": ["local", "random"],
}


class Case:
    """Writes a folder of configs, and draws a command line for it."""

    def __init__(self, seed, folder):
        self.random, self.folder = random.Random(seed), folder
        schedule = self.pick(["linear", "exp", "custom"])
        self.write("annealing/slow", {"defaults": [schedule]} | self.values(["T", "restart"], 1))
        wide = {"defaults": ["/annealing/exp@annealing"]} | self.values(["rounds", "T"])
        self.write("annealing/wide", wide, "_global_")
        self.write("acceptance/strict", {"defaults": ["metropolis"], "rank": "utility"})
        self.write("size/big", {"parts": self.value("parts", 1), "unused": 1})
        for name in "ab":
            self.write(f"experiment/{name}", self.experiment(), "_global_")
        self.name = self.pick([None, None, "extended", "alone"])
        extended = self.experiment()
        extended["defaults"] = ["config", "_self_", *extended["defaults"]]
        self.write("extended", extended)
        alone = {"defaults": [{"annealing": schedule}, {"acceptance": "ratio"}, "_self_"]}
        self.write("alone", alone | dict.fromkeys(NUMBERS, 3) | self.values(NUMBERS))
        self.as_path = self.random.random() < 0.4
        self.overrides = self.command_line()

    def pick(self, options):
        return self.random.choice(options)

    def some(self, options, most):
        return self.random.sample(options, self.random.randint(0, min(most, len(options))))

    def value(self, key, depth=0):
        if self.random.random() < 0.6:
            return self.random.randint(2, 9)
        return self.pick(SPELLINGS)(self.pick([each for each in NUMBERS if each != key]), depth)

    def values(self, keys, depth=0):
        return {key: self.value(key, depth) for key in self.some(keys, 3)}

    def experiment(self):
        groups = self.some(list(GROUP_OPTIONS), 2)
        config = {"defaults": [{f"override /{g}": self.pick(GROUP_OPTIONS[g])} for g in groups]}
        config |= self.values(NUMBERS)
        extras = [
            {"annealing": self.values(["T", "restart"], 1)},
            {"hot": {"start": self.value("T", 1)}, "T": "${hot.start}"},
            {"graph": self.pick(["planted", {"name": "small-world"}])},
            {"acceptance": "sigmoid"},
            {"csv": "out/${k}-${alpha}.csv"},
            {"sizes": [2, self.value("k", 1), 1]},
        ]
        for extra in self.some(extras, 2):
            config |= extra
        return config

    def command_line(self):
        """Overrides as pairs of a key and its values, where None stands for `~key`."""
        overrides = {}
        for group in self.some(["annealing", "acceptance"], 2):
            overrides[group] = [self.pick(GROUP_OPTIONS[group])]
        if self.name != "alone" and self.random.random() < 0.7:
            overrides["+experiment"] = self.pick([["a"], ["b"], ["[a,b]"], ["[b,a]"]])
        if self.random.random() < 0.2:
            overrides |= {"+size": ["big"], "random_sample": ["${size.parts}"]}
        for key in self.some([*NUMBERS, "annealing.T", "annealing.restart"], 4):
            overrides[key] = [self.value(key, key.count(".")) for _ in range(self.pick([1, 1, 2]))]
        if self.random.random() < 0.2:
            overrides[self.pick(["T", "rounds", "annealing.restart"])] = None
        return overrides

    def write(self, name, config, package=None):
        path = self.folder / f"{name}.yaml"
        path.parent.mkdir(parents=True, exist_ok=True)
        header = f"# @package {package}\n" if package else ""
        path.write_text(header + yaml.safe_dump(config, sort_keys=False))

    def ours(self):
        """Each run's resolved config and the planner's values, or the error that refuses it."""
        folders = ([], self.folder) if self.as_path else ([self.folder], None)
        arguments = [written(key, values) for key, values in self.overrides.items()]
        try:
            request = read_request(arguments, SearchPath(*folders, self.name), multirun=True)
            return [
                (request.config(point).as_dict(), request.composer.run_values(point))
                for point in request.points()
            ]
        except JabejaError as error:
            return error

    def hydras(self):
        """Each run's resolved config, or the error."""
        register_resolver(DEFAULT_RESOLVER, default_resolver)
        searching = source.searching(
            [self.folder, bundled("conf")], standalone=self.name == "alone"
        )
        choices = [
            [written(key, None)] if values is None else [written(key, [v], "++") for v in values]
            for key, values in self.overrides.items()
        ]
        try:
            with searching, initialize_config_dir(str(self.folder), "test", **VERSION_BASE):
                jobs = itertools.product(*choices)
                configs = [compose(self.name or "config", list(job)) for job in jobs]
                return [OmegaConf.to_container(config, resolve=True) for config in configs]
        except (HydraException, OmegaConfBaseException, RecursionError) as error:
            return error


def written(key, values, prefix=""):
    """An override. The command needs no prefix for a setting that the config lacks; Hydra does."""
    if values is None:
        return f"~{key}"
    if key.lstrip("+") in (*GROUP_OPTIONS, "experiment", "size"):
        return f"{key}={','.join(values)}"
    return f"{prefix}{key}=" + ",".join(f'"{v}"' if isinstance(v, str) else str(v) for v in values)


def compare(seed, folder):
    """Check one case, and return how many of its runs were compared."""
    case = Case(seed, Path(folder, str(seed)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        ours, theirs = case.ours(), case.hydras()
    errors = [each for each in (ours, theirs) if isinstance(each, Exception)]
    context = f"seed {seed}: {case.name} {case.overrides} {errors}"
    if isinstance(ours, Exception):
        # Beyond Hydra, we refuse only an option that a file's value would silently replace.
        assert isinstance(theirs, Exception) or "would be overridden" in str(ours), context
        assert "\n" not in str(ours)
        return 0
    if isinstance(theirs, Exception):
        assert "Could not delete" in str(theirs), context  # Deleting nothing does no harm.
        return 0
    assert [config for config, _ in ours] == theirs, context
    for (_, values), config in zip(ours, theirs, strict=True):
        for key in config.keys() & KEYS.keys() - {"preset"}:
            expected = config[key]["name"] if isinstance(config[key], dict) else config[key]
            if key in values:
                assert values[key] == expected, (key, context)
            elif not (key == "k" and config.get("sizes")):  # The planner takes the default.
                assert expected in (None, KEYS[key].default), (key, context)
    return len(ours)


def test_generated_configs_resolve_as_in_hydra(tmp_path):
    assert sum(compare(seed, tmp_path) for seed in range(12)) >= 10


@pytest.mark.slow
def test_many_generated_configs_resolve_as_in_hydra(tmp_path):
    assert sum(compare(seed, tmp_path) for seed in range(12, 140)) >= 100


def hydras_values(text):
    return list(OverridesParser.create().parse_override(f"key={text}").sweep_iterator())


@pytest.mark.parametrize(
    "text",
    [
        "range(5)",
        "range(10,1,-4)",
        "range(1,3,0.5)",
        "range(step=2,stop=7,start=1)",
        "float(range(1,4))",
        "int(range(1.0,7.0,2.0))",
        "tag(a,range(1,4))",
        "sort(range(1,7,2),reverse=true)",
        "sort(3,1,2)",
        "choice(1,2.5)",
    ],
)
def test_a_sweep_has_hydras_values(text):
    assert repr(parse([f"key={text}"]).axes["key"]) == repr(hydras_values(text))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("sort(range(2,3.2,0.5),reverse=true)", [3, 2.5, 2]),
        ("sort(range(1,10,4), reverse = True)", [9, 5, 1]),
        ("sort(reverse=true,sweep=range(1,10,4))", [9, 5, 1]),
        ("sort(range(10,1,-4))", [2, 6, 10]),
        ("float(sort(tag(a,range(10,1,-4))))", [2, 6, 10]),
        ("sort(sort(range(1,10,4),reverse=true))", [1, 5, 9]),
        ("sort(shuffle(range(20)))", list(range(20))),
        ("sort(shuffle(7,6,5,4,3,2,1))", list(range(1, 8))),
        ("range(0.1,0.4,0.1)", [0.1, 0.2, 0.3]),
        ("range(-0.3,0.2,0.1)", [-0.3, -0.2, -0.1, 0, 0.1]),
    ],
)
def test_a_sweep_has_the_values_that_were_typed_where_hydra_has_others(text, values):
    assert parse([f"key={text}"]).axes["key"] == values


def test_shuffling_or_sorting_a_range_keeps_its_values():
    shuffled = parse(["key=shuffle(sort(range(1,100,4),reverse=true))"]).axes["key"]
    assert sorted(shuffled) == list(range(1, 100, 4)) != shuffled
    long = parse(["a=range(1,1000000,4)", "b=sort(range(1,1000000,4),reverse=true)"]).intervals
    assert long["a"] == long["b"] == (1, 999997, False, True, 4)
