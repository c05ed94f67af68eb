"""Give the cut and balance of a partition file."""

from collections.abc import Sequence

from jabeja.api.evaluating import evaluate
from jabeja.cli.console import Parser, print_table
from jabeja.cli.graphs import add_reading_options, reading_options
from jabeja.config.overrides import parse

_SIZES_SHOWN = 12


def main(argv: list[str]) -> int:
    parser = Parser(
        prog="jabeja evaluate",
        description=__doc__,
        epilog="Balance is the highest ratio of a part's weight to its share, rounded up, "
        "so 1 is perfect.",
    )
    parser.add_argument("graph", help="a name from 'jabeja graphs', or a file")
    parser.add_argument("partition", help="a part for each node, or node,part rows")
    parser.add_overrides("sizes=[2,1,1] for unequal parts, k, or a graph_* key of 'jabeja sweep'")
    parser.add_argument("-k", "--k", type=int, help="number of parts (default: the highest + 1)")
    add_reading_options(parser)
    options = parser.parse_intermixed_args(argv)
    keys = {f"graph_{name}": value for name, value in reading_options(options).items()}
    keys["k"] = options.k
    keys |= parse(options.overrides).take_all()
    measured = evaluate(options.graph, options.partition, **keys)

    empty = measured.part_sizes.count(0)
    rows = [
        ("graph", measured.graph),
        ("nodes", measured.nodes),
        ("edges", measured.edges),
        ("parts", f"{measured.parts} ({empty} empty)" if empty else measured.parts),
        ("edge cut", f"{measured.edge_cut:.12g}"),
        ("smallest part", measured.smallest_part),
        ("largest part", measured.largest_part),
        ("balance", f"{measured.balance:.4f}"),
        ("components", measured.components),
        ("volume", measured.volume),
        ("part sizes", _listed(measured.part_sizes)),
    ]
    if empty:  # The components may then be as many as the parts, though one of those is broken.
        rows.append(("part components", _listed(measured.part_components)))
    if measured.part_weights != measured.part_sizes:
        rows += [
            ("heaviest part", measured.heaviest_part),
            ("part weights", _listed(measured.part_weights)),
        ]
    print_table(("measure", "value"), rows)
    return 0


def _listed(sizes: Sequence[int]) -> str:
    if len(sizes) > _SIZES_SHOWN:
        return f"from {min(sizes)} to {max(sizes)}"
    return " ".join(map(str, sizes))
