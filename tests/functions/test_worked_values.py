"""Costs worked out by hand, among them the cases that stock Toulbar2 gets wrong."""

import math
from fractions import Fraction

import pytest

import tb2lp
from tb2lp import Automaton, Grammar
from tests.functions.oracles import Relaxation, tuples_of

X = tb2lp.Model().add_variables("x", 4, range(3))
BOUNDS = {0: (0, 1), 1: (2, 4)}
WEIGHTS = {(X[0], 1): 7, (X[2], 0): 1}
ZEROS_ONE_TWO = Automaton(3, [0], [2], [(0, 0, 0), (0, 1, 1), (1, 2, 2)])
PAIRS = Grammar(3, 0, [(1, 0), (2, 1)], [(0, 1, 2), (0, 0, 0)])
ONES = Grammar(2, 0, [(0, 1), (1, 0)], [(0, 0, 0), (1, 1, 1)])
ANY_WORD = Grammar(1, 0, [(0, 0, 1), (0, 1, 2), (0, 2, 5)], [(0, 0, 0, 10)])
PRICED = Automaton(2, {0: -1}, {0: 4, 1: -2}, [(0, 0, 0, 1), (0, 1, 1, -3), (0, 1, 0), (1, 2, 1, 2)])
PRICES = {0: (1, 10), 1: (100, 1000)}

WORKED = {
    "alldiff var": (tb2lp.SoftAllDifferent(X, "var", 2), (0, 0, 0, 1), 4),
    "alldiff dec": (tb2lp.SoftAllDifferent(X, "dec", 2), (0, 0, 0, 1), 6),
    "alldiff quadratic": (tb2lp.SoftAllDifferent(X, penalty="quadratic"), (0, 0, 0, 0), 9),
    "alldiff flat": (tb2lp.SoftAllDifferent(X, weight=5, penalty="flat"), (0, 0, 0, 0), 5),
    "alldiff excepted": (tb2lp.SoftAllDifferent(X, weight=math.inf, excepted=[0]), (0, 0, 0, 1), 0),
    "decimal weight": (tb2lp.SoftAllDifferent(X, weight=0.1), (0, 0, 0, 0), Fraction(3, 10)),
    "gcc var takes the larger side": (tb2lp.SoftGlobalCardinality(X, BOUNDS), (0, 0, 0, 0), 3),
    "gcc val adds both sides": (tb2lp.SoftGlobalCardinality(X, BOUNDS, "val"), (0, 0, 0, 0), 5),
    "gcc weighted": (tb2lp.SoftGlobalCardinality(X, BOUNDS, "weighted", value_weights=PRICES), [0] * 4, 230),
    "gcc var needs too many": (tb2lp.SoftGlobalCardinality(X, {0: (3, 3), 1: (2, 2)}), [0] * 4, math.inf),
    "gcc var has too little room": (
        tb2lp.SoftGlobalCardinality(X, dict.fromkeys(range(3), (0, 1))),
        (0, 1, 2, 2),
        math.inf,
    ),
    "same var": (tb2lp.SoftSame(X[::2], X[1::2], weight=3), (0, 2, 1, 0), 3),
    "same val": (tb2lp.SoftSame(X[:2], X[2:], "val", 3), (0, 1, 2, 0), 6),
    "same with bounds": (tb2lp.SoftSame(X[:2], X[2:], "val", bounds={1: (2, 2)}), (0, 1, 2, 0), 5),
    "among": (tb2lp.SoftAmong(X, {0, 2}, 1, 2, 5), (0, 2, 2, 1), 5),
    "regular var": (tb2lp.SoftRegular(X, ZEROS_ONE_TWO), (0, 1, 2, 0), 3),
    "regular accepts for nothing": (tb2lp.SoftRegular(X, ZEROS_ONE_TWO, weight=9), (0, 0, 1, 2), 0),
    "regular var has no word": (tb2lp.SoftRegular(X[:1], ZEROS_ONE_TWO, weight=0), (1,), math.inf),
    "regular edit": (tb2lp.SoftRegular(X, ZEROS_ONE_TWO, "edit"), (0, 1, 2, 0), 1),
    "regular edit inserts last": (tb2lp.SoftRegular(X, ZEROS_ONE_TWO, "edit"), (0, 0, 0, 1), 1),
    "regular edit inserts first": (tb2lp.SoftRegular(X[:1], ZEROS_ONE_TWO, "edit"), (2,), 1),
    "regular edit inserts inside": (tb2lp.SoftRegular(X[:2], ZEROS_ONE_TWO, "edit"), (0, 2), 1),
    "weighted regular": (tb2lp.WeightedRegular(X, PRICED), (0, 1, 1, 2), -3),
    "grammar var": (tb2lp.SoftGrammar(X, PAIRS, weight=4), (0, 1, 2, 1), 4),
    "grammar swaps letters, not subtrees": (tb2lp.SoftGrammar(X, ONES), (0, 0, 0, 0), 4),
    "grammar substitutes at arity one": (tb2lp.SoftGrammar(X[:1], ONES), (0,), 1),
    "grammar has more terminals than symbols": (tb2lp.SoftGrammar(X, ANY_WORD, "weight"), (0, 1, 2, 0), 39),
    "grammar weight never substitutes": (tb2lp.SoftGrammar(X, PAIRS, "weight"), (0, 1, 2, 1), math.inf),
    "max": (tb2lp.MaxWeight(X, WEIGHTS, 3), (1, 0, 0, 0), 7),
    "min": (tb2lp.MinWeight(X, WEIGHTS, 3), (1, 0, 0, 0), 1),
    "sliding sum": (tb2lp.SoftSlidingSum(X, [(0, 3, 1, 3), (1, 3, 1, 3)], 2), (2, 2, 1, 1), 6),
    "egcc val": (tb2lp.SoftExtendedCardinality(X[:2], {0: X[2], 1: X[3]}, "val"), (0, 0, 1, 2), 3),
    "egcc var": (tb2lp.SoftExtendedCardinality(X[:2], {0: X[2], 1: X[3]}, "var"), (0, 0, 1, 2), 2),
    "egcc counts its counter": (tb2lp.SoftExtendedCardinality(X, {2: X[0]}), (2, 2, 0, 1), 0),
    "disjunctive": (tb2lp.SoftDisjunctive(X, [2, 1, 1, 2]), (0, 1, 2, 2), 2),
    "disjunctive runs past the last start": (tb2lp.SoftDisjunctive(X[:2], [5, 5]), (2, 2), 5),
    "cumulative": (tb2lp.SoftCumulative(X, [2, 1, 1, 2], [2, 1, 1, 2], 2), (0, 1, 2, 2), 2),
    "linear between": (tb2lp.SoftLinear(X[:2], [2, {1: 5}], "between", (1, 3)), (2, 1), 6),
    "overlap": (tb2lp.SoftOverlap(X[:2], X[2:], "==", 0, excepted=[0]), (0, 2, 0, 2), 1),
}


@pytest.mark.parametrize("case", WORKED)
def test_definition_and_form_give_the_worked_cost(case):
    function, values, cost = WORKED[case]
    assert function.cost(values) == cost
    assert Relaxation(function.linear_form()).at(values) == pytest.approx(cost)


@pytest.mark.parametrize(
    ("comparator", "gaps"),
    [
        ("==", [2, 0, 2]),
        ("!=", [0, 1, 0]),
        ("<=", [0, 0, 2]),
        ("<", [0, 1, 3]),
        (">=", [2, 0, 0]),
        (">", [3, 1, 0]),
    ],
)
def test_each_comparator_measures_its_own_gap(comparator, gaps):
    for penalty, price in (("linear", int), ("quadratic", lambda gap: gap**2), ("flat", bool)):
        function = tb2lp.SoftLinear(X[:1], [2], comparator, 2, 7, penalty=penalty)
        assert [function.cost([value]) for value in range(3)] == [7 * price(gap) for gap in gaps]


def test_functions_read_values_and_not_their_places():
    a, b = tb2lp.Model().add_variables("x", 2, [7, 5])
    assert tb2lp.SoftAmong([a, b], [0, 1], 1, 2).approximate_minimum() == 1
    assert tb2lp.SoftGlobalCardinality([a, b], {5: (2, 2)}).approximate_minimum({a: {5: math.inf}}) == 1
    assert tb2lp.SoftRegular([a, b], Automaton(1, [0], [0], [(0, 1, 0)])).approximate_minimum() == 2
    assert tb2lp.MaxWeight([a, b], {(a, 5): 3, (a, 7): 4}).approximate_minimum() == 3


def test_a_hole_in_a_domain_loses_no_solution():
    model = tb2lp.Model()
    x = model.add_variables("x", 4, [0, 2])
    total = model.add_variable("total", [3, 8])
    model.add(tb2lp.WeightedRegular(x, Automaton(1, [0], [0], [(0, 0, 0, 5), (0, 2, 0, 1)])))
    model.add(tb2lp.SoftLinear([*x, total], [1, 1, 1, 1, -1], "==", 0, 10))
    assert model.solve().cost == 4


def test_values_that_one_variable_lacks_still_count_as_repeated():
    model = tb2lp.Model()
    scope = [*model.add_variables("x", 2, ["a"]), model.add_variable("y", ["b"])]
    assert tb2lp.SoftAllDifferent(scope).approximate_minimum() == 1


@pytest.mark.parametrize(
    ("variables", "values", "make", "status"),
    [
        (30, 3, lambda x: tb2lp.SoftAllDifferent(x, "var", math.inf), "infeasible"),
        (20, 20, lambda x: tb2lp.SoftAllDifferent(x, "dec", math.inf), "optimal"),
        (20, 3, lambda x: tb2lp.SoftAmong(x, [1], 4, 6, math.inf), "optimal"),
    ],
)
def test_an_infinite_weight_does_not_overflow(variables, values, make, status):
    model = tb2lp.Model()
    model.add(make(model.add_variables("x", variables, range(values))))
    result = model.solve()
    assert (result.status, result.cost) == (status, 0 if status == "optimal" else None)


def test_a_clique_holds_on_three_variables_with_its_right_hand_side():
    costs = [tb2lp.SoftLinear(X[:3], [{1: 1}] * 3, "<=", most, math.inf).cost((1, 1, 0)) for most in (1, 2)]
    assert costs == [math.inf, 0]


def test_max_weight_has_no_gap_where_a_single_column_would():
    a, b = tb2lp.Model().add_variables("x", 2, range(2))
    function = tb2lp.MaxWeight([a, b], {(a, 0): 0, (a, 1): 10}, default=5)
    assert Relaxation(function.linear_form()).minimum({a: {0: 4, 1: 0}, b: {0: 0}}) == pytest.approx(9)


def test_functions_with_a_known_gap_do_not_claim_to_be_integral():
    model = tb2lp.Model()
    even, low, high, one = map(model.add_variable, "abcd", ([0, 2], [0, 1], [2, 3], [5]))
    for function in (
        tb2lp.SoftSlidingSum([even], [(0, 1, 1, 1)]),
        tb2lp.SoftLinear([even], [1], "==", 1),
        tb2lp.SoftExtendedCardinality([one], {5: even}),
        tb2lp.SoftDisjunctive([even, low, high], [2, 1, 1]),
    ):
        nothing = {variable: dict.fromkeys(variable.domain, 0) for variable in function.scope}
        assert not function.integral
        bound = Relaxation(function.linear_form()).minimum(nothing)
        assert bound < min(map(function.cost, tuples_of(function.scope))) - 0.1
