"""The differences between a program and its stated settings, in a student's terms."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from jabeja.algorithms.jabeja.rules import RULES
from jabeja.check.explanation import wording
from jabeja.check.explanation.verdict import Cause
from jabeja.check.explanation.wording import COOL, EXCHANGE, FLOOR, NEIGHBORS, OLD, SAMPLE, TEST
from jabeja.check.model.program import ALL_NEIGHBORS, Draws, Program
from jabeja.check.model.translation import as_settings
from jabeja.check.output.observations import name_rounds

_CONSTANTS = {  # Each constant's name in a sentence, and the paper's line that it concerns.
    "k": ("The number of colours k", ""),
    "seed": ("The seed", ""),
    "init": ("The starting colouring", ""),
    "policy": ("The policy", SAMPLE),
    "neighbor_sample": ("The size of the neighbour sample", NEIGHBORS),
    "random_sample": ("The size of the whole-graph sample", SAMPLE),
    "alpha": ("The exponent alpha", OLD),
    "T": ("The starting temperature T", TEST),
}


class FoundRestarts(NamedTuple):
    """The rounds that begin with a restart, and the programs whose rule gives just those."""

    rounds: Sequence[int] = ()
    rules: Sequence[Program] = ()
    exact: bool = True  # False if a restart a round earlier or later gives the same rows.


def causes(
    program: Program, counting: str, stated: Mapping[str, Any], restarts: FoundRestarts
) -> list[Cause]:
    """List how the program differs from the paper's with the stated settings, faults first."""
    found = [
        *_constants(program, stated),
        *_rule(program),
        *(wording.SWITCHES[each] for each in program._asdict().items() if each in wording.SWITCHES),
        *_cooling(program, stated),
        *_restarts(program, restarts),
        *_contradictions(program, stated),
    ]
    if counting != "picks":
        found.append(Cause("swaps counted otherwise", wording.COUNTINGS[counting], EXCHANGE))
    return sorted(found, key=lambda cause: not cause.fault)


def seeded_draws(draws: Draws) -> Cause:
    """Say where a probabilistic rule's random numbers come from."""
    source = wording.SOURCES.get(draws.source, f"a java.util.Random with seed {draws.source}")
    method = wording.METHODS.get(draws.method, f"nextInt({draws.method}) / {draws.method}")
    text = f"Its draws are seeded: u is {method} from {source}, {wording.OCCASIONS[draws.when]}."
    return Cause("seeded draws", text, TEST, fault=False)


def _shown(value: object) -> str:
    """Write a setting's value in lower case, and a number to ten significant digits."""
    return f"{value:.10g}" if isinstance(value, float) else str(value).lower()


def _constants(program: Program, stated: Mapping[str, Any]) -> Iterator[Cause]:
    for key, (subject, line) in _CONSTANTS.items():
        value = getattr(program, key)
        expected = stated.get(key, Program._field_defaults[key])
        if value == expected or (key, value) in wording.SWITCHES:
            continue
        if value == ALL_NEIGHBORS:
            yield Cause("no neighbour sample", "All neighbours are candidates, unsampled.", line)
            continue
        text = f"{subject} is {_shown(value)}"
        text += f", not the stated {_shown(expected)}." if key in stated else "."
        if key == "alpha" and value == 1 and key in stated:
            text += " So alpha is ignored: the counts are not raised to its power."
        if key == "T" and value == 1 == program.floor and not program.probabilistic:
            text += " Leaving T out of the test gives the same rows."
        yield Cause(f"{key}={_shown(value)}", text, line, fault=key in stated)


def _rule(program: Program) -> Iterator[Cause]:
    name = as_settings(program)["acceptance"]
    if name != "ratio" and program.rule in RULES:
        formula = re.sub(r" \([A-Z][^()]+\)$", "", RULES[name].help)  # Drop the citation.
        how = formula if program.probabilistic else f"if {formula}"
        text = f"The acceptance rule is {name}: a candidate is eligible {how}."
        yield Cause(f"acceptance={name}", text, TEST, fault=False)
    if program.aged and name != "aged":
        yield Cause("T^r for T", "The rule gets T^r for T, r rounds after a restart.", TEST)
    if program.probabilistic and not program.reject_ties and program.rank != "displacing":
        text = "Ties are accepted: a candidate with new = old can be eligible."
        yield Cause("ties accepted", text, TEST, fault=False)


def _cooling(program: Program, stated: Mapping[str, Any]) -> Iterator[Cause]:
    delta, expected = _shown(program.delta), stated.get("delta", Program._field_defaults["delta"])
    wrong = "delta" in stated and program.delta != expected
    ending = f", not by the stated delta of {_shown(expected)}." if wrong else "."
    if program.cooling == "multiply":
        text = f"Cooling is exponential: T is multiplied by {delta}{ending}"
        yield Cause(f"exponential cooling by {delta}", text, COOL, fault=wrong)
    elif program.cooling == "complement":
        text = f"T is multiplied by 1 - delta, with delta = {delta}, instead of lowered by delta."
        yield Cause("cooling by 1 - delta", text, COOL)
    elif program.cooling == "subtract" and program.delta != expected:
        yield Cause(f"delta={delta}", f"T is lowered by {delta}{ending}", COOL, fault=wrong)
    # A floor that only triggers a restart is described with that restart's rule.
    if program.T_min is not None and program.restart_mode != "after_floor":
        floor = _shown(program.floor)
        text = f"T falls no lower than {floor}."
        if program.floor < 0.01:
            text = f"T falls to about {floor}. The rows show only that it gets very low."
        yield Cause(f"T_min={floor}", text, FLOOR, fault=False)
    if program.floor > program.T and program.cooling != "never":
        text = f"T starts below its floor of {_shown(program.floor)}, and is then raised to it."
        yield Cause("T starts below its floor", text, FLOOR)


def _restarts(program: Program, restarts: FoundRestarts) -> Iterator[Cause]:
    if not restarts.rounds:
        return
    hot = program.T if program.restart_to is None else program.restart_to
    when = name_rounds(restarts.rounds)
    moment = "just before" if restarts.exact else "at about"
    text = f"It restarts: T is put back to {_shown(hot)} {moment} {when}."
    if rules := [_describe_rule(each) for each in restarts.rules]:
        text += f" That fits a restart {'; or '.join(rules)}."
    text += " The rows show the moments, and not the rule behind them."
    is_setting = program.restart_mode in ("period", "after_floor", "unchanged", "stall")
    fault = not is_setting or program.restart_to is not None
    yield Cause(f"restart {'in' if restarts.exact else 'near'} {when}", text, FLOOR, fault=fault)


def _describe_rule(program: Program) -> str:
    assert isinstance(program.restart, int)
    number, floor = program.restart, _shown(program.floor)
    return wording.RESTARTS[program.restart_mode].format(n=number, last=number - 1, floor=floor)


def _contradictions(program: Program, stated: Mapping[str, Any]) -> Iterator[Cause]:
    """Yield a cause for each other stated setting that the program does not have."""
    settings = as_settings(program)
    for key in sorted(stated.keys() & settings.keys() - {*_CONSTANTS, "delta"}):
        given, found = _shown(stated[key]), _shown(settings[key])
        if key in ("reject_ties", "skip_same_color"):  # Either can make the other needless.
            is_moot = program.changed(**{key: bool(stated[key])}) == program.changed()
        else:
            is_moot = given == "custom" or (key == "restart_mode" and not program.restart)
        if given != found and not is_moot:
            yield Cause(f"{key}={found}", f"It has {key}={found}, not the stated {given}.", "")
