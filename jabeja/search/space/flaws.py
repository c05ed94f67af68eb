"""Finding the entries of a space that cannot do what they say."""

from collections.abc import Collection, Iterator, Mapping, Sequence

from jabeja.algorithms.table import SETTINGS
from jabeja.core.errors import warn
from jabeja.core.settings import Value
from jabeja.core.text import series, typed
from jabeja.search.space.cases import Case, Space, Values
from jabeja.search.space.domains import Choice, Domain, Range
from jabeja.search.space.scaling import derived_by


def flaws_of(written: Space, overrides: Mapping[str, Case], fixed: Collection[str]) -> list[str]:
    """Describe the starts that lie outside their space, and the conditions that can never hold.

    Args:
        written: The space as its file has it.
        overrides: The ranges and choices that the command gives in place of the file's.
        fixed: The settings to which the command gives one value.
    """
    searched = written.replacing(overrides).without(fixed)
    flaws = [flaw for start in written.starts for flaw in _values_outside(start, written)]
    for key, cases in searched.cases.items():
        if not all(case.when for case in cases[:-1]):
            flaws.append(f"an entry of {key} has no `when`, so the entries after it never apply")
        causes = [_why_never_met(case, searched, overrides) for case in cases]
        # A file may narrow a key until some entries are idle. One of a key's entries must remain.
        causes = [_why_never_equal(case, searched) for case in cases] + causes * all(causes)
        if cause := next(filter(None, causes), ""):
            flaws.append(
                f"a `when` of {key} can never hold, since {cause}: to limit a setting by the "
                "values of others, use where="
            )
    return flaws


def warn_of_idle_starts(written: Space, searched: Space) -> None:
    """Warn of the keys in a space's starts that neither its file nor the command searches."""
    known = {*written.cases, *written.fixed, *searched.cases}
    if idle := sorted({key for start in written.starts for key in start} - known):
        warn(f"space {written.name} does not search {series(idle)}, so its starts cannot set that")


def _values_outside(start: Values, space: Space) -> Iterator[str]:
    """Describe each value of a start that lies outside all ranges that may apply to it."""
    for key, value in start.items():
        cases = _possible_cases(space.cases.get(key, ()), start)
        if not cases or any(case.times and case.times[1] not in start for case in cases):
            continue  # The range depends on a value that the start leaves open.
        domains = [case.given(start) for case in cases]
        if all(domain.locate(value) is None for domain in domains):
            ranges = series((domain.in_words() for domain in domains), "or")
            yield f"a start has {key}={typed(value)}, but the space gives {key} only {ranges}"


def _possible_cases(cases: Sequence[Case], start: Values) -> list[Case]:
    """List the cases of a key that may apply to a start, whatever values it leaves open."""
    possible = []
    for case in cases:
        if all(start[key] in values for key, values in case.when.items() if key in start):
            possible.append(case)
            if case.applies(start):  # No later case is reached.
                break
    return possible


def _why_never_equal(case: Case, space: Space) -> str:
    """Say which key of a case's `when` is a fraction or is derived, and so never equal."""
    for key, values in case.when.items():
        if key in derived_by(space.cases) and key not in (*space.cases, *space.fixed):
            return f"{key} is derived from other keys"
        domains = _domains_of(key, space)
        fractions = [each for each in domains if isinstance(each, Range) and not each.spacing]
        may_be_zero = 0 in values and any(each.never for each in fractions)
        if domains and fractions == domains and not may_be_zero:
            return f"{key} takes any fraction from {domains[0].in_words()}"
    return ""


def _why_never_met(case: Case, space: Space, overridden: Collection[str]) -> str:
    """Say for which key a case's `when` lists only values that the file does not give that key."""
    for key, values in case.when.items():
        domains = [] if key in overridden else _domains_of(key, space)
        if domains and not any(_may_hold(key, each, values) for each in domains):
            return f"{key} is only {domains[0].in_words()}, and not {typed(values[0])}"
    return ""


def _domains_of(key: str, space: Space) -> list[Domain]:
    """List the domains that a key's value comes from, or none if it may also keep its default."""
    cases = space.cases.get(key, ())
    return [case.domain for case in cases] if cases and not cases[-1].when else []


def _may_hold(key: str, domain: Domain, values: Sequence[Value]) -> bool:
    """Tell whether a domain may give one of some values, as a null or a user's option may."""
    if isinstance(domain, Choice):
        built_in = SETTINGS[key].choices if key in SETTINGS else ()
        if any(each is None or (built_in and each not in built_in) for each in domain.values):
            return True
    return any(domain.locate(value) is not None for value in values)
