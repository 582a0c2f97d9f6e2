"""Wrong parameters are refused at the call, and forms stay small or are refused."""

import math

import numpy as np
import pytest

import tb2lp
from tb2lp import Automaton, Grammar

MODEL = tb2lp.Model()
X = MODEL.add_variables("x", 4, range(3))
S = MODEL.add_variables("s", 2, ["day", "night"])
LABELLED = MODEL.add_variable("switch", range(2), labels=["off", "on"])
LOOP = Automaton(1, [0], [0], [(0, 0, 0)])
TREES = Grammar(1, 0, [(0, 0)], [(0, 0, 0)])

MISTAKES = [
    (lambda: tb2lp.SoftAllDifferent(X, "val"), "measure must be one of 'var', 'dec', not 'val'"),
    (lambda: tb2lp.SoftAllDifferent(X, 10), "measure must be one of"),
    (lambda: tb2lp.SoftAllDifferent(X, weight=-1), "weight must not be negative"),
    (lambda: tb2lp.SoftAllDifferent(X, weight=math.nan), "not NaN"),
    (lambda: tb2lp.SoftAllDifferent(X, "dec", penalty="flat"), "needs the measure 'var'"),
    (lambda: tb2lp.SoftAllDifferent(X, excepted=0), "excepted must be a list"),
    (lambda: tb2lp.SoftAmong(X, [0], 3, 2), "lower bound 3 above its upper bound 2"),
    (lambda: tb2lp.SoftAmong(X, [0], 0, 1.5), "must be an integer, not 1.5"),
    (lambda: tb2lp.SoftAmong(X, [0], 0, 1, penalty="hard"), "penalty must be one of"),
    (lambda: tb2lp.SoftAmong(S, ["nigth"], 0, 1), "no variable has the value 'nigth'; did you mean 'night'"),
    (lambda: tb2lp.SoftAmong([LABELLED], ["on"], 0, 1), "'on' is only a label; functions take the value"),
    (lambda: tb2lp.SoftAmong(S, "day", 0, 1), "values must be a list"),
    (lambda: tb2lp.SoftAmong(S, [0], 0, 1), "the variables take strings"),
    (lambda: tb2lp.SoftGlobalCardinality(X, {1: (2, 1)}), "value 1 has lower bound 2 above"),
    (lambda: tb2lp.SoftGlobalCardinality(X, {1: (-1, 1)}), "at least 0"),
    (lambda: tb2lp.SoftGlobalCardinality(X, {1: 2}), r"\(lower, upper\) of value 1 must be a list"),
    (lambda: tb2lp.SoftGlobalCardinality(X, [(1, 0, 2)]), "bounds must be a dict"),
    (lambda: tb2lp.SoftGlobalCardinality(X, {1: (0, 1)}, "weighted"), r"must list the values \[1\]"),
    (lambda: tb2lp.SoftGlobalCardinality(X, {1: (0, 1)}, value_weights={1: (1, 1)}), "need the measure"),
    (lambda: tb2lp.SoftSame(X[:1], X[1:]), "equally long, not 1 and 3"),
    (lambda: tb2lp.SoftSame(X[:2], X[1:3]), "repeats the variable 'x1'"),
    (lambda: tb2lp.SoftSame(X[:2], X[2:], bounds={0: (0, 1)}), "need the measure 'val'"),
    (lambda: tb2lp.SoftSame(X[:2], X[2:], weight=-3), "must not be negative"),
    (lambda: tb2lp.SoftOverlap(X[:2], X[2:], "=", 1), "comparator must be one of"),
    (lambda: tb2lp.SoftLinear(X, [1, 1], "<=", 1), "must have 4 items, not 2"),
    (lambda: tb2lp.SoftLinear(S, [1, 1], "<=", 1), "must be integers here"),
    (lambda: tb2lp.SoftLinear(X[:1], [0.5], "<=", 1), "coefficient of 'x0' must be an integer"),
    (lambda: tb2lp.SoftLinear(X[:1], [1], "between", 1), "must be a list"),
    (lambda: tb2lp.SoftSlidingSum(X, [(2, 3, 0, 1)]), "window 0 ends at place 4"),
    (lambda: tb2lp.SoftSlidingSum(X, [(-1, 2, 0, 1)]), "is -1, outside 0..3"),
    (lambda: tb2lp.SoftSlidingSum(S, [(0, 2, 0, 1)]), "must be integers here"),
    (lambda: tb2lp.SoftExtendedCardinality(X, {0: S[0]}), "must be integers here"),
    (lambda: tb2lp.SoftExtendedCardinality(X, {0: 2}), "holds variables"),
    (lambda: tb2lp.SoftDisjunctive(X, [1, 1, 1, -1]), "durations must be at least 0"),
    (lambda: tb2lp.SoftDisjunctive(S, [1, 1]), "must be integers here"),
    (lambda: tb2lp.SoftCumulative(X, [1] * 4, [1] * 3, 2), "demands must have 4 items"),
    (lambda: tb2lp.MaxWeight(X[:2], {(X[3], 0): 1}), "not in the scope"),
    (lambda: tb2lp.MinWeight(X, {(X[3], 0): -1}), "must not be negative"),
    (lambda: Automaton(2, [0], [2], []), "end state is 2, outside 0..1"),
    (lambda: Automaton(2, [0], [1], [(0, 0, 5)]), "target state of transition 0 is 5"),
    (lambda: Automaton(2, [0], [1], [(0, 1)]), "must have 3 or 4 items"),
    (lambda: Automaton(1, {0: -math.inf}, [0], []), "minus infinity"),
    (lambda: tb2lp.SoftRegular(X, Automaton(1, {0: 1}, [0], [])), "use WeightedRegular"),
    (lambda: tb2lp.SoftRegular(S, LOOP), "the variables take strings"),
    (lambda: tb2lp.WeightedRegular(X, [(0, 0, 0)]), "must be an Automaton"),
    (lambda: Grammar(2, 0, [(0, 0)], [(0, 1, 2)]), "symbol of production 0 is 2"),
    (lambda: Grammar(2, 0, [(0, 0, -1)], []), "must not be negative"),
    (lambda: tb2lp.SoftGrammar(X, TREES, "edit"), "measure must be one of"),
]


@pytest.mark.parametrize(("make", "cause"), MISTAKES, ids=[cause for _, cause in MISTAKES])
def test_a_wrong_parameter_is_refused_with_its_cause(make, cause):
    with pytest.raises(tb2lp.ModelError, match=cause):
        make()


def test_a_function_keeps_its_own_copy_of_its_parameters():
    bounds = {np.int64(0): [np.int32(1), 1]}
    function = tb2lp.SoftGlobalCardinality(iter(X), bounds)
    bounds[0][0] = 0
    assert repr(function.bounds) == "{0: (1, 1)}"
    with pytest.raises(TypeError):
        function.bounds[1] = (0, 0)


def test_bounds_that_cannot_be_missed_add_no_row():
    for function in (
        tb2lp.SoftAmong(X, [0], 0, 4, penalty="flat"),
        tb2lp.SoftGlobalCardinality(X, {0: (0, 4), 1: (0, 9)}),
        tb2lp.SoftCumulative(X, [2] * 4, [1] * 4, 4),
        tb2lp.SoftLinear(X, [1] * 4, "!=", 9),
    ):
        assert not function.linear_form().rows


def test_a_huge_duration_needs_no_more_rows_than_a_short_one():
    short, long = (tb2lp.SoftDisjunctive(X, [duration] * 4) for duration in (3, 10**12))
    assert len(long.linear_form().rows) == len(short.linear_form().rows)
    assert long.cost((0, 0, 0, 0)) == 3 * 10**12


def test_a_hard_resource_keeps_only_the_times_at_which_the_load_can_peak():
    assert len(tb2lp.SoftDisjunctive(X, [3] * 4, math.inf).linear_form().rows) == 1


def test_states_and_spans_outside_every_accepted_word_get_no_column():
    chain = Automaton(4, [0], [0], [(0, 0, 0), (0, 1, 1), (1, 1, 1), (2, 2, 0)])
    assert len(tb2lp.WeightedRegular(X, chain).linear_form().costs) == 12 + 4
    rightward = Grammar(2, 0, [(0, 0), (1, 0)], [(0, 1, 0)])
    many = tb2lp.Model().add_variables("x", 1000, [0])
    assert len(tb2lp.SoftGrammar(many, rightward, "weight").linear_form().costs) == 1000 + 1999


def test_an_oversized_form_is_refused_before_it_is_built():
    model = tb2lp.Model()
    many, wide = model.add_variables("x", 5000, range(2)), model.add_variables("y", 10, range(5000))
    ring = Automaton(500, range(500), [0], [(state, 0, (state + 1) % 500) for state in range(500)])
    for function in (
        tb2lp.SoftGrammar(many[:300], TREES),
        tb2lp.SoftRegular(many, ring),
        tb2lp.SoftRegular(many, ring, "edit"),
        tb2lp.SoftDisjunctive(wide, [10**9] * 10),
        tb2lp.SoftLinear(X, [10**9] * 4, "<=", 0, penalty="quadratic"),
        tb2lp.SoftSlidingSum(many, [(first, 2500, 0, 1) for first in range(2500)]),
        tb2lp.MaxWeight(wide, {(wide[0], value): value for value in range(5000)}),
    ):
        with pytest.raises(tb2lp.LimitError, match="columns, rows and coefficients"):
            function.linear_form()


def test_the_cost_of_an_oversized_grammar_is_refused_too():
    many = tb2lp.Model().add_variables("x", 20_000, range(2))
    with pytest.raises(tb2lp.LimitError, match="on 20000 variables"):
        tb2lp.SoftGrammar(many, TREES).cost([0] * len(many))
