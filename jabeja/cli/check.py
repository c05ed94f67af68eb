"""Replay an output file of the course's Java scaffold, and say whether and where it differs."""

import statistics
import tempfile
from pathlib import Path

from jabeja.algorithms.interface import Trace
from jabeja.algorithms.jabeja.rules import DETERMINISTIC_RULES
from jabeja.algorithms.jabeja.settings import JabejaSettings
from jabeja.check import replay
from jabeja.check.scaffold import COLUMNS, Output, read_output
from jabeja.cli.console import Parser, print_table, show
from jabeja.cli.overrides import parse
from jabeja.errors import JabejaError
from jabeja.graphs.text import user_path
from jabeja.runs.executor import Executor
from jabeja.runs.grid import Point
from jabeja.runs.planner import Planner
from jabeja.runs.spec import RunSpec
from jabeja.supplied import UserFunction

_PICTURES = (".png", ".pdf", ".svg")


def main(argv: list[str]) -> int:
    parser = Parser(
        prog="jabeja check",
        description=__doc__,
        epilog="The exit status is 0 for a match, or a cut within the spread, and 1 otherwise.",
    )
    parser.add_argument("file", type=user_path, metavar="FILE")
    parser.add_argument(
        "overrides",
        nargs="*",
        metavar="KEY=VALUE",
        help="settings that the file's name lacks or gets wrong, as for jabeja sweep",
    )
    parser.add_argument("--plot", type=Path, metavar="PICTURE", help="draw both traces here")
    flags = parser.parse_intermixed_args(argv)
    if flags.plot and flags.plot.suffix.lower() not in _PICTURES:
        raise JabejaError(f"--plot {flags.plot}: name a file that ends in {', '.join(_PICTURES)}")

    output, overrides = read_output(flags.file), parse(flags.overrides)
    given = {key: overrides.take(key) for key in [*overrides.axes, *overrides.intervals]}
    point = output.settings | given
    if "graph" not in point:
        raise JabejaError(f"the name of {output.path} holds no settings: give graph=... and others")
    if point.get("rounds", len(output.rows)) != len(output.rows):
        print(f"The file has {len(output.rows)} rounds, not {show(point['rounds'])}.")
    point["rounds"] = len(output.rows)
    with tempfile.TemporaryDirectory() as folder, Executor(folder) as executor:
        agrees, traces, parts_at = _check(output, point, executor)
    if flags.plot:
        from jabeja.check.plot import plot

        plot(flags.plot, output, traces, parts_at)
        print(f"Drew {flags.plot}.")
    return 0 if agrees else 1


def _check(
    output: Output, point: Point, executor: Executor
) -> tuple[bool, list[Trace], int | None]:
    planner = Planner()
    if output.looks_exponential and not {"annealing", "acceptance"} & point.keys():
        # A program may also have subtracted a large delta, which only a replay can show.
        linear = (
            replay.closest_replay(output, point, planner, executor)
            if point.get("T", 2) >= 1
            else None
        )
        if linear is None or linear.parts_at("edge_cut") == 0:
            print("The name suggests annealing=exp, so that is assumed: override it if not.")
            point = point | {"annealing": "exp"}
    (spec,) = planner.specs([point])
    if not isinstance(spec.settings, JabejaSettings):
        raise JabejaError("only algorithm=jabeja can be replayed")
    settings = point | {key: getattr(spec.settings, key) for key in ("k", "seed", "acceptance")}
    print("Settings:", _typed(settings))
    rule = spec.supplied.get("acceptance")
    certain = isinstance(rule, UserFunction) and rule.like == "ratio"
    if not certain and spec.settings.acceptance not in DETERMINISTIC_RULES:
        return *_compare_with_spread(output, spec, executor), None
    closest = replay.closest_replay(output, point, planner, executor)
    _explain(output, closest)
    return closest.parts_at() is None, [closest.trace], closest.parts_at()


def _explain(output: Output, closest: replay.Replay) -> None:
    variant = _typed({key: value for key, value in reversed(closest.variant.items()) if value})
    parts_at, colors_part_at = closest.parts_at(), closest.parts_at("edge_cut", "migrations")
    if parts_at is None:
        print(f"It matches {variant} on all {len(output.rows)} rounds.")
        return
    print(
        f"It matches no known variant. The closest is {variant}: they part at round {parts_at}.\n"
    )
    ours = [int(closest.trace[column][parts_at]) for column in COLUMNS]
    rows = [["your program", *output.rows[parts_at].tolist()], ["jabeja", *ours]]
    print_table([f"round {parts_at}", *COLUMNS], rows)
    print()
    if colors_part_at != parts_at:
        until = "throughout" if colors_part_at is None else f"until round {colors_part_at}"
        print(f"Cut and migrations agree {until}: your program counts swaps differently.")
        print("The scaffold's results count a partner of the node's own colour as a swap too.")
    if colors_part_at is not None:
        print(_likely_cause(closest.trace, colors_part_at))


def _likely_cause(trace: Trace, parts_at: int) -> str:
    if parts_at == 0:
        return "The colours differ from the start. The name holds neither k nor seed: check those."
    before, now = trace["temperature"][parts_at - 1 : parts_at + 1]
    if now == trace["temperature"].min() < before:
        return f"T reaches its floor in round {parts_at}: does your program let it dip below?"
    if now == before:
        return f"T is at rest by round {parts_at}: does your program reheat? Try restart=N."
    return f"T is still falling in round {parts_at}: check how your program cools."


def _compare_with_spread(
    output: Output, spec: RunSpec, executor: Executor
) -> tuple[bool, list[Trace]]:
    print(
        "A replay is impossible: the rule is probabilistic, and your program's draws are unknown."
    )
    traces = replay.over_seeds(spec, executor)
    cuts = [float(trace["edge_cut"][-1]) for trace in traces]
    mean, deviation, cut = statistics.mean(cuts), statistics.stdev(cuts), output.rows[-1, 0]
    within = bool(abs(cut - mean) <= replay.DEVIATIONS * deviation)
    print(
        f"Its final cut, {cut}, is {'within' if within else 'outside'} the spread: {len(cuts)} "
        f"seeds give {mean:.1f} with a standard deviation of {deviation:.1f}, and "
        f"{replay.DEVIATIONS} deviations are allowed."
    )
    return within, traces


def _typed(settings: Point) -> str:
    return " ".join(f"{key}={show(value)}" for key, value in settings.items())
