"""Translation between a `Program` and our settings, which can express only correct variants."""

from collections.abc import Mapping
from typing import Any

from jabeja.algorithms.jabeja.settings import RANKS, RESTART_MODES, JabejaSettings
from jabeja.check.model import switches
from jabeja.check.model.program import GEOMETRIC_FLOOR, Program
from jabeja.runs.grid import Point
from jabeja.runs.options import option_defaults

# The settings that are fields of a program too, and the fields that the others set.
_SHARED_KEYS = (
    "k", "seed", "init", "policy", "neighbor_sample", "random_sample", "alpha", "rank",
    "reject_ties", "skip_same_color", "T", "delta", "T_min",
)  # fmt: skip
_FIELDS = {
    "acceptance": ("rule", "aged"),
    "annealing": ("cooling",),
    "discount_shared_edge": ("discount",),
    "restart": ("restart", "restart_mode"),
}
_COOLINGS = {"linear": "subtract", "exp": "multiply", "custom": "multiply"}

# For what the engine cannot do, the setting that comes closest.
_NEAREST = {
    "policy": {"overwritten": "random", "inverted": "random", "graph_first": "random"},
    "rule": {"ratio_or_equal": "ratio", "reversed": "metropolis"},
    "rank": {"displacing": "last", "first": "last", "gain": "utility", "positive_gain": "utility"},
}


def can_replay(settings: JabejaSettings) -> bool:
    """Tell whether a `Program` can model the rule and the schedule of these settings."""
    return settings.annealing in _COOLINGS and settings.acceptance in (*switches.RULES, "aged")


def as_program(settings: JabejaSettings) -> Program:
    """Return the program that runs as these settings do."""
    aged = settings.acceptance == "aged"
    program = Program(
        **{key: getattr(settings, key) for key in _SHARED_KEYS},
        rule="metropolis" if aged else settings.acceptance,
        aged=aged,
        discount="neighbors" if settings.discount_shared_edge else "none",
        cooling=_COOLINGS[settings.annealing],
        restart=settings.restart,
        restart_mode=settings.restart_mode if settings.restart else "never",
    )
    usual = program._replace(T_min=None)
    return usual if usual.floor == program.floor else program


def stated_fields(keys: Mapping[str, Any]) -> set[str]:
    """Return the fields of a program that these settings determine."""
    return {field for key in keys for field in _FIELDS.get(key, (key,))} & {*Program._fields}


def as_settings(program: Program) -> Point:
    """Return every setting of the engine's run that comes closest to the program."""
    values = program._asdict()
    for name, nearest in _NEAREST.items():
        values[name] = nearest.get(values[name], values[name])
    settings = {key: values[key] for key in _SHARED_KEYS}
    settings |= {
        "policy": values["policy"] if values["policy"] in ("local", "random") else "hybrid",
        "rank": values["rank"] if values["rank"] in RANKS else "score",
        "acceptance": "aged" if program.aged and values["rule"] == "metropolis" else values["rule"],
        "discount_shared_edge": program.discount != "none",
        "annealing": "linear" if program.cooling in ("subtract", "never") else "exp",
        "T_min": min(program.floor or GEOMETRIC_FLOOR, program.T),
        "restart": program.restart,
        "restart_mode": program.restart_mode if program.restart_mode in RESTART_MODES else "period",
    }
    if program.cooling == "complement":
        settings["delta"] = round(1 - program.delta, 10)
    if program.cooling == "never":
        settings["delta"] = 0.0
    elif program.cools_after != "round":  # Cooling after each node reaches the floor at once.
        settings["T"] = settings["T_min"]
    if isinstance(program.restart, tuple):
        settings["restart"] = program.restart[0] - 1
    elif program.restart_mode == "once":
        settings["restart"] = program.restart - 1
    return settings


def without_defaults(settings: Point) -> Point:
    """Keep the settings that have to be typed: neither defaults nor implied by the others."""
    implied = JabejaSettings().values()
    for group in ("annealing", "acceptance"):  # An option's file sets its own group too.
        implied |= {**option_defaults(group, settings[group]), group: implied[group]}
    return {key: value for key, value in settings.items() if value != implied[key]}
