import statistics

import pytest
from hypothesis import given
from hypothesis import strategies as st

from jabeja.algorithms.jabeja.rules import RULES
from jabeja.core.errors import JabejaError
from jabeja.runs.keys import KEYS
from jabeja.search.space.domains import Choice, Range, Steps, in_order
from jabeja.search.space.reading import choice_of, load_space, range_of
from jabeja.search.space.scaling import QUANTITIES
from tests.search.helpers import draws, problem, space_of

POSITIONS = [(i + 0.5) / 1000 for i in range(1000)]


@pytest.mark.parametrize(
    ("domain", "middle"),
    [
        (Range(1.0, 3.0), 2),
        (Range(0.1, 1000.0, "log"), 10),
        (Range(0.9, 0.999, "log_of_1_minus"), 0.99),
        (Range(0.999991, 0.999993), 0.999992),
    ],
)
def test_a_range_is_even_on_its_scale(domain, middle):
    assert [domain.at(0), domain.at(0.5), domain.at(1)] == [domain.low, middle, domain.high]


def test_whole_numbers_are_equally_likely_and_never_has_its_share():
    values = list(map(Range(1, 4, whole=True, never=0.2).at, POSITIONS))
    assert [values.count(n) for n in range(5)] == [200] * 5


@given(st.floats(1e-9, 1e9), st.floats(1.000001, 1e6), st.floats(0, 1), st.booleans())
def test_a_value_stays_in_its_range(low, ratio, position, log):
    assert low <= Range(low, low * ratio, "log" if log else "linear").at(position) <= low * ratio


@pytest.mark.parametrize(
    "domain",
    [
        Range(0.1, 1000.0, "log"),
        Range(0.9, 0.999, "log_of_1_minus"),
        Range(2, 40, "log", whole=True, never=0.3),
        Steps((1, 2, 5)),
    ],
)
def test_a_value_is_found_at_its_position(domain):
    for value in map(domain.at, POSITIONS[::37]):
        assert domain.at(domain.locate(value)) == value
    assert domain.locate(2000) is domain.locate("text") is None


def test_a_list_of_numbers_is_ordered_and_one_of_names_is_not():
    assert in_order(Choice((5, 1, 2))) == Steps((1, 2, 5))
    assert in_order(Choice(("c", "a", "b"))) == Choice(("c", "a", "b"))


def test_a_space_file_of_the_first_release_is_drawn_in_real_units(tmp_path):
    (path := tmp_path / "old.yaml").write_text(
        "alpha: {range: [1, 3]}\nT: {range: [1, 2], scale: log, times: 3^alpha}\n"
        "restart: {range: [100, 900], never: 0.5}\n"
    )
    old = problem(str(path), annealing="exp")
    for drawn in (drawn_values := draws(old, 100)):
        assert old.realise(drawn) == drawn
        assert 0.99 < drawn["T"] / 3 ** drawn["alpha"] < 2.01
    assert 0.3 < statistics.fmean(each["restart"] == 0 for each in drawn_values) < 0.7


def test_no_quantity_has_the_name_of_a_setting():
    assert QUANTITIES
    assert not QUANTITIES.keys() & KEYS.keys()


def test_a_preset_sets_the_defaults_and_none_of_the_derived_settings(tmp_path):
    (path := tmp_path / "hot.yaml").write_text("annealing: exp\nT: 900\nT_min: 800\nrounds: 70\n")
    preset, plain = problem(preset=str(path)), problem(annealing="exp", rounds=70)
    assert preset.defaults[0].settings.T_min == 800
    assert [preset.realise(each) for each in draws(preset, 5)] == [
        plain.realise(each) for each in draws(plain, 5)
    ]


def test_a_param_stays_out_of_the_settings_of_a_rule_that_lacks_it(tmp_path):
    (rule := tmp_path / "rule.py").write_text("def rule(old, new, T, beta=1):\n    return True\n")
    rules = choice_of("acceptance", ["ratio", rule])
    mixed = problem(space_of(acceptance=rules, **{"params.beta": range_of("params.beta", 2, 5)}))
    points = [mixed.point(mixed.realise(drawn)) for drawn in draws(mixed, 40)]
    assert {(point["acceptance"] == "ratio", point.get("params.beta")) for point in points} == {
        (True, None), *((False, beta) for beta in (2, 3, 4, 5)),
    }  # fmt: skip


def test_a_fixed_quantity_is_still_derived(tmp_path):
    (path := tmp_path / "mine.yaml").write_text("coolings: 4\nalpha: {range: [1, 3]}\n")
    mine = problem(str(path), rounds=200)
    assert mine.realise(draws(mine, 1)[0])["restart"] == 50


@pytest.mark.parametrize("annealing", ["linear", "exp", "custom"])
@pytest.mark.parametrize("acceptance", RULES)
def test_core_is_valid_under_every_schedule_and_rule(annealing, acceptance):
    core = problem(annealing=annealing, acceptance=acceptance)
    for chosen in map(core.realise, draws(core, 20)):
        assert core.specs(chosen)[0].settings.values().items() >= chosen.items()
        assert chosen.keys() == {"alpha", "T", "delta", "T_min", "restart"}


def test_wide_is_valid_and_searches_a_key_only_where_it_matters():
    wide = problem("wide")
    chosen = draws(wide)
    assert {each["acceptance"] for each in chosen} == set(RULES)
    for each in chosen:
        spec = wide.specs(wide.realise(each))[0]
        assert spec.settings.warnings(spec.graph, spec.user_inputs) == []
        assert ("neighbor_sample" in each) == (each["policy"] != "random")
        assert ("random_sample" in each) == (each["policy"] != "local")
        assert ("skip_same_color" in each) != each["reject_ties"]


def test_conditions_see_fixed_values():
    narrow = problem("wide", policy="local", annealing="exp", acceptance="ratio")
    assert not {"policy", "random_sample", "relative_T_end"} & narrow.space.cases.keys()
    assert all(len(cases) == 1 for cases in narrow.space.cases.values())
    assert {narrow.realise(each)["T_min"] for each in draws(narrow, 20)} == {1}


@pytest.mark.parametrize(
    ("body", "like"), [("new * T > old", "ratio"), ("0.5 + (new - old) / T", "metropolis")]
)
def test_a_users_rule_gets_the_ranges_of_its_kind(tmp_path, body, like):
    (tmp_path / "rule.py").write_text(f"def rule(old, new, T):\n    return {body}\n")
    own = problem(annealing="exp", acceptance=str(tmp_path / "rule.py"))
    assert draws(own, 5) == draws(problem(annealing="exp", acceptance=like), 5)


def test_identity_follows_content_and_not_spelling(tmp_path):
    assert problem(T=3).identity() == problem(T=3.0, rounds=1000, k=4).identity()
    rule = tmp_path / "rule.py"
    among = space_of(acceptance=choice_of("acceptance", ["ratio", rule]))
    others = [problem(), problem(T=3), problem(T=4), problem(k=2), problem("wide")]
    for body in ("new > old", "new >= old"):
        rule.write_text(f"def rule(old, new, T):\n    return {body}\n")
        others += [problem(acceptance=str(rule)), problem(among)]
    assert len({str(each.identity()) for each in others}) == len(others)


def test_a_space_with_no_valid_settings_says_why():
    space = space_of(T=range_of("T", 0.1, 0.5))
    with pytest.raises(JabejaError, match="T must be at least T_min=1"):
        problem(space)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("alpah: {range: [1, 2]}", "did you mean 'alpha'"),
        ("alpha: [1, 2]", "alpha needs {range"),
        ("alpha: {range: [1]}", "alpha needs {range"),
        ("alpha: {choice: []}", "alpha needs {range"),
        ("alpha: {choice: [1], range: [1, 2]}", "alpha needs {range"),
        ("alpha: {rnage: [1, 2]}", "did you mean 'range'"),
        ("alpha: {range: [2, 1]}", "a range must rise"),
        ("alpha: {range: [-1, 1]}", "alpha=-1 is out of range"),
        ("alpha: {range: [1, .inf]}", "alpha=inf is out of range"),
        ("alpha: {range: [1, 2], scale: lg}", "did you mean 'log'"),
        ("alpha: {range: [1, 2], never: 0.5}", "alpha=0 is out of range"),
        ("restart: {range: [1, 9], never: true}", "never=1 must be"),
        ("restart: {range: [1, 9], never: often}", "must be a share"),
        ("restart: {range: [0, 9], scale: log}", "must start above 0"),
        ("delta: {range: [0.9, 1], scale: log_of_1_minus}", "must end below 1"),
        ("policy: {range: [a, b]}", "policy is no number"),
        ("T: {range: [1, 2], times: 3^policy, scale: log}", "must look like 3^alpha"),
        ("T: {range: [1, 2], times: 3^alpha}", "scale: log"),
        ("T: {range: [1, 2], when: exp}", "`when` must look like"),
        ("T: {range: [1, 2], when: {annealing: epx}}", "did you mean 'exp'"),
        ("T: {range: [1, 2], when: {rank: score}}\nrank: {choice: [score]}", "must come before"),
        ("k: {choice: [2, 4]}", "k cannot be searched"),
        ("T: {range: [1, 2]}\nrelative_T: {range: [1, 2]}", "only one of them"),
        ("cooling_share: {range: [0.5, 2]}", "cooling_share=2 is out of range"),
        ("starts: {alpha: 1}", "`starts` must list"),
        ("starts: [{alpah: 1}]", "did you mean 'alpha'"),
        ("seed: 3", "search.seed"),
        ("[1, 2", "not valid YAML"),
    ],
)
def test_a_bad_space_names_its_file_and_the_cause(tmp_path, text, cause):
    (path := tmp_path / "mine.yaml").write_text(text)
    with pytest.raises(JabejaError) as raised:
        load_space(str(path))
    assert str(path) in str(raised.value)
    assert cause in str(raised.value)


def test_only_an_end_that_could_be_moved_is_pointed_out():
    ends = space_of("core", alpha=Range(0.5, 4), restart=Range(0, 50, whole=True))
    searched = problem(ends, annealing="exp")
    assert searched.at_range_ends({"alpha": 4, "restart": 0, "relative_T": 2}) == ["alpha"]
    assert searched.at_range_ends({"alpha": 3.9, "restart": 50}) == ["restart"]
