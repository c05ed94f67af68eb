"""Split a graph into K parts with a low cut, and write them to FILE.part.K."""

import argparse
from fractions import Fraction

from jabeja.algorithms.multilevel.settings import MultilevelSettings
from jabeja.algorithms.table import SETTINGS
from jabeja.api.partitioning import PartitionResult, run_partition
from jabeja.cli.console import Parser, print_note, print_table, say
from jabeja.config.overrides import parse
from jabeja.core.errors import JabejaError, unknown
from jabeja.core.settings import declared
from jabeja.core.text import series
from jabeja.graphs import part_sizes
from jabeja.graphs.load import GRAPH_OPTIONS
from jabeja.runs.grid import Point
from jabeja.runs.record import CUT, RESULTS
from jabeja.runs.request import Command

_MIN_GAIN = 0.005  # Unless the user sets a budget.
_BUDGETS = ("effort", "time_limit", "cycles")
_COMMAND_KEYS = ("partition", "partition_ids", "jobs")
_SLACK = 0.03  # The imbalance to suggest, which is that of gpmetis.
_INTERRUPTED = 130

_KEYS = """\
keys:
  imbalance=0.03      let a part exceed its share by 3%, as gpmetis does
                      (default: 0, perfect balance)
  min_share=0.97      let no part fall below 97% of its share
                      (default: 1 - imbalance)
  connected=true      make every part connected
  fixed=FILE          keep some nodes in given parts; -1 marks a free node
  time_limit=SECONDS  use this much time (default: stop once more work
                      stops paying)
  effort=1            use a fixed amount of work; 1 is a few seconds
  cycles=N            run N cycles, which repeats an earlier run exactly
  init=FILE           improve this partition
  sizes=[2,1,1]       make parts of unequal size
  seed=0              another seed gives another partition
  jobs=-1             threads, -1 for all cores; the result is the same
  partition=FILE      write one part a line here, as gpmetis does
  partition_ids=FILE  write node,part rows here

A graph with its own node ids gets node,part rows by default. Ctrl-C writes
the best partition so far. 'jabeja sweep --help' has the graph_* keys and the
other settings of algorithm=multilevel."""


def main(argv: list[str]) -> int:
    """Run `jabeja partition`, and return its exit status."""
    source, keys = _read_arguments(argv)
    command = Command.of(**{key: keys.pop(key, None) for key in _COMMAND_KEYS})
    stopping = {} if any(keys.get(key) for key in _BUDGETS) else {"min_gain": _MIN_GAIN}
    imbalance = SETTINGS["imbalance"].check("imbalance", keys.get("imbalance", 0))
    # In binary, 1 - 0.07 falls short of 0.93, which would let a part of 100 have 92 nodes.
    even = {"min_share": max(float(1 - Fraction(str(imbalance))), 0)}
    point = {**stopping, **even, **keys, "graph": source, "algorithm": "multilevel"}
    try:
        result = run_partition(command, point, to_file=True)
    except KeyboardInterrupt:
        say("Interrupted before there was a partition. Nothing was written.")
        return _INTERRUPTED

    _print_summary(result)
    written = series(str(path) for _, path in result.files)
    if result.interrupted:
        print_note(f"Interrupted: wrote the best partition so far to {written}")
        return _INTERRUPTED
    print_note(f"Wrote {written}")
    results = result.run.results
    would_matter = result.graph.node_weights is not None or _SLACK * results["largest_part"] >= 1
    if "imbalance" not in keys and results[CUT] and would_matter:
        print_note(f"For a lower cut, allow some imbalance, as in imbalance={_SLACK}.")
    return 0


def _read_arguments(argv: list[str]) -> tuple[str, Point]:
    """Return the graph's file or name, and the keys, of which K is one."""
    parser = Parser(
        prog="jabeja partition",
        usage="%(prog)s FILE K [KEY=VALUE ...]",
        description=__doc__,
        epilog=_KEYS,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("file", metavar="FILE", help="a graph file, or a name from 'jabeja graphs'")
    parser.add_argument("words", metavar="K", nargs="*", help="the number of parts")
    options = parser.parse_args(argv)
    words = options.words
    count = [f"k={words.pop(0)}"] if words and "=" not in words[0] else []
    keys, k = parse(words).take_all(), parse(count).take("k")
    valid = [*declared(MultilevelSettings), *GRAPH_OPTIONS, *_COMMAND_KEYS]
    for key in keys:
        if key not in valid:
            raise unknown("key", key, valid)
    if str(keys.get("init")) in set(SETTINGS["init"].choices) - {"none"}:
        raise JabejaError(f"init={keys['init']} is for plain Ja-Be-Ja: here, name a partition file")
    if k is not None and keys.setdefault("k", k) != k:
        raise JabejaError(f"K is {k}, but k={keys['k']}: give the number of parts once")
    if keys.get("k") is None and not keys.get("sizes"):
        parser.error("the number of parts is missing, as in: jabeja partition FILE 8")
    return options.file, {key: value for key, value in keys.items() if value is not None}


def _print_summary(result: PartitionResult) -> None:
    graph, measured, k = result.graph, result.run.results, int(result.run.settings["k"])
    empty = measured["empty_parts"]
    rows: list[tuple[str, object]] = [
        ("graph", f"{graph.name}: {graph.nodes:,} nodes, {graph.edges:,} edges"),
        ("parts", f"{k} ({empty} empty)" if empty else k),
        *((RESULTS[key].label, measured[key]) for key in (CUT, "smallest_part", "largest_part")),
    ]
    if graph.node_weights is not None:
        weights = part_sizes(graph, result.outcome.colors, k, weighted=True)
        rows += [("lightest part", weights.min()), ("heaviest part", weights.max())]
    rows += [
        ("balance", f"{measured['balance']:.4f}"),
        *((RESULTS[key].label, measured[key]) for key in ("components", "volume")),
        ("seconds", f"{measured['seconds']:.2f}"),
        ("cycles", measured["cycles_done"]),
    ]
    print_table(("measure", "value"), rows)
