"""What a notebook and an editor show: results as small tables, and the settings as keywords."""

import html
import inspect
import textwrap
from collections.abc import Callable, Mapping
from typing import Any, TypedDict, TypeVar

from jabeja.core.text import typed
from jabeja.runs.keys import KEYS

Function = TypeVar("Function", bound=Callable[..., Any])
_HELP_WIDTH = 96


class SearchKeywords(TypedDict, total=False):
    """The names of the settings, for editors, which read the source and run none of it."""

    graph_format: Any
    graph_weights: Any
    graph_columns: Any
    graph_encoding: Any
    graph_duplicates: Any
    graph_bipartite: Any
    preset: Any
    depends: Any
    algorithm: Any
    k: Any
    sizes: Any
    rounds: Any
    init: Any
    policy: Any
    neighbor_sample: Any
    random_sample: Any
    alpha: Any
    annealing: Any
    T: Any
    delta: Any
    T_min: Any
    restart: Any
    restart_mode: Any
    acceptance: Any
    rank: Any
    reject_ties: Any
    skip_same_color: Any
    discount_shared_edge: Any
    turns: Any
    activity: Any
    walk_length: Any
    utility: Any
    imbalance: Any
    connected: Any
    fixed: Any
    min_share: Any
    effort: Any
    time_limit: Any
    cycles: Any
    min_gain: Any
    population: Any
    start_share: Any
    recombination: Any
    coarse_nodes: Any
    cluster_size: Any
    level_rounds: Any
    heat: Any
    stiffness: Any
    partner_sample: Any
    kahip_mode: Any
    kaminpar_preset: Any
    mtkahypar_preset: Any
    params: Any


class RunKeywords(SearchKeywords, total=False):
    """The same names, and `seed`, which to a search is an argument of its own."""

    seed: Any


def lists_settings(function: Function) -> Function:
    """Add each setting to a function's signature and docstring, for `help` and for completion."""
    *own, settings = (signature := inspect.signature(function)).parameters.values()
    keys = [key for key in KEYS if key not in signature.parameters]
    keywords = [
        inspect.Parameter(key, settings.KEYWORD_ONLY, default=None) for key in (*keys, "params")
    ]
    parameters = [*own, *keywords, settings.replace(annotation=Any)]
    function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    heading = "Settings, with defaults that an algorithm, schedule or rule may change:"
    lines = [inspect.getdoc(function) or "", "", heading, *map(_described, keys)]
    function.__doc__ = "\n".join(lines)
    return function


def _described(key: str) -> str:
    setting = KEYS[key]
    default = "" if setting.default == "" else f" ({setting.default})"
    choices = f": {', '.join(setting.choices)}" if setting.choices else ""
    text = f"{key}{default}: {setting.help}{choices}."
    return textwrap.fill(text, _HELP_WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8)


def html_table(values: Mapping[str, object]) -> str:
    """Write names and their values as an HTML table. The class keeps MathJax from a `$`."""
    rows = "".join(
        f"<tr><th>{html.escape(name)}</th><td>{html.escape(typed(value))}</td></tr>"
        for name, value in values.items()
        if value is not None
    )
    return f'<table class="tex2jax_ignore mathjax_ignore">{rows}</table>'
