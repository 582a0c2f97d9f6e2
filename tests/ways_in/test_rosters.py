"""A roster reaches the core as clauses and counts on its shifts, and keeps its solutions on the way."""

import itertools
import math
import operator
import random

import cpmpy as cp
import pytest
from cpmpy.expressions.utils import flatlist
from cpmpy.transformations.get_variables import get_variables_model

from tb2lp.cpmpy import CPM_tb2lp
from tb2lp.translation import presolve
from tb2lp.translation.posting import Posting
from tb2lp.translation.presolve import Presolved
from tests.ways_in.test_recovery import functions, network

COMPARISONS = [operator.eq, operator.eq, operator.ne, operator.ne, operator.le, operator.gt]


def presolved(model):
    return Presolved(CPM_tb2lp(model).native_model, enumerating=False, floored=True).program


def enumerated(model):
    """Return the cost of each solution, by CPMpy's own definitions."""
    variables, rules, costs = get_variables_model(model), flatlist(model.constraints), {}
    for values in itertools.product(*(range(one.lb, one.ub + 1) for one in variables)):
        for one, value in zip(variables, values, strict=True):
            one._value = bool(value) if one.is_bool() else value
        if all(rule.value() for rule in rules):
            costs[values] = model.objective_.value() if model.has_objective() else 0
    return costs


def check(model, objective):
    variables = get_variables_model(model)
    priced = cp.Model(model.constraints, minimize=objective)
    solutions, best = sorted(enumerated(model)), min(enumerated(priced).values(), default=None)
    for finite_domain in (False, True):
        found = []
        model.solveAll(
            "tb2lp",
            display=lambda: found.append(tuple(one.value() for one in variables)),  # noqa: B023
            finite_domain=finite_domain,
        )
        assert sorted(found) == solutions
        assert priced.solve("tb2lp", finite_domain=finite_domain) == (best is not None)
        assert best is None or priced.objective_value() == best


@pytest.mark.parametrize("seed", range(60))
def test_clauses_and_counts_agree_with_enumeration(seed, monkeypatch):
    monkeypatch.setattr(presolve, "SHORT", 2)
    rng, x = random.Random(seed), [*cp.intvar(0, 3, shape=2), cp.intvar(-1, 2), cp.boolvar()]

    def literal():
        return rng.choice(COMPARISONS)(rng.choice(x), rng.randint(-1, 3))

    kinds = [
        lambda: literal().implies(literal()),
        lambda: (x[0] == rng.randint(0, 3)).implies(x[1] != rng.randint(0, 3)),
        lambda: (x[1] == rng.randint(0, 3)).implies(x[0] != rng.randint(0, 3)),
        lambda: literal() | literal(),
        lambda: ~(literal() & literal()),
        lambda: (literal() & literal()).implies(literal() & literal()),
        lambda: (literal() | literal()).implies(literal() | literal()),
        lambda: cp.Count(x[:3], rng.randint(0, 2)) <= rng.randint(0, 1),
        lambda: (literal() | literal()) + (literal() | literal()) + literal() <= 2,
    ]
    model = cp.Model([rng.choice(kinds)() for _ in range(rng.randint(3, 9))])
    check(model, cp.sum([rng.randint(1, 5) * one for one in x]) - 9 * literal())


@pytest.mark.parametrize("seed", range(30))
def test_two_slacks_in_one_equation_agree_with_enumeration(seed):
    rng, x = random.Random(seed), cp.intvar(0, 2, shape=3)
    over, under = (cp.intvar(rng.choice([0, 0, 1]), rng.randint(2, 3)) for _ in range(2))
    level = rng.choice([cp.Count(x, 1), cp.sum(x), 2 * (x[0] == 1) - (x[1] == 2)])
    model = cp.Model(level - over + under == rng.randint(0, 3))
    wishes = cp.sum([rng.randint(-3, 3) * (one == 1) for one in x])
    check(model, rng.choice([-1, 1, 7]) * over + rng.choice([-2, 1, 7, 7]) * under + wishes)


@pytest.mark.parametrize("fixed", [0, 1, 2, 5])
def test_an_automaton_on_views_needs_no_copies_for_a_fixed_letter(fixed):
    x = cp.intvar(0, 1, shape=4)
    moves = [("a", 1, "a"), ("a", 2, "b"), ("b", 1, "a"), ("a", 0, "b"), ("b", 5, "b")]
    letters = [*cp.intvar(1, 2, shape=2), cp.intvar(fixed, fixed), *cp.intvar(1, 2, shape=2)]
    model = cp.Model(cp.Regular(letters, moves, "a", ["a", "b"]))
    model += [letter == one + 1 for letter, one in zip(letters[:2] + letters[3:], x, strict=True)]
    assert len(network(model).variables) == 4 + 1
    check(model, -cp.sum(x))


def test_implications_between_two_variables_are_merged():
    x, y = cp.intvar(0, 5, shape=2)
    model = cp.Model([(x == late).implies(y != early) for late in (4, 5) for early in (1, 2, 3)])
    assert len(presolved(model).requirements) == 1


def test_two_slacks_in_one_equation_are_soft_counts():
    x, (over, under) = cp.intvar(0, 2, shape=6), cp.intvar(0, 6, shape=2)
    model = cp.Model(cp.Count(x, 1) - over + under == 2, minimize=over + 100 * under + 3 * (x[0] == 1))
    assert presolved(model).objective.low == 0
    assert functions(model) == {("SoftAmong", 1): 1, ("SoftAmong", 100): 1}


def test_a_count_of_disjunctions_is_not_deferred():
    x = cp.intvar(0, 2, shape=(4, 2))
    model = cp.Model(cp.sum([(first != 0) | (second != 0) for first, second in x]) <= 2)
    assert not Posting(presolved(model), lambda: None, lazy=True).deferred


def test_counts_over_one_column_keep_one_scope():
    x = cp.intvar(0, 3, shape=12)
    model = cp.Model([x[value] != value for value in range(4)], [cp.Count(x, one) <= 4 for one in range(4)])
    assert functions(model) == {("SoftAmong", math.inf): 4}
    assert {len(one.scope) for one in network(model).functions} == {12}
