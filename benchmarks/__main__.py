"""Prints each suite's measures. docs/performance.md holds the figures and the method."""

import argparse
import os
import platform

from benchmarks import dispatch, harness, ideas, kernel, scale
from jabeja.cli.console import print_table
from jabeja.core.errors import JabejaError

SUITES = {
    "kernel": kernel,
    "ideas": ideas,
    "harness": harness,
    "scale": scale,
    "dispatch": dispatch,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", help=f"any of {', '.join(SUITES)} (default: all)")
    chosen = parser.parse_args().suites or list(SUITES)
    if unknown := set(chosen) - set(SUITES):
        parser.error(f"unknown suite {unknown.pop()}")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in chosen:
        print(flush=True)
        try:
            print_table([name, "measured"], SUITES[name].measures())
        except JabejaError as error:
            parser.exit(2, f"error: {error}\n")


if __name__ == "__main__":
    main()
