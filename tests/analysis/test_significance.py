import itertools
import math

import numpy as np
import pytest
from scipy import stats

from jabeja.analysis.significance import LEVEL, holm, paired, welch, wilcoxon


def test_welch_agrees_with_scipy():
    random = np.random.default_rng(0)
    for size in (2, 5, 10, 30):
        a, b = random.normal(0, 1, 10), random.normal(1, 3, size)
        assert welch(a, b) == pytest.approx(stats.ttest_ind(a, b, equal_var=False).pvalue)


def test_paired_agrees_with_scipy():
    a, b = np.random.default_rng(0).normal(size=(2, 10))
    assert paired(a, a + b) == pytest.approx(stats.ttest_rel(a, a + b).pvalue)
    assert paired(a, a) == paired([1], [9]) == 1


def test_samples_without_spread():
    assert welch([5, 5, 5], [5, 5, 5]) == 1
    assert welch([0.1] * 3, [0.1] * 10) == 1
    assert welch([5] * 10, [6] * 10) < 0.001 < LEVEL < welch([5, 5], [6, 6])
    assert paired([1, 2], [2, 3]) == 0.5
    assert welch([5], [600, 601]) == 1


@pytest.mark.parametrize("size", [1, 6, 24, 300])
def test_wilcoxon_agrees_with_scipy(size):
    differences = np.random.default_rng(size).normal(0.1, 1, size)
    expected = stats.wilcoxon(differences, method="exact" if size < 50 else "approx")
    assert wilcoxon(differences.tolist())[0] == pytest.approx(expected.pvalue)


def test_wilcoxon_is_exact_with_ties_zeros_and_losses():
    places = [2, 2, 2, 4, 5.5, 5.5]
    sums = [np.dot(signs, places) for signs in itertools.product((-1, 1), repeat=6)]
    p, signed = wilcoxon([0, 1, -1, 1, 3, math.inf, math.inf])
    assert (p, signed) == (np.mean(np.abs(sums) >= 17), 17)
    assert wilcoxon([0, 0]) == wilcoxon([]) == (1, 0)


def test_holm():
    assert holm([0.01, 0.04, 0.03, 0.005]) == pytest.approx([0.03, 0.06, 0.06, 0.02])
    assert holm([0.01, 0.5], family=6) == pytest.approx([0.06, 1])
