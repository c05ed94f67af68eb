"""Find how a Java program differs from Ja-Be-Ja, by replaying the scaffold's output file."""

import shutil
import textwrap
from collections.abc import Iterable
from pathlib import Path

from jabeja.check.checker import CheckedRun, Checker, UncheckedFile
from jabeja.check.output import COLUMNS
from jabeja.check.output.reader import read_outputs
from jabeja.cli.console import Parser, print_note, print_table, program, show
from jabeja.config.overrides import override, parse
from jabeja.core.errors import JabejaError
from jabeja.core.files import check_image
from jabeja.core.shell import command_line
from jabeja.graphs.text import user_path
from jabeja.runs.grid import Point

_CORRECT, _DIFFERS, _UNREADABLE = 0, 1, 2


def main(argv: list[str]) -> int:
    """Run `jabeja check`, and return its exit status."""
    parser = Parser(
        prog="jabeja check",
        description=__doc__,
        epilog="The exit status is 0 for a correct variant, or for an unseeded program that is "
        "consistent with one, and 1 for a program that differs.",
    )
    parser.add_argument(
        "file", metavar="FILE", help="an output file; several, or a folder, get a line each"
    )
    parser.add_overrides("settings that the file's name lacks or gets wrong, as for jabeja sweep")
    parser.add_argument("--plot", type=Path, metavar="PICTURE", help="draw both traces here")
    flags = parser.parse_intermixed_args(argv)
    if flags.plot:
        check_image(f"--plot {flags.plot}", flags.plot)
    more_files = [word for word in flags.overrides if "=" not in word]
    paths = [user_path(word) for word in (flags.file, *more_files)]
    overrides = parse(word for word in flags.overrides if "=" in word)
    checker = Checker(overrides.take_all())

    if more_files or paths[0].is_dir():
        if flags.plot:
            raise JabejaError("--plot draws one file: name that file alone")
        return _print_lines(checker.check_all(paths), paths[0])
    status = _CORRECT
    for output in read_outputs(paths[0]):
        checked = checker.check(output)
        _print_report(checked)
        if flags.plot:
            _draw(checker, checked, flags.plot)
        status = status if checked.verdict.correct else _DIFFERS
    return status


def _print_lines(results: Iterable[CheckedRun | UncheckedFile], folder: Path) -> int:
    """Print a line for each run as it is finished, and return the worst status."""
    statuses = []
    for result in results:
        path = result.path if isinstance(result, UncheckedFile) else result.output.path
        name = str(path.relative_to(folder) if folder in path.parents else path)
        if isinstance(result, CheckedRun):
            name += f", run {result.output.run}" if result.output.run else ""
            summary = result.verdict.summary
            statuses.append(_CORRECT if result.verdict.correct else _DIFFERS)
        elif result.is_output:
            summary = f"not checked: {result.reason.removeprefix(str(path)).lstrip(',: ')}"
            statuses.append(_UNREADABLE)
        else:
            summary = "skipped, as it is no output file"
        print(show(f"{name}: {summary}"), flush=True)
    if not statuses:
        raise JabejaError(f"{folder} holds no output files")
    return max(statuses)


def _print_report(checked: CheckedRun) -> None:
    output, verdict = checked.output, checked.verdict
    if output.run:
        print(f"Run {output.run} of the file" if output.run == 1 else f"\nRun {output.run}")
    stated = " ".join(_override_words(checked.stated))
    for line in (f"Stated settings: {stated}", *checked.notes, *verdict.headline):
        print_note(line)
    for title, fault in (("Differences", True), ("Correct variations", False)):
        if chosen := [cause for cause in verdict.causes if cause.fault == fault]:
            print(f"\n{title}:")
            for cause in chosen:
                _print_point(cause.text)
                if cause.line:
                    print(f"  The paper has: {cause.line}")
    if verdict.divergence:
        print()
        at, ours = verdict.divergence
        print_table([f"round {at}", *COLUMNS], [["yours", *output.rows[at]], ["replay", *ours]])
    for title, points in verdict.sections.items():
        print(f"\n{title}:")
        for point in points:
            _print_point(point)
    title = "To run it here" if verdict.correct else "The closest run of the correct algorithm"
    print(f"\n{title}:")
    print(" ", command_line([*program("sweep"), *_override_words(verdict.closest)]))


def _print_point(text: str) -> None:
    width = shutil.get_terminal_size().columns
    lines = textwrap.wrap(show(text), width - 2, break_long_words=False, break_on_hyphens=False)
    print("-", "\n  ".join(lines))


def _draw(checker: Checker, checked: CheckedRun, picture: Path) -> None:
    from jabeja.report.drawing.replay import plot_replay  # Matplotlib is slow to load.

    output, verdict = checked.output, checked.verdict
    if output.run:
        picture = picture.with_stem(f"{picture.stem}-{output.run}")
    runs = verdict.runs()
    diverges_at = verdict.divergence.round if verdict.divergence and len(runs) == 1 else None
    has_mistakes = any(cause.fault for cause in verdict.causes)
    correct = checker.correct_run(checked) if has_mistakes else None
    plot_replay(picture, output.rows, runs, diverges_at, correct)
    print(f"Drew {picture}.")


def _override_words(settings: Point) -> list[str]:
    return [override(key, [value]) for key, value in settings.items()]
