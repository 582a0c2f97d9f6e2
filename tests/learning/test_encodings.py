"""The clauses against the definitions, on every tuple of small domains. Proofs by cores rest on this."""

import itertools
import math
import random

import pytest

import tb2lp
from tb2lp import limits
from tb2lp._loader import core
from tests.differential.prices import HUGE, MODEST, lenient_automaton, random_table
from tests.functions.samples import KINDS, ODD_WEIGHTS, STYLES, fits, random_variables
from tests.primal.rig import structure_of
from tests.search.misbehaviour import IS_TEST_BUILD

pytestmark = pytest.mark.skipif(not IS_TEST_BUILD, reason="needs a test build")


def check_every_tuple(model):
    """Return whether all rules were stated and all searches ended. If not, bounds may be too low."""
    structure, cost = structure_of(model)
    tuples = [*itertools.product(*(range(len(one.domain)) for one in model.variables))]
    costs = [limits.MAX_COST if (own := cost(one)) is None else own for one in tuples]
    top = 1 + max((own for own in costs if own < limits.MAX_COST), default=0)
    for fixed, wanted in zip([(), *tuples], [min(costs), *costs], strict=True):
        bound, last, whole = core.testing.learnt(structure, fixed)
        assert bound <= wanted, fixed
        if whole and wanted < limits.MAX_COST:
            assert (bound, cost(last)) == (wanted, wanted), fixed
        elif whole:
            assert bound >= top, fixed
    return whole


@pytest.mark.parametrize("kind", KINDS)
def test_a_function_costs_what_its_definition_says(kind):
    rng, checked = random.Random(kind), 0
    for arity, style, weight in itertools.product((2, 4), STYLES, (math.inf, rng.choice(ODD_WEIGHTS))):
        model = tb2lp.Model()
        variables = random_variables(rng, model, arity, style, largest=6 // arity + 1)
        if fits(kind, variables):
            model.add(KINDS[kind](rng, variables, weight))
            checked += check_every_tuple(model)
    assert checked >= 2


@pytest.mark.parametrize("seed", range(30))
def test_tables_and_automata_cost_what_they_say(seed):
    rng, model = random.Random(seed), tb2lp.Model()
    prices = rng.choice((*MODEST, *HUGE))
    variables = model.add_variables("x", *rng.choice(((2, range(9)), (3, range(4)), (4, range(3)))))
    for arity in (1, 2, 2, len(variables)):
        random_table(rng, model, rng.sample(variables, arity), prices, rng.choice((0, 0.2)))
    model.add(lenient_automaton(rng, variables, prices))
    assert check_every_tuple(model)


@pytest.mark.parametrize("default", [0, 4, math.inf])
def test_a_table_that_lists_some_tuples_costs_what_it_says(default, monkeypatch):
    monkeypatch.setattr("tb2lp.plan.structure._MOST_SPREAD_CELLS", 0)
    rng, model = random.Random(0), tb2lp.Model()
    variables = model.add_variables("x", 4, range(3))
    listed = rng.sample([*itertools.product(range(3), repeat=4)], 25)
    model.add_table(variables, {one: rng.choice((0, 1, 4, 9, math.inf)) for one in listed}, default=default)
    assert check_every_tuple(model)


@pytest.mark.parametrize("seed", range(40))
def test_sums_over_values_that_exclude_each_other_cost_what_they_say(seed):
    rng, model = random.Random(seed), tb2lp.Model()
    x = model.add_variables("x", 4, range(3))
    groups = [(rng.sample(x, rng.randint(2, 3)), rng.sample(range(3), rng.randint(1, 2))) for _ in range(2)]
    counts = [tb2lp.count(scope, values) for scope, values in groups]
    model.require(count <= 1 for count in counts)
    for weight in (1, 3, rng.choice((5, math.inf))):
        total = sum(rng.randint(-2, 2) * part for part in (*counts, rng.choice(x)))
        model.prefer(total + x[0] >= rng.randint(-1, 2), weight)
    assert check_every_tuple(model)


@pytest.mark.parametrize("unit", [1, 7, 10**6, 10**11])
def test_a_wide_sum_with_several_prices_costs_what_it_says_or_is_loosened(unit):
    rng, model = random.Random(unit), tb2lp.Model()
    x = [model.add_variable("wide", range(40)), model.add_variable("narrow", range(3))]
    total = tb2lp.lookup(x[0], {3: unit, 17: -50 * unit, 18: 90}) + 31 * unit * x[1]
    for _ in range(2):
        model.prefer(total <= rng.randint(-60, 60) * unit, rng.randint(1, 3))
        model.prefer(total + x[0] >= rng.randint(-60, 60) * unit, rng.randint(1, 3))
    assert check_every_tuple(model) or unit >= 10**6
