"""Numbers and hints as programs compute them, by way of CPMpy."""

import itertools
import math
import re

import cpmpy as cp
import numpy as np
import pandas as pd
import pytest
from cpmpy.exceptions import NotSupportedError

from tb2lp.cpmpy import CPM_tb2lp


def cheapest(weights, count):
    pick = cp.boolvar(shape=len(weights))
    solver = CPM_tb2lp(cp.Model(cp.sum(pick) == count))
    solver.minimize(cp.FloatSum(weights, pick))
    assert solver.solve(finite_domain=False) and solver.status().exitstatus.name == "OPTIMAL"
    return np.flatnonzero(pick.value()).tolist()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("weights", "best"),
    [
        ([daily / 7.5 for daily in (1000, 10, 700, 390)], [1, 3]),
        (np.array([1 / 3, 0.3333333, 2 / 7, 0.1 + 0.2 + 0.1]), [1, 2]),
        (np.array([0.3, 0.1, 0.7, 0.2], dtype=np.float32), [1, 3]),
        (pd.Series([1e-9, 3e-9, 2e-9, 1000.0]), [0, 2]),
    ],
)
def test_weights_with_a_common_denominator_are_exact(weights, best):
    assert cheapest(weights, 2) == best


@pytest.mark.parametrize("scale", [1e-12, 1, 1e15])
def test_other_weights_are_rounded_within_the_precision_that_is_given(scale):
    weights = [scale * math.sqrt(2 + at * 1e-6) for at in (5, 1, 4, 2, 3)] + [scale * math.pi / 1e3]
    with pytest.warns(UserWarning, match="rounded") as heard:
        assert cheapest(weights, 3) == [1, 3, 5]
    assert 0 < float(re.search(r"within (\S+)", str(heard[0].message))[1]) <= 1e-7 * scale


def test_a_large_penalty_does_not_blur_small_distances():
    with pytest.warns(UserWarning, match="rounded"):
        assert cheapest([1e7, math.sqrt(2.001), math.sqrt(2), math.sqrt(3)], 1) == [2]


@pytest.mark.parametrize("weight", [math.nan, math.inf])
def test_a_weight_that_is_no_number_is_refused(weight):
    with pytest.raises(NotSupportedError, match="finite"):
        cheapest([1.0, weight], 1)


RULES = [
    lambda x, n: x[0] + n(2) == x[1],
    lambda x, n: cp.Element(np.array([n(3), n(1), n(0), n(2)]), x[0]) >= x[1],
    lambda x, n: cp.max([x[0], n(2)]) // n(2) == x[1] % n(2),
    lambda x, n: cp.Count(x, n(1)) + cp.Among(x, [n(0), n(2)]) == cp.NValueExcept(x, n(3)),
    lambda x, n: cp.ShortTable(x, np.array([[n(1), n(2)]])),
    lambda x, n: cp.GlobalCardinalityCount(x, [1], [n(1)]),
    lambda x, n: cp.Cumulative(x, [n(2), n(1)], demand=[n(1), n(2)], capacity=n(2)),
    lambda x, n: cp.Cumulative(x, [n(2), n(0)], demand=[n(1), n(2)], capacity=n(2)),
    lambda x, n: cp.Precedence(x, [n(1), n(2)]),
    lambda x, n: cp.LexLess(x, [n(1), n(2)]) & cp.Increasing([n(1), x[1]]),
]


@pytest.mark.parametrize("rule", RULES)
def test_whole_floats_are_integers(rule):
    x, expected = cp.intvar(0, 3, shape=2), 0
    for x[0]._value, x[1]._value in itertools.product(range(4), repeat=2):
        expected += bool(rule(x, int).value())
    for number in (float, np.float32):
        assert cp.Model(rule(x, number), x >= 0).solveAll("tb2lp") == expected > 0


def test_a_fraction_is_not_cut_to_an_integer():
    with pytest.raises(NotSupportedError, match=r"not 1\.5"):
        cp.Model(cp.Precedence(cp.intvar(0, 3, shape=2), [1.5, 2])).solve("tb2lp")


def started(variables, values):
    """Return the first solution after a hint. Without one, it has zeros."""
    x = cp.intvar(0, 9, shape=4)
    solver = CPM_tb2lp(cp.Model(cp.sum(x) <= 30))
    solver.solution_hint(variables(x), values)
    assert solver.solve()
    return x.value().tolist()


@pytest.mark.parametrize(
    ("variables", "values"),
    [
        (tuple, (7, None, 3, 5)),
        (iter, iter([7.0, math.nan, np.int8(3), 5])),
        (list, np.ma.masked_equal([7, -1, 3, 5], -1)),
        (lambda x: x.reshape(2, 2), np.array([[7, math.nan], [3, 5]])),
        (lambda x: x.reshape(2, 2), pd.DataFrame({"a": [7, 3], "b": [None, 5]})),
        (list, pd.Series([7, pd.NA, 3, 5], dtype="Int64")),
        (lambda x: pd.Series(list(x), list("abcd")), pd.Series({"d": 5, "a": 7, "c": 3})),
        (lambda x: dict(enumerate(x)), {3: 5, 0: 7, 2: 3}),
    ],
)
def test_a_hint_comes_in_any_container(variables, values):
    assert started(variables, values) == [7, 0, 3, 5]


@pytest.mark.parametrize(
    ("variables", "values", "cause"),
    [
        (list, [1, 2, 3], "4 variables, but 3 values"),
        (list, [1, 2, 3, 4.5], "must be an integer, not 4.5"),
        (list, [1, 2, 3, "4"], "must be an integer, not '4'"),
        (list, {1, 2, 3, 4}, "a set has none"),
        (list, dict.fromkeys(range(4), 1), "must be a list"),
        (lambda x: x.reshape(1, 4), np.ones((2, 2)), "shape"),
        (lambda x: x + 1, [1, 2, 3, 4], "for variables"),
        (lambda x: dict(enumerate(x)), {9: 1}, "no variable"),
    ],
)
def test_an_unclear_hint_is_refused(variables, values, cause):
    with pytest.raises(ValueError, match=cause):
        started(variables, values)
